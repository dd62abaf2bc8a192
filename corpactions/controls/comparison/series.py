"""Comparing the series of the book, and their terms, with somebody else's list."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from backoffice.database.batches import grouped
from backoffice.errors import some_of
from backoffice.message import Figure, Message, joined
from backoffice.values import show
from corpactions.controls.comparison.book_side import BookSeries, BookSide, codes_on
from corpactions.controls.comparison.causes import Causes, agrees
from corpactions.controls.comparison.differences import (
    NOTHING,
    Cause,
    Comparison,
    Difference,
    Explanation,
    product_part,
)
from corpactions.controls.comparison.near_matches import Pair, Reach, near_matches
from corpactions.models import BookReport
from series.lookup import SeriesRef
from series.models import Product

ONLY_OURS = Explanation(Cause.ONLY_OURS, Message("The report does not have this series."))
TWICE = Explanation(Cause.ONLY_THEIRS, Message("The report has this key more often than the book."))
DELIVERY = Explanation(Cause.SIZE, Message("The size agrees, but not the number of shares that are delivered."))
SUSPENSION = Explanation(Cause.SUSPENSION, Message("Only one side has suspended the series."))


class ReportedSeries(NamedTuple):
    """One row of their list. What it leaves out is not compared."""

    ref: SeriesRef
    contract_size: Decimal | None = None
    deliverable_shares: int | None = None
    suspended: bool | None = None
    place: str = ""


Match = tuple[BookSeries, ReportedSeries]


def compare_series(
    day: date,
    rows: Iterable[ReportedSeries],
    is_whole: bool = False,
    lists_more: bool = False,
    asked: Collection[str] = (),
) -> Comparison:
    """The list covers the products that it names, or all if it `is_whole`.

    With `lists_more` it is the market's, and has series that this book never needed. Those are only counted.
    It also covers the products that its sender was `asked` for, with their flexible series.
    """
    rows = list(rows)
    book = BookSide(codes_on(day) if is_whole else {*asked, *(row.ref.product for row in rows)}, day)
    matches, theirs = _exact_matches(book, [row._replace(ref=book.dated(row.ref)) for row in rows])
    taken = {ours for ours, _ in matches}
    ours = [each for each in book.series.values() if each not in taken]
    unknown = [row.ref for row in theirs if not book.named_by(row.ref)]
    # The market's other plain strikes are no slips of ours.
    near = near_matches(ours, [ref for ref in unknown if not (lists_more and _is_plain(ref, book))], Reach.NEAR_STRIKE)
    by_key = grouped((row.ref, row) for row in theirs)
    matches += [(pair.ours, by_key[pair.ref].pop(0)) for pair in near]
    taken |= {pair.ours for pair in near}
    causes = Causes(book, [_pair(*each) for each in matches], unknown)

    with_flexible = is_whole or any(row.ref.flexible for row in rows) or any(each.key.flexible for each in taken)
    with_flexible = (
        with_flexible or bool(asked) or (not lists_more and any(row.ref.flexible is not None for row in rows))
    )
    covered = None if is_whole else book.covered((row.ref for row in rows), with_flexible)
    found = Comparison(BookReport.Kind.SERIES, day, None, covered)
    found.differences += filter(None, (_differing(*each, causes) for each in matches))
    found.matches = len(matches) - len(found.differences)
    missing = [each for each in ours if each not in taken and not (each.suspended or each.retired)]
    found.differences += _only_ours([each for each in missing if with_flexible or not each.key.flexible], rows, causes)
    extra = list(_only_theirs([row for left in by_key.values() for row in left], book, causes))
    kept = [each for each in extra if not lists_more or each.why.cause != Cause.ONLY_THEIRS]
    found.differences += kept
    if count := len(extra) - len(kept):
        found.notes.append(Message("Series of the report that the book does not list: {count}.", count=count))
    if not with_flexible and any(each.key.flexible for each in missing):
        found.notes.append(Message("The report has no flexible series, so those of the book were not compared."))
    if not (is_whole or lists_more) and (others := _other_products(book)):
        found.notes.append(Message("The report does not cover these products: {codes}.", codes=some_of(others, 10)))
    return found


def _is_plain(ref: SeriesRef, book: BookSide) -> bool:
    return ref.version == 0 and not ref.lepo and ref.product in book.products


def _pair(ours: BookSeries, row: ReportedSeries) -> Pair:
    return Pair(ours, row.ref, row.contract_size)


def _exact_matches(book: BookSide, rows: Sequence[ReportedSeries]) -> tuple[list[Match], list[ReportedSeries]]:
    """Each series has one row at most. Where strikes have collided, equal sizes find each other first."""
    matches, named = dict[BookSeries, ReportedSeries](), [(row, book.named_by(row.ref)) for row in rows]
    named.sort(key=lambda each: len(each[1]))
    for needs_same_size in (True, False):
        left = []
        for row, candidates in named:
            free = (each for each in candidates if each not in matches)
            if ours := next((each for each in free if not needs_same_size or agrees(_pair(each, row))), None):
                matches[ours] = row
            else:
                left.append((row, candidates))
        named = left
    return sorted(matches.items(), key=lambda each: each[0].contract_id), [row for row, _ in named]


def _other_products(book: BookSide) -> list[str]:
    others = Product.objects.live_on(book.day).exclude(pk__in=[each.pk for each in book.products.values()])
    listing = others.filter(contracts__expiry_date__gte=book.day).distinct()
    return list(listing.values_list("code", flat=True))


def _terms(key: str, size: Decimal | None, *more: str) -> str:
    parts = [Figure(key), size and Message("size {size}", size=show(size)), *more]
    return joined(filter(None, parts)) or Message("this series")


def key_terms(ref: SeriesRef) -> str:
    """What follows the product and the expiry."""
    return str(ref).removeprefix(f"{ref.product} {ref.expiry}").strip()


def _differing(ours: BookSeries, row: ReportedSeries, causes: Causes) -> Difference | None:
    pair, more = _pair(ours, row), list[tuple[str, str]]()
    why = None if agrees(pair) else causes.of_pair(pair)
    if row.deliverable_shares not in (None, ours.deliverable_shares):
        why = why or DELIVERY
        more.append((_delivering(row.deliverable_shares), _delivering(ours.deliverable_shares)))
    if row.suspended not in (None, ours.suspended):
        why = why or SUSPENSION
        more.append((_trading(bool(row.suspended)), _trading(ours.suspended)))
    if why is None:
        return None
    theirs = _terms(key_terms(row.ref), row.contract_size, *(each[0] for each in more))
    own = _terms(ours.key.terms, row.contract_size and ours.size, *(each[1] for each in more))
    return _about(ours, theirs, own, why, row.place)


def _delivering(count: int | None) -> str:
    return Message("{count} shares delivered", count=count)


def _trading(is_suspended: bool) -> str:
    return Message("suspended") if is_suspended else Message("active")


def _about(ours: BookSeries, theirs: str, own: str, why: Explanation, place: str = "") -> Difference:
    pk, part = ours.contract_id, product_part(ours.key.product, ours.key.flexible)
    return Difference(f"#{pk}", f"{theirs}|{own}", "", part, pk, str(ours.key), theirs, own, why, place)


def _only_ours(missing: list[BookSeries], rows: Sequence[ReportedSeries], causes: Causes) -> Iterator[Difference]:
    """A list from before an ex-date has the old keys, which now name the series that were listed anew."""
    refs = grouped((row.ref.stem, row.ref) for row in rows) if missing else {}
    highest = grouped((row.ref.product, row.ref.version or 0) for row in rows) if missing else {}
    highest_version = {code: max(versions) for code, versions in highest.items()}

    def is_stale(ours: BookSeries) -> bool:
        key = ours.key
        then = refs.get((key.product, key.expiry, key.call_put, ours.before.strike), []) if ours.before else []
        return any(map(ours.had_key, then)) and highest_version[key.product] < key.version

    stale = {ours.adjustment for ours in missing if is_stale(ours)}
    for ours in missing:
        why = causes.not_adjusted_there(ours.adjustment) if ours.adjustment and ours.adjustment in stale else ONLY_OURS
        yield _about(ours, NOTHING, _terms(ours.key.terms, ours.size), why)


def _only_theirs(rows: list[ReportedSeries], book: BookSide, causes: Causes) -> Iterator[Difference]:
    for name, same in grouped((slot_of(row.ref), row) for row in rows).items():
        for count, row in enumerate(same):
            ref, theirs = row.ref, _terms(key_terms(row.ref), row.contract_size)
            why = TWICE if book.named_by(ref) else causes.of_unknown(ref)
            part = product_part(ref.product, ref.flexible)
            yield Difference(f"{name}|{count}", theirs, "", part, None, str(ref), theirs, NOTHING, why, row.place)


def slot_of(ref: SeriesRef) -> str:
    """A key that the book lacks, however the report spells its strike."""
    return str(ref._replace(strike=ref.strike and ref.strike.normalize()).key)
