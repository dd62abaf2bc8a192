"""A made-up book whose last cum day was a few days ago, because beat goes by the real clock.

Each share pays 1.70 and a special 0.20 on a close of 68.00, so R = 66.10 / 66.30 = 0.99698341.
"""

from dataclasses import dataclass, replace
from datetime import timedelta
from decimal import Decimal

from django.contrib.auth.models import User

from backoffice.actors import Actor
from corpactions import end_of_day
from corpactions.demo.events import invented_isin
from corpactions.models import Adjustment, CorporateAction
from corpactions.workflow import approval
from corpactions.workflow.drafting import ActionDetails
from positions.models import CashEntry, Order
from series.calendar import Calendar
from series.days import close_days, today
from series.models import Product, SeriesVersion, ShareProgress, Underlying
from tests.desk import DIVIDENDS, Desk

CALENDAR = Calendar()
THIRD_DAY = CALENDAR.before(today())
SECOND_DAY = CALENDAR.before(THIRD_DAY)
EX = CALENDAR.before(SECOND_DAY)
CUM = CALENDAR.before(EX)
NEAR, FAR = (CALENDAR.standard_expiry(today() + timedelta(days)) for days in (45, 200))


class NamedDesk(Desk):
    """For a book that has its people already."""

    def person(self, name, *roles):
        return Actor.of(user) if (user := User.objects.filter(username=name).first()) else super().person(name, *roles)

    def stock(self, *shares):
        """All that their runs need, but the approval."""
        self.load_files(*shares)
        for share in shares:
            share.submit(self)

    def load_files(self, *shares):
        products = [
            f"{code},{kind},{share.isin},{share.name},EUR"
            for share in shares
            for code, kind in ((share.option, "option"), (share.futures, "stock_future"))
        ]
        self.load("products", "\n".join(["product,type,underlying_isin,underlying_name,currency", *products]))
        calls, futures = [share.call for share in shares], [share.future for share in shares]
        self.list_series(*calls, *futures, *(f"{share.futures} {FAR}" for share in shares), day=CUM)
        self.hold(CUM, dict.fromkeys(calls, 20) | dict.fromkeys(futures, 10))
        self.settle(CUM, dict.fromkeys(calls, "3.10") | dict.fromkeys(futures, "66.3125"))
        for day, price in ((CALENDAR.before(CUM), "67.40"), (CUM, "68.00")):
            self.load("closing-prices", "\n".join(["isin,closing_price", *(f"{s.isin},{price}" for s in shares)]), day)
        for share in shares:
            self.order(share.option, share.call, CUM)

    def approve(self, action):
        return approval.approve(self.approver, action, action.revision, acknowledged=approval.review(action))

    def make_due(self, *shares):
        """It leaves one task in the queue for each."""
        close_days(self.operator, CUM)
        for share in shares:
            self.approve(share.action)

    def apply_here(self, share):
        self.make_due(share)
        end_of_day.advance_share(share.action.underlying)
        return share.action

    def enter_late(self, share):
        """With the rest of the day done, a worker chooses the action before it first waits for the share's lock."""
        approval.cancel(self.operator, share.action, "It is entered again after the end of day.")
        close_days(self.operator, CUM)
        end_of_day.advance_share(share.action.underlying)
        return self.approve(share.submit(self))


@dataclass(frozen=True)
class Sight:
    """All that a run changes in one share."""

    applied_actions: int
    adjustments: int
    sizes: frozenset
    live_orders: int
    payments: tuple
    future_status: str


def _paid_to_holder(*amounts):
    return (*(("A", amount) for amount in amounts), *(("B", str(-Decimal(amount))) for amount in amounts))


class Share:
    def __init__(self, number):
        self.isin, self.name = invented_isin(number), f"Made-up {number} AG"
        self.option, self.futures = f"O{number:02}", f"F{number:02}"
        self.call, self.adjusted_call = (f"{self.option} {NEAR} C {terms}" for terms in ("64.00 v0", "63.81 v1"))
        self.future = f"{self.futures} {NEAR}"

    def submit(self, desk):
        return desk.submitted(ActionDetails("special_dividend", DIVIDENDS, EX, [self.option, self.futures]), self.isin)

    @property
    def pk(self):
        return Underlying.objects.get(isin=self.isin).pk

    @property
    def action(self):
        return CorporateAction.objects.filter(underlying__isin=self.isin, ex_date=EX).latest("pk")

    def progress(self):
        return ShareProgress.objects.get(underlying__isin=self.isin)

    def run_states(self):
        return [line["state"] for line in self.action.run.log]

    def look(self):
        own = {"contract__product__underlying__isin": self.isin}
        payments = CashEntry.objects.filter(**own).exclude(cause="").order_by("account__code", "pk")
        return Sight(
            CorporateAction.objects.filter(underlying__isin=self.isin, ex_date=EX, status="applied").count(),
            Adjustment.objects.filter(action__underlying__isin=self.isin, action__ex_date=EX).count(),
            frozenset((str(terms), terms.contract_size) for terms in SeriesVersion.objects.live_on(EX).filter(**own)),
            Order.objects.live_on(EX).filter(**own).count(),
            tuple((account, str(amount)) for account, amount in payments.values_list("account__code", "amount")),
            Product.objects.get(code=self.futures).status_on(EX).status,
        )

    def untouched(self):
        return Sight(0, 0, self._sizes([self.call], "100"), 1, (), "active")

    def adjusted(self, payment="18.70"):
        """Options keep 100 shares, not 100 / R = 100.3026, so 20 calls are paid 20 × 3.10 × (100 − 100 × R)."""
        sizes = self._sizes([self.adjusted_call, *self._listed_around(66)], "100.3026")
        return Sight(1, 1, sizes, 0, _paid_to_holder(payment), "run_off")

    def corrected(self):
        """To a close of 66.00, so R = 64.10 / 64.30 = 0.99688958."""
        sizes = self._sizes([f"{self.option} {NEAR} C 63.80 v1", *self._listed_around(64)], "100.3120")
        return Sight(1, 2, sizes, 0, _paid_to_holder("18.70", "-18.70", "19.28"), "run_off")

    def reversed(self):
        return replace(self.untouched(), adjustments=1, live_orders=0, payments=_paid_to_holder("18.70", "-18.70"))

    def _listed_around(self, middle):
        strikes = range(middle - 6, middle + 7, 2)
        return [f"{self.option} {NEAR} {side} {strike}.00 v0" for side in "CP" for strike in strikes]

    def _sizes(self, options, future_size):
        futures = {(f"{self.futures} {month}", Decimal(future_size)) for month in (NEAR, FAR)}
        return frozenset(futures | {(key, Decimal(100)) for key in options})


FIRST = Share(1)
