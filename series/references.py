"""The earlier prices that a new one is compared with.

A doubtful price is no reference until it is confirmed. Whoever enters a price could also have entered the one before
it, a minute earlier. So it is compared twice: with the latest price, and with the latest that is *settled*, which
means that it was in the book at the last end of day or that two people have seen it.
"""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from datetime import date, timedelta
from decimal import Decimal
from typing import Any

from django.db.models import Max, OuterRef, Q, QuerySet, Subquery

from backoffice.database.batches import grouped
from backoffice.message import Message
from series.models import BusinessDay, ClosingPrice, Contract, Doubt, ExPrice, SettlementPrice, Underlying
from series.plausibility import LOOSELY, OVERNIGHT, SINCE_LONG_AGO, SharePrice, jumped

RECENT = timedelta(days=10)


@dataclass(frozen=True)
class Reference:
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


def settlement_references(contracts: QuerySet[Contract], day: date) -> References:
    doubts = Doubt.objects.filter(figure=Doubt.Figure.SETTLEMENT)
    trusted = SettlementPrice.objects.exclude(pk__in=doubts.unconfirmed().values("row_id"))
    return _references(trusted, Q(pk__in=doubts.confirmed().values("row_id")), "contract", contracts, day)


def close_references(share_ids: Collection[int], day: date) -> References:
    """Across an ex-date, the theoretical ex price takes the place of the close before it."""
    confirmed, doubts = Q(confirmation__isnull=False), Doubt.objects.filter(figure=Doubt.Figure.CLOSE)
    loaded = Q(source=ClosingPrice.Source.LOADED) & ~Q(pk__in=doubts.values("row_id"))
    shares = Underlying.objects.filter(pk__in=share_ids)
    found = _references(ClosingPrice.objects.filter(loaded | confirmed), confirmed, "underlying", shares, day)
    expected = ExPrice.objects.filter(underlying__in=share_ids, ex_date__lte=day).order_by("ex_date", "pk")
    for share_id, ex_prices in grouped((each.underlying_id, each) for each in expected).items():
        for earlier in (found.latest, found.settled):
            if share_id in earlier and earlier[share_id].day < ex_prices[-1].ex_date:
                earlier[share_id] = replace(earlier[share_id], price=ex_prices[-1].price)
    return found


def _references(trusted: QuerySet[Any], confirmed: Q, owner: str, owners: QuerySet[Any], day: date) -> References:
    last_close = BusinessDay.objects.aggregate(at=Max("closed_at"))["at"]
    settled = confirmed | Q(recorded_at__lte=last_close) if last_close else confirmed

    def last_of_each(rows: QuerySet[Any]) -> dict[int, Reference]:
        last = rows.filter(**{owner: OuterRef("pk")}).order_by("-business_date", "-pk").values("pk")[:1]
        found = trusted.model.objects.filter(pk__in=owners.order_by().annotate(last=Subquery(last)).values("last"))
        values = found.annotate(is_confirmed=confirmed).values_list(owner, "price", "business_date", "is_confirmed")
        return {pk: Reference(*rest) for pk, *rest in values}

    return References(
        latest=last_of_each(trusted.filter(business_date__lt=day)),
        settled=last_of_each(trusted.filter(settled, business_date__lte=day)),
        same_day=last_of_each(trusted.filter(business_date=day)),
    )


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
