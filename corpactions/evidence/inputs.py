"""What a run started from and what it stored, in the files and columns of `calculate`."""

import csv
import io
import json
from collections.abc import Iterator
from dataclasses import asdict, replace
from decimal import Decimal
from functools import cached_property

from backoffice.errors import Refusal
from backoffice.message import Figure, Message
from backoffice.models import as_known_at
from backoffice.tables import format_table, parse_table
from backoffice.values import SIZE, padded
from corpactions import rules
from corpactions.adjustment.plan import rules_series
from corpactions.adjustment.report import Report
from corpactions.files.calculator import NEW_TERMS, calculate, parse_action
from corpactions.files.figure_columns import FIGURE_COLUMNS
from corpactions.models import Adjustment
from corpactions.rules import Outcome
from corpactions.rules.products import NOT_LISTED, RETIRED
from series.keys import ExerciseStyle
from series.models import SeriesVersion

KEY = ("contract", "product", "expiry", "call_put", "strike", "version", "lepo", "flexible")
INPUTS = ("type", "contract_size", "settlement_price", "product_open_interest", "strike_decimals", "price_decimals")
SERIES_COLUMNS = (
    *KEY,
    *INPUTS,
    "basket_weight",
    "follows_share",
    *FIGURE_COLUMNS,
    "exercise_style",
    "cum_contract_size",
    "cum_basket_weight",
)
RESULTS = ("r_factor", *NEW_TERMS, "fair_value")

Cells = dict[str, object]


class RunFiles:
    """The pack's action.json, series.csv and result.csv."""

    def __init__(self, adjustment: Adjustment, report: Report) -> None:
        self.adjustment, self.report = adjustment, report

    @cached_property
    def action_json(self) -> str:
        return json.dumps(self.adjustment.action_json, indent=2, ensure_ascii=False, sort_keys=True) + "\n"

    @cached_property
    def series_csv(self) -> str:
        return format_table(SERIES_COLUMNS, (self._input_cells(*pair) for pair in self._rows))

    @cached_property
    def result_csv(self) -> str:
        """The new terms as the book's rows have them. Nothing in it is calculated."""
        return format_table((*KEY, *RESULTS), self._stored)

    def differences(self) -> list[str]:
        """Where `calculate`, given only the two files, departs from the book."""
        if not self._rows:
            return []
        try:
            action, table = parse_action(self.action_json, "action.json"), parse_table(self.series_csv, "series.csv")
            printed = csv.DictReader(io.StringIO(calculate(action, table).csv))
        except Refusal as refusal:
            return list(refusal.sentences)
        return [
            Message(
                "{column} of {key} is stored as {stored}, but the files give {calculated}.",
                column=name,
                key=before.key,
                stored=stored[name],
                calculated=Figure(row.get(name) or None),
            )
            for (_, before), stored, row in zip(self._rows, self._stored, printed, strict=True)
            for name in RESULTS
            if stored[name] != (Decimal(row[name]) if row.get(name) else None)
        ]

    @cached_property
    def _rows(self) -> list[tuple[SeriesVersion, rules.Series]]:
        """The terms that the run left, and the series as it found it."""
        changed = [(self.report.written[change.contract_id], change.new.before) for change in self.report.series]
        return [*changed, *self._left_alone()]

    def _left_alone(self) -> Iterator[tuple[SeriesVersion, rules.Series]]:
        """The series that the rules saw and did not change, of which the run wrote no version."""
        adjustment = self.adjustment
        last_cum_date, ex_date = adjustment.action.dates
        seen = {pk: code for pk, code in adjustment.codes.items() if self._was_given_to_rules(code)}
        with as_known_at(adjustment.recorded_at):
            live = SeriesVersion.objects.live_on(ex_date).exclude(operation=adjustment.operation)
        left = live.filter(contract__product__in=seen, contract__listed_date__lte=last_cum_date)
        for terms in left.in_listing_order():
            code = seen[terms.contract.product_id]
            key, traits = replace(terms.key, product=code), adjustment.traits_of(code)
            yield terms, rules_series(terms.contract.product, key, terms.contract_size, None, **traits)

    def _was_given_to_rules(self, code: str) -> bool:
        """Whether the rules saw the product: not if it was not live, or if its basket had lost the share."""
        then, product = (
            self.adjustment.products[code],
            next(each.product for each in self.report.products if each.code == code),
        )
        outcome = self.report.result.method_for(code, product.type).outcome
        is_outside = then["outcome"] == Outcome.UNCHANGED and then["basket_weight"] is None
        is_apart = is_outside and outcome not in (Outcome.UNCHANGED, Outcome.CONVERTED)
        return then["outcome"] not in (RETIRED, NOT_LISTED) and not is_apart

    def _input_cells(self, terms: SeriesVersion, before: rules.Series) -> Cells:
        figures = {
            "contract_size": before.contract_size,
            "settlement_price": before.settlement_price,
            "basket_weight": before.basket_weight,
            "cum_contract_size": before.cum_size,
            "cum_basket_weight": before.cum_basket_weight,
            **dict(zip(FIGURE_COLUMNS, asdict(before.published).values(), strict=True)),
        }
        return {
            **_key_cells(terms, before),
            **{name: _unmistakable(value) for name, value in figures.items()},
            "type": before.type.value,
            "product_open_interest": self.adjustment.products[before.key.product]["open_interest"],
            "strike_decimals": before.strike_decimals,
            "price_decimals": before.price_decimals,
            "follows_share": before.follows_share,
            "exercise_style": ExerciseStyle.EUROPEAN.value if before.is_european else None,
        }

    @cached_property
    def _stored(self) -> list[Cells]:
        return [self._stored_cells(*pair) for pair in self._rows]

    def _stored_cells(self, terms: SeriesVersion, before: rules.Series) -> Cells:
        cells: Cells = {
            **_key_cells(terms, before),
            **dict.fromkeys(RESULTS),
            "r_factor": _padded(self.adjustment.r_factor_of(before.key.product), 8),
            "new_strike": terms.key.strike,
            "new_version": terms.version,
            "new_contract_size": padded(terms.contract_size, SIZE.places),
        }
        if terms.operation != self.adjustment.operation:  # its other figures are those of an earlier action
            return cells
        return cells | {
            "new_settlement_price": _padded(terms.adjusted_price, before.price_decimals),
            "equalisation": _padded(terms.equalisation, 2),
            "fair_value": _padded(terms.fair_value, before.price_decimals),
        }


def _key_cells(terms: SeriesVersion, before: rules.Series) -> Cells:
    return {**vars(before.key), "contract": terms.contract_id, "strike": _unmistakable(before.key.strike)}


def _padded(figure: Decimal | None, places: int) -> Decimal | None:
    return padded(figure, places) if figure else figure


def _unmistakable(figure: Decimal | None) -> Decimal | None:
    """Three decimals could be read as thousands, so they get a fourth."""
    if figure is None:
        return None
    short = padded(figure, 2)
    return padded(figure, 4) if short.as_tuple().exponent == -3 else short
