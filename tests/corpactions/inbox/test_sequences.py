"""Notices that cross, come late or come back. None may change or confirm an action in silence."""

from decimal import Decimal

import pytest

from corpactions.actions.warnings import approval_warnings
from corpactions.inbox.notices import IntakeResult, take_notice
from corpactions.inbox.sorting import set_aside
from corpactions.models import CorporateAction, InboxDelivery, InboxItem
from corpactions.workflow import approval
from corpactions.workflow.conflicts import resolve_conflict, take_off
from tests.corpactions.inbox.post import CANCELLED, approved, arrives, conflicts, dividend, fresh, says, sent, source
from tests.corpactions.notices.iso import messages
from tests.desk import CUM, DIVIDENDS, EX, HOT_ISIN
from tests.support import refused

SPECIAL, REGULAR = dividend("SPEC", "EUR0,2"), dividend("REGR", "EUR1,7")


def replaced(sort, amount, ex):
    return dividend(sort, amount, ex=ex, function="REPL", message=f"{sort}2", previous=sort)


def withdrawn(event, code="DVCA"):
    return messages.mt(code, details=(), function="WITH", event=event, message=f"W{event}", isin=HOT_ISIN)


def repaying(amount, ex="7 May 2015", lead=""):
    return f"Hochtief AG: Capital repayment\nISIN: {HOT_ISIN}\n{lead}It repays EUR {amount}.\nEx-date: {ex}"


def from_custodian(*texts):
    return [item for text in texts for item in arrives(text)][-1]


def test_an_overruled_value_is_news_when_its_source_comes_back_to_it(listed):
    action = sent(listed, "exchange", says("0.22")).action
    sent(listed, "issuer", says())
    resolve_conflict(listed.operator, action, "special_dividend", action.receipts.latest("pk"), "A slip.")
    assert sent(listed, "exchange", says("0.22", more="A reminder.")).outcome == IntakeResult.KNOWN
    sent(listed, "exchange", says(lead="Correction: "))
    sent(listed, "exchange", says("0.22", lead="Update: "))
    assert (fresh(action).terms["special_dividend"], conflicts(action)) == ("0.22", ["special_dividend"])


def test_each_cancellation_is_news(listed):
    action = approved(listed)
    sent(listed, "custodian", says(more=CANCELLED))
    resolve_conflict(listed.operator, action, "purpose", None, "It was sent in error.")
    sent(listed, "custodian", says(more=f"{CANCELLED} We confirm this."))
    assert conflicts(action) == ["purpose"]


@pytest.mark.parametrize(
    ("news", "field"), [(says(more=CANCELLED), "purpose"), (says("0.30", lead="Update: "), "special_dividend")]
)
def test_a_late_announcement_does_not_undo_the_news_however_often_it_comes(listed, news, field):
    action = sent(listed, "exchange", says()).action
    terms = fresh(sent(listed, "exchange", news).action).terms
    for more in ("Forwarded.", "Affected products: HOT, HOTF"):
        sent(listed, "exchange", says(more=more))
        assert (fresh(action).terms, conflicts(action)) == (terms, [field])
    sent(listed, "exchange", says(lead="Correction: "))
    assert (fresh(action).terms, conflicts(action)) == (DIVIDENDS, [])


def test_two_banks_under_one_standard_source_do_not_correct_each_other(listed):
    action = from_custodian(SPECIAL, dividend("SPEC", "EUR0,9", sender="CCCCDEFF", event="X", message="X")).action
    assert (action.terms, conflicts(action)) == ({"special_dividend": "0.20"}, ["special_dividend"])


def test_a_senders_other_reference_is_another_event(listed):
    action = from_custodian(SPECIAL, REGULAR).action
    assert from_custodian(withdrawn("Q3")).status == "set_aside"
    assert from_custodian(withdrawn("AGM", "MEET")).status == "set_aside"
    assert from_custodian(dividend("SPEC", "EUR0,2", ex="20150608", event="JUNE", message="J")).action != action
    second = from_custodian(dividend("SPEC", "EUR0,5", event="S2", message="S2"))
    assert (second.status, "under another reference" in second.reasons[0]) == ("needs_person", True)
    assert (fresh(action).terms, fresh(action).ex_date, conflicts(action)) == (DIVIDENDS, EX, [])


def test_a_special_dividend_that_moves_alone_is_in_conflict_until_the_regular_one_follows(listed):
    action = from_custodian(SPECIAL, REGULAR, replaced("SPEC", "EUR0,2", "20150520")).action
    assert conflicts(action) == ["regular_dividend"]
    from_custodian(replaced("REGR", "EUR1,7", "20150520"))
    assert (fresh(action).terms, conflicts(action)) == (DIVIDENDS, [])


def test_a_regular_dividend_that_moves_away_no_longer_counts(listed):
    action = sent(listed, "exchange", says(regular="")).action
    from_custodian(REGULAR, replaced("REGR", "EUR1,7", "20150520"))
    assert (Decimal(fresh(action).terms["regular_dividend"]), fresh(action).ex_date) == (0, EX)


def test_a_replacement_that_no_longer_knows_the_terms_needs_a_person(listed):
    unknown = messages.option("CASH", messages.cash(":92K::GRSS//UKWN"))
    options = {"function": "REPL", "event": "SPEC", "message": "M2", "isin": HOT_ISIN}
    text = messages.mt("DVCA", unknown, details=(":98B::XDTE//UKWN", ":22F::DIVI//SPEC"), **options)
    assert conflicts(from_custodian(SPECIAL, REGULAR, text).action) == ["unread"]


def test_a_second_update_that_is_not_understood_is_not_taken_for_the_first(listed):
    action = approved(listed)
    sent(listed, "exchange", "Hochtief AG: Special Dividend\n\nUpdate: the paying agent is another one.")
    resolve_conflict(listed.operator, action, "unread", None, "It changes nothing.")
    sent(listed, "exchange", "Hochtief AG: Special Dividend\n\nUpdate: the amount is twice as high.")
    assert conflicts(action) == ["unread"]


def test_the_r_of_a_lower_source_does_not_win_over_the_exchanges_terms(hochtief):
    action = sent(hochtief, "exchange", says()).action
    sent(hochtief, "other", says(more="R-Factor: 0.99600000"))
    assert (fresh(action).published_r, conflicts(action)) == (None, ["published_r"])


def test_new_figures_under_an_overruled_kind_are_a_new_conflict(listed):
    action = approved(listed, "custodian")
    sent(listed, "exchange", repaying("0.20"))
    resolve_conflict(listed.operator, action, "kind", None, "It is the same event.")
    assert conflicts(action) == []
    sent(listed, "exchange", repaying("2.50", lead="Update: "))
    assert conflicts(action) == ["kind"]


def test_a_notice_that_waits_for_a_person_holds_the_run_unless_a_stranger_sent_it(hochtief):
    action = approved(hochtief)
    arrives(says(more=CANCELLED), InboxDelivery.Channel.MAILBOX, "anybody@example.org")
    [item] = arrives(says("0.50", ex="12 May 2015"))
    assert f"{item} is about this share, and needs a person." in approval_warnings(fresh(action))
    hochtief.end_of_day(CUM)
    assert fresh(action).run.message == f"Waiting for a person to sort {item}, which may be about this action."
    set_aside(hochtief.operator, item, "It is about last year.")
    assert fresh(action).status == "applied"


@pytest.mark.parametrize(
    ("first", "second"),
    [(says(), repaying("0.20", ex="8 May 2015")), (says("0.30", ex="29 May 2015", lead="Update: "), says())],
)
def test_what_may_be_the_same_event_makes_no_second_draft(listed, first, second):
    sent(listed, "exchange", first)
    with refused("Say whether it is about that action"):
        sent(listed, "issuer", second)


def test_a_source_that_still_has_the_old_ex_date_is_in_conflict(listed):
    action = sent(listed, "exchange", says()).action
    sent(listed, "exchange", says("0.30", ex="29 May 2015", lead="Update: "))
    assert from_custodian(SPECIAL).action == action
    assert sorted(conflicts(action)) == ["ex_date", "special_dividend"]


def test_an_event_that_was_called_off_does_not_come_back_by_itself(listed):
    sent(listed, "exchange", says())
    approval.cancel(listed.operator, sent(listed, "exchange", says(more=CANCELLED)).action, "Called off.")
    assert "goes ahead after all" in from_custodian(SPECIAL).reasons[0]
    assert CorporateAction.objects.count() == 1


def test_news_about_an_applied_action_needs_a_person(applied):
    for text in (withdrawn("SPEC"), says("0.25", ex="", lead="Correction: "), says(ex="29 May 2015", lead="Update: ")):
        assert "which has been applied" in arrives(text)[0].reasons[0]


def test_the_source_of_a_notice_can_be_named_afterwards(listed):
    action = arrives(says())[0].action
    take_notice(listed.operator, says().encode(), "again.txt", source=source("exchange"))
    sent(listed, "custodian", says("0.90"))
    assert (fresh(action).terms, InboxItem.objects.earliest("pk").source) == (DIVIDENDS, source("exchange"))


def test_the_approver_hears_of_a_regular_dividend_that_was_set_aside(listed):
    item = from_custodian(dividend("REGR", "EUR1,75"))
    warning = f"{item} announces a regular dividend of EUR 1.75 for this ex-date. The action has: EUR 1.70."
    assert approval_warnings(listed.draft()) == [warning]


def test_the_approver_hears_of_values_from_a_notice_that_was_taken_off(listed):
    action = sent(listed, "exchange", says(regular="")).action
    sent(listed, "issuer", says(regular="5.00"))
    take_off(listed.operator, action.receipts.latest("pk"), "It is about another share.")
    assert any("after it had changed this: regular dividend" in each for each in approval_warnings(fresh(action)))
