"""The effect of a step on each account, as the table that forms and pages show."""

from collections.abc import Sequence

from backoffice.message import Message, joined
from backoffice.screens.review import Table
from positions.effects import EffectRow
from series.days import business_date

MOST_ACCOUNTS = 200
COLUMNS = Message("Account"), Message("Cash"), Message("Shares"), Message("Positions")


def effect_table(rows: Sequence[EffectRow] | None, is_booked: bool = False) -> Table | None:
    if rows is None:
        return None
    notes = [
        Message("An account receives what is positive." if rows else "No account's cash, shares or positions change.")
    ]
    if len(rows) > MOST_ACCOUNTS:
        notes.append(
            Message("Only the first {shown} of {count} accounts are shown.", shown=MOST_ACCOUNTS, count=len(rows))
        )
    if rows and not is_booked:
        notes.append(Message("The business date is {day}.", day=business_date()))
    return Table(Message("Effect on each account"), COLUMNS, rows[:MOST_ACCOUNTS], joined(notes, " "))
