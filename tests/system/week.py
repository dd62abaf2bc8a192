"""The files of a made-up dividend week, and the people who work through it in the browser."""

import csv
import io
from datetime import date

from playwright.sync_api import expect

from corpactions.demo.events import invented_isin
from tests.corpactions.outputs.reading import pdf_text
from tests.support import command
from tests.system.browsing import follow, press

FRIDAY_BEFORE = date(2026, 2, 27)
MONDAY, TUESDAY, WEDNESDAY, THURSDAY, FRIDAY = (date(2026, 3, day) for day in range(2, 7))
ALDER, BIRCH, CEDAR = map(invented_isin, (1, 2, 3))
NORTH, NORTH_RISK, SOUTH = "ops@north.example", "risk@north.example", "post@sued.example"

KEY = "product,expiry,call_put,strike,version"
FUTURE, CEDAR_PUT = "ALDF,2026-06-19,,,0", "CED,2026-06-19,P,20.00,0"
PRODUCTS = [
    "product,type,underlying_isin,underlying_name,currency",
    f"ALD,option,{ALDER},Alder AG,EUR",
    f"ALDF,stock_future,{ALDER},Alder AG,EUR",
    f"BIR,option,{BIRCH},Birch AG,EUR",
    f"CED,option,{CEDAR},Cedar AG,EUR",
]
# West has no mail address, East holds nothing, and H is the house's.
ACCOUNTS = [
    "account,client,language,emails,clearing_account",
    f"N1,North Fund,en,{NORTH};{NORTH_RISK},CLIENTS",
    "N2,North Fund,,,CLIENTS",
    f"U1,Süd Bank,de,{SOUTH},CLIENTS",
    "W1,West Trust,en,,CLIENTS",
    "E1,East Capital,en,desk@east.example,CLIENTS",
    "H,,,,",
]


def call(product, strike, version=0):
    return f"{product},2026-06-19,C,{strike},{version}"


def positions(*rows):
    """Each row is an account, a key, long and short."""
    return [f"account,{KEY},long,short", *(",".join(map(str, row)) for row in rows)]


def prices(by_key):
    return [f"{KEY},settlement_price", *(f"{key},{price}" for key, price in by_key.items())]


def closes(alder, birch, cedar):
    return ["isin,closing_price", f"{ALDER},{alder}", f"{BIRCH},{birch}", f"{CEDAR},{cedar}"]


def records(text):
    return list(csv.DictReader(io.StringIO(text)))


class Letter:
    """A document as its client has it."""

    def __init__(self, name, pdf, table):
        _, _, self.kind, self.action = name.removesuffix(".pdf").split("-", 3)
        self.text, self.rows = pdf_text(pdf), records(table.decode("utf-8-sig"))

    @classmethod
    def in_mail(cls, message):
        pdf, table = message.iter_attachments()
        return cls(pdf.get_filename(), pdf.get_content(), table.get_content())

    def __str__(self):
        return f"{self.kind} {self.action}"

    @property
    def terms(self):
        return [(row["contract_after"], row["size_after"]) for row in self.rows if row["record"] == "position"]

    @property
    def cash(self):
        return sorted((row["account"], row["cash"]) for row in self.rows if row["record"] == "cash")


class Staff:
    """An operator and an approver, each at a page of their own. An action goes by the address of its page."""

    def __init__(self, operator, approver):
        self.operator, self.approver = operator, approver

    def enter_dividend(self, share, ex_date, special, regular):
        page = self.operator
        page.goto("/admin/corpactions/corporateaction/add/")
        page.locator(".field-underlying .select2-selection").click()
        page.get_by_role("option", name=share).click()
        page.get_by_label("Ex-date").fill(str(ex_date))
        page.get_by_role("textbox", name="Special dividend:").fill(special)
        page.get_by_role("textbox", name="Regular dividend:").fill(regular)
        press(page, "Save the draft")
        return self.submit_and_approve()

    def submit_and_approve(self):
        """What the operator has open. Nothing in this week gives the approver a warning to tick."""
        follow(self.operator, "Submit")
        press(self.operator, "Submit")
        expect(self.operator.get_by_text("another person must approve it")).to_be_visible()
        action = self.operator.url
        self.operator.goto("about:blank")  # left open, the page would follow the run and reload itself
        self.approver.goto(action)
        follow(self.approver, "Approve")
        expect(self.approver.get_by_role("checkbox")).to_have_count(0)
        press(self.approver, "Approve")
        expect(self.approver.locator(".messagelist")).to_contain_text("Approved CA-")
        self.approver.goto("about:blank")
        return action

    def tell_clients(self, count):
        """The program prepares this many documents about one action, and the approver releases them."""
        assert command("tell_clients")[0].startswith(f"Prepared: {count}. Superseded: 0.")
        self.approver.goto("/admin/")
        follow(self.approver, "Review and release")
        press(self.approver, "Release them")
        expect(self.approver.locator(".messagelist")).to_contain_text(f"Documents released: {count}.")
        self.approver.goto("about:blank")
