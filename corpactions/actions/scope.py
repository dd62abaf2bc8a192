"""What an action touches beyond its own share, and whether its new identifiers are free."""

from datetime import date

from django.db.models import Q

from backoffice.errors import Problems, Refusal
from corpactions.models import CorporateAction, SuccessorListing
from series.baskets import baskets_on
from series.identities import find_share
from series.models import Basket, BasketPart, FormerShare, Product, Underlying


def baskets_holding(action: CorporateAction) -> dict[int, Basket]:
    """By product, on whichever share: they change with the action, whether or not it names them."""
    # Most shares have never been in a basket, and that is quickly told.
    if (
        not action.parsed_terms().reaches_baskets
        or not BasketPart.objects.filter(underlying=action.underlying_id).exists()
    ):
        return {}
    day = action.ex_date or date.max
    live = Product.objects.live_on(action.last_cum_date or date.max)
    return baskets_on(day, parts__underlying=action.underlying_id, product__in=live)


def affected_underlyings(action: CorporateAction) -> list[Underlying]:
    """Its own share, then the acquirer, distributed shares, and the shares of products with it in their basket.

    A correction also involves all that the corrected action did.
    """
    isins = action.parsed_terms().other_isins  # one that is not in the book is `check_identifiers`' to report
    named = Underlying.objects.filter(Q(isin__in=isins) | Q(formers__isin__in=isins))
    of_baskets = Underlying.objects.filter(products__in=list(baskets_holding(action)))
    undone = affected_underlyings(action.corrects) if action.corrects else []
    touched = Underlying.objects.filter(products__in=action.adjustment.product_ids) if action.has_run else []
    return list(dict.fromkeys([action.underlying, *named, *of_baskets, *undone, *touched]))


def check_identifiers(action: CorporateAction) -> None:
    terms, share, problems = action.parsed_terms(), action.underlying, Problems()
    for isin in terms.other_isins:
        with problems.at():
            other = find_share(isin)
            if other == share:
                raise Refusal("{isin} is the ISIN of {share} itself.", isin=isin, share=share)
            if other.currency != share.currency:
                raise Refusal(
                    "{other} is quoted in {currency}, but contracts on {share} are in {currency2}.",
                    other=other,
                    currency=other.currency,
                    share=share,
                    currency2=share.currency,
                )
    with problems.at():
        isin = terms.new_identity.get("isin", "")
        if Underlying.objects.filter(isin=isin).exists() or FormerShare.objects.standing().filter(isin=isin).exists():
            raise Refusal("The new ISIN {isin} already belongs to {isin2}.", isin=isin, isin2=find_share(isin))
    _check_products(action, problems)
    problems.refuse_if_any()


def _check_products(action: CorporateAction, problems: Problems) -> None:
    terms, share = action.parsed_terms(), action.underlying
    for product in action.products.all():
        with problems.at():
            for then in (product, product.on(action.last_cum_date or date.max)):
                if then.underlying_id != share.pk:
                    raise Refusal(
                        "For this action, {product} is a product on {share}, not on {share2}.",
                        product=product,
                        share=then.underlying,
                        share2=share,
                    )
    codes = {product.code for product in action.products.all()}
    reserved = SuccessorListing.objects.filter(status__in=SuccessorListing.PENDING).values_list("code", flat=True)
    for old, new in terms.new_product_codes.items():
        with problems.at():
            if old not in codes:
                raise Refusal("{old} cannot get a new code here: it is not one of this action's products.", old=old)
            if new in (*reserved, *action.successor_codes.values()) or Product.objects.filter(code=new).exists():
                raise Refusal("The new product code {new} is in use.", new=new)
