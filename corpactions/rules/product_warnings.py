"""What the approver must know about products that an action treats differently from the rest."""

from collections.abc import Iterator, Sequence
from decimal import Decimal

from backoffice.errors import some_of
from backoffice.message import ApprovalWarning
from corpactions.rules.method import Exceptions, Method
from corpactions.rules.ratio_terms import RatioTerms
from corpactions.rules.series import Outcome, Series
from corpactions.rules.terms import Terms
from series.keys import ProductType

ONE = Decimal(1)


def product_warnings(terms: Terms, method: Method, exceptions: Exceptions, series: Sequence[Series]) -> Iterator[str]:
    products = {each.key.product: each for each in series}
    for code, own in exceptions.by_code.items():
        if code in products and own.r_factor:
            yield from _about_factor(products[code], own.r_factor, method, exceptions)
    total_return = [
        code
        for code, each in products.items()
        if each.type == ProductType.TOTAL_RETURN_FUTURE and code not in exceptions.by_code
    ]
    if total_return:
        yield from _about_total_return(some_of(total_return), terms, exceptions.for_total_return)
    tracking = [code for code, each in products.items() if each.type == ProductType.TRACKING_FUTURE]
    unpaid = [code for code in tracking if not products[code].follows_share]
    if unpaid and exceptions.dividend != 0:
        yield ApprovalWarning(
            "dividend_in_other_currency",
            "The regular dividend is not paid to {codes}, whose currency is not the share's. "
            "Book it as a manual cash entry.",
            codes=some_of(unpaid),
        )


def _about_factor(product: Series, factor: Decimal, method: Method, exceptions: Exceptions) -> Iterator[str]:
    """The share is only a part of a basket, so a basket's factor lies between the share's and 1."""
    is_total_return = product.type == ProductType.TOTAL_RETURN_FUTURE
    usual = (is_total_return and exceptions.for_total_return) or method
    expected = usual.r_factor or (None if usual.outcome == Outcome.ADJUSTED else ONE)
    if expected is None or factor == expected:
        return
    about = {"code": product.key.product, "factor": factor, "expected": expected}
    if product.basket_weight is None:
        yield ApprovalWarning(
            "other_product_r", "{code} would have R = {expected}, but its published {factor} is used.", **about
        )
    elif not min(expected, ONE) <= factor <= max(expected, ONE):
        yield ApprovalWarning(
            "implausible_basket_r",
            "The factor {factor} of {code} should lie between 1 and the share's R of {expected}. Check it.",
            **about,
        )


def _about_total_return(codes: str, terms: Terms, method: Method | None) -> Iterator[str]:
    if method and method.outcome == Outcome.UNCHANGED:
        yield ApprovalWarning(
            "total_return_unchanged",
            "The action pays only cash, which a total return future gets through its dividend index. "
            "So it leaves {codes} unchanged. Check this against the exchange's notice.",
            codes=codes,
        )
    elif isinstance(terms, RatioTerms) and not terms.cash_is_payout and Decimal(terms.values.get("cash", 0)):
        yield ApprovalWarning(
            "total_return_with_cash",
            "The offer's cash is no dividend, so it counts in the R of {codes}. "
            "If the exchange publishes another factor for total return futures, enter that.",
            codes=codes,
        )
