"""The book's screens after a reversal, a correction and a reinstatement."""

from datetime import date

from corpactions.workflow.drafting import ActionDetails
from positions.models import CashEntry
from series.models import Product
from tests.corpactions.admin.explain.test_page import assert_says, why
from tests.corpactions.admin.test_screens import url
from tests.corpactions.outputs.reading import get, page_text
from tests.corpactions.workflow.test_corrections import CORRECTED_CALL, TWO_EUROS
from tests.desk import ADJUSTED_CALL, CALL, CUM, EVN_ISIN, EX, JUNE, SEPTEMBER, may
from tests.series.admin.test_lists import exported
from tests.series.admin.test_pictures import contract_page, product_page, stops

REPLACED = "Replaced by a later entry"


def close_the_ex_date(desk):
    desk.hold(EX, {ADJUSTED_CALL: 20, JUNE: 10})
    desk.settle(EX, {JUNE: "66.5"})
    desk.end_of_day(EX)


def test_a_day_reads_as_known_then_and_as_corrected_since(hochtief, applied):
    action, user = applied, hochtief.operator.user
    close_the_ex_date(hochtief)
    hochtief.reversed(action)
    hochtief.hold(EX, {CALL: 21, JUNE: 10})

    def both(name, *columns, **query):
        return [exported(hochtief, name, *columns, as_of=EX, known=known, **query) for known in ("then", "")]

    assert both("series_contract", "Series", "Size", q="HOT C 64") == [
        [f"{ADJUSTED_CALL} 100.3026", f"{CALL} 100.0000"],  # the second is the new series
        [f"{CALL} 100.0000"],
    ]
    assert both("series_contract", "State", q=SEPTEMBER) == [["Suspended"], ["Restored"]]
    assert both("series_product", "Status", q="HOTF") == [["Run-off"], ["Active"]]
    assert both("series_product", "Code", status="run_off") == [["HOTF"], []]
    assert both("positions_position", "Series", "Long", q="A HOT") == [[f"{ADJUSTED_CALL} 20"], [f"{CALL} 21"]]
    for view in ("series_contract_changelist", "positions_position_changelist", "series_contract_report"):
        then, since = (page_text(get(user, view, as_of=EX, known=known)) for known in ("then", ""))
        assert (ADJUSTED_CALL in then, ADJUSTED_CALL in since) == (True, False), view
        assert "This is 2015-05-07 as it was known at" in then
    assert b",63.81,1," in get(user, "series_contract_report_csv", as_of=EX, known="then").content
    assert_says(get(user, "series_product_changelist", known="then"), "Choose a day that has been closed")
    assert get(user, "series_product_changelist", known="never").status_code == 302


def test_products_go_by_the_names_of_the_day(hochtief, renamed):
    before, after = (exported(hochtief, "series_product", "Code", "Share", as_of=day) for day in (CUM, EX))
    assert sorted(before) == ["HOT Hochtief AG", "HOTF Hochtief AG"]
    assert after == ["TIF Tiefbau SE", "TIFF Tiefbau SE"]


def test_a_reversal_shows_in_pictures_and_reasons(hochtief, applied):
    action, user = applied, hochtief.operator.user
    adjusted, new = (hochtief.series(EX)[key] for key in (ADJUSTED_CALL, CALL))
    hochtief.reversed(action)
    assert stops(contract_page(hochtief, SEPTEMBER)) == [
        "past: From the start Size 100.0000 Listing",
        f"undone: 2015-05-07 Size 100.3026 {action} {REPLACED}",
        f"current: 2015-05-07 Size 100.0000 Restored, as {action} was undone",
        f"undone: 2015-05-07 Suspended {REPLACED}",
        "ahead: 2015-09-18 Expiry",
    ]
    assert stops(get(user, "series_contract_change", new.contract_id))[1:] == [
        f"current: 2015-05-07 No longer listed Withdrawn, as {action} was undone"
    ]
    product = product_page(hochtief, "HOTF")
    assert stops(product) == ["current: From the start Active", f"undone: 2015-05-07 Run-off {action} {REPLACED}"]
    assert [text for text in ("Open interest in run-off", "Reinstate it") if text in product.text] == []
    assert exported(hochtief, "series_contract", "State", as_of="all", q="HOT C 64") == ["Restored", "Withdrawn"]

    people = "Prepared by operator Approved by approver", "Reason Revoked by the exchange.", "Open the reversal"
    restored = why(hochtief, CALL)
    assert_says(restored, "the earlier terms hold again from 2015-05-07", *people)
    assert url("series_seriesversion_why", adjusted.previous_id) in restored.text
    assert_says(get(user, "series_seriesversion_why", new.next.pk), "It is withdrawn from 2015-05-07", *people)
    assert_says(
        get(user, "series_seriesversion_why", adjusted.pk), "has been undone since", "hold on no day", "→ 63.81"
    )


def test_a_correction_starts_from_the_terms_before_the_action(hochtief, applied):
    correction = hochtief.corrected(applied, terms=TWO_EUROS)
    assert stops(contract_page(hochtief, CALL))[1:3] == [
        f"undone: 2015-05-07 C 63.81 v1 Size 100.3026 {applied} {REPLACED}",
        f"current: 2015-05-07 C 62.07 v1 Size 103.1104 {correction}",
    ]
    page = why(hochtief, CORRECTED_CALL)
    assert_says(
        page,
        "64.00 × 0.96983409 = 62.06938176 → 62.07",
        f"{CALL} Listing 100.0000 2015-05-07 {CORRECTED_CALL} {correction} 0.96983409 103.1104",
    )
    assert "undone since" not in page.text
    restoring = hochtief.series(EX)[CORRECTED_CALL].previous_id
    assert_says(get(hochtief.operator.user, "series_seriesversion_why", restoring), "Open the correction")


def test_an_offset_leads_to_its_payment(desk, rtl_dividend):
    action = desk.reversed(rtl_dividend)
    assert exported(desk, "positions_cashentry", "Amount", "Kind", "Cause", q=f"A {action}") == [
        f"200000.14 Equalisation payment (offset) {action}",
        f"-200000.14 Equalisation payment {action}",
    ]
    page = get(desk.operator.user, "positions_cashentry_changelist", business_date__gte=date(2026, 4, 30)).text
    assert f'href="{url("positions_cashentry_change", CashEntry.objects.earliest("pk").pk)}">offset<' in page


def test_an_undone_basket_gives_way_to_the_share(hochtief):
    hochtief.add_products(EVN_ISIN, "EVN AG", EVN="option")
    terms = {"method": "basket", "components": {EVN_ISIN: "0.5"}}
    action = hochtief.reversed(hochtief.applied(ActionDetails("spin_off", terms, EX, ["HOT", "HOTF"])))
    assert_says(product_page(hochtief, "HOT"), f"0.5 × EVN AG {action} {REPLACED} 2015-05-07 its own share again")


def test_a_retired_product_leads_to_its_reinstatement(hochtief, applied_alone):
    hochtief.hold(EX, {ADJUSTED_CALL: 20, JUNE: 0})
    hochtief.settle(EX, {JUNE: "66.5"})
    hochtief.end_of_day(EX)
    product = Product.objects.get(code="HOTF")
    form = f"{url('corpactions_reinstatement_add')}?product={product.pk}"
    assert form in product_page(hochtief, "HOTF").text
    assert form not in get(hochtief.approver.user, "series_product_change", product.pk).text
    hochtief.reinstated("HOTF", EX)
    assert stops(product_page(hochtief, "HOTF"))[1:] == [
        f"current: 2015-05-07 Run-off {applied_alone} Reinstated on {may(8)}",
        f"undone: 2015-05-08 Retired {applied_alone} {REPLACED}",
    ]
