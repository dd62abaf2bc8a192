"""Contracts, their terms over time, and their suspensions."""

from copy import copy
from datetime import date
from decimal import Decimal
from typing import ClassVar, Self

from django.db import models
from django.db.models import PROTECT, Exists, OuterRef, Q, Value
from django.utils.translation import gettext_lazy as _

from backoffice.database.fields import positive, shape
from backoffice.message import Message
from backoffice.models import DatedFact, DatedQuerySet, Fact, FactQuerySet
from backoffice.values import AMOUNT, PRICE, SIZE, STRIKE
from series.keys import SeriesKey, written_strike
from series.models.products import Product, ProductStatus

# What to prefetch so that the keys of rows with a contract cost no further queries.
KEY_RELATIONS = ("contract__product__formers", "contract__versions")


class ContractQuerySet(FactQuerySet["Contract"]):
    def not_withdrawn(self, day: date = date.max) -> Self:
        return self.filter(~Exists(SeriesVersion.objects.withdrawals(day).filter(contract=OuterRef("pk"))))


class Contract(Fact):
    """What positions and orders point at. It keeps its identity while its terms change."""

    product = models.ForeignKey(Product, PROTECT, verbose_name=_("product"), related_name="contracts")
    listed_date = models.DateField(_("listed date"))
    expiry_date = models.DateField(_("expiry date"))
    call_put = models.CharField(_("call put"), max_length=1, blank=True, choices=[("C", "Call"), ("P", "Put")])
    is_lepo = models.BooleanField(_("LEPO"), default=False)
    is_flexible = models.BooleanField(_("flexible"), default=False)

    objects: ClassVar = ContractQuerySet.as_manager()

    class Meta:
        verbose_name = _("contract")
        verbose_name_plural = _("contracts")
        default_permissions = ["view", "add"]
        indexes = [
            models.Index(fields=["product", "expiry_date"], name="contract_by_expiry"),
            models.Index(fields=["product", "expiry_date"], condition=Q(is_flexible=True), name="contract_flexible"),
        ]
        constraints = [
            models.CheckConstraint(name="contract_lepo_is_call", condition=Q(is_lepo=False) | Q(call_put="C")),
            models.CheckConstraint(
                name="contract_listed_before_expiry", condition=Q(listed_date__lte=models.F("expiry_date"))
            ),
        ]

    def __str__(self) -> str:
        return str(self.terms_on(date.max).key)

    def terms_on(self, day: date) -> "SeriesVersion":
        """The terms in force, or the first ones for a day before the listing. See `KEY_RELATIONS`."""
        day = max(day, self.listed_date)
        versions = self.versions.all() or SeriesVersion._base_manager.filter(contract=self)  # none if not known yet
        first, *later = sorted(versions, key=lambda version: version.pk)
        terms = copy([first, *(each for each in later if each.effective_date <= day and each.is_known)][-1])
        terms.seen_date = day
        return terms

    @property
    def suspension(self) -> "Suspension | None":
        """The suspension that has not been lifted, if any. Prefetch `suspensions`."""
        last = max((each for each in self.suspensions.all() if each.is_known), key=lambda each: each.pk, default=None)
        return None if last is None or last.is_lifted else last

    def standing_versions(self) -> list["SeriesVersion"]:
        """Its terms in order, without those that a reversal undid and the rows that undid them."""
        standing: list[SeriesVersion] = []
        for terms in sorted(self.versions.all(), key=lambda version: version.pk):
            if terms.restores_id is None:
                standing.append(terms)
            else:
                standing = [each for each in standing if each.pk <= terms.restores_id]
        return standing


class SeriesVersionQuerySet(DatedQuerySet["SeriesVersion"]):
    def live_on(self, day: date) -> Self:
        """The terms on that day of every contract that is listed and has not expired."""
        return self.as_of(day).filter(contract__expiry_date__gte=day, is_withdrawn=False).with_keys_of(day)

    def withdrawals(self, day: date) -> Self:
        return self.filter(is_withdrawn=True, effective_date__lte=day)

    def with_keys_of(self, day: date) -> Self:
        """Give the keys the product codes of that day."""
        # Joined, because on SQLite Django cannot prefetch a foreign key with a thousand values or more.
        rows = self.select_related("contract__product").prefetch_related("contract__product__formers")
        return rows.annotate(seen_date=Value(day))

    def with_trading_state(self, day: date) -> Self:
        """Adds `suspended` and `retired`."""
        suspension = Suspension.objects.in_force(day).filter(contract=OuterRef("contract"))
        retirements = ProductStatus.objects.as_of(day).filter(status=ProductStatus.Status.RETIRED)
        retirement = retirements.filter(product=OuterRef("contract__product"))
        return self.annotate(suspended=Exists(suspension), retired=Exists(retirement))

    def in_listing_order(self) -> Self:
        names = ("product__code", "expiry_date", "is_flexible", "call_put")
        return self.order_by(*(f"contract__{name}" for name in names), "strike", "version", "contract")


class SeriesVersion(DatedFact):
    """A contract's terms from a date on. Futures get new rows too, but stay at version 0."""

    contract = models.ForeignKey(Contract, PROTECT, verbose_name=_("contract"), related_name="versions", db_index=False)
    effective_date = models.DateField(_("effective date"))
    version = models.PositiveSmallIntegerField(_("version"), default=0)
    strike = models.DecimalField(_("strike"), null=True, blank=True, **shape(STRIKE))
    contract_size = models.DecimalField(_("contract size"), **shape(SIZE))
    deliverable_shares = models.PositiveBigIntegerField(
        _("deliverable shares"), help_text=_("The rest of the size is paid in cash.")
    )
    previous = models.OneToOneField(
        "self", PROTECT, verbose_name=_("previous"), null=True, blank=True, related_name="next"
    )
    cause = models.CharField(
        _("cause"), max_length=40, blank=True, help_text=_("The corporate action, if one led to this row.")
    )
    cum_price = models.DecimalField(_("cum settlement price"), null=True, blank=True, **shape(PRICE))
    adjusted_price = models.DecimalField(_("adjusted previous price"), null=True, blank=True, **shape(PRICE))
    equalisation = models.DecimalField(_("equalisation per contract"), null=True, blank=True, **shape(AMOUNT))
    fair_value = models.DecimalField(
        _("fair value"), null=True, blank=True, help_text=_("It was closed out at this."), **shape(PRICE)
    )
    restores = models.ForeignKey(
        "self",
        PROTECT,
        verbose_name=_("restores"),
        null=True,
        blank=True,
        related_name="+",
        db_index=False,
        help_text=_("The earlier terms that this row copies, because the action that replaced them was undone."),
    )
    is_withdrawn = models.BooleanField(
        _("withdrawn"),
        default=False,
        help_text=_("Its listing was a mistake, or the action that listed it was undone."),
    )

    date_field, about = "effective_date", ("contract",)
    objects: ClassVar = SeriesVersionQuerySet.as_manager()

    seen_date: date
    suspended: bool
    retired: bool

    class Meta:
        verbose_name = _("series version")
        verbose_name_plural = _("series versions")
        default_permissions = ["view", "add"]
        indexes = [
            models.Index(fields=["contract", "effective_date"], name="version_by_date"),
            models.Index(fields=["cause", "id"], condition=~Q(cause=""), name="version_by_cause"),
            models.Index(fields=["strike"], name="version_by_strike"),
        ]
        constraints = [
            positive("version_size_positive", "contract_size"),
            positive("version_strike_positive", "strike"),
            models.CheckConstraint(
                name="version_delivers_within_size", condition=Q(deliverable_shares__lte=models.F("contract_size"))
            ),
        ]

    def __str__(self) -> str:
        return str(self.key)

    @property
    def key(self) -> SeriesKey:
        contract, product = self.contract, self.contract.product
        code = product.on(getattr(self, "seen_date", self.effective_date)).code
        strike = written_strike(self.strike, product.strike_decimals, contract.is_flexible) if self.strike else None
        flags = contract.is_lepo, contract.is_flexible
        return SeriesKey(code, contract.expiry_date, contract.call_put, strike, self.version, *flags)

    @property
    def cash_fraction(self) -> Decimal:
        return self.contract_size - self.deliverable_shares

    @property
    def trading_state(self) -> str:
        """Active, suspended or retired. The query needs `with_trading_state`."""
        return "retired" if self.retired else "suspended" if self.suspended else "active"


class SuspensionQuerySet(DatedQuerySet["Suspension"]):
    def in_force(self, day: date = date.max) -> Self:
        return self.as_of(day).filter(is_lifted=False)


class Suspension(DatedFact):
    """A month of a product in run-off that no longer trades, or that trades again after a correction."""

    contract = models.ForeignKey(Contract, PROTECT, verbose_name=_("contract"), related_name="suspensions")
    effective_date = models.DateField(_("effective date"))
    is_lifted = models.BooleanField(_("lifted"), default=False)

    date_field, about = "effective_date", ("contract",)
    objects: ClassVar = SuspensionQuerySet.as_manager()

    class Meta(DatedFact.Meta):
        verbose_name = _("suspension")
        verbose_name_plural = _("suspensions")

    def __str__(self) -> str:
        return Message("Reopened from {day}" if self.is_lifted else "Suspended from {day}", day=self.effective_date)
