"""The table that goes with a client's document. Programs read it, so it is in English."""

from dataclasses import asdict

from backoffice.tables import format_table
from corpactions.clients.news import News, Part
from corpactions.outputs import position_changes

CASH = ("contract", "cash", "currency", "cash_kind", "value_date", "entry", "offsets")
POSITION = tuple(name for name in position_changes.COLUMNS if name not in CASH)
COLUMNS = ("record", "action", "indicative", *POSITION, *CASH)


def table_of(news: News, part: Part) -> str:
    """A row for each position, and then one for each payment. Cash is only on the latter, so the column adds up."""
    common = {"action": news.action.reference, "indicative": news.is_indicative}
    positions = [{"record": "position", **{name: getattr(each, name) for name in POSITION}} for each in part.changes]
    payments = [{"record": "cash", **asdict(each)} for each in part.payments]
    return format_table(COLUMNS, (common | row for row in positions + payments))
