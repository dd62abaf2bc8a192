"""What an approver must acknowledge, and what voids an approval."""

from datetime import date
from decimal import Decimal

from corpactions.actions.scope import Scope
from corpactions.actions.validation import _without_strike_grids
from corpactions.actions.warnings import approval_warnings
from corpactions.inbox.notices import draft_from_notice
from corpactions.models import CorporateAction
from corpactions.runoff import successors
from series.models import Product
from tests.corpactions.notices.samples import CIRCULAR
from tests.desk import CUM, DIVIDENDS, may


def test_every_difference_from_the_notice_is_a_warning(hochtief):
    action = draft_from_notice(hochtief.operator, CIRCULAR.encode(), "notice.txt")
    assert approval_warnings(action) == []
    action = hochtief.edit(action, terms={**action.terms, "special_dividend": "0.02"}, ex_date=may(8))
    said = "\n".join(approval_warnings(action))
    assert "Special dividend: the notice has EUR 0.20, and the action has EUR 0.02." in said
    assert "Ex-date: the notice has 2015-05-07, and the action has 2015-05-08." in said


def test_the_same_dividend_on_a_nearby_date_is_a_likely_duplicate(hochtief, applied):
    other = {**DIVIDENDS, "special_dividend": "0.50"}
    for ex_date, terms, is_likely in [
        (may(8), DIVIDENDS, True),
        (may(14), other, True),
        (date(2015, 6, 8), DIVIDENDS, True),
        (date(2015, 6, 8), other, False),
        (date(2015, 8, 7), DIVIDENDS, False),
    ]:
        draft = hochtief.draft(ex_date=ex_date, terms=terms, successor_codes={})
        assert (f"Likely duplicate: {applied} is the same kind" in str(approval_warnings(draft))) == is_likely, ex_date


def test_a_far_ex_date_and_a_far_indicative_price_are_warnings(hochtief):
    assert approval_warnings(hochtief.draft(ex_date=date(2062, 5, 4))) == [
        "The ex-date 2062-05-04 is far from the business date. Is it right?"
    ]
    assert "Check the indicative price 680.00" in approval_warnings(hochtief.draft(indicative_price=Decimal(680)))[0]


def test_another_strike_step_needs_a_new_approval(hochtief, approved):
    Product.objects.filter(code="HOT").update(strike_step=Decimal("0.10"))
    hochtief.end_of_day(CUM)
    assert (hochtief.run(approved).state, approved.status) == ("withdrawn", "draft")


def test_an_approval_under_the_first_release_still_runs(hochtief, approved):
    CorporateAction.objects.update(approved_basis=_without_strike_grids(Scope(approved)))
    hochtief.end_of_day(CUM)
    assert hochtief.run(approved).state == "applied"


def test_a_successor_with_another_code_or_a_past_start_is_a_warning(hochtief, applied):
    hochtief.end_of_day(may(11))
    listing = successors.propose(hochtief.operator, Product.objects.get(code="HOTF"), "HOTH", may(7))
    assert successors.SUCCESSORS.review(listing) == [
        f"{applied} gives the successor's code as HOTG, not HOTH.",
        "The first trading day 2015-05-07 is before the business date.",
    ]
