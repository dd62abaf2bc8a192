"""Recording what each account holds, from a file or by hand, and doubting a file that looks wrong."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import nullcontext
from datetime import date
from itertools import chain, filterfalse
from operator import itemgetter
from typing import Any, NamedTuple

from django.db.models import Max

from backoffice.actors import Actor
from backoffice.audit.trail import Operation, operation
from backoffice.database.bulk import Stream, checking_foreign_keys
from backoffice.database.planner import MANY_ROWS
from backoffice.errors import Problems, Refusal, at_place, place_name
from backoffice.message import Message, joined
from backoffice.tables.load_summary import LoadSummary
from positions.accounts import accounts_for
from positions.models import Account, Exercise, Position, PositionStatement
from positions.quantity_checks import LongShort, Slot, doubtful_quantities, position_doubts
from positions.statements import record_statements
from series.days import business_date, open_book
from series.doubts import end_doubts, hold_figures, open_doubts
from series.lookup import Listed, SeriesIndex, SeriesRef
from series.models import Contract, Doubt, Product, Suspension, Underlying
from series.products import Status, statuses_on
from series.shares import ShareDay, reopen_margin
from series.ways_out import to_book_change, under_four_eyes

FLAT: LongShort = (0, 0)
MANY = 10  # positions that a file may leave out before their share of the book matters


class PositionEntry(NamedTuple):
    account: str
    ref: SeriesRef
    long: int
    short: int
    place: str = ""


def load_positions(
    actor: Actor,
    day: date,
    entries: Sequence[PositionEntry],
    source: str = "",
    *,
    covers: Collection[str] = (),
    is_whole: bool = False,
    includes_exercises: bool | None = None,
) -> LoadSummary:
    """Take a full statement of some accounts in the shares that it names: what it omits there is closed.

    The accounts are those of the entries and of `covers`. The caller must not commit a summary
    with doubts unless a second person has seen them. `is_whole` says that its rows were counted.
    `includes_exercises` says whether its figures are net of the exercises that are booked for that day.
    """
    actor.require("positions.add_position", "enter positions")
    with operation(actor, source) as op:
        book = _Restatement(op, day, entries, covers)
        book.close_omitted(is_whole)
        book.allow_for_exercises(includes_exercises)
        book.doubt_if_stale()
        summary = book.write(Position.Source.LOADED)
        summary.warnings += record_statements(op, book.index.share_day, book.accounts.values())
    return summary


def set_position(actor: Actor, day: date, entry: PositionEntry) -> LoadSummary:
    """Set one position. It leaves the others alone and confirms nothing."""
    actor.require("positions.add_position", "enter positions")
    with operation(actor) as op:
        book = _Restatement(op, day, [entry])
        book.warn_of_exercises()
        return book.write(Position.Source.TYPED)


def prepare_to_change(
    share_day: ShareDay, share_ids: Iterable[int], change: str = "position", **initial: object
) -> None:
    """Refuse if anything later rests on that day's positions in these shares. The way out is that kind of `change`."""
    ids, day, problems = set(share_ids), share_day.day, Problems()
    share_of = share_day.share_of_product
    rows = Position.objects.filter(contract__product__in=share_of, business_date__gt=day).standing()
    statements = PositionStatement.objects.filter(underlying__in=ids, business_date__gt=day).standing()
    by_product = rows.values_list("contract__product").annotate(Max("business_date"))
    later = {share_of[product]: last for product, last in by_product}
    later |= dict(statements.values_list("underlying").annotate(Max("business_date")))
    for share_id in sorted(ids):
        with problems.at():
            share_day.check_not_adjusted_since(share_id, change, **initial)
            if share_id in later:
                raise Refusal(_why_final(share_day.shares[share_id], day, later[share_id], change, initial))
    problems.refuse_if_any()
    reopen_margin(ids, day, Message("late positions"))  # later days' margin rested on the old positions


def _why_final(share: Underlying, day: date, last: date, change: str, initial: Mapping[str, object]) -> str:
    about = {"share": share, "day": day, "last": last}
    final = Message("The positions in {share} for {day} are final, because the book has positions for {last}.", **about)
    if last > business_date():
        withdraw = to_book_change("statement", underlying=share.pk, day=last)
        return Message("{why} If that date was a slip, withdraw them.", why=final, way_out=withdraw)
    return under_four_eyes(final, change, day=day, **initial)


class _Restatement:
    """One day's positions as they were and as the entries state them, until `write` records the difference."""

    def __init__(
        self, op: Operation, day: date, entries: Sequence[PositionEntry], covers: Collection[str] = ()
    ) -> None:
        self.op, self.day, self.summary = op, day, LoadSummary()
        self.index = SeriesIndex({entry.ref.product for entry in entries}, day)
        self.accounts = accounts_for(op, {entry.account for entry in entries}, self.summary)
        known = list(Account.objects.all())
        self.accounts |= {account.code: account for account in known if account.code in covers}
        share_of = self.index.share_day.share_of_product
        held = Position.objects.open_on(day).filter(contract__product__in=share_of, contract__expiry_date__gte=day)
        # Asked for the accounts themselves, PostgreSQL would read their positions in every share.
        held = held.exclude(account__in=set(known) - set(self.accounts.values()))
        rows = list(held.values_list("account", "contract", "long", "short", "contract__product"))
        products = list(self.index.products.values())
        self._retired = {pk for pk, last in statuses_on(date.max, products).items() if last.status == Status.RETIRED}
        suspensions = Suspension.objects.in_force().filter(contract__product__in=products)
        self._suspended = set(suspensions.values_list("contract", flat=True))
        self._exercised = exercised_on(day, products)
        self._worked_out: set[Slot] = set()  # not as the file has them, but less the day's exercises
        self._deducted: set[Slot] = set()  # those of them that the file said were not net

        self.after: dict[Slot, LongShort] = {}
        self._entries: dict[Slot, PositionEntry] = {}
        ids = {code: account.pk for code, account in self.accounts.items()}
        # A large load has the accounts of its previous batch checked meanwhile.
        with checking_foreign_keys() if len(entries) >= MANY_ROWS else nullcontext():
            self.before: dict[Slot, LongShort] = {row[:2]: row[2:4] for row in rows}
            self._product_of: dict[int, int] = dict(map(itemgetter(0, 1), self.index.listed.values()))
            self._product_of.update(map(itemgetter(1, 4), rows))
            # The series of which not everyone may hold any number.
            self._limited = self._suspended | {
                pk for pk, each in self.index.listed.items() if each.expiry == day or each.product_id in self._retired
            }
            contracts = self.index.quick_look([entry.ref for entry in entries])
            are_taken = self._take_sound(entries, ids, contracts)
        if not self._finish_taking(entries, ids, contracts, are_taken):
            self.after, self._entries = {}, {}
            self._take_each(entries, ids)

    def _finish_taking(
        self, entries: Sequence[PositionEntry], ids: Mapping[str, int], contracts: list[Any], are_taken: bool
    ) -> bool:
        """The part that may make a query. It gives up at a bad row, since `_take_each` tells of them all."""
        try:
            if None in contracts:
                located = zip(contracts, entries, strict=True)
                contracts = [pk or self.index.locate(entry.ref).contract_id for pk, entry in located]
                are_taken = self._take_sound(entries, ids, contracts)
            share_day = self.index.share_day
            for product in set(map(self._product_of.__getitem__, contracts)):
                share_day.check_has_traded(share_day.share_of_product[product])
        except Refusal:
            return False
        return are_taken

    def _take_each(self, entries: Sequence[PositionEntry], ids: Mapping[str, int]) -> None:
        problems = Problems()
        for entry in entries:
            try:
                listed = self.index.locate(entry.ref)
                self.index.share_day.check_has_traded(self._share_of(listed.contract_id))
                slot, held = (ids[entry.account], listed.contract_id), (entry.long, entry.short)
                if slot in self._entries:
                    raise self.index.twice(listed, entry.account)
                self._entries[slot] = entry
                is_limited = listed.contract_id in self._limited
                self.after[slot] = self._allowed(entry, listed, held, self.before.get(slot)) if is_limited else held
            except Refusal:
                with problems.at(entry.place):  # entered only now, since it costs as much as a sound row
                    raise
        problems.refuse_if_any()

    def _take_sound(self, entries: Sequence[PositionEntry], ids: Mapping[str, int], contracts: list[Any]) -> bool:
        """All at once, unless a row needs a closer look or its contract is not known yet."""
        if None in contracts or not self._limited.isdisjoint(contracts):
            return False
        slots = list(zip(map(ids.__getitem__, map(itemgetter(0), entries)), contracts, strict=True))
        taken = dict(zip(slots, entries, strict=True))
        if len(taken) < len(entries):
            return False
        self._entries, self.after = taken, dict(zip(slots, map(itemgetter(2, 3), entries), strict=True))
        return True

    def _allowed(self, entry: PositionEntry, listed: Listed, held: LongShort, before: LongShort | None) -> LongShort:
        if listed.expiry == self.day and self.index.share_day.is_closed(self._share_of(listed.contract_id)):
            return FLAT  # the end of day has closed it out since the file was written
        if held not in (FLAT, before):
            # Retired or suspended on any date: it may have been decided on this very day's positions.
            key = self.index.key_of(listed)
            if listed.product_id in self._retired:
                retired = Message("{product} is retired, so nobody can hold {key}.", product=key.product, key=key)
                raise Refusal(under_four_eyes(retired, "position", contract=listed.contract_id))
            if listed.contract_id in self._suspended:
                self.summary.warn("{account} holds {key}, which is suspended.", account=entry.account, key=key)
        return held

    def _share_of(self, contract_id: int) -> int:
        return self.index.share_day.share_of_product[self._product_of[contract_id]]

    def close_omitted(self, is_whole: bool) -> None:
        """Close the positions that the file omits, with a doubt if it may have been cut short instead."""
        omitted = self.before.keys() - self.after.keys()
        if not omitted:
            return
        self.after = dict.fromkeys(sorted(omitted), FLAT) | self.after
        self.summary.doubts += [
            Message("By leaving positions out, the file closes all of {name}. Has it been cut short?", name=name)
            for name in self._emptied_by(omitted, is_whole)
        ]
        count, total = len(omitted), len(self.before)
        if not is_whole and count >= MANY and 2 * count > total:
            about = {"count": count, "total": total, "products": self.index}
            doubt = Message(
                "The file leaves out {count} of {total} positions in {products}. Has it been cut short?", **about
            )
            self.summary.doubts.append(doubt)

    def _emptied_by(self, omitted: set[Slot], is_whole: bool) -> list[str]:
        """The products, and the months in run-off, that nobody would hold: they could be skipped or suspended."""
        still_held = {contract for (_, contract), held in self.after.items() if held != FLAT}
        products = {self._product_of[contract] for _, contract in omitted if contract not in still_held}
        if not products:
            return []
        lasting = Contract.objects.filter(product__in=products, expiry_date__gt=self.day)
        others = Position.objects.open_on(self.day).exclude(account__in=self.accounts.values())
        product_of = dict(lasting.values_list("pk", "product"))
        held = still_held & product_of.keys()
        held |= set(others.filter(contract__in=lasting).values_list("contract", flat=True).distinct())
        emptied = ({contract for _, contract in omitted} & product_of.keys()) - held
        gone = {product_of[contract] for contract in emptied} - {product_of[contract] for contract in held}
        running_off = set(Product.objects.filter(pk__in=products).in_status(self.day, Status.RUN_OFF))
        names = [str(each) for each in Product.objects.filter(pk__in=gone) if each in running_off or not is_whole]
        months = lasting.filter(product__in=running_off).exclude(product__in=gone).order_by("pk")
        return names + [str(contract.terms_on(self.day)) for contract in months if contract.pk in emptied]

    def allow_for_exercises(self, are_included: bool | None) -> None:
        if are_included is None:
            self._keep_exercises()
            self.warn_of_exercises()
        elif not are_included:
            self._deduct_exercises()

    def _deduct_exercises(self) -> None:
        problems = Problems()
        for slot in sorted(self._exercised.keys() & self._entries.keys()):
            entry, (long, short) = self._entries[slot], self._exercised[slot]
            with problems.at(entry.place):
                if entry.long < long or entry.short < short:
                    about = {"account": entry.account, "key": entry.ref}
                    raise Refusal("{account} has fewer of {key} than were exercised or assigned that day.", **about)
                self.after[slot] = entry.long - long, entry.short - short
                self._deducted.add(slot)
        self._worked_out |= self._deducted
        problems.refuse_if_any()

    def _keep_exercises(self) -> None:
        """A row that repeats what was loaded for this day before an exercise does not undo that exercise."""
        contracts = {contract for _, contract in self._exercised}
        today = Position.objects.filter(business_date=self.day, contract__in=contracts)
        for first in today.filter(source=Position.Source.EXERCISE).order_by("pk"):
            slot = first.account_id, first.contract_id
            stated = PositionStatement.objects.filter(business_date=self.day, recorded_at__lt=first.recorded_at)
            was_stated = stated.filter(underlying=self._share_of(first.contract_id)).exists()
            earlier = Position.objects.filter(account=slot[0], contract=slot[1], pk__lt=first.pk)
            last = earlier.exclude(source=Position.Source.EXERCISE).order_by("business_date", "pk").last()
            if was_stated and last and slot in self._entries and self.after[slot] == (last.long, last.short):
                self.after[slot] = self.before.get(slot, FLAT)
                self._worked_out.add(slot)
                entry = self._entries[slot]
                self.summary.warn(
                    "{place} is from before an exercise or assignment in {key}, and was left out. "
                    "If it is right, load the file again and say that it includes the exercises.",
                    place=place_name(entry.place),
                    key=entry.ref,
                )

    def doubt_if_stale(self) -> None:
        """Doubt a file from before an ex-date, whose keys would quietly name the newly listed series."""
        if not self.index.has_renamed:
            return
        for (account, contract), entry in self._entries.items():
            filled = self.after[account, contract] not in (FLAT, self.before.get((account, contract)))
            if filled and entry.ref.contract_id is None:
                for now in self.index.renamed_from(entry.ref):
                    adjusted = account, now.contract_id
                    if adjusted in self.before and self.after[adjusted] == FLAT:
                        effect = Message(
                            "It would move {account} out of the adjusted series and into the new one.",
                            account=entry.account,
                        )
                        doubt = joined([self.index.explain_renaming(entry.ref, now), effect], " ")
                        self.summary.doubts.append(at_place(entry.place, doubt))

    def write(self, source: Position.Source) -> LoadSummary:
        before, summary = self.before.get, self.summary
        changes = {slot: held for slot, held in self.after.items() if held != before(slot, FLAT)}
        closings = [slot for slot, held in changes.items() if held == FLAT]
        summary.closed = len(closings)
        summary.added = len(changes) - len(changes.keys() & self.before.keys())
        summary.changed = len(changes) - summary.closed - summary.added
        summary.unchanged = len(self.after) - len(changes)
        summary.list_changes(self._describe(changes, closings))
        open_book(self.op, self.day)
        day, today = self.day, business_date()
        if day > today:
            summary.warn(
                "{day} is after the business date {today}. Earlier positions are now final.", day=day, today=today
            )
        if changes:
            self._append(changes, source)
        self._vouch_for_exercised(changes, source)
        return summary

    def _append(self, changes: dict[Slot, LongShort], source: Position.Source) -> None:
        share_day, typed = self.index.share_day, {}
        if len(changes) == 1:
            [((account, contract), (long, short))] = changes.items()
            typed = {"account": account, "contract": contract, "long": long, "short": short}
        prepare_to_change(share_day, map(self._share_of, {contract for _, contract in changes}), "position", **typed)
        doubtful = doubtful_quantities(self.index, changes, self.before)

        # In the order of the table's indexes, which is much the quickest to write.
        slots = sorted(
            sorted(filterfalse(self._worked_out.__contains__, changes), key=itemgetter(0)), key=itemgetter(1)
        )
        names, day = ("account_id", "contract_id", "long", "short"), self.day
        rows = Stream((slot + changes[slot] for slot in slots), len(slots))
        self.op.append_values(Position, names, rows, business_date=day, source=source)
        worked_out = [slot + changes[slot] for slot in sorted(self._worked_out) if slot in changes]
        self.op.append_values(Position, names, worked_out, business_date=day, source=Position.Source.EXERCISE)

        doubted = open_doubts(Doubt.Figure.POSITION, day, share_day.shares).values()
        end_doubts(self.op, (each for each in doubted if (each.account_id, each.contract_id) in changes))
        self.summary.held += hold_figures(self.op, list(position_doubts(self.index, doubtful)))
        self._record(source, changes)
        share_day.announce_inputs()

    def _vouch_for_exercised(self, changes: dict[Slot, LongShort], source: Position.Source) -> None:
        """Where a figure stays, record whether it is now stated or worked out. Cancelling an exercise asks that."""
        agreeing = (self._exercised.keys() & self._entries.keys()) - changes.keys()
        rows = Position.objects.as_of(date.max).filter(contract__in={contract for _, contract in agreeing})
        rows = rows.filter(business_date__lte=self.day) if agreeing else rows.none()
        names, stated = ("account_id", "contract_id", "long", "short", "source"), []
        for row in rows.order_by("pk"):
            slot = row.account_id, row.contract_id
            is_worked_out = (row.business_date, row.source) == (self.day, Position.Source.EXERCISE)
            if is_worked_out and slot in agreeing and slot not in self._worked_out:
                stated.append((*slot, row.long, row.short, source))
            elif not is_worked_out and slot in agreeing and slot in self._deducted:
                stated.append((*slot, row.long, row.short, Position.Source.EXERCISE))
        if stated:
            self.op.append_values(Position, names, stated, business_date=self.day)
            subject = Message("positions in {products} for {day}", products=self.index, day=self.day)
            self.op.record("stated", subject, after={"unchanged": len(stated)})

    def _describe(self, changes: dict[Slot, LongShort], closings: list[Slot]) -> Iterator[str]:
        codes = {account.pk: code for code, account in self.accounts.items()}
        # Closings first, since they are what a bad file does.
        for slot in chain(closings, (slot for slot in changes if changes[slot] != FLAT)):
            listed = self.index.listed.get(slot[1])
            key = self.index.key_of(listed) if listed else Contract.objects.get(pk=slot[1]).terms_on(self.day)
            account, old, new = codes[slot[0]], in_words(self.before.get(slot, FLAT)), in_words(changes[slot])
            if changes[slot] == FLAT:
                yield Message("Close {account} in {key}: {old}", account=account, key=key, old=old)
            elif slot in self.before:
                yield Message("Change {name} in {key} from {old} to {new}", name=account, key=key, old=old, new=new)
            else:
                yield Message("Add {account} in {key}: {new}", account=account, key=key, new=new)

    def _record(self, source: Position.Source, changes: dict[Slot, LongShort]) -> None:
        if source == Position.Source.LOADED:
            subject = Message("positions in {products} for {day}", products=self.index, day=self.day)
            self.op.record("loaded", subject, after=self.summary.counts())
            return
        [(slot, held)] = changes.items()
        account, key = self._entries[slot].account, self._entries[slot].ref
        subject = Message("the position of {account} in {key} for {day}", account=account, key=key, day=self.day)
        before, after = ({"long": long, "short": short} for long, short in (self.before.get(slot, FLAT), held))
        self.op.record("typed", subject, before, after)

    def warn_of_exercises(self) -> None:
        for slot in sorted(self._exercised.keys() & self._entries.keys()):
            if self.after[slot] != self.before.get(slot, FLAT):
                self.summary.warn(
                    "This replaces what an exercise or assignment left of {account}'s position in {key}. "
                    "Do the figures include it?",
                    account=self._entries[slot].account,
                    key=self._entries[slot].ref,
                )


def exercised_on(day: date, products: Sequence[Product]) -> dict[Slot, LongShort]:
    """How many contracts each position has lost to exercise, and how many to assignment."""
    rows = Exercise.objects.filter(business_date=day, contract__product__in=products)
    exercised, assigned = Counter[Slot](), Counter[Slot]()
    for account, contract, side, quantity in rows.values_list("account", "contract", "side", "quantity"):
        (exercised if side == Exercise.Side.EXERCISE else assigned)[account, contract] += quantity
    return {slot: (exercised[slot], assigned[slot]) for slot in exercised + assigned}


def in_words(held: LongShort) -> str:
    long, short = held
    return Message("{long} long, {short} short", long=long, short=short)
