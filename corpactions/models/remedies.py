"""Requests to reverse an action or to reinstate a product."""

from django.db import models
from django.db.models import PROTECT, Q
from django.utils.translation import gettext_lazy as _

from backoffice.four_eyes import UnderFourEyes
from backoffice.message import Message
from corpactions.models.actions import CorporateAction
from series.models import Product


class Remedy(UnderFourEyes):
    """The wish to undo a step. It is carried out when a second person approves it."""

    class Status(models.TextChoices):
        SUBMITTED = "submitted", _("Submitted")
        DONE = "done", _("Done")
        REJECTED = "rejected", _("Rejected")
        CANCELLED = "cancelled", _("Cancelled")

    reason = models.TextField(_("reason"))
    status = models.CharField(_("status"), max_length=10, choices=Status, default=Status.SUBMITTED)

    class Meta:
        abstract = True
        default_permissions = ["view", "add", "approve", "cancel"]
        constraints = [
            *UnderFourEyes.Meta.constraints,
            models.CheckConstraint(
                name="%(class)s_approved_by_someone", condition=~Q(status="done") | Q(approved_by__isnull=False)
            ),
        ]


class Reversal(Remedy):
    action = models.ForeignKey(CorporateAction, PROTECT, verbose_name=_("action"), related_name="reversals")

    class Meta(Remedy.Meta):
        verbose_name = _("reversal")
        verbose_name_plural = _("reversals")
        constraints = [
            *Remedy.Meta.constraints,
            models.UniqueConstraint(
                fields=["action"], condition=Q(status__in=["submitted", "done"]), name="one_reversal"
            ),
        ]

    def __str__(self) -> str:
        return Message("the reversal of {action}", action=self.action)


class Reinstatement(Remedy):
    """For a product in run-off that was retired, or had months suspended, on wrong positions."""

    product = models.ForeignKey(Product, PROTECT, verbose_name=_("product"), related_name="reinstatements")
    wrong_date = models.DateField(_("day of the wrong positions"))

    class Meta(Remedy.Meta):
        verbose_name = _("reinstatement")
        verbose_name_plural = _("reinstatements")
        constraints = [
            *Remedy.Meta.constraints,
            models.UniqueConstraint(fields=["product"], condition=Q(status="submitted"), name="one_reinstatement"),
        ]

    def __str__(self) -> str:
        return Message("the reinstatement of {product}", product=self.product)
