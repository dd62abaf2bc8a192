"""Our side of a reconciliation: an action's result, at the level of detail that posts have."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from backoffice.values import padded
from corpactions.results.claims import Expiry, StatedTerms, Topic
from corpactions.rules import Action, AdjustedSeries, Outcome, Result
from series.keys import written_strike

CHANGES = {outcome.value for outcome in Outcome if outcome.is_change}


class Book:
    def __init__(self, action: Action, result: Result, outcomes: Mapping[str, str] | None = None) -> None:
        """`outcomes` are by product code, for products that the result has no rows for."""
        self.action, self.r_factor = action, result.method.r_factor
        self.outcomes = dict(outcomes or {})
        self.options: dict[str, int] = {}  # their strike decimals
        self.old_codes = {new: old for old, new in action.terms.new_product_codes.items()}
        # True for what a complete post would give. Calls, puts and months with the same figures fall together.
        self.entries: dict[StatedTerms, bool] = {}
        for row in result.rows:
            code = row.before.key.product
            if self.outcomes.get(code) not in CHANGES:
                self.outcomes[code] = row.outcome.value
            if row.before.is_option:
                self.options[code] = row.before.strike_decimals
            self.entries.update(_entries(row))

    @property
    def codes(self) -> set[str]:
        return {*self.outcomes, *self.old_codes}

    def is_changed(self, code: str) -> bool:
        return self.outcomes[code] in CHANGES


def _entries(row: AdjustedSeries) -> Iterator[tuple[StatedTerms, bool]]:
    before, key = row.before, row.before.key
    is_restated = row.outcome in (Outcome.ADJUSTED, Outcome.CONVERTED)
    size = StatedTerms(Topic.SIZE, key.product, old=padded(before.contract_size, 4), new=padded(row.contract_size, 4))
    expiry = Expiry.on(key.expiry)
    series = StatedTerms(Topic.PRICE, key.product, expiry, key.call_put, lepo=key.lepo, flexible=key.flexible)
    if key.strike is not None and row.key.strike is not None:
        old, new = (written_strike(each, before.strike_decimals, key.flexible) for each in (key.strike, row.key.strike))
        size = replace(size, lepo=key.lepo, old_version=key.version, new_version=row.key.version)
        series = replace(series, strike=old, old_version=key.version)
        # A LEPO keeps its strike, so posts give only its size.
        strike = replace(size, topic=Topic.STRIKE, flexible=key.flexible, old=old, new=new)
        yield strike, row.outcome == Outcome.ADJUSTED and not key.lepo
    elif before.settlement_price is not None and row.settlement_price is not None:
        cum, ex = (padded(each, before.price_decimals) for each in (before.settlement_price, row.settlement_price))
        yield replace(series, old=cum, new=ex), is_restated
    yield size, is_restated
    if row.shown_equalisation is not None:
        yield replace(series, topic=Topic.EQUALISATION, new=row.shown_equalisation), True
    if row.fair_value is not None:
        yield replace(series, topic=Topic.FAIR_VALUE, new=padded(row.fair_value, 2)), True
    for part, units in (row.package or {}).items():
        yield StatedTerms(Topic.DELIVERABLE, key.product, part=part, new=padded(units, 0)), True
