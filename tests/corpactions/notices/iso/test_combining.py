import json
from itertools import permutations

import pytest

from corpactions.notices import Reading, read_notice
from corpactions.notices.iso import combine, read_message
from tests.corpactions.notices.iso.messages import RIGHT, SHARE, as_xml, cash, dividend, mt, option, shares
from tests.support import command

SPECIAL, REGULAR = dividend("SPEC", "EUR2,"), dividend("REGR", "EUR0,5")
RAISED = dividend("SPEC", "EUR3,", function="REPL", message="M2", previous="SPEC")
WITHDRAWN = mt("DVCA", details=(), function="WITH", event="SPEC", message="M3", previous="M2")
DISTRIBUTION = mt("RHDI", option("SECU", shares(RIGHT, ":92D::ADEX//1,/3,")))
EXERCISE = mt(
    "EXRI",
    option("EXER", shares(SHARE, ":92D::NEWO//6,/7,"), cash(":90B::PRPP//ACTU/EUR4,1", direction="DEBT")),
    option("LAPS"),
    details=(),
    isin=RIGHT,
    event="E2",
    message="M2",
)


@pytest.fixture(params=[str, as_xml], ids=["mt", "xml"])
def combined(request):
    """Combines messages that were stored in between."""

    def run(*texts):
        stored = [json.dumps(read_message(request.param(text)).to_json()) for text in texts]
        readings = [Reading.from_json(json.loads(each)) for each in stored]
        events = combine(readings)
        assert [json.dumps(each.to_json()) for each in readings] == stored
        return events

    return run


def test_a_replacement_counts_in_whatever_order_and_however_often_messages_arrive(combined):
    again = dividend("SPEC", "EUR4,", function="REPL", message="M4", previous="M2")
    for texts in permutations([SPECIAL, RAISED, RAISED, again]):
        [event] = combined(*texts)
        assert (event.purpose, event.terms["special_dividend"]) == ("update", "4")


def test_a_cancellation_says_what_it_cancels(combined):
    for texts in permutations([SPECIAL, RAISED, WITHDRAWN]):
        [event] = combined(*texts)
        assert (event.purpose, event.kind, str(event.ex_date)) == ("cancellation", "special_dividend", "2028-03-09")


def test_an_event_can_be_announced_anew_after_its_cancellation(combined):
    [event] = combined(SPECIAL, RAISED, WITHDRAWN, dividend("SPEC", "EUR5,", message="M9"))
    assert (event.purpose, event.terms["special_dividend"]) == ("announcement", "5")
    assert "both cancelled and announced" in event.warnings[-1]


def test_a_reference_counts_only_for_its_sender(combined):
    events = combined(SPECIAL, WITHDRAWN.replace("AAAADEFF", "CCCCDEFF"))
    assert [each.purpose for each in events] == ["announcement", "cancellation"]


def test_a_replacement_is_matched_without_a_header_or_by_its_link_alone(combined):
    for options in ({"sender": ""}, {"event": "NONREF"}, {"event": "OTHER"}):
        [event] = combined(
            SPECIAL, dividend("SPEC", "EUR3,", function="REPL", message="M2", previous="SPEC", **options)
        )
        assert event.terms["special_dividend"] == "3"


def test_a_regular_and_a_special_dividend_become_one_action(combined):
    for texts in permutations([REGULAR, SPECIAL]):
        [event] = combined(*texts)
        assert (event.terms, event.warnings) == ({"special_dividend": "2", "regular_dividend": "0.5"}, [])
        assert event.references["event"] == "SPEC"


@pytest.mark.parametrize(
    "others",
    [
        [dividend("REGR", "USD0,5")],
        [REGULAR.replace("20280309", "20280310")],
        [dividend("REGR", "EUR0,5", isin=RIGHT)],
        [REGULAR, mt("DVCA", function="CANC", event="REGR", message="M2")],
        [REGULAR, dividend("INTE", "EUR0,5")],
        [dividend("REGR", "EUR0,5", sender=f"BANKDE{number:02}") for number in range(20)],
    ],
    ids=["currency", "day", "share", "cancelled", "two", "too many"],
)
def test_a_regular_dividend_that_may_not_apply_is_not_taken(combined, others):
    event, *rest = combined(SPECIAL, *others)
    assert event.terms["regular_dividend"] is None
    assert event.warnings
    assert rest


def test_rights_and_their_exercise_become_one_action(combined):
    for texts in permutations([DISTRIBUTION, EXERCISE]):
        [event] = combined(*texts)
        assert event.terms == {"held": "7", "offered": "2", "subscription_price": "4.1"}
        assert (event.isin, str(event.ex_date), event.currency, event.warnings) == (SHARE, "2028-03-09", "EUR", [])
        assert event.rights == {"isin": RIGHT, "per_share": "1/3", "shares_per_right": "6/7"}


@pytest.mark.parametrize(("text", "awaited"), [(DISTRIBUTION, "EXRI"), (EXERCISE, "RHDI")], ids=["RHDI", "EXRI"])
def test_half_a_rights_issue_says_what_is_missing(combined, text, awaited):
    [event] = combined(text)
    assert (event.kind, event.isin, event.terms["held"]) == ("rights_issue", SHARE, None)
    assert awaited in event.warnings[0]


def test_the_first_action_is_printed_with_the_other_events_under_it(tmp_path):
    text = "\n$\n".join([mt("MEET"), REGULAR, SPECIAL])
    (tmp_path / "day.rje").write_text(text)
    printed = json.loads(command("read_notice", tmp_path / "day.rje")[0])
    assert [each["references"]["event_type"] for each in printed.pop("further")] == ["MEET"]
    assert printed == read_notice(text).to_json()
    assert printed["terms"] == {"special_dividend": "2", "regular_dividend": "0.5"}
