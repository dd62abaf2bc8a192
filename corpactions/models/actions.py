"""A corporate action, and the exchange's figures for it."""

from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

from django.contrib.auth.models import User
from django.db import models
from django.db.models import PROTECT, Q
from django.utils.translation import gettext_lazy as _

from backoffice.database.fields import positive, shape
from backoffice.four_eyes import UnderFourEyes
from backoffice.language import translate_message
from backoffice.language.wording import KeepsWording
from backoffice.message import Message, capitalised
from backoffice.models import Fact
from backoffice.values import PRICE
from corpactions import rules
from corpactions.models.notices import Notice
from series.models import Contract, Product, Underlying


def kind_choices() -> list[tuple[str, str]]:
    kinds = dict.fromkeys(each.kind for each in rules.KINDS.values())
    return [(kind, translate_message(capitalised(Message(kind.replace("_", " "))))) for kind in kinds]


class ActionDates(NamedTuple):
    last_cum: date
    ex: date


class CorporateAction(UnderFourEyes, KeepsWording):
    class Status(models.TextChoices):
        DRAFT = "draft", _("Draft")
        SUBMITTED = "submitted", _("Submitted")
        REJECTED = "rejected", _("Rejected")
        APPROVED = "approved", _("Approved")
        APPLIED = "applied", _("Applied")
        CANCELLED = "cancelled", _("Cancelled")
        REVERSED = "reversed", _("Reversed")
        CORRECTED = "corrected", _("Corrected")

    OPEN = (Status.DRAFT, Status.SUBMITTED, Status.REJECTED, Status.APPROVED)
    UNDONE = (Status.REVERSED, Status.CORRECTED)
    VOID = (Status.CANCELLED, *UNDONE)
    REFERENCE_PREFIX = "CA-"
    BACKDATED = Q(corrects__isnull=False) | Q(is_late=True)

    underlying = models.ForeignKey(Underlying, PROTECT, related_name="actions", verbose_name=_("share"))
    kind = models.CharField(_("kind"), max_length=30, choices=kind_choices)
    terms = models.JSONField(_("terms"), default=dict, blank=True)
    ex_date = models.DateField(_("ex-date"), null=True, blank=True)
    last_cum_date = models.DateField(_("last cum day"), null=True, blank=True)
    products = models.ManyToManyField(Product, verbose_name=_("products"), related_name="actions", blank=True)
    successor_codes = models.JSONField(_("successor codes"), default=dict, blank=True)
    skip_without_open_interest = models.BooleanField(_("skip without open interest"), default=True)
    suspend_empty_months = models.BooleanField(_("suspend empty months"), default=True)
    wait_for_successor = models.BooleanField(_("wait for successor"), default=True)
    indicative_price = models.DecimalField(_("indicative price"), null=True, blank=True, **shape(PRICE))
    published_r = models.DecimalField(_("published R-factor"), null=True, blank=True, **shape(PRICE))
    notice = models.ForeignKey(Notice, PROTECT, verbose_name=_("notice"), null=True, blank=True, related_name="actions")
    status = models.CharField(_("status"), max_length=10, choices=Status, default=Status.DRAFT, db_index=True)
    corrects = models.ForeignKey(
        "self", PROTECT, verbose_name=_("corrects"), null=True, blank=True, related_name="corrections"
    )
    corrected_price = models.DecimalField(
        _("corrected closing price"), null=True, blank=True, help_text=_("For the last cum day."), **shape(PRICE)
    )
    is_late = models.BooleanField(
        _("applied late"), default=False, help_text=_("The book has moved on past its ex-date, and is restated.")
    )
    # A fingerprint of all that the approver relied on, the products' rounding and the calendar included.
    approved_basis = models.CharField(_("approved basis"), max_length=64, blank=True)
    approved_price = models.DecimalField(
        _("approved price"), null=True, blank=True, help_text=_("Of the preview."), **shape(PRICE)
    )
    acknowledged = models.JSONField(
        _("acknowledged"), default=list, blank=True, help_text=_("The warnings that the approver has seen.")
    )
    acknowledged_codes = models.JSONField(_("codes of the warnings"), default=list, blank=True)
    owner = models.ForeignKey(User, PROTECT, verbose_name=_("owner"), null=True, blank=True, related_name="+")

    class Meta:
        verbose_name = _("corporate action")
        verbose_name_plural = _("corporate actions")
        default_permissions = ["view", "add", "change"]
        permissions = [
            ("approve_corporateaction", "Can approve corporate action"),
            ("assign_corporateaction", "Can hand over corporate action"),
            ("cancel_corporateaction", "Can cancel corporate action"),
        ]
        constraints = [
            *UnderFourEyes.Meta.constraints,
            positive("action_published_r_positive", "published_r"),
            positive("action_indicative_price_positive", "indicative_price"),
            positive("action_corrected_price_positive", "corrected_price"),
            models.CheckConstraint(
                name="action_approved_by_someone",
                condition=~Q(status__in=["approved", "applied", "reversed", "corrected"])
                | Q(approved_by__isnull=False, ex_date__isnull=False),
            ),
            models.UniqueConstraint(fields=["corrects"], condition=~Q(status="cancelled"), name="one_correction"),
        ]

    def __str__(self) -> str:
        return self.reference

    def save(self, *args: Any, **kwargs: Any) -> None:
        """Whoever drafts it owns it. The inbox's own user is not active, so its drafts wait for an owner."""
        if self._state.adding and self.owner_id is None and self.prepared_by.is_active:
            self.owner = self.prepared_by
        super().save(*args, **kwargs)

    @property
    def reference(self) -> str:
        """How rows of the book name this action as their cause."""
        return f"{self.REFERENCE_PREFIX}{self.pk}"

    @property
    def is_open(self) -> bool:
        return self.status in self.OPEN

    @property
    def is_backdated(self) -> bool:
        """A correction or a late action. Its run restates the book from an ex-date that has passed."""
        return self.corrects_id is not None or self.is_late

    @property
    def has_run(self) -> bool:
        """It has an `adjustment`, which may have been undone since."""
        return self.status == self.Status.APPLIED or self.status in self.UNDONE

    @property
    def dates(self) -> ActionDates:
        """The last cum day and the ex-date, for an action that has them."""
        assert self.last_cum_date is not None
        assert self.ex_date is not None
        return ActionDates(self.last_cum_date, self.ex_date)

    def parsed_terms(self) -> rules.Terms:
        return rules.parse_terms(self.kind, self.terms, self.underlying.currency)

    def for_rules(self, closing_price: Decimal | None) -> rules.Action:
        """The action in the form that the rules take."""
        skips = self.skip_without_open_interest
        return rules.Action(self.parsed_terms(), self.dates.ex, closing_price, self.published_r, skips)

    @property
    def share_then(self) -> Underlying:
        """The share as it was called before the action."""
        return self.underlying.on(self.last_cum_date or date.max)


class SeriesFigures(Fact):
    """The exchange's figures for one series under one action. The last row counts."""

    action = models.ForeignKey(CorporateAction, PROTECT, verbose_name=_("action"), related_name="figures")
    contract = models.ForeignKey(Contract, PROTECT, verbose_name=_("contract"), related_name="+")
    # Amounts lapse when the terms change, as when an offer is raised.
    for_terms = models.CharField(_("for terms"), max_length=64)
    equalisation = models.DecimalField(_("equalisation"), null=True, blank=True, **shape(PRICE))
    fair_value = models.DecimalField(_("fair value"), null=True, blank=True, **shape(PRICE))
    volatility_percent = models.DecimalField(_("volatility percent"), null=True, blank=True, **shape(PRICE))

    class Meta(Fact.Meta):
        verbose_name = _("series figures")
        verbose_name_plural = _("series figures")

    def __str__(self) -> str:
        return Message("figures for {contract} under {action}", contract=self.contract, action=self.action)
