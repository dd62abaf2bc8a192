"""Variation margin on futures positions carried from the previous day."""

from collections.abc import Mapping
from copy import copy
from datetime import date
from decimal import Decimal

from backoffice.audit.trail import Operation
from backoffice.database.batches import grouped
from backoffice.database.lookups import written_out
from backoffice.database.planner import as_any_day
from backoffice.message import Message
from backoffice.rounding import CASH
from positions.carried import Carried
from positions.models import CashEntry
from series.calendar import Calendar
from series.days import business_date
from series.models import Contract, Underlying

MARGIN_KINDS = (CashEntry.Kind.VARIATION_MARGIN, CashEntry.Kind.FINAL_SETTLEMENT, CashEntry.Kind.MARGIN_CORRECTION)
COLUMNS = (
    *("account_id", "contract_id", "kind", "value_date", "currency"),
    *("amount", "quantity", "size", "price", "base_price"),
)


def variation_margin(price: Decimal, previous: Decimal, size: Decimal, net: int) -> Decimal:
    return CASH.multiply(price - previous, size * net)  # a size has 15 digits and a position 10, so that is exact


def book_margin(
    op: Operation,
    share: Underlying,
    previous_day: date,
    day: date,
    calendar: Calendar,
    cause: str = "",
    *,
    is_late: bool = False,
) -> int:
    """Book the day's margin for every carried position, or raise `Waiting` and book none.

    On the expiry day the margin is the final settlement. With `is_late` it is booked as a correction even if nothing
    was booked for that day before. Returns the number of entries.
    """
    margin = DayMargin({share.pk: previous_day}, day)
    due = margin.due(share.pk, calendar)
    if margin.booked[share.pk] or is_late:
        return margin.correct(op, share, due, cause, calendar)
    return margin.book(op, share, due)


class DayMargin:
    """One day's margin in any number of shares. `previous_days` has the last day that each was margined for."""

    def __init__(self, previous_days: Mapping[int, date], day: date) -> None:
        self.day, self._carried = day, Carried(previous_days, day)
        share_of = {product.pk: share for share, futures in self._carried.futures.items() for product in futures}
        # By id, or PostgreSQL would take a future for an option with its many series, and start from the day's entries.
        product_of = dict(Contract.objects.filter(product__in=share_of).values_list("pk", "product"))
        entries = CashEntry.objects.filter(contract__in=written_out(product_of), business_date=as_any_day(day))
        booked = entries.filter(kind__in=MARGIN_KINDS).order_by("pk")
        self.booked = grouped((share_of[product_of[each.contract_id]], each) for each in booked)

    def due(self, share_id: int, calendar: Calendar) -> list[tuple[object, ...]]:
        """The `COLUMNS` of each entry, whatever has been booked. It raises `Waiting` if they cannot be worked out."""
        day, rows = self.day, list[tuple[object, ...]]()
        futures = self._carried.futures[share_id]
        paid = {each.pk: (calendar.value_date(each.currency, day), each.currency) for each in futures}
        final, daily = CashEntry.Kind.FINAL_SETTLEMENT, CashEntry.Kind.VARIATION_MARGIN
        for (product, contract, expiry, account, long, short), move in self._carried.positions(share_id):
            (previous, price, size), net = move, long - short
            amount, kind = variation_margin(price, previous, size, net), final if expiry <= day else daily
            rows.append((account, contract, kind, *paid[product], amount, net, size, price, previous))
        return rows

    def book(self, op: Operation, share: Underlying, due: list[tuple[object, ...]]) -> int:
        """For a share that has no margin for the day yet."""
        op.append_values(CashEntry, COLUMNS, due, business_date=self.day)
        return self._record(op, "booked", share, len(due))

    def correct(
        self, op: Operation, share: Underlying, due: list[tuple[object, ...]], cause: str, calendar: Calendar
    ) -> int:
        entries = [CashEntry(business_date=self.day, **dict(zip(COLUMNS, row, strict=True))) for row in due]
        op.append(differences := _corrections(entries, self.booked[share.pk], cause, calendar))
        return self._record(op, "corrected", share, len(differences))

    def _record(self, op: Operation, event: str, share: Underlying, count: int) -> int:
        if count:
            subject = Message("variation margin in {share} for {day}", share=share, day=self.day)
            op.record(event, subject, after={"entries": count})
        return count


def _corrections(due: list[CashEntry], booked: list[CashEntry], cause: str, calendar: Calendar) -> list[CashEntry]:
    """What is due less what was paid, for positions that came after the margin or a corrected adjustment."""
    differences = {(entry.account_id, entry.contract_id): entry for entry in due}
    for paid in booked:
        slot = paid.account_id, paid.contract_id
        if slot not in differences:
            differences[slot] = nothing_due = copy(paid)
            nothing_due.amount, nothing_due.quantity = Decimal(), 0
        differences[slot].amount -= paid.amount
        differences[slot].quantity -= paid.quantity
    today = business_date()
    for entry in differences.values():
        entry.kind, entry.cause = CashEntry.Kind.MARGIN_CORRECTION, cause
        entry.value_date = calendar.value_date(entry.currency, max(entry.value_date, today), lag=0)
    return [entry for entry in differences.values() if entry.amount or entry.quantity]
