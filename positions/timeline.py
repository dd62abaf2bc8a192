"""One account's position in one contract, day by day, and changing a day that later days rest on.

A row takes the place of all earlier rows from its date on. So a change to a past day is written together with
fresh copies of the days that follow it.
"""

from collections.abc import Iterable
from datetime import date, timedelta
from typing import NamedTuple

from backoffice.audit.trail import Operation
from backoffice.errors import Refusal
from positions.models import Account, Position, PositionStatement
from series.days import business_date
from series.models import Contract, ShareProgress

Source = Position.Source
# A person or a file gave these figures, or a takeover ended them. The others were worked out from the day before.
STATED = (Source.LOADED, Source.TYPED, Source.TAKEOVER)


class Step(NamedTuple):
    long: int = 0
    short: int = 0
    source: str = Source.TYPED


def steps_of(rows: Iterable[tuple[date, int, int, str]]) -> dict[date, Step]:
    """By rising date, the rows that still count. They are given in the order of recording."""
    steps: dict[date, Step] = {}
    for day, *step in rows:
        while steps and next(reversed(steps)) >= day:
            steps.popitem()
        steps[day] = Step._make(step)
    return steps


def _typed_steps(rows: Iterable[tuple[date, int, int, str]]) -> dict[date, Step]:
    """By day, the typed figures that stand, even if that day's exercises have been deducted from them since."""
    typed: dict[date, Step] = {}
    for day, long, short, source in rows:
        last = day if source == Source.EXERCISE else day - timedelta(1)
        typed = {each: step for each, step in typed.items() if each <= last}
        if source == Source.TYPED:
            typed[day] = Step(long, short, source)
    return typed


def step_on(steps: dict[date, Step], day: date) -> Step:
    return steps[begun] if (begun := max((each for each in steps if each <= day), default=None)) else Step()


class PositionTimeline:
    """It leaves out the close-out at expiry, and `write` repeats that where it is needed."""

    def __init__(self, account: Account, contract: Contract) -> None:
        self.account, self.contract = account, contract
        rows = Position.objects.filter(account=account, contract=contract).exclude(source=Source.EXPIRY).order_by("pk")
        history = list(rows.values_list("business_date", "long", "short", "source"))
        self._stored, self.typed = steps_of(history), _typed_steps(history)
        self.steps = dict(self._stored)

    def on(self, day: date) -> Step:
        return step_on(self.steps, day)

    def set(self, day: date, step: Step) -> None:
        """The difference carries on until the position is next stated. Exercises in between still count."""
        old, until = self.on(day), self.next_stated(day)
        if until <= self.contract.expiry_date:
            self.steps.setdefault(until, self.on(until)._replace(source=Source.LOADED))
        for later, then in list(self.steps.items()):
            if day < later < until:
                moved = Step(then.long + step.long - old.long, then.short + step.short - old.short, then.source)
                if min(moved.long, moved.short) < 0:
                    about = {"account": self.account, "key": self.contract.terms_on(later), "day": later}
                    raise Refusal(
                        "{account} would have too few of {key} for its exercise or assignment on {day}. "
                        "Correct that first.",
                        **about,
                    )
                self.steps[later] = moved
        self.steps[day] = step

    def write(self, op: Operation) -> None:
        """Append what differs from the book. The caller records the step."""
        days = sorted(day for day in {*self.steps, *self._stored} if self.steps.get(day) != self._stored.get(day))
        if not days:
            return
        first, steps = days[0], dict(self.steps)
        if first not in steps:  # only a row with an earlier date can take a row away
            first = max((day for day in steps if day < first), default=min(first, self.contract.listed_date))
            steps.setdefault(first, Step())
        rows: list[tuple[date, int, int, str]] = []
        for day in sorted(day for day in steps if day >= first):
            if day > first and day in self.typed and steps[day].source == Source.EXERCISE:
                rows.append((day, *self.typed[day]))
            rows.append((day, *steps[day]))
        if any(self.on(self.contract.expiry_date)[:2]) and self._is_closed_out():
            rows.append((self.contract.expiry_date, 0, 0, Source.EXPIRY))
        slot = {"account_id": self.account.pk, "contract_id": self.contract.pk}
        op.append_values(Position, ("business_date", "long", "short", "source"), rows, **slot)

    def next_stated(self, day: date) -> date:
        """A file states all of its accounts' positions, also those that it leaves as they were."""
        product = self.contract.product
        shares = {product.underlying_id, product.on(day).underlying_id}
        later = PositionStatement.objects.standing().from_files().filter(underlying__in=shares, business_date__gt=day)
        by_file = [each.business_date for each in later if each.is_complete or self.account.code in each.accounts]
        by_row = [each for each, step in self.steps.items() if each > day and step.source in STATED]
        return min([*by_file, *by_row, *(each for each in self.typed if each > day)], default=date.max)

    def _is_closed_out(self) -> bool:
        expiry = self.contract.expiry_date
        if expiry >= business_date():
            return False
        progress = ShareProgress.objects.get(underlying=self.contract.product.underlying_id)
        return expiry <= max(progress.closed_date or date.min, progress.margined_date or date.min)
