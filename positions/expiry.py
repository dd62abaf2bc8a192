"""What is left of a contract when it expires."""

from datetime import date, timedelta

from backoffice.audit.trail import Operation
from backoffice.message import Message
from positions.models import Order, OrderDeletion, Position
from series.models import Product, Underlying


def close_out_expired(op: Operation, share: Underlying, day: date) -> None:
    """Close the positions in contracts that have expired by that day's close, and delete their orders.

    Options that nobody exercised lapse. Futures are paid by their last margin, the final settlement.
    """
    products = list(Product.objects.of_shares([share.pk], day).values_list("pk", flat=True))
    expired = {"contract__product__in": products, "contract__expiry_date__lte": day}
    held = Position.objects.open_on(day).filter(**expired).order_by("contract", "account")
    positions = [
        Position(account_id=account, contract_id=contract, business_date=expiry, source=Position.Source.EXPIRY)
        for account, contract, expiry in held.values_list("account", "contract", "contract__expiry_date")
    ]
    live = Order.objects.undeleted().filter(**expired).order_by("pk")
    deletions = [
        OrderDeletion(order_id=pk, effective_date=expiry + timedelta(1), cause=Message("expiry"))
        for pk, expiry in live.values_list("pk", "contract__expiry_date")
    ]
    if positions or deletions:
        op.append(positions)
        op.append(deletions)
        counts = {"positions_closed": len(positions), "orders_deleted": len(deletions)}
        op.record("closed out", Message("expired contracts on {share} on {day}", share=share, day=day), after=counts)
