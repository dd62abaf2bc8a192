"""Recording positions."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date

from django.db.models import Max

from backoffice.actors import Actor
from backoffice.audit.trail import Operation, operation
from backoffice.errors import Problems, Refusal
from backoffice.tally import Tally
from positions.accounts import accounts_for
from positions.models import Account, Exercise, Position, PositionStatement
from positions.statements import record_statements
from series.days import business_date, open_book
from series.lookup import SeriesIndex, SeriesRef
from series.models import SeriesVersion, ShareProgress, Suspension
from series.products import Status, statuses_on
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
        book.keep_exercises()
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
    share_of = share_day.share_of_product
    rows = Position.objects.filter(contract__product__in=share_of, business_date__gt=day).values_list(
        "contract__product"
    )
    statements = PositionStatement.objects.filter(underlying__in=ids, business_date__gt=day).values_list("underlying")
    later = {share_of[product]: last for product, last in rows.annotate(Max("business_date"))}
    later |= dict(statements.annotate(Max("business_date")))
    for share_id in sorted(ids):
        with problems.at():
            share_day.check_not_adjusted_since(share_id)
            if share_id in later:
                raise Refusal(
                    f"The positions in {share_day.shares[share_id]} for {day} are final, "
                    f"because the book has positions for {later[share_id]}."
                )
    problems.refuse_if_any()
    # Later days' margin rested on the old positions. The end of day goes over it again.
    ShareProgress.objects.filter(underlying__in=ids, margined_date__gt=day).update(margined_date=day)


class _Restatement:
    def __init__(self, op: Operation, day: date, entries: Sequence[PositionEntry]) -> None:
        self.op, self.day, self.tally = op, day, Tally()
        self.index = SeriesIndex((entry.ref.product for entry in entries), day)
        self.accounts = accounts_for(op, (entry.account for entry in entries), self.tally)
        share_of = self.index.share_day.share_of_product
        held = Position.objects.open_on(day).filter(
            account__in=self.accounts.values(),
            contract__product__in=share_of,
            contract__expiry_date__gte=day,
        )
        rows = held.values_list("account", "contract", "long", "short", "contract__product")
        self.before: dict[Slot, Held] = {}
        self._share_of: dict[int, int] = {}
        for account, contract, long, short, product in rows:
            self.before[account, contract], self._share_of[contract] = (long, short), share_of[product]
        products = list(self.index.products.values())
        self._retired = {pk for pk, last in statuses_on(date.max, products).items() if last.status == Status.RETIRED}
        self._suspended = set(
            Suspension.objects.filter(contract__product__in=products).values_list("contract", flat=True)
        )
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
            # Retired or suspended on any date: it may have been decided on this very day's positions.
            if terms.contract.product_id in self._retired:
                raise Refusal(f"{terms.contract.product} is retired, so nobody can hold {terms.key}.")
            if terms.contract_id in self._suspended:
                self.tally.warnings.append(f"{account} holds {terms.key}, which is suspended.")
        self.after[slot], self._entries[slot], self._share_of[terms.contract_id] = held, entry, share_id

    def close_omitted(self) -> None:
        self.after = dict.fromkeys(self.before, FLAT) | self.after

    def keep_exercises(self) -> None:
        """A row that repeats what was loaded for this day before an exercise does not undo that exercise."""
        today = Position.objects.filter(business_date=self.day, contract__product__in=self.index.products.values())
        for first in today.filter(source=Position.Source.EXERCISE).order_by("pk"):
            slot, then = (first.account_id, first.contract_id), {"recorded_at__lt": first.recorded_at}
            was_stated = PositionStatement.objects.filter(
                underlying=self._share_of.get(first.contract_id), business_date=self.day, **then
            ).exists()
            earlier = Position.objects.filter(account=slot[0], contract=slot[1], pk__lt=first.pk)
            last = earlier.exclude(source=Position.Source.EXERCISE).order_by("business_date", "pk").last()
            if was_stated and last and slot in self._entries and self.after[slot] == (last.long, last.short):
                self.after[slot], entry = self.before.get(slot, FLAT), self._entries[slot]
                self.tally.warnings.append(
                    f"{entry.place} is from before an exercise or assignment in {entry.ref}, and was left out."
                )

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
        if self.day > (open_day := business_date()):
            tally.warnings.append(f"{self.day} is after the business date {open_day}. Earlier positions are now final.")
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
