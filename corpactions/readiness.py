"""The inputs that a run needs from the last cum day."""

from collections import defaultdict
from dataclasses import dataclass

from backoffice.errors import some_of
from corpactions.models import CorporateAction
from corpactions.planning import Plan
from positions.statements import missing_positions
from series.closing_prices import close_on, doubt_about, too_far
from series.models import ClosingPrice

DRIFT_TOLERANCES = 3  # weeks can pass between an approval and its run


@dataclass(frozen=True)
class ClosingState:
    price: ClosingPrice | None = None
    doubt: str | None = None
    is_needed: bool = True


def closing_state(action: CorporateAction) -> ClosingState:
    if not action.parsed_terms().uses_closing_price:
        return ClosingState(is_needed=False)
    close = close_on(action.underlying, action.dates[0])
    if close is None or close.is_confirmed or action.corrected_price:  # the approval confirms a corrected price
        return ClosingState(close)
    doubt = doubt_about(close, action.indicative_price)
    # A run of wrong closes, such as a file in cents, agrees with itself but not with what the approver saw.
    if seen := action.indicative_price or action.approved_price:
        doubt = doubt or too_far(close.price, seen, "approved price", DRIFT_TOLERANCES)
    return ClosingState(close, doubt)


def missing_for_plan(action: CorporateAction, closing: ClosingState) -> list[str]:
    last_cum_date, _ = action.dates
    missing = []
    if closing.price is None and closing.is_needed:
        missing.append(f"the closing price of {action.underlying} for {last_cum_date}")
    elif closing.doubt:
        missing.append(f"a second person to confirm the {closing.price}, because {closing.doubt}")
    if action.products.exists() and (positions := missing_positions(action.underlying, last_cum_date)):
        missing.append(positions)
    return missing


def missing_in_plan(plan: Plan) -> list[str]:
    """Market figures that decide a skip, and the figures that money depends on."""
    last_cum_date, _ = plan.action.dates
    missing = []
    deciding = [each for each in plan.products if each.is_changed and each.basket_weight is None]
    unknown = [each.product for each in deciding if each.open_interest is None]
    if unknown and plan.inputs.skips:
        missing.append(f"the market's open interest in {some_of(unknown)} for {last_cum_date}")
    lacking = defaultdict(list)
    for change in plan.series:
        if change.new.lacks and change.terms.contract_id in plan.held_contracts:
            lacking[change.new.lacks].append(change.new.before.key)
    return missing + [f"the {name} for {last_cum_date} of {some_of(keys, 10)}" for name, keys in lacking.items()]
