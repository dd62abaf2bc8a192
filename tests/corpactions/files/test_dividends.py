"""A season's regular dividends, from the table to the payment. All amounts and prices are made up."""

from dataclasses import replace
from datetime import date

import pytest

from backoffice.actors import SYSTEM
from backoffice.message import warning_key
from backoffice.tables import parse_table
from corpactions.files.kinds import FILE_KINDS
from corpactions.models import CorporateAction
from corpactions.workflow import approval, corrections
from series.files.kind import Load
from tests.corpactions.dividends import (
    BP_ISIN,
    REGULAR,
    SPECIAL,
    TRACKING,
    book_of_dividends,
    load,
)
from tests.corpactions.files.arriving import arrive
from tests.desk import CUM, EVN_ISIN, EX, HOT_ISIN, JUNE, everything, may
from tests.support import command, refused

pytestmark = pytest.mark.side_path


def warnings_of(action):
    return [warning_key(each).partition("(")[0] for each in approval.review(action)]


def last():
    return CorporateAction.objects.latest("pk")


def test_a_season_is_submitted_once_and_is_paid_on_its_days(tracked):
    monthly = [f"{BP_ISIN},2015-{month:02}-11,2.5,GBX" for month in (6, 8, 9)] + [f"{BP_ISIN},2015-07-09,2.5,GBX"]
    quarterly = [f"{HOT_ISIN},{day},1.70," for day in (EX, "2015-08-06", "2015-11-05", "2016-02-04")]
    rows = *monthly, *quarterly, f"{EVN_ISIN},{EX},0.42,", f"DE0007236101,{EX},3.30,", f"{HOT_ISIN},,,"
    summary = load(tracked, *rows)
    assert (summary.added, summary.warnings) == (
        8,
        [
            "Rows left out, since the share has no tracking futures: 1 (EVN AG).",
            "Rows left out, since the book has no such share: 1 (DE0007236101).",
            "Rows left out, since they have no amount or no ex-date: 1 (Hochtief AG).",
        ],
    )
    actions = list(CorporateAction.objects.all())
    assert {(each.status, each.prepared_by, *warnings_of(each)) for each in actions} == {
        ("submitted", tracked.operator.user)
    }
    for action in actions:
        tracked.approve_submitted(action)
    before = everything()
    assert (load(tracked, *rows).unchanged, everything()) == (8, before)
    tracked.end_of_day(CUM)
    assert tracked.cash(EX) == [("dividend_payment", "1700.00")]
    assert tracked.hold(EX, {TRACKING: 12}).changed == 2  # the later dividends block nothing
    assert load(tracked, *rows).unchanged == 8
    [warning] = load(tracked, f"{HOT_ISIN},{EX},1.75,").warnings
    assert "says otherwise: A regular dividend of EUR 1.70" in warning
    assert warning.endswith("correct that action.")
    assert load(tracked, f"{HOT_ISIN},2015-05-12,1.70,").warnings[0].endswith("load the table again.")
    assert CorporateAction.objects.count() == 8
    assert command("verify_audit")[0].startswith("Verified.")


@pytest.mark.parametrize(
    ("before", "then", "after"),
    [
        (["06-04"], ["06-11"], ["06-11"]),
        (["06-04"], ["07-16"], ["07-16"]),  # a general meeting that is put off
        (["06-04"], ["09-03"], ["06-04", "09-03"]),
        (["06-04", "09-03"], ["09-10"], ["06-04", "09-10"]),
        (["06-04"], ["06-04", "07-02"], ["06-04", "07-02"]),
        (["06-04", "07-02"], ["08-06"], ["06-04", "07-02", "08-06"]),
        (["06-04", "07-02"], ["06-18", "07-09"], ["06-18", "07-09"]),
    ],
)
def test_a_moved_ex_date_updates_its_action_and_a_further_one_adds_another(tracked, before, then, after):
    for days in (before, then):
        load(tracked, *(f"{HOT_ISIN},2015-{day},1.70," for day in days))
    assert book_of_dividends() == [("submitted", f"2015-{day}", "1.70") for day in after]


def test_a_new_amount_voids_the_approval_and_a_persons_decision_stands(tracked):
    action = tracked.approved(REGULAR)
    summary = load(tracked, f"{HOT_ISIN},{EX},1.75,")
    assert (summary.changed, book_of_dividends()) == (1, [("submitted", str(EX), "1.75")])
    assert "needs a new approval" in summary.warnings[0]
    approval.reject(tracked.approver, action, "It is the net amount.")
    assert "stays rejected" in load(tracked, f"{HOT_ISIN},{EX},1.75,").warnings[0]
    approval.cancel(tracked.operator, action, "Called off.")
    assert "is cancelled. If it is due after all" in load(tracked, f"{HOT_ISIN},{EX},1.750,").warnings[0]
    assert CorporateAction.objects.count() == 1


def test_a_special_dividend_covers_or_contradicts_a_row(tracked):
    load(tracked, f"{HOT_ISIN},2015-05-12,1.70,")
    special = tracked.submitted(SPECIAL)
    assert "nearby_dividend" in warnings_of(special)
    covered, moved = load(tracked, f"{HOT_ISIN},{EX},1.7,").warnings
    assert covered.endswith(f"was left out, since {special} pays it.")
    assert moved.endswith("If that dividend has moved to 2015-05-07, cancel the action.")
    assert load(tracked, f"{HOT_ISIN},{EX},1.75,").warnings[0].endswith("edit that action.")
    tracked.edit(special, products=["HOT", "HOTF"])
    assert "but leaves out HOTP" in load(tracked, f"{HOT_ISIN},{EX},1.70,").warnings[0]
    assert CorporateAction.objects.count() == 2


def test_closed_days_and_the_past_are_no_dead_end(tracked):
    tracked.end_of_day(CUM)
    tracked.settle(EX, {JUNE: "66.3125", TRACKING: "66.3000"})
    tracked.end_of_day(EX)
    rows = [f"{HOT_ISIN},{day},1.70," for day in ("2015-02-05", EX, "2015-12-24")]
    closed, late, early = load(tracked, *rows).warnings
    assert closed.endswith("so the contracts on Hochtief AG go ex on 2015-12-28.")
    assert "Apply it late" in late
    assert "before the book began: 1" in early
    assert book_of_dividends() == [("draft", str(EX), "1.70"), ("submitted", "2015-12-28", "1.70")]
    assert load(tracked, *rows).unchanged == 2
    tracked.hold(may(8), {TRACKING: 3})  # the draft blocks nothing
    action = corrections.apply_late(tracked.operator, CorporateAction.objects.get(ex_date=EX), "It was missed.")
    tracked.approve_submitted(approval.submit(tracked.operator, action, action.revision), acknowledged=True)
    assert tracked.total_cash() == 0  # 1,700.00 makes up for the margin


@pytest.mark.parametrize(
    ("text", "dividend", "warnings"),
    [
        (f"ISIN;Ex-Tag;Bruttodividende;Währung\n{BP_ISIN};11.06.2015;0,065;GBP", "GBP 0.065", []),
        (f"ISIN,Ex-dividend date,Net dividend,Dividend (pence)\n{BP_ISIN},2015-06-11,5.2,6.5", "GBX 6.50", []),
        (f"ISIN,Ex date,Dividend per share\n{BP_ISIN},2015-06-11,6.5p", "GBX 6.50", []),
        (f"ISIN,Ex date,Dividend per share\n{BP_ISIN},2015-06-11,£0.065", "GBP 0.065", []),
        (f"isin,ex_date,gross_dividend\n{BP_ISIN},2015-06-11,0.065", "GBX 0.065", ["implausible_dividend"]),
        (f"isin,ex_date,gross_dividend\n{HOT_ISIN},2015-06-11,170", "EUR 170.00", ["implausible_dividend"]),
        (f"ISIN,Ex date,Dividend in cents\n{HOT_ISIN},2015-06-11,170", "EUR 1.70", []),
        (f"ISIN,Ex date,Amount,Currency,FX rate\n{HOT_ISIN},2015-06-11,1.87,USD,1.1", "USD 1.87", []),
        (
            f"ISIN,Ex date,Gross,Type\n{HOT_ISIN},2015-06-11,0.2,Special\n{HOT_ISIN},2015-06-11,1.7,Final",
            "EUR 1.70",
            [],
        ),
    ],
)
def test_headings_and_units(tracked, text, dividend, warnings):
    tracked.load("dividends", text)
    action = CorporateAction.objects.get()
    assert (action.ex_date, action.parsed_terms().money("regular_dividend")) == (date(2015, 6, 11), dividend)
    assert warnings_of(action) == warnings


def test_bad_rows_load_nothing(tracked):
    before = everything()
    with refused("row 3: An earlier row has EUR 1.70"):
        load(tracked, f"{HOT_ISIN},{EX},1.70,", f"{HOT_ISIN},{EX},0.20,")
    with refused("row 3: The regular dividend cannot be negative"):
        load(tracked, f"{BP_ISIN},{EX},6.5,", f"{HOT_ISIN},{EX},-1.70,")
    with refused("two currencies: GBP, GBX"):
        load(tracked, f"{BP_ISIN},{EX},6.5p,GBP")
    with refused("gross_dividend"):
        tracked.load("dividends", f"ISIN,Ex date,Net dividend\n{HOT_ISIN},{EX},1.25")
    with refused("no role that may prepare actions"):
        FILE_KINDS["dividends"].load(
            tracked.approver, parse_table(f"isin,ex_date,dividend\n{HOT_ISIN},{EX},1", "a"), Load()
        )
    assert everything() == before


def test_a_missing_rate_leaves_a_draft_and_a_typed_rate_stays(tracked):
    assert "Give the exchange rate" in load(tracked, f"{HOT_ISIN},{EX},1.87,USD").warnings[0]
    tracked.edit(last(), terms={**last().terms, "fx_rate": "1.1"})
    load(tracked, f"{HOT_ISIN},{EX},1.98,USD")
    tracked.approve_submitted(last())
    tracked.end_of_day(CUM)
    assert tracked.total_cash() == 1800


def test_without_a_person_it_makes_drafts_which_a_persons_load_submits(tracked):
    text = f"isin,ex_date,gross_dividend,currency,fx_rate\n{HOT_ISIN},{EX},1.70,,\n{EVN_ISIN},{EX},0.42,,\n"
    assert (arrive(text).status, book_of_dividends()) == ("loaded", [("draft", str(EX), "1.70")])
    assert FILE_KINDS["dividends"].load(SYSTEM, parse_table(text, "again.csv"), Load()).unchanged == 1
    assert tracked.load("dividends", text).changed == 1
    assert last().is_maker(tracked.operator.user)
    tracked.approve_submitted(last())
    assert (arrive(text.replace("1.70", "1.75")).status, last().status) == ("ready", "approved")


def test_a_tracking_future_that_is_listed_after_the_approval_is_told_of_and_paid(tracked, client):
    action = tracked.approved(REGULAR)
    new = tracked.load("products", f"product,type,underlying_isin\nHOTQ,tracking_future,{HOT_ISIN}")
    assert new.warnings == [
        "These tracking futures are new: HOTQ. Load the table of dividends again, so that they are paid."
    ]
    client.force_login(tracked.operator.user)
    assert "Its tracking futures have changed since the approval" in client.get("/admin/").text
    tracked.list_series("HOTQ 2015-06-19")
    tracked.hold(CUM, {TRACKING: 10, "HOTQ 2015-06-19": 5})
    assert load(tracked, f"{HOT_ISIN},{EX},1.70,").changed == 1
    tracked.approve_submitted(action)
    assert "Its tracking futures have changed" not in client.get("/admin/").text
    tracked.end_of_day(CUM)
    assert tracked.total_cash() == 2550


def test_correcting_a_spin_off_pays_a_later_dividend_on_its_basket_again(tracked):
    desk, terms = tracked, {"method": "basket", "components": {EVN_ISIN: "0.5"}}
    spin_off = desk.applied(replace(SPECIAL, kind="spin_off", terms=terms), acknowledged=True)
    load(desk, f"{EVN_ISIN},{may(8)},0.42,")
    desk.approve_submitted(last())
    desk.hold(EX, {JUNE: 10, TRACKING: 10})
    desk.settle(EX, {JUNE: "66.3125", TRACKING: "68.0000"})
    desk.end_of_day(EX)
    assert desk.total_cash() == 210  # 0.42 × 0.5 × 100 × 10
    desk.corrected(spin_off, terms={**terms, "components": {EVN_ISIN: "0.6"}})
    assert desk.total_cash() == 252
    assert command("verify_audit")[0].startswith("Verified.")


def test_a_basket_on_another_share_is_paid_on_its_confirmed_positions_which_are_then_final(tracked):
    desk, basket = tracked, "HOTB 2015-06-19"
    desk.load("products", f"product,type,underlying_isin,basket\nHOTB,tracking_future,{HOT_ISIN},{EVN_ISIN}=0.5")
    desk.list_series(basket)
    desk.hold(CUM, {basket: 4})
    desk.settle(CUM, {basket: "5.0000"})
    desk.end_of_day(CUM)
    load(desk, f"{EVN_ISIN},{may(8)},0.42,")
    action = desk.approve_submitted(last())
    desk.settle(EX, {basket: "5.0000"})
    desk.end_of_day(EX)
    assert "the positions in Hochtief AG for 2015-05-07" in desk.run(action).message
    desk.hold(EX, {basket: 6})
    assert desk.cash(may(8)) == [("dividend_payment", "126.00")]  # 0.42 × 0.5 × 100 × 6
    with refused("final"):
        desk.hold(EX, {basket: 7})
    desk.reversed(action)
    assert desk.hold(EX, {basket: 7}).changed == 2
