"""Changing how options can be exercised: a product's style and settlement, and the exercise stop on a share."""

from abc import abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal

from django.db.models import Q

from backoffice.audit.records import change_record
from backoffice.audit.trail import Operation
from backoffice.errors import Refusal, some_of
from backoffice.message import ApprovalWarning, Message
from backoffice.values import PRICE, check_year, show
from corpactions.adjustment.rewind import Mandate
from corpactions.changes.base import Change, ShareDayChange
from corpactions.models import CorporateAction
from positions.amendments import amend, deliverable_of
from positions.exercise_checks import is_early
from positions.models import Exercise, ExerciseStop
from positions.settlement import Settlement
from positions.stops import standing_stops, stops_on
from series.closing_prices import typed_close_doubt
from series.days import business_date
from series.keys import parse_exercise_style, parse_settlement
from series.models import Product, Underlying
from series.models.products import exercise_terms_in_words

NEAR = timedelta(days=7)


@dataclass(frozen=True)
class ExerciseTermsChange(Change):
    """It counts for the exercises that are booked after its approval. Earlier ones keep their way of settlement."""

    kind = "exercise_terms"

    product: Product
    exercise_style: str
    settlement: str

    @property
    def share(self) -> Underlying:
        return self.product.underlying

    @property
    def since(self) -> date:
        return business_date()

    def describe(self) -> str:
        old = exercise_terms_in_words(self.product.exercise_style, self.product.settlement)
        new = exercise_terms_in_words(parse_exercise_style(self.exercise_style), parse_settlement(self.settlement))
        return Message("{product} becomes {new}, in place of {old}.", product=self.product, new=new, old=old)

    def write(self, op: Operation, mandate: Mandate) -> list[str]:
        product = self.product
        new = {"exercise_style": parse_exercise_style(self.exercise_style)}
        new["settlement"] = parse_settlement(self.settlement)
        if not product.is_option:
            raise Refusal("{contract} is a future and cannot be exercised.", contract=product)
        if product.exercise_terms == new:
            raise Refusal("The book already has these terms.")
        change_record(op, product, "changed", **new)
        if not Exercise.objects.filter(contract__product=product).exists():
            return []
        return [
            ApprovalWarning(
                "exercises_stay",
                "The exercises that are booked in {product} stay as they were settled. "
                "If one was wrong, cancel it and book it again.",
                product=product,
            )
        ]


@dataclass(frozen=True)
class StopChange(ShareDayChange):
    """It holds from its day until the next one. Exercises that are booked for those days take a price that it fixes."""

    @property
    def since(self) -> date:
        return min(self.day, business_date())

    def products(self) -> list[Product]:
        delivering = Product.objects.filter(Q(underlying=self.share) | Q(baskets__parts__underlying=self.share))
        return list({*delivering, *(side.contract.product for side in self._exercises(date.max))})

    def actions(self) -> list[CorporateAction]:
        return []

    @abstractmethod
    def row(self) -> ExerciseStop:
        """What holds from its day on. Not saved yet."""

    def describe(self) -> str:
        return self.row().in_words

    def in_force(self) -> ExerciseStop | None:
        return stops_on([self.share], self.day).get(self.share)

    def write(self, op: Operation, mandate: Mandate) -> list[str]:
        check_year(self.day)
        old, new = self.in_force(), self.row()
        if old and (old.is_stopped, old.reference_price) == (new.is_stopped, new.reference_price):
            raise Refusal("The book has this already. {stop}", stop=old.in_words)
        new.cause = mandate.cause
        after = {"effective_date": self.day, "reference_price": new.reference_price}
        op.append([new])
        op.record("stopped exercises on" if new.is_stopped else "lifted the exercise stop on", self.share, after=after)
        following = next((each for each in standing_stops(self.share) if each.effective_date > self.day), None)
        sides = self._exercises(following.effective_date if following else date.max)
        old_price = old.reference_price if old else None
        if new.reference_price and new.reference_price != old_price:
            for side in sides:
                if deliverable_of(side).pays_cash_for(self.share):
                    amend(op, side, mandate.cause, prices={self.share: new.reference_price})
        return [*self._about_days(following), *self._about_exercises(sides, new, old_price)]

    def _exercises(self, before: date) -> list[Exercise]:
        """Those that stand, from its day on, in contracts that deliver the share."""
        days = {"business_date__gte": self.day, "business_date__lt": before}
        rows = Exercise.objects.filter(deliveries__underlying=self.share, **days).order_by("pk")
        sides = dict.fromkeys(row.amends or row for row in rows)
        return [side for side in sides if Settlement.so_far(side).quantity]

    def _about_days(self, following: ExerciseStop | None) -> Iterator[str]:
        if abs(self.day - business_date()) > NEAR:
            yield ApprovalWarning("far_stop", "{day} is far from the business date. Is it right?", day=self.day)
        if following:
            yield ApprovalWarning("later_stop", "A later entry stays in force. {stop}", stop=following.in_words)

    def _about_exercises(self, sides: list[Exercise], new: ExerciseStop, old_price: Decimal | None) -> Iterator[str]:
        if new.is_stopped and (early := [side for side in sides if is_early(side.contract, side.business_date)]):
            yield ApprovalWarning(
                "booked_during_stop",
                "These fall within the stop and stay booked. Cancel any that the exchange has rejected: {exercises}.",
                exercises=some_of(early),
            )
        valued = [side for side in sides if Settlement.so_far(side).prices.get(self.share) == old_price]
        if old_price and not new.reference_price and valued:
            yield ApprovalWarning(
                "keeps_fixed_price",
                "These keep the reference price {price} until you correct them: {exercises}.",
                price=show(old_price, 2),
                exercises=some_of(valued),
            )


@dataclass(frozen=True)
class StopEntry(StopChange):
    """Entering it again for the same day replaces its price."""

    kind = "stop"

    reference_price: Decimal | None = None

    def row(self) -> ExerciseStop:
        values = {"underlying": self.share, "effective_date": self.day, "reference_price": self.reference_price}
        return ExerciseStop(is_stopped=True, **values)

    def write(self, op: Operation, mandate: Mandate) -> list[str]:
        price = self.reference_price
        if price is None:
            return super().write(op, mandate)
        PRICE.check(price, "reference price")
        warnings = super().write(op, mandate)
        if why := typed_close_doubt(self.share, self.day, price):
            about = {"price": show(price, 2), "why": why}
            warnings.append(ApprovalWarning("fixed_price", "Check the fixed price {price}, because {why}.", **about))
        return warnings


@dataclass(frozen=True)
class StopLifting(StopChange):
    """With `keeps_price`, exercises resume while the share is still suspended. Lifting it again ends the price too."""

    kind = "stop_lifting"

    keeps_price: bool = False

    def row(self) -> ExerciseStop:
        old = self.in_force()
        price = old.reference_price if old and self.keeps_price else None
        values = {"underlying": self.share, "effective_date": self.day, "reference_price": price}
        return ExerciseStop(is_stopped=False, **values)

    def write(self, op: Operation, mandate: Mandate) -> list[str]:
        old = self.in_force()
        if old is None:
            raise Refusal("{share} has no exercise stop on {day}.", share=self.share, day=self.day)
        if self.keeps_price and old.reference_price is None:
            raise Refusal("The stop on {share} has no fixed reference price to keep.", share=self.share)
        return super().write(op, mandate)
