"""What stands between an action and its approval: gaps, obstacles and concerns."""

from datetime import date
from decimal import Decimal

from django.db.models import Max, QuerySet

from backoffice.audit.hashing import fingerprint
from backoffice.errors import some_of
from backoffice.message import Message, joined
from corpactions.actions.published_figures import has_lapsed_figures, published_values_of
from corpactions.actions.scope import affected_underlyings, baskets_holding
from corpactions.actions.undo_blockers import reversal_blockers
from corpactions.models import CorporateAction, Revocation, SuccessorListing
from corpactions.notices import Purpose
from positions.models import Order, Position
from positions.orders import BY_HAND
from series.closing_prices import latest_close
from series.days import calendar_for
from series.models import Contract, SeriesVersion, ShareProgress, Underlying

SWITCHES = ("skip_without_open_interest", "suspend_empty_months", "wait_for_successor")
BASIS_FIELDS = (
    "kind",
    "terms",
    "ex_date",
    "last_cum_date",
    "successor_codes",
    "indicative_price",
    "published_r",
    "corrected_price",
    *SWITCHES,
)


def missing_terms(action: CorporateAction) -> list[str]:
    """What a draft still lacks. It is asked for, never guessed."""
    terms = action.parsed_terms()
    found = [*(terms.missing() if action.published_r is None else []), *terms.questions()]
    if action.ex_date is None:
        found.insert(0, Message("The ex-date is missing."))
    # A share without products of its own can still be in a basket, or change its ISIN.
    if not action.products.exists() and action.underlying.products.live_on(action.last_cum_date or date.max).exists():
        found.append(Message("No products are named."))
    return found


def blocking_errors(action: CorporateAction) -> list[str]:
    """Activity from the ex-date on that was booked under the old terms."""
    if action.corrects:
        return reversal_blockers(action.corrects, action)
    ex_date = action.ex_date
    return [found for share in affected_underlyings(action) for found in _too_late(share, ex_date)] if ex_date else []


def _too_late(share: Underlying, ex_date: date) -> list[str]:
    progress, latest = ShareProgress.objects.get(underlying=share), Max("business_date")
    # By id, so that the database knows how few of all contracts these are.
    of_share = {
        "contract__product__in": list(share.products.values_list("pk", flat=True)),
        "business_date__gte": ex_date,
    }
    activity: dict[str, date | None] = {
        "positions": Position.objects.filter(**of_share).aggregate(day=latest)["day"],
        Message("confirmed positions"): share.statements.aggregate(day=latest)["day"],
        "orders": Order.objects.filter(**of_share).exclude(deletion__cause=BY_HAND).aggregate(day=latest)["day"],
        "margin": progress.paid_date,
    }
    found = [
        Message("{name} for {day}", name=name, day=day) for name, day in activity.items() if day and day >= ex_date
    ]
    if progress.adjusted_date and progress.adjusted_date > ex_date:
        found.append(Message("an adjustment for {adjusted_date}", adjusted_date=progress.adjusted_date))
    elif later := _standing_changes(share).filter(effective_date__gt=ex_date).first():
        found.append(Message("new terms for {effective_date}", effective_date=later.effective_date))
    if not found:
        return []
    return [
        Message(
            "It is too late for the ex-date {ex_date}: the book of {share} already has {found}.",
            ex_date=ex_date,
            share=share,
            found=joined(found),
        )
    ]


def _standing_changes(share: Underlying) -> QuerySet[SeriesVersion]:
    changes = SeriesVersion.objects.filter(
        contract__product__underlying=share, previous__isnull=False, restores=None, is_withdrawn=False
    )
    return changes.exclude(operation__in=Revocation.objects.values("adjustment__operation"))


def likely_duplicates(action: CorporateAction) -> list[CorporateAction]:
    if action.ex_date is None or action.status in CorporateAction.VOID:
        return []
    others = action.underlying.actions.filter(ex_date=action.ex_date).exclude(
        pk__in=[action.pk, action.corrects_id or 0]
    )
    return list(others.exclude(status__in=CorporateAction.VOID).order_by("pk"))


def approval_warnings(action: CorporateAction) -> list[str]:
    """What may be right, but which the approver must acknowledge."""
    found = [
        Message(
            "Likely duplicate: {other} ({status}) is for the same share and ex-date. "
            "If both are approved, both are applied.",
            other=other,
            status=other.status,
        )
        for other in likely_duplicates(action)
    ]
    if action.ex_date and action.products.exists() and (omitted := _omitted(action)):
        found.append(
            Message(
                "The action leaves out {omitted}, also listed on {share}.",
                omitted=some_of(omitted),
                share=action.underlying,
            )
        )
    if action.ex_date:
        found += _listed_later(action)
    if (latest := action.receipts.order_by("pk").last()) and latest.notice.reading["purpose"] == Purpose.CANCELLATION:
        found.append(Message("The latest notice, {notice}, reads as a cancellation.", notice=latest.notice))
        if action.corrects and action.corrects.status == CorporateAction.Status.APPLIED:
            found.append(
                Message(
                    "Cancelling this correction leaves {corrects} applied. Reverse that afterwards.",
                    corrects=action.corrects,
                )
            )
    if action.corrects and _repeats(action, action.corrects):
        found.append(Message("The terms and the price are the same as those of {corrects}.", corrects=action.corrects))
    if has_lapsed_figures(action):
        found.append(Message("Amounts that were loaded for earlier terms have lapsed. Load the exchange's new list."))
    stated = action.notice.reading["last_cum_date"] if action.notice else None
    if stated and action.last_cum_date and stated != str(action.last_cum_date):
        found.append(
            Message(
                "The notice gives {stated} as the last cum day, but the calendar gives {last_cum_date}.",
                stated=stated,
                last_cum_date=action.last_cum_date,
            )
        )
    return found


def _repeats(correction: CorporateAction, corrected: CorporateAction) -> bool:
    price = corrected.adjustment.price
    return (
        correction.for_rules(correction.corrected_price or price) == corrected.for_rules(price)
        and set(correction.products.all()) == set(corrected.products.all())
        and published_values_of(correction) == published_values_of(corrected)
    )


def _listed_later(action: CorporateAction) -> list[str]:
    last_cum_date, ex_date = action.dates
    coming = SuccessorListing.objects.filter(
        predecessor__underlying=action.underlying,
        status__in=SuccessorListing.PENDING,
        first_trading_date__lte=last_cum_date,
    )
    found = [
        Message(
            "{code} starts on {first_trading_date}. Add it to the action once it is listed.",
            code=each.code,
            first_trading_date=each.first_trading_date,
        )
        for each in coming
    ]
    later = Contract.objects.filter(product__actions=action, listed_date__gte=ex_date, versions__cause="").distinct()
    if names := list(later.prefetch_related("versions", "product__formers")):
        found.append(Message("Listed from the ex-date or later, and so not adjusted: {names}.", names=some_of(names)))
    return found


def _omitted(action: CorporateAction) -> list[str]:
    live = action.underlying.products.live_on(action.dates[0]).exclude(actions=action)
    return list(live.exclude(pk__in=list(baskets_holding(action))).values_list("code", flat=True))


def preview_price(action: CorporateAction) -> Decimal | None:
    """The last cum day's close once it is there, else the indicative price, else the latest close."""
    if not action.parsed_terms().uses_closing_price:
        return None
    close = latest_close(action.underlying, action.last_cum_date or date.max)
    if close and (close.business_date == action.last_cum_date or action.indicative_price is None):
        return close.price
    return action.indicative_price


def approval_fingerprint(action: CorporateAction) -> str:
    """A fingerprint of what an approval covers."""
    calendar, (_, ex_date) = calendar_for(action.underlying), action.dates
    settings = ("code", "underlying", "type", "contract_size", "strike_decimals", "price_decimals")
    return fingerprint(
        {
            **{name: getattr(action, name) for name in BASIS_FIELDS},
            "products": list(action.products.order_by("code").values_list(*settings)),
            "omitted": _omitted(action),
            "baskets": sorted(baskets_holding(action)),
            "figures": action.figures.count(),
            "calendar": [calendar.is_open(ex_date), calendar.before(ex_date)],
        }
    )
