"""Shares' closing prices, and when one needs a second person."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from itertools import pairwise
from typing import Any

from django.conf import settings
from django.contrib.auth.models import User
from django.db.models import Exists, OuterRef, Q, Subquery
from django.dispatch import Signal

from backoffice.actors import Actor
from backoffice.audit.refusals import records_refusal
from backoffice.audit.trail import Operation, operation
from backoffice.database.batches import grouped
from backoffice.errors import Problems, Refusal, some_of
from backoffice.message import Message
from backoffice.names import check_no_controls
from backoffice.signin.ties import check_ties
from backoffice.tables.load_summary import LoadSummary, compare
from backoffice.values import PRICE, show
from series.days import calendars
from series.doubts import end_doubts, hold_figures, open_doubts
from series.models import CloseSource, ClosingPrice, Doubt, ExPrice, PriceConfirmation, Underlying
from series.plausibility import percent_away
from series.references import References, close_doubt, close_references
from series.shares import ShareDay, announce_inputs, lock_share

Source = ClosingPrice.Source
LONGEST_VENDOR = 40
# Sent with `close` and `price` before one person replaces a close. An app above this one may refuse that.
replacing_close = Signal()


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
    actor: Actor,
    day: date,
    entries: Sequence[CloseEntry],
    source: str = "",
    how: Source = Source.LOADED,
    *,
    vendor: str = "",
) -> LoadSummary:
    """Store the prices. A typed or doubtful one waits for a second person. `vendor` names who supplied them."""
    actor.require("series.add_closingprice", "enter closing prices")
    with operation(actor, source) as op:
        share_day = ShareDay((entry.share.pk for entry in entries), day)
        stored = ClosingPrice.objects.filter(business_date=day, underlying__in=share_day.shares).order_by("pk")
        known = {share_day.shares[pk]: price for pk, price in stored.values_list("underlying", "price")}
        stated = _stated(share_day, entries, known)
        new, summary = compare(known, stated)
        doubted = open_doubts(Doubt.Figure.CLOSE, day, (share.pk for share in stated)).values()
        replaced = [each for each in doubted if share_day.shares[each.underlying_id] in new]
        summary.held = [each.sentence for each in doubted if each not in replaced]
        if new:
            references = close_references(share_day.shares, day)
            origin = {"business_date": day, "source": how, "entered_by": actor.user}
            rows = [ClosingPrice(underlying=share, price=price, **origin) for share, price in new.items()]
            op.append(rows)
            end_doubts(op, replaced)
            summary.held += hold_figures(op, list(_doubts(rows, references)))
            before = {share.isin: known[share] for share in new if share in known}
            subject = Message("the closing price of {share} for {day}", share=some_of(list(new)), day=day)
            op.record(how.value, subject, before, {share.isin: price for share, price in new.items()})
            share_day.announce_inputs()
        if vendor:
            _note_vendor(op, share_day, list(stated), vendor)
    return summary


def _stated(
    share_day: ShareDay, entries: Sequence[CloseEntry], known: Mapping[Underlying, Decimal]
) -> dict[Underlying, Decimal]:
    problems, stated = Problems(), dict[Underlying, Decimal]()
    for entry in entries:
        with problems.at(entry.place):
            share = entry.share
            share_day.check_has_traded(share.pk)
            PRICE.check(entry.price, "closing price")
            if share in stated:
                raise Refusal("{share} is in the file twice for {day}.", share=share, day=share_day.day)
            if known.get(share, entry.price) != entry.price:
                share_day.check_not_adjusted_since(share.pk, "closing_price", underlying=share.pk, price=entry.price)
                replacing_close.send(None, close=close_on(share, share_day.day), price=entry.price)
            stated[share] = entry.price
    problems.refuse_if_any()
    return stated


def _doubts(closes: Sequence[ClosingPrice], references: References) -> Iterator[Doubt]:
    for close in closes:
        share, day = close.underlying, close.business_date
        why = close_doubt(close.price, share.pk, day, references)
        if close.source == Source.TYPED:
            why = why or Message("it was typed")
        if why:
            # Without the figure, which the second person must take from their own source.
            subject = Message("the closing price of {share} for {day}", share=share, day=day)
            where = {"underlying": share, "business_date": day, "row_id": close.pk}
            yield Doubt(figure=Doubt.Figure.CLOSE, subject=subject, why=why, **where)


def _note_vendor(op: Operation, share_day: ShareDay, shares: Sequence[Underlying], vendor: str) -> None:
    name, day = " ".join(vendor.upper().split()), share_day.day
    try:
        check_no_controls(name)
    except Refusal as refusal:
        raise Refusal("The name of the source is refused. {why}", why=refusal) from None
    if len(name) > LONGEST_VENDOR:
        raise Refusal("The name of the source has more than {most} characters.", most=LONGEST_VENDOR)
    closes = closes_on([(share, day) for share in shares]).values()
    noted = set(CloseSource.objects.filter(price__in=closes, name=name).values_list("price", flat=True))
    if unnoted := [close for close in closes if close.pk not in noted]:
        op.append([CloseSource(price=close, name=name) for close in unnoted])
        names = some_of([close.underlying for close in unnoted])
        op.record(
            "stated", Message("the closing price of {share} for {day}", share=names, day=day), after={"source": name}
        )
        share_day.announce_inputs()


def doubt_about(close: ClosingPrice) -> str | None:
    """Why this price needs a second person before money is worked out from it, if it does."""
    return Precedents([close]).doubt_about(close)


class Precedents:
    """The closer look at closes that money is worked out from: at the two before each, and what those replaced."""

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
        doubts = Doubt.objects.filter(figure=Doubt.Figure.CLOSE, row_id__in=[close.pk for close in judged])
        self._doubts = {doubt.row_id: doubt.why for doubt in doubts}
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
        return self._jump(previous, close) or self._doubts.get(close.pk)

    def has_witness(self, close: ClosingPrice) -> bool:
        """Whether the close before it was confirmed, or entered by another person. For a loaded close in no doubt."""
        previous = self._before(close)
        if previous is None:
            return False
        people = {previous.entered_by_id, close.entered_by_id}
        return previous.is_confirmed or (len(people) == 2 and None not in people)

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
    return percent_away(price, reference, name, tolerances * settings.PRICE_TOLERANCE_PERCENT)


def replace_close(
    op: Operation, share: Underlying, day: date, price: Decimal, maker: User, checker: User | None
) -> None:
    """Put a price that `maker` proposed in place of the day's close. `checker` is missing only in a dry run."""
    old = close_on(share, day)
    if old and old.price == price and old.is_confirmed:
        return
    close = ClosingPrice(underlying=share, business_date=day, price=price, source=Source.TYPED, entered_by=maker)
    op.append([close])
    if checker:
        op.append([PriceConfirmation(price=close, entered_by=maker, confirmed_by=checker)])
    end_doubts(op, open_doubts(Doubt.Figure.CLOSE, day, [share.pk]).values())
    op.record("corrected", close, {Message("price"): old.price} if old else {}, {Message("price"): price})


def typed_close_doubt(share: Underlying, day: date, price: Decimal) -> str | None:
    """What an approver should know about a price that is to replace the day's close, which may itself be the slip."""
    known = close_references([share.pk], day)
    if previous := known.latest.get(share.pk):
        return too_far(price, previous.price, Message("previous close"))
    # Not the price itself, which a correction's rehearsal has already put in place.
    replaced = share.closing_prices.filter(business_date=day).exclude(price=price).order_by("pk").last()
    return too_far(price, replaced.price, Message("replaced close")) if replaced else None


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
        check_ties(op, user, [current.entered_by], close)
        op.append([PriceConfirmation(price_id=close.pk, entered_by=current.entered_by, confirmed_by=user)])
        end_doubts(op, open_doubts(Doubt.Figure.CLOSE, close.business_date, [close.underlying_id]).values(), user)
        op.record("confirmed", close, after={"price": close.price})
        announce_inputs([close.underlying_id])
