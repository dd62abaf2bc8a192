"""One record from several sources."""

from decimal import Decimal

import pytest
from django.core.exceptions import ValidationError

from corpactions.actions.record import Record
from corpactions.actions.warnings import approval_warnings
from corpactions.inbox.notices import IntakeResult
from corpactions.models import CorporateAction, InboxItem, Source
from corpactions.workflow import approval
from corpactions.workflow.conflicts import mark_of, resolve_conflict, take_off
from tests.corpactions.inbox.post import CANCELLED, approved, conflicts, fresh, says, sent, source
from tests.desk import CUM, DIVIDENDS, EX, everything, may
from tests.support import command, refused

# 66.10 / 66.30, and the same with a close of 68.10.
RESULT, OTHER_RESULT = (
    f"Closing price: EUR {close}\nR-Factor: {r}" for close, r in [("68.00", "0.99698341"), ("68.10", "0.99698795")]
)


def test_agreement_changes_nothing_and_keeps_the_approval(listed):
    action = approved(listed)
    for standard, text in [
        ("custodian", says("0.2", "1.700")),
        ("exchange", says(lead="Update: ")),
        ("issuer", says(ex="")),
    ]:
        assert sent(listed, standard, text).outcome == IntakeResult.AGREES
    assert (fresh(action).status, fresh(action).revision, conflicts(action)) == ("approved", action.revision, [])


def test_a_lower_rank_never_overwrites_and_the_run_waits_for_a_person(hochtief):
    action = approved(hochtief)
    assert sent(hochtief, "custodian", says("0.22")).outcome == IntakeResult.CONFLICTS
    assert (fresh(action).terms, fresh(action).status) == (DIVIDENDS, "approved")
    hochtief.end_of_day(CUM)
    assert fresh(action).run.message == "Waiting for a person to resolve the conflict about the special dividend."
    with refused("Give a reason"):
        resolve_conflict(hochtief.operator, action, "special_dividend", None, " ")
    resolve_conflict(hochtief.operator, action, "special_dividend", None, "The custodian confirmed a slip.")
    hochtief.end_of_day(CUM)
    assert fresh(action).adjustment.r_factor == Decimal("0.99698341")
    command("verify_audit")


def test_a_higher_rank_overwrites_but_the_conflict_blocks_until_it_is_resolved(listed):
    sent(listed, "custodian", says("0.22"))
    action = sent(listed, "exchange", says()).action
    assert (action.terms, conflicts(action)) == (DIVIDENDS, ["special_dividend"])
    with refused("Exchange: EUR 0.20; Custodian: EUR 0.22"):
        approval.submit(listed.operator, action, action.revision)
    sent(listed, "custodian", says(lead="Correction: "))
    assert approval.submit(listed.operator, action, action.revision).status == "submitted"


def test_a_conflict_that_arrives_after_the_submission_blocks_the_approval(listed):
    action = sent(listed, "exchange", says()).action
    approval.submit(listed.operator, action, action.revision)
    sent(listed, "issuer", says(regular="1.75"))
    with refused("conflict about the regular dividend"):
        approval.approve(listed.approver, action, action.revision)


def test_a_person_may_take_the_lower_ranks_value_and_the_approver_is_told(listed):
    action = approved(listed)
    sent(listed, "issuer", says("0.22"))
    receipt = action.receipts.latest("pk")
    action = resolve_conflict(listed.operator, action, "special_dividend", receipt, "The issuer raised it.")
    assert (action.terms["special_dividend"], action.status, conflicts(action)) == ("0.22", "draft", [])
    assert "Special dividend: EUR 0.22, against Exchange: EUR 0.20. The reason: The issuer raised it." in " ".join(
        approval_warnings(action)
    )
    assert sent(listed, "exchange", says(more="A reminder.", ex="")).action.terms["special_dividend"] == "0.22"


def test_a_resolution_covers_only_what_the_person_saw(listed):
    action = approved(listed)
    sent(listed, "custodian", says("0.22"))
    seen = mark_of(Record(fresh(action)).conflicts[0])
    sent(listed, "issuer", says("0.23"))
    with refused("changed after you opened it"):
        resolve_conflict(listed.operator, action, "special_dividend", None, "A slip.", seen)
    resolve_conflict(listed.operator, action, "special_dividend", None, "Two slips.")
    before = everything()
    with refused("no such conflict"):
        resolve_conflict(listed.operator, action, "special_dividend", None, "Twice.")
    assert everything() == before
    sent(listed, "custodian", says("0.24"))
    assert conflicts(action) == ["special_dividend"]


def test_only_the_exchange_goes_before_what_a_person_typed(listed):
    listed.draft()
    assert sent(listed, "issuer", says("0.22")).action.terms == DIVIDENDS
    assert sent(listed, "exchange", says("0.25")).action.terms["special_dividend"] == "0.25"


def test_a_lower_rank_fills_a_gap_in_a_draft(listed):
    sent(listed, "exchange", says(regular="", ex=""))
    action = sent(listed, "custodian", says()).action
    assert (action.terms, action.ex_date, conflicts(action)) == (DIVIDENDS, EX, [])


def test_an_announcement_that_comes_after_its_update_does_not_undo_it(listed):
    sent(listed, "exchange", says("0.25", lead="Update: "))
    action = sent(listed, "exchange", says()).action
    assert (action.terms["special_dividend"], conflicts(action)) == ("0.25", ["special_dividend"])


def test_a_moved_ex_date_is_the_same_action(listed):
    first = approved(listed)
    action = sent(listed, "exchange", says(ex="20 May 2015")).action
    assert (action, action.ex_date, action.status) == (first, may(20), "draft")
    assert sent(listed, "custodian", says()).action == first
    assert conflicts(first) == ["ex_date"]


def test_other_terms_on_a_day_close_by_are_left_to_a_person(listed):
    sent(listed, "exchange", says())
    with refused("another ex-date and other terms than CA-"):
        sent(listed, "custodian", says("0.50", ex="8 May 2015"))


def test_new_terms_drop_the_r_that_was_published_for_the_old(listed):
    assert sent(listed, "exchange", says(more=RESULT)).action.published_r == Decimal("0.99698341")
    action = sent(listed, "exchange", says("0.30", lead="Update: ")).action
    assert (action.terms["special_dividend"], action.published_r) == ("0.30", None)
    assert not any("R-factor" in each for each in approval_warnings(action))


@pytest.mark.parametrize(("result", "expected"), [(RESULT, []), (OTHER_RESULT, ["published_r"])])
def test_the_exchanges_result_keeps_the_approval_and_must_agree_with_our_r(hochtief, result, expected):
    action = approved(hochtief)
    sent(hochtief, "exchange", says(more=result))
    assert (fresh(action).status, fresh(action).published_r, conflicts(action)) == ("approved", None, expected)


def test_an_r_that_contradicts_the_terms_is_not_taken_and_the_approver_is_told(listed):
    action = sent(listed, "exchange", says("0.21", more=RESULT)).action
    assert action.published_r is None
    assert "not clear about the published R-factor" in " ".join(approval_warnings(action))


def test_a_lower_ranks_cancellation_is_a_conflict(listed):
    action = approved(listed)
    assert sent(listed, "custodian", says(more=CANCELLED)).outcome == IntakeResult.CONFLICTS
    assert (fresh(action).status, conflicts(action)) == ("approved", ["purpose"])


def test_an_update_that_cannot_be_read_holds_the_run(listed):
    action = approved(listed)
    sent(listed, "exchange", "Hochtief AG: Special Dividend\n\nUpdate: the amount is twice as high.")
    assert (fresh(action).status, conflicts(action)) == ("approved", ["unread"])


def test_another_kind_is_a_conflict_and_brings_its_own_terms(listed):
    action = sent(listed, "exchange", says()).action
    sent(listed, "issuer", "Hochtief AG: Capital repayment\nIt repays EUR 0.20.\nEx-date: 7 May 2015")
    assert conflicts(action) == ["kind"]
    action = resolve_conflict(listed.operator, action, "kind", action.receipts.latest("pk"), "It is from capital.")
    assert (action.kind, action.terms, conflicts(action)) == ("capital_repayment", {"cash": "0.20"}, [])


def test_pounds_agree_with_pence_and_a_ratio_with_its_multiple(listed):
    listed.add_products("GB0002634946", "Fennick plc", "GBX", FEN="option")
    text = "Fennick plc: Share consolidation\nA capital repayment of {} comes with a ratio of {}."
    action = sent(listed, "exchange", text.format("GBp 61", "9:10")).action
    assert sent(listed, "custodian", text.format("GBP 0.61", "18:20")).outcome == IntakeResult.AGREES
    assert sent(listed, "exchange", text.format("GBP 0.62", "9:10")).action.terms["cash"] == "62.00"
    assert conflicts(action) == ["cash"]


def test_a_notice_can_be_taken_off_and_goes_back_to_the_inbox(listed):
    action = approved(listed)
    sent(listed, "custodian", says("0.22"))
    receipt = action.receipts.latest("pk")
    take_off(listed.operator, receipt, "It is about the preference share.")
    assert (conflicts(action), InboxItem.objects.latest("pk").status) == ([], "needs_person")
    with refused("already"):
        take_off(listed.operator, receipt, "Twice.")
    command("verify_audit")


def test_a_notice_that_agrees_with_an_applied_action_makes_no_second_one(hochtief, applied):
    assert sent(hochtief, "custodian", says(ex="")).action == applied
    assert CorporateAction.objects.count() == 1


@pytest.mark.parametrize(
    ("sender", "is_known"),
    [("Desk@Bank.example", True), ("AAAADEFFXXX", True), ("x@notbank.example", False), ("", False)],
)
def test_a_sender_is_known_by_its_domain_or_its_bic(desk, sender, is_known):
    Source.objects.filter(standard="custodian").update(senders="@bank.example\nAAAADEFF")
    assert Source.of_sender(sender) == (source("custodian") if is_known else None)


def test_no_other_source_can_have_the_exchanges_rank(desk):
    with pytest.raises(ValidationError, match="no other source"):
        Source(name="Vendor", rank=1).full_clean()
