"""The table of exercises and assignments. The sender's reference keeps each from being booked twice."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from backoffice.actors import Actor
from backoffice.audit.trail import operation
from backoffice.errors import Problems, Refusal, at_place
from backoffice.message import Message
from backoffice.tables import Row, Rows, Table
from backoffice.tables.load_summary import LoadSummary
from backoffice.values import (
    join_pairs,
    padded,
    parse_count,
    parse_decimal,
    parse_flag,
    parse_isin,
    quoted,
    split_pairs,
)
from positions.accounts import accounts_for, parse_account, parse_reference
from positions.exercise import ExerciseEntry, book_with_doubts, reference_prices, twins_of, with_answer
from positions.exercise_references import is_booked
from positions.files import check_names_its_day
from positions.models import Account, Exercise
from positions.settlement import Settlement
from series.days import check_has_come
from series.files.keys import EXAMPLE_CALL, EXAMPLE_DAY, KEY_COLUMNS, key_cells, live_series, read_ref
from series.files.kind import Load, Record, RowByRow
from series.identities import find_share
from series.lookup import SeriesIndex, SeriesRef

Side = Exercise.Side
SIDES = {
    **dict.fromkeys(["exercise", "exercised", "ausübung", "ausuebung", "ausgeübt"], Side.EXERCISE),
    **dict.fromkeys(["assignment", "assigned", "zuteilung", "zugeteilt"], Side.ASSIGNMENT),
}


@dataclass(frozen=True)
class ExerciseRow:
    reference: str
    account: str
    ref: SeriesRef
    side: str
    quantity: int
    reference_price: Decimal | None
    basket_prices: dict[str, Decimal]  # by ISIN
    is_in_positions: bool | None
    place: str


def _parse_side(text: str) -> str:
    """No initials, since an A is an assignment in English and an exercise in German."""
    if text.lower() not in SIDES:
        first, last = map(Message, Side.values)
        raise Refusal("{text} is neither {first} nor {last}.", text=quoted(text), first=first, last=last)
    return SIDES[text.lower()]


def _parse_prices(text: str) -> dict[str, Decimal]:
    pairs = split_pairs(text, Message("basket prices"))
    return {parse_isin(isin): parse_decimal(price) for isin, price in pairs.items()}


class ExercisesFile(RowByRow[ExerciseRow]):
    columns = (
        *("date", "reference", "account", *KEY_COLUMNS, "side", "quantity"),
        *("reference_price", "basket_prices", "in_positions"),
    )
    required = ("reference", "account", "product", "expiry", "side", "quantity")
    leaves_out_closed_shares = False  # an exercise on such a day is an error, and no figure that is carried over
    examples = (
        {**EXAMPLE_DAY, "reference": "E-1", "account": "A1", **EXAMPLE_CALL}
        | {"side": "exercise", "quantity": 5, "in_positions": False},
    )

    def rows_of(self, table: Table, load: Load, tally: LoadSummary) -> Iterable[Rows]:
        rows = super().rows_of(table, load, tally)
        check_names_its_day(table, load)
        return rows

    def entry(self, row: Row) -> ExerciseRow:
        return ExerciseRow(
            row.required("reference", parse_reference),
            row.required("account", parse_account),
            read_ref(row),
            row.required("side", _parse_side),
            row.required("quantity", parse_count),
            row.optional("reference_price", parse_decimal),
            row.or_default("basket_prices", _parse_prices, {}),
            row.optional("in_positions", parse_flag),
            row.place,
        )

    def apply(self, actor: Actor, day: date, entries: Sequence[ExerciseRow], load: Load) -> LoadSummary:
        actor.require("positions.add_exercise", "book exercises")
        check_has_come(day)
        summary, problems = LoadSummary(), Problems()
        with operation(actor, load.source) as op:
            index = SeriesIndex((row.ref.product for row in entries), day)
            accounts = accounts_for(op, (row.account for row in entries), summary)
            for row in entries:
                with problems.at(row.place):
                    summary += _book(actor, row, _entry_of(row, accounts[row.account], index), index, load)
            problems.refuse_if_any()
        return summary

    def export(self, day: date) -> Iterable[Record]:
        """As they stand after any correction. One that was typed without a reference has none here either."""
        keys = key_cells(live_series(day))
        sides = Exercise.objects.filter(business_date=day, amends=None).select_related("account", "contract__product")
        for side in sides.order_by("pk"):
            if (settled := Settlement.so_far(side)).quantity:
                prices = {share: padded(price, 2) for share, price in settled.prices.items()}
                own = side.contract.product.on(day).underlying
                yield {
                    **{"date": day, "reference": side.reference, "account": side.account.code},
                    **keys[side.contract_id],
                    **{"side": side.side, "quantity": settled.quantity},
                    "reference_price": prices.pop(own, None),
                    "basket_prices": join_pairs({each.on(day).isin: f"{price:f}" for each, price in prices.items()}),
                }


def _entry_of(row: ExerciseRow, account: Account, index: SeriesIndex) -> ExerciseEntry:
    contract, day = index.find(row.ref).contract, index.day
    of_basket = {find_share(isin): price for isin, price in row.basket_prices.items()}
    holder, writer = (account, None) if row.side == Side.EXERCISE else (None, account)
    prices = reference_prices(contract, day, row.reference_price, of_basket)
    return ExerciseEntry(day, contract, row.quantity, holder, writer, prices, reference=row.reference)


def _book(actor: Actor, row: ExerciseRow, entry: ExerciseEntry, index: SeriesIndex, load: Load) -> LoadSummary:
    """Each row is a step of its own, since the sides of one step count as a pair when one is corrected."""
    if is_booked(entry):
        return LoadSummary(unchanged=1)
    entry = with_answer(entry, load.includes_exercises if row.is_in_positions is None else row.is_in_positions)
    twins = twins_of(entry)
    with operation(actor, load.source) as op:
        [side], doubts = book_with_doubts(op, entry, index)
    change = Message("{reference}: {side}", reference=row.reference, side=side.settled)
    return LoadSummary(added=1, changes=[change], doubts=[at_place(row.place, each) for each in (*twins, *doubts)])
