from datetime import date
from typing import Self

from django.db import models
from django.db.models import Q

from backoffice.fields import positive, shape
from backoffice.models import DatedFact, DatedQuerySet, Fact, known
from backoffice.values import AMOUNT, PRICE, SIZE
from series.models import Contract, Product, Underlying


class Account(models.Model):
    code = models.CharField(max_length=40, unique=True)
    name = models.CharField(max_length=200, blank=True)

    class Meta:
        ordering = ["code"]
        default_permissions = ["view", "add", "change"]

    def __str__(self) -> str:
        return self.code

    def clean(self) -> None:
        self.code = self.code.upper()


class PositionQuerySet(DatedQuerySet["Position"]):
    def open_on(self, day: date) -> Self:
        return self.as_of(day).exclude(long=0, short=0)


class Position(DatedFact):
    """What an account holds from the close of a day on. Long and short are never netted."""

    class Source(models.TextChoices):
        LOADED = "loaded"
        TYPED = "typed"
        EXERCISE = "exercise"
        EXPIRY = "expiry"
        TAKEOVER = "takeover"
        REVERSAL = "reversal"

    account = models.ForeignKey(Account, models.PROTECT, related_name="positions")
    contract = models.ForeignKey(Contract, models.PROTECT, related_name="positions", db_index=False)
    business_date = models.DateField()
    long = models.PositiveIntegerField(default=0)
    short = models.PositiveIntegerField(default=0)
    source = models.CharField(max_length=10, choices=Source)

    date_field, about = "business_date", ("contract", "account")
    objects = PositionQuerySet.as_manager()

    class Meta:
        default_permissions = ["view", "add"]
        indexes = [models.Index(fields=["contract", "account", "business_date"], name="position_by_date")]

    def __str__(self) -> str:
        return f"{self.account} in {self.contract.terms_on(self.business_date)}"

    @property
    def net(self) -> int:
        return self.long - self.short


class PositionStatement(Fact):
    """Says that a share's positions are known for a day. Without it, an empty book proves nothing."""

    underlying = models.ForeignKey(Underlying, models.PROTECT, related_name="statements", db_index=False)
    business_date = models.DateField()
    is_complete = models.BooleanField("complete")
    accounts = models.JSONField(default=list, blank=True, help_text="While incomplete: the accounts covered so far.")

    class Meta:
        default_permissions = ["view", "add"]
        indexes = [models.Index(fields=["underlying", "business_date"], name="statement_by_date")]

    def __str__(self) -> str:
        return f"positions in {self.underlying} on {self.business_date}"


class MarketOpenInterest(Fact):
    """The exchange's figure for a contract or, without one, for the whole product. The last row counts."""

    product = models.ForeignKey(Product, models.PROTECT, related_name="+", db_index=False)
    contract = models.ForeignKey(Contract, models.PROTECT, null=True, blank=True, related_name="market_interest")
    business_date = models.DateField()
    open_interest = models.PositiveIntegerField()

    class Meta:
        verbose_name_plural = "market open interest"
        default_permissions = ["view", "add"]
        indexes = [models.Index(fields=["product", "business_date"], name="market_interest_by_date")]

    def __str__(self) -> str:
        return f"{self.contract.terms_on(self.business_date) if self.contract else self.product.on(self.business_date)}"


class OrderQuerySet(models.QuerySet["Order"]):
    def live_on(self, day: date) -> Self:
        """In the book at the close of that day, before any deletion that night."""
        deleted = Q(known("deletion__"), deletion__effective_date__lte=day)
        return self.filter(known(), business_date__lte=day).exclude(deleted)


class Order(Fact):
    """An order, or one side of a quote."""

    class Kind(models.TextChoices):
        ORDER = "order"
        QUOTE = "quote"

    class Side(models.TextChoices):
        BUY = "buy"
        SELL = "sell"

    account = models.ForeignKey(Account, models.PROTECT, related_name="orders", db_index=False)
    reference = models.CharField(max_length=40)
    contract = models.ForeignKey(Contract, models.PROTECT, related_name="orders")
    business_date = models.DateField()
    kind = models.CharField(max_length=5, choices=Kind, default=Kind.ORDER)
    side = models.CharField(max_length=4, choices=Side)
    quantity = models.PositiveIntegerField()
    price = models.DecimalField("limit", null=True, blank=True, **shape(PRICE))

    objects = OrderQuerySet.as_manager()

    class Meta:
        verbose_name = "order or quote"
        verbose_name_plural = "orders and quotes"
        default_permissions = ["view", "add"]
        constraints = [
            models.UniqueConstraint(fields=["account", "reference"], name="order_reference_once"),
            positive("order_quantity_positive", "quantity"),
        ]

    def __str__(self) -> str:
        return f"{self.kind} {self.reference} of {self.account}"


class OrderDeletion(Fact):
    order = models.OneToOneField(Order, models.PROTECT, related_name="deletion")
    effective_date = models.DateField(help_text="The first day whose close finds the order gone.")
    cause = models.CharField(max_length=40)

    class Meta:
        default_permissions = ["view", "add"]

    def __str__(self) -> str:
        return f"Deleted from {self.effective_date} ({self.cause})"


class Exercise(Fact):
    """One side of an exercise. Its deliveries and amounts are positive when the account receives them."""

    class Side(models.TextChoices):
        EXERCISE = "exercise"
        ASSIGNMENT = "assignment"

    account = models.ForeignKey(Account, models.PROTECT, related_name="exercises")
    contract = models.ForeignKey(Contract, models.PROTECT, related_name="exercises")
    business_date = models.DateField()
    side = models.CharField(max_length=10, choices=Side)
    quantity = models.PositiveIntegerField()
    strike_amount = models.DecimalField(**shape(AMOUNT))
    fraction_amount = models.DecimalField("cash for the fraction", **shape(AMOUNT))
    delivery_date = models.DateField()

    class Meta:
        verbose_name = "exercise or assignment"
        verbose_name_plural = "exercises and assignments"
        default_permissions = ["view", "add"]
        constraints = [positive("exercise_quantity_positive", "quantity")]

    def __str__(self) -> str:
        return f"{self.side} of {self.quantity} × {self.contract.terms_on(self.business_date)} for {self.account}"

    @property
    def delivered(self) -> str:
        return ", ".join(map(str, self.deliveries.all())) or "no shares"


class Delivery(Fact):
    """The shares of one company that an exercise moves. A basket has several."""

    exercise = models.ForeignKey(Exercise, models.PROTECT, related_name="deliveries")
    underlying = models.ForeignKey(Underlying, models.PROTECT, related_name="+")
    shares = models.BigIntegerField()
    reference_price = models.DecimalField(null=True, blank=True, help_text="For the fraction.", **shape(PRICE))

    class Meta:
        verbose_name_plural = "deliveries"
        default_permissions = ["view"]

    def __str__(self) -> str:
        return f"{self.shares:+} {self.underlying}"


class CashEntry(Fact):
    """An amount is positive when the account receives it. The other figures show what it was worked out from."""

    class Kind(models.TextChoices):
        VARIATION_MARGIN = "variation_margin", "Variation margin"
        FINAL_SETTLEMENT = "final_settlement", "Final settlement"
        MARGIN_CORRECTION = "margin_correction", "Margin correction"
        STRIKE = "strike", "Strike amount"
        FRACTION = "fraction", "Cash for the fraction"
        EQUALISATION = "equalisation", "Equalisation payment"
        CLOSE_OUT = "close_out", "Close-out at fair value"

    account = models.ForeignKey(Account, models.PROTECT, related_name="cash_entries")
    contract = models.ForeignKey(Contract, models.PROTECT, related_name="cash_entries")
    business_date = models.DateField()
    value_date = models.DateField()
    kind = models.CharField(max_length=20, choices=Kind)
    amount = models.DecimalField(**shape(AMOUNT))
    currency = models.CharField(max_length=3)
    quantity = models.BigIntegerField(help_text="Long less short.")
    size = models.DecimalField(null=True, blank=True, **shape(SIZE))
    price = models.DecimalField(null=True, blank=True, **shape(PRICE))
    base_price = models.DecimalField(null=True, blank=True, **shape(PRICE))
    cause = models.CharField(max_length=40, blank=True)
    offsets = models.ForeignKey(
        "self",
        models.PROTECT,
        null=True,
        blank=True,
        related_name="+",
        db_index=False,
        help_text="The payment that this entry takes back, because its action was undone.",
    )

    class Meta:
        verbose_name_plural = "cash entries"
        default_permissions = ["view"]
        constraints = [
            models.UniqueConstraint(
                fields=["contract", "account", "business_date"],
                condition=Q(kind__in=["variation_margin", "final_settlement"]),
                name="margin_once_a_day",
            ),
            models.UniqueConstraint(fields=["offsets"], condition=Q(offsets__isnull=False), name="offset_once"),
        ]

    def __str__(self) -> str:
        return f"{self.get_kind_display()} of {self.amount} {self.currency} for {self.account}"
