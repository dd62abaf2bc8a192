"""A desk in business steps, and the Hochtief book that most tests start from. Its prices are made up."""

from dataclasses import replace
from datetime import date
from decimal import Decimal
from textwrap import dedent

from django.apps import apps
from django.contrib.auth.models import User
from django.db import connection

from backoffice.actors import SYSTEM, Actor
from backoffice.message import warning_key
from backoffice.signin import users
from backoffice.signin.roles import Role
from backoffice.tables import format_table, parse_table
from corpactions.actions.warnings import approval_warnings
from corpactions.changes import approval as book_changes
from corpactions.files.figures import load_figures
from corpactions.files.kinds import FILE_KINDS
from corpactions.runoff import reinstatement, successors
from corpactions.tasks import close_through
from corpactions.workflow import approval, reversals
from corpactions.workflow.corrections import draft_correction
from corpactions.workflow.drafting import ActionDetails, draft_action, edit_action
from positions.models import Account, CashEntry, Position
from series.closing_prices import close_on, confirm_close
from series.days import business_date
from series.doubts import confirm_figures
from series.files.kind import Load
from series.models import Doubt, Product, SeriesVersion, Underlying

HOT_ISIN, EVN_ISIN = "DE0006070006", "AT0000741053"
CUM, EX = date(2015, 5, 6), date(2015, 5, 7)
CALL, FLEX, JUNE, SEPTEMBER = (
    "HOT 2015-06-19 C 64.00 v0",
    "HOT 2015-06-19 C 63.1275 v0 flex",
    "HOTF 2015-06-19",
    "HOTF 2015-09-18",
)
ADJUSTED_CALL = "HOT 2015-06-19 C 63.81 v1"
DIVIDENDS = {"regular_dividend": "1.70", "special_dividend": "0.20"}
HOCHTIEF = ActionDetails(
    "special_dividend", DIVIDENDS, EX, ["HOT", "HOTF"], {"HOTF": "HOTG"}, skip_without_open_interest=False
)
KEY_HEADER = "product,expiry,call_put,strike,version,lepo,flexible"


def may(day):
    return date(2015, 5, day)


def key_cells(key):
    """From "HOT 2015-06-19 C 64.00 v0 flex" to its cells in a file."""
    product, expiry, *rest = key.split()
    call_put, strike, version = rest[:3] if len(rest) >= 3 else ("", "", "v0")
    return f"{product},{expiry},{call_put},{strike},{version[1:]},{'LEPO' in rest},{'flex' in rest}"


def everything():
    """Every row of the book and the trail, to show that a refusal changed nothing."""
    labels = ("backoffice", "series", "positions", "corpactions")
    models = [model for label in labels for model in apps.get_app_config(label).get_models(include_auto_created=True)]
    return {model._meta.label: _rows_of(model._meta) for model in models}


def _rows_of(table):
    with connection.cursor() as cursor:
        cursor.execute(f'SELECT * FROM {table.db_table} ORDER BY "{table.pk.column}"')
        names = [column[0] for column in cursor.description]
        return [dict(zip(names, row, strict=True)) for row in cursor.fetchall()]


class Desk:
    def __init__(self):
        self.operator, self.approver = map(self._regular, (Role.OPERATOR, Role.APPROVER))

    def _regular(self, role):
        """A copied book has them already."""
        user = User.objects.filter(username=role).first()
        return Actor.of(user) if user else self.person(role.value, role)

    def person(self, name, *roles):
        return Actor.of(users.add_user(SYSTEM, name, roles))

    # Files

    def load(self, kind, text, day=None, **options):
        """With the control total, unless `rows=None` withholds it."""
        table = parse_table(dedent(text).strip(), f"{kind}.csv")
        return FILE_KINDS[kind].load(self.operator, table, Load(day, **{"rows": table.row_count, **options}))

    def export(self, kind, day):
        return format_table(FILE_KINDS[kind].columns, FILE_KINDS[kind].export(day))

    def add_products(self, isin, name, currency="EUR", **types):
        rows = [f"{code},{kind},{isin},{name},{currency}" for code, kind in types.items()]
        self.load("products", "\n".join(["product,type,underlying_isin,underlying_name,currency", *rows]))

    def list_series(self, *keys, day=None):
        return self.load("series", "\n".join([KEY_HEADER, *map(key_cells, keys)]), day)

    def hold(self, day, holdings, **options):
        """Account A is long and B is short these numbers of contracts."""
        rows = [f"A,{key_cells(key)},{n},0\nB,{key_cells(key)},0,{n}" for key, n in holdings.items()]
        return self.load("positions", "\n".join([f"account,{KEY_HEADER},long,short", *rows]), day, **options)

    def settle(self, day, prices):
        rows = [f"{key_cells(key)},{price}" for key, price in prices.items()]
        return self.load("prices", "\n".join([f"{KEY_HEADER},settlement_price", *rows]), day)

    def close_at(self, day, price, isin=HOT_ISIN):
        return self.load("closing-prices", f"isin,closing_price\n{isin},{price}", day)

    def order(self, reference, key, day=None, kind="order"):
        header = f"account,reference,{KEY_HEADER},kind,side,quantity,price"
        return self.load("orders", f"{header}\nA,{reference},{key_cells(key)},{kind},buy,5,1.50", day)

    # The Hochtief book

    def list_hochtief(self):
        self.add_products(HOT_ISIN, "Hochtief AG", HOT="option", HOTF="stock_future")
        self.list_series(CALL, FLEX, "HOT 2015-06-19 P 68.00 v0", "HOT 2015-06-19 C 0.01 v0 LEPO", JUNE, SEPTEMBER)
        self.close_at(may(5), "67.40")

    def load_last_cum_day(self):
        self.hold(CUM, {CALL: 20, FLEX: 4, JUNE: 10})
        self.settle(CUM, {JUNE: "66.3125"})
        self.close_at(CUM, "68.00")

    # Steps

    def draft(self, particulars=HOCHTIEF, isin=HOT_ISIN, by=None, **changes):
        return draft_action(by or self.operator, Underlying.objects.get(isin=isin), replace(particulars, **changes))

    def edit(self, action, by=None, **changes):
        return edit_action(by or self.operator, action, action.revision, replace(ActionDetails.of(action), **changes))

    def submitted(self, *args, **changes):
        action = self.draft(*args, **changes)
        return approval.submit(changes.get("by") or self.operator, action, action.revision)

    def approved(self, *args, acknowledged=False, **changes):
        return self.approve_submitted(self.submitted(*args, **changes), acknowledged)

    def approve_submitted(self, action, acknowledged=False):
        """The tests' events come days apart, so the approver always knows that they are no duplicates."""
        action.refresh_from_db()
        warnings = approval.review(action) if acknowledged else approval_warnings(action)
        seen = [each for each in warnings if acknowledged or warning_key(each).startswith("nearby_duplicate")]
        return approval.approve(self.approver, action, action.revision, acknowledged=seen)

    def applied(self, *args, **changes):
        action = self.approved(*args, **changes)
        self.end_of_day(action.last_cum_date)
        action.refresh_from_db()
        assert action.status == "applied", action.run.message
        return action

    def figures(self, action, column, values):
        rows = [f"{key_cells(key)},{value}" for key, value in values.items()]
        return load_figures(
            self.operator, action, parse_table("\n".join([f"{KEY_HEADER},{column}", *rows]), "list.csv")
        )

    def list_successor(self, first_day, old="HOTF", code="HOTG"):
        listing = successors.propose(self.operator, Product.objects.get(code=old), code, first_day)
        return successors.approve(self.approver, listing)

    def reversed(self, action):
        reversals.approve(self.approver, reversals.propose_reversal(self.operator, action, "Revoked by the exchange."))
        action.refresh_from_db()
        return action

    def correction(self, action, price=None, **changes):
        """A submitted one."""
        draft = draft_correction(self.operator, action, "Corrected by the exchange.", price and Decimal(price))
        draft = self.edit(draft, **changes)
        return approval.submit(self.operator, draft, draft.revision)

    def corrected(self, action, price=None, **changes):
        correction = self.correction(action, price, **changes)
        approval.approve(self.approver, correction, correction.revision, acknowledged=approval.review(correction))
        assert self.run(correction).state == "applied", correction.run.message
        action.refresh_from_db()
        return correction

    def reinstated(self, code, wrong_date):
        product = Product.objects.get(code=code)
        return reinstatement.approve(
            self.approver,
            reinstatement.propose_reinstatement(self.operator, product, wrong_date, "A file was cut short."),
        )

    def changed(self, change):
        """A book change, approved with all its warnings."""
        proposal = book_changes.propose_change(self.operator, change, "A slip.")
        return book_changes.approve(self.approver, proposal, acknowledged=book_changes.BOOK_CHANGES.review(proposal))

    def confirm_doubts(self):
        """The approver confirms every figure that waits."""
        for doubt in Doubt.objects.open().order_by("pk"):
            if doubt.figure == Doubt.Figure.CLOSE:
                confirm_close(self.approver, close_on(doubt.underlying, doubt.business_date))
            else:
                confirm_figures(self.approver, doubt.underlying, [doubt])

    def end_of_day(self, day=None):
        return close_through(self.operator, day or business_date())

    # Looking

    def series(self, day):
        return {str(terms): terms for terms in SeriesVersion.objects.live_on(day).with_trading_state(day)}

    def contract(self, key, day):
        return self.series(day)[key].contract

    def account(self, code):
        return Account.objects.get(code=code)

    def status(self, code, day=None):
        status = Product.objects.get(code=code).status_on(day or business_date())
        return status and status.status

    def positions(self, day, account="A"):
        held = Position.objects.open_on(day).filter(account__code=account)
        return {str(row.contract.terms_on(day)): (row.long, row.short) for row in held}

    def cash(self, day, account="A"):
        entries = CashEntry.objects.filter(business_date=day, account__code=account).order_by("pk")
        return [(entry.kind, str(entry.amount)) for entry in entries]

    def total_cash(self, account="A"):
        return sum(CashEntry.objects.filter(account__code=account).values_list("amount", flat=True))

    def run(self, action):
        action.refresh_from_db()
        return action.run
