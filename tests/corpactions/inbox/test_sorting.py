"""What becomes of each thing that arrives. All of it is made up."""

import pytest

from backoffice.actors import SYSTEM
from corpactions.actions.validation import missing_terms
from corpactions.inbox import receiving
from corpactions.inbox.notices import IntakeResult
from corpactions.inbox.sorting import Choices, file_item, set_aside, sort_inbox
from corpactions.models import CorporateAction, InboxDelivery, InboxItem, Source
from corpactions.workflow import approval
from tests.corpactions.inbox.post import arrives, conflicts, dividend, says, sent, source
from tests.corpactions.notices.iso import messages
from tests.desk import DIVIDENDS, EVN_ISIN, EX, HOT_ISIN, everything
from tests.support import command, refused


def test_what_arrives_becomes_a_draft_and_no_more_and_needs_two_people(listed):
    [item] = arrives(says())
    action = item.action
    assert (item.status, item.underlying.isin, action.status, action.terms) == ("filed", HOT_ISIN, "draft", DIVIDENDS)
    assert not action.prepared_by.is_active
    both = listed.person("both", "operator", "approver")
    approval.submit(both, action, action.revision)
    with refused("another person must approve"):
        approval.approve(both, action, action.revision)
    command("verify_audit")


def test_the_same_bytes_are_taken_once(listed):
    first, before = arrives(says()), everything()
    assert arrives(says(), InboxDelivery.Channel.API) == first
    assert everything() == before


def test_unknown_products_and_a_closed_ex_date_still_give_a_draft(listed):
    [item] = arrives(says(ex="1 May 2015", more="Affected products: HOT, HOTX"))
    action = item.action
    assert (action.terms, [each.code for each in action.products.all()]) == (DIVIDENDS, ["HOT"])
    assert missing_terms(action) == ["The ex-date is missing."]
    notes = " ".join(action.receipts.get().notes)
    assert "no product HOTX" in notes
    assert "2015-05-01 is not an exchange day" in notes


def test_a_notice_without_codes_gets_the_shares_products(listed):
    assert sorted(each.code for each in arrives(says())[0].action.products.all()) == ["HOT", "HOTF"]


@pytest.mark.parametrize(
    ("content", "status", "why"),
    [
        (says().replace(HOT_ISIN, EVN_ISIN).replace("Hochtief", "EVN"), "set_aside", "No share in the book"),
        ("Birkwerk AG: Stock split\nThe ratio is 1:2.", "set_aside", "no share or product"),
        ("The canteen is closed on Friday.", "set_aside", "no corporate action"),
        (says().replace(HOT_ISIN, EVN_ISIN), "needs_person", "may be about Hochtief AG"),
        ("Hochtief Holding: Stock split\nThe ratio is 1:2.", "needs_person", "Choose the share"),
        ("Hochtief AG gives its holders something that has no name yet.", "needs_person", "no corporate action"),
        (says(more="It has been cancelled."), "needs_person", "no such open action"),
        (b"%PDF-1.7 cut off", "needs_person", "cannot be read"),
        (dividend("REGR", "EUR1,7"), "set_aside", "regular dividend needs no adjustment"),
    ],
)
def test_nothing_is_lost_and_only_what_is_not_ours_is_set_aside(listed, content, status, why):
    [item] = arrives(content)
    assert (item.status, item.action) == (status, None)
    assert why in " ".join(item.reasons)
    assert bytes(item.delivery.original) == (content if isinstance(content, bytes) else content.encode())


def test_a_mail_has_the_rank_of_its_sender_whatever_it_claims(listed):
    text = f"Eurex circular\n{says()}"
    [item] = arrives(text, InboxDelivery.Channel.MAILBOX, "somebody@elsewhere.example")
    assert (item.status, item.source, CorporateAction.objects.count()) == ("needs_person", None, 0)
    Source.objects.filter(standard="custodian").update(senders="@bank.example")
    assert arrives(f"{text}.", InboxDelivery.Channel.MAILBOX, "desk@bank.example")[0].source == source("custodian")
    assert file_item(listed.operator, item, Choices(source("issuer"))).outcome == IntakeResult.AGREES


def test_a_person_sets_an_item_aside_with_a_reason_and_can_still_file_it(listed):
    [item] = arrives("Hochtief Holding: Stock split\nThe ratio is 1:2.")
    with refused("no role"):
        set_aside(listed.approver, item, "Not ours.")
    set_aside(listed.operator, item, "Not ours.")
    with refused("no longer needs a person"):
        set_aside(listed.operator, item, "Twice.")
    choices = Choices(share=item.underlying or listed.draft().underlying)
    action = file_item(listed.operator, item, choices).action
    assert action.terms == {"old_shares": "1", "new_shares": "2"}
    assert file_item(listed.operator, item, choices).outcome == IntakeResult.KNOWN


def test_a_notice_whose_draft_was_cancelled_can_be_read_again(listed):
    first = sent(listed, "exchange", says()).action
    approval.cancel(listed.operator, first, "By mistake.")
    again = sent(listed, "exchange", says())
    assert (again.outcome, again.action.terms) == (IntakeResult.DRAFTED, DIVIDENDS)
    assert again.action != first


def test_a_file_that_brings_its_reader_down_is_left_to_a_person(listed, monkeypatch):
    def crash(content, name):
        raise SystemExit

    monkeypatch.setattr(receiving, "split_document", crash)
    receiving.receive(SYSTEM, b"poison", "poison.pdf", InboxDelivery.Channel.FOLDER)
    for _ in range(receiving.MOST_ATTEMPTS):
        with pytest.raises(SystemExit):
            sort_inbox()
    sort_inbox()
    assert InboxItem.objects.get().status == "needs_person"


@pytest.mark.parametrize("order", ["special first", "regular first", "one file"])
def test_a_regular_and_a_special_dividend_become_one_action(listed, order):
    special, regular = dividend("SPEC", "EUR0,2"), dividend("REGR", "EUR1,7")
    files = {"special first": [special, regular], "regular first": [regular, special], "one file": [regular + special]}
    for text in files[order]:
        arrives(text)
    action = CorporateAction.objects.get()
    assert (action.terms, action.ex_date) == (DIVIDENDS, EX)
    assert (
        list(InboxItem.objects.values_list("status", "action", "source__standard"))
        == [("filed", action.pk, "custodian")] * 2
    )


def test_a_custodians_regular_dividend_completes_the_exchanges_notice(listed):
    arrives(dividend("REGR", "EUR1,7"))
    action = sent(listed, "exchange", says(regular="")).action
    action.refresh_from_db()
    assert action.terms == DIVIDENDS


def test_a_replacement_and_a_cancellation_follow_the_senders_reference(listed):
    action = arrives(dividend("SPEC", "EUR0,2"))[0].action
    moved = dividend("SPEC", "EUR0,9", ex="20151007", function="REPL", message="M2", previous="SPEC")
    assert arrives(moved)[0].action == action
    action.refresh_from_db()
    assert (action.terms["special_dividend"], str(action.ex_date)) == ("0.90", "2015-10-07")
    [item] = arrives(messages.mt("DVCA", details=(), function="WITH", event="SPEC", message="M3", isin=HOT_ISIN))
    assert item.reasons == [f"It reads as a cancellation of {action}."]


def test_cancelling_the_regular_dividend_does_not_cancel_the_action(listed):
    arrives(dividend("SPEC", "EUR0,2") + dividend("REGR", "EUR1,7"))
    [item] = arrives(messages.mt("DVCA", details=(), function="WITH", event="REGR", message="M3", isin=HOT_ISIN))
    assert (item.action.terms, conflicts(item.action)) == ({**DIVIDENDS, "regular_dividend": "0.00"}, [])


@pytest.mark.parametrize("step", [1, -1])
def test_rights_and_their_exercise_become_one_action(listed, step):
    given = messages.option("SECU", messages.shares(messages.RIGHT, ":92D::ADEX//1,/1,"))
    bought = messages.option(
        "EXER",
        messages.shares(HOT_ISIN, ":92D::NEWO//2,/7,"),
        messages.cash(":90B::PRPP//ACTU/EUR40,", direction="DEBT"),
    )
    distribution = messages.mt("RHDI", given, details=(":98A::XDTE//20150507",), isin=HOT_ISIN)
    exercise = messages.mt("EXRI", bought, details=(), isin=messages.RIGHT, event="E2", message="M2")
    for text in [distribution, exercise][::step]:
        arrives(text)
    assert CorporateAction.objects.get().terms == {"held": "7", "offered": "2", "subscription_price": "40.00"}
    assert set(InboxItem.objects.values_list("status", flat=True)) == {"filed"}
