"""Listing the series that a file of positions or prices is the first to name."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from datetime import date
from decimal import Decimal

from backoffice.actors import Actor
from backoffice.errors import Problems, Refusal
from backoffice.message import Message
from backoffice.tables.load_summary import LoadSummary
from series.keys import SeriesKey
from series.listing import SeriesEntry, list_series
from series.listing_questions import listing_questions
from series.lookup import SeriesIndex, SeriesRef

NEAR = Decimal("0.005")  # as a part of the strike: an adjustment with a slightly wrong R stays within it
# From each strike on, the finest step in which exchanges list strikes. An adjusted strike is hardly ever on it.
FINEST_STEPS = ((20, Decimal("0.5")), (2, Decimal("0.05")), (0, Decimal("0.01")))


def list_new_series(actor: Actor, day: date, named: Iterable[tuple[SeriesRef, str]], source: str) -> LoadSummary:
    """`named` has each key with its place. A key that may be stale, wrongly adjusted or mistyped is refused."""
    places = dict(reversed(list(named)))
    index, new, problems = SeriesIndex({ref.product for ref in places}, day), dict[SeriesKey, SeriesEntry](), Problems()
    for ref, place in reversed(places.items()):
        with suppress(Refusal):  # the load itself says what is wrong with the key
            if not index.candidates(ref) and ref.expiry >= day and (ref.strike or 1) > 0:
                new.setdefault(index.dated(ref).key, SeriesEntry(index.dated(ref), place=place))
    for entry in new.values():
        with problems.at(entry.place):
            if why := next(_objections(index, entry.ref), None):
                refused = Message("{key} is not listed, and this file cannot list it. {why}", key=entry.ref, why=why)
                raise Refusal(refused)
    problems.refuse_if_any()
    summary = LoadSummary()
    if new:
        summary.warnings += list_series(actor, day, list(new.values()), source).warnings
        summary.warnings += [Message("The series {key} is new.", key=key) for key in new]
    return summary


def _objections(index: SeriesIndex, ref: SeriesRef) -> Iterator[str]:
    product = index.product(ref.product)
    if renamed := index.renamed_from(ref):
        yield index.explain_renaming(ref, renamed[0])
    if ref.version or ref.twin or ref.contract_id or ref.flexible or ref.lepo:
        yield Message("Only a plain series of version 0 can be new.")
    for each in index.listed.values() if ref.strike else ():
        is_alike = (each.product_id, each.expiry, each.call_put) == (product.pk, ref.expiry, ref.call_put)
        if is_alike and each.version and each.strike and ref.strike and abs(each.strike / ref.strike - 1) < NEAR:
            yield Message("It is very near the adjusted series {key}.", key=index.key_of(each))
    if (
        ref.strike
        and not product.strike_step
        and ref.strike % next(step for low, step in FINEST_STEPS if ref.strike > low)
    ):
        yield Message("Its strike looks like an adjusted one.")
    yield from listing_questions(product, ref.key, None, index.day)
