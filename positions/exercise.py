"""Booking an exercise and its assignment."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal

from backoffice.actors import Actor
from backoffice.audit.trail import Operation, operation, snapshot
from backoffice.errors import Refusal, some_of
from backoffice.message import Message
from positions.exercise_checks import check_may_be_exercised, payout_doubts, reference_price_doubts
from positions.exercise_references import is_booked
from positions.holdings import prepare_to_change
from positions.models import Account, CashEntry, Delivery, Exercise, Position, PositionStatement
from positions.settlement import Deliverable, Prices, Settlement
from positions.timeline import STATED, PositionTimeline
from series.days import business_date, calendar_for, delivery_date
from series.lookup import SeriesIndex, SeriesRef
from series.models import Contract, Doubt, Underlying
from series.models.products import EXERCISE_TERMS


@dataclass(frozen=True)
class ExerciseEntry:
    day: date
    contract: Contract
    quantity: int
    holder: Account | None = None
    writer: Account | None = None
    prices: Prices = field(default_factory=dict)  # for what is paid in cash
    is_in_positions: bool = False  # the day's positions were loaded net of it
    reference: str = ""  # the sender's

    @property
    def sides(self) -> dict[str, Account]:
        named = {Exercise.Side.EXERCISE.value: self.holder, Exercise.Side.ASSIGNMENT.value: self.writer}
        return {side: account for side, account in named.items() if account}

    def check(self) -> None:
        if not self.contract.product.is_option:
            raise Refusal("{contract} is a future and cannot be exercised.", contract=self.contract)
        if self.quantity < 1:
            raise Refusal("The quantity must be at least 1.")
        if not self.sides:
            raise Refusal("Name the account that exercises, the one that is assigned, or both.")


class DoubtfulExercise(Refusal):
    """It can be booked, but only with a second person's approval."""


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
    is_in_positions: bool = False,
) -> list[Exercise]:
    """Book the holder's exercise, the writer's assignment, or both.

    The clearing house draws who is assigned, so the writer is an input. What is paid in cash is valued at
    the `reference_price` of the product's share or the `basket_prices`, or else at that day's fixed price or close.
    """
    prices = reference_prices(contract, day, reference_price, basket_prices)
    return enter_exercise(actor, ExerciseEntry(day, contract, quantity, holder, writer, prices, is_in_positions))


def reference_prices(contract: Contract, day: date, own: Decimal | None, others: Prices | None) -> Prices:
    return {**(others or {}), **({} if own is None else {contract.product.on(day).underlying: own})}


def enter_exercise(actor: Actor, entry: ExerciseEntry) -> list[Exercise]:
    actor.require("positions.add_exercise", "book exercises")
    with operation(actor) as op:
        index = SeriesIndex([entry.contract.product.on(entry.day).code], entry.day)
        booked, doubts = book_with_doubts(op, entry, index)  # first, since an error matters more than a doubt
        if doubts:
            raise DoubtfulExercise(*doubts)
    return booked


def book_with_doubts(op: Operation, entry: ExerciseEntry, index: SeriesIndex) -> tuple[list[Exercise], list[str]]:
    """Check it and book it. If there are doubts, the caller must not commit without a second person."""
    entry.check()
    terms = index.find(SeriesRef.to(entry.contract, entry.day))
    booked_late: dict[str, object] = {"contract": entry.contract.pk, "quantity": entry.quantity}
    if entry.reference:
        booked_late["reference"] = entry.reference
    prepare_to_change(index.share_day, [terms.contract.product.underlying_id], "exercise", **booked_late)
    return book_exercise(op, entry)


def with_answer(entry: ExerciseEntry, is_net: bool | None) -> ExerciseEntry:
    """Take the answer to whether the day's positions include it. It is needed once they are loaded."""
    share_id, day = entry.contract.product.on(entry.day).underlying_id, entry.day
    rows = Position.objects.filter(contract=entry.contract, account__in=entry.sides.values(), business_date=day)
    by_file = PositionStatement.objects.filter(underlying=share_id, business_date=day).standing().from_files()
    are_stated = by_file.exists() or rows.filter(source__in=STATED).exists()
    if is_net is None and are_stated:
        raise Refusal("The positions for {day} are loaded already. Say whether they include this exercise.", day=day)
    if is_net and not are_stated:
        raise Refusal("The positions for {day} have not been loaded, so they cannot be net of it.", day=day)
    return replace(entry, is_in_positions=bool(is_net))


def twins_of(entry: ExerciseEntry) -> list[str]:
    """Questions about the same exercise on the same day. Only a reference on each shows that they are two."""
    same = {"business_date": entry.day, "quantity": entry.quantity, "amends": None, "amendments": None}
    alike = entry.contract.exercises.filter(**same, **({"reference": ""} if entry.reference else {}))
    twins = (alike.filter(account=account, side=side).first() for side, account in entry.sides.items())
    return [
        Message("The {exercise} is already booked on this day. Is this a further one?", exercise=twin)
        for twin in filter(None, twins)
    ]


def _doubts(entry: ExerciseEntry, deliverable: Deliverable) -> Iterator[str]:
    """Why a second person must approve it, if one must."""
    day = entry.day
    yield from reference_price_doubts(deliverable, entry.prices)
    doubted = Doubt.objects.open().filter(figure=Doubt.Figure.POSITION, contract=entry.contract)
    yield from (each.sentence for each in doubted.filter(account_id__in=[each.pk for each in entry.sides.values()]))
    if entry.is_in_positions:
        for side, account in entry.sides.items():
            yield from excess_doubts(account, entry.contract, day, side, entry.quantity)


def excess_doubts(account: Account, contract: Contract, day: date, side: str, more: int) -> Iterator[str]:
    """Where the day's position is net already, the previous day's must limit all of that day's exercises."""
    before = PositionTimeline(account, contract).on(calendar_for().before(day))
    held = before.long if side == Exercise.Side.EXERCISE else before.short
    booked = contract.exercises.filter(account=account, business_date=day, side=side)
    quantity = more + sum(booked.values_list("quantity", flat=True))
    if quantity > held:
        about = {"account": account, "held": held, "quantity": quantity}
        yield Message("{account} held only {held} on the day before, not {quantity}.", **about)


def book_exercise(op: Operation, entry: ExerciseEntry, cause: str = "") -> tuple[list[Exercise], list[str]]:
    """Write both sides, for any day. Returns them, and why a second person must approve them, if one must.

    The caller holds the share's lock, and looks after what rests on that day.
    """
    entry.contract.product.refresh_from_db(fields=EXERCISE_TERMS)  # they may have changed while it waited for the lock
    day, contract, terms = entry.day, entry.contract, entry.contract.terms_on(entry.day)
    calendar_for(contract.product.on(day).underlying).check_open(day)
    deliverable, booked = Deliverable(terms, day), []
    if strangers := entry.prices.keys() - deliverable.units.keys():
        raise Refusal("{key} delivers no shares of {shares}.", key=terms.key, shares=some_of(list(strangers)))
    if is_booked(entry):
        raise Refusal("The reference {reference} is booked already.", reference=entry.reference)
    check_may_be_exercised(deliverable)
    doubts = list(_doubts(entry, deliverable))
    for side, account in entry.sides.items():
        due = deliverable.settlement(side, entry.quantity, entry.prices)
        row = Exercise(account=account, contract=contract, business_date=day, side=side, cause=cause)
        row.reference, row.settlement = entry.reference, deliverable.method
        if not entry.is_in_positions:
            take_from_position(op, row, entry.quantity)
        booked.append(write_settlement(op, row, due))
    return booked, [*doubts, *payout_doubts(booked[0])]


def take_from_position(op: Operation, side: Exercise, quantity: int) -> None:
    """Reduce the position by what is exercised or assigned. A negative quantity gives contracts back."""
    day, is_holder = side.business_date, side.side == Exercise.Side.EXERCISE
    timeline = PositionTimeline(side.account, side.contract)
    before = timeline.on(day)._replace(source=Position.Source.EXERCISE)
    held = before.long if is_holder else before.short
    if quantity > held:
        raise Refusal(
            "{account} is long {held} of {key} and cannot exercise {quantity}."
            if is_holder
            else "{account} is short {held} of {key} and cannot be assigned {quantity}.",
            account=side.account,
            held=held,
            key=side.contract.terms_on(day).key,
            quantity=quantity,
        )
    timeline.set(day, before._replace(long=held - quantity) if is_holder else before._replace(short=held - quantity))
    timeline.write(op)


def write_settlement(op: Operation, row: Exercise, due: Settlement) -> Exercise:
    """Append the row with its deliveries and its cash. What is booked afterwards moves from today on."""
    day, contract = row.business_date, row.contract
    calendar = calendar_for(contract.product.on(day).underlying)
    trade_date = max(day, business_date()) if row.cause else day
    row.quantity, row.strike_amount, row.fraction_amount = due.quantity, due.strike_amount, due.fraction_amount
    row.cash_amount, paid_on = due.cash_amount, calendar.value_date(contract.product.currency, trade_date)
    row.delivery_date = paid_on if row.is_in_cash else delivery_date(calendar, contract.product.currency, trade_date)
    op.append([row])
    deliveries = [
        Delivery(exercise=row, underlying=share, shares=shares, reference_price=due.prices.get(share))
        for share, shares in due.shares.items()
    ]
    op.append(deliveries)
    common = {
        **{name: getattr(row, name) for name in ("account", "contract", "business_date", "cause")},
        "currency": contract.product.currency,
        "quantity": due.quantity if row.side == Exercise.Side.EXERCISE else -due.quantity,
        "base_price": contract.terms_on(day).strike,
    }
    legs = [
        (CashEntry.Kind.STRIKE, due.strike_amount, row.delivery_date),
        (CashEntry.Kind.FRACTION, due.fraction_amount, paid_on),
        (CashEntry.Kind.CASH_SETTLEMENT, due.cash_amount, paid_on),
    ]
    op.append([CashEntry(kind=kind, amount=amount, value_date=when, **common) for kind, amount, when in legs if amount])
    prices = {share.isin: price for share, price in due.prices.items()}
    op.record("booked", row, after={**snapshot(row), "delivered": row.delivered, "reference_prices": prices})
    return row
