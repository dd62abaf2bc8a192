"""Exercise and assignment: whole shares at the strike, and cash for the fraction."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import Self

from backoffice.actors import Actor
from backoffice.audit.trail import Operation, operation, snapshot
from backoffice.errors import Refusal, some_of
from backoffice.rounding import CASH
from backoffice.values import PRICE
from positions.holdings import prepare_to_change
from positions.models import Account, CashEntry, Delivery, Exercise, Position
from series.baskets import baskets_on
from series.closing_prices import close_on, doubt_about
from series.days import calendar_for
from series.lookup import SeriesIndex, SeriesRef
from series.models import Contract, SeriesVersion, Underlying

DELIVERY_DAYS = 2
CASH_DAYS = 1


def exercise(
    actor: Actor,
    day: date,
    contract: Contract,
    quantity: int,
    *,
    holder: Account | None = None,
    writer: Account | None = None,
    reference_price: Decimal | None = None,
    basket_prices: Mapping[Underlying, Decimal] | None = None,
) -> list[Exercise]:
    """Book the holder's exercise, the writer's assignment, or both.

    The clearing house draws who is assigned, so the writer is an input. A fraction is valued at
    the `reference_price` of the product's share or the `basket_prices`, or else at that day's close.
    """
    actor.require("positions.add_exercise", "book exercises")
    if not contract.product.is_option:
        raise Refusal("{contract} is a future and cannot be exercised.", contract=contract)
    if quantity < 1:
        raise Refusal("The quantity must be at least 1.")
    if holder is None and writer is None:
        raise Refusal("Name the account that exercises, the one that is assigned, or both.")
    with operation(actor) as op:
        index = SeriesIndex([contract.product.on(day).code], day)
        terms = index.find(SeriesRef.to(contract, day))
        share = terms.contract.product.underlying
        calendar_for(share).check_open(day)
        prepare_to_change(index.share_day, [share.pk])
        prices = {**(basket_prices or {}), **({} if reference_price is None else {share: reference_price})}
        goods = _Deliverable.of(terms, day, prices)
        sides = {Exercise.Side.EXERCISE: holder, Exercise.Side.ASSIGNMENT: writer}
        return [_book(op, day, terms, account, side, quantity, goods) for side, account in sides.items() if account]


@dataclass(frozen=True)
class _Part:
    """One company's shares in one contract."""

    share: Underlying
    whole: int
    fraction: Fraction
    price: Decimal | None


@dataclass(frozen=True)
class _Deliverable:
    parts: list[_Part]
    cash: Fraction  # what is paid in place of shares: the fractions, and a basket's own cash

    @classmethod
    def of(cls, terms: SeriesVersion, day: date, prices: Mapping[Underlying, Decimal]) -> Self:
        product, size = terms.contract.product, Fraction(terms.contract_size)
        if basket := baskets_on(day, product=product).get(product.pk):
            units = {share: divmod(size * Fraction(weight), 1) for share, weight in basket.weights.items()}
        else:
            units = {product.underlying: (terms.deliverable_shares, Fraction(terms.cash_fraction))}
        if strangers := prices.keys() - units.keys():
            raise Refusal("{key} delivers no shares of {shares}.", key=terms.key, shares=some_of(list(strangers)))
        parts = [
            _Part(share, whole, fraction, _reference_price(terms, share, day, prices.get(share), bool(fraction)))
            for share, (whole, fraction) in units.items()
        ]
        own_cash = size * Fraction(basket.cash) if basket else Fraction()
        return cls(parts, sum((part.fraction * Fraction(part.price or 0) for part in parts), own_cash))


def _reference_price(
    terms: SeriesVersion, share: Underlying, day: date, given: Decimal | None, is_needed: bool
) -> Decimal | None:
    if given is not None:
        PRICE.check(given, "reference price")
    if given is not None or not is_needed:
        return given
    close = close_on(share, day)
    if close is None or doubt_about(close):
        about = {"key": terms.key, "share": share, "day": day}
        raise Refusal(
            "{key} pays a fraction of a share of {share} in cash, and there is no confirmed closing price for {day}. "
            "Give the reference price."
            if close
            else "{key} pays a fraction of a share of {share} in cash, and there is no closing price for {day}. "
            "Give the reference price.",
            **about,
        )
    return close.price


def _book(
    op: Operation, day: date, terms: SeriesVersion, account: Account, side: str, quantity: int, goods: _Deliverable
) -> Exercise:
    """Book one side. The strike is paid in full on the whole shares, and netted with the cash on the fraction."""
    assert terms.strike is not None, "options have a strike"
    contract, is_holder, strike = terms.contract, side == Exercise.Side.EXERCISE, Fraction(terms.strike)
    calendar = calendar_for(contract.product.underlying)
    op.append([_reduced_position(day, terms, account, "long" if is_holder else "short", quantity)])

    # The holder of a call receives shares, and so does the writer of a put.
    signed = quantity if is_holder else -quantity
    receiving = signed if contract.call_put == "C" else -signed
    where = {"account": account, "contract": contract, "business_date": day}
    booked = Exercise(side=side, quantity=quantity, delivery_date=calendar.after(day, DELIVERY_DAYS), **where)
    booked.strike_amount = CASH.round(-receiving * terms.deliverable_shares * strike)
    booked.fraction_amount = CASH.round(receiving * (goods.cash - Fraction(terms.cash_fraction) * strike))
    op.append([booked])
    deliveries = [
        Delivery(exercise=booked, underlying=part.share, shares=receiving * part.whole, reference_price=part.price)
        for part in goods.parts
    ]
    op.append(deliveries)
    common = {**where, "currency": contract.product.currency, "quantity": signed, "base_price": terms.strike}
    legs = [
        (CashEntry.Kind.STRIKE, booked.strike_amount, booked.delivery_date),
        (CashEntry.Kind.FRACTION, booked.fraction_amount, calendar.after(day, CASH_DAYS)),
    ]
    op.append([CashEntry(kind=kind, amount=amount, value_date=due, **common) for kind, amount, due in legs if amount])
    prices = {part.share.isin: part.price for part in goods.parts if part.price}
    op.record("booked", booked, after={**snapshot(booked), "delivered": booked.delivered, "reference_prices": prices})
    return booked


def _reduced_position(day: date, terms: SeriesVersion, account: Account, leg: str, quantity: int) -> Position:
    position = Position.objects.as_of(day).filter(account=account, contract=terms.contract_id).first()
    held = {"long": position.long, "short": position.short} if position else {"long": 0, "short": 0}
    if quantity > held[leg]:
        about = {"account": account, "held": held[leg], "key": terms.key, "quantity": quantity}
        raise Refusal(
            "{account} is long {held} of {key} and cannot exercise {quantity}."
            if leg == "long"
            else "{account} is short {held} of {key} and cannot be assigned {quantity}.",
            **about,
        )
    held[leg] -= quantity
    source = Position.Source.EXERCISE
    return Position(account=account, contract_id=terms.contract_id, business_date=day, source=source, **held)
