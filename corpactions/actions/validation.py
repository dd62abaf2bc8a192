"""Whether an action can run: the terms that it still lacks, the errors that block it, and what its approval covers."""

from datetime import date
from decimal import Decimal

from django.db.models import Max, QuerySet

from backoffice.audit.hashing import fingerprint
from backoffice.message import Message, joined
from backoffice.ways_out import to_form, to_page
from corpactions.actions.dates import days_by_calendar
from corpactions.actions.scope import Scope
from corpactions.actions.undo_blockers import backdating_blockers
from corpactions.models import CorporateAction, Revocation
from positions.models import Order, Position
from positions.orders import BY_HAND
from series.closing_prices import latest_close
from series.days import business_date, calendar_for
from series.keys import ProductType
from series.models import SeriesVersion, ShareProgress, Underlying
from series.ways_out import to_book_change

SWITCHES = ("skip_without_open_interest", "suspend_empty_months", "wait_for_successor")
PRICES = ("indicative_price", "published_r", "corrected_price")
APPROVED_FIELDS = ("kind", "terms", "ex_date", "last_cum_date", "successor_codes", *PRICES, *SWITCHES)


def missing_terms(action: CorporateAction) -> list[str]:
    """What a draft still lacks. It is asked for, never guessed."""
    terms, missing = action.parsed_terms(), list[str]()
    if action.ex_date is None:
        missing.append(Message("The ex-date is missing."))
    if action.published_r is None:
        missing += terms.missing()
    missing += terms.questions()
    # A share without products of its own can still be in a basket, or change its ISIN.
    live = action.underlying.products.live_on(action.last_cum_date or date.max)
    if not action.products.exists() and live.filter(type__in=terms.concerned_types).exists():
        missing.append(Message("No products are named."))
    return missing


def blocking_errors(scope: Scope) -> list[str]:
    """Why it is too late for the action: activity from the ex-date on has been booked under the old terms."""
    action = scope.action
    if action.corrects:
        return backdating_blockers(action)
    if action.ex_date is None:
        return []
    if action.is_late:
        return backdating_blockers(action)
    return [
        Message(
            "It is too late for the ex-date {day}: the book of {share} already has {activity}.",
            way_out=_way_past(action, share),
            day=action.ex_date,
            share=share,
            activity=joined(activity),
        )
        for share in scope.underlyings
        if (activity := _activity_since(share, action.ex_date))
    ]


def _way_past(action: CorporateAction, share: Underlying) -> str:
    """While the last cum day is still open, what stands in the way was dated ahead, and can be withdrawn."""
    if action.dates.last_cum < business_date():
        return to_form("corpactions_corporateaction_late", "corpactions.change_corporateaction", action.pk)
    since = {"business_date__gte": action.dates.ex}
    positions = Position.objects.filter(contract__product__underlying=share, **since).standing()
    for rows in (positions, share.statements.filter(**since).standing()):
        if day := rows.aggregate(day=Max("business_date"))["day"]:
            return to_book_change("statement", underlying=share.pk, day=day)
    return ""


def _activity_since(share: Underlying, ex_date: date) -> list[str]:
    progress, latest = ShareProgress.objects.get(underlying=share), Max("business_date")
    # By id, so that the database knows how few of all contracts these are.
    since = {"contract__product__in": list(share.products.values_list("pk", flat=True)), "business_date__gte": ex_date}
    orders = Order.objects.filter(**since).exclude(deletion__cause=BY_HAND)
    last_days: dict[str, date | None] = {
        Message("positions"): Position.objects.filter(**since).standing().aggregate(day=latest)["day"],
        Message("confirmed positions"): share.statements.standing().aggregate(day=latest)["day"],
        Message("orders"): orders.aggregate(day=latest)["day"],
        Message("margin"): progress.paid_date,
    }
    too_late = {what: day for what, day in last_days.items() if day and day >= ex_date}
    found: list[str] = [Message("{what} for {day}", what=what, day=day) for what, day in too_late.items()]
    if progress.adjusted_date and progress.adjusted_date > ex_date:
        found.append(Message("an adjustment for {day}", day=progress.adjusted_date))
    elif later := _standing_changes(share).filter(effective_date__gt=ex_date).first():
        found.append(Message("new terms for {day}", day=later.effective_date))
    return found


def _standing_changes(share: Underlying) -> QuerySet[SeriesVersion]:
    of_share = SeriesVersion.objects.filter(contract__product__underlying=share)
    changes = of_share.filter(previous__isnull=False, restores=None, is_withdrawn=False)
    return changes.exclude(operation__in=Revocation.objects.values("adjustment__operation"))


def omitted_products(scope: Scope) -> list[str]:
    """The codes of the share's live products that the action leaves out."""
    action = scope.action
    live = action.underlying.products.live_on(action.dates.last_cum).exclude(actions=action)
    concerned = live.filter(type__in=scope.terms.concerned_types).exclude(pk__in=list(scope.baskets))
    return list(concerned.values_list("code", flat=True))


def dividend_paid_twice(scope: Scope) -> list[str]:
    """A special dividend pays tracking futures the regular one too, so no second action of that day may."""
    action = scope.action
    if action.ex_date is None or not scope.terms.has_regular_dividend:
        return []
    tracking = {each.pk for each in scope.products if each.type == ProductType.TRACKING_FUTURE}
    standing = CorporateAction.Status.APPROVED, CorporateAction.Status.APPLIED
    others = action.underlying.actions.filter(ex_date=action.ex_date, status__in=standing)
    return [
        Message(
            "{other} pays the regular dividend of {day} to the same tracking futures. "
            "Cancel or reverse it, or put both dividends into one action.",
            other=other,
            day=action.ex_date,
            way_out=to_page(other),
        )
        for other in (others.exclude(pk__in=[action.pk, action.corrects_id or 0]) if tracking else [])
        if other.parsed_terms().has_regular_dividend and any(each.pk in tracking for each in Scope(other).products)
    ]


def preview_price(action: CorporateAction) -> Decimal | None:
    """The last cum day's close once it is there, else the indicative price, else the latest close."""
    if not action.parsed_terms().uses_closing_price:
        return None
    close = latest_close(action.underlying, action.last_cum_date or date.max)
    if close and (close.business_date == action.last_cum_date or action.indicative_price is None):
        return close.price
    return action.indicative_price


def approval_fingerprint(scope: Scope) -> str:
    """A hash of all that an approval covers."""
    grids = scope.action.products.order_by("code").values_list("strike_step", "strikes_either_side")
    european = sorted(each.code for each in scope.named_products if each.is_european)
    return fingerprint([_without_strike_grids(scope), list(grids), european])


def is_as_approved(scope: Scope) -> bool:
    """The run goes ahead only if this holds. An approval under release 0.1.0 did not cover the strike grids."""
    approved = scope.action.approved_basis
    return approved == approval_fingerprint(scope) or approved == _without_strike_grids(scope)


def _without_strike_grids(scope: Scope) -> str:
    action = scope.action
    settings = ("code", "underlying", "type", "contract_size", "strike_decimals", "price_decimals")
    return fingerprint(
        {
            **{name: getattr(action, name) for name in APPROVED_FIELDS},
            "products": list(action.products.order_by("code").values_list(*settings)),
            "omitted": omitted_products(scope),
            "baskets": sorted(scope.baskets),
            "figures": action.figures.count(),
            "calendar": list(days_by_calendar(action, calendar_for(action.underlying))),
        }
    )
