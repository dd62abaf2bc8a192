"""What the ratio kinds add to the workflow."""

from datetime import date
from decimal import Decimal

import pytest

from corpactions.rules import kinds
from corpactions.rules.fields import Number
from corpactions.rules.ratio_terms import RatioTerms
from corpactions.workflow import approval
from corpactions.workflow.drafting import ActionDetails
from positions.models import Order, Position
from tests.corpactions.admin.test_screens import post, signed_in
from tests.desk import CALL, CUM, DIVIDENDS, EX, JUNE, everything
from tests.support import refused

RIGHTS = ActionDetails(
    "rights_issue", {"held": "3", "offered": "1", "subscription_price": "68.00"}, EX, ["HOT", "HOTF"]
)


def test_a_worthless_right_is_applied_and_changes_nothing(hochtief):
    hochtief.order("1", CALL)
    action = hochtief.applied(RIGHTS)
    assert (action.run.message, action.adjustment.r_factor) == ("No contract was changed.", None)
    assert hochtief.series(EX) == hochtief.series(CUM)
    assert (hochtief.status("HOTF"), Order.objects.live_on(EX).count()) == ("active", 1)


def test_an_implausible_r_must_be_acknowledged(hochtief):
    action = hochtief.submitted(terms={**DIVIDENDS, "special_dividend": "20"})
    with refused("R is below 0.75, which is implausible", "acknowledge these warnings"):
        approval.approve(hochtief.approver, action, action.revision)

    client, page = signed_in(hochtief.approver.user), f"/admin/corpactions/corporateaction/{action.pk}/approve/"
    form = client.post(page, {"revision": action.revision}).context["form"]
    [box] = form.errors
    assert "R is below 0.75" in form[box].label
    post(client, "corpactions_corporateaction_approve", action.pk, revision=action.revision, **{box: "on"})
    hochtief.end_of_day(CUM)
    assert hochtief.run(action).state == "applied"


def test_a_published_r_that_the_real_close_contradicts_goes_back_to_the_approver(listed):
    action = listed.approved(published_r=Decimal("0.99695586"))  # it fits the close of 67.40 on 5 May
    listed.load_last_cum_day()
    listed.end_of_day(CUM)
    assert "The terms give R = 0.99698341, but the published 0.99695586 is used." in listed.run(action).message
    assert action.status == "submitted"
    approval.approve(listed.approver, action, action.revision, acknowledged=approval.review(action))
    assert str(action.adjustment.r_factor) == "0.99695586"


def test_a_series_that_cannot_be_adjusted_stops_the_submission(listed):
    listed.list_series("HOT 2015-06-19 P 0.04 v0")
    action = listed.draft(kind="split", terms={"old_shares": "1", "new_shares": "10"})
    before = everything()
    with refused("The strike of HOT 2015-06-19 P 0.04 v0 rounds to zero"):
        approval.submit(listed.operator, action, action.revision)
    assert everything() == before


def test_colliding_strikes_keep_their_own_positions(desk):
    """Meyer Burger 2024: 0.04, 0.05 and 0.06 all became 0.02 version 1, and 0.02 became the LEPO's 0.01."""
    isin, cum, ex = "CH0108503795", date(2024, 3, 18), date(2024, 3, 19)
    desk.add_products(isin, "Meyer Burger", "CHF", MBTN="option")
    held = {f"MBTN 2024-06-21 C {strike} v0": n for n, strike in enumerate(["0.02", "0.04", "0.05", "0.06"], start=1)}
    desk.list_series(*held, "MBTN 2024-06-21 C 0.01 v0 LEPO")
    desk.hold(cum, held)
    desk.close_at(cum, "0.0378", isin)
    terms = {"held": "5", "offered": "28", "subscription_price": "0.01"}
    desk.applied(ActionDetails("rights_issue", terms, ex, ["MBTN"], indicative_price=Decimal("0.04")), isin)

    rows = Position.objects.open_on(ex).filter(account__code="A").order_by("long")
    assert [(row.contract.terms_on(ex).key.terms, row.long) for row in rows] == [
        ("C 0.01 v1", 1),
        ("C 0.02 v1", 2),
        ("C 0.02 v1", 3),
        ("C 0.02 v1", 4),
    ]
    header = "account,product,expiry,call_put,strike,version,long,short"
    with refused(*(f"C 0.02 v1 (contract {row.contract_id})" for row in rows[1:])):
        desk.load("positions", f"{header}\nA,MBTN,2024-06-21,C,0.02,1,9,0", ex)
    with refused("C 0.01 v1 (contract", "C 0.01 v1 LEPO (contract"):
        desk.load("positions", f"{header}\nA,MBTN,2024-06-21,C,0.01,1,9,0", ex)
    assert desk.load("positions", desk.export("positions", ex)).unchanged == 8
    assert desk.load("series", desk.export("series", ex)).added == 0


class StockDividend(RatioTerms):
    kind, label, formula, plausible = "stock_dividend", "stock dividend", "100 / (100 + percent)", ("0.5", "1")
    percent = Number("percentage")

    def summary(self):
        return f"{self.text('percent')}% in shares."

    def ratio(self, close):
        return 100 / (100 + self.percent)


@pytest.fixture
def new_kind(monkeypatch):
    monkeypatch.setitem(kinds.KINDS, "stock_dividend", StockDividend)


def test_a_new_kind_takes_one_class_and_one_registry_entry(new_kind, hochtief):
    client = signed_in(hochtief.operator.user)
    data = {"underlying": hochtief.contract(CALL, CUM).product.underlying_id, "kind": "stock_dividend", "ex_date": EX}
    page = post(client, "corpactions_corporateaction_add", **data, **{"stock_dividend-percent": "25"}).url
    action = client.get(page).context["action"]
    action = approval.submit(hochtief.operator, action, action.revision)
    approval.approve(hochtief.approver, action, action.revision)
    hochtief.end_of_day(CUM)
    assert hochtief.series(EX)[JUNE].contract_size == 125
    assert "25% in shares." in client.get(page).text
