import re
from decimal import Decimal

import pytest

from backoffice.audit.trail import one_transaction, operation
from backoffice.errors import Refusal
from corpactions.api.records.types import RECORD_TYPES
from corpactions.models import FeedRow
from corpactions.workflow import approval
from series.models import SettlementPrice
from tests.corpactions.api import story
from tests.desk import ADJUSTED_CALL, CALL, CUM, JUNE, may


def test_an_adjustment_is_one_transaction_with_old_and_new_terms(hochtief, api):
    hochtief.order("1", CALL)
    action = hochtief.approved()
    before = api.position
    hochtief.end_of_day(CUM)
    changes = api.changes(before)
    assert [change["sequence"] for change in changes] == list(range(before + 1, api.position + 1))

    [applied] = [change for change in changes if change["type"] == "action"]
    run = [change for change in changes if change["transaction_end"] == applied["sequence"]]
    # Four options and two futures are adjusted, and 14 standard series and a LEPO are listed.
    assert [each["type"] for each in run] == ["series_version"] * 6 + ["order"] + ["series_version"] * 15 + [
        "product_status",
        "action",
    ]
    assert [applied[side]["status"] for side in ("old", "new")] == ["approved", "applied"]
    assert applied["new"]["r_factor"] == "0.99698341"

    call = next(change for change in run if change["new"]["key"] == ADJUSTED_CALL)
    shown = ("key", "strike", "contract_size", "effective_date", "cause")
    assert [[call[side][name] for name in shown] for side in ("old", "new")] == [
        [CALL, "64.00", "100.0000", "1990-01-02", ""],
        [ADJUSTED_CALL, "63.81", "100.3026", "2015-05-07", action.reference],
    ]
    assert call["old"]["contract"] == call["new"]["contract"]
    assert [run[6][side]["deleted_date"] for side in ("old", "new")] == [None, "2015-05-07"]
    assert (run[7]["old"], run[-2]["old"]["status"], run[-2]["new"]["status"]) == (None, "active", "run_off")
    [day] = api.changes(before, "business_day")[-1:]
    assert day["new"] == {"id": 1, "date": "2015-05-07"}


def test_a_replaced_price_or_position_comes_with_what_it_replaces(hochtief, api):
    before = api.position
    hochtief.settle(CUM, {JUNE: "66.5"})
    hochtief.hold(CUM, {CALL: 21, "HOT 2015-06-19 C 63.1275 v0 flex": 4, JUNE: 10})
    price, long, short = api.changes(before)
    assert (price["old"]["price"], price["new"]["price"]) == ("66.3125", "66.50")
    assert [(each["new"]["account"], each["old"]["long"], each["new"]["long"]) for each in (long, short)] == [
        ("A", 20, 21),
        ("B", 0, 0),
    ]


def test_nothing_of_a_draft_is_told(hochtief, api):
    secret = {"terms": {"regular_dividend": "1.70", "special_dividend": "7.77"}, "ex_date": may(29)}
    before = api.position
    approval.reject(hochtief.approver, hochtief.submitted(**secret), "Not yet public.")
    approval.cancel(hochtief.operator, hochtief.draft(**secret), "Called off.")
    assert api.position == before

    action = hochtief.edit(hochtief.approved(ex_date=may(21)), **secret)
    action = approval.submit(hochtief.operator, action, action.revision)
    approved, withdrawn = api.changes(before)
    assert (approved["old"], approved["new"]["status"], approved["new"]["ex_date"]) == (None, "approved", "2015-05-21")
    assert (withdrawn["old"], withdrawn["new"]) == (approved["new"], approved["new"] | {"status": "withdrawn"})
    assert api.snapshot("action") == [withdrawn["new"]]
    assert api.rows("actions/") == []
    api(f"actions/{action.pk}/mappings/", 404)
    told = str([api.changes(), api.csv("snapshots/action.csv")])
    assert "7.77" not in re.sub(r"[0-9]{2}:[0-9]{2}:[0-9.]+", "", told)  # a time can read 20:15:47.779
    assert "2015-05-29" not in told

    action = approval.approve(hochtief.approver, action, action.revision, acknowledged=approval.review(action))
    approval.cancel(hochtief.operator, action, "Called off.")
    assert [(each["new"]["status"], each["new"]["ex_date"]) for each in api.changes(withdrawn["sequence"])] == [
        ("approved", "2015-05-29"),
        ("cancelled", "2015-05-29"),
    ]


def test_a_change_reads_the_same_ever_after_and_in_pages_of_any_size(desk, api):
    first_read = []
    for _ in story.steps(desk):
        first_read += api.changes(len(first_read))
    assert {change["type"] for change in first_read} == set(RECORD_TYPES)
    assert api.changes() == first_read
    assert api.rows("changes/?page_size=7") == first_read
    assert [change["sequence"] for change in first_read] == list(range(1, api.position + 1))


def test_a_transaction_that_fails_leaves_no_change_and_no_gap(hochtief, api):
    def fail():
        with one_transaction():
            hochtief.settle(CUM, {JUNE: "1"})
            raise Refusal("No.")

    before = api.position
    with pytest.raises(Refusal):
        fail()
    hochtief.settle(CUM, {JUNE: "2"})
    assert [(each["sequence"], each["new"]["price"]) for each in api.changes(before)] == [(before + 1, "2.00")]


def test_a_thousand_facts_cost_one_row_and_pages_cut_through_them(listed, api):
    before, stored, contract = api.position, FeedRow.objects.count(), listed.contract(JUNE, CUM)
    with operation(listed.operator) as op:
        prices = [(Decimal(number),) for number in range(1, 2501)]
        op.append_values(SettlementPrice, ["price"], prices, contract_id=contract.pk, business_date=CUM)
        op.record("entered", "prices")
    assert (FeedRow.objects.count() - stored, api.position - before) == (3, 2500)
    page = api(f"changes/?after={before + 998}&page_size=4")
    assert [(each["old"]["price"], each["new"]["price"]) for each in page["results"]] == [
        (f"{number}.00", f"{number + 1}.00") for number in (998, 999, 1000, 1001)
    ]
    assert {each["transaction_end"] for each in page["results"]} == {before + 2500}
    assert (page["last"], page["next"].count(f"after={before + 1002}")) == (before + 1002, 1)
    assert len(api(f"changes/?after={before}&page_size=5000")["results"]) == 1000


def test_the_end_of_the_feed(listed, api):
    end = api.position
    assert api(f"changes/?after={end}") == {"next": None, "last": end, "results": []}
    assert f"The feed ends at {end}" in api(f"changes/?after={end + 1}", 400)["after"][0]
    assert list(api("changes/?after=-1", 400)) == ["after"]
