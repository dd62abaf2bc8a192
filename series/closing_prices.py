"""Shares' closing prices, and when one needs a second person."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from django.conf import settings
from django.db.models import Q

from backoffice.actors import Actor
from backoffice.audit.trail import operation
from backoffice.errors import Problems, Refusal, some_of
from backoffice.rounding import Rounding
from backoffice.tally import Tally, compare
from backoffice.values import PRICE, show
from series.models import ClosingPrice, PriceConfirmation, Underlying
from series.shares import ShareDay, announce_inputs, lock_share

Source = ClosingPrice.Source


@dataclass(frozen=True)
class CloseEntry:
    share: Underlying
    price: Decimal
    place: str = ""


def close_on(share: Underlying, day: date) -> ClosingPrice | None:
    return share.closing_prices.filter(business_date=day).order_by("pk").last()


def latest_close(share: Underlying, day: date) -> ClosingPrice | None:
    return share.closing_prices.filter(business_date__lte=day).order_by("business_date", "pk").last()


def record_closes(
    actor: Actor, day: date, entries: Sequence[CloseEntry], source: str = "", how: Source = Source.LOADED
) -> Tally:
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
                    raise Refusal(f"{entry.share} is in the file twice for {day}.")
                if known.get(entry.share, entry.price) != entry.price:
                    share_day.check_not_adjusted_since(entry.share.pk)
                stated[entry.share] = entry.price
        problems.refuse_if_any()
        new, tally = compare(known, stated)
        if new:
            op.append(
                [
                    ClosingPrice(underlying=share, business_date=day, price=price, source=how, entered_by=actor.user)
                    for share, price in new.items()
                ]
            )
            replaced = {share.isin: known[share] for share in new if share in known}
            prices = {share.isin: price for share, price in new.items()}
            op.record(how.value, f"the closing price of {some_of(list(new))} for {day}", replaced, prices)
            share_day.announce_inputs()
    return tally


def doubt_about(close: ClosingPrice, fallback: Decimal | None = None) -> str | None:
    """Why this price needs a second person, if it does.

    `fallback` is a price that two people have seen, for a share that has no earlier close.
    """
    if close.is_confirmed:
        return None
    if close.source == Source.TYPED:
        return "it was typed"
    closes = close.underlying.closing_prices.order_by("business_date", "pk")
    if closes.filter(business_date=close.business_date, confirmation__isnull=False).exists():
        return "it replaces a confirmed price"
    # A typed close that nobody confirmed cannot vouch for the next one.
    trusted = closes.filter(Q(source=Source.LOADED) | Q(confirmation__isnull=False))
    previous = trusted.filter(business_date__lt=close.business_date).last()
    reference = previous.price if previous else fallback
    if reference is None:
        return "there is no earlier close to compare it with"
    distance = abs(close.price - reference) * 100
    if distance <= settings.PRICE_TOLERANCE_PERCENT * reference:
        return None
    name = "previous close" if previous else "indicative price"
    return f"it is {Rounding(1).divide(distance, reference)}% away from the {name} of {show(reference, 2)}"


def confirm_close(actor: Actor, close: ClosingPrice) -> None:
    user = actor.require_person("series.confirm_closingprice", "confirm closing prices")
    with operation(actor) as op:
        current = close_on(lock_share(close.underlying_id), close.business_date)
        if current != close or current is None:
            raise Refusal(f"The {close} has been replaced. Check the new price instead.")
        if current.is_confirmed:
            raise Refusal(f"The {close} is already confirmed.")
        if current.entered_by == user:
            raise Refusal(f"You entered the {close}, so another person must confirm it.")
        op.append([PriceConfirmation(price_id=close.pk, entered_by=current.entered_by, confirmed_by=user)])
        op.record("confirmed", close, after={"price": close.price})
        announce_inputs([close.underlying_id])
