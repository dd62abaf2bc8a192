"""What is left of a contract when it expires."""

from collections.abc import Collection
from datetime import date, timedelta

from django.db.models import F, QuerySet

from backoffice.audit.trail import Operation
from backoffice.database.batches import all_rows
from backoffice.message import Message
from positions.models import Order, OrderDeletion, Position
from series.models import Product, Underlying

SLOT_AND_EXPIRY = ("account", "contract", "contract__expiry_date")


def with_expired_contracts(share_ids: Collection[int], day: date) -> set[int]:
    """Those of the shares in which `close_out_expired` has something to do."""
    share_of = dict(Product.objects.of_shares(share_ids, day).values_list("pk", F("share_then")))
    left = all_rows(rows.values_list("contract__product").distinct() for rows in _left_over(share_of, day))
    return {share_of[product] for (product,) in left}


def _left_over(product_ids: Collection[int], day: date) -> tuple[QuerySet[Position], QuerySet[Order]]:
    expired = {"contract__product__in": product_ids, "contract__expiry_date__lte": day}
    return Position.objects.open_on(day).filter(**expired), Order.objects.undeleted().filter(**expired)


def close_out_expired(op: Operation, share: Underlying, day: date) -> None:
    """Close the positions in contracts that have expired by that day's close, and delete their orders.

    Options that nobody exercised lapse. Futures are paid by their last margin, the final settlement.
    """
    products = list(Product.objects.of_shares([share.pk], day).values_list("pk", flat=True))
    held, live = _left_over(products, day)
    positions = [
        Position(account_id=account, contract_id=contract, business_date=expiry, source=Position.Source.EXPIRY)
        for account, contract, expiry in held.order_by("contract", "account").values_list(*SLOT_AND_EXPIRY)
    ]
    deletions = [
        OrderDeletion(order_id=pk, effective_date=expiry + timedelta(1), cause=Message("expiry"))
        for pk, expiry in live.order_by("pk").values_list("pk", "contract__expiry_date")
    ]
    if positions or deletions:
        op.append(positions)
        op.append(deletions)
        counts = {"positions_closed": len(positions), "orders_deleted": len(deletions)}
        op.record("closed out", Message("expired contracts on {share} on {day}", share=share, day=day), after=counts)
