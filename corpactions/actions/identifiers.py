"""Checking that the ISINs and product codes in an action's terms fit the book."""

from datetime import date

from backoffice.errors import Problems, Refusal
from corpactions.actions.scope import Scope
from corpactions.models import SuccessorListing
from series.identities import find_share
from series.models import FormerShare, Product, Underlying


def check_identifiers(scope: Scope) -> None:
    """Refuse an unknown or unsuitable other share, a product of another share, and a new ISIN or code that is taken."""
    problems = Problems()
    for isin in scope.terms.other_isins:
        with problems.at():
            _check_other_share(isin, scope.action.underlying)
    with problems.at():
        isin = scope.terms.new_identity.get("isin", "")
        if Underlying.objects.filter(isin=isin).exists() or FormerShare.objects.standing().filter(isin=isin).exists():
            raise Refusal("The new ISIN {isin} already belongs to {share}.", isin=isin, share=find_share(isin))
    for product in scope.named_products:
        with problems.at():
            _check_is_on_share(product, scope)
    for old, new in scope.terms.new_product_codes.items():
        with problems.at():
            _check_new_code(old, new, scope)
    for code in scope.terms.published_factors:
        with problems.at():
            _check_is_reached(code, scope)
    problems.refuse_if_any()


def _check_is_reached(code: str, scope: Scope) -> None:
    baskets = (basket.product for basket in scope.baskets.values())
    if all(product.code != code for product in (*scope.named_products, *baskets)):
        raise Refusal(
            "{code} cannot have a factor here: it is neither a product of this action nor a basket with its share.",
            code=code,
        )


def _check_other_share(isin: str, share: Underlying) -> None:
    other = find_share(isin)
    if other == share:
        raise Refusal("{isin} is the ISIN of {share} itself.", isin=isin, share=share)
    if other.currency != share.currency:
        names = {"other": other, "theirs": other.currency, "share": share, "ours": share.currency}
        raise Refusal("{other} is quoted in {theirs}, but contracts on {share} are in {ours}.", **names)


def _check_is_on_share(product: Product, scope: Scope) -> None:
    share = scope.action.underlying
    for then in (product, product.on(scope.action.last_cum_date or date.max)):
        if then.underlying_id != share.pk:
            names = {"product": product, "other": then.underlying, "share": share}
            raise Refusal("For this action, {product} is a product on {other}, not on {share}.", **names)


def _check_new_code(old: str, new: str, scope: Scope) -> None:
    if all(product.code != old for product in scope.named_products):
        raise Refusal("{code} cannot get a new code here: it is not one of this action's products.", code=old)
    is_reserved = SuccessorListing.objects.filter(status__in=SuccessorListing.PENDING, code=new).exists()
    if is_reserved or new in scope.action.successor_codes.values() or Product.objects.filter(code=new).exists():
        raise Refusal("The new product code {code} is in use.", code=new)
