from django.db import connection
from django.test.utils import CaptureQueriesContext

from corpactions.workflow.drafting import ActionDetails
from tests.corpactions.adjustment.test_takeover import FAIR_VALUES, OFFER, approve
from tests.corpactions.api import story
from tests.desk import ADJUSTED_CALL, CALL, CUM, EX, FLEX, JUNE, may


def outcomes(answers):
    return [(each["outcome"], each["new_key"]) for each in answers]


def test_keys_follow_adjustments_and_renamings_in_both_directions(hochtief, applied, api):
    hochtief.hold(EX, {ADJUSTED_CALL: 20, JUNE: 10})
    hochtief.settle(EX, {JUNE: "66.5"})
    hochtief.applied(story.RENAME)
    today = "TIF 2015-06-19 C 63.81 v1"
    with CaptureQueriesContext(connection) as for_one:
        [answer] = api.translate([CALL], f"from_date={CUM}")
    assert answer == {
        "key": CALL,
        "outcome": "changed",
        "detail": f"On 2015-05-08 it is {today}.",
        "contract": hochtief.contract(CALL, CUM).pk,
        "new_key": today,
        "contract_size": "100.3026",
        "held": False,
        "candidates": [],
    }
    with CaptureQueriesContext(connection) as for_many:
        answers = api.translate([FLEX, JUNE, " hot  2015-06-19 c 64 V0"] * 400, f"from_date={CUM}")
    assert len(for_many) == len(for_one)
    assert outcomes(answers) == 400 * [
        ("changed", "TIF 2015-06-19 C 62.9371 v1 flex"),
        ("changed", "TIFF 2015-06-19"),
        ("changed", today),
    ]

    # From the ex-date on, the old key is that of a new standard series.
    assert outcomes(api.translate([today, "TIF 2015-06-19 C 64.00 v0"], f"from_date={may(8)}&to_date={CUM}")) == [
        ("changed", CALL),
        ("not_yet_listed", None),
    ]
    assert outcomes(api.translate([CALL], f"from_date={may(5)}&to_date={CUM}")) == [("unchanged", CALL)]
    assert outcomes(api.translate([JUNE], f"from_date={CUM}&to_date={EX}")) == [("changed", JUNE)]  # its size
    assert outcomes(api.translate([CALL], f"from_date={CUM}&to_date=2015-06-22")) == [("expired", today)]
    assert outcomes(api.translate([CALL], f"from_date={CUM}&known_at={CUM}")) == [("unchanged", CALL)]

    for day, key, outcome, phrase in (
        (CUM, ADJUSTED_CALL, "unknown", f"On 2015-05-06 it was {CALL}."),
        (CUM, today, "unknown", "No product had the code TIF on 2015-05-06."),
        (CUM, "HOT 2015-06-19 P 64.00 v7", "unknown", "No contract had this key"),
        ("2015-07-01", today, "unknown", "It had expired by 2015-07-01."),
        (CUM, "HOT 2015-06-19 C 64.00", "invalid", "is not a series key"),
        (CUM, "HOTF 2015-13-01", "invalid", "is not a date"),
        (CUM, "\ud800\0", "invalid", "is not a series key"),
    ):
        [answer] = api.translate([key], f"from_date={day}")
        assert (answer["outcome"], answer["contract"], phrase in answer["detail"]) == (outcome, None, True), answer


def test_twins_are_never_guessed_between(hochtief, api):
    """A tenth of 64.00 and of 64.01 both round to 6.40."""
    other, twin = CALL.replace("64.00", "64.01"), "HOT 2015-06-19 C 6.40 v1"
    hochtief.list_series(other, day=CUM)
    hochtief.applied(
        ActionDetails("split", {"old_shares": "1", "new_shares": "10"}, EX, ["HOT", "HOTF"]), acknowledged=True
    )
    forward = api.translate([CALL, other], f"from_date={CUM}")
    assert outcomes(forward) == [("changed", twin)] * 2
    [back] = api.translate([twin], f"from_date={EX}&to_date={CUM}")
    assert (back["outcome"], back["contract"], back["new_key"]) == ("ambiguous", None, None)
    assert outcomes(back["candidates"]) == [("changed", CALL), ("changed", other)]
    assert [each["contract"] for each in back["candidates"]] == [each["contract"] for each in forward]


def test_a_pending_action_is_flagged_and_a_takeover_ends_the_key(hochtief, api):
    action = hochtief.submitted(OFFER)
    hochtief.figures(action, "fair_value", FAIR_VALUES)
    approve(hochtief, action)
    query = f"from_date={CUM}&to_date={EX}"
    assert [(each["outcome"], each["held"]) for each in api.translate([CALL], query)] == [("unchanged", True)]
    hochtief.end_of_day(CUM)
    assert [(each["outcome"], each["held"]) for each in api.translate([CALL], query)] == [("retired", False)]


def test_a_request_of_the_wrong_shape_is_explained(listed, api):
    assert api.translate([CALL], "", 400) == {"from_date": ["It is required."]}
    assert "at most 10000" in api.translate([CALL] * 10_001, f"from_date={CUM}", 400)["keys"][0]
    for body in ("", "{", "[]", '{"keys": [1]}', '{"keys": "x"}', '{"keys": [], "to_date": "2015-05-07"}', "[" * 10**5):
        response = api.client.post(f"/api/v1/translations/?from_date={CUM}", body, "application/json")
        assert (response.status_code, "Send JSON such as" in response.json()["keys"][0]) == (400, True)
