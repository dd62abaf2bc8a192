"""Orders and quotes: entering them, and taking them out of the book."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from backoffice.actors import Actor
from backoffice.audit.trail import Operation, operation
from backoffice.errors import Problems, Refusal, some_of
from backoffice.message import Message
from backoffice.tables.load_summary import LoadSummary
from backoffice.values import PRICE
from positions.accounts import accounts_for
from positions.models import Account, Order, OrderDeletion, OrderQuerySet
from series.days import business_date
from series.lookup import SeriesIndex, SeriesRef
from series.models import SeriesVersion
from series.shares import lock_shares

BY_HAND = Message("deleted by staff")


@dataclass(frozen=True)
class OrderEntry:
    account: str
    reference: str
    ref: SeriesRef
    kind: str
    side: str
    quantity: int
    price: Decimal | None
    deleted: bool = False
    place: str = ""


def enter_orders(actor: Actor, day: date, entries: Sequence[OrderEntry], source: str = "") -> LoadSummary:
    """Add and delete orders. An account uses a reference once, so an old file cannot bring a deleted one back."""
    actor.require("positions.add_order", "enter orders")
    with operation(actor, source) as op:
        summary, index = LoadSummary(), SeriesIndex((entry.ref.product for entry in entries), day)
        accounts = accounts_for(op, (entry.account for entry in entries), summary)
        today = business_date()
        if day > today:
            raise Refusal(
                "Orders cannot be dated {day}, which is after the business date {today}.", day=day, today=today
            )
        stored = Order.objects.filter(account__in=accounts.values()).select_related("account", "deletion")
        known = {(order.account.code, order.reference): order for order in stored}
        problems, seen, new, deletions = Problems(), set(), [], []
        for entry in entries:
            with problems.at(entry.place):
                code, ref = entry.account, entry.reference
                if (code, ref) in seen:
                    raise Refusal("The reference {ref} of {account} is in the file twice.", ref=ref, account=code)
                seen.add((code, ref))
                order = known.get((code, ref))
                if order is None:
                    new.append(_new_order(index, accounts[code], entry))
                elif _is_to_delete(index, order, entry, summary):
                    deletions.append(OrderDeletion(order=order, effective_date=day, cause=BY_HAND))
        problems.refuse_if_any()
        summary.added, summary.closed = len(new), len(deletions)
        summary.unchanged = len(entries) - len(new) - len(deletions)
        summary.list_changes(_addition(order, index.terms[order.contract_id]) for order in new)
        summary.list_changes(Message("Delete the {order}", order=deletion.order) for deletion in deletions)
        if new or deletions:
            op.append(new)
            op.append(deletions)
            subject = Message("orders and quotes in {products} on {day}", products=index, day=day)
            op.record("entered", subject, after=summary.counts())
    return summary


def _addition(order: Order, key: SeriesVersion) -> str:
    side = Message(order.side)
    return Message("Add the {order}: {side} {count} {key}", order=order, side=side, count=order.quantity, key=key)


def _new_order(index: SeriesIndex, account: Account, entry: OrderEntry) -> Order:
    terms = index.find(entry.ref)
    index.share_day.check_not_adjusted_since(terms.contract.product.underlying_id)
    if entry.deleted:
        raise Refusal("{account} has no order {reference} to delete.", account=account, reference=entry.reference)
    if terms.trading_state != "active":
        state = Message("retired" if terms.retired else "suspended")
        raise Refusal("{key} is {state} and takes no orders or quotes.", key=terms.key, state=state)
    if entry.quantity < 1:
        raise Refusal("The quantity must be at least 1.")
    if entry.price is not None:
        PRICE.check(entry.price, "limit", allow_zero=True)
    elif entry.kind == Order.Kind.QUOTE:
        raise Refusal("A quote needs a price.")
    return Order(
        account=account,
        reference=entry.reference,
        contract_id=terms.contract_id,
        business_date=index.day,
        kind=entry.kind,
        side=entry.side,
        quantity=entry.quantity,
        price=entry.price,
    )


def _is_to_delete(index: SeriesIndex, order: Order, entry: OrderEntry, summary: LoadSummary) -> bool:
    if hasattr(order, "deletion"):
        if not entry.deleted and order.deletion.effective_date <= index.day:
            cause = Message(order.deletion.cause)
            summary.warn("The {order} was deleted ({cause}) and stays deleted.", order=order, cause=cause)
        return False
    stated = index.find(entry.ref).contract_id, entry.kind, entry.side, entry.quantity, entry.price
    if stated != (order.contract_id, order.kind, order.side, order.quantity, order.price):
        raise Refusal(
            "The {order} has other terms. Delete it, and enter the new one under a new reference.", order=order
        )
    return entry.deleted


def delete_orders(actor: Actor, day: date, orders: OrderQuerySet) -> int:
    actor.require("positions.add_orderdeletion", "delete orders")
    with operation(actor) as op:
        lock_shares(orders.values_list("contract__product__underlying", flat=True))
        names = some_of(list(orders.undeleted().select_related("account")))
        if count := append_deletions(op, orders, day, BY_HAND):
            op.record("deleted", names, after={"deleted": count, "effective_date": day})
    return count


def append_deletions(op: Operation, orders: OrderQuerySet, effective_date: date, cause: str) -> int:
    """Delete those that are still in the book. The caller holds the share's lock and records the step."""
    ids = orders.undeleted().order_by("pk").values_list("pk", flat=True)
    deletions = [OrderDeletion(order_id=pk, effective_date=effective_date, cause=cause) for pk in ids]
    op.append(deletions)
    return len(deletions)
