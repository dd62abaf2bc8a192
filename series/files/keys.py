"""The columns that name a series."""

from collections import Counter
from datetime import date

from backoffice.tables import Row
from backoffice.values import parse_count, parse_date, parse_decimal, parse_flag
from series.calendar import Calendar
from series.files.kind import Record
from series.keys import SeriesKey, parse_call_put, parse_product_code
from series.lookup import SeriesRef
from series.models import SeriesVersion

KEY_COLUMNS = ("product", "expiry", "call_put", "strike", "version", "lepo", "flexible", "contract", "twin")
EXAMPLE_CALL = {"product": "HOT", "expiry": "2015-06-19", "call_put": "C", "strike": "64.00", "version": 0}
EXAMPLE_FUTURE = {"product": "HOTF", "expiry": "2015-06-19"}
EXAMPLE_DAY = {"date": "2015-05-06"}


def read_ref(row: Row) -> SeriesRef:
    is_month = len(row.cells.get("expiry", "")) == len("2024-06")
    expiry = row.required("expiry", lambda text: parse_date(f"{text}-01" if is_month else text))
    return SeriesRef(
        row.required("product", parse_product_code),
        Calendar().standard_expiry(expiry) if is_month else expiry,
        row.or_default("call_put", parse_call_put, ""),
        row.optional("strike", parse_decimal),
        row.optional("version", parse_count),
        row.optional("lepo", parse_flag),
        row.optional("flexible", parse_flag),
        row.optional("contract", parse_count),
        row.optional("twin", parse_count),
        is_month,
    )


def live_series(day: date) -> list[SeriesVersion]:
    return list(SeriesVersion.objects.live_on(day).with_trading_state(day).in_listing_order())


def key_cells(series: list[SeriesVersion]) -> dict[int, Record]:
    """Key columns by contract. Where keys collide they are numbered, since ids would not suit another book."""
    keys = {terms.contract_id: terms.key for terms in sorted(series, key=lambda terms: terms.contract_id)}
    uses, seen, cells = Counter(keys.values()), Counter[SeriesKey](), dict[int, Record]()
    for pk, key in keys.items():
        seen[key] += 1
        cells[pk] = {**vars(key), "twin": seen[key] if uses[key] > 1 else None}
    return cells
