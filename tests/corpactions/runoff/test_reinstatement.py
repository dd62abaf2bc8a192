import pytest

from tests.books import built_once
from tests.corpactions.workflow.test_reversals import THIRDS, verifies
from tests.desk import ADJUSTED_CALL, CUM, EX, JUNE, SEPTEMBER, may
from tests.support import refused

pytestmark = pytest.mark.side_path


@built_once(on="applied_alone")
def retired(desk):
    """The file for the ex-date wrongly says that nobody holds HOTF any more."""
    desk.hold(EX, {ADJUSTED_CALL: 20, JUNE: 0})
    desk.settle(EX, {JUNE: "66.5"})
    desk.end_of_day(EX)
    assert desk.status("HOTF") == "retired"


def test_it_runs_off_again_and_the_right_file_brings_its_margin(retired):
    with refused("HOTF is retired, so nobody can hold"):
        retired.hold(EX, {ADJUSTED_CALL: 20, JUNE: 10})
    retired.reinstated("HOTF", EX)
    retired.close_at(EX, "67.00")  # any input wakes the share, whose positions are still the wrong ones
    series = retired.series(may(8))
    assert (retired.status("HOTF"), series[JUNE].trading_state, series[SEPTEMBER].trading_state) == (
        "run_off",
        "active",
        "suspended",
    )

    retired.hold(EX, {ADJUSTED_CALL: 20, JUNE: 10})
    retired.hold(may(8), {ADJUSTED_CALL: 20, JUNE: 0})
    retired.settle(may(8), {JUNE: "66.0"})
    retired.end_of_day(may(8))
    assert retired.cash(may(8)) == [("variation_margin", "-501.51")]  # −0.5 × 100.3026 × 10
    assert [retired.status("HOTF", day) for day in (may(8), may(11))] == ["run_off", "retired"]
    assert verifies()


def test_a_suspended_month_is_reopened(hochtief, applied):
    with refused("No month of HOTF was suspended on the positions of 2015-05-07 or later"):
        hochtief.reinstated("HOTF", EX)
    hochtief.reinstated("HOTF", CUM)
    hochtief.order("1", SEPTEMBER)
    assert hochtief.series(EX)[SEPTEMBER].trading_state == "active"


def test_only_a_retirement_that_nothing_rests_on_is_undone(retired):
    with refused("HOT was not wound down"):
        retired.reinstated("HOT", EX)
    with refused("HOTF was retired from 2015-05-08, on the positions of an earlier day than 2015-05-08"):
        retired.reinstated("HOTF", may(8))
    retired.hold(may(8), {ADJUSTED_CALL: 20})
    retired.close_at(may(8), "67.00")
    later = retired.applied(THIRDS, ex_date=may(11))
    with refused(f"{later} was applied after the retirement, and left HOTF out"):
        retired.reinstated("HOTF", EX)
