"""The earlier prices that a new one is compared with.

A doubtful price is no reference until it is confirmed. Whoever enters a price could also have entered the one before
it, a minute earlier. So it is compared twice: with the latest price, and with the latest that is *settled*, which
means that it was in the book at the last end of day or that two people have seen it.
"""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal
from operator import itemgetter
from typing import Any, NamedTuple

from django.db.models import Max, OuterRef, Q, QuerySet, Subquery

from backoffice.database.batches import as_records, grouped
from backoffice.database.lookups import written_out
from backoffice.database.planner import as_any_day
from backoffice.message import Message
from series.models import BusinessDay, ClosingPrice, Doubt, ExPrice, SettlementPrice
from series.plausibility import LOOSELY, OVERNIGHT, SINCE_LONG_AGO, SharePrice, jumped

RECENT = timedelta(days=10)


class Reference(NamedTuple):
    price: Decimal
    day: date
    is_confirmed: bool = False

    def leeway(self, day: date) -> Decimal:
        """The factor by which a share may have moved until that day."""
        return OVERNIGHT if day - self.day <= RECENT else SINCE_LONG_AGO


@dataclass(frozen=True)
class References:
    """By contract or by share. `latest` is from an earlier day. The others may be from the day itself."""

    latest: dict[int, Reference]
    settled: dict[int, Reference]
    same_day: dict[int, Reference]


def settlement_references(contract_ids: Collection[int], among: Q, day: date) -> References:
    """`among` picks the prices of these contracts, and perhaps of others, without naming each."""
    doubts = Doubt.objects.filter(figure=Doubt.Figure.SETTLEMENT)
    trusted = SettlementPrice.objects.exclude(pk__in=doubts.unconfirmed().values("row_id"))
    before = SettlementPrice.objects.filter(business_date__lt=day).aggregate(day=Max("business_date"))["day"]
    recent = among & Q(business_date__in=[as_any_day(before or day), as_any_day(day)])
    confirmed = Q(pk__in=doubts.confirmed().values("row_id"))
    return _references(trusted, confirmed, "contract", contract_ids, day, recent)


def close_references(share_ids: Collection[int], day: date) -> References:
    """Across an ex-date, the theoretical ex price takes the place of the close before it."""
    confirmed, doubts = Q(confirmation__isnull=False), Doubt.objects.filter(figure=Doubt.Figure.CLOSE)
    loaded = Q(source=ClosingPrice.Source.LOADED) & ~Q(pk__in=doubts.values("row_id"))
    trusted, recent = ClosingPrice.objects.filter(loaded | confirmed), Q(underlying__in=share_ids, business_date=day)
    found = _references(trusted, confirmed, "underlying", share_ids, day, recent)
    expected = ExPrice.objects.filter(underlying__in=share_ids, ex_date__lte=day).order_by("ex_date", "pk")
    for share_id, ex_prices in grouped((each.underlying_id, each) for each in expected).items():
        for earlier in (found.latest, found.settled):
            if share_id in earlier and earlier[share_id].day < ex_prices[-1].ex_date:
                earlier[share_id] = earlier[share_id]._replace(price=ex_prices[-1].price)
    return found


def _references(
    trusted: QuerySet[Any], confirmed: Q, owner: str, owner_ids: Collection[int], day: date, recent: Q
) -> References:
    """`recent` picks all their prices from some day up to `day`. Only an owner that lacks one is searched further."""
    last_close = BusinessDay.objects.aggregate(at=Max("closed_at"))["at"]
    settled = confirmed | Q(recorded_at__lte=last_close) if last_close else confirmed
    found = References({}, {}, {})

    def read(rows: QuerySet[Any]) -> Iterator[tuple[int, Reference, bool]]:
        flagged = rows.annotate(is_confirmed=confirmed, is_settled=settled).order_by("business_date", "pk")
        values = list(flagged.values_list(owner, "price", "business_date", "is_confirmed", "is_settled"))
        references = as_records(Reference, map(itemgetter(1, 2, 3), values))
        return zip(map(itemgetter(0), values), references, map(itemgetter(4), values), strict=True)

    def last_earlier(rows: QuerySet[Any], ids: Collection[int]) -> Iterable[tuple[int, Reference, bool]]:
        if not ids:
            return ()
        last = rows.filter(**{owner: OuterRef("pk")}, business_date__lt=day).order_by("-business_date", "-pk")
        owners = trusted.model._meta.get_field(owner).related_model.objects.filter(pk__in=written_out(ids)).order_by()
        return read(trusted.model.objects.filter(pk__in=owners.values_list(Subquery(last.values("pk")[:1]))))

    for pk, reference, is_settled in read(trusted.filter(recent)):
        (found.same_day if reference.day == day else found.latest)[pk] = reference
        if is_settled:
            found.settled[pk] = reference
    for pk, reference, is_settled in last_earlier(trusted, set(owner_ids) - found.latest.keys()):
        found.latest[pk] = reference
        if is_settled:
            found.settled.setdefault(pk, reference)
    for pk, reference, _ in last_earlier(trusted.filter(settled), found.latest.keys() - found.settled.keys()):
        found.settled[pk] = reference
    return found


def close_doubt(price: Decimal, share_id: int, day: date, known: References) -> str | None:
    """Why this cannot well be the share's price on that day."""
    return next(filter(None, _close_doubts(price, share_id, day, known)), None)


def _close_doubts(price: Decimal, share_id: int, day: date, known: References) -> Iterator[str | None]:
    latest, settled, same_day = (each.get(share_id) for each in (known.latest, known.settled, known.same_day))
    if same_day and same_day.is_confirmed:  # the move to it has been vouched for
        latest = settled = same_day
    if reference := latest or same_day:
        yield jumped(price, reference.price, Message("previous close"), reference.leeway(day))
    if settled:
        yield jumped(price, settled.price, Message("earlier close"), max(LOOSELY, settled.leeway(day)))


def share_price(share_id: int, day: date, known: References, since: date | None = None) -> SharePrice | None:
    """The day's close, or else an earlier one. With `since`, also the close of that day, if it is the previous one."""
    latest, same_day = known.latest.get(share_id), known.same_day.get(share_id)
    if same_day:
        return SharePrice(same_day.price, before=latest.price if latest and latest.day == since else None)
    return SharePrice(latest.price, latest.leeway(day)) if latest else None
