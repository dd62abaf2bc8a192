"""The columns that name a series."""

from collections import Counter
from collections.abc import Callable
from datetime import date
from functools import lru_cache
from itertools import starmap
from operator import itemgetter
from typing import Any

from backoffice.database.batches import as_records
from backoffice.tables import Row, Rows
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


# In the order of `SeriesRef`.
_OPTIONAL: dict[str, Callable[[str], Any]] = {
    "strike": _strike,
    "version": read_count,
    "lepo": _flag,
    "flexible": _flag,
    "contract": read_count,
    "twin": read_count,
}


def read_ref(row: Row) -> SeriesRef:
    expiry, is_month = row.required("expiry", _expiry)
    product, call_put = row.required("product", _product), row.optional("call_put", _call_put) or ""
    return SeriesRef._make([product, expiry, call_put, *starmap(row.optional, _OPTIONAL.items()), is_month])


def read_refs(rows: Rows) -> list[SeriesRef]:
    """Each row's key, a column at a time. That of a faulty row means nothing."""
    expiries = [each or (None, False) for each in rows.required("expiry", _expiry)]
    days, are_months = map(itemgetter(0), expiries), map(itemgetter(1), expiries)
    products = rows.required("product", _product)
    rights = [each or "" for each in rows.optional("call_put", _call_put)]
    rest = starmap(rows.optional, _OPTIONAL.items())
    return as_records(SeriesRef, zip(products, days, rights, *rest, are_months, strict=True))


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
