"""Adjusting a set of series for one action."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from backoffice.errors import Problems, some_of
from backoffice.message import ApprovalWarning
from corpactions.rules.action import Action
from corpactions.rules.method import Method, Setting
from corpactions.rules.rulebooks import Rulebook, rulebook_for
from corpactions.rules.series import AdjustedSeries, Outcome, Series


@dataclass(frozen=True)
class Result:
    """The method that was used, with R, and each series before and after."""

    rulebook: Rulebook
    method: Method
    skipped_products: frozenset[str]
    rows: Sequence[AdjustedSeries]

    @property
    def warnings(self) -> tuple[str, ...]:
        keys = [row.before.key for row in self.rows if row.is_implausible]
        if not keys:
            return self.method.warnings
        implausible = ApprovalWarning(
            "implausible_figure",
            "The exchange's figure is implausible for {keys}. Check the list and its units.",
            keys=some_of(keys),
        )
        return (*self.method.warnings, implausible)


def adjust(
    action: Action, series: Sequence[Series], open_interest: Mapping[str, int | None], rulebook: Rulebook | None = None
) -> Result:
    """Restate each series, in order, or refuse with every one that cannot be.

    `open_interest` is by product code. Only a known zero lets a product be skipped.
    """
    rulebook = rulebook or rulebook_for(action.ex_date)
    method = action.terms.method(Setting(action.ex_date, rulebook, action.closing_price, action.published_r))
    # A basket must stay true to its parts, whether or not anyone holds it.
    baskets = {each.key.product for each in series if each.basket_weight is not None}
    skipped = frozenset(code for code, figure in open_interest.items() if figure == 0 and action.skips) - baskets
    problems, rows, codes = Problems(), [], action.terms.new_product_codes
    for each in series:
        with problems.at():
            if each.basket_weight is not None and action.terms.reaches_baskets:
                row = method.repackage(each, each.basket_weight)
            elif each.key.product in skipped:
                row = AdjustedSeries.untouched(each, Outcome.NO_OPEN_INTEREST)
            else:
                row = method.restate(each)
            code = codes.get(each.key.product)
            rows.append(replace(row, key=replace(row.key, product=code)) if code else row)
    problems.refuse_if_any()
    return Result(rulebook, method, skipped, rows)
