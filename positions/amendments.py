"""Putting an exercise right. An amendment is a further row with the difference, so sums over all rows stay true."""

from collections.abc import Iterable
from datetime import date
from decimal import Decimal

from django.contrib.auth.models import User
from django.db.models import Q

from backoffice.audit.trail import Operation
from backoffice.errors import Problems, Refusal
from backoffice.message import Message
from positions.exercise import take_from_position, write_settlement
from positions.models import Exercise, Position
from positions.settlement import Deliverable, Prices, Settlement
from positions.timeline import STATED
from series.closing_prices import close_on, replace_close
from series.models import ClosingPrice, Underlying
from series.ways_out import to_book_change, under_four_eyes


def both_sides(side: Exercise) -> list[Exercise]:
    """The exercise and the assignment that were booked together, given either or an amendment of either."""
    first = side.amends or side
    together = Exercise.objects.filter(operation=first.operation, contract=first.contract_id, amends=None)
    # An exercise and its assignment have consecutive places among the rows of their step.
    rows = list(together.order_by("pk"))
    place = rows.index(first)
    pair = rows[place : place + 2] if first.side == Exercise.Side.EXERCISE else rows[max(place - 1, 0) : place + 1]
    return pair if [each.side for each in pair] == Exercise.Side.values else [first]


def deliverable_of(side: Exercise) -> Deliverable:
    """Under the terms that its day has now, and settled in the way in which it was booked."""
    return Deliverable(side.contract.terms_on(side.business_date), side.business_date, side.settlement)


def amend(op: Operation, side: Exercise, cause: str, quantity: int | None = None, prices: Prices | None = None) -> bool:
    """Book what is due under the terms that its day has now, less what has been booked. Returns whether that is any.

    `quantity` and `prices` replace its own. A quantity of 0 cancels it.
    """
    day, booked = side.business_date, Settlement.so_far(side)
    quantity, due = booked.quantity if quantity is None else quantity, Settlement()
    if quantity:
        terms = side.contract.terms_on(day)
        if terms.fair_value is not None:
            raise Refusal(
                "{key} would have been closed out before the {exercise} on {day}. Cancel that first.",
                key=terms.key,
                exercise=side,
                day=day,
                way_out=to_book_change("exercise_correction", exercise=side.pk, quantity=0),
            )
        due = deliverable_of(side).settlement(side.side, quantity, {**booked.prices, **(prices or {})})
    difference = due.less(booked)
    if not difference.moves_anything:
        return False
    same = {name: getattr(side, name) for name in ("account", "contract", "business_date", "side", "settlement")}
    write_settlement(op, Exercise(amends=side, cause=cause, **same), difference)
    return True


def correct_exercise(op: Operation, side: Exercise, cause: str, quantity: int, prices: Prices) -> bool:
    """Like `amend`, and the position follows, unless it has been stated since."""
    more = quantity - Settlement.so_far(side).quantity
    if more and was_deducted(side):
        take_from_position(op, side, more)
    return amend(op, side, cause, quantity, prices)


def restate_exercises(op: Operation, shares: Iterable[Underlying], since: date, cause: str) -> None:
    """Bring the exercises on these shares into line with terms that have changed from that day on."""
    exercises = Exercise.objects.filter(contract__product__underlying__in=shares, business_date__gte=since, amends=None)
    problems = Problems()
    for side in exercises.select_related("account", "contract__product").order_by("pk"):
        with problems.at():
            amend(op, side, cause)
    problems.refuse_if_any()


def valued_at(close: ClosingPrice) -> list[Exercise]:
    """The exercises that pay cash for a share at this close, as part of a basket too."""
    rows = Exercise.objects.filter(business_date=close.business_date, deliveries__underlying=close.underlying)
    sides = dict.fromkeys(row.amends or row for row in rows.order_by("pk"))
    at_this_price = [side for side in sides if Settlement.so_far(side).prices.get(close.underlying) == close.price]
    return [side for side in at_this_price if _needs_close(deliverable_of(side), close.underlying)]


def _needs_close(deliverable: Deliverable, share: Underlying) -> bool:
    """A reference price may have been typed for a contract that needs none, or a stop may have fixed the same one."""
    return deliverable.pays_cash_for(share) and share not in deliverable.fixed_prices


def keep_used_close(close: ClosingPrice, price: Decimal, **kwargs: object) -> None:
    """One person cannot replace a close that cash has been paid on."""
    if sides := [side for side in valued_at(close) if Settlement.so_far(side).quantity]:
        about = {"exercise": sides[0], "close": close}
        if sides[0].is_in_cash:
            used = Message("The {exercise} is settled in cash at the {close}.", **about)
        else:
            used = Message("The {exercise} values a fraction at the {close}.", **about)
        typed = {"underlying": close.underlying_id, "day": close.business_date, "price": price}
        raise Refusal(under_four_eyes(used, "closing_price", **typed))


def correct_close(
    op: Operation, share: Underlying, day: date, price: Decimal, cause: str, maker: User, checker: User | None
) -> None:
    """Replace the day's close. The exercises that were valued at the old one follow."""
    if old := close_on(share, day):
        for side in valued_at(old):
            amend(op, side, cause, prices={share: price})
    replace_close(op, share, day, price, maker, checker)


def was_deducted(side: Exercise) -> bool:
    """Whether the day's position is one that was worked out with this exercise, and not one that was stated."""
    slot = {"account": side.account_id, "contract": side.contract_id, "business_date": side.business_date}
    rows = Position.objects.filter(**slot)
    last_stated = rows.filter(source__in=STATED).order_by("pk").values_list("pk", flat=True).last() or 0
    # A file that does not include the day's exercises deducts all of them at once, and so does a withdrawal.
    exercises = Exercise.objects.filter(**slot)
    all_at_once = Q(recorded_at__gt=side.recorded_at) & ~Q(operation__in=exercises.values("operation"))
    since = rows.filter(pk__gt=last_stated, source=Position.Source.EXERCISE)
    return since.filter(Q(operation=side.operation) | all_at_once).exists()
