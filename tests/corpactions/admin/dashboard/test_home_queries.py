"""The home page asks about all lines of a section at once, and still tells each its own state."""

from decimal import Decimal

from django.db import connection
from django.test.utils import CaptureQueriesContext
from stdnum import isin

from backoffice.signin.roles import Role
from corpactions.adjustment.inputs import closing_state, closing_states
from corpactions.admin.dashboard.home import Home
from corpactions.admin.dashboard.sections import MOST_LINES
from corpactions.controls.reconciliation import enter_post
from corpactions.models import CorporateAction, Layout
from corpactions.runoff import successors
from corpactions.runoff.retirement import retirement_statuses, retirement_waits_for
from corpactions.workflow import approval, reversals
from corpactions.workflow.drafting import ActionDetails
from positions.statements import missing_positions, positions_to_come
from series.closing_prices import CloseEntry, confirm_close, record_closes
from series.models import ClosingPrice, Product, ProductStatus, Underlying
from tests.corpactions.admin.test_screens import signed_in, url
from tests.corpactions.inbox.post import arrives
from tests.desk import CUM, DIVIDENDS, EX, KEY_HEADER, key_cells, may


class Share:
    """A made-up one, with a futures product of one month."""

    def __init__(self, desk, number):
        start = f"DE000TEST{number:02}"
        self.desk, self.isin, self.code = desk, start + isin.calc_check_digit(start), f"M{number}F"
        self.month = f"{self.code} 2015-06-19"
        desk.add_products(self.isin, f"Made up {number}", **{self.code: "stock_future"})
        desk.list_series(self.month, day=may(4))
        self.row, self.product = Underlying.objects.get(isin=self.isin), Product.objects.get(code=self.code)

    def dividend(self, ex_date, **changes):
        particulars = ActionDetails("special_dividend", DIVIDENDS, ex_date, [self.code], indicative_price=Decimal(68))
        return self.desk.draft(particulars, self.isin, **changes)

    def submitted(self, ex_date, **changes):
        action = self.dividend(ex_date, **changes)
        return approval.submit(changes.get("by", self.desk.operator), action, action.revision)

    def approved(self, ex_date):
        action = self.submitted(ex_date)
        return approval.approve(self.desk.approver, action, action.revision, acknowledged=approval.review(action))

    def trade(self, day, quantity=10):
        self.desk.hold(day, {self.month: quantity})
        self.desk.settle(day, {self.month: "66"})
        self.desk.close_at(day, "68", self.isin)

    def report_only(self, account, day):
        rows = f"account,{KEY_HEADER},long,short\n{account},{key_cells(self.month)},10,10"
        self.desk.load("positions", rows, day)

    def type_close(self, day, price="68"):
        record_closes(self.desk.operator, day, [CloseEntry(self.row, Decimal(price))], how=ClosingPrice.Source.TYPED)


def busy_day(desk, both, numbers, day):
    """The morning after `day`, with lines in every section for each number."""
    tomorrow, groups = may(day.day + 1), []
    for number in numbers:
        groups.append([Share(desk, 3 * number + each) for each in range(3)])
        Layout.objects.create(name=f"Bank {number}", kind="prices", is_expected=True)
        running_off, late, due = groups[-1]
        running_off.trade(day)
        running_off.approved(tomorrow)
        late.approved(tomorrow)
        due.trade(day)
    desk.end_of_day(day)
    for running_off, late, due in groups:
        applied = running_off.row.actions.get()
        enter_post(desk.operator, applied, b"Closing price: EUR 68,00\nR-Factor: 0,99")
        successors.propose(desk.operator, running_off.product, f"{running_off.code}G", may(20))
        reversals.propose_reversal(both, applied, "Made up.")
        late.type_close(day)
        due.report_only("A", tomorrow)
        desk.close_at(tomorrow, "99", due.isin)
        due.submitted(may(day.day + 2))
        due.dividend(may(27))
        arrives(f"Some news about {due.isin}.")
        due.submitted(may(28), by=both)


def test_many_lines_take_as_many_queries_as_few(desk):
    def look():
        with CaptureQueriesContext(connection) as captured:
            assert client.get(url("index")).status_code == 200
        return len(captured), {section.anchor: section.count for section in Home(both.user).sections}

    both = desk.person("both", Role.OPERATOR, Role.APPROVER)
    client = signed_in(both.user)
    busy_day(desk, both, range(1), may(4))
    queries, few = look()
    assert few == {
        "files": 1,
        "approvals": 4,
        "drafts": 1,
        "inbox": 1,
        "overdue": 2,  # with the business date, which is years behind the calendar
        "due": 1,
        "breaks": 1,
        "others": 2,
        "run-offs": 1,
        "coming": 2,
    }
    busy_day(desk, both, range(1, 3), may(5))
    share = Share(desk, 99)
    for _ in range(MOST_LINES):
        share.dividend(may(27))
    more_queries, many = look()
    assert [anchor for anchor in few if many[anchor] <= few[anchor]] == []
    assert many["drafts"] == MOST_LINES + 3
    assert more_queries == queries


def test_an_action_with_two_editors_counts_once(listed):
    both = listed.person("both", Role.OPERATOR, Role.APPROVER)
    action = listed.edit(listed.draft(by=both), ex_date=may(8))
    action = listed.edit(action, by=both, ex_date=may(11))
    approval.submit(listed.operator, action, action.revision)
    sections = {section.anchor: section for section in Home(both.user).sections}
    assert [sections[anchor].count for anchor in ("approvals", "others")] == [0, 1]
    assert sections["others"].lines[0].link.label == "Show"


def test_each_close_of_a_batch_is_judged_by_its_own_past(desk):
    pasts = {
        None: [(5, "67"), (6, "68")],
        "it is 36.0% away from the previous close of 50.00": [(5, "50"), (6, "68")],
        "the previous close of 67.00 was itself a jump that nobody confirmed": [(4, "50"), (5, "67"), (6, "68")],
        "the previous close of 66.00 was itself a jump that nobody confirmed": [(5, "50"), (5, "66"), (6, "68")],
        "it is 32.4% away from the indicative price of 68.00": [(6, "90")],
    }
    shares = [Share(desk, number) for number in range(len(pasts) + 3)]
    for share, past in zip(shares, pasts.values(), strict=False):
        for day, price in past:
            desk.close_at(may(day), price, share.isin)
    typed, replaced, _without = shares[len(pasts) :]
    typed.type_close(CUM)
    replaced.type_close(CUM)
    confirm_close(desk.approver, replaced.row.closing_prices.get())
    desk.close_at(CUM, "68.50", replaced.isin)
    actions = [share.dividend(EX) for share in shares] + [shares[1].dividend(CUM, indicative_price=Decimal(50))]

    states = closing_states(CorporateAction.objects.order_by("pk"))
    assert states == {action: closing_state(action) for action in actions}
    assert [state.doubt for state in states.values()] == [
        *pasts,
        "it was typed",
        "it replaces a confirmed price",
        None,
        None,
    ]
    assert [state.price and state.price.price for state in states.values()][-3:] == [Decimal("68.50"), None, 50]


def test_each_share_and_day_of_a_batch_has_its_own_missing_positions(desk):
    first, second, third = shares = [Share(desk, number) for number in range(3)]
    for share in shares:
        share.trade(may(5))
    first.report_only("A", CUM)
    second.report_only("B", CUM)
    third.report_only("B", EX)
    wanted = [(share.row, day) for share in shares for day in (may(5), CUM)] + [(third.row, EX)]
    found = positions_to_come(wanted)
    assert [found.get(each) for each in wanted] == [missing_positions(*each) for each in wanted]
    assert list(found.values()) == [
        "the positions of B in Made up 0 for 2015-05-06",
        "the positions of A in Made up 1 for 2015-05-06",
        "the positions in Made up 2 for 2015-05-06",
        "the positions of A in Made up 2 for 2015-05-07",
    ]


def test_each_run_off_of_a_batch_waits_for_its_own(desk):
    held, closed, unreported = shares = [Share(desk, number) for number in range(3)]
    for share in shares:
        share.trade(CUM)
        share.approved(EX)
    desk.end_of_day(CUM)
    desk.list_successor(EX, closed.code, "M1G")
    held.trade(EX, 4)
    closed.trade(EX, 0)
    run_offs = ProductStatus.objects.filter(status="run_off").order_by("product")
    found = retirement_statuses(run_offs, EX)
    assert [each.waits for each in found.values()] == [retirement_waits_for(each, EX) for each in run_offs]
    assert [(each.open_interest, each.waits) for each in found.values()] == [
        (4, ["its open interest of 4 to be closed", "a successor to be listed"]),
        (0, []),
        (
            10,
            [
                "its open interest of 10 to be closed",
                f"the positions in {unreported.row} for {EX}",
                "a successor to be listed",
            ],
        ),
    ]
