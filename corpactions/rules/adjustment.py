"""Adjusting a set of series for one action."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from backoffice.errors import Problems, Refusal, some_of
from backoffice.message import ApprovalWarning, Message
from corpactions.rules.action import Action
from corpactions.rules.method import Exceptions, Method, Setting
from corpactions.rules.product_warnings import product_warnings
from corpactions.rules.rulebooks import Rulebook, rulebook_for
from corpactions.rules.series import AdjustedSeries, Outcome, Series
from series.keys import ProductType


@dataclass(frozen=True)
class Result:
    """The method that was used, with R, and each series before and after."""

    rulebook: Rulebook
    method: Method
    skipped_products: frozenset[str]
    rows: Sequence[AdjustedSeries]
    exceptions: Exceptions = field(default_factory=Exceptions)
    product_warnings: tuple[str, ...] = ()

    def method_for(self, code: str, product_type: str) -> Method:
        """The product's own method, or else the action's."""
        special = self.exceptions.for_total_return if product_type == ProductType.TOTAL_RETURN_FUTURE else None
        return self.exceptions.by_code.get(code) or special or self.method

    def method_of(self, series: Series) -> Method:
        return self.method_for(series.key.product, series.type)

    def has_own_r_factor(self, code: str, product_type: str) -> bool:
        """Whether the product takes another R than the action's, or none."""
        return self.method_for(code, product_type).r_factor != self.method.r_factor

    def pays_dividend_to(self, product_type: str) -> bool:
        return product_type == ProductType.TRACKING_FUTURE and self.exceptions.dividend != 0

    @property
    def warnings(self) -> tuple[str, ...]:
        keys = [row.before.key for row in self.rows if row.is_implausible]
        if not keys:
            return (*self.method.warnings, *self.product_warnings)
        implausible = ApprovalWarning(
            "implausible_figure",
            "The exchange's figure is implausible for {keys}. Check the list and its units.",
            keys=some_of(keys),
        )
        return (*self.method.warnings, *self.product_warnings, implausible)


def adjust(
    action: Action, series: Sequence[Series], open_interest: Mapping[str, int | None], rulebook: Rulebook | None = None
) -> Result:
    """Restate each series, in order, or refuse with every one that cannot be.

    `open_interest` is by product code. Only a known zero lets a product be skipped.
    """
    rulebook = rulebook or rulebook_for(action.ex_date)
    setting = Setting(action.ex_date, rulebook, action.closing_price, action.published_r, action.edition)
    method, exceptions = action.terms.method(setting), action.terms.exceptions(setting)
    # A basket must stay true to its parts, whether or not anyone holds it.
    baskets = {each.key.product for each in series if each.basket_weight is not None}
    skipped = frozenset(code for code, figure in open_interest.items() if figure == 0 and action.skips) - baskets
    result = Result(rulebook, method, skipped, (), exceptions)
    problems, rows, codes = Problems(), [], action.terms.new_product_codes
    for each in series:
        with problems.at():
            if each.key.product in skipped:
                row = AdjustedSeries.untouched(each, Outcome.NO_OPEN_INTEREST)
            else:
                row = _with_dividend(_restated(each, action, result), result)
            code = codes.get(each.key.product)
            rows.append(replace(row, key=replace(row.key, product=code)) if code else row)
    problems.refuse_if_any()
    return replace(
        result, rows=rows, product_warnings=tuple(product_warnings(action.terms, method, exceptions, series))
    )


def _restated(series: Series, action: Action, result: Result) -> AdjustedSeries:
    """A basket takes the change in its weights, unless the exchange has published a factor for it."""
    own, weight = result.method_of(series), series.basket_weight
    if weight is None or not action.terms.reaches_baskets:
        return own.restate(series)
    if series.key.product not in result.exceptions.by_code:
        return own.repackage(series, weight)
    if action.terms.acquirer_isin:
        raise Refusal(
            "{code} cannot be adjusted by a factor, because its basket would keep a share that no longer exists.",
            code=series.key.product,
        )
    return own.restate(series)


def _with_dividend(row: AdjustedSeries, result: Result) -> AdjustedSeries:
    """A tracking future is paid the regular dividend once, whatever else happens to it."""
    if not (result.pays_dividend_to(row.before.type) and row.before.follows_share):
        return row
    outcome = Outcome.COMPENSATED if row.outcome == Outcome.UNCHANGED else row.outcome
    dividend = result.exceptions.dividend
    return replace(row, outcome=outcome, dividend=dividend, lacks=row.lacks if dividend else Message("exchange rate"))
