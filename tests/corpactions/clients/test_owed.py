"""Who is owed which document. R is (close - 1.70 - special) / (close - 1.70), and the size is 100 / R."""

from datetime import timedelta

import pytest

from corpactions.clients import preparing
from corpactions.clients.news import affected_clients
from corpactions.clients.release import release, retry, withhold
from corpactions.controls.verification import verify
from corpactions.models import ClientDocument
from corpactions.workflow import approval
from corpactions.workflow.drafting import ActionDetails
from positions.models import Client
from tests.corpactions.clients.post import (
    add_client,
    hold,
    latest,
    prepared,
    released,
    save,
    table_of,
    text_of,
    waiting,
)
from tests.desk import ADJUSTED_CALL, CALL, CUM, EVN_ISIN, EX, FLEX, HOT_ISIN, JUNE, may
from tests.support import command, refused

TERMS = "account", "contract_before", "contract_after", "long_after", "short_after", "size_after"
CASH = "account", "cash", "cash_kind", "value_date"
AT_THE_CLOSE = [
    *(("ALD1", CALL, 200, 0), ("ALD2", JUNE, 319, 0), ("BIR1", CALL, 0, 431), ("CED1", FLEX, 547, 0)),
    *(("DUN1", CALL, 17, 0), ("HOUSE", CALL, 214, 0), ("HOUSE", JUNE, 0, 319), ("HOUSE", FLEX, 0, 547)),
]


def last_cum_day(desk):
    hold(desk, CUM, *AT_THE_CLOSE)
    desk.settle(CUM, {JUNE: "66.3125"})
    desk.close_at(CUM, "68.00")


def amend(desk, action, special):
    desk.edit(action, terms={"regular_dividend": "1.70", "special_dividend": special})
    action.refresh_from_db()
    approval.submit(desk.operator, action, action.revision)


def test_from_the_advice_through_a_correction_to_the_reversal(desk, advised):
    advice = latest("Alder")  # at 67.40, R is 65.50 / 65.70
    assert table_of(advice, *TERMS, "indicative") == [
        ("ALD1", CALL, ADJUSTED_CALL, "217", "0", "100.3053", "true"),
        ("ALD2", JUNE, JUNE, "319", "0", "100.3053", "true"),
    ]
    assert text_of(advice).count("Made-up Clearing Alder Fund 1 Alder Road Aldertown") == 1
    assert "indicative. They assume a share price of EUR 67.40" in text_of(advice)
    german = text_of(latest("Birke"))
    assert "Vorabinformation: Hochtief AG" in german
    assert "HOT 2015-06-19 C 64,00 v0 HOT 2015-06-19 C 63,81 v1 100,0000 100,3053 0 431" in german
    assert prepared() == []
    released(desk)

    last_cum_day(desk)  # Alder's quantity and the price change, and Dune opens a position
    assert prepared() == ["Dune advice"]
    assert table_of(latest("Dune"), "size_after", "indicative") == [("100.3026", "false")]  # 66.10 / 66.30
    assert [each.name[:4] for each in affected_clients(advised)] == ["Alde", "Birk", "Ceda", "Dune"]

    desk.end_of_day(CUM)
    overtaken = latest("Dune")
    assert prepared() == [f"{name} confirmation" for name in ("Alder", "Birke", "Cedar", "Dune")]
    assert "is superseded" in release(desk.approver, [overtaken]).refusals[0]
    assert table_of(latest("Alder"), *TERMS)[0] == ("ALD1", CALL, ADJUSTED_CALL, "200", "0", "100.3026")
    assert "No payment arises" in text_of(latest("Alder"))
    [confirmation] = released(desk, "Alder")
    withhold(desk.approver, latest("Cedar"), "Told by telephone.")
    released(desk, "Birke")
    save(desk, desk.account("ALD1"), code="ALD9")
    assert prepared() == []

    correction = desk.corrected(advised, "68.20")  # 66.30 / 66.50
    assert prepared() == ["Alder correction", "Birke correction", "Cedar confirmation", "Dune confirmation"]
    assert table_of(latest("Birke"), "action", *TERMS) == [
        (correction.reference, "BIR1", CALL, ADJUSTED_CALL, "0", "431", "100.3017")
    ]
    assert f"what we told you in our document {confirmation} of 7 May 2015" in text_of(latest("Alder"))
    released(desk, "Alder")

    desk.reversed(correction)  # Dune has never had a document
    assert prepared() == ["Alder reversal", "Birke reversal", "Cedar reversal"]
    assert table_of(latest("Birke"), *TERMS) == [("BIR1", ADJUSTED_CALL, CALL, "0", "431", "100.0000")]
    assert (waiting("Dune"), affected_clients(advised)) == ([], [])
    released(desk)
    assert prepared() == []
    assert "100.3053" in text_of(advice)
    assert verify().findings == []


def test_an_update_and_a_cancellation_go_to_those_who_had_the_advice(desk, advised):
    released(desk, "Alder")
    approval.reject(desk.approver, advised, "One more look.")
    amend(desk, advised, "0.20")
    desk.approve_submitted(advised, acknowledged=True)
    assert prepared() == []  # the same terms again

    amend(desk, advised, "0.50")
    assert (prepared(), waiting()) == ([], [])  # nothing is said of terms that nobody has approved
    desk.approve_submitted(advised, acknowledged=True)
    assert prepared() == ["Alder update", "Birke advice", "Cedar advice"]
    assert table_of(latest("Alder"), "contract_after", "size_after")[0] == ("HOT 2015-06-19 C 63.51 v1", "100.7669")
    released(desk, "Birke")

    hold(desk, may(5), ("BIR1", CALL, 0, 0), ("HOUSE", CALL, 0, 217))
    approval.cancel(desk.operator, advised, "Withdrawn by the issuer.")
    assert prepared() == ["Alder cancellation", "Birke cancellation"]
    assert "Keine Ihrer Positionen ist betroffen." in text_of(latest("Birke"))
    assert "has been cancelled" in text_of(latest("Alder"))
    released(desk)
    assert (prepared(), waiting()) == ([], [])


def test_a_document_that_is_out_of_date_is_replaced_at_its_release_and_holds_up_no_other(desk, advised):
    seen = waiting()
    save(desk, Client.objects.get(name="Alder Fund"), emails="someone@elsewhere.example")
    result = release(desk.approver, seen)
    assert result.refusals == [f"{seen[0]} to Alder Fund is out of date, so it was not released."]
    assert result.documents == seen[1:]
    assert [each.recipients for each in waiting()] == [["someone@elsewhere.example"]]

    withheld = withhold(desk.approver, latest("Alder"), "The address is in doubt.")
    assert prepared() == []
    retry(desk.operator, withheld)
    assert released(desk) == [withheld]


def test_only_a_second_person_releases(with_clients):
    both = with_clients.person("both", "operator", "approver")
    with_clients.approved(by=both)
    prepared()
    assert "another person must approve it" in release(both, waiting()).refusals[0]
    with refused("operator has no role that may release client documents"):
        release(with_clients.operator, waiting())
    assert len(waiting()) == 3


def test_a_takeover_is_told_with_its_cash_and_its_reversal_with_the_offsets(with_clients):
    desk = with_clients
    action = desk.submitted(ActionDetails("cash_takeover", {"offer_price": "70.00"}, EX, ["HOT", "HOTF"]))
    desk.figures(action, "fair_value", {CALL: "6.25", FLEX: "7.1234", JUNE: "70.00"})
    desk.approve_submitted(action, acknowledged=True)
    prepared()
    # 217 × 6.25 × 100, and 319 × (70 - 66.3125) × 100
    assert table_of(latest("Alder"), "account", "cash", record="cash") == [("ALD1", "135625.00"), ("ALD2", "117631.25")]
    assert table_of(latest("Birke"), *TERMS) == [("BIR1", CALL, "", "0", "0", "")]

    last_cum_day(desk)
    desk.end_of_day(CUM)
    prepared()
    paid = ("BIR1", "-269375.00", "close_out", "2015-05-08")
    assert table_of(latest("Birke"), *CASH, record="cash") == [paid]
    assert "Summe EUR -269.375,00" in text_of(latest("Birke"))
    assert "Total EUR 242,631.25" in text_of(latest("Alder"))
    released(desk)

    desk.reversed(action)
    prepared()
    assert table_of(latest("Birke"), *CASH, record="cash") == [paid, ("BIR1", "269375.00", *paid[2:])]
    assert table_of(latest("Birke"), *TERMS) == [("BIR1", "", CALL, "0", "431", "100.0000")]
    assert "Summe EUR 0,00" in text_of(latest("Birke"))


@pytest.mark.parametrize(
    ("kind", "terms"),
    [
        ("identifier_change", {"new_product_codes": {"HOTF": "TIFF"}}),
        ("split", {"old_shares": "1", "new_shares": "2", "new_product_codes": {"HOT": "HOX"}}),
        ("spin_off", {"method": "basket", "components": {EVN_ISIN: "0.5"}}),
    ],
)
def test_an_advice_at_the_close_shows_the_lines_that_the_run_then_gives(with_clients, kind, terms):
    desk = with_clients
    desk.add_products(EVN_ISIN, "EVN AG", EVN="option")
    last_cum_day(desk)
    desk.approved(ActionDetails(kind, terms, EX, ["HOT", "HOTF"]), acknowledged=True)
    advices = prepared()
    expected = table_of(latest("Alder"), *TERMS)
    desk.end_of_day(CUM)
    assert [each.replace("confirmation", "advice") for each in prepared()] == advices
    assert table_of(latest("Alder"), *TERMS) == expected != []


def test_a_tracking_future_is_told_its_dividend_and_then_its_termination(with_clients):
    desk, tracking = with_clients, "HOTP 2015-06-19"
    desk.add_products(HOT_ISIN, "Hochtief AG", HOTP="tracking_future")
    desk.list_series(tracking)
    hold(desk, CUM, *AT_THE_CLOSE, ("DUN1", tracking, 10, 0), ("HOUSE", tracking, 0, 10))
    desk.settle(CUM, {JUNE: "66.3125", tracking: "68.00"})
    desk.close_at(CUM, "68.00")
    desk.approved(ActionDetails("regular_dividend", {"regular_dividend": "1.70"}, EX, ["HOTP"]), acknowledged=True)
    assert prepared() == ["Dune advice"]
    assert table_of(latest("Dune"), "cash", record="cash") == [("1700.00",)]  # 10 × 100 × 1.70
    desk.end_of_day(CUM)
    assert prepared() == ["Dune confirmation"]
    assert table_of(latest("Dune"), *CASH, record="cash") == [("DUN1", "1700.00", "dividend_payment", "2015-05-08")]

    products = ["HOT", "HOTF", "HOTP"]
    desk.approved(ActionDetails("termination", {"settlement_value": "0"}, may(8), products), acknowledged=True)
    assert prepared() == [f"{name} advice" for name in ("Alder", "Birke", "Cedar", "Dune")]
    assert table_of(latest("Dune"), "contract_before", "contract_after") == [(CALL, ""), (tracking, "")]


def test_without_any_price_the_advice_gives_no_new_terms(desk):
    desk.add_products(EVN_ISIN, "EVN AG", EVN="option")
    desk.list_series(key := "EVN 2015-06-19 C 10.00 v0")
    desk.hold(may(5), {key: 3})
    add_client(desk, "Alder Fund", "A")
    terms = {"regular_dividend": "0", "special_dividend": "0.50"}
    desk.approved(ActionDetails("special_dividend", terms, EX, ["EVN"]), EVN_ISIN, acknowledged=True)
    assert prepared() == ["Alder advice"]
    assert table_of(latest("Alder"), *TERMS) == [("A", key, "", "3", "0", "")]
    assert "we cannot give them yet" in text_of(latest("Alder"))


def test_a_new_client_gets_no_confirmations_of_old_actions_unless_they_are_asked_for(desk, rtl_dividend, monkeypatch):
    monkeypatch.setattr(preparing, "STILL_NEWS", timedelta(0))
    add_client(desk, "Alder Fund", "A")
    assert prepared() == []
    assert command("tell_clients", rtl_dividend)[0].startswith("Prepared: 1. Superseded: 0. Waiting for release: 1.")
    assert table_of(latest("Alder"), *CASH, record="cash")[0] == ("A", "-200000.14", "equalisation", "2026-05-04")


@pytest.mark.logs_an_error
def test_a_crash_while_preparing_loses_nothing_and_is_shown(with_clients, monkeypatch):
    action, pdfs = with_clients.approved(), iter([b"the first", None])
    with monkeypatch.context() as patch:
        patch.setattr(preparing, "format_pdf", lambda letter: next(pdfs) or 1 / 0)
        assert "could not be prepared" in preparing.prepare_all().problems[0]
    assert (ClientDocument.objects.count(), list(preparing.unprepared_actions())) == (1, [action])
    assert prepared() == ["Birke advice", "Cedar advice"]
    assert not preparing.unprepared_actions()
