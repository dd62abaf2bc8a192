"""Exercises, the shares that they deliver, and stops on them."""

from decimal import Decimal

from django.db import models
from django.db.models import PROTECT, Q
from django.utils.translation import gettext_lazy as _

from backoffice.database.fields import positive, shape
from backoffice.language import translate_message
from backoffice.message import Figure, Message, joined
from backoffice.models import Fact
from backoffice.values import AMOUNT, PRICE, show
from positions.models.accounts import Account
from series.keys import SettlementMethod
from series.models import Contract, Underlying
from series.models.products import SETTLEMENT_CHOICES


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
