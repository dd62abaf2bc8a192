"""Contracts' settlement prices, and shares' closing prices and theoretical ex prices."""

from django.contrib.auth.models import User
from django.db import models
from django.db.models import PROTECT
from django.utils.translation import gettext_lazy as _

from backoffice.database.fields import different_people, positive, shape
from backoffice.language import translate_message
from backoffice.message import Message
from backoffice.models import Fact
from backoffice.values import PRICE, show
from series.models.contracts import Contract
from series.models.products import Underlying


class SettlementPrice(Fact):
    """A contract's daily settlement price. Of several rows for one contract and day, the last one counts."""

    contract = models.ForeignKey(Contract, PROTECT, verbose_name=_("contract"), related_name="prices", db_index=False)
    business_date = models.DateField(_("business date"))
    price = models.DecimalField(_("price"), **shape(PRICE))

    class Meta:
        verbose_name = _("settlement price")
        verbose_name_plural = _("settlement prices")
        default_permissions = ["view", "add"]
        indexes = [
            models.Index(fields=["contract", "business_date"], name="settlement_by_date"),
            models.Index(fields=["business_date", "id"], name="settlement_by_day"),
        ]
        constraints = [models.CheckConstraint(name="settlement_not_negative", condition=models.Q(price__gte=0))]

    def __str__(self) -> str:
        key = self.contract.terms_on(self.business_date)
        return translate_message(Message("{key} on {day}", key=key, day=self.business_date))


class ClosingPrice(Fact):
    """A share's closing auction price. Of several rows for one share and day, the last one counts."""

    class Source(models.TextChoices):
        LOADED = "loaded", _("Loaded")
        TYPED = "typed", _("Typed")

    underlying = models.ForeignKey(
        Underlying, PROTECT, verbose_name=_("underlying"), related_name="closing_prices", db_index=False
    )
    business_date = models.DateField(_("business date"))
    price = models.DecimalField(_("price"), **shape(PRICE))
    source = models.CharField(_("source"), max_length=10, choices=Source)
    entered_by = models.ForeignKey(User, PROTECT, verbose_name=_("entered by"), null=True, blank=True, related_name="+")

    class Meta:
        verbose_name = _("closing price")
        verbose_name_plural = _("closing prices")
        default_permissions = ["view", "add"]
        permissions = [("confirm_closingprice", "Can confirm closing price")]
        indexes = [models.Index(fields=["underlying", "business_date"], name="close_by_date")]
        constraints = [positive("close_positive", "price")]

    def __str__(self) -> str:
        price, share, day = show(self.price, 2), self.underlying, self.business_date
        name = Message("closing price {price} of {share} on {day}", price=price, share=share, day=day)
        return translate_message(name)

    @property
    def is_confirmed(self) -> bool:
        return hasattr(self, "confirmation")


class PriceConfirmation(Fact):
    price = models.OneToOneField(ClosingPrice, PROTECT, verbose_name=_("price"), related_name="confirmation")
    # A copy of the price's own column, because a constraint cannot look into another table.
    entered_by = models.ForeignKey(User, PROTECT, verbose_name=_("entered by"), null=True, blank=True, related_name="+")
    confirmed_by = models.ForeignKey(User, PROTECT, verbose_name=_("confirmed by"), related_name="+")

    class Meta(Fact.Meta):
        verbose_name = _("price confirmation")
        verbose_name_plural = _("price confirmations")
        constraints = [different_people("price_four_eyes", "confirmed_by", "entered_by")]

    def __str__(self) -> str:
        return Message("Confirmed by {person}", person=self.confirmed_by)


class CloseSource(Fact):
    """That a named source, such as a data vendor, gave this closing price."""

    price = models.ForeignKey(ClosingPrice, PROTECT, verbose_name=_("price"), related_name="sources")
    name = models.CharField(_("source"), max_length=40)

    class Meta:
        default_permissions = ()
        constraints = [models.UniqueConstraint(fields=["price", "name"], name="close_source_once")]

    def __str__(self) -> str:
        return self.name


class ExPrice(Fact):
    """Where an adjustment expects the share to open. The next close is compared with this."""

    underlying = models.ForeignKey(Underlying, PROTECT, verbose_name=_("underlying"), related_name="ex_prices")
    ex_date = models.DateField(_("ex date"))
    price = models.DecimalField(_("price"), **shape(PRICE))

    class Meta(Fact.Meta):
        verbose_name = _("ex price")
        verbose_name_plural = _("ex prices")

    def __str__(self) -> str:
        price, share = show(self.price, 2), self.underlying
        return Message("theoretical price {price} of {share} on {day}", price=price, share=share, day=self.ex_date)
