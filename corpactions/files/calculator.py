"""`calculate`: the rules applied to two files, without a database."""

import json
from collections import Counter, defaultdict
from dataclasses import dataclass, replace
from decimal import Decimal
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from backoffice.errors import Refusal, at_place, some_of
from backoffice.message import Message
from backoffice.tables import Row, Table, format_table, parse_rows
from backoffice.text import decode, read_bytes
from backoffice.values import PRICE, SIZE, STRIKE, Measure, join_pairs, parse_count, parse_decimal, parse_flag, show
from corpactions.files.figure_columns import FIGURE_COLUMNS, read_figures
from corpactions.rules import Action, AdjustedSeries, Outcome, Result, Series, adjust
from corpactions.rules.products import expected_result
from series.calendar import Calendar
from series.files.keys import KEY_COLUMNS, read_ref
from series.keys import ExerciseStyle, ProductType, parse_exercise_style, parse_product_type

REQUIRED = ("product", "type", "expiry", "contract_size")
OPEN_INTEREST = ("open_interest", "product_open_interest")
OPTIONAL = (
    "settlement_price",
    *OPEN_INTEREST,
    "strike_decimals",
    "price_decimals",
    "basket_weight",
    "follows_share",
    "exercise_style",
    "cum_contract_size",
    "cum_basket_weight",
)
KNOWN = (*KEY_COLUMNS, "previous_settlement_price", *REQUIRED, *OPTIONAL, *FIGURE_COLUMNS)
NEW_TERMS = ("new_strike", "new_version", "new_contract_size", "new_settlement_price", "equalisation")
ADDED = ("r_factor", "outcome", *NEW_TERMS)
# Printed only when some row has a value.
ADDED_IF_USED = (
    "new_product",
    "deliverable",
    "fair_value",
    "computed_fair_value",
    "fair_value_difference",
    "payment",
    "dividend_payment",
)


@dataclass(frozen=True)
class Calculation:
    csv: str
    warnings: list[str]


def read_action(path: Path) -> Action:
    return parse_action(decode(read_bytes(path), path.name), path.name)


def parse_action(text: str, name: str) -> Action:
    try:
        # Numbers stay text, so that none passes through a float.
        data = json.loads(text, parse_float=str, parse_int=str, object_pairs_hook=_without_repeats)
    except (json.JSONDecodeError, RecursionError) as error:
        raise Refusal("{name} is not valid JSON: {error}.", name=name, error=error) from None
    if not isinstance(data, dict):
        raise Refusal("{name} must hold one JSON object.", name=name)
    try:
        action = Action.from_json(data)
    except Refusal as refusal:
        raise Refusal(*(at_place(name, sentence) for sentence in refusal.sentences)) from None
    if why := Calendar().why_closed(action.ex_date):
        raise Refusal(
            "{name}: The ex-date {day} is not an exchange day: it is {why}.", name=name, day=action.ex_date, why=why
        )
    known = action.to_json().keys()
    for key in (key for key in data if key not in known):
        if meant := get_close_matches(key, known - data.keys(), n=1, cutoff=0.8):
            raise Refusal("{name} has a key {key}. Should it be {meant}?", name=name, key=key, meant=meant[0])
    return action


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if repeated := [name for name, count in Counter(name for name, _ in pairs).items() if count > 1]:
        raise Refusal("The action gives {key} more than once.", key=repeated[0])
    return dict(pairs)


def restate_table(action: Action, table: Table) -> Result:
    """The rules' result for a series file, row for row."""
    table.check_columns(REQUIRED, KNOWN)
    stated: dict[str, int] = {}
    by_product: dict[str, list[int | None]] = defaultdict(list)

    def read(row: Row) -> Series:
        series, total = _series(row), row.optional("product_open_interest", parse_count)
        code = series.key.product
        by_product[code].append(row.optional("open_interest", parse_count))
        if total is not None and stated.setdefault(code, total) != total:
            figures = {"total": total, "code": code, "earlier": stated[code]}
            raise Refusal("product_open_interest is {total}, but an earlier row of {code} has {earlier}.", **figures)
        return series

    series = parse_rows(table.rows, read)
    open_interest: dict[str, int | None] = {}
    for code, figures in by_product.items():
        summed = sum(filter(None, figures))
        if summed > stated.get(code, summed):
            raise Refusal("The rows of {code} have more open interest than its product_open_interest.", code=code)
        open_interest[code] = stated.get(code, None if None in figures else summed)
    factors = action.terms.published_factors
    if series and by_product.keys() <= factors.keys() and expected_result(action) is None:
        action = replace(action, published_r=factors[series[0].key.product])  # no series needs the action's own R
    return adjust(action, series, open_interest)


def calculate(action: Action, table: Table) -> Calculation:
    """The series file with the new terms added as columns, and what looks doubtful in it."""
    result = restate_table(action, table)
    warnings = [*table.warnings, *result.warnings]
    if action.published_r is None:
        warnings += action.terms.questions()
    if expired := [new.before.key for new in result.rows if new.key.expiry < action.ex_date]:
        count, key = len(expired), expired[0]
        warnings.append(Message("{count} series, such as {key}, expire before the ex-date.", count=count, key=key))
    if unvalued := [new.before.key for new in result.rows if new.outcome == Outcome.CLOSED and new.lacks]:
        keys = some_of(unvalued)
        warnings.append(Message("There is no fair value, volatility or settlement price for {keys}.", keys=keys))
    if unused := sorted(action.terms.published_factors.keys() - {new.before.key.product for new in result.rows}):
        warnings.append(Message("There is a factor for {codes}, but no series.", codes=some_of(unused)))
    tracking = [new for new in result.rows if new.before.type == ProductType.TRACKING_FUTURE]
    if tracking and result.exceptions.dividend is None:
        warnings.append(Message("The dividend payment cannot be calculated without the exchange rate."))
    added = [_cells(new, result.method_of(new.before).r_factor) for new in result.rows]
    columns = [column for column in table.columns if column and column not in (*ADDED, *ADDED_IF_USED)]
    columns += [*ADDED, *(column for column in ADDED_IF_USED if any(cells[column] is not None for cells in added))]
    rows = (
        {**row.cells, "expiry": new.key.expiry, **cells}
        for row, new, cells in zip(table.rows, result.rows, added, strict=True)
    )
    return Calculation(format_table(columns, rows), warnings)


def _series(row: Row) -> Series:
    key, product_type = read_ref(row).key, row.required("type", parse_product_type)
    key.check_shape(product_type == ProductType.OPTION)
    size = row.required("contract_size", parse_decimal)
    price = row.or_default("settlement_price", parse_decimal, row.optional("previous_settlement_price", parse_decimal))
    SIZE.check(size, "contract size")
    if key.strike is not None:
        STRIKE.check(key.strike, "strike")
    if price is not None:
        PRICE.check(price, "settlement price", allow_zero=True)
    strike_decimals = _decimals(row, "strike_decimals", STRIKE, Series.strike_decimals)
    price_decimals = _decimals(row, "price_decimals", PRICE, Series.price_decimals)
    if (weight := row.optional("basket_weight", parse_decimal)) is not None:
        PRICE.check(weight, "basket weight")
    follows_share = row.or_default("follows_share", parse_flag, True)
    published = read_figures(row)
    is_european = row.optional("exercise_style", parse_exercise_style) == ExerciseStyle.EUROPEAN
    if (cum_size := row.optional("cum_contract_size", parse_decimal)) is not None:
        SIZE.check(cum_size, "contract size")
    if (cum_weight := row.optional("cum_basket_weight", parse_decimal)) is not None:
        PRICE.check(cum_weight, "basket weight", allow_zero=True)
    traits = strike_decimals, price_decimals, weight, follows_share
    return Series(key, product_type, size, price, *traits, published, is_european, cum_size, cum_weight)


def _decimals(row: Row, column: str, measure: Measure, default: int) -> int:
    decimals, most = row.or_default(column, parse_count, default), measure.places
    if decimals > most:
        raise Refusal("{column} is {count}, but can be at most {most}.", column=column, count=decimals, most=most)
    return decimals


def _cells(new: AdjustedSeries, r_factor: Decimal | None) -> dict[str, object]:
    return {
        "r_factor": r_factor,
        "outcome": new.outcome,
        "new_strike": new.key.strike,
        "new_version": new.key.version,
        "new_contract_size": new.contract_size,
        "new_settlement_price": new.settlement_price,
        "equalisation": new.shown_equalisation,
        "new_product": new.key.product if new.key.product != new.before.key.product else None,
        "deliverable": new.package and join_pairs({part: show(units) for part, units in new.package.items()}),
        "fair_value": new.fair_value,
        "computed_fair_value": new.computed_fair_value,
        "fair_value_difference": new.fair_value_difference,
        "payment": new.shown_cash if new.outcome == Outcome.CLOSED and not new.lacks else None,
        "dividend_payment": new.dividend_payment,
    }
