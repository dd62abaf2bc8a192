"""Reversals, corrections and reinstatements, as the feed, a mirror and the translation of keys show them."""

from urllib.parse import quote

from django.utils import timezone

from corpactions.adjustment import correction_run
from corpactions.workflow.drafting import ActionDetails
from tests.corpactions.adjustment.test_takeover import FAIR_VALUES, OFFER, approve
from tests.corpactions.api import story
from tests.corpactions.api.reader import assert_is_the_book
from tests.corpactions.api.test_translations import outcomes
from tests.desk import ADJUSTED_CALL, CALL, CUM, DIVIDENDS, EVN_ISIN, EX, JUNE, may

NEW_PUT = "HOT 2015-06-19 P 72.00 v0"


def keys_of(contract, changes):
    own = [each for each in changes if each["type"] == "series_version" and each["new"]["contract"] == contract.pk]
    return [(each["old"]["key"], each["new"]["key"]) for each in own]


def test_a_correction_is_one_transaction_that_goes_back_and_then_forward(hochtief, applied, api, new_mirror):
    action, mirror = applied, new_mirror()
    hochtief.list_successor(EX)
    hochtief.hold(EX, {ADJUSTED_CALL: 20, JUNE: 10})
    hochtief.settle(EX, {JUNE: "66.5000"})
    hochtief.end_of_day(EX)
    before, told, moment = mirror.update(), api.changes(), quote(timezone.now().isoformat())
    correction = hochtief.correction(action, "67.00", terms={**DIVIDENDS, "special_dividend": "2.00"})
    with correction_run.correction_dry_run(correction):
        pass
    assert api.position == before
    approve(hochtief, correction)

    # R = 63.30 / 65.30 = 0.96937213
    corrected_call, changes = "HOT 2015-06-19 C 62.04 v1", api.changes(before)
    end = [each for each in changes if each["type"] == "action"][-1]["transaction_end"]
    run = [each for each in changes if each["transaction_end"] == end]
    assert keys_of(hochtief.contract(CALL, CUM), run) == [(ADJUSTED_CALL, CALL), (CALL, corrected_call)]
    assert [(each["id"], each["new"]["status"], each["new"]["corrects"]) for each in run[-2:]] == [
        (action.pk, "corrected", None),
        (correction.pk, "applied", action.pk),
    ]
    prices = [(each["old"]["price"], each["new"]["price"]) for each in run if each["type"] == "closing_price"]
    assert prices == [("68.00", "67.00"), ("67.00", "67.00")]
    assert api.changes()[:before] == told
    mirror.update()
    assert_is_the_book(mirror, api, CUM, EX, may(8))

    for each, new_key in ((action, ADJUSTED_CALL), (correction, corrected_call)):
        first = api(f"actions/{each.pk}/mappings/")["results"][0]
        assert (first["old"]["key"], first["new"]["key"]) == (CALL, new_key)
    assert ADJUSTED_CALL in api.column(f"positions/?as_of={EX}&known_at={moment}", "key")
    assert outcomes(api.translate([ADJUSTED_CALL, NEW_PUT], f"from_date={EX}")) == [
        ("corrected", corrected_call),
        ("withdrawn", None),
    ]


def test_a_reversal_brings_back_terms_names_and_statuses(hochtief, api, new_mirror):
    mirror, untouched = new_mirror(), [api.rows(path) for path in (f"positions/?as_of={EX}", f"products/?as_of={EX}")]
    terms = {"old_shares": "1", "new_shares": "2", **story.RENAMING}
    action = hochtief.applied(ActionDetails("split", terms, EX, ["HOT", "HOTF"]))
    before, told = mirror.update(), api.changes()
    hochtief.reversed(action)
    changes, halved = api.changes(before), "TIF 2015-06-19 C 32.00 v1"
    assert keys_of(hochtief.contract(CALL, CUM), changes) == [(halved, CALL)]
    assert api.rows(f"changes/?after={before}&page_size=3") == changes
    assert api.changes()[:before] == told
    assert api.column("actions/", "status") == ["reversed"]
    assert [(each["code"], each["earlier"]) for each in api.snapshot("product")] == [("HOT", []), ("HOTF", [])]
    assert [api.rows(path) for path in ("positions/", "products/")] == untouched
    mirror.update()
    assert_is_the_book(mirror, api, CUM, EX)
    assert outcomes(api.translate([halved, "TIFF 2015-06-19", "TIF 2015-06-19 P 34.00 v0"], f"from_date={EX}")) == [
        ("corrected", CALL),
        ("corrected", JUNE),
        ("withdrawn", None),
    ]


def test_cash_is_offset_and_a_basket_emptied(hochtief, api, new_mirror):
    mirror = new_mirror()
    mirror.update()
    takeover = hochtief.submitted(OFFER)
    hochtief.figures(takeover, "fair_value", FAIR_VALUES)
    hochtief.add_products(EVN_ISIN, "EVN AG", EVN="option")
    hochtief.list_series(story.EVN_CALL)
    hochtief.hold(CUM, {story.EVN_CALL: 1})
    approve(hochtief, takeover)
    hochtief.end_of_day(CUM)
    takeover.refresh_from_db()
    hochtief.add_products(story.PNE_ISIN, "PNE AG", PNE="option")
    hochtief.reversed(takeover)
    hochtief.reversed(hochtief.applied(story.SPIN_OFF, EVN_ISIN))
    contract = hochtief.contract(CALL, CUM).pk
    paid, offset = api.rows(f"cash-entries/?account=A&contract={contract}&cause={takeover}")
    assert (paid["amount"], offset["amount"], offset["offsets"]) == ("12500.00", "-12500.00", paid["id"])
    assert (api("products/EVN/")["basket"], api.changes(0, "basket")[-1]["new"]["parts"]) == (None, [])
    mirror.update()
    assert_is_the_book(mirror, api, CUM, EX)


def test_a_reinstated_product(hochtief, api, new_mirror):
    mirror = new_mirror()
    hochtief.applied(wait_for_successor=False)
    hochtief.hold(EX, {ADJUSTED_CALL: 20, JUNE: 0})
    hochtief.settle(EX, {JUNE: "66.5"})
    hochtief.end_of_day(EX)
    before = mirror.update()
    hochtief.reinstated("HOTF", EX)
    status, suspension = api.changes(before)
    assert (status["old"]["status"], status["new"]["status"], suspension["new"]["lifted"]) == (
        "retired",
        "run_off",
        True,
    )
    mirror.update()
    assert_is_the_book(mirror, api, EX, may(8))
