from datetime import date
from decimal import Decimal

import pytest

from corpactions.actions import validation
from corpactions.actions.warnings import approval_warnings
from corpactions.inbox.notices import draft_from_notice
from corpactions.workflow import approval
from series.models import ClosedDay, Underlying
from tests.corpactions.notices.samples import CIRCULAR, TABLE
from tests.desk import CUM, DIVIDENDS, EVN_ISIN, EX, everything, may
from tests.support import refused


@pytest.mark.parametrize(
    ("changes", "sentence"),
    [
        ({"indicative_price": Decimal("1.90")}, "dividends of 1.90 a share are at or above the share price of 1.90"),
        ({"indicative_price": Decimal("1.00")}, "at or above the share price of 1.00"),
        ({"indicative_price": Decimal("-68")}, "indicative price cannot be negative"),
        ({"terms": {**DIVIDENDS, "special_dividend": "-0.20"}}, "special dividend cannot be negative"),
        ({"terms": {**DIVIDENDS, "regular_dividend": "-1"}}, "regular dividend cannot be negative"),
        ({"terms": {**DIVIDENDS, "special_dividend": "0.00"}}, "special dividend must be more than zero"),
        ({"terms": {"regular_divident": "1.70"}}, "has no term regular_divident"),
        ({"ex_date": may(9)}, "2015-05-09 is not an exchange day: it is a Saturday"),
        ({"ex_date": may(1)}, "it is Labour Day"),
        ({"products": ["HOT", "HOTF", "HOTX"]}, "There is no product HOTX"),
        ({"products": ["HOT", "HOTF", "EVN"]}, "EVN is a product on EVN AG, not on Hochtief AG"),
        ({"successor_codes": {"HOTF": "EVN"}}, "successor code EVN is in use"),
        ({"successor_codes": {"HOTF": "HOTF"}}, "successor code HOTF is in use"),
        ({"successor_codes": {"HOT": "HOTG"}}, "not one of this action's futures"),
    ],
)
def test_bad_input_is_named_and_changes_nothing(listed, changes, sentence):
    listed.add_products(EVN_ISIN, "EVN AG", EVN="option")
    before = everything()
    with refused(sentence):
        listed.draft(**changes)
    assert everything() == before


def test_a_regular_dividend_may_be_zero_but_is_not_assumed_to_be(listed):
    action = listed.draft(terms={"special_dividend": "0.20"})
    with refused("No regular dividend is given"):
        approval.submit(listed.operator, action, action.revision)
    action = listed.edit(action, terms={"special_dividend": "0.20", "regular_dividend": "0"})
    assert approval.submit(listed.operator, action, action.revision).status == "submitted"


def test_a_dividend_above_the_latest_close_cannot_be_submitted(listed):
    with refused("at or above the share price of 67.40"):
        listed.submitted(terms={**DIVIDENDS, "special_dividend": "70"})


def test_the_last_cum_day_follows_the_calendar_of_the_shares_market(listed):
    assert listed.draft(ex_date=date(2015, 4, 7)).last_cum_date == date(2015, 4, 2)  # over Easter
    ClosedDay.objects.create(date=may(25), market="XETR", reason="Whit Monday")
    assert listed.draft(ex_date=may(26)).last_cum_date == may(25)
    Underlying.objects.update(home_market="XETR")
    assert listed.draft(ex_date=may(26)).last_cum_date == may(22)


def test_a_notice_becomes_a_draft_with_its_switches(listed):
    action = draft_from_notice(listed.operator, CIRCULAR.encode(), "circular.txt")
    assert (action.status, action.terms, action.dates) == ("draft", DIVIDENDS, (CUM, EX))
    assert [str(product) for product in action.products.all()] == ["HOT", "HOTF"]
    assert action.successor_codes == {"HOTF": "HOTG"}
    assert [getattr(action, name) for name in validation.SWITCHES] == [False, True, True]
    assert bytes(action.notice.original) == CIRCULAR.encode()


def test_a_missing_ex_date_is_asked_for(desk):
    desk.add_products(EVN_ISIN, "EVN AG", EVN="option", EVNF="stock_future")
    action = draft_from_notice(desk.operator, TABLE.encode("cp1252"), "table.txt")
    assert (action.ex_date, action.last_cum_date) == (None, None)
    with refused("The ex-date is missing"):
        approval.submit(desk.operator, action, action.revision)
    assert desk.edit(action, ex_date=date(2024, 2, 6)).last_cum_date == date(2024, 2, 5)


@pytest.mark.parametrize(
    ("text", "sentence"),
    [
        (TABLE, "No share in the book has the ISIN AT0000741053"),
        ("Die Kantine bleibt heute geschlossen.", "announces no"),
        ("Special dividend of EUR 1.00", "Choose the share"),
    ],
)
def test_a_notice_that_does_not_fit_the_book_changes_nothing(listed, text, sentence):
    before = everything()
    with refused(sentence):
        draft_from_notice(listed.operator, text.encode(), "notice.txt")
    assert everything() == before


@pytest.mark.parametrize(
    ("text", "sentence"),
    [
        (CIRCULAR.replace("DE0006070006", "DE0006070007"), "wrong check digit"),
        (CIRCULAR.replace("HOT, HOTF", "HOT, HOTF, HOTZ"), "The book has no product HOTZ"),
        (CIRCULAR.replace("EUR 0,20", "EUR -0,20"), "special dividend cannot be negative"),
    ],
)
def test_a_notice_that_fits_in_part_gives_a_draft_that_says_what_does_not(listed, text, sentence):
    action = draft_from_notice(listed.operator, text.encode(), "notice.txt")
    receipt = action.receipts.get()
    assert any(sentence in each for each in [*receipt.notes, *receipt.reading.warnings])
    assert (action.underlying.isin, action.products.count()) == ("DE0006070006", 2)
    assert action.terms.get("special_dividend") == (None if "-0,20" in text else "0.20")


def test_a_notice_in_another_currency_needs_a_rate(listed):
    action = draft_from_notice(listed.operator, CIRCULAR.replace("EUR", "CHF").encode(), "notice.txt")
    with refused("The amounts are in CHF, but the share is quoted in EUR. Give the exchange rate."):
        approval.submit(listed.operator, action, action.revision)


def test_a_notice_that_disagrees_with_the_calendar_is_a_warning(listed):
    action = draft_from_notice(listed.operator, CIRCULAR.replace("6. Mai 2015", "5. Mai 2015").encode(), "notice.txt")
    assert approval_warnings(action) == [
        "The notice gives 2015-05-05 as the last cum day, but the calendar gives 2015-05-06."
    ]
