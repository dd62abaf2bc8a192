"""A file of the whole market also has rows for the shares whose home market is closed that day."""

from collections.abc import Iterator, Sequence
from datetime import date

from django.db.models import Q

from backoffice.database.batches import grouped
from backoffice.errors import some_of
from backoffice.message import Message
from backoffice.tables.load_summary import LoadSummary
from series.days import calendars
from series.models import Underlying


def leave_out_closed_shares(share_ids: set[int], day: date, summary: LoadSummary, *, is_daily: bool) -> set[int]:
    """Those of the shares whose rows cannot count, with a warning for each market.

    A day's figures are only carried over, and would make those of the last trading day final. Listings and orders
    are welcome, unless the share has been adjusted for the next day already.
    """
    adjusted, left_out = Q(progress__adjusted_date__gt=day), set[int]()
    found = Underlying.objects.filter(adjusted | ~Q(home_market="") if is_daily else adjusted, pk__in=share_ids)
    shares = list(found.select_related("progress"))
    for closed, warning in _closed_at_home(shares, day):
        left_out.update(share.pk for share in closed)
        summary.warnings.append(warning)
    if bridged := [share for share in shares if share.pk not in left_out and day in share.progress.bridged]:
        summary.warn(
            "The rows of {shares} were left out, because {day} was closed when their contracts were adjusted.",
            shares=some_of(bridged),
            day=day,
        )
    return left_out | {share.pk for share in bridged}


def _closed_at_home(shares: Sequence[Underlying], day: date) -> Iterator[tuple[list[Underlying], str]]:
    by_market = grouped((share.home_market, share) for share in shares if share.home_market)
    for market, calendar in sorted(calendars(by_market).items()) if by_market else ():
        if calendar.is_home_closure(day):
            about = {"market": market, "day": day, "shares": some_of(by_market[market], 3)}
            sentence = Message("{market} is closed on {day}, so the rows of {shares} were left out.", **about)
            yield by_market[market], calendar.unless_traded(sentence, day)
