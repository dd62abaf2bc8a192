"""From a strike to why. The unrounded figures were worked out apart from the code."""

from datetime import date

from django.core.files.uploadedfile import SimpleUploadedFile

from corpactions.inbox.notices import draft_from_notice
from corpactions.models import Upload
from corpactions.workflow import approval
from corpactions.workflow.drafting import ActionDetails
from series.models import SeriesVersion
from tests.corpactions.admin.test_screens import MARKUP, post, signed_in, url
from tests.corpactions.notices.samples import CIRCULAR
from tests.corpactions.outputs.reading import get, page_text
from tests.desk import ADJUSTED_CALL, CALL, CUM, EVN_ISIN, EX, HOT_ISIN, JUNE, KEY_HEADER, key_cells, may
from tests.support import behind_the_triggers


def why(desk, key, day=EX):
    return get(desk.operator.user, "series_seriesversion_why", desk.series(day)[key].pk)


def assert_says(response, *phrases):
    text = page_text(response)
    assert [phrase for phrase in phrases if phrase not in text] == [], text


def test_each_sort_of_series_shows_its_own_arithmetic(hochtief, applied):
    size = "100.0000 ÷ 0.99698341 = 100.302571734869… → 100.3026"
    call = why(hochtief, ADJUSTED_CALL)
    assert_says(
        call,
        "64.00 × 0.99698341 = 63.80693824 → 63.81",
        size,
        "Special dividend 0.20",
        "Closing price of 2015-05-06 68.00",
        "Prepared by operator Approved by approver",
    )
    assert f'href="{applied.get_absolute_url()}"' in call.text
    assert f'href="{url("corpactions_evidence", applied.pk)}"' in call.text
    assert "not what the rules give" not in call.text
    assert_says(why(hochtief, "HOT 2015-06-19 C 62.9371 v1 flex"), "63.1275 × 0.99698341 = 62.937070214775 → 62.9371")
    assert_says(why(hochtief, JUNE), size, "66.3125 × 0.99698341 = 66.112462375625 → 66.1125")
    assert_says(
        why(hochtief, "HOT 2015-06-19 C 0.01 v1 LEPO"),
        "a LEPO keeps its strike 0.01",
        "66.30 × 0.99698341 = 66.100000083 → 66.10000008",
        "100.0000 ÷ ((66.10000008 − 0.01) ÷ (66.30 − 0.01)) = 100.302617521195… → 100.3026",
    )
    assert_says(why(hochtief, "HOT 2015-06-19 C 66.00 v0"), f"because of {applied}", "new strikes lie 66.10000008")

    with behind_the_triggers():
        SeriesVersion.objects.filter(pk=hochtief.series(EX)[ADJUSTED_CALL].pk).update(contract_size="100.3027")
    assert_says(why(hochtief, ADJUSTED_CALL), "The stored terms are not what the rules give", size)


def test_whole_shares_and_the_payment_for_them(desk, rtl_dividend):
    assert_says(
        why(desk, "RGS 2026-06-19 C 27.92 v1", date(2026, 4, 30)),
        "100.0000 ÷ 0.87237480 = 114.629629374897… → 115 ",
        "6.19 × (115 × 0.87237480 − 100) = 2.00000138 → 2.00",
    )


def test_a_conversion_rounds_the_size_alone(desk):
    key, cum, ex = "HOT 2026-06-19 C 30.12 v1", date(2026, 4, 29), date(2026, 4, 30)
    desk.add_products(HOT_ISIN, "Hochtief AG", HOT="option")
    desk.load("series", f"{KEY_HEADER},contract_size\n{key_cells(key)},100.5371")
    desk.hold(cum, {key: 10})
    desk.settle(cum, {key: "8.00"})
    desk.applied(ActionDetails("whole_share_conversion", {}, ex, ["HOT"]))
    assert_says(why(desk, key, ex), "= 100.5371 → 101 ", "8.00 × (101 × 1 − 100.5371) = 3.7032 → 3.70")


def test_a_close_out_shows_the_cash(hochtief, taken_over):
    assert_says(why(hochtief, CALL), "as the exchange published it 6.2500", "6.2500 × 100.0000 = 625.00 → 625.00")
    assert_says(why(hochtief, JUNE), "(70.0000 − 66.3125) × 100.0000 = 368.75 → 368.75")


def test_a_basket_keeps_strike_and_size_and_names_stay_text(hochtief):
    hochtief.add_products(EVN_ISIN, MARKUP, EVN="option")
    hochtief.applied(
        ActionDetails("spin_off", {"method": "basket", "components": {EVN_ISIN: "0.5"}}, EX, ["HOT", "HOTF"])
    )
    page = why(hochtief, CALL)
    assert_says(page, "1 × Hochtief AG", f"0.5 × {MARKUP}", "Strike and size stay")
    assert MARKUP not in page.text


def test_a_second_adjustment_starts_from_the_rounded_figures(hochtief, applied):
    hochtief.hold(EX, {ADJUSTED_CALL: 20, JUNE: 10})
    hochtief.settle(EX, {JUNE: "66"})
    hochtief.close_at(EX, "66.00")
    second = hochtief.applied(ActionDetails("split", {"old_shares": "1", "new_shares": "2"}, may(8), ["HOT", "HOTF"]))
    assert_says(
        why(hochtief, "HOT 2015-06-19 C 31.91 v2", may(8)),
        "63.81 × 0.50000000 = 31.905 → 31.91",
        f"{CALL} Listing 100.0000 2015-05-07 {ADJUSTED_CALL} {applied} 0.99698341 100.3026",
        f"{second} 0.50000000 200.6052",
    )


def test_the_notice_is_named(hochtief):
    action = draft_from_notice(hochtief.operator, CIRCULAR.encode(), MARKUP)
    action = approval.submit(hochtief.operator, action, action.revision)
    approval.approve(hochtief.approver, action, action.revision, acknowledged=approval.review(action))
    hochtief.end_of_day(CUM)
    page = why(hochtief, ADJUSTED_CALL)
    assert_says(page, f"Notice {MARKUP}")
    assert url("corpactions_notice_change", action.notice_id) in page.text
    assert MARKUP not in page.text


def test_terms_that_were_not_calculated_name_their_source(hochtief):
    client, typed, sent = signed_in(hochtief.operator.user), "HOT 2015-06-19 C 70.00 v0", "HOT 2015-06-19 C 72.00 v0"
    assert_says(why(hochtief, CALL, CUM), "File series.csv Entered by operator", "operator listed series of HOT")

    product = hochtief.contract(CALL, CUM).product_id
    post(
        client, "series_contract_add", product=product, expiry="2015-06-19", call_put="C", strike=70, version=0, day=CUM
    )
    assert_says(why(hochtief, typed, CUM), "None: the terms were typed. Entered by operator")
    post(
        client,
        "series_contract_correct",
        hochtief.contract(typed, CUM).pk,
        contract_size="101",
        day=CUM,
        reason="A slip.",
    )
    assert_says(why(hochtief, typed, CUM), "They correct the listing", "File or reason A slip.")

    file = SimpleUploadedFile("june.csv", f"{KEY_HEADER}\n{key_cells(sent)}\n".encode())
    post(client, "corpactions_upload_add", kind="series", file=file, day=CUM)
    upload = Upload.objects.get()
    post(client, "corpactions_upload_load", upload.pk)
    assert_says(why(hochtief, sent, CUM), f"File june.csv SHA-256 {upload.sha256} Entered by operator")


def test_a_successors_month_names_who_listed_it(hochtief, applied):
    hochtief.list_successor(may(8))
    hochtief.hold(EX, {JUNE: 10})
    hochtief.settle(EX, {JUNE: "66"})
    hochtief.end_of_day(EX)
    assert_says(why(hochtief, "HOTG 2015-06-19", may(8)), "successor of HOTF", "by operator Approved by approver")


def test_a_corrected_strike_shows_the_correction_and_the_old_one_leads_to_it(hochtief, applied):
    wrong, right = hochtief.series(EX)[ADJUSTED_CALL], "HOT 2015-06-19 C 63.77 v1"
    correction = hochtief.corrected(applied, "58.00")
    assert_says(
        why(hochtief, right),
        f"This corrects {applied}",
        "Reason: Corrected by the exchange.",
        "Closing price 68.00 58.00",
        "R 0.99698341 0.99644760",  # 56.10 / 56.30
        f"Series {ADJUSTED_CALL} {right} Size 100.3026 100.3565",
    )
    old = get(hochtief.operator.user, "series_seriesversion_why", wrong.pk)
    assert_says(old, f"The correction {correction} made it {right}", "with the size 100.3565.")
    assert "This corrects" not in old.text
