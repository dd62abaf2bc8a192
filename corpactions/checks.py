"""What stands between an action and its approval: gaps, obstacles and concerns."""

from datetime import date
from decimal import Decimal

from django.db.models import Max

from backoffice.audit.hashing import fingerprint
from backoffice.errors import some_of
from corpactions.models import CorporateAction
from positions.models import Order, Position
from series.closing_prices import latest_close
from series.days import calendar_for
from series.models import ShareProgress

SWITCHES = ("skip_without_open_interest", "suspend_empty_months", "wait_for_successor")
BASIS_FIELDS = ("kind", "terms", "ex_date", "last_cum_date", "successor_codes", "indicative_price", *SWITCHES)


def gaps(action: CorporateAction) -> list[str]:
    """What a draft still lacks. It is asked for, never guessed."""
    terms = action.parsed_terms()
    found = [*terms.missing(), *terms.questions()]
    if action.ex_date is None:
        found.insert(0, "The ex-date is missing.")
    if not action.products.exists():
        found.append("No products are named.")
    return found


def obstacles(action: CorporateAction) -> list[str]:
    """Activity from the ex-date on that was booked under the old terms."""
    share, ex_date = action.underlying, action.ex_date
    if ex_date is None:
        return []
    progress, latest = ShareProgress.objects.get(underlying=share), Max("business_date")
    of_share = {"contract__product__underlying": share}
    activity: dict[str, date | None] = {
        "positions": Position.objects.filter(**of_share).aggregate(day=latest)["day"],
        "confirmed positions": share.statements.aggregate(day=latest)["day"],
        "orders": Order.objects.filter(**of_share).aggregate(day=latest)["day"],
        "margin": progress.paid_date,
    }
    found = [f"{name} for {day}" for name, day in activity.items() if day and day >= ex_date]
    if progress.adjusted_date and progress.adjusted_date > ex_date:
        found.append(f"an adjustment for {progress.adjusted_date}")
    if not found:
        return []
    return [f"It is too late for the ex-date {ex_date}: the book of {share} already has {', '.join(found)}."]


def duplicates(action: CorporateAction) -> list[CorporateAction]:
    if action.ex_date is None or action.status == CorporateAction.Status.CANCELLED:
        return []
    others = action.underlying.actions.filter(ex_date=action.ex_date).exclude(pk=action.pk)
    return list(others.exclude(status=CorporateAction.Status.CANCELLED).order_by("pk"))


def concerns(action: CorporateAction) -> list[str]:
    """What may be right, but which the approver must acknowledge."""
    found = [
        f"Likely duplicate: {other} ({other.status}) is for the same share and ex-date. "
        "If both are approved, the contracts are adjusted twice."
        for other in duplicates(action)
    ]
    if action.ex_date and action.products.exists():
        live = action.underlying.products.live_on(action.dates[0])
        if omitted := list(live.exclude(actions=action)):
            found.append(f"The action leaves out {some_of(omitted)}, also listed on {action.underlying}.")
    stated = action.notice.reading["last_cum_date"] if action.notice else None
    if stated and action.last_cum_date and stated != str(action.last_cum_date):
        found.append(f"The notice gives {stated} as the last cum day, but the calendar gives {action.last_cum_date}.")
    return found


def preview_price(action: CorporateAction) -> Decimal | None:
    """The last cum day's close once it is there, else the indicative price, else the latest close."""
    close = latest_close(action.underlying, action.last_cum_date or date.max)
    if close and (close.business_date == action.last_cum_date or action.indicative_price is None):
        return close.price
    return action.indicative_price


def basis(action: CorporateAction) -> str:
    """A fingerprint of what an approval covers."""
    calendar, (_, ex_date) = calendar_for(action.underlying), action.dates
    settings = ("code", "underlying", "type", "contract_size", "strike_decimals", "price_decimals")
    return fingerprint(
        {
            **{name: getattr(action, name) for name in BASIS_FIELDS},
            "products": list(action.products.order_by("code").values_list(*settings)),
            "calendar": [calendar.is_open(ex_date), calendar.before(ex_date)],
        }
    )
