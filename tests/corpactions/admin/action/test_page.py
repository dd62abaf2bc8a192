import re
from decimal import Decimal

from corpactions.actions.scope import Scope
from corpactions.adjustment import report
from corpactions.adjustment.inputs import missing_in_plan
from corpactions.adjustment.plan import plan_adjustment
from corpactions.workflow import approval, reversals
from corpactions.workflow.drafting import ActionDetails
from series.days import close_days
from tests.corpactions.adjustment import test_takeover as takeover, test_whole_shares as whole
from tests.corpactions.adjustment.test_whole_shares import rtl  # noqa: F401  (a fixture)
from tests.corpactions.admin.reading import links, person_with, read, section, words
from tests.corpactions.admin.test_screens import signed_in, url
from tests.desk import ADJUSTED_CALL, CALL, CUM, DIVIDENDS, EX, FLEX, HOT_ISIN, JUNE, everything, may
from tests.support import refused

LEPO = "HOT 2015-06-19 C 0.01 v0 LEPO"


def accounts(desk, action, **query):
    return words(section(read(desk.operator, action.get_absolute_url(), **query), "accounts"))


def test_each_accounts_value_and_residue_before_and_after_the_run(hochtief):
    # Before: 20 × 64 × 100 + 4 × 63.1275 × 100 + 10 × 66.3125 × 100.
    # After: (20 × 63.81 + 4 × 62.9371 + 10 × 66.1125) × 100.3026 = 219,569.7536.
    rows = "A 34 0 EUR 219563.50 219569.75 6.25 0.00 B 0 34 EUR -219563.50 -219569.75 -6.25 0.00"
    action = hochtief.approved()
    assert rows in accounts(hochtief, action)
    hochtief.end_of_day(CUM)
    hochtief.hold(EX, {JUNE: 3, "HOT 2015-06-19 C 63.81 v1": 1})
    assert rows in accounts(hochtief, action)
    assert "219563,50 219569,75 6,25" in accounts(hochtief, action, language="de")

    outsider = person_with(hochtief, "view_corporateaction")
    assert section(read(outsider, action.get_absolute_url()), "accounts") == ""


def test_a_lepo_is_valued_by_the_share_and_a_future_not_without_its_price(listed):
    listed.close_at(CUM, "68.00")
    listed.hold(CUM, {LEPO: 1000})
    action = listed.draft()
    # 1,000 × (66.30 − 0.01) × 100, and 1,000 × (66.10000008 − 0.01) × 100.3026
    assert "A 1000 0 EUR 6629000.00 6628998.84 -1.16 0.00" in accounts(listed, action)
    listed.hold(CUM, {LEPO: 1000, JUNE: 1})
    assert "A 1001 0 EUR – – – 0.00" in accounts(listed, action)


def test_whole_shares_leave_a_larger_residue_and_a_payment(rtl):  # noqa: F811
    rtl.hold(whole.CUM, {whole.CALL: 10, whole.FUTURE: 1})
    rtl.settle(whole.CUM, {whole.FUTURE: "37.2"})
    action = rtl.draft(whole.RTL, whole.ISIN)
    # 10 × 27.92 × 115 + 32.4523 × 114.6296, and Eurex's 2.00 a contract
    assert "A 11 0 EUR 35720.00 35827.99 107.99 –" in accounts(rtl, action)
    rtl.settle(whole.CUM, {whole.CALL: "6.19"})
    assert "A 11 0 EUR 35720.00 35827.99 107.99 -20.00" in accounts(rtl, action)


def test_a_close_out_leaves_cash_and_no_residue(hochtief):
    action = hochtief.draft(takeover.OFFER)
    hochtief.figures(action, "fair_value", takeover.FAIR_VALUES)
    # 20 × 100 × 6.25 + 4 × 100 × 7.1234 + 10 × 100 × (70 − 66.3125)
    assert "A 34 0 EUR 219563.50 0.00 19036.86" in accounts(hochtief, action)


def test_series_are_filtered_by_old_and_new_keys_and_paged(hochtief):
    hochtief.list_series(*(f"HOT 2015-09-18 C {strike}.00 v0" for strike in range(600, 660)))
    address = hochtief.draft().get_absolute_url()

    def shown(**query):
        found = links(section(read(hochtief.operator, address, **query), "series"))
        return [label for label in found if label.startswith("HOT")], found

    for text, expected in {
        "64": [CALL],
        "c 63,81 v1": [CALL],
        "63": [CALL, FLEX],
        "63.1 flex": [FLEX],
        "hotf 2015-06": [JUNE],
        "63.81 v0": [],
        "<b>": [],
    }.items():
        assert shown(series=text)[0] == expected, text
    first, found = shown(series="2015-09 C", price="70")
    assert (len(first), found["2"]) == (50, "?series=2015-09+C&price=70&page=2#series")
    assert shown(series="2015-09 C", page="2")[0][-1] == "HOT 2015-09-18 C 659.00 v0"


def test_strikes_and_sizes_lead_to_why(hochtief):
    old = hochtief.series(CUM)[CALL]
    page = read(hochtief.operator, hochtief.applied().get_absolute_url(), series="64")
    found, view = links(section(page, "series")), "series_seriesversion_why"
    assert links(section(page, "outputs"))["Evidence pack"].endswith(".zip")
    assert [found[text] for text in ("100.0000", "63.81", "100.3026")] == [
        url(view, old.pk),
        *[url(view, old.next.pk)] * 2,
    ]


def test_the_price_that_a_page_shows_can_be_sent_back_in_either_language(listed):
    listed.close_at(CUM, "51.700")
    address = listed.draft().get_absolute_url()

    def factor(language, **query):
        return section(read(listed.operator, address, language, **query), "factor")

    assert 'value="51,70"' in factor("de")
    for price in ("68,00", "68.00", "68"):
        assert "0,99698341" in factor("de", price=price)
        assert "0.99698341" in factor("en", price=price)
    for price in ("68,000", "sixty", "-68", "0"):
        shown = factor("en", price=price)
        assert ('id="price-errors"' in shown, "0.99600000" in shown) == (True, True), price  # 49.80 / 50.00

    listed.close_at(CUM, "51.125")  # 51,125 could be thousands
    for language in ("de", "en"):
        offered = re.search('name="price"[^>]* value="([^"]*)"', factor(language))[1]
        assert "price-errors" not in factor(language, price=offered)


def test_one_plan_serves_the_preview_and_the_readiness_list(listed):
    """The preview uses yesterday's settlement price, but the run will wait for today's."""
    listed.hold(may(5), {JUNE: 10, CALL: 1})
    listed.settle(may(5), {JUNE: "66.00", CALL: "4.00"})
    action, price = listed.draft(), Decimal(68)
    assert report.preview(action, price).missing == [f"the settlement price for 2015-05-06 of {JUNE}"]
    assert report.preview(action, price).missing == missing_in_plan(
        plan_adjustment(Scope(action), price, indicative=False)
    )
    listed.settle(CUM, {JUNE: "66.3125"})
    assert report.preview(action, price).missing == []


def test_a_stale_page_cannot_approve(hochtief):
    action, approver = hochtief.submitted(), signed_in(hochtief.approver.user)
    stale = links(approver.get(action.get_absolute_url()).text)["Approve"]
    opened = approver.get(stale).context["form"]["revision"].value()
    action = hochtief.edit(action, terms={**DIVIDENDS, "special_dividend": "0.30"})
    approval.submit(hochtief.operator, action, action.revision)

    late = approver.get(stale)
    assert "was changed after you opened it" in late.text
    for revision in (opened, late.context["form"]["revision"].value()):
        refusal = approver.post(stale, {"revision": revision})
        assert "was changed after you opened it" in refusal.text
        assert refusal.context["form"]["revision"].value() == revision  # a second click fails as well
    action.refresh_from_db()
    assert action.status == "submitted"

    fresh = links(approver.get(action.get_absolute_url()).text)["Approve"]
    approver.post(fresh, {"revision": approver.get(fresh).context["form"]["revision"].value()})
    action.refresh_from_db()
    assert action.status == "approved"


def test_the_page_follows_the_run(hochtief, approved):
    address, pulse = approved.get_absolute_url(), url("corpactions_corporateaction_pulse", approved.pk)
    assert "It runs after the close of 2015-05-06" in read(hochtief.operator, address)
    close_days(hochtief.operator, CUM)  # no worker has picked it up
    before, page = everything(), read(hochtief.operator, address)
    assert "The run is under way" in page
    assert f'data-pulse="{read(hochtief.operator, pulse)}"' in page
    assert everything() == before
    hochtief.end_of_day(CUM)
    assert f'data-pulse="{read(hochtief.operator, pulse)}"' not in page
    assert "run.js" not in read(hochtief.operator, address)


def test_a_persons_reason_stays_as_typed_and_outlasts_a_refused_approval(hochtief, approved):
    action, reason = approved, "Wrong count, it is: 1.000"
    approval.reject(hochtief.approver, action, reason)
    with refused("is rejected"):
        approval.approve(hochtief.approver, action, action.revision)
    page = words(read(hochtief.operator, action.get_absolute_url(), "de"))
    assert f"approver hat {action} abgelehnt {reason}" in page.partition("Bedingungen")[0]
    assert "1,000" not in page


def test_the_terms_are_said_back_in_the_tone_that_fits(listed):
    def said_back(language="en", **terms):
        query = {"kind": "special_dividend", **{f"special_dividend-{name}": text for name, text in terms.items()}}
        client, address = signed_in(listed.operator.user), url("corpactions_corporateaction_words")
        response = client.get(address, query, headers={"Accept-Language": language})
        return response["Tone"], response.text

    assert said_back(special_dividend="0,20", regular_dividend="1,70")[0] == "good"
    assert said_back(regular_dividend="1,70")[0] == "warn"
    assert said_back(special_dividend="0", regular_dividend="1") == (
        "bad",
        "The special dividend must be more than zero.",
    )
    assert said_back(special_dividend="0,20", regular_dividend="1,700") == (
        "bad",
        "Regular dividend: Is that 1.700 or 1700? Please type one of the two.",
    )
    assert "wie 1234,50, ohne Tausenderzeichen" in said_back("de", special_dividend="1.700,50")[1]


def test_a_split_with_a_lepo_waits_for_a_close_and_is_not_at_fault(desk):
    desk.add_products(HOT_ISIN, "Hochtief AG", HOT="option")
    desk.list_series(CALL, LEPO)
    desk.hold(CUM, {LEPO: 1})
    split = desk.draft(ActionDetails("split", {"old_shares": "1", "new_shares": "2"}, EX, ["HOT"]))
    page = read(desk.operator, split.get_absolute_url())
    assert "This cannot run" not in page
    assert "The preview needs the terms, the ex-date and a price." in words(section(page, "factor"))
    assert "0.50000000" in section(read(desk.operator, split.get_absolute_url(), price="68"), "factor")
    desk.close_at(CUM, "0.02")  # the share would be worth no more than the strike
    assert "This cannot run" in read(desk.operator, split.get_absolute_url())


def test_the_series_report_is_among_the_documents(hochtief, applied):
    documents = section(read(hochtief.operator, applied.get_absolute_url()), "outputs")
    for code, key in (("HOT", ADJUSTED_CALL), ("HOTF", JUNE)):
        row = re.search(rf"Series report for {code}<.*?</tr>", documents, re.S)[0]
        assert list(links(row)) == ["Page", "CSV", "xlsx"]
        page = words(signed_in(hochtief.operator.user).get(links(row)["Page"]).text)
        assert ("Series on 2015-05-07" in page, f"{key} Active 100.3026" in page) == (True, True)
    assert "Series report" not in read(person_with(hochtief, "view_corporateaction"), applied.get_absolute_url())


def test_the_history_has_the_entries_of_every_reversal(hochtief, applied):
    reversals.reject(hochtief.approver, reversals.propose_reversal(hochtief.operator, applied, "A rumour."), "Untrue.")
    hochtief.reversed(applied)
    history = words(section(read(hochtief.operator, applied.get_absolute_url()), "history"))
    assert re.findall(r"\w+ \w+ the reversal of|system applied|approver reversed", history) == [
        "system applied",
        "operator submitted the reversal of",
        "approver rejected the reversal of",
        "operator submitted the reversal of",
        "approver approved the reversal of",
        "approver reversed",
    ]
    assert f"rejected the reversal of {applied} Untrue." in history
