"""Puts the made-up market into a book, through the audit trail, so that the book verifies."""

from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal

from django.contrib.auth.models import User

from backoffice.actors import SYSTEM, Actor
from backoffice.audit.trail import Operation, operation, snapshot
from backoffice.signin import users
from backoffice.signin.roles import Role
from backoffice.tables.load_summary import LoadSummary
from benchmarks.market import ACCOUNTS, DAY, EX_DATE, PREVIOUS_DAY, Share
from corpactions.models import CorporateAction
from corpactions.tasks import close_through
from corpactions.workflow import approval
from corpactions.workflow.drafting import ActionDetails, draft_action
from positions.accounts import accounts_for
from positions.models import Account, Order, Position, PositionStatement
from series.closing_prices import CloseEntry, record_closes
from series.days import OPENING_DATE, calendar_for, open_book
from series.keys import ProductType
from series.listing import NewContract, append_contracts
from series.models import Contract, Product, SettlementPrice, Underlying
from series.products import save_product, save_underlying

SHARES_PER_ACTION = 50
SHARES_PER_STEP = 20
ORDERS_EVERY = 25  # series
ADMIN = "admin"


def start() -> None:
    """People, accounts and the business date."""
    users.add_user(SYSTEM, "operator", [Role.OPERATOR])
    users.add_user(SYSTEM, "approver", [Role.APPROVER])
    with operation(SYSTEM) as op:
        admin = User.objects.create_superuser(ADMIN)
        op.record("added", admin, after=snapshot(admin))
        accounts_for(op, ACCOUNTS, LoadSummary())
        open_book(op, DAY)


def person(name: str) -> Actor:
    return Actor.of(User.objects.get(username=name))


def list_shares(shares: Sequence[Share]) -> None:
    for step in _steps(shares):
        with operation(SYSTEM) as op:
            listings = [listing for share in step for listing in _list_share(op, share)]
            append_contracts(op, listings, OPENING_DATE)
            op.record("listed", f"series of {_names(step)} from {OPENING_DATE}", after={"added": len(listings)})


def _list_share(op: Operation, share: Share) -> list[NewContract]:
    underlying = Underlying(isin=share.isin, name=share.name)
    save_underlying(op, underlying)
    products = {
        code: Product(code=code, type=kind, underlying=underlying)
        for code, kind in ((share.option, ProductType.OPTION), (share.future, ProductType.STOCK_FUTURE))
    }
    for product in products.values():
        save_product(op, product)
    return [NewContract(products[key.product], key, Decimal(100)) for key in share.keys]


def contract_ids(share: Share) -> list[int]:
    """In the order of its keys."""
    contracts = Contract.objects.filter(product__underlying__isin=share.isin, listed_date=OPENING_DATE)
    return list(contracts.order_by("pk").values_list("pk", flat=True))


def account_ids() -> list[int]:
    return list(Account.objects.order_by("code").values_list("pk", flat=True))


def trade(shares: Sequence[Share]) -> None:
    """The evening's inputs: positions carried from the day before and confirmed, orders, and both days' prices."""
    for step in _steps(shares):
        contracts = {share: contract_ids(share) for share in step}
        underlyings = Underlying.objects.in_bulk([share.isin for share in step], field_name="isin")
        with operation(SYSTEM) as op:
            _hold(op, contracts)
            op.append(
                [
                    PositionStatement(underlying=each, business_date=DAY, is_complete=True)
                    for each in underlyings.values()
                ]
            )
            op.record("stated", f"the positions in {_names(step)} for {DAY}", after={"shares_complete": len(step)})
            _order(op, contracts)
            for day in (PREVIOUS_DAY, DAY):
                _price(op, contracts, day)
                record_closes(SYSTEM, day, [CloseEntry(underlyings[share.isin], share.close) for share in step])


def _hold(op: Operation, contracts: dict[Share, list[int]]) -> None:
    accounts = account_ids()
    rows = [
        (accounts[account], ids[series], long, short)
        for share, ids in contracts.items()
        for account, series, long, short in share.holdings()
    ]
    names = ("account_id", "contract_id", "long", "short")
    op.append_values(Position, names, rows, business_date=PREVIOUS_DAY, source=Position.Source.LOADED)
    op.record("loaded", f"positions in {_names(list(contracts))} for {PREVIOUS_DAY}", after={"added": len(rows)})


def _order(op: Operation, contracts: dict[Share, list[int]]) -> None:
    accounts = account_ids()
    rows = [(accounts[pk % len(accounts)], f"O{pk}", pk) for ids in contracts.values() for pk in ids[::ORDERS_EVERY]]
    terms = {"business_date": DAY, "side": Order.Side.BUY, "quantity": 5, "price": Decimal("1.50")}
    op.append_values(Order, ("account_id", "reference", "contract_id"), rows, **terms)
    op.record("entered", f"orders and quotes in {_names(list(contracts))} on {DAY}", after={"added": len(rows)})


def _price(op: Operation, contracts: dict[Share, list[int]], day: date) -> None:
    """Of the previous day, only what the margin needs."""
    rows = [
        (pk, price)
        for share, ids in contracts.items()
        for pk, key, price in zip(ids, share.keys, share.prices(day), strict=True)
        if day == DAY or key.strike is None
    ]
    op.append_values(SettlementPrice, ("contract_id", "price"), rows, business_date=day)
    op.record("entered", f"settlement prices of {_names(list(contracts))} for {day}", after={"added": len(rows)})


def draft(share: Share, ex_date: date = EX_DATE) -> CorporateAction:
    dividends = {"regular_dividend": "1.70", "special_dividend": "1.25"}
    particulars = ActionDetails("special_dividend", dividends, ex_date, [share.option, share.future])
    return draft_action(person("operator"), Underlying.objects.get(isin=share.isin), particulars)


def submit(action: CorporateAction) -> CorporateAction:
    return approval.submit(person("operator"), action, action.revision)


def approve(action: CorporateAction) -> CorporateAction:
    return approval.approve(person("approver"), action, action.revision)


def announce(shares: Sequence[Share]) -> None:
    """One share in fifty has an action tonight. As many have one next week, at each stage short of the run."""
    next_week = calendar_for().after(EX_DATE, 5)
    for first in range(0, len(shares), SHARES_PER_ACTION):
        tonight, *others = shares[first : first + 4]
        approve(submit(draft(tonight)))
        for stage, share in enumerate(others):
            action = draft(share, next_week)
            for step in (submit, approve)[:stage]:
                action = step(action)


def close_day() -> None:
    close_through(SYSTEM, DAY)


def _steps(shares: Sequence[Share]) -> Iterator[Sequence[Share]]:
    return (shares[first : first + SHARES_PER_STEP] for first in range(0, len(shares), SHARES_PER_STEP))


def _names(shares: Sequence[Share]) -> str:
    return f"{shares[0].option} to {shares[-1].future}"
