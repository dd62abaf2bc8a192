"""Variation margin on futures positions carried from the previous day."""

from collections import defaultdict
from collections.abc import Mapping
from copy import copy
from datetime import date
from decimal import Decimal
from fractions import Fraction

from django.db.models import Prefetch, Q

from backoffice.audit.trail import Operation
from backoffice.database.planner import as_any_day
from backoffice.errors import Waiting, some_of
from backoffice.message import Message
from backoffice.rounding import CASH
from backoffice.ways_out import to_form
from positions.models import CashEntry, Position
from series.calendar import Calendar
from series.days import business_date, calendar_for
from series.doubts import wait_for_confirmation
from series.keys import ProductType
from series.markets import is_market_holiday
from series.models import Contract, Doubt, FormerProduct, Product, Underlying
from series.products import Status
from series.settlement_prices import prices_on
from series.ways_out import to_book_change

MARGIN_KINDS = (CashEntry.Kind.VARIATION_MARGIN, CashEntry.Kind.FINAL_SETTLEMENT, CashEntry.Kind.MARGIN_CORRECTION)


def variation_margin(price: Decimal, previous: Decimal, size: Decimal, net: int) -> Decimal:
    return CASH.round(Fraction(price - previous) * Fraction(size) * net)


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
    futures = _futures_on(share, day)
    booked = _already_booked(futures, day)
    value_dates = {currency: calendar.value_date(currency, day) for currency in {each.currency for each in futures}}
    carried = _carried(futures, previous_day, day)
    entries = [moves.entry(position, value_dates) for moves, positions in carried for position in positions]
    if booked or is_late:
        entries = _corrections(entries, booked, cause, calendar)
    if entries:
        op.append(entries)
        subject = Message("variation margin in {share} for {day}", share=share, day=day)
        op.record("corrected" if booked or is_late else "booked", subject, after={"entries": len(entries)})
    return len(entries)


def margin_waits(share: Underlying, previous_day: date, day: date) -> str | None:
    """What the day's margin would wait for, if it were booked now."""
    try:
        _carried(_futures_on(share, day), previous_day, day)
    except Waiting as waiting:
        return str(waiting)
    return None


def _futures_on(share: Underlying, day: date) -> list[Product]:
    futures = Product.objects.of_shares([share.pk], day).exclude(type=ProductType.OPTION).with_status(day)
    return list(futures.prefetch_related(Prefetch("formers", FormerProduct.objects.standing())))


def _carried(futures: list[Product], previous_day: date, day: date) -> list[tuple["_Moves", list[Position]]]:
    """The positions that were carried into the day, with the moves of their prices."""
    # A product that a takeover ended overnight has been paid at fair value.
    live, groups = [each for each in futures if each.status in (Status.ACTIVE, Status.RUN_OFF)], []
    for carried_from, products in _by_previous_day(live, previous_day, day).items():
        unexpired = Q(contract__product__in=products, contract__expiry_date__gt=carried_from)
        carried = Position.objects.open_on(carried_from).filter(unexpired)
        if positions := [position for position in carried.order_by("contract", "account") if position.net]:
            contracts = Contract.objects.select_related("product").prefetch_related("versions")
            moves = _Moves(carried_from, day, contracts.in_bulk({position.contract_id for position in positions}))
            groups.append((moves, positions))
    return groups


def _by_previous_day(futures: list[Product], previous_day: date, day: date) -> dict[date, list[Product]]:
    """The products by the day of their last margin. After a share exchange, the old share's calendar tells it."""
    groups = defaultdict(list)
    for product in futures:
        now = product.on(day).underlying_id
        overnight = [old for old in product.formers.all() if previous_day < old.until_date <= day]
        moves = [old for old in overnight if old.underlying_id != now]
        groups[_last_cum_day(moves[0]) if moves else previous_day].append(product)
    return groups


def _last_cum_day(move: FormerProduct) -> date:
    return calendar_for(move.underlying).without(move.underlying.progress.bridged).before(move.until_date)


def _already_booked(futures: list[Product], day: date) -> list[CashEntry]:
    # By id, or PostgreSQL would take a future for an option with its many series, and start from the day's entries.
    contracts = list(Contract.objects.filter(product__in=futures).values_list("pk", flat=True))
    booked = CashEntry.objects.filter(contract__in=contracts, business_date=as_any_day(day), kind__in=MARGIN_KINDS)
    return list(booked.order_by("pk"))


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


class _Moves:
    """Each contract's previous and current price."""

    def __init__(self, previous_day: date, day: date, contracts: dict[int, Contract]) -> None:
        self.day, self.contracts = day, contracts
        # An expiry can fall on a day that the book skipped. It settles at that day's price.
        days = {previous_day} | {min(day, contract.expiry_date) for contract in contracts.values()}
        prices = {each: prices_on(each, contract__in=contracts) for each in days}
        self.moves: dict[int, tuple[Decimal, Decimal]] = {}
        missing = []
        for pk, contract in contracts.items():
            last_day = min(day, contract.expiry_date)
            if pk not in prices[last_day] and pk in prices[previous_day] and _expired_on_a_holiday(contract, day):
                self.moves[pk] = (prices[previous_day][pk], prices[previous_day][pk])
            elif absent := [each for each in (previous_day, last_day) if pk not in prices[each]]:
                missing += [(contract, each) for each in absent]
            else:
                previous = _adjusted_price(contract, previous_day, day)
                self.moves[pk] = (prices[previous_day][pk] if previous is None else previous, prices[last_day][pk])
        if missing:
            raise Waiting(_why_margin_waits(day, missing))
        doubted_prices = Q(figure=Doubt.Figure.SETTLEMENT, business_date__in=days)
        doubted_positions = Q(figure=Doubt.Figure.POSITION, business_date__lte=previous_day)
        doubts = Doubt.objects.open().filter(doubted_prices | doubted_positions, contract__in=contracts)
        wait_for_confirmation(doubts.order_by("pk"))

    def entry(self, position: Position, value_dates: Mapping[str, date]) -> CashEntry:
        contract, (previous, price) = self.contracts[position.contract_id], self.moves[position.contract_id]
        size = contract.terms_on(self.day).contract_size
        expires = contract.expiry_date <= self.day
        return CashEntry(
            account_id=position.account_id,
            contract_id=contract.pk,
            business_date=self.day,
            value_date=value_dates[contract.product.currency],
            kind=CashEntry.Kind.FINAL_SETTLEMENT if expires else CashEntry.Kind.VARIATION_MARGIN,
            amount=variation_margin(price, previous, size, position.net),
            currency=contract.product.currency,
            quantity=position.net,
            size=size,
            price=price,
            base_price=previous,
        )


def _expired_on_a_holiday(contract: Contract, day: date) -> bool:
    """Then its last price was that of the day before. After any other closure, the exchange may name a later day."""
    expiry = contract.expiry_date
    return expiry < day and is_market_holiday(contract.product.on(expiry).underlying.home_market, expiry)


def _why_margin_waits(day: date, missing: list[tuple[Contract, date]]) -> str:
    for contract, unpriced in missing:
        if unpriced == contract.expiry_date and not calendar_for(contract.product.underlying).is_open(unpriced):
            about = {"day": day, "key": contract, "way_out": to_book_change("expiry", contract=contract.pk)}
            return Message(
                "The margin for {day} waits, because {key} expires on a closed day. Move its expiry.", **about
            )
    keys = some_of([Message("{key} for {day}", key=contract.terms_on(each), day=each) for contract, each in missing])
    first_day = min(each for _, each in missing)
    upload = to_form("corpactions_upload_add", "corpactions.add_upload", kind="prices", day=first_day)
    return Message("The margin for {day} waits for the settlement price of {keys}.", day=day, keys=keys, way_out=upload)


def _adjusted_price(contract: Contract, previous_day: date, day: date) -> Decimal | None:
    """The previous price as an overnight adjustment restated it."""
    overnight = [terms for terms in contract.standing_versions() if previous_day < terms.effective_date <= day]
    prices = [terms.adjusted_price for terms in overnight if terms.adjusted_price is not None]
    return prices[-1] if prices else None
