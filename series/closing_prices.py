"""Shares' closing prices, and when one needs a second person."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from django.conf import settings
from django.db.models import Q, QuerySet

from backoffice.actors import Actor
from backoffice.audit.refusals import records_refusal
from backoffice.audit.trail import operation
from backoffice.errors import Problems, Refusal, some_of
from backoffice.rounding import Rounding
from backoffice.tally import Tally, compare
from backoffice.values import PRICE, show
from series.days import calendar_for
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

    `fallback` is a price that two people have seen, for a share that had no earlier close.
    """
    if close.is_confirmed:
        return None
    if close.source == Source.TYPED:
        return "it was typed"
    if _known_before(close).filter(business_date=close.business_date, confirmation__isnull=False).exists():
        return "it replaces a confirmed price"
    previous = _previous(close)
    if previous is None:
        absent = "there was no earlier close to compare it with"
        return absent if fallback is None else too_far(close.price, fallback, "indicative price")
    if not previous.is_confirmed and _was_a_jump(previous):
        return f"the previous close of {show(previous.price, 2)} was itself a jump that nobody confirmed"
    return _jump(previous, close)


def _jump(previous: ClosingPrice, close: ClosingPrice) -> str | None:
    """Across an ex-date, the price is expected to move."""
    between = close.underlying.ex_prices.filter(ex_date__gt=previous.business_date, ex_date__lte=close.business_date)
    if expected := between.order_by("pk").last():
        return too_far(close.price, expected.price, "theoretical ex price")
    return too_far(close.price, previous.price, "previous close")


def _was_a_jump(close: ClosingPrice) -> bool:
    """From the price that it replaced, or overnight."""
    replaced, before = _known_before(close).filter(business_date=close.business_date).first(), _previous(close)
    if replaced and too_far(close.price, replaced.price, "first price"):
        return True
    day_before = calendar_for(close.underlying).before(close.business_date)
    return bool(before and before.business_date == day_before and _jump(before, close))


def too_far(price: Decimal, reference: Decimal, name: str, tolerances: int = 1) -> str | None:
    distance = abs(price - reference) * 100
    if distance <= tolerances * settings.PRICE_TOLERANCE_PERCENT * reference:
        return None
    return f"it is {Rounding(1).divide(distance, reference)}% away from the {name} of {show(reference, 2)}"


def _known_before(close: ClosingPrice) -> QuerySet[ClosingPrice]:
    """A price that is entered afterwards cannot vouch for it."""
    return close.underlying.closing_prices.filter(pk__lt=close.pk).order_by("business_date", "pk")


def _previous(close: ClosingPrice) -> ClosingPrice | None:
    """Nor can a typed one that nobody confirmed."""
    trusted = _known_before(close).filter(Q(source=Source.LOADED) | Q(confirmation__isnull=False))
    return trusted.filter(business_date__lt=close.business_date).last()


@records_refusal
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
