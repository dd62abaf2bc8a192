"""What happens between two days, read in the same number of queries for a book of any size."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date

from django.contrib.auth.models import User
from django.db.models import Q
from django.utils.translation import gettext as _, ngettext

from corpactions.admin.dashboard.sections import listed
from corpactions.models import CorporateAction, SuccessorListing
from series.models import Contract, ProductStatus


@dataclass(frozen=True)
class Event:
    key: str  # stays the same when the event moves to another day or changes its status
    day: date
    sort: str
    heading: str
    subject: str
    url: str
    detail: str = ""
    status: str = ""
    status_label: str = ""
    owner: User | None = None


def events_between(first: date, last: date, user: User, *, only_own: bool = False) -> list[Event]:
    """By day, and only of the sorts whose pages this person may open. Only an action's days can be their own."""
    sources = {
        "corpactions.view_corporateaction": _action_days,
        "corpactions.view_successorlisting": _first_trading_days,
        "series.view_contract": _expiries,
    }
    found = [event for needed, source in sources.items() if user.has_perm(needed) for event in source(first, last)]
    return sorted((each for each in found if each.owner == user or not only_own), key=lambda event: event.day)


def _action_days(first: date, last: date) -> Iterator[Event]:
    actions = CorporateAction.objects.filter(Q(last_cum_date__range=(first, last)) | Q(ex_date__range=(first, last)))
    actions = actions.exclude(status=CorporateAction.Status.CANCELLED).select_related("underlying", "owner")
    for action in actions.prefetch_related("underlying__formers").order_by("pk"):
        days = ("last-cum", _("Last cum day"), action.last_cum_date), ("ex", _("Ex-date"), action.ex_date)
        for sort, heading, day in days:
            if day and first <= day <= last:
                yield Event(
                    key=f"{action.reference}-{sort}",
                    day=day,
                    sort=sort,
                    heading=heading,
                    subject=f"{action}: {action.share_then}",
                    url=action.get_absolute_url(),
                    detail=action.get_kind_display(),
                    status=action.status,
                    status_label=action.get_status_display(),
                    owner=action.owner,
                )


def _first_trading_days(first: date, last: date) -> Iterator[Event]:
    alive = SuccessorListing.objects.filter(status__in=SuccessorListing.ALIVE, first_trading_date__range=(first, last))
    for listing in alive.select_related("predecessor").order_by("code"):
        yield Event(
            key=f"successor-{listing.pk}",
            day=listing.first_trading_date,
            sort="successor",
            heading=_("First trading day"),
            subject=listing.code,
            url=listing.get_absolute_url(),
            detail=_("It succeeds %(old)s.") % {"old": listing.predecessor},
            status=listing.status,
            status_label=listing.get_status_display(),
        )


def _expiries(first: date, last: date) -> Iterator[Event]:
    expiring = Contract.objects.filter(expiry_date__range=(first, last)).not_withdrawn()
    # A retired product keeps its later months in the book, but they ended with it.
    retirements = ProductStatus.objects.as_of(date.max).filter(status=ProductStatus.Status.RETIRED)
    retired = dict(retirements.values_list("product", "effective_date"))
    pairs = expiring.order_by().values_list("expiry_date", "product").distinct()
    for day, count in Counter(day for day, product in pairs if day < retired.get(product, date.max)).items():
        yield Event(
            key=f"expiry-{day.isoformat()}",
            day=day,
            sort="expiry",
            heading=_("Expiry"),
            subject=ngettext("%(count)d product", "%(count)d products", count) % {"count": count},
            url=listed(Contract, as_of=day, expiry_date=day),
        )
