"""Recording positions."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from itertools import chain

from django.db.models import Max

from backoffice.actors import Actor
from backoffice.audit.trail import Operation, operation
from backoffice.errors import Problems, Refusal
from backoffice.tally import Tally
from positions.accounts import accounts_for
from positions.models import Account, Exercise, Position, PositionStatement
from positions.statements import record_statements
from series.days import open_book
from series.lookup import SeriesIndex, SeriesRef
from series.models import SeriesVersion, ShareProgress
from series.shares import ShareDay

Slot = tuple[int, int]  # account and contract
Held = tuple[int, int]  # long and short
FLAT: Held = (0, 0)


@dataclass(frozen=True)
class PositionEntry:
    account: str
    ref: SeriesRef
    long: int
    short: int
    place: str = ""


def load_positions(actor: Actor, day: date, entries: Sequence[PositionEntry], source: str = "") -> Tally:
    """Take a full statement of the accounts it names in the shares it names: what it omits there is closed."""
    actor.require("positions.add_position", "enter positions")
    with operation(actor, source) as op:
        book = _Restatement(op, day, entries)
        book.close_omitted()
        book.check_not_stale()
        tally = book.write(Position.Source.LOADED)
        tally.warnings += record_statements(op, book.index.share_day, book.accounts.values())
    return tally


def set_position(actor: Actor, day: date, entry: PositionEntry) -> Tally:
    """Set one position. It leaves the others alone and confirms nothing."""
    actor.require("positions.add_position", "enter positions")
    with operation(actor) as op:
        return _Restatement(op, day, [entry]).write(Position.Source.TYPED)


def prepare_to_change(share_day: ShareDay, share_ids: Iterable[int]) -> None:
    """Refuse if anything later rests on that day's positions in these shares."""
    ids, day, problems = set(share_ids), share_day.day, Problems()
    path = "contract__product__underlying"
    rows = Position.objects.filter(**{f"{path}__in": ids}, business_date__gt=day).values_list(path)
    statements = PositionStatement.objects.filter(underlying__in=ids, business_date__gt=day).values_list("underlying")
    later = dict(chain(*(found.annotate(Max("business_date")) for found in (rows, statements))))
    for share_id in sorted(ids):
        with problems.at():
            share_day.check_not_adjusted_since(share_id)
            paid_date = share_day.progress[share_id].paid_date
            final = f"The positions in {share_day.shares[share_id]} for {day} are final, because"
            if share_id in later:
                raise Refusal(f"{final} the book has positions for {later[share_id]}.")
            if paid_date and paid_date > day:
                raise Refusal(f"{final} margin was booked on them on {paid_date}.")
    problems.refuse_if_any()
    # Later days found nothing to margin. With these positions they may.
    ShareProgress.objects.filter(underlying__in=ids, margined_date__gt=day).update(margined_date=day)


class _Restatement:
    def __init__(self, op: Operation, day: date, entries: Sequence[PositionEntry]) -> None:
        self.op, self.day, self.tally = op, day, Tally()
        self.index = SeriesIndex((entry.ref.product for entry in entries), day)
        self.accounts = accounts_for(op, (entry.account for entry in entries), self.tally)
        held = Position.objects.open_on(day).filter(
            account__in=self.accounts.values(),
            contract__product__underlying__in=self.index.share_day.shares,
            contract__expiry_date__gte=day,
        )
        rows = held.values_list("account", "contract", "long", "short", "contract__product__underlying")
        self.before: dict[Slot, Held] = {}
        self._share_of: dict[int, int] = {}
        for account, contract, long, short, share in rows:
            self.before[account, contract], self._share_of[contract] = (long, short), share
        self.after: dict[Slot, Held] = {}
        self._entries: dict[Slot, PositionEntry] = {}
        problems = Problems()
        for entry in entries:
            with problems.at(entry.place):
                self._take(entry, self.accounts[entry.account], self.index.find_once(entry.ref, entry.account))
        problems.refuse_if_any()

    def _take(self, entry: PositionEntry, account: Account, terms: SeriesVersion) -> None:
        share_id, slot = terms.contract.product.underlying_id, (account.pk, terms.contract_id)
        self.index.share_day.check_has_traded(share_id)
        held = entry.long, entry.short
        if terms.contract.expiry_date == self.day and self.index.share_day.is_closed(share_id):
            held = FLAT  # the end of day has closed it out since the file was written
        if held not in (FLAT, self.before.get(slot)):
            if terms.retired:
                raise Refusal(f"{terms.contract.product} is retired, so nobody can hold {terms.key}.")
            if terms.suspended:
                self.tally.warnings.append(f"{account} holds {terms.key}, which is suspended.")
        self.after[slot], self._entries[slot], self._share_of[terms.contract_id] = held, entry, share_id

    def close_omitted(self) -> None:
        self.after = dict.fromkeys(self.before, FLAT) | self.after

    def check_not_stale(self) -> None:
        """After an ex-date, an old file's keys name the newly listed series and would resolve quietly."""
        problems = Problems()
        for (account, contract), entry in self._entries.items():
            filled = self.after[account, contract] != FLAT and (account, contract) not in self.before
            if filled and entry.ref.contract_id is None:
                for now in self.index.renamed_from(entry.ref):
                    adjusted = account, now.contract_id
                    if adjusted in self.before and adjusted not in self._entries:
                        with problems.at(entry.place):
                            raise Refusal(
                                f"{self.index.explain_renaming(entry.ref, now)} If {entry.account} really moved to "
                                f"the new series, add a row with no position for {now.key}."
                            )
        problems.refuse_if_any()

    def write(self, source: Position.Source) -> Tally:
        changes = {slot: held for slot, held in self.after.items() if held != self.before.get(slot, FLAT)}
        tally = self.tally
        tally.closed = sum(held == FLAT for held in changes.values())
        tally.added = len(changes.keys() - self.before.keys())
        tally.changed = len(changes) - tally.closed - tally.added
        tally.unchanged = len(self.after) - len(changes)
        open_book(self.op, self.day)
        if changes:
            prepare_to_change(self.index.share_day, (self._share_of[contract] for _, contract in changes))
            self._warn_of_exercises(changes)
            self.op.append(
                [
                    Position(
                        account_id=account,
                        contract_id=contract,
                        business_date=self.day,
                        long=long,
                        short=short,
                        source=source,
                    )
                    for (account, contract), (long, short) in changes.items()
                ]
            )
            self._record(source, changes)
            self.index.share_day.announce_inputs()
        return tally

    def _record(self, source: Position.Source, changes: dict[Slot, Held]) -> None:
        if source == Position.Source.LOADED:
            self.op.record("loaded", f"positions in {self.index} for {self.day}", after=self.tally.counts())
            return
        [(slot, held)] = changes.items()
        entry, sides = self._entries[slot], ("long", "short")
        before, after = (dict(zip(sides, pair, strict=True)) for pair in (self.before.get(slot, FLAT), held))
        self.op.record("typed", f"the position of {entry.account} in {entry.ref} for {self.day}", before, after)

    def _warn_of_exercises(self, changes: dict[Slot, Held]) -> None:
        exercised = set(Exercise.objects.filter(business_date=self.day).values_list("account", "contract"))
        for slot in sorted(exercised & changes.keys() & self._entries.keys()):
            entry = self._entries[slot]
            self.tally.warnings.append(
                f"This replaces what an exercise or assignment left of {entry.account}'s position in {entry.ref}. "
                "Do the figures include it?"
            )
