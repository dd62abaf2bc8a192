"""The plan to list a successor product."""

from django.db import models
from django.db.models import PROTECT, Q
from django.utils.translation import gettext_lazy as _

from backoffice.database.fields import positive, shape
from backoffice.four_eyes import UnderFourEyes
from backoffice.message import Message
from backoffice.values import SIZE
from series.models import Product


class SuccessorListing(UnderFourEyes):
    """The plan to list a new product beside one in run-off, or a basket. To change it, cancel it and make another."""

    class Status(models.TextChoices):
        SUBMITTED = "submitted", _("Submitted")
        APPROVED = "approved", _("Approved")
        LISTED = "listed", _("Listed")
        REJECTED = "rejected", _("Rejected")
        CANCELLED = "cancelled", _("Cancelled")
        WITHDRAWN = "withdrawn", _("Withdrawn")

    PENDING = (Status.SUBMITTED, Status.APPROVED)
    ALIVE = (*PENDING, Status.LISTED)

    predecessor = models.ForeignKey(Product, PROTECT, verbose_name=_("predecessor"), related_name="successor_listings")
    code = models.CharField(_("code"), max_length=8)
    first_trading_date = models.DateField(_("first trading day"))
    contract_size = models.DecimalField(_("contract size"), **shape(SIZE))
    status = models.CharField(_("status"), max_length=10, choices=Status, default=Status.SUBMITTED)

    class Meta:
        verbose_name = _("successor listing")
        verbose_name_plural = _("successor listings")
        default_permissions = ["view", "add"]
        permissions = [
            ("approve_successorlisting", "Can approve successor listing"),
            ("cancel_successorlisting", "Can cancel successor listing"),
        ]
        constraints = [
            *UnderFourEyes.Meta.constraints,
            positive("successor_size_positive", "contract_size"),
            models.CheckConstraint(
                name="successor_approved_by_someone",
                condition=~Q(status__in=["approved", "listed"]) | Q(approved_by__isnull=False),
            ),
            *(
                models.UniqueConstraint(
                    fields=[field], condition=Q(status__in=["submitted", "approved"]), name=f"one_pending_{field}"
                )
                for field in ("predecessor", "code")
            ),
        ]

    def __str__(self) -> str:
        return Message("the listing of {code}", code=self.code)
