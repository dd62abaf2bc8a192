"""A regular dividend as a table states it, and the action that it is about."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, timedelta

from corpactions.actions.dividends import REGULAR, UNDER_A_MONTH, is_same_dividend
from corpactions.models import CorporateAction
from corpactions.rules.kinds.payouts import RegularDividend

AMOUNT = (REGULAR, "cash_currency", "fx_rate")


@dataclass(frozen=True)
class StatedDividend:
    ex_date: date
    terms: RegularDividend
    place: str


def is_changeable(action: CorporateAction) -> bool:
    """Whether a table may change it."""
    return action.kind == REGULAR and action.is_open and not action.corrects_id


def moved_actions(
    rows: Sequence[StatedDividend], actions: Sequence[CorporateAction], reach: timedelta
) -> Iterator[tuple[date, CorporateAction]]:
    """By its new ex-date, the action that each row is about. The nearest are paired first."""
    pairs = [(abs(row.ex_date - action.dates.ex), row.ex_date, action) for row in rows for action in actions]
    taken = set[object]()
    for distance, day, action in sorted(pairs, key=lambda pair: pair[:2]):
        if distance <= (reach if is_changeable(action) else UNDER_A_MONTH) and taken.isdisjoint([day, action]):
            taken |= {day, action}
            yield day, action


def with_amount(action: CorporateAction, row: StatedDividend) -> dict[str, str]:
    """An exchange rate that a person has entered stays, unless the table has one or changes the currency."""
    old, new = action.terms, row.terms.values
    if is_same_dividend(action.parsed_terms(), row.terms) and new.get("fx_rate") in (None, old.get("fx_rate")):
        return dict(old)
    replaced = AMOUNT[:1] if old.get("cash_currency") == new.get("cash_currency") else AMOUNT
    return {name: value for name, value in old.items() if name not in replaced} | dict(new)
