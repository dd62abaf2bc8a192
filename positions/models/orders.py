"""Orders and quotes, and their deletion."""

from datetime import date
from typing import ClassVar, Self

from django.db import models
from django.db.models import PROTECT, Exists, OuterRef
from django.utils.translation import gettext_lazy as _

from backoffice.database.fields import positive, shape
from backoffice.language import translate_message
from backoffice.message import Message
from backoffice.models import Fact, FactQuerySet
from backoffice.values import PRICE
from positions.models.accounts import Account
from series.models import Contract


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
