"""The table of days on which the exchange, a home market or a currency is closed, or is open after all."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from typing import NamedTuple

from backoffice.actors import Actor
from backoffice.audit.trail import operation
from backoffice.errors import Problems, Refusal
from backoffice.message import Message
from backoffice.tables import Row, Rows, Table
from backoffice.tables.load_summary import LoadSummary
from backoffice.values import parse_date, quoted
from series.closed_days import after_calendar_change, enter_day
from series.files.kind import Load, Record, RowByRow
from series.markets import main_code
from series.models import ClosedDay

IS_OPEN = {"closed": False, "geschlossen": False, "open": True, "offen": True, "geöffnet": True}
EVERY_MARKET = ("ALL", "ALLE", "XEUR")


class DayEntry(NamedTuple):
    day: date
    market: str  # or a currency. Empty for the whole exchange
    is_open: bool = False
    reason: str = ""
    place: str = ""


class HolidaysFile(RowByRow[DayEntry]):
    columns = ("date", "market", "status", "reason")
    # Without a market, one country's holidays would close the whole exchange.
    required = ("date", "market")
    share_column = "market"
    examples = (
        {"date": "2015-06-04", "market": "XWBO", "status": "closed", "reason": "Corpus Christi"},
        {"date": "2015-05-25", "market": "XETR", "status": "open", "reason": "Made up"},
    )

    @property
    def is_daily(self) -> bool:
        return False

    def shares_named(self, names: Iterable[str], day: date) -> Mapping[str, int]:
        return dict.fromkeys(names, 0)  # the rows belong to no share, and all go together

    def rows_of(self, table: Table, load: Load, tally: LoadSummary) -> Iterable[Rows]:
        rows = super().rows_of(table, Load(), tally)
        if table.is_dated_by_title:
            raise Refusal("{name} has no column with the date of each row.", name=table.name)
        return rows

    def entry(self, row: Row) -> DayEntry:
        market = row.or_default("market", str.upper, "")
        return DayEntry(
            row.required("date", parse_date),
            "" if market in EVERY_MARKET else market,
            row.or_default("status", _parse_status, False),
            row.or_default("reason", str, ""),
            row.place,
        )

    def apply(self, actor: Actor, day: date, entries: Sequence[DayEntry], load: Load) -> LoadSummary:
        """Rows that the table lacks stay, since it may cover other markets or years."""
        summary, problems, stated = LoadSummary(), Problems(), dict[tuple[date, str], bool]()
        with operation(actor, load.source) as op:
            known = {(each.date, main_code(each.market)): each.is_open for each in ClosedDay.objects.all()}
            # The exchange's own rows first, since a market can be open only if the exchange is.
            for entry in sorted(entries, key=lambda each: bool(each.market)):
                with problems.at(entry.place):
                    slot = entry.day, main_code(entry.market)
                    if stated.setdefault(slot, entry.is_open) != entry.is_open:
                        raise Refusal("The file has {day} both as open and as closed.", day=entry.day)
                    if known.get(slot) == entry.is_open:
                        summary.unchanged += 1
                        continue
                    reason = entry.reason or load.source[:200]
                    is_new = enter_day(op, entry.day, entry.market, is_open=entry.is_open, reason=reason)
                    known[slot] = entry.is_open
                    summary += LoadSummary(added=int(is_new), changed=int(not is_new), changes=[_change(entry)])
            problems.refuse_if_any()
            if summary.added or summary.changed:
                summary.warnings += after_calendar_change()
        return summary

    def export(self, day: date) -> Iterable[Record]:
        for each in ClosedDay.objects.order_by("date", "market"):
            status = "open" if each.is_open else "closed"
            yield {"date": each.date, "market": each.market, "status": status, "reason": each.reason}


def _parse_status(text: str) -> bool:
    if text.lower() not in IS_OPEN:
        raise Refusal("{text} is neither open nor closed.", text=quoted(text))
    return IS_OPEN[text.lower()]


def _change(entry: DayEntry) -> str:
    about = {"market": entry.market or Message("the whole exchange"), "day": entry.day}
    return Message("Open on {day}: {market}" if entry.is_open else "Closed on {day}: {market}", **about)
