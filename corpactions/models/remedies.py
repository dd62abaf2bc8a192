"""Requests to reverse an action, to reinstate a product, or to change what the book has accepted."""

from django.db import models
from django.db.models import PROTECT, Q
from django.utils.translation import gettext_lazy as _

from backoffice.four_eyes import UnderFourEyes
from backoffice.language.wording import KeepsWording
from backoffice.message import Message
from corpactions.models.actions import CorporateAction
from series.models import Product, Underlying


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


class BookChange(Remedy, KeepsWording):
    """A change to an exercise, a price, a position, a series, cash or a result post. `corpactions.changes` has the "
    "kinds."""

    REFERENCE_PREFIX = "BC-"

    underlying = models.ForeignKey(Underlying, PROTECT, verbose_name=_("share"), related_name="book_changes")
    kind = models.CharField(_("kind"), max_length=30)
    details = models.JSONField(_("details"))
    summary = models.TextField(_("summary"))

    class Meta(Remedy.Meta):
        verbose_name = _("book change")
        verbose_name_plural = _("book changes")

    def __str__(self) -> str:
        return self.reference

    @property
    def reference(self) -> str:
        """How rows of the book name this change as their cause."""
        return f"{self.REFERENCE_PREFIX}{self.pk}"
