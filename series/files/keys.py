"""The columns that name a series."""

from collections import Counter
from datetime import date
from functools import lru_cache

from backoffice.tables import Row
from backoffice.tables.notation import MOST_REMEMBERED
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


# A file names each product, expiry and strike over and over.
_remembered = lru_cache(MOST_REMEMBERED)
_product, _call_put = _remembered(parse_product_code), _remembered(parse_call_put)
_strike, _flag, read_count = _remembered(parse_decimal), _remembered(parse_flag), _remembered(parse_count)


@_remembered
def _expiry(text: str) -> tuple[date, bool]:
    """The day, and whether the text gives only its month."""
    if len(text) == len("2024-06"):
        return Calendar().standard_expiry(parse_date(f"{text}-01")), True
    return parse_date(text), False


def read_ref(row: Row) -> SeriesRef:
    expiry, is_month = row.required("expiry", _expiry)
    return SeriesRef(
        row.required("product", _product),
        expiry,
        row.optional("call_put", _call_put) or "",
        row.optional("strike", _strike),
        row.optional("version", read_count),
        row.optional("lepo", _flag),
        row.optional("flexible", _flag),
        row.optional("contract", read_count),
        row.optional("twin", read_count),
        is_month,
    )


def live_series(day: date) -> list[SeriesVersion]:
    return list(SeriesVersion.objects.live_on(day).with_trading_state(day).in_listing_order())


def key_cells(series: list[SeriesVersion]) -> dict[int, Record]:
    """The key columns of each contract. Colliding keys are numbered as twins, since ids would not suit another book."""
    keys = {terms.contract_id: terms.key for terms in sorted(series, key=lambda terms: terms.contract_id)}
    uses, seen, cells = Counter(keys.values()), Counter[SeriesKey](), dict[int, Record]()
    for pk, key in keys.items():
        seen[key] += 1
        cells[pk] = {**vars(key), "twin": seen[key] if uses[key] > 1 else None}
    return cells
