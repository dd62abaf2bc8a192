"""What one side of an exercise delivers and pays: whole shares at the strike, and cash for the rest."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from typing import Self

from backoffice.errors import Refusal
from backoffice.message import Message
from backoffice.rounding import CASH
from backoffice.values import PRICE
from backoffice.ways_out import to_form
from positions.models import Exercise
from positions.stops import Stops, stops_on
from series.baskets import baskets_on
from series.closing_prices import close_on, doubt_about
from series.keys import SettlementMethod
from series.models import SeriesVersion, Underlying

Prices = Mapping[Underlying, Decimal]
AMOUNTS = ("strike_amount", "fraction_amount", "cash_amount")


@dataclass(frozen=True)
class Settlement:
    """Shares and amounts are positive when the account receives them."""

    quantity: int = 0
    strike_amount: Decimal = Decimal("0.00")
    fraction_amount: Decimal = Decimal("0.00")
    shares: Mapping[Underlying, int] = field(default_factory=dict)
    prices: Prices = field(default_factory=dict)  # of the shares that are paid in cash
    cash_amount: Decimal = Decimal("0.00")  # all that a cash-settled option pays

    @classmethod
    def so_far(cls, exercise: Exercise) -> Self:
        """The exercise as it stands, with all its amendments."""
        rows = [exercise, *exercise.amendments.order_by("pk")]
        shares, prices = dict[Underlying, int](), dict[Underlying, Decimal]()
        for delivery in (each for row in rows for each in row.deliveries.order_by("pk")):
            shares[delivery.underlying] = shares.get(delivery.underlying, 0) + delivery.shares
            if delivery.reference_price:
                prices[delivery.underlying] = delivery.reference_price
        amounts = {name: sum((getattr(row, name) for row in rows), Decimal()) for name in AMOUNTS}
        return cls(sum(row.quantity for row in rows), shares=shares, prices=prices, **amounts)

    def less(self, other: "Settlement") -> "Settlement":
        shares = {
            each: self.shares.get(each, 0) - other.shares.get(each, 0) for each in {**other.shares, **self.shares}
        }
        amounts = {name: getattr(self, name) - getattr(other, name) for name in AMOUNTS}
        return Settlement(self.quantity - other.quantity, shares=shares, prices=self.prices, **amounts)

    @property
    def moves_anything(self) -> bool:
        return any([self.quantity, *(getattr(self, name) for name in AMOUNTS), *self.shares.values()])


class Deliverable:
    """What one contract delivers on a day. `units` has each company's delivered shares, and those paid in cash.

    `method` is that of an exercise which is booked already. A new one takes its product's.
    """

    def __init__(self, terms: SeriesVersion, day: date, method: str = "") -> None:
        self.terms, self.day, self.method = terms, day, method or terms.contract.product.settlement
        product, size = terms.contract.product.on(day), Fraction(terms.contract_size)
        self.units = {product.underlying: (terms.deliverable_shares, Fraction(terms.cash_fraction))}
        self._basket_cash = Fraction()
        if basket := baskets_on(day, product=product).get(product.pk):
            self.units = {share: divmod(size * Fraction(weight), 1) for share, weight in basket.weights.items()}
            self._basket_cash = size * Fraction(basket.cash)
        if self.is_in_cash:
            self.units = {share: (0, whole + fraction) for share, (whole, fraction) in self.units.items()}

    @property
    def is_in_cash(self) -> bool:
        return self.method == SettlementMethod.CASH

    def pays_cash_for(self, share: Underlying) -> bool:
        return share in self.units and bool(self.units[share][1])

    @cached_property
    def stops(self) -> Stops:
        return stops_on(self.units, self.day)

    @property
    def fixed_prices(self) -> Prices:
        return {share: stop.reference_price for share, stop in self.stops.items() if stop.reference_price}

    def settlement(self, side: str, quantity: int, given: Prices) -> Settlement:
        """The strike is paid in full on the whole shares, and netted with the cash on the fraction.

        Without a `given` price, a share is valued at the one that a stop has fixed, or else at the day's close.
        """
        terms = self.terms
        assert terms.strike is not None, "options have a strike"
        prices = self._prices(given)
        fractions = (fraction * Fraction(prices[share]) for share, (_, fraction) in self.units.items() if fraction)
        cash, strike = sum(fractions, self._basket_cash), Fraction(terms.strike)
        # The holder of a call receives shares, and so does the writer of a put.
        receives = (side == Exercise.Side.EXERCISE) == (terms.contract.call_put == "C")
        contracts = quantity if receives else -quantity
        shares = {share: contracts * whole for share, (whole, _) in self.units.items()}
        if self.is_in_cash:
            amount = CASH.round(contracts * (cash - Fraction(terms.contract_size) * strike))
            return Settlement(quantity, shares=shares, prices=prices, cash_amount=amount)
        return Settlement(
            quantity,
            strike_amount=CASH.round(-contracts * terms.deliverable_shares * strike),
            fraction_amount=CASH.round(contracts * (cash - Fraction(terms.cash_fraction) * strike)),
            shares=shares,
            prices=prices,
        )

    def _prices(self, given: Prices) -> Prices:
        prices = {}
        for share, (_, fraction) in self.units.items():
            if share in given:
                PRICE.check(given[share], "reference price")
                prices[share] = given[share]
            elif fraction:
                prices[share] = self.fixed_prices.get(share) or self._close(share)
        return prices

    def _close(self, share: Underlying) -> Decimal:
        close, names = close_on(share, self.day), {"key": self.terms.key, "share": share}
        if self.is_in_cash:
            need = Message("{key} is settled in cash at the price of {share}", **names)
        else:
            need = Message("{key} pays a fraction of a share of {share} in cash", **names)
        about = {"need": need, "day": self.day}
        if close is None:
            enter = to_form("series_closingprice_add", "series.add_closingprice", underlying=share.pk, day=self.day)
            raise Refusal(
                "{need}, and there is no closing price for {day}. "
                "Enter the close. For a new exercise, you can give a reference price instead.",
                way_out=enter,
                **about,
            )
        if doubt_about(close):
            raise Refusal(
                "{need}, and there is no confirmed closing price for "
                "{day}. Have the close confirmed. For a new exercise, you can give a reference price instead.",
                way_out=to_form("series_closingprice_confirm", "series.confirm_closingprice", close.pk),
                **about,
            )
        return close.price
