"""Announcements of a regular dividend on a share with tracking futures."""

import pytest

from corpactions.models import CorporateAction
from corpactions.workflow import approval
from tests.corpactions.dividends import REGULAR, book_of_dividends
from tests.corpactions.inbox.post import arrives, conflicts, dividend, says, sent
from tests.corpactions.notices.iso import messages
from tests.desk import CUM, EX, HOT_ISIN

ORDINARY, EXTRA = dividend("REGR", "EUR1,7"), dividend("SPEC", "EUR0,2")
ISSUERS = (
    f"Hochtief AG: Dividend\nISIN: {HOT_ISIN}\n\nIt pays a regular dividend of EUR 1.70 per share.\nEx-date: 7 May 2015"
)
GERMAN = f"Hochtief AG\nISIN: {HOT_ISIN}\n\nDie ordentliche Dividende beträgt EUR 1,70 je Aktie.\nEx-Tag: 07.05.2015"


def replaced(amount, ex):
    return dividend("REGR", amount, ex, function="REPL", message=f"R{ex}")


def standing():
    return list(CorporateAction.objects.filter(status__in=CorporateAction.OPEN).order_by("ex_date"))


@pytest.mark.parametrize("text", [ORDINARY, ISSUERS, ISSUERS.replace("regular", "final"), GERMAN], ids=range(4))
def test_it_makes_a_draft_for_the_tracking_futures(tracked, text):
    [item] = arrives(text)
    action = item.action
    assert (action.kind, list(map(str, action.products.all()))) == ("regular_dividend", ["HOTP"])
    assert book_of_dividends() == [("draft", str(EX), "1.70")]
    assert approval.review(action) == []


def test_further_messages_update_it_add_the_next_one_and_call_it_off(tracked):
    tracked.submitted(REGULAR)
    arrives(ORDINARY)
    assert book_of_dividends() == [("submitted", str(EX), "1.70")]
    arrives(replaced("EUR1,75", "20150512"))
    arrives(dividend("REGR", "EUR1,75", "20150813", event="NEXT", message="M2"))
    assert book_of_dividends() == [("draft", "2015-05-12", "1.75"), ("draft", "2015-08-13", "1.75")]
    [item] = arrives(messages.mt("DVCA", details=(), function="WITH", event="NEXT", message="M3", isin=HOT_ISIN))
    assert item.reasons == [f"It reads as a cancellation of {standing()[1]}."]


@pytest.mark.parametrize(
    "texts",
    [
        [ORDINARY, EXTRA],
        [EXTRA, ORDINARY],
        [ORDINARY + EXTRA],
        [ISSUERS, EXTRA],
        [EXTRA, ISSUERS],
        [ORDINARY, says(regular="", more="Products: HOT, HOTF")],
        [None, EXTRA],
        [dividend("REGR", "EUR1,7", "20150520"), EXTRA, replaced("EUR1,7", "20150507")],
    ],
    ids=range(8),
)
def test_with_a_special_dividend_it_ends_as_one_action_that_pays_once(tracked, texts):
    for text in texts:
        arrives(text) if text else tracked.approved(REGULAR)
    [action] = standing()
    assert (action.kind, action.terms["regular_dividend"], conflicts(action)) == ("special_dividend", "1.70", [])
    tracked.approve_submitted(approval.submit(tracked.operator, action, action.revision), acknowledged=True)
    tracked.end_of_day(CUM)
    assert tracked.cash(EX) == [("dividend_payment", "1700.00")]


def test_two_amounts_leave_both_actions_to_a_person(tracked):
    regular = tracked.approved(REGULAR)
    special = sent(tracked, "exchange", says(regular="1.75")).action
    assert set(standing()) == {regular, special}


def test_it_is_still_paid_if_it_moves_away_from_the_special_dividend(tracked):
    for text in (ORDINARY, EXTRA, replaced("EUR1,7", "20150618")):
        arrives(text)
    assert book_of_dividends()[1:] == [("draft", str(EX), "0.00"), ("draft", "2015-06-18", "1.70")]


def test_it_is_still_paid_if_the_special_dividend_is_cancelled(tracked):
    arrives(ORDINARY + EXTRA)
    approval.cancel(tracked.operator, standing()[0], "The special dividend was voted down.")
    [action] = standing()
    assert (action.kind, action.ex_date, action.terms) == ("regular_dividend", EX, {"regular_dividend": "1.70"})
