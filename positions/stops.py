"""Exercise stops: which one holds on a day, and what it forbids."""

from collections.abc import Iterable, Iterator
from datetime import date

from backoffice.errors import Refusal
from backoffice.message import Message
from backoffice.values import show
from positions.models import ExerciseStop
from series.closing_prices import close_on
from series.models import ShareProgress, Underlying
from series.ways_out import to_book_change

Stops = dict[Underlying, ExerciseStop]


def stops_on(shares: Iterable[Underlying], day: date) -> Stops:
    """For each of these shares whose exercises are stopped, or whose reference price is fixed, the row that says so."""
    by_id = {share.pk: share for share in shares}
    rows = ExerciseStop.objects.filter(underlying__in=list(by_id), effective_date__lte=day)
    latest = {by_id[row.underlying_id]: row for row in rows.order_by("effective_date", "pk")}
    return {share: row for share, row in latest.items() if row.has_effect}


def standing_stops(share: Underlying) -> list[ExerciseStop]:
    """In the order of their days, without those that a later row for the same day has replaced."""
    rows = share.exercise_stops.order_by("effective_date", "pk")
    return list({row.effective_date: row for row in rows}.values())


def check_not_stopped(stops: Stops, key: object, day: date) -> None:
    for share, stop in stops.items():
        if stop.is_stopped:
            raise Refusal(
                "Exercises on {share} are stopped from {since}. Until the stop is lifted, {key} can be exercised "
                "only on its expiry day.",
                share=share,
                since=stop.effective_date,
                key=key,
                way_out=to_book_change("stop_lifting", underlying=share.pk, day=day),
            )


def stale_price_doubts(share: Underlying, stop: ExerciseStop, day: date) -> Iterator[str]:
    """Signs that a fixed price has outlived the suspension. Each is a phrase that follows "because"."""
    close, ex_date = close_on(share, day), ShareProgress.objects.get(underlying=share).adjusted_date
    if close and close.price != stop.reference_price:
        yield Message("it is still fixed, although the share closed at {close}", close=show(close.price, 2))
    if ex_date and stop.effective_date < ex_date <= day:
        yield Message("it was fixed before the ex-date {day}", day=ex_date)
