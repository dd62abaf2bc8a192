"""Baskets: what a product delivers after a spin-off or a mixed offer."""

from datetime import date
from decimal import Decimal
from typing import ClassVar

from django.db import models
from django.db.models import PROTECT
from django.utils.translation import gettext_lazy as _

from backoffice.database.fields import positive, shape
from backoffice.message import Message, joined
from backoffice.models import DatedFact, DatedQuerySet, Fact
from backoffice.values import PRICE, show
from series.models.products import Product, Underlying


def describe_basket(weights: dict[Underlying, Decimal], cash: Decimal) -> str:
    parts = [joined([show(weights[share]), share], " × ") for share in sorted(weights, key=lambda share: share.pk)]
    if cash:
        parts.append(Message("{cash} in cash", cash=show(cash, 2)))
    return joined(parts, " + ")


class Basket(DatedFact):
    """What a product delivers in place of one share, for each unit of a contract's size.

    An empty one says that the product delivers its own share again.
    """

    product = models.ForeignKey(Product, PROTECT, verbose_name=_("product"), related_name="baskets")
    effective_date = models.DateField(_("effective date"))
    cash = models.DecimalField(_("cash"), default=0, **shape(PRICE))
    cause = models.CharField(_("cause"), max_length=40, blank=True)

    date_field, about = "effective_date", ("product",)
    objects: ClassVar = DatedQuerySet["Basket"].as_manager()

    class Meta(DatedFact.Meta):
        verbose_name = _("basket")
        verbose_name_plural = _("baskets")

    def __str__(self) -> str:
        return str(self.product.underlying) if self.is_empty else describe_basket(self.weights, self.cash)

    @property
    def is_empty(self) -> bool:
        return not (self.weights or self.cash)

    @property
    def weights(self) -> dict[Underlying, Decimal]:
        return {part.underlying: part.weight for part in self.parts.all()}

    def pairs_on(self, day: date) -> dict[str, str]:
        """Weights by ISIN, and the cash if there is any."""
        weights = {share.on(day).isin: show(weight) for share, weight in self.weights.items()}
        return dict(sorted(weights.items())) | ({"cash": show(self.cash, 2)} if self.cash else {})


class BasketPart(Fact):
    basket = models.ForeignKey(Basket, PROTECT, verbose_name=_("basket"), related_name="parts", db_index=False)
    underlying = models.ForeignKey(Underlying, PROTECT, verbose_name=_("underlying"), related_name="+")
    weight = models.DecimalField(_("weight"), **shape(PRICE))

    class Meta(Fact.Meta):
        verbose_name = _("basket part")
        verbose_name_plural = _("basket parts")
        constraints = [
            positive("basket_weight_positive", "weight"),
            models.UniqueConstraint(fields=["basket", "underlying"], name="basket_part_once"),
        ]

    def __str__(self) -> str:
        return joined([show(self.weight), self.underlying], " × ")
