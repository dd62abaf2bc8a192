"""Tracking futures, total return futures and published factors, through the book. The prices are made up."""

from dataclasses import replace
from decimal import Decimal

import pytest

from corpactions import rules
from corpactions.admin.explain.page import AdjustmentExplanation
from corpactions.changes.positions import PositionChange
from corpactions.changes.prices import SettlementPriceChange
from corpactions.controls.reconciliation import book_of
from corpactions.models import CorporateAction
from corpactions.outputs.circular import circular
from corpactions.outputs.languages import ENGLISH
from corpactions.outputs.position_changes import position_changes
from corpactions.results.comparison import Verdict, compare
from corpactions.results.message import write_message
from corpactions.results.reader import read_post
from corpactions.workflow import approval
from corpactions.workflow.drafting import ActionDetails
from positions.models import Order
from tests.books import built_once
from tests.corpactions.evidence.packs import column, reproduced
from tests.desk import CUM, DIVIDENDS, EVN_ISIN, EX, HOT_ISIN, JUNE, may
from tests.support import command, refused

pytestmark = pytest.mark.side_path

TRACKING, TOTAL_RETURN, BASKET = "HOTP 2015-06-19", "THOT 2015-06-19", "EVNB 2015-06-19"
ALL = ["HOT", "HOTF", "HOTP", "THOT"]
REGULAR = ActionDetails("regular_dividend", {"regular_dividend": "1.70"}, EX, ["HOTP"])
SPECIAL = ActionDetails("special_dividend", DIVIDENDS, EX, ALL, skip_without_open_interest=False)
SPLIT = replace(SPECIAL, kind="split", terms={"old_shares": "1", "new_shares": "2"})


@built_once(on="listed")
def every_type(desk):
    desk.add_products(HOT_ISIN, "Hochtief AG", HOTP="tracking_future", THOT="total_return_future")
    desk.list_series(TRACKING, TOTAL_RETURN)
    desk.hold(CUM, {JUNE: 10, TRACKING: 10, TOTAL_RETURN: 10})
    desk.settle(CUM, {JUNE: "66.3125", TRACKING: "68.0000", TOTAL_RETURN: "68.0000"})
    desk.close_at(CUM, "68.00")
    desk.order("1", TRACKING, CUM)


def verifies():
    return command("verify_audit")[0].startswith("Verified.")


def text_of(action):
    sections = circular(action, ENGLISH).sections
    return str([(each.paragraphs, each.grid and each.grid.rows) for each in sections])


def test_beside_a_special_dividend_the_tracking_future_is_whole_at_the_ex_price(every_type):
    desk = every_type
    action = desk.submitted(SPECIAL)
    assert "leaves THOT unchanged" in approval.review(action)[0]
    approved = desk.approve_submitted(action, acknowledged=True)
    assert "Each long contract of HOTP receives the regular dividend" in text_of(approved)
    desk.end_of_day(CUM)
    assert (desk.cash(EX), desk.cash(EX, "B")) == (
        [("dividend_payment", "1700.00")],
        [("dividend_payment", "-1700.00")],
    )
    sizes = [str(desk.series(EX)[key].contract_size) for key in (TRACKING, TOTAL_RETURN)]
    assert (sizes, desk.status("HOTP"), desk.status("THOT")) == (["100.3026", "100.0000"], "run_off", "active")
    desk.settle(EX, {JUNE: "66.1125", TRACKING: "66.1000", TOTAL_RETURN: "68.0000"})
    desk.end_of_day(EX)
    assert desk.total_cash() == Decimal("-0.03")  # (66.1000 − 67.7949) × 100.3026 × 10 = −1,700.03
    assert column(reproduced(action), "dividend_payment", "HOTP") == ["170.00"]
    assert "Each long contract of HOTP receives the regular dividend" in text_of(action)
    assert "Cash reaches THOT through the dividend index" in text_of(action)
    assert verifies()


def test_a_regular_dividend_pays_and_changes_nothing_else_and_can_be_put_right(every_type):
    desk = every_type
    before = set(desk.series(CUM))
    action = desk.applied(REGULAR)  # without a warning
    assert (desk.cash(EX), set(desk.series(EX)), desk.status("HOTP")) == (
        [("dividend_payment", "1700.00")],
        before,
        "active",
    )
    desk.settle(EX, {JUNE: "66.3125", TRACKING: "66.3000", TOTAL_RETURN: "68.0000"})
    desk.end_of_day(EX)
    assert desk.total_cash() == 0
    assert column(reproduced(action), "outcome", "HOTP") == ["compensated"]
    assert [(each.account, each.cash) for each in position_changes(action)] == [("A", 1700), ("B", -1700)]
    correction = desk.corrected(action, terms={"regular_dividend": "1.75"})
    assert desk.total_cash() == 50
    desk.reversed(correction)
    assert (desk.total_cash(), Order.objects.undeleted().count()) == (-1700, 1)
    assert verifies()


@pytest.mark.parametrize("is_corrected", [False, True])
def test_reversing_a_special_dividend_leaves_a_draft_of_the_regular_one(every_type, is_corrected):
    desk = every_type
    special = desk.applied(SPECIAL, acknowledged=True)
    desk.reversed(desk.corrected(special, "68.10") if is_corrected else special)
    assert desk.total_cash() == 0
    draft = CorporateAction.objects.get(status="draft")
    assert (draft.kind, draft.ex_date, draft.prepared_by) == ("regular_dividend", EX, desk.operator.user)
    desk.approve_submitted(approval.submit(desk.operator, draft, draft.revision))
    assert desk.total_cash() == 1700  # 1.70 × 100 × 10
    assert verifies()


def test_nobody_is_asked_for_a_result_post_of_a_regular_dividend(every_type, client):
    action = every_type.applied(REGULAR)
    client.force_login(every_type.operator.user)
    page, home = (client.get(address).content.decode() for address in (action.get_absolute_url(), "/admin/"))
    assert ("It is paid the dividend" in page, "result has not been entered" in page) == (True, False)
    assert (f"{action}: Hochtief AG" in home, "resultpost/add/?action" in home) == (True, False)


@pytest.mark.parametrize(("first", "second"), [(REGULAR, SPECIAL), (SPECIAL, REGULAR)])
def test_a_regular_dividend_is_not_paid_twice(every_type, first, second):
    waiting = every_type.submitted(second)
    every_type.approved(first, acknowledged=True)
    with refused("pays the regular dividend of 2015-05-07 to the same tracking futures"):
        approval.approve(every_type.approver, waiting, waiting.revision)


def test_a_dividend_goes_by_the_size_of_the_last_cum_day_although_a_split_ran_first(every_type):
    every_type.approved(SPLIT)
    action = every_type.applied(REGULAR, acknowledged=True)
    assert (every_type.series(EX)[TRACKING].contract_size, every_type.total_cash()) == (200, 1700)
    assert column(reproduced(action), "dividend_payment", "HOTP") == ["170.00"]
    assert verifies()


def test_a_baskets_dividend_goes_by_its_weight_of_the_last_cum_day_although_a_split_ran_first(every_type):
    desk, future = every_type, "HOTB 2015-06-19"
    desk.load("products", f"product,type,underlying_isin,basket\nHOTB,tracking_future,{HOT_ISIN},{HOT_ISIN}=0.5")
    desk.list_series(future)
    desk.hold(CUM, {future: 4})
    desk.settle(CUM, {future: "34.0000"})
    desk.approved(SPLIT, acknowledged=True)
    action = desk.applied(REGULAR, acknowledged=True)
    assert desk.total_cash() == 340  # 1.70 × 0.5 × 100 × 4
    assert column(reproduced(action), "dividend_payment", "HOTB") == ["85.00"]
    assert verifies()


def test_a_past_position_or_price_is_put_right_across_a_dividend(every_type):
    desk = every_type
    desk.applied(REGULAR)
    desk.settle(EX, {JUNE: "66.3125", TRACKING: "66.3000", TOTAL_RETURN: "68.0000"})
    desk.end_of_day(EX)
    tracking = desk.contract(TRACKING, CUM)
    desk.changed(PositionChange(desk.account("A"), tracking, CUM, 12, 0))
    paid = [Decimal(amount) for kind, amount in desk.cash(EX) if kind == "dividend_payment"]
    assert (sum(paid), desk.total_cash()) == (2040, 0)
    desk.changed(SettlementPriceChange(tracking, CUM, Decimal("68.1000")))
    assert desk.total_cash() == -120  # (66.30 − 68.10 + 1.70) × 100 × 12
    assert Order.objects.undeleted().count() == 1
    assert verifies()


def test_a_run_of_release_0_1_0_is_calculated_again_by_its_own_rules(every_type, monkeypatch):
    for_rules, to_json = CorporateAction.for_rules, rules.Action.to_json
    with monkeypatch.context() as old:
        old.setattr(CorporateAction, "for_rules", lambda *args: replace(for_rules(*args), edition=1))
        new_keys = ("edition", "r_factors")
        old.setattr(rules.Action, "to_json", lambda self: {k: v for k, v in to_json(self).items() if k not in new_keys})
        action = every_type.applied(SPECIAL)
    assert (str(every_type.series(EX)[TOTAL_RETURN].contract_size), every_type.cash(EX)) == ("100.3026", [])
    assert column(reproduced(action), "new_contract_size", "THOT") == ["100.3026"]
    assert "dividend index" not in text_of(action)
    assert "receives the regular dividend" not in text_of(action)
    assert verifies()


@built_once(on="every_type")
def own_factors(desk):
    desk.add_products(EVN_ISIN, "EVN AG", EVN="option")
    desk.load("products", f"product,type,underlying_isin,basket\nEVNB,stock_future,{EVN_ISIN},{HOT_ISIN}=2")
    desk.list_series(BASKET)
    terms = {"old_shares": "20", "new_shares": "19", "cash": "6.80", "r_factors": {"EVNB": "0.96"}}
    return desk.applied(replace(SPECIAL, kind="consolidation", terms=terms))


def test_each_product_takes_its_own_factor(every_type, own_factors):
    sizes = [str(every_type.series(EX)[key].contract_size) for key in (JUNE, TOTAL_RETURN, BASKET)]
    assert sizes == ["105.5556", "95.0000", "104.1667"]  # 20/19 × 0.9, 20/19 and 0.96
    assert every_type.series(EX)[BASKET].contract.product.baskets.count() == 1
    assert own_factors.adjustment.r_factors == {"EVNB": Decimal("0.96"), "THOT": Decimal("1.05263158")}
    assert column(reproduced(own_factors), "r_factor", "THOT") == ["1.05263158"]
    assert "R = 1.05263158" in text_of(own_factors)
    steps = AdjustmentExplanation(every_type.series(EX)[TOTAL_RETURN]).chain()
    assert [r_factor for _, r_factor in steps] == [None, Decimal("1.05263158")]
    assert verifies()


@pytest.mark.parametrize(
    ("lines", "found"),
    [
        ("R-factor EVNB: 0.96\nR-factor (THOT) = 1,05263158", [("match", "EVNB"), ("match", "THOT")]),
        ("EVNB R-factor: 0.97", [("break", "EVNB")]),
        ("R-factor THOT: 0.94736842", [("break", "THOT")]),
        ("R-factor HOTF: 0.96", [("break", "HOTF")]),
        ("Future: EVNB\nR-factor: 0.96", [("match", "EVNB")]),
        ("Future: EVNB\nR-factor: 0.97", [("break", "EVNB")]),
        ("R-factor XYZG: 0.99", [("only in the post", "XYZG")]),
    ],
)
def test_a_posts_factors_are_compared_product_by_product(own_factors, lines, found):
    book = book_of(own_factors)
    findings = compare(book, read_post(f"R-factor: 0.94736842\n{lines}", book.codes))
    factors = [(each.verdict, each.subject) for each in findings if "R-factor" in each.subject]
    assert factors == [(Verdict.MATCH, "R-factor"), *((verdict, f"{code} R-factor") for verdict, code in found)]


def test_our_own_message_gives_the_factors(own_factors):
    book = book_of(own_factors)
    message = write_message(book, "Hochtief AG")
    assert "R-factor THOT: 1.05263158" in message
    assert {each.verdict for each in compare(book, read_post(message, book.codes))} == {Verdict.MATCH}


def test_a_factor_for_a_product_that_the_action_does_not_reach_is_refused(every_type):
    with refused("HOTX cannot have a factor here"):
        every_type.draft(SPLIT, terms={**SPLIT.terms, "r_factors": "HOTX=0.5"})


def test_a_worthless_share_leaves_a_basket_and_its_own_contracts_end(every_type):
    desk = every_type
    desk.add_products(EVN_ISIN, "EVN AG", EVN="option")
    desk.load(
        "products", f"product,type,underlying_isin,basket\nEVNB,stock_future,{EVN_ISIN},{HOT_ISIN}=2 {EVN_ISIN}=1"
    )
    desk.list_series(BASKET)
    desk.applied(ActionDetails("termination", {"settlement_value": "0"}, EX, ALL))
    assert (desk.total_cash(), desk.positions(EX)) == (-202_312.5, {})  # (66.3125 + 68 + 68) × 100 × 10
    assert {desk.status(code, may(8)) for code in ALL} == {"retired"}
    assert str(desk.series(EX)[BASKET].contract.product.baskets.last()) == "1 × EVN AG"
    assert verifies()


def test_new_series_follow_the_expirys_own_steps_and_include_a_lepo(hochtief):
    hochtief.list_series(*(f"HOT 2015-09-18 C {strike} v0" for strike in ("65.00", "66.50", "68.00")))
    hochtief.applied()
    new = [key for key in hochtief.series(EX) if " C " in key and " v0" in key]
    september = [key.split()[3] for key in new if "09-18" in key]
    assert september == ["62.00", "63.50", "65.00", "66.50", "68.00", "69.50", "71.00"]
    assert [key for key in new if "LEPO" in key] == ["HOT 2015-06-19 C 0.01 v0 LEPO"]
