"""A file of the whole market also has rows for the shares whose home market is closed that day."""

from collections.abc import Mapping
from datetime import date

from backoffice.database.batches import grouped
from backoffice.errors import some_of
from backoffice.message import Message
from backoffice.tables.load_summary import LoadSummary
from series.days import calendars
from series.models import Underlying


def leave_out_closed_shares(
    named: Mapping[str, int], counts: Mapping[str, int], day: date, summary: LoadSummary, *, is_daily: bool
) -> set[int]:
    """The shares whose rows cannot count, with a warning for each market. `named` and `counts` go by the rows' names.

    A day's figures are only carried over, and would make those of the last trading day final. Listings and orders
    are welcome, unless the share has been adjusted for the next day already.
    """
    shares = Underlying.objects.filter(pk__in=set(named.values())).exclude(home_market="")
    if not is_daily:
        shares = shares.filter(progress__adjusted_date__gt=day)
    by_market, left_out = grouped((share.home_market, share) for share in shares), set[int]()
    for market, calendar in sorted(calendars(by_market).items()) if by_market else ():
        if calendar.is_home_closure(day):
            closed = {share.pk for share in by_market[market]}
            sentence = Message.plural(
                "{market} is closed on {day}, so {count} row of {shares} was left out.",
                "{market} is closed on {day}, so {count} rows of {shares} were left out.",
                count=sum(counts[name] for name, share in named.items() if share in closed),
                market=market,
                day=day,
                shares=some_of(by_market[market], 3),
            )
            summary.warnings.append(calendar.unless_traded(sentence, day))
            left_out |= closed
    return left_out
