"""An operator and an approver at work. Every step is the service that the admin or a command would call."""

from collections.abc import Iterable
from dataclasses import astuple, replace
from datetime import date
from decimal import Decimal

from dateutil.relativedelta import FR, relativedelta
from django.contrib.auth.models import User

from backoffice.actors import Actor
from backoffice.rounding import Rounding
from backoffice.tables import parse_table
from corpactions import tasks
from corpactions.demo.events import Event
from corpactions.end_of_day import unfinished_shares
from corpactions.files.figures import load_figures, usable_columns
from corpactions.files.kinds import FILE_KINDS
from corpactions.inbox.notices import draft_from_notice
from corpactions.models import CorporateAction
from corpactions.runoff import successors
from corpactions.workflow import approval
from corpactions.workflow.drafting import ActionDetails, draft_action, edit_action
from positions.models import Position
from series.days import business_date, calendar_for, close_days
from series.files.kind import Load
from series.identities import find_share
from series.keys import SeriesKey
from series.models import Product, SeriesVersion

BUYER, SELLER = "DEMO-LONG", "DEMO-SHORT"
KEY = "product,expiry,call_put,strike,version,lepo,flexible"


def quarterly_expiries(ex_date: date) -> list[date]:
    """The next three, starting at least a month away."""
    months = (ex_date + relativedelta(months=ahead, day=1, weekday=FR(3)) for ahead in range(1, 10))
    return [expiry for expiry in months if expiry.month % 3 == 0]


def _cells(key: SeriesKey) -> str:
    return ",".join("" if part is None else str(part) for part in astuple(key))


class Desk:
    def __init__(self) -> None:
        self.operator = Actor.of(User.objects.get(username="operator"), "demo")
        self.approver = Actor.of(User.objects.get(username="approver"), "demo")

    def load(self, kind: str, day: date, header: str, rows: Iterable[str]) -> None:
        table = parse_table("\n".join([header, *rows]), f"demo-{kind}.csv")
        FILE_KINDS[kind].load(self.operator, table, Load(day))

    def close_day(self) -> None:
        close_days(self.operator, business_date())
        self.work_off()

    def work_off(self) -> None:
        """Run the tasks here and now: the demo is one transaction, which no worker could see."""
        for share in unfinished_shares():
            tasks.advance_share.apply((share.pk,), throw=True)

    def stock_book(self, event: Event) -> None:
        """Products, series, orders, and the last cum day's positions and prices, or today's if that is earlier."""
        company, isin, option, future_codes, strikes = event.listing
        calendar, months = calendar_for(), quarterly_expiries(event.ex_date)
        day, front, share = min(calendar.before(event.ex_date), business_date()), months[0], f"{isin},{company},EUR"
        products = [f"{option},option,{share}", *(f"{code},stock_future,{share}" for code in future_codes)]
        self.load("products", day, "product,type,underlying_isin,underlying_name,currency", products)

        calls, puts = ([f"{option},{front},{side},{strike},0,no,no" for strike in strikes] for side in "CP")
        flexible = f"{option},{front},C,{strikes[0] - Decimal('0.8725')},0,no,yes"
        futures = {(code, month): f"{code},{month},,,0,no,no" for code in future_codes for month in months}
        self.load("series", day, KEY, [*calls, *puts, flexible, f"{option},{front},C,0.01,0,yes,no", *futures.values()])

        held = {calls[0]: 20, puts[1]: 15, flexible: 4}
        prices = dict(zip(held, map(Decimal, event.option_prices), strict=True))
        if event.future:
            future = futures[event.future.code, front]
            held[future], prices[future] = 10, event.future.price
        longs = [f"{BUYER},{key},{count},0" for key, count in held.items()]
        shorts = [f"{SELLER},{key},0,{count}" for key, count in held.items()]
        self.load("positions", day, f"account,{KEY},long,short", longs + shorts)
        self.load("prices", day, f"{KEY},settlement_price", (f"{key},{price}" for key, price in prices.items()))
        orders = [
            f"{BUYER},{option}-1,{calls[1]},order,buy,5,0.80",
            f"{SELLER},{option}-2,{calls[1]},quote,sell,25,0.95",
            f"{BUYER},{option}-3,{futures[future_codes[0], front]},order,buy,2,{strikes[0]}",
        ]
        self.load("orders", day, f"account,reference,{KEY},kind,side,quantity,price", orders)
        previous = Rounding(2).round(event.close * Decimal("0.99"))
        for each, price in ((calendar.before(day), previous), (day, event.close)):
            self.load("closing-prices", each, "isin,closing_price", [f"{isin},{price}"])

    def prepare(self, event: Event) -> CorporateAction:
        """From the notice to the submission. The operator adds an ex-date that the notice leaves out."""
        company, isin, option, futures, _ = event.listing
        if notice := event.notice():
            action = draft_from_notice(self.operator, notice.encode(), f"Demo notice for {company}")
        else:
            details = ActionDetails(event.kind, event.terms, event.ex_date, [option, *futures])
            action = draft_action(self.operator, find_share(isin), details)
        if "volatility_percent" in usable_columns(action):
            self._load_volatilities(action)
        if action.ex_date is None:
            dated = replace(ActionDetails.of(action), ex_date=event.ex_date)
            action = edit_action(self.operator, action, action.revision, dated, "The notice gives no ex-date.")
        return approval.submit(self.operator, action, action.revision)

    def _load_volatilities(self, action: CorporateAction) -> None:
        last_cum_date, _ = action.dates
        live = SeriesVersion.objects.live_on(last_cum_date)
        options = live.filter(contract__product__underlying=action.underlying, strike__isnull=False)
        rows = [f"{_cells(terms.key)},25" for terms in options]
        load_figures(self.operator, action, parse_table("\n".join([f"{KEY},volatility_percent", *rows]), "demo.csv"))
        action.refresh_from_db()

    def approve(self, action: CorporateAction) -> CorporateAction:
        return approval.approve(self.approver, action, action.revision, "Checked against the notice.")

    def list_successor(self, event: Event, first_day: date) -> None:
        if event.future and event.future.successor:
            old = Product.objects.get(code=event.future.code)
            successors.approve(self.approver, successors.propose(self.operator, old, event.future.successor, first_day))

    def trade(self, event: Event, future_price: Decimal | None, *, close_futures: bool) -> None:
        """The day's files: the book as it stands, with or without its futures, and their price."""
        day, rows = business_date(), []
        for position in Position.objects.open_on(day).filter(contract__product__underlying__isin=event.listing.isin):
            key = position.contract.terms_on(day).key
            long, short = (0, 0) if close_futures and not key.strike else (position.long, position.short)
            rows.append(f"{position.account},{_cells(key)},{long},{short}")
        self.load("positions", day, f"account,{KEY},long,short", rows)
        if event.future and future_price:
            front = quarterly_expiries(event.ex_date)[0]
            self.load("prices", day, "product,expiry,settlement_price", [f"{event.future.code},{front},{future_price}"])
