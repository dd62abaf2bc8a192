"""One action on a set of series."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal

from backoffice.errors import Problems
from corpactions.rules.action import Action
from corpactions.rules.ratio import RatioMethod
from corpactions.rules.rulebooks import Rulebook, rulebook_for
from corpactions.rules.series import Outcome, Restated, Series
from corpactions.rules.terms import Step


@dataclass(frozen=True)
class Result:
    rulebook: Rulebook
    r_factor: Decimal
    steps: Sequence[Step]
    ex_price: Decimal | None
    skipped_products: frozenset[str]
    rows: Sequence[Restated]
    warnings: Sequence[str]


def adjust(
    action: Action, series: Sequence[Series], open_interest: Mapping[str, int | None], rulebook: Rulebook | None = None
) -> Result:
    """Restate each series, in order, or refuse with every one that cannot be.

    `open_interest` is by product code. Only a known zero lets a product be skipped.
    """
    rulebook = rulebook or rulebook_for(action.ex_date)
    method = RatioMethod.of(action, rulebook)
    idle = frozenset(code for code, figure in open_interest.items() if figure == 0)
    skipped = idle if action.skip_without_open_interest else frozenset()
    problems, rows = Problems(), []
    for each in series:
        with problems.at():
            is_skipped = each.key.product in skipped
            rows.append(Restated.untouched(each, Outcome.NO_OPEN_INTEREST) if is_skipped else method.restate(each))
    problems.refuse_if_any()
    return Result(rulebook, method.r_factor, method.steps, method.ex_price, skipped, rows, method.warnings)
