"""The exchange's list for an action: equalisation payments, fair values and volatilities."""

from collections.abc import Collection
from dataclasses import replace
from decimal import Decimal

from backoffice.audit.hashing import fingerprint
from backoffice.database.batches import grouped
from corpactions.models import CorporateAction, SeriesFigures
from corpactions.rules import PublishedValues


def terms_fingerprint(action: CorporateAction) -> str:
    """Of all that the exchange's amounts depend on. Inputs to our own valuation are not among it."""
    terms = {name: value for name, value in action.terms.items() if name not in action.parsed_terms().own_inputs}
    return fingerprint([action.kind, terms, action.ex_date, action.published_r or _other_price(action)])


def _other_price(action: CorporateAction) -> Decimal | None:
    """A correction's price, if it gives another R than the corrected action had."""
    is_new = action.corrected_price and action.corrects and action.corrected_price != action.corrects.adjustment.price
    return action.corrected_price if is_new else None


def published_values_of(action: CorporateAction) -> dict[int, PublishedValues]:
    """By contract. Amounts that were loaded for other terms have lapsed."""
    return figures_by_action([action])[action]


def figures_by_action(actions: Collection[CorporateAction]) -> dict[CorporateAction, dict[int, PublishedValues]]:
    rows = grouped((row.action_id, row) for row in SeriesFigures.objects.filter(action__in=actions).order_by("pk"))
    return {action: _standing(action, rows[action.pk]) if action.pk in rows else {} for action in actions}


def _standing(action: CorporateAction, rows: list[SeriesFigures]) -> dict[int, PublishedValues]:
    current, found = terms_fingerprint(action), {}
    for row in rows:
        figures = PublishedValues(volatility_percent=row.volatility_percent)
        if row.for_terms == current:
            figures = replace(figures, equalisation=row.equalisation, fair_value=row.fair_value)
        found[row.contract_id] = figures
    return found


def has_lapsed_figures(action: CorporateAction) -> bool:
    current, latest = terms_fingerprint(action), {row.contract_id: row for row in action.figures.order_by("pk")}
    return any(
        row.for_terms != current and (row.equalisation, row.fair_value) != (None, None) for row in latest.values()
    )
