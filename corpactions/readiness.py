"""The inputs that a run needs from the last cum day."""

from dataclasses import dataclass

from backoffice.errors import some_of
from corpactions.models import CorporateAction
from corpactions.planning import ADJUSTED, Plan
from positions.statements import missing_positions
from series.closing_prices import close_on, doubt_about
from series.models import ClosingPrice


@dataclass(frozen=True)
class ClosingState:
    price: ClosingPrice | None
    doubt: str | None


def closing_state(action: CorporateAction) -> ClosingState:
    close = close_on(action.underlying, action.dates[0])
    return ClosingState(close, doubt_about(close, action.indicative_price) if close else None)


def missing_for_plan(action: CorporateAction, closing: ClosingState) -> list[str]:
    last_cum_date, _ = action.dates
    missing = []
    if closing.price is None:
        missing.append(f"the closing price of {action.underlying} for {last_cum_date}")
    elif closing.doubt:
        missing.append(f"a second person to confirm the {closing.price}, because {closing.doubt}")
    if positions := missing_positions(action.underlying, last_cum_date):
        missing.append(positions)
    return missing


def missing_in_plan(plan: Plan) -> list[str]:
    """Market figures that decide a skip, and settlement prices that money depends on."""
    last_cum_date, _ = plan.action.dates
    missing = []
    unknown = [each.product for each in plan.products if each.outcome == ADJUSTED and each.open_interest is None]
    if unknown and plan.action.skip_without_open_interest:
        missing.append(f"the market's open interest in {some_of(unknown)} for {last_cum_date}")
    unpriced = [
        change.new.before.key
        for change in plan.changes
        if change.terms.contract_id in plan.held_contracts
        and change.new.before.settlement_price is None
        and (change.new.needs_price or not change.new.before.is_option)
    ]
    if unpriced:
        missing.append(f"the settlement price for {last_cum_date} of {some_of(unpriced, 10)}")
    return missing
