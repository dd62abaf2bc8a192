"""The sender's reference of an exercise: whether it is in the book, and with which values."""

from datetime import date
from typing import TYPE_CHECKING

from backoffice.errors import Refusal
from backoffice.message import Message, joined
from backoffice.values import show
from backoffice.ways_out import to_form
from positions.models import Account, Exercise
from positions.settlement import Prices, Settlement
from series.models import Contract

if TYPE_CHECKING:
    from positions.exercise import ExerciseEntry


def is_booked(entry: "ExerciseEntry") -> bool:
    """Whether a side of it is booked under its reference. A reference that stands for something else is refused.

    An exercise and its assignment may share one.
    """
    known = {each.side: each for each in Exercise.objects.filter(reference=entry.reference)} if entry.reference else {}
    for side, account in entry.sides.items():
        booked = known.get(side) or next(iter(known.values()), None)
        if booked and not _agrees(booked, entry, side, account):
            now = Settlement.so_far(booked)
            old = booked.side, booked.account, booked.contract, booked.business_date, booked.quantity, now.prices
            raise Refusal(
                "The reference {reference} is booked as: {old}. Here it is: {new}.",
                reference=entry.reference,
                old=_in_words(*old),
                new=_in_words(side, account, entry.contract, entry.day, entry.quantity, entry.prices),
                way_out=to_form("positions_exercise_change", "positions.view_exercise", booked.pk),
            )
    return not known.keys().isdisjoint(entry.sides)


def _agrees(booked: Exercise, entry: "ExerciseEntry", side: str, account: Account) -> bool:
    """After a correction, both the first file and a corrected one agree with the book."""
    now = Settlement.so_far(booked)
    first = {each.underlying: each.reference_price for each in booked.deliveries.all()}
    if (booked.business_date, booked.contract_id) != (entry.day, entry.contract.pk):
        return False
    if entry.quantity not in (booked.quantity, now.quantity):
        return False
    if booked.side != side:  # the other half of the pair, unless the file has merely changed the side
        return booked.account_id != account.pk
    are_prices_same = all(price in (first.get(each), now.prices.get(each)) for each, price in entry.prices.items())
    return booked.account_id == account.pk and are_prices_same


def _in_words(side: str, account: Account, contract: Contract, day: date, quantity: int, prices: Prices) -> str:
    about = {"side": Message(side), "count": quantity, "key": contract.terms_on(day), "account": account}
    valued = (Message("{share} at {price}", share=share, price=show(price, 2)) for share, price in prices.items())
    return joined([Message("{side} of {count} × {key} for {account}", **about), day, *valued])
