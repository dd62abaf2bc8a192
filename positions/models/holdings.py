"""Positions, the statements that they are complete, and the market's open interest."""

from datetime import date
from typing import ClassVar, Self

from django.db import models
from django.db.models import PROTECT, Exists, F, OuterRef
from django.utils.translation import gettext_lazy as _

from backoffice.language import translate_message
from backoffice.message import Message
from backoffice.models import AuditEntry, DatedFact, DatedQuerySet, Fact, FactQuerySet, is_last_known
from positions.models.accounts import Account
from series.models import Contract, Product, Underlying


class PositionQuerySet(DatedQuerySet["Position"]):
    def open_on(self, day: date) -> Self:
        return self.as_of(day).exclude(long=0, short=0)

    def standing(self) -> Self:
        """Without the rows that a later one has replaced from their very first day."""
        return self.filter(is_last_known(Position.about, business_date=F("business_date")))


class Position(DatedFact):
    """What an account holds from the close of a day on. Long and short are never netted."""

    class Source(models.TextChoices):
        LOADED = "loaded", _("Loaded")
        TYPED = "typed", _("Typed")
        EXERCISE = "exercise", _("Exercise")
        EXPIRY = "expiry", _("Expiry")
        TAKEOVER = "takeover", _("Takeover")
        REVERSAL = "reversal", _("Reversal")

    account = models.ForeignKey(Account, PROTECT, verbose_name=_("account"), related_name="positions")
    contract = models.ForeignKey(
        Contract, PROTECT, verbose_name=_("contract"), related_name="positions", db_index=False
    )
    business_date = models.DateField(_("business date"))
    long = models.PositiveIntegerField(_("long"), default=0)
    short = models.PositiveIntegerField(_("short"), default=0)
    source = models.CharField(_("source"), max_length=10, choices=Source)

    date_field, about = "business_date", ("contract", "account")
    objects: ClassVar = PositionQuerySet.as_manager()

    class Meta:
        verbose_name = _("position")
        verbose_name_plural = _("positions")
        default_permissions = ["view", "add"]
        indexes = [models.Index(fields=["contract", "account", "business_date"], name="position_by_date")]

    def __str__(self) -> str:
        key = self.contract.terms_on(self.business_date)
        return translate_message(Message("{account} in {key}", account=self.account, key=key))

    @property
    def net(self) -> int:
        return self.long - self.short


class StatementQuerySet(FactQuerySet["PositionStatement"]):
    def standing(self) -> Self:
        """The last of each share and day, unless it withdraws the others by covering no account."""
        return self.filter(is_last_known(["underlying", "business_date"])).exclude(is_complete=False, accounts=[])

    def from_files(self) -> Self:
        """Without those by which a person confirmed the book as it stood, and so gave no figure."""
        by_hand = AuditEntry.objects.filter(operation=OuterRef("operation"), subject_type="positions.positionstatement")
        return self.filter(~Exists(by_hand))


class PositionStatement(Fact):
    """Says that a share's positions are known for a day. Without it, an empty book proves nothing."""

    underlying = models.ForeignKey(
        Underlying, PROTECT, verbose_name=_("underlying"), related_name="statements", db_index=False
    )
    business_date = models.DateField(_("business date"))
    is_complete = models.BooleanField(_("complete"))
    accounts = models.JSONField(
        _("accounts"), default=list, blank=True, help_text=_("While incomplete: the accounts covered so far.")
    )

    objects: ClassVar = StatementQuerySet.as_manager()

    class Meta:
        verbose_name = _("position statement")
        verbose_name_plural = _("position statements")
        default_permissions = ["view", "add"]
        indexes = [models.Index(fields=["underlying", "business_date"], name="statement_by_date")]

    def __str__(self) -> str:
        name = Message("positions in {share} on {day}", share=self.underlying, day=self.business_date)
        return translate_message(name)


class MarketOpenInterest(Fact):
    """The exchange's figure for a contract or, without one, for the whole product. The last row counts."""

    product = models.ForeignKey(Product, PROTECT, verbose_name=_("product"), related_name="+", db_index=False)
    contract = models.ForeignKey(
        Contract, PROTECT, verbose_name=_("contract"), null=True, blank=True, related_name="market_interest"
    )
    business_date = models.DateField(_("business date"))
    open_interest = models.PositiveIntegerField(_("open interest"))

    class Meta:
        verbose_name = _("market open interest")
        verbose_name_plural = _("market open interest")
        default_permissions = ["view", "add"]
        indexes = [models.Index(fields=["product", "business_date"], name="market_interest_by_date")]

    def __str__(self) -> str:
        return f"{self.contract.terms_on(self.business_date) if self.contract else self.product.on(self.business_date)}"
