"""After a spin-off by basket, each product on the share gets a successor that delivers the share alone."""

from datetime import date, timedelta

from backoffice.audit.trail import Operation
from backoffice.database.batches import grouped
from backoffice.errors import Waiting
from backoffice.message import Message
from backoffice.ways_out import to_form
from corpactions.models import CorporateAction, SuccessorListing
from corpactions.rules import Terms
from corpactions.rules.kinds.payouts import BasketSpinOff
from corpactions.rules.strike_grid import new_keys
from series.baskets import baskets_on
from series.closing_prices import close_on
from series.days import OPENING_DATE, calendar_for
from series.identities import make_way, restore_identity
from series.keys import SeriesKey
from series.models import FormerProduct, Product, SeriesVersion
from series.references import close_references

BY_BASKET = {"kind": BasketSpinOff.kind, "terms__method": BasketSpinOff.variant}
REMINDED_FOR = timedelta(days=30)  # the exchange need not list every product anew


def applied_spin_off(product: Product) -> CorporateAction | None:
    """The one that made it a basket, and so gives it a successor."""
    applied = product.actions.filter(adjustment__isnull=False, **BY_BASKET).exclude(status__in=CorporateAction.VOID)
    return next(
        (each for each in applied.select_related("adjustment") if product.pk in each.adjustment.listed_anew), None
    )


def coming_spin_off(product: Product) -> CorporateAction | None:
    """An open one that will make it a basket, if it has open interest."""
    coming = product.actions.filter(status__in=CorporateAction.OPEN, ex_date__isnull=False, **BY_BASKET)
    action = coming.order_by("ex_date", "pk").first()
    return action if action and not baskets_on(action.dates.last_cum, product=product) else None


def gives_up_code(product: Product, code: str, terms: Terms) -> bool:
    """Whether these terms give the basket a new code, and so leave this one to its plain successor."""
    return terms.lists_anew and product.code == code and terms.new_product_codes.get(code, code) != code


def put_code_aside(op: Operation, former: FormerProduct) -> None:
    """Before a basket gets its old code back, its successor makes way."""
    if successor := Product.objects.filter(predecessor=former.product_id, code=former.code).first():
        make_way(op, successor, former.cause)


def code_put_aside(basket: Product) -> FormerProduct | None:
    return FormerProduct.objects.standing().filter(product__predecessor=basket, until_date=OPENING_DATE).first()


def take_code_back(op: Operation, basket: Product) -> None:
    """For a successor that a correction keeps."""
    former = code_put_aside(basket)
    if former and not Product.objects.filter(code=former.code).exists():
        restore_identity(op, former)


def without_plain_product(day: date) -> list[tuple[Product, CorporateAction]]:
    """The products that have lately become baskets and have no successor yet, each with its spin-off."""
    recent = CorporateAction.objects.filter(status=CorporateAction.Status.APPLIED, ex_date__gte=day - REMINDED_FOR)
    spin_offs = recent.filter(**BY_BASKET).select_related("adjustment")
    actions = {pk: action for action in spin_offs for pk in action.adjustment.listed_anew}
    products = Product.objects.filter(pk__in=list(actions), successor=None).live_on(day).select_related("underlying")
    return [(product, actions[product.pk]) for product in products]


def first_option_series(listing: SuccessorListing) -> list[SeriesKey]:
    """For each standard expiry of the old product, series around the share's price. Raises `Waiting` without one."""
    old, day = listing.predecessor, listing.first_trading_date
    spin_off, known = applied_spin_off(old), close_references([old.underlying_id], day)
    assert spin_off is not None, "an option has no other successor"
    # An earlier close still includes the distributed shares.
    closes = (each.get(old.underlying_id) for each in (known.latest, known.same_day))
    close = next((each for each in closes if each and each.day >= spin_off.dates.ex), None)
    if close is None:
        raise Waiting(_lacks_close(listing))
    standard = SeriesVersion.objects.live_on(day).filter(contract__product=old, contract__is_flexible=False)
    months = grouped((terms.key.expiry, terms.key) for terms in standard.with_keys_of(day).order_by("contract"))
    return [key for expiry in sorted(months) for key in new_keys(listing.code, months[expiry], close.price, day, old)]


def _lacks_close(listing: SuccessorListing) -> str:
    share = listing.predecessor.underlying
    day = calendar_for(share).before(listing.first_trading_date)
    enter = to_form("series_closingprice_add", "series.add_closingprice", underlying=share.pk, day=day)
    if close := close_on(share, day):
        enter = to_form("series_closingprice_confirm", "series.confirm_closingprice", close.pk)
    return Message(
        "The strikes of {code} wait for a confirmed closing price of {share} for {day}.",
        code=listing.code,
        share=share,
        day=day,
        way_out=enter,
    )
