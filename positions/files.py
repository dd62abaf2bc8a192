"""The tables of positions, orders and open interest, as `load` reads and `export` writes them."""

from collections.abc import Callable, Iterable, Sequence
from datetime import date

from django.db.models import TextChoices

from backoffice.actors import Actor
from backoffice.database.batches import as_records
from backoffice.errors import Problems, Refusal
from backoffice.message import Message
from backoffice.tables import Row, Rows, Table
from backoffice.tables.load_summary import LoadSummary
from backoffice.values import padded, parse_count, parse_decimal, parse_flag, quoted
from positions.accounts import parse_account, parse_reference
from positions.holdings import PositionEntry, load_positions
from positions.models import Account, Order, Position
from positions.open_interest import InterestEntry, market_figures, record_market_interest
from positions.orders import OrderEntry, enter_orders
from series.days import listing_date
from series.files.keys import (
    EXAMPLE_CALL,
    EXAMPLE_DAY,
    EXAMPLE_FUTURE,
    KEY_COLUMNS,
    key_cells,
    live_series,
    read_count,
    read_ref,
    read_refs,
)
from series.files.kind import ALL_ACCOUNTS, FileKind, Load, Record, RowByRow
from series.files.new_series import list_new_series
from series.keys import parse_product_code
from series.lookup import SeriesRef
from series.models import Contract, Product


def check_names_its_day(table: Table, load: Load) -> None:
    if load.day is None and "date" not in table.columns:
        raise Refusal("{name} does not say which day it is for. Add a date column, or give the date.", name=table.name)


class PositionsFile(FileKind[PositionEntry]):
    columns = ("date", "account", *KEY_COLUMNS, "long", "short")
    also_reads = ("lot",)
    required = ("account", "product", "expiry", "long", "short")
    examples = (
        {**EXAMPLE_DAY, "account": "A1", **EXAMPLE_CALL, "long": 20, "short": 0},
        {**EXAMPLE_DAY, "account": "A1", **EXAMPLE_FUTURE, "long": 10, "short": 0},
    )

    def rows_of(self, table: Table, load: Load, tally: LoadSummary) -> Iterable[Rows]:
        rows = super().rows_of(table, load, tally)
        check_names_its_day(table, load)
        return rows

    def entries(self, rows: Rows, problems: Problems) -> list[PositionEntry]:
        longs, shorts = _read_positions(rows)
        parts = zip(rows.required("account", parse_account), read_refs(rows), longs, shorts, rows.places, strict=True)
        entries = as_records(PositionEntry, parts)
        if {"lot", "side"} & set(rows.columns):
            lots = zip(rows.column("lot"), map(str.lower, rows.column("side")), strict=True)
            return _added_up(rows.sound(zip(entries, lots, strict=True), problems))
        return list(rows.sound(entries, problems))

    def apply(self, actor: Actor, day: date, entries: Sequence[PositionEntry], load: Load) -> LoadSummary:
        accounts = load.accounts - {ALL_ACCOUNTS}
        if ALL_ACCOUNTS in load.accounts:
            accounts |= set(Account.objects.values_list("code", flat=True))
        is_whole, included = load.rows is not None, load.includes_exercises
        held = ((entry.ref, entry.place) for entry in entries)
        summary = list_new_series(actor, day, held, load.source) if load.list_new else LoadSummary()
        summary += load_positions(
            actor, day, entries, load.source, covers=accounts, is_whole=is_whole, includes_exercises=included
        )
        return summary

    def export(self, day: date) -> Iterable[Record]:
        keys = key_cells(live_series(day))
        held = Position.objects.open_on(day).filter(contract__expiry_date__gte=day)
        rows = held.order_by("account__code", "contract").values_list("account__code", "contract", "long", "short")
        for account, contract, long, short in rows:
            yield {"date": day, "account": account, **keys[contract], "long": long, "short": short}


def _added_up(parts: Iterable[tuple[PositionEntry, tuple[str, str]]]) -> list[PositionEntry]:
    """The lots and the two sides of a position as one entry. A lot that comes twice stays apart, and is refused."""
    entries, seen, repeated = dict[tuple[str, SeriesRef], PositionEntry](), set[object](), []
    for (account, ref, long, short, place), lot in parts:
        first = entries.get((account, ref))
        if (account, ref, lot) in seen:
            repeated.append(PositionEntry(account, ref, long, short, place))
        elif first:
            entries[account, ref] = first._replace(long=first.long + long, short=first.short + short)
        else:
            entries[account, ref] = PositionEntry(account, ref, long, short, place)
        seen.add((account, ref, lot))
    return [*entries.values(), *repeated]


def _read_positions(rows: Rows) -> tuple[list[int], list[int]]:
    longs, shorts = rows.optional("long", read_count), rows.optional("short", read_count)
    if None in longs or None in shorts:
        why = Message("long or short is empty. Write 0 in both if there is no position.")
        for i, held in enumerate(zip(longs, shorts, strict=True)):
            if None in held and not any(held):
                rows.faults.setdefault(i, [why])
    return [each or 0 for each in longs], [each or 0 for each in shorts]


GERMAN = {"kauf": "buy", "verkauf": "sell", "auftrag": "order"}


def _one_of(choices: type[TextChoices]) -> Callable[[str], str]:
    def parse(text: str) -> str:
        value = GERMAN.get(text.lower(), text.lower())
        if value not in choices.values:
            first, last = map(Message, choices.values)
            raise Refusal("{text} is neither {first} nor {last}.", text=quoted(text), first=first, last=last)
        return value

    return parse


class OrdersFile(RowByRow[OrderEntry]):
    columns = ("account", "reference", *KEY_COLUMNS, "kind", "side", "quantity", "price", "deleted")
    required = ("account", "reference", "product", "expiry", "side", "quantity")
    examples = ({"account": "A1", "reference": "4711", **EXAMPLE_CALL, "side": "buy", "quantity": 5, "price": "1.50"},)

    def default_date(self) -> date:
        return listing_date()

    def entry(self, row: Row) -> OrderEntry:
        return OrderEntry(
            row.required("account", parse_account),
            row.required("reference", parse_reference),
            read_ref(row),
            row.or_default("kind", _one_of(Order.Kind), Order.Kind.ORDER.value),
            row.required("side", _one_of(Order.Side)),
            row.required("quantity", parse_count),
            row.optional("price", parse_decimal),
            row.or_default("deleted", parse_flag, False),
            row.place,
        )

    def apply(self, actor: Actor, day: date, entries: Sequence[OrderEntry], load: Load) -> LoadSummary:
        return enter_orders(actor, day, entries, load.source)

    def export(self, day: date) -> Iterable[Record]:
        keys = key_cells(live_series(day))
        listed = Contract.objects.not_withdrawn(day).filter(expiry_date__gte=day)
        live = Order.objects.live_on(day).filter(contract__in=listed)
        for order in live.select_related("account").order_by("account__code", "reference"):
            yield {
                **{name: getattr(order, name) for name in ("reference", "kind", "side", "quantity")},
                **keys[order.contract_id],
                "account": order.account.code,
                "price": None if order.price is None else padded(order.price, 2),
                "deleted": False,
            }


class OpenInterestFile(RowByRow[InterestEntry]):
    columns = ("date", *KEY_COLUMNS, "open_interest")
    required = ("product", "open_interest")
    examples = (
        {**EXAMPLE_DAY, "product": "HOT", "open_interest": 5400},
        {**EXAMPLE_DAY, **EXAMPLE_FUTURE, "open_interest": 250},
    )

    def entry(self, row: Row) -> InterestEntry:
        names_series = any(row.cells.get(column) for column in ("expiry", "call_put", "strike"))
        return InterestEntry(
            row.required("product", parse_product_code),
            read_ref(row) if names_series else None,
            row.required("open_interest", parse_count),
            row.place,
        )

    def apply(self, actor: Actor, day: date, entries: Sequence[InterestEntry], load: Load) -> LoadSummary:
        return record_market_interest(actor, day, entries, load.source)

    def export(self, day: date) -> Iterable[Record]:
        keys, products = key_cells(live_series(day)), Product.objects.in_bulk()
        for (product, contract), figure in market_figures(day, list(products.values())).items():
            key = keys.get(contract) if contract else {"product": products[product].on(day).code}
            if key:  # none for a series that has been withdrawn
                yield {"date": day, **key, "open_interest": figure}
