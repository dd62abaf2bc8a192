"""The columns of the table of products, and reading a row's cells."""

from collections.abc import Callable, Iterator
from decimal import Decimal

from backoffice.errors import Refusal
from backoffice.message import Figure, Message, joined
from backoffice.tables import Row
from backoffice.tables.notation import COMMA, POINT, number_readings
from backoffice.values import (
    PRICE,
    parse_count,
    parse_currency,
    parse_date,
    parse_decimal,
    parse_flag,
    parse_isin,
    quoted,
    split_pairs,
)
from series.days import OPENING_DATE
from series.keys import parse_exercise_style, parse_product_code, parse_product_type, parse_settlement
from series.models import ProductStatus
from series.products import Status

REQUIRED = ("product", "type", "underlying_isin")
# column: (field, parser)
Fields = dict[str, tuple[str, Callable[[str], object]]]
SHARE_FIELDS: Fields = {
    "underlying_name": ("name", str),
    "underlying_currency": ("currency", parse_currency),
    "home_market": ("home_market", str.upper),
}
PRODUCT_FIELDS: Fields = {
    "type": ("type", lambda text: parse_product_type(text).value),
    "product_isin": ("isin", parse_isin),
    "currency": ("currency", parse_currency),
    "contract_size": ("contract_size", parse_decimal),
    "strike_decimals": ("strike_decimals", parse_count),
    "price_decimals": ("price_decimals", parse_count),
    "strike_step": ("strike_step", parse_decimal),
    "strikes_either_side": ("strikes_either_side", parse_count),
    "exercise_style": ("exercise_style", parse_exercise_style),
    "settlement": ("settlement", parse_settlement),
}
SWITCHES = ("suspend_empty_months", "wait_for_successor")
STATUS_COLUMNS = ("status", "status_date", *SWITCHES)


def is_bare(row: Row) -> bool:
    return not row.cells["product"] and not row.cells["type"]


def bad_cells(row: Row) -> Iterator[str]:
    for column, parse in PARSERS.items():
        is_required = column == "underlying_isin" or (column in REQUIRED and not is_bare(row))
        try:
            (row.required if is_required else row.optional)(column, parse)
        except Refusal as refusal:
            yield from refusal.sentences


def field_values(row: Row, fields: Fields) -> dict[str, object]:
    values = {name: row.optional(column, parse) for column, (name, parse) in fields.items()}
    return {name: value for name, value in values.items() if value is not None}


def parse_basket(text: str) -> dict[str, Decimal]:
    pairs = {name: _parse_weight(value) for name, value in split_pairs(text, Message("basket")).items()}
    for name, value in pairs.items():
        PRICE.check(value, Message("weight of {name}", name=name))
    return pairs


def _parse_weight(text: str) -> Decimal:
    """With a decimal point, or with a comma that cannot stand for thousands."""
    readings = number_readings(text) if "," in text else {}
    if len(readings) > 1:
        one, other = Figure(readings[COMMA] + "0"), readings[POINT]
        raise Refusal("Is that {one} or {other}? Please type one of the two.", one=one, other=other)
    return parse_decimal(readings.get(COMMA, text))


def _parse_status(text: str) -> str:
    status = text.lower().replace("-", "_")
    if status not in Status.values:
        raise Refusal("{text} is not one of {values}.", text=quoted(text), values=joined(Status.values))
    return status


def status_of(row: Row) -> ProductStatus | None:
    status = row.optional("status", _parse_status)
    if status is None:
        return None
    switches = {name: status == Status.RUN_OFF and row.or_default(name, parse_flag, True) for name in SWITCHES}
    since = row.or_default("status_date", parse_date, OPENING_DATE)
    return ProductStatus(status=status, effective_date=since, **switches)


PARSERS: dict[str, Callable[[str], object]] = {
    "product": parse_product_code,
    "underlying_isin": parse_isin,
    **{column: parse for column, (_, parse) in (SHARE_FIELDS | PRODUCT_FIELDS).items()},
    "status": _parse_status,
    "status_date": parse_date,
    **dict.fromkeys(SWITCHES, parse_flag),
    "predecessor": parse_product_code,
    "basket": parse_basket,
}
