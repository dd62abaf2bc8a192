"""The exchange's rulebooks, chosen by ex-date, and the editions of our own rules."""

from dataclasses import dataclass
from datetime import date

from backoffice.message import Message
from backoffice.rounding import CONTRACT_SIZE, WHOLE_SHARES, Rounding

# A rulebook is the exchange's, and an edition is ours: it goes up when a release calculates an action differently.
# The first treated tracking futures and total return futures like stock futures.
FIRST_EDITION, EDITION = 1, 2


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
