"""What one side of an exercise delivers and pays: whole shares at the strike, and cash for the fraction."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import Self

from backoffice.errors import Refusal
from backoffice.rounding import CASH
from backoffice.values import PRICE
from backoffice.ways_out import to_form
from positions.models import Exercise
from series.baskets import baskets_on
from series.closing_prices import close_on, doubt_about
from series.models import SeriesVersion, Underlying

Prices = Mapping[Underlying, Decimal]


@dataclass(frozen=True)
class Settlement:
    """Shares and amounts are positive when the account receives them."""

    quantity: int = 0
    strike_amount: Decimal = Decimal("0.00")
    fraction_amount: Decimal = Decimal("0.00")
    shares: Mapping[Underlying, int] = field(default_factory=dict)
    prices: Prices = field(default_factory=dict)  # that fractions are valued at

    @classmethod
    def so_far(cls, exercise: Exercise) -> Self:
        """The exercise as it stands, with all its amendments."""
        rows = [exercise, *exercise.amendments.order_by("pk")]
        shares, prices = dict[Underlying, int](), dict[Underlying, Decimal]()
        for delivery in (each for row in rows for each in row.deliveries.order_by("pk")):
            shares[delivery.underlying] = shares.get(delivery.underlying, 0) + delivery.shares
            if delivery.reference_price:
                prices[delivery.underlying] = delivery.reference_price
        amounts = (
            sum((getattr(row, name) for row in rows), Decimal()) for name in ("strike_amount", "fraction_amount")
        )
        strike_amount, fraction_amount = amounts
        return cls(sum(row.quantity for row in rows), strike_amount, fraction_amount, shares, prices)

    def less(self, other: "Settlement") -> "Settlement":
        shares = {
            each: self.shares.get(each, 0) - other.shares.get(each, 0) for each in {**other.shares, **self.shares}
        }
        amounts = self.strike_amount - other.strike_amount, self.fraction_amount - other.fraction_amount
        return Settlement(self.quantity - other.quantity, *amounts, shares, self.prices)

    @property
    def moves_anything(self) -> bool:
        return any([self.quantity, self.strike_amount, self.fraction_amount, *self.shares.values()])


class Deliverable:
    """What one contract delivers on a day. `units` has each company's whole shares and its fraction of one."""

    def __init__(self, terms: SeriesVersion, day: date) -> None:
        self.terms, self.day = terms, day
        product, size = terms.contract.product.on(day), Fraction(terms.contract_size)
        self.units = {product.underlying: (terms.deliverable_shares, Fraction(terms.cash_fraction))}
        self._basket_cash = Fraction()
        if basket := baskets_on(day, product=product).get(product.pk):
            self.units = {share: divmod(size * Fraction(weight), 1) for share, weight in basket.weights.items()}
            self._basket_cash = size * Fraction(basket.cash)

    def settlement(self, side: str, quantity: int, given: Prices) -> Settlement:
        """The strike is paid in full on the whole shares, and netted with the cash on the fraction.

        A fraction without a `given` price is valued at the day's close.
        """
        terms = self.terms
        assert terms.strike is not None, "options have a strike"
        prices = self._prices(given)
        fractions = (fraction * Fraction(prices[share]) for share, (_, fraction) in self.units.items() if fraction)
        cash, strike = sum(fractions, self._basket_cash), Fraction(terms.strike)
        # The holder of a call receives shares, and so does the writer of a put.
        receives = (side == Exercise.Side.EXERCISE) == (terms.contract.call_put == "C")
        contracts = quantity if receives else -quantity
        return Settlement(
            quantity,
            strike_amount=CASH.round(-contracts * terms.deliverable_shares * strike),
            fraction_amount=CASH.round(contracts * (cash - Fraction(terms.cash_fraction) * strike)),
            shares={share: contracts * whole for share, (whole, _) in self.units.items()},
            prices=prices,
        )

    def _prices(self, given: Prices) -> Prices:
        prices = {}
        for share, (_, fraction) in self.units.items():
            if share in given:
                PRICE.check(given[share], "reference price")
                prices[share] = given[share]
            elif fraction:
                prices[share] = self._close(share)
        return prices

    def _close(self, share: Underlying) -> Decimal:
        close, about = close_on(share, self.day), {"key": self.terms.key, "share": share, "day": self.day}
        if close is None:
            enter = to_form("series_closingprice_add", "series.add_closingprice", underlying=share.pk, day=self.day)
            raise Refusal(
                "{key} pays a fraction of a share of {share} in cash, and there is no closing price for {day}. "
                "Enter the close. For a new exercise, you can give a reference price instead.",
                way_out=enter,
                **about,
            )
        if doubt_about(close):
            raise Refusal(
                "{key} pays a fraction of a share of {share} in cash, and there is no confirmed closing price for "
                "{day}. Have the close confirmed. For a new exercise, you can give a reference price instead.",
                way_out=to_form("series_closingprice_confirm", "series.confirm_closingprice", close.pk),
                **about,
            )
        return close.price
