"""What `end_of_day` says before it closes, and its --check and --strict."""

import pytest
from django.core.management import CommandError

from series.days import business_date
from tests.desk import CALL, CUM, EX, JUNE, everything, may
from tests.support import command


def test_a_check_lists_what_is_open_and_closes_nothing(hochtief):
    action, before = hochtief.submitted(), everything()
    assert command("end_of_day", "--check", "--date", may(8))[0].splitlines() == [
        "What would leave a share unfinished:",
        f"  {action} on Hochtief AG is due, but is not approved.",
        "  The margin for 2015-05-07 waits for the settlement price of HOTF 2015-06-19 for 2015-05-07.",
        "What closing makes final:",
        "  3 days are closed, from 2015-05-06 to 2015-05-08, and the business date becomes 2015-05-11. "
        "It cannot go back.",
        "  Margin is booked. From then on, a future's settlement price can be changed only under four eyes.",
        "Nothing was closed.",
    ]
    with pytest.raises(CommandError, match="would be left unfinished"):
        command("end_of_day", "--check", "--strict")
    assert everything() == before


def test_it_names_what_a_run_lacks_and_the_options_that_would_lapse(listed):
    weekly = "HOT 2015-05-06 C 60.00 v0"
    listed.list_series(weekly)
    listed.hold(CUM, {weekly: 3, CALL: 1})
    action = listed.approved()
    listing = command("end_of_day")[1]
    assert f"{action} on Hochtief AG waits for the closing price of Hochtief AG for 2015-05-06." in listing
    assert "Positions in expiring options lapse, unless they are exercised first: 2 in HOT." in listing
    assert business_date() == EX


@pytest.mark.worker
def test_strict_stops_at_the_first_day_that_leaves_a_share_unfinished(hochtief, approved):
    hochtief.end_of_day(CUM)
    hochtief.settle(EX, {JUNE: "66.5"})
    with pytest.raises(CommandError, match="A share was left unfinished"):
        command("end_of_day", "--strict", "--date", may(14))
    assert business_date() == may(11)

    for day in (8, 11):
        hochtief.settle(may(day), {JUNE: "66.5"})
    assert "Closed 2015-05-11." in command("end_of_day", "--strict")[0]
