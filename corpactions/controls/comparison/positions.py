"""Comparing the positions of the book with somebody else's. Long and short are compared apart, and never netted."""

from collections.abc import Iterator, Sequence
from datetime import date
from typing import TypeVar

from backoffice.database.batches import grouped
from backoffice.errors import some_of
from backoffice.message import Figure, Message, joined
from corpactions.controls.comparison.book_side import BookSeries, BookSide, codes_on
from corpactions.controls.comparison.causes import Causes
from corpactions.controls.comparison.differences import (
    NOTHING,
    Cause,
    Comparison,
    Difference,
    Explanation,
    product_part,
)
from corpactions.controls.comparison.near_matches import Pair, Reach, near_matches
from corpactions.controls.comparison.quantities import FLAT, Held, QuantityCauses, Slot
from corpactions.controls.comparison.series import key_terms, slot_of
from corpactions.models import BookReport
from positions.holdings import PositionEntry
from positions.models import Account, Position
from series.identities import products_named
from series.lookup import SeriesRef

K = TypeVar("K")
# The tries at pairing, the surest first: whether their keys are unknown, whether the quantities must agree, and the
# reach. A key that names another series of ours is paired only as a former key or another version.
PAIRINGS = (
    (True, False, Reach.SAME_RANK),
    (True, True, Reach.NEAR_STRIKE),
    (False, False, Reach.SAME_STRIKE),
    (True, False, Reach.NEAR_STRIKE),
)


def compare_positions(day: date, entries: Sequence[PositionEntry], is_whole: bool = False) -> Comparison:
    """Like a load, it covers the accounts that it names in the shares that it names, or all if it `is_whole`."""
    shares = {product.underlying_id for product in products_named({each.ref.product for each in entries}, day).values()}
    book = BookSide(codes_on(day, None if is_whole else shares), day)
    return _Positions(book, entries, is_whole).compare()


def _add(held: dict[K, Held], key: K, long: int, short: int) -> None:
    held[key] = held[key].plus(long, short) if key in held else Held(long, short)


def _in_words(held: Held, key: str = "") -> str:
    quantities = Message("{long} long, {short} short", long=held.long, short=held.short)
    return joined([Figure(key), quantities], ": ") if key else quantities if held != FLAT else NOTHING


class _Positions:
    def __init__(self, book: BookSide, entries: Sequence[PositionEntry], is_whole: bool) -> None:
        self.book, self.is_whole = book, is_whole
        self.named = {entry.account for entry in entries}
        # An account that the report names is compared by itself, and any other within its clearing account.
        accounts = Account.objects.values_list("pk", "code", "clearing_account")
        self.names = {pk: code if code in self.named else clearing or code for pk, code, clearing in accounts}
        self.known_accounts = set(self.names.values())
        self.meant = {ref: book.named_by(ref) for ref in {entry.ref for entry in entries}}
        self.pooled = self._pools()
        self.theirs, self.unknown = dict[Slot, Held](), dict[tuple[str, SeriesRef], Held]()
        self.rows: dict[Slot | tuple[str, SeriesRef], PositionEntry] = {}  # the first for each
        self._read_report(entries)
        self.ours = self._read_book()

    def _pools(self) -> dict[int, BookSeries]:
        """By contract, the series under which it is compared. Those that one key cannot tell apart go together."""
        pooled = dict(self.book.series)
        for ref, meant in sorted(self.meant.items(), key=lambda each: len(each[1])):
            if len(meant) > 1:
                together = {pooled[each.contract_id] for each in meant}
                for each in self.book.named_by(SeriesRef(*ref.stem, is_month=ref.is_month)):
                    if pooled[each.contract_id] in together:
                        pooled[each.contract_id] = meant[0]
        return pooled

    def _read_report(self, entries: Sequence[PositionEntry]) -> None:
        for entry in entries:
            if meant := self.meant[entry.ref]:
                slot = entry.account, self.pooled[meant[0].contract_id]
                _add(self.theirs, slot, entry.long, entry.short)
                self.rows.setdefault(slot, entry)
            elif entry.long or entry.short:
                key = entry.account, self.book.dated(entry.ref)
                _add(self.unknown, key, entry.long, entry.short)
                self.rows.setdefault(key, entry)

    def _read_book(self) -> dict[Slot, Held]:
        day, ours = self.book.day, dict[Slot, Held]()
        rows = Position.objects.filter(
            contract__product__in=self.book.products.values(), contract__expiry_date__gte=day
        )
        for account, contract, long, short in rows.open_on(day).values_list("account", "contract", "long", "short"):
            if contract in self.pooled:
                _add(ours, (self.names[account], self.pooled[contract]), long, short)
        # The end of day has closed these out, which a report from the same close need not have done.
        lapsed = rows.filter(business_date=day, source=Position.Source.EXPIRY).values_list("contract", flat=True)
        expired = {self.pooled.get(contract) for contract in lapsed.distinct()}
        self.theirs = {slot: held for slot, held in self.theirs.items() if slot[1] not in expired}
        return ours

    def _covers(self, account: str) -> bool:
        return self.is_whole or account in self.named

    def compare(self) -> Comparison:
        book, ours, theirs = self.book, self.ours, self.theirs
        covered = (None, None) if self.is_whole else (self.named, book.covered(self.meant, with_flexible=True))
        found = Comparison(BookReport.Kind.POSITIONS, book.day, *covered)
        agreeing = [slot for slot, held in theirs.items() if held == ours.get(slot, FLAT)]
        differing = (ours.keys() | theirs.keys()) - set(agreeing)
        gaps = {
            slot: theirs.get(slot, FLAT).less(ours.get(slot, FLAT))
            for slot in sorted(differing, key=lambda slot: (slot[0], slot[1].contract_id))
        }
        unknown = {ref for _, ref in self.unknown}
        near = self._near_matches(gaps)
        held = (slot for slot in agreeing if theirs[slot] != FLAT and len(self.meant[self.rows[slot].ref]) == 1)
        pairs = {*(Pair(slot[1], self.rows[slot].ref) for slot in held), *(pair for pair, _ in near.values())}
        causes, quantities = Causes(book, pairs, unknown), QuantityCauses(book, gaps, self.names, self.pooled)
        found.matches = len(agreeing)
        found.differences += (self._near(slot, pair, row, causes) for slot, (pair, row) in near.items())
        found.differences += (self._plain(slot, quantities) for slot in gaps if self._covers(slot[0]))
        found.differences += (self._unknown(*key, held, causes) for key, held in self.unknown.items())
        found.differences.sort(key=lambda each: (each.account, each.contract_id or 0))
        found.notes += self._notes()
        return found

    def _near_matches(self, gaps: dict[Slot, Held]) -> dict[Slot, tuple[Pair, PositionEntry]]:
        """Pair what only the book has with what only the report has, and take both out of what is left to explain."""
        near: dict[Slot, tuple[Pair, PositionEntry]] = {}
        for are_unknown, by_quantity, reach in PAIRINGS:
            lone = (slot for slot in gaps if self.theirs.get(slot, FLAT) == FLAT and self._covers(slot[0]))
            ours = grouped(((slot[0], by_quantity and self.ours[slot]), slot[1]) for slot in lone)
            misfiled = {(slot[0], self.book.dated(self.rows[slot].ref)): slot for slot in gaps if slot not in self.ours}
            left = self.unknown if are_unknown else {key: self.theirs[slot] for key, slot in misfiled.items()}
            refs = grouped(((account, by_quantity and held), ref) for (account, ref), held in left.items())
            for (account, held), some in refs.items():
                for pair in near_matches(ours.get((account, held), ()), some, reach):
                    key = account, pair.ref
                    row, (long, short) = self.rows[key if are_unknown else misfiled[key]], left.pop(key)
                    near[account, pair.ours] = pair, row._replace(long=long, short=short)
                    del gaps[account, pair.ours]
                    if not are_unknown:
                        del gaps[misfiled[key]]
        return near

    def _about(self, slot: Slot, gap: str, theirs: str, ours: str, why: Explanation, place: str) -> Difference:
        account, series = slot
        pk, part = series.contract_id, product_part(series.key.product, series.key.flexible)
        subject = f"{account} {series.key}"
        return Difference(f"{account}|#{pk}", gap, account, part, pk, subject, theirs, ours, why, place)

    def _near(self, slot: Slot, pair: Pair, row: PositionEntry, causes: Causes) -> Difference:
        ours, theirs, why = self.ours[slot], Held(row.long, row.short), causes.of_pair(pair)
        if ours != theirs:  # so that it is not accepted unseen among those that differ in the key alone
            why = why._replace(sentence=joined([why.sentence, Message("The quantities differ too.")], " "))
        gap = f"{slot_of(pair.ref)}|{pair.ours.key}|{tuple(theirs.less(ours))}"
        sides = _in_words(theirs, key_terms(pair.ref)), _in_words(ours, pair.ours.key.terms)
        return self._about(slot, gap, *sides, why, row.place)

    def _plain(self, slot: Slot, quantities: QuantityCauses) -> Difference:
        ours, theirs = self.ours.get(slot, FLAT), self.theirs.get(slot, FLAT)
        why, place = quantities.of(slot, ours, theirs), self.rows[slot].place if slot in self.rows else ""
        if why.cause == Cause.ONLY_THEIRS and slot[0] not in self.known_accounts:
            sentence = Message(
                "The book has no account {code}. If it is a clearing account, enter it on the accounts that it sums.",
                code=slot[0],
            )
            why = Explanation(Cause.ACCOUNT, sentence)
        return self._about(slot, str(tuple(theirs.less(ours))), _in_words(theirs), _in_words(ours), why, place)

    def _unknown(self, account: str, ref: SeriesRef, held: Held, causes: Causes) -> Difference:
        slot, part = f"{account}|{slot_of(ref)}|{ref.twin or ''}", product_part(ref.product, ref.flexible)
        sides, place = (_in_words(held), NOTHING), self.rows[account, ref].place
        why = causes.of_unknown(ref)
        return Difference(slot, str(tuple(held)), account, part, None, f"{account} {ref}", *sides, why, place)

    def _notes(self) -> Iterator[str]:
        if keys := sorted(str(ref) for ref, meant in self.meant.items() if len(meant) > 1):
            yield Message("These keys name several series each, whose sum was compared: {keys}.", keys=some_of(keys))
        if self.is_whole:
            return
        held = Position.objects.open_on(self.book.day).filter(contract__expiry_date__gte=self.book.day)
        others = list(
            held.exclude(contract__product__in=self.book.products.values())
            .values_list("account", "contract__product__code")
            .distinct()
        )
        accounts = {account for account, _ in self.ours} | {self.names[pk] for pk, _ in others}
        if absent := sorted(accounts - self.named):
            yield Message("The report does not cover these accounts: {codes}.", codes=some_of(absent, 10))
        if codes := sorted({code for pk, code in others if self.names[pk] in self.named}):
            yield Message("The report does not cover these products: {codes}.", codes=some_of(codes, 10))
