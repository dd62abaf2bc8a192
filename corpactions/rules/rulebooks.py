"""The editions of the rules, chosen by ex-date."""

from dataclasses import dataclass
from datetime import date

from backoffice.message import Message
from backoffice.rounding import CONTRACT_SIZE, WHOLE_SHARES, Rounding


@dataclass(frozen=True)
class Rulebook:
    name: str
    description: str
    first_ex_date: date
    option_size: Rounding
    equalises: bool


FRACTIONAL = Rulebook(
    "fractional", Message("Option sizes keep four decimals."), date.min, CONTRACT_SIZE, equalises=False
)
WHOLE_SHARE = Rulebook(  # Eurex circular 101/25
    "whole_share",
    Message("Option sizes are rounded to whole shares, and the difference is paid."),
    date(2025, 11, 14),
    WHOLE_SHARES,
    equalises=True,
)
RULEBOOKS = {rulebook.name: rulebook for rulebook in (FRACTIONAL, WHOLE_SHARE)}


def rulebook_for(ex_date: date) -> Rulebook:
    return [rulebook for rulebook in RULEBOOKS.values() if rulebook.first_ex_date <= ex_date][-1]
