"""Booking an exercise that one person may not book alone, and correcting or cancelling one."""

from dataclasses import dataclass, field
from datetime import date

from backoffice.audit.trail import Operation
from backoffice.errors import Refusal
from backoffice.message import ApprovalWarning, Message, capitalised, joined
from backoffice.values import show
from corpactions.adjustment.rewind import Mandate
from corpactions.changes.base import Change, ContractDayChange
from positions.amendments import both_sides, correct_exercise, deliverable_of, was_deducted
from positions.exercise import ExerciseEntry, book_exercise, excess_doubts
from positions.exercise_checks import check_may_be_exercised, payout_doubts, reference_price_doubts
from positions.models import Exercise
from positions.settlement import Prices, Settlement
from series.days import check_has_come
from series.keys import SettlementMethod
from series.lookup import SeriesIndex, SeriesRef
from series.models import Product, Underlying


def valuations(prices: Prices, method: str) -> list[str]:
    return [
        Message("It is settled in cash, with {share} at {price}.", share=share, price=show(price, 2))
        if method == SettlementMethod.CASH
        else Message("Fractions of {share} are valued at {price}.", share=share, price=show(price, 2))
        for share, price in prices.items()
    ]


def _with_prices(sentence: str, prices: Prices, method: str) -> str:
    return joined([sentence, *valuations(prices, method)], " ")


def _as_warnings(doubts: list[str]) -> list[str]:
    return [ApprovalWarning("doubtful_exercise", "{doubt}", doubt=each) for each in doubts]


@dataclass(frozen=True)
class ExerciseBooking(ExerciseEntry, ContractDayChange):
    """Its figures are doubtful, or its day is final."""

    kind = "exercise"

    def describe(self) -> str:
        about = {"count": self.quantity, "key": self.contract.terms_on(self.day)}
        sides = [
            Message("{side} of {count} × {key} for {account}", side=Message(side), account=account, **about)
            for side, account in self.sides.items()
        ]
        sentence = Message("Book on {day}: {sides}.", day=self.day, sides=joined(sides, "; "))
        return _with_prices(sentence, self.prices, self.contract.product.settlement)

    def write(self, op: Operation, mandate: Mandate) -> list[str]:
        self.check()
        check_has_come(self.day)
        SeriesIndex([self.contract.product.on(self.day).code], self.day).find(SeriesRef.to(self.contract, self.day))
        _, doubts = book_exercise(op, self, mandate.cause)
        return _as_warnings(doubts)


@dataclass(frozen=True)
class ExerciseCorrection(Change):
    """Both sides that were booked together get this quantity and these prices. A quantity of 0 cancels them."""

    kind = "exercise_correction"

    exercise: Exercise
    quantity: int
    prices: Prices = field(default_factory=dict)

    @property
    def share(self) -> Underlying:
        return self.exercise.contract.product.underlying

    @property
    def since(self) -> date:
        return self.exercise.business_date

    def products(self) -> list[Product]:
        return [self.exercise.contract.product]

    def describe(self) -> str:
        sides = both_sides(self.exercise)
        about = {"sides": capitalised(joined(sides, "; ")), "day": self.since}
        if not self.quantity:
            return Message("{sides} on {day}: cancelled.", **about)
        counts = {"new": self.quantity, "old": Settlement.so_far(sides[0]).quantity}
        sentence = Message("{sides} on {day}: the quantity is {new} in place of {old}.", **about, **counts)
        if counts["new"] == counts["old"]:
            sentence = Message("{sides} on {day}: the quantity stays.", **about)
        return _with_prices(sentence, self.prices, self.exercise.settlement)

    def write(self, op: Operation, mandate: Mandate) -> list[str]:
        sides = both_sides(self.exercise)
        deliverable, doubts = deliverable_of(sides[0]), list[str]()
        if self.quantity > Settlement.so_far(sides[0]).quantity:
            try:
                check_may_be_exercised(deliverable)
            except Refusal as refusal:  # the exchange took the exercise, so the approver decides on its quantity
                doubts += refusal.sentences
        for side in sides:
            if (more := self.quantity - Settlement.so_far(side).quantity) > 0 and not was_deducted(side):
                doubts += excess_doubts(side.account, side.contract, self.since, side.side, more)
        amended = [correct_exercise(op, side, mandate.cause, self.quantity, self.prices) for side in sides]
        if not any(amended):
            raise Refusal("This would change neither the shares nor the cash of the {exercise}.", exercise=sides[0])
        if self.prices:
            doubts += reference_price_doubts(deliverable, self.prices)
        return _as_warnings([*doubts, *payout_doubts(sides[0])])
