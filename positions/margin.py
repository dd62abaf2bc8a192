"""Variation margin on futures positions carried from the previous day."""

from datetime import date
from decimal import Decimal
from fractions import Fraction

from backoffice.audit.trail import Operation
from backoffice.errors import Waiting, some_of
from backoffice.rounding import CASH
from positions.models import CashEntry, Position
from series.calendar import Calendar
from series.keys import ProductType
from series.models import Contract, Underlying
from series.settlement_prices import prices_on


def variation_margin(price: Decimal, previous: Decimal, size: Decimal, net: int) -> Decimal:
    return CASH.round(Fraction(price - previous) * Fraction(size) * net)


def book_margin(op: Operation, share: Underlying, previous_day: date, day: date, calendar: Calendar) -> int:
    """Book the day's margin for every carried position, or raise `Waiting` and book none.

    On the expiry day the margin is the final settlement. Returns the number of entries.
    """
    carried = (
        Position.objects.open_on(previous_day)
        .of_share(share)
        .filter(contract__expiry_date__gt=previous_day)
        .exclude(contract__product__type=ProductType.OPTION)
    )
    positions = [position for position in carried.order_by("contract", "account") if position.net]
    if not positions:
        return 0
    contracts = Contract.objects.select_related("product").prefetch_related("versions")
    moves = _Moves(share, previous_day, day, contracts.in_bulk({position.contract_id for position in positions}))
    value_date = calendar.after(day)
    op.append([moves.entry(position, value_date) for position in positions])
    op.record("booked", f"variation margin in {share} for {day}", after={"entries": len(positions)})
    return len(positions)


class _Moves:
    """Each contract's previous and current price."""

    def __init__(self, share: Underlying, previous_day: date, day: date, contracts: dict[int, Contract]) -> None:
        self.day, self.contracts = day, contracts
        # An expiry can fall on a day that the book skipped. It settles at that day's price.
        days = {previous_day} | {min(day, contract.expiry_date) for contract in contracts.values()}
        prices = {each: prices_on(each, contract__product__underlying=share) for each in days}
        self.moves: dict[int, tuple[Decimal, Decimal]] = {}
        missing = []
        for pk, contract in contracts.items():
            last_day = min(day, contract.expiry_date)
            if absent := [each for each in (previous_day, last_day) if pk not in prices[each]]:
                missing += [f"{contract.terms_on(each)} for {each}" for each in absent]
            else:
                previous = _adjusted_price(contract, previous_day, day)
                self.moves[pk] = (prices[previous_day][pk] if previous is None else previous, prices[last_day][pk])
        if missing:
            raise Waiting(f"The margin for {day} waits for the settlement price of {some_of(missing)}.")

    def entry(self, position: Position, value_date: date) -> CashEntry:
        contract, (previous, price) = self.contracts[position.contract_id], self.moves[position.contract_id]
        size = contract.terms_on(self.day).contract_size
        expires = contract.expiry_date <= self.day
        return CashEntry(
            account_id=position.account_id,
            contract_id=contract.pk,
            business_date=self.day,
            value_date=value_date,
            kind=CashEntry.Kind.FINAL_SETTLEMENT if expires else CashEntry.Kind.VARIATION_MARGIN,
            amount=variation_margin(price, previous, size, position.net),
            currency=contract.product.currency,
            quantity=position.net,
            size=size,
            price=price,
            base_price=previous,
        )


def _adjusted_price(contract: Contract, previous_day: date, day: date) -> Decimal | None:
    """The previous price as an overnight adjustment restated it."""
    restated = [
        terms
        for terms in contract.versions.all()
        if previous_day < terms.effective_date <= day and terms.adjusted_price is not None
    ]
    return max(restated, key=lambda terms: terms.pk).adjusted_price if restated else None
