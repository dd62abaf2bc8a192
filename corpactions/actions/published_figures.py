"""The exchange's list for an action: equalisation payments, fair values and volatilities."""

from dataclasses import replace
from decimal import Decimal

from backoffice.audit.hashing import fingerprint
from corpactions.models import CorporateAction
from corpactions.rules import PublishedValues


def terms_fingerprint(action: CorporateAction) -> str:
    """A hash of all that the exchange's amounts depend on. Inputs to our own valuation are not among it."""
    own_inputs = action.parsed_terms().own_inputs
    terms = {name: value for name, value in action.terms.items() if name not in own_inputs}
    return fingerprint([action.kind, terms, action.ex_date, action.published_r or _other_price(action)])


def _other_price(action: CorporateAction) -> Decimal | None:
    """A correction's price, if it gives another R than the corrected action had."""
    is_new = action.corrected_price and action.corrects and action.corrected_price != action.corrects.adjustment.price
    return action.corrected_price if is_new else None


def published_values_of(action: CorporateAction) -> dict[int, PublishedValues]:
    """The exchange's values for the action, by contract. Amounts that were loaded for other terms have lapsed."""
    rows, found = list(action.figures.order_by("pk")), {}
    current = terms_fingerprint(action) if rows else None
    for row in rows:
        figures = PublishedValues(volatility_percent=row.volatility_percent)
        if row.for_terms == current:
            figures = replace(figures, equalisation=row.equalisation, fair_value=row.fair_value)
        found[row.contract_id] = figures
    return found


def has_lapsed_figures(action: CorporateAction) -> bool:
    current, latest = terms_fingerprint(action), {row.contract_id: row for row in action.figures.order_by("pk")}
    amounts = (row for row in latest.values() if (row.equalisation, row.fair_value) != (None, None))
    return any(row.for_terms != current for row in amounts)
