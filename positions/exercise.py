"""Exercise and assignment: whole shares at the strike, and cash for the fraction."""

from datetime import date
from decimal import Decimal
from fractions import Fraction

from backoffice.actors import Actor
from backoffice.audit.trail import Operation, operation, snapshot
from backoffice.errors import Refusal
from backoffice.rounding import CASH
from backoffice.values import PRICE
from positions.holdings import prepare_to_change
from positions.models import Account, CashEntry, Exercise, Position
from series.closing_prices import close_on, doubt_about
from series.days import calendar_for
from series.lookup import SeriesIndex, SeriesRef
from series.models import Contract, SeriesVersion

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
) -> list[Exercise]:
    """Book the holder's exercise, the writer's assignment, or both.

    The clearing house draws who is assigned, so the writer is an input. Without a
    `reference_price`, the fraction is valued at that day's close.
    """
    actor.require("positions.add_exercise", "book exercises")
    if not contract.product.is_option:
        raise Refusal(f"{contract} is a future and cannot be exercised.")
    if quantity < 1:
        raise Refusal("The quantity must be at least 1.")
    if holder is None and writer is None:
        raise Refusal("Name the account that exercises, the one that is assigned, or both.")
    with operation(actor) as op:
        index = SeriesIndex([contract.product.code], day)
        terms = index.find(SeriesRef.to(contract, day))
        share_id = contract.product.underlying_id
        if why := calendar_for(contract.product.underlying).why_closed(day):
            raise Refusal(f"{day} is not an exchange day: it is {why}.")
        prepare_to_change(index.share_day, [share_id])
        price = _reference_price(terms, day, reference_price)
        sides = {Exercise.Side.EXERCISE: holder, Exercise.Side.ASSIGNMENT: writer}
        return [_book(op, day, terms, account, side, quantity, price) for side, account in sides.items() if account]


def _reference_price(terms: SeriesVersion, day: date, given: Decimal | None) -> Decimal | None:
    if given is not None:
        PRICE.check(given, "reference price")
    if given is not None or not terms.cash_fraction:
        return given
    close = close_on(terms.contract.product.underlying, day)
    if close is None or doubt_about(close):
        raise Refusal(
            f"{terms.key} pays {terms.cash_fraction} shares a contract in cash, and there is no "
            f"{'confirmed ' if close else ''}closing price for {day}. Give the reference price."
        )
    return close.price


def _book(
    op: Operation, day: date, terms: SeriesVersion, account: Account, side: str, quantity: int, price: Decimal | None
) -> Exercise:
    assert terms.strike is not None, "options have a strike"
    contract, is_holder = terms.contract, side == Exercise.Side.EXERCISE
    calendar = calendar_for(contract.product.underlying)
    op.append([_reduced_position(day, terms, account, "long" if is_holder else "short", quantity)])

    # The holder of a call receives shares, and so does the writer of a put.
    signed = quantity if is_holder else -quantity
    receiving = signed if contract.call_put == "C" else -signed
    shares = receiving * terms.deliverable_shares
    gain = Fraction(price - terms.strike) if price else 0
    booked = op.append_one(
        Exercise(
            account=account,
            contract=contract,
            business_date=day,
            side=side,
            quantity=quantity,
            reference_price=price,
            shares=shares,
            strike_amount=CASH.round(-shares * Fraction(terms.strike)),
            fraction_amount=CASH.round(receiving * Fraction(terms.cash_fraction) * gain),
            delivery_date=calendar.after(day, DELIVERY_DAYS),
        )
    )
    common = {
        "account": account,
        "contract": contract,
        "business_date": day,
        "currency": contract.product.currency,
        "quantity": signed,
        "base_price": terms.strike,
    }
    strike = CashEntry(
        kind=CashEntry.Kind.STRIKE,
        amount=booked.strike_amount,
        value_date=booked.delivery_date,
        size=Decimal(terms.deliverable_shares),
        **common,
    )
    fraction = CashEntry(
        kind=CashEntry.Kind.FRACTION,
        amount=booked.fraction_amount,
        value_date=calendar.after(day, CASH_DAYS),
        size=terms.cash_fraction,
        price=price,
        **common,
    )
    op.append([entry for entry in (strike, fraction) if entry.size])
    op.record("booked", booked, after=snapshot(booked))
    return booked


def _reduced_position(day: date, terms: SeriesVersion, account: Account, leg: str, quantity: int) -> Position:
    position = Position.objects.as_of(day).filter(account=account, contract=terms.contract_id).first()
    held = {"long": position.long, "short": position.short} if position else {"long": 0, "short": 0}
    if quantity > held[leg]:
        verb = "exercise" if leg == "long" else "be assigned"
        raise Refusal(f"{account} is {leg} {held[leg]} of {terms.key} and cannot {verb} {quantity}.")
    held[leg] -= quantity
    return Position(
        account=account, contract_id=terms.contract_id, business_date=day, source=Position.Source.EXERCISE, **held
    )
