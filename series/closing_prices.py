"""Shares' closing prices, and when one needs a second person."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from itertools import pairwise
from typing import Any

from django.conf import settings
from django.db.models import Exists, OuterRef, Q, Subquery

from backoffice.actors import Actor
from backoffice.audit.refusals import records_refusal
from backoffice.audit.trail import operation
from backoffice.database.batches import grouped
from backoffice.errors import Problems, Refusal, some_of
from backoffice.message import Message
from backoffice.rounding import Rounding
from backoffice.tables.load_summary import LoadSummary, compare
from backoffice.values import PRICE, show
from series.days import calendars
from series.models import ClosingPrice, ExPrice, PriceConfirmation, Underlying
from series.shares import ShareDay, announce_inputs, lock_share

Source = ClosingPrice.Source


@dataclass(frozen=True)
class CloseEntry:
    share: Underlying
    price: Decimal
    place: str = ""


def close_on(share: Underlying, day: date) -> ClosingPrice | None:
    return closes_on([(share, day)]).get((share, day))


def closes_on(wanted: Collection[tuple[Underlying, date]]) -> dict[tuple[Underlying, date], ClosingPrice]:
    """The closing price that counts for each share and day, where there is one."""
    shares, found = {share.pk: share for share, _ in wanted}, {}
    closes = ClosingPrice.objects.filter(underlying__in=shares, business_date__in={day for _, day in wanted})
    for close in closes.select_related("confirmation").order_by("pk"):
        close.underlying = shares[close.underlying_id]
        found[close.underlying, close.business_date] = close
    return {each: found[each] for each in wanted if each in found}


def latest_close(share: Underlying, day: date) -> ClosingPrice | None:
    return share.closing_prices.filter(business_date__lte=day).order_by("business_date", "pk").last()


def record_closes(
    actor: Actor, day: date, entries: Sequence[CloseEntry], source: str = "", how: Source = Source.LOADED
) -> LoadSummary:
    actor.require("series.add_closingprice", "enter closing prices")
    with operation(actor, source) as op:
        share_day = ShareDay((entry.share.pk for entry in entries), day)
        stored = ClosingPrice.objects.filter(business_date=day, underlying__in=share_day.shares).order_by("pk")
        known = {share_day.shares[pk]: price for pk, price in stored.values_list("underlying", "price")}
        problems, stated = Problems(), dict[Underlying, Decimal]()
        for entry in entries:
            with problems.at(entry.place):
                share_day.check_has_traded(entry.share.pk)
                PRICE.check(entry.price, "closing price")
                if entry.share in stated:
                    raise Refusal("{share} is in the file twice for {day}.", share=entry.share, day=day)
                if known.get(entry.share, entry.price) != entry.price:
                    share_day.check_not_adjusted_since(entry.share.pk)
                stated[entry.share] = entry.price
        problems.refuse_if_any()
        new, summary = compare(known, stated)
        if new:
            origin = {"business_date": day, "source": how, "entered_by": actor.user}
            op.append([ClosingPrice(underlying=share, price=price, **origin) for share, price in new.items()])
            replaced = {share.isin: known[share] for share in new if share in known}
            prices = {share.isin: price for share, price in new.items()}
            subject = Message("the closing price of {share} for {day}", share=some_of(list(new)), day=day)
            op.record(how.value, subject, replaced, prices)
            share_day.announce_inputs()
    return summary


def doubt_about(close: ClosingPrice) -> str | None:
    """Why this price needs a second person, if it does."""
    return Precedents([close]).doubt_about(close)


class Precedents:
    """What some closes are judged against: the two trusted closes before each, and what those replaced."""

    def __init__(self, closes: Collection[ClosingPrice]) -> None:
        judged = [close for close in closes if close.source == Source.LOADED and not close.is_confirmed]
        if not judged:
            return  # the others are judged without their past
        # A price that is entered afterwards cannot vouch for one. Nor can a typed one that nobody confirmed.
        earlier = ClosingPrice.objects.filter(underlying=OuterRef("underlying"), pk__lt=OuterRef("pk"))
        trusted = earlier.filter(
            Q(source=Source.LOADED) | Q(confirmation__isnull=False), business_date__lt=OuterRef("business_date")
        ).order_by("-business_date", "-pk")
        previous = Subquery(trusted.values("pk")[:1])
        chains = ClosingPrice.objects.filter(pk__in=[close.pk for close in judged]).values_list(
            "pk", previous, Subquery(trusted.values_list(previous)[:1])
        )
        self._previous = {pk: before for chain in chains for pk, before in pairwise(chain) if pk}
        replaced = earlier.filter(business_date=OuterRef("business_date")).order_by("pk")
        rows = ClosingPrice.objects.select_related("confirmation").annotate(
            first_price=Subquery(replaced.values("price")[:1]),
            replaces_confirmed=Exists(replaced.filter(confirmation__isnull=False)),
        )
        wanted = {*self._previous, *filter(None, self._previous.values())}
        self._rows: Mapping[int, Any] = {row.pk: row for row in rows.filter(pk__in=wanted)}
        markets = {close.underlying_id: close.underlying.home_market for close in judged}
        by_market = calendars(markets.values())
        self._calendars = {share: by_market[market] for share, market in markets.items()}
        ex_prices = ExPrice.objects.filter(underlying__in=markets).order_by("-pk")
        self._ex_prices = grouped((each.underlying_id, each) for each in ex_prices)

    def doubt_about(self, close: ClosingPrice, fallback: Decimal | None = None) -> str | None:
        """Why it needs a second person. `fallback` is a price that two have seen, for a share with no earlier close."""
        if close.is_confirmed:
            return None
        if close.source == Source.TYPED:
            return Message("it was typed")
        if self._rows[close.pk].replaces_confirmed:
            return Message("it replaces a confirmed price")
        previous = self._before(close)
        if previous is None:
            absent = Message("there was no earlier close to compare it with")
            return absent if fallback is None else too_far(close.price, fallback, Message("indicative price"))
        if not previous.is_confirmed and self._was_a_jump(previous):
            price = show(previous.price, 2)
            return Message("the previous close of {price} was itself a jump that nobody confirmed", price=price)
        return self._jump(previous, close)

    def _before(self, close: ClosingPrice) -> ClosingPrice | None:
        return self._rows.get(self._previous[close.pk])

    def _jump(self, previous: ClosingPrice, close: ClosingPrice) -> str | None:
        """Across an ex-date, the price is expected to move."""
        for expected in self._ex_prices[close.underlying_id]:
            if previous.business_date < expected.ex_date <= close.business_date:
                return too_far(close.price, expected.price, Message("theoretical ex price"))
        return too_far(close.price, previous.price, Message("previous close"))

    def _was_a_jump(self, close: ClosingPrice) -> bool:
        """From the price that it replaced, or overnight."""
        replaced, before = self._rows[close.pk].first_price, self._before(close)
        if replaced and too_far(close.price, replaced, Message("first price")):
            return True
        day_before = self._calendars[close.underlying_id].before(close.business_date)
        return bool(before and before.business_date == day_before and self._jump(before, close))


def too_far(price: Decimal, reference: Decimal, name: str, tolerances: int = 1) -> str | None:
    """Says how far the price is from the reference called `name`, if that is beyond the tolerance."""
    distance = abs(price - reference) * 100
    if distance <= tolerances * settings.PRICE_TOLERANCE_PERCENT * reference:
        return None
    percent, price_then = Rounding(1).divide(distance, reference), show(reference, 2)
    return Message("it is {percent}% away from the {name} of {price}", percent=percent, name=name, price=price_then)


@records_refusal
def confirm_close(actor: Actor, close: ClosingPrice) -> None:
    user = actor.require_person("series.confirm_closingprice", "confirm closing prices")
    with operation(actor) as op:
        current = close_on(lock_share(close.underlying_id), close.business_date)
        if current != close or current is None:
            raise Refusal("The {close} has been replaced. Check the new price instead.", close=close)
        if current.is_confirmed:
            raise Refusal("The {close} is already confirmed.", close=close)
        if current.entered_by == user:
            raise Refusal("You entered the {close}, so another person must confirm it.", close=close)
        op.append([PriceConfirmation(price_id=close.pk, entered_by=current.entered_by, confirmed_by=user)])
        op.record("confirmed", close, after={"price": close.price})
        announce_inputs([close.underlying_id])
