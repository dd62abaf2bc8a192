"""Accounts, and what they hold, order, exercise and pay."""

from datetime import date
from decimal import Decimal
from typing import ClassVar, Self

from django.conf import settings
from django.db import models
from django.db.models import PROTECT, Exists, OuterRef, Q
from django.utils.translation import gettext_lazy as _

from backoffice.database.fields import positive, shape
from backoffice.four_eyes import UnderFourEyes
from backoffice.language import translate_message
from backoffice.message import Figure, Message, joined
from backoffice.models import AuditEntry, DatedFact, DatedQuerySet, Fact, FactQuerySet
from backoffice.values import AMOUNT, PRICE, SIZE, show
from positions.mail_addresses import split_addresses, validate_addresses
from series.keys import SettlementMethod
from series.models import Contract, Product, Underlying
from series.models.products import SETTLEMENT_CHOICES


class HouseDetails(UnderFourEyes):
    """One answer to the question whose book it is. The last that is done counts."""

    class Coverage(models.TextChoices):
        MEMBER = "member", _("A clearing member's own and its clients' positions")
        MARKET = "market", _("The whole market")

    class Status(models.TextChoices):
        SUBMITTED = "submitted", _("Submitted")
        DONE = "done", _("Done")
        REJECTED = "rejected", _("Rejected")
        CANCELLED = "cancelled", _("Cancelled")

    name = models.CharField(_("name"), max_length=200)
    coverage = models.CharField(_("coverage"), max_length=10, choices=Coverage)
    reason = models.TextField(_("reason"), blank=True)
    status = models.CharField(_("status"), max_length=10, choices=Status, default=Status.SUBMITTED)

    class Meta(UnderFourEyes.Meta):
        verbose_name = _("details of the house")
        verbose_name_plural = _("details of the house")
        default_permissions = ["view", "add", "approve", "cancel"]

    def __str__(self) -> str:
        return Message("the details of {name}", name=self.name)

    @property
    def summary(self) -> str:
        if self.coverage == self.Coverage.MEMBER:
            return Message("{name} keeps this book as a clearing member.", name=self.name)
        return Message("{name} keeps this book for the whole market.", name=self.name)


class Client(models.Model):
    """Someone for whom the house holds positions."""

    name = models.CharField(_("name"), max_length=200, unique=True)
    language = models.CharField(
        _("language"),
        max_length=2,
        choices=settings.LANGUAGES,
        default="en",
        help_text=_("The language of the client's documents."),
    )
    emails = models.TextField(
        _("mail addresses"),
        blank=True,
        validators=[validate_addresses],
        help_text=_("One on each line. Without any, the client's documents are downloaded and handed over."),
    )
    address = models.TextField(_("postal address"), max_length=500, blank=True)

    class Meta:
        verbose_name = _("client")
        verbose_name_plural = _("clients")
        ordering = ["name"]
        default_permissions = ["view", "add", "change"]

    def __str__(self) -> str:
        return self.name

    def clean(self) -> None:
        self.emails = "\n".join(self.mail_addresses)
        self.address = "\n".join(line.strip() for line in self.address.splitlines() if line.strip())

    @property
    def mail_addresses(self) -> list[str]:
        return split_addresses(self.emails)


class Account(models.Model):
    code = models.CharField(_("code"), max_length=40, unique=True)
    name = models.CharField(_("name"), max_length=200, blank=True)
    client = models.ForeignKey(
        Client,
        PROTECT,
        verbose_name=_("client"),
        null=True,
        blank=True,
        related_name="accounts",
        help_text=_("Leave it empty for an account of the house."),
    )
    clearing_account = models.CharField(
        _("clearing account"),
        max_length=40,
        blank=True,
        help_text=_("The account in which the clearing house reports its positions, if that has another code."),
    )

    class Meta:
        verbose_name = _("account")
        verbose_name_plural = _("accounts")
        ordering = ["code"]
        default_permissions = ["view", "add", "change"]

    def __str__(self) -> str:
        return self.code

    def clean(self) -> None:
        self.code, self.clearing_account = self.code.upper(), self.clearing_account.upper()


class PositionQuerySet(DatedQuerySet["Position"]):
    def open_on(self, day: date) -> Self:
        return self.as_of(day).exclude(long=0, short=0)

    def standing(self) -> Self:
        """Without the rows that a later one has replaced from their very first day."""
        same = {"contract": OuterRef("contract"), "account": OuterRef("account")}
        later = Position.objects.filter(pk__gt=OuterRef("pk"), business_date__lte=OuterRef("business_date"), **same)
        return self.filter(~Exists(later))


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
        same = {"underlying": OuterRef("underlying"), "business_date": OuterRef("business_date")}
        later = PositionStatement.objects.filter(pk__gt=OuterRef("pk"), **same)
        return self.filter(~Exists(later)).exclude(is_complete=False, accounts=[])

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


class OrderQuerySet(FactQuerySet["Order"]):
    def undeleted(self) -> Self:
        # With `deletion=None`, PostgreSQL expects one order to be left, and so starts from all orders.
        return self.filter(~Exists(OrderDeletion.objects.filter(order=OuterRef("pk"))))

    def live_on(self, day: date) -> Self:
        """The orders in the book at the close of that day, before any deletion that night."""
        # No outer join, for which PostgreSQL would sort every order to show one page.
        deleted = OrderDeletion.objects.filter(order=OuterRef("pk"), effective_date__lte=day)
        return self.filter(~Exists(deleted), business_date__lte=day)


class Order(Fact):
    """An order, or one side of a quote."""

    class Kind(models.TextChoices):
        ORDER = "order", _("Order")
        QUOTE = "quote", _("Quote")

    class Side(models.TextChoices):
        BUY = "buy", _("Buy")
        SELL = "sell", _("Sell")

    account = models.ForeignKey(Account, PROTECT, verbose_name=_("account"), related_name="orders", db_index=False)
    reference = models.CharField(_("reference"), max_length=40)
    contract = models.ForeignKey(Contract, PROTECT, verbose_name=_("contract"), related_name="orders")
    business_date = models.DateField(_("business date"))
    kind = models.CharField(_("kind"), max_length=5, choices=Kind, default=Kind.ORDER)
    side = models.CharField(_("side"), max_length=4, choices=Side)
    quantity = models.PositiveIntegerField(_("quantity"))
    price = models.DecimalField(_("limit"), null=True, blank=True, **shape(PRICE))

    objects: ClassVar = OrderQuerySet.as_manager()

    class Meta:
        verbose_name = _("order or quote")
        verbose_name_plural = _("orders and quotes")
        default_permissions = ["view", "add"]
        constraints = [
            models.UniqueConstraint(fields=["account", "reference"], name="order_reference_once"),
            positive("order_quantity_positive", "quantity"),
        ]

    def __str__(self) -> str:
        name = Message("{kind} {ref} of {account}", kind=Message(self.kind), ref=self.reference, account=self.account)
        return translate_message(name)


class OrderDeletion(Fact):
    order = models.OneToOneField(Order, PROTECT, verbose_name=_("order"), related_name="deletion")
    effective_date = models.DateField(
        _("effective date"), help_text=_("The first day whose close finds the order gone.")
    )
    cause = models.CharField(_("cause"), max_length=40)

    class Meta:
        verbose_name = _("order deletion")
        verbose_name_plural = _("order deletions")
        default_permissions = ["view", "add"]

    def __str__(self) -> str:
        return Message("Deleted from {day} ({cause})", day=self.effective_date, cause=Message(self.cause))


class Exercise(Fact):
    """One side of an exercise. Its deliveries and amounts are positive when the account receives them.

    A row that `amends` another holds the differences to it, in the quantity too.
    """

    class Side(models.TextChoices):
        EXERCISE = "exercise", _("Exercise")
        ASSIGNMENT = "assignment", _("Assignment")

    account = models.ForeignKey(Account, PROTECT, verbose_name=_("account"), related_name="exercises")
    contract = models.ForeignKey(Contract, PROTECT, verbose_name=_("contract"), related_name="exercises")
    business_date = models.DateField(_("business date"))
    side = models.CharField(_("side"), max_length=10, choices=Side)
    quantity = models.IntegerField(_("quantity"))
    strike_amount = models.DecimalField(_("strike amount"), **shape(AMOUNT))
    fraction_amount = models.DecimalField(_("cash for the fraction"), **shape(AMOUNT))
    delivery_date = models.DateField(_("delivery date"))
    amends = models.ForeignKey(
        "self", PROTECT, verbose_name=_("amends"), null=True, blank=True, related_name="amendments"
    )
    cause = models.CharField(_("cause"), max_length=40, blank=True)
    reference = models.CharField(_("sender's reference"), max_length=40, blank=True)
    # As its product had it at the booking. Amendments keep it, whatever the product has come to say.
    settlement = models.CharField(
        _("settlement of exercises"), max_length=8, choices=SETTLEMENT_CHOICES, default=SettlementMethod.PHYSICAL.value
    )
    cash_amount = models.DecimalField(_("cash settlement"), default=Decimal("0.00"), **shape(AMOUNT))

    class Meta:
        verbose_name = _("exercise or assignment")
        verbose_name_plural = _("exercises and assignments")
        default_permissions = ["view", "add"]
        constraints = [
            models.CheckConstraint(name="exercise_has_quantity", condition=Q(quantity__gt=0) | Q(amends__isnull=False)),
            models.UniqueConstraint(fields=["reference", "side"], condition=~Q(reference=""), name="exercise_once"),
        ]

    def __str__(self) -> str:
        if self.amends:
            return translate_message(Message("amendment of the {exercise}", exercise=self.amends))
        side, key = Message(self.side), self.contract.terms_on(self.business_date)
        name = Message(
            "{side} of {count} × {key} for {account}", side=side, count=self.quantity, key=key, account=self.account
        )
        return translate_message(name)

    @property
    def is_in_cash(self) -> bool:
        return self.settlement == SettlementMethod.CASH

    @property
    def delivered(self) -> str:
        return joined([] if self.is_in_cash else self.deliveries.all()) or Message("no shares")

    @property
    def settled(self) -> str:
        """A message with all that it moves."""
        if self.is_in_cash:
            return Message("{side}: no shares, and {cash} in cash.", side=self, cash=Figure(f"{self.cash_amount:+}"))
        strike, cash = Figure(f"{self.strike_amount:+}"), Figure(f"{self.fraction_amount:+}")
        about = {"side": self, "shares": self.delivered, "strike": strike, "cash": cash}
        return Message("{side}: {shares}, {strike} at the strike and {cash} for fractions.", **about)


class Delivery(Fact):
    """The shares of one company that an exercise moves. A basket has several. In cash, it keeps only the price."""

    exercise = models.ForeignKey(Exercise, PROTECT, verbose_name=_("exercise"), related_name="deliveries")
    underlying = models.ForeignKey(Underlying, PROTECT, verbose_name=_("underlying"), related_name="+")
    shares = models.BigIntegerField(_("shares"))
    reference_price = models.DecimalField(
        _("reference price"), null=True, blank=True, help_text=_("For the fraction."), **shape(PRICE)
    )

    class Meta(Fact.Meta):
        verbose_name = _("delivery")
        verbose_name_plural = _("deliveries")

    def __str__(self) -> str:
        return f"{self.shares:+} {self.underlying}"


class ExerciseStop(Fact):
    """What the exchange has ordered for a suspended share. It holds from its day until the day of the next row."""

    underlying = models.ForeignKey(Underlying, PROTECT, verbose_name=_("underlying"), related_name="exercise_stops")
    effective_date = models.DateField(_("effective date"))
    is_stopped = models.BooleanField(_("stopped"))
    reference_price = models.DecimalField(_("reference price"), null=True, blank=True, **shape(PRICE))
    cause = models.CharField(_("cause"), max_length=40)

    class Meta(Fact.Meta):
        verbose_name = _("exercise stop")
        verbose_name_plural = _("exercise stops")
        constraints = [positive("stop_price_positive", "reference_price")]

    def __str__(self) -> str:
        return translate_message(self.in_words)

    @property
    def has_effect(self) -> bool:
        return self.is_stopped or self.reference_price is not None

    @property
    def in_words(self) -> str:
        about = {"share": self.underlying, "day": self.effective_date}
        if self.is_stopped:
            order = Message("From {day}, options on {share} can be exercised only on their expiry day.", **about)
        else:
            order = Message("From {day}, the exercise stop on {share} is lifted.", **about)
        if self.reference_price is None:
            return order
        fixed = Message("The reference price is fixed at {price}.", price=show(self.reference_price, 2))
        return joined([order, fixed], " ")


class CashEntry(Fact):
    """A payment, positive when the account receives it. The other figures show what it was worked out from."""

    class Kind(models.TextChoices):
        VARIATION_MARGIN = "variation_margin", _("Variation margin")
        FINAL_SETTLEMENT = "final_settlement", _("Final settlement")
        MARGIN_CORRECTION = "margin_correction", _("Margin correction")
        STRIKE = "strike", _("Strike amount")
        FRACTION = "fraction", _("Cash for the fraction")
        CASH_SETTLEMENT = "cash_settlement", _("Cash settlement")
        EQUALISATION = "equalisation", _("Equalisation payment")
        CLOSE_OUT = "close_out", _("Close-out at fair value")
        DIVIDEND = "dividend_payment", _("Dividend payment")
        MANUAL = "manual", _("Manual entry")

    account = models.ForeignKey(Account, PROTECT, verbose_name=_("account"), related_name="cash_entries")
    contract = models.ForeignKey(
        Contract, PROTECT, verbose_name=_("contract"), related_name="cash_entries", db_index=False
    )
    business_date = models.DateField(_("business date"))
    value_date = models.DateField(_("value date"))
    kind = models.CharField(_("kind"), max_length=20, choices=Kind)
    amount = models.DecimalField(_("amount"), **shape(AMOUNT))
    currency = models.CharField(_("currency"), max_length=3)
    quantity = models.BigIntegerField(_("quantity"), help_text=_("Long less short."))
    size = models.DecimalField(_("size"), null=True, blank=True, **shape(SIZE))
    price = models.DecimalField(_("price"), null=True, blank=True, **shape(PRICE))
    base_price = models.DecimalField(_("base price"), null=True, blank=True, **shape(PRICE))
    cause = models.CharField(_("cause"), max_length=40, blank=True)
    offsets = models.ForeignKey(
        "self",
        PROTECT,
        verbose_name=_("offsets"),
        null=True,
        blank=True,
        related_name="+",
        db_index=False,
        help_text=_("The payment that this entry takes back, because its action was undone."),
    )

    class Meta(Fact.Meta):
        verbose_name = _("cash entry")
        verbose_name_plural = _("cash entries")
        indexes = [
            models.Index(fields=["contract", "business_date"], name="cash_by_contract"),
            models.Index(fields=["business_date", "id"], name="cash_by_day"),
            models.Index(fields=["cause", "id"], condition=~Q(cause=""), name="cash_by_cause"),
        ]
        constraints = [
            models.UniqueConstraint(
                fields=["contract", "account", "business_date"],
                condition=Q(kind__in=["variation_margin", "final_settlement"]),
                name="margin_once_a_day",
            ),
            models.UniqueConstraint(fields=["offsets"], condition=Q(offsets__isnull=False), name="offset_once"),
        ]

    def __str__(self) -> str:
        kind, money = Message(self.get_kind_display()), joined([self.amount, self.currency], " ")
        name = Message("{kind} of {money} for {account}", kind=kind, money=money, account=self.account)
        return translate_message(name)
