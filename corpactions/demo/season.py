"""A few days of a dividend season with clients. Every firm, share and figure in it is made up."""

from dataclasses import replace
from datetime import date, timedelta
from decimal import Decimal

from corpactions.clients.archive import hand_over
from corpactions.clients.preparing import prepare_all, prepare_documents
from corpactions.clients.release import release
from corpactions.controls.book_reports import Origin, reconcile_positions
from corpactions.controls.breaks import add_note
from corpactions.demo.desk import Desk, quarterly_expiries
from corpactions.demo.events import invented_isin
from corpactions.models import BookReport, CorporateAction, ResultBreak
from corpactions.workflow import approval
from corpactions.workflow.corrections import draft_correction
from corpactions.workflow.drafting import ActionDetails, draft_action, edit_action
from positions.holdings import PositionEntry
from series.days import business_date, calendar_for
from series.identities import find_share
from series.lookup import SeriesRef

MILLS, FERRIES, BREWERY = SEASON_ISINS = [invented_isin(number, "WEEK") for number in (1, 2, 3)]
ALPHA, BETA, HOUSE = "DEMO-ALPHA", "DEMO-BETA", "DEMO-HOUSE"
ACCOUNTS = [
    f"{ALPHA},Alpha's options and futures,Alpha Demo Fund (made up),en,desk@alpha.example",
    f"{BETA},Optionen Beta,Beta Musterbank (erfunden),de,abwicklung@beta.example",
    f"{HOUSE},Own trading,,,",
]
PRODUCTS = [
    f"DW1,option,{MILLS},Demo Mills (made up),EUR",
    f"DW2T,tracking_future,{FERRIES},Demo Ferries (made up),EUR",
    f"DW3,option,{BREWERY},Demo Brewery (made up),EUR",
]
KEY = "product,expiry,call_put,strike"
WRONG_CLOSE, CLOSE = Decimal("41.00"), Decimal("40.00")
# The clearing house has adjusted DW1 by R = 38 / 40. It also has two puts more than the book.
REPORT = [
    (ALPHA, "DW1", "C", "34.20", 1, 30, 0),
    (HOUSE, "DW1", "C", "34.20", 1, 0, 30),
    (BETA, "DW1", "C", "38.00", 1, 12, 0),
    (HOUSE, "DW1", "C", "38.00", 1, 0, 12),
    (BETA, "DW3", "P", "20.00", 0, 7, 0),
    (HOUSE, "DW3", "P", "20.00", 0, 0, 5),
]


class Season:
    """Its ex-date is the business date, so that it can be added to a demo without moving that date."""

    def __init__(self, desk: Desk) -> None:
        self.desk, self.ex_date = desk, business_date()
        self.last_cum_date = calendar_for().before(self.ex_date)
        self.expiry = quarterly_expiries(self.ex_date)[0]
        self.future = f"DW2T,{self.expiry},,"

    def tell(self) -> None:
        self._stock_book()
        wrong = self._approved(MILLS, "special_dividend", "DW1", special_dividend="2.00", regular_dividend="0")
        regular = self._approved(FERRIES, "regular_dividend", "DW2T", regular_dividend="0.80")
        self._amend(regular)
        self._cancel_a_dividend()
        self.desk.work_off()
        self._tell_clients(wrong)
        self._tell_clients(regular)
        self._close_the_futures()
        self._find_and_correct(wrong)
        prepare_all(self.desk.operator)  # the notices of correction are left for the approver

    def _stock_book(self) -> None:
        load, day, expiry = self.desk.load, self.last_cum_date, self.expiry
        low, high, brewery = f"DW1,{expiry},C,36", f"DW1,{expiry},C,40", f"DW3,{expiry},P,20"
        prices = {low: "5.10", high: "1.90", self.future: "25.05", brewery: "0.70"}
        held = [(ALPHA, low, 30), (BETA, high, 12), (ALPHA, self.future, 8), (BETA, brewery, 5)]
        load("accounts", day, "account,name,client,language,emails", ACCOUNTS)
        load("products", day, "product,type,underlying_isin,underlying_name,currency", PRODUCTS)
        load("series", day, KEY, prices)
        for each, mills in ((calendar_for().before(day), "40.40"), (day, WRONG_CLOSE)):
            load("closing-prices", each, "isin,closing_price", [f"{MILLS},{mills}", f"{FERRIES},25", f"{BREWERY},21"])
        rows = [row for account, key, n in held for row in (f"{account},{key},{n},0", f"{HOUSE},{key},0,{n}")]
        load("positions", day, f"account,{KEY},long,short", rows)
        load("prices", day, f"{KEY},settlement_price", (f"{key},{price}" for key, price in prices.items()))

    def _approved(self, isin: str, kind: str, code: str, day: date | None = None, **terms: str) -> CorporateAction:
        details = ActionDetails(kind, terms, day or self.ex_date, [code])
        action = self._approve(draft_action(self.desk.operator, find_share(isin), details))
        self._tell_clients(action)
        return action

    def _approve(self, action: CorporateAction) -> CorporateAction:
        return self.desk.approve(approval.submit(self.desk.operator, action, action.revision))

    def _tell_clients(self, action: CorporateAction) -> None:
        """The demo mails no client, so its documents are handed over."""
        documents = prepare_documents(self.desk.operator, action).documents
        hand_over(self.desk.operator, release(self.desk.approver, documents).documents)

    def _amend(self, action: CorporateAction) -> None:
        raised = replace(ActionDetails.of(action), terms={"regular_dividend": "0.85"})
        reason = "The company has raised its dividend."
        self._tell_clients(self._approve(edit_action(self.desk.operator, action, action.revision, raised, reason)))

    def _cancel_a_dividend(self) -> None:
        day = calendar_for().after(self.ex_date + timedelta(weeks=1))
        action = self._approved(BREWERY, "special_dividend", "DW3", day, special_dividend="1.00", regular_dividend="0")
        self._tell_clients(approval.cancel(self.desk.operator, action, "The general meeting has voted it down."))

    def _close_the_futures(self) -> None:
        """Or their margin would wait for a price on each day that is closed in the demo."""
        closed = [f"{account},{self.future},0,0" for account in (ALPHA, HOUSE)]
        self.desk.load("positions", self.ex_date, f"account,{KEY},long,short", closed)
        self.desk.load("prices", self.ex_date, f"{KEY},settlement_price", [f"{self.future},24.30"])

    def _find_and_correct(self, action: CorporateAction) -> None:
        """The correction closes every break but one."""
        operator = self.desk.operator
        self._compare()
        self._approve(draft_correction(operator, action, "The report points to another close.", CLOSE))
        self.desk.work_off()
        still_open = ResultBreak.objects.shown_by(self._compare())
        add_note(operator, still_open, "I have asked the trading desk about the two puts.", operator.user)

    def _compare(self) -> BookReport:
        entries = [
            PositionEntry(account, SeriesRef(code, self.expiry, side, Decimal(strike), version), long, short, "")
            for account, code, side, strike, version, long, short in REPORT
        ]
        return reconcile_positions(self.desk.operator, self.ex_date, entries, Origin(name="demo-report.csv"))
