"""Whether a run would wait for settlement prices, without planning it: twenty plans would make the home page slow."""

from decimal import Decimal

from django.conf import settings
from django.db.models import Exists, OuterRef, Q

from backoffice.errors import Refusal
from corpactions import checks, rules
from corpactions.models import CorporateAction
from corpactions.planning import plan, rules_series
from corpactions.readiness import missing_in_plan
from positions.models import Position
from series.models import Basket, SeriesVersion, SettlementPrice

SAMPLE = 5


def missing_figures(action: CorporateAction) -> list[str] | None:
    """Like `missing_in_plan`, but it may name only one series. None if the action cannot be calculated yet."""
    price = checks.preview_price(action)
    try:
        found = _from_a_sample(action, price) if _is_plain(action) else None
        return missing_in_plan(plan(action, price, indicative=False)) if found is None else found
    except Refusal:
        return None  # the action's page says why


def _from_a_sample(action: CorporateAction, price: Decimal | None) -> list[str] | None:
    """The rules are asked about a few held series without a price. None if those do not settle it."""
    last_cum_date, ex_date = action.dates
    own = {"contract": OuterRef("contract")}
    unpriced = SeriesVersion.objects.live_on(ex_date).filter(
        ~Exists(SettlementPrice.objects.filter(business_date=last_cum_date, **own)),
        Exists(Position.objects.open_on(last_cum_date).filter(**own)),
        contract__product__in=list(action.products.live_on(last_cum_date).live_on(ex_date)),
    )
    # Futures first, because they always need their price.
    sample = [rules_series(terms, None) for terms in unpriced.order_by("contract__call_put", "contract")[:SAMPLE]]
    rows = rules.adjust(action.for_rules(price), sample, {}).rows
    if keys := [row.before.key for row in rows if row.lacks]:
        return [f"the settlement price for {last_cum_date} of {keys[0]}" + ", …" * (len(keys) > 1)]
    return [] if len(sample) < SAMPLE else None


def _is_plain(action: CorporateAction) -> bool:
    """An R-factor, with no basket, no figures from the exchange and no need of the market's open interest."""
    baskets = Basket.objects.filter(Q(product__actions=action) | Q(parts__underlying=action.underlying_id))
    return (
        action.parsed_terms().uses_closing_price
        and not (settings.CLEARING_MEMBER and action.skip_without_open_interest)
        and not action.figures.exists()
        and not baskets.exists()
    )
