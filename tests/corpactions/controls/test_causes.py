"""What the comparison of a report finds, and the cause that it names."""

import re
from collections import Counter
from datetime import date
from decimal import ROUND_HALF_UP, Decimal

from django.db import connection
from django.test.utils import CaptureQueriesContext

from corpactions.controls.book_reports import Origin, reconcile_series
from corpactions.controls.comparison.series import ReportedSeries
from corpactions.models import ResultBreak
from corpactions.workflow.drafting import ActionDetails
from positions.exercise import exercise
from series.lookup import SeriesRef
from tests import desk as hot
from tests.corpactions.controls.morning import (  # noqa: F401  (fixtures)
    CUM,
    EX,
    FUTURE,
    STRIKES,
    call,
    holdings,
    positions,
    reconcile,
    wrong_close,
)
from tests.desk import everything
from tests.support import command

# ruff: noqa: F811


def causes():
    return Counter(each.latest.cause for each in ResultBreak.objects.open())


def with_right_strikes(series):
    for ours, right in STRIKES.values():
        series = series.replace(f",{ours},", f",{right},")
    return series


def test_a_wrong_close_is_found_named_and_corrected(wrong_close, desk, reconcile):
    def book():
        return {name: rows for name, rows in everything().items() if name.startswith(("series.", "positions."))}

    before, series = book(), desk.export("series", EX)
    for kind in ("positions", "series"):
        agreeing = reconcile(kind, desk.export(kind, EX))
        assert (agreeing.code, agreeing.breaks, agreeing.err) == (0, [], "")

    held = reconcile("positions", positions(*holdings(side=1)))
    assert (held.code, len(held.breaks)) == (1, 6)
    assert held.breaks[2].startswith(
        "Break, row 6: A EVN 2026-06-19 C 24.39 v1: the report has C 24.37 v1: 30 long, 0 short; "
        "the book has C 24.39 v1: 30 long, 0 short."
    )
    # The strikes allow an R from 21.445 / 22 to 23.395 / 24, and S = 0.52 + 0.62 / (1 − R).
    assert "from 0.97477273 to 0.97479167" in held.breaks[0]
    assert "a closing price of 25.10 to 25.11, where the book has 26.10" in held.breaks[0]
    assert f"/admin/corpactions/corporateaction/{wrong_close.pk}/correct/" in held.out

    assert reconcile("series", with_right_strikes(series)).out.count("a closing price of 25.10 to 25.11") == 3
    sizes = re.sub(r",102(\.0*)?,102,", ",103,103,", re.sub(r"102\.4840?,", "102.5876,", series))
    listed = reconcile("series", with_right_strikes(sizes))
    assert (listed.code, len(listed.breaks)) == (1, 4), listed.out
    assert listed.out.count("a closing price of 25.10, where") == 4, listed.out  # the future's size settles it
    assert (causes(), book()) == ({"other_r": 10}, before)

    desk.corrected(wrong_close, "25.10")
    assert "Breaks: 0. Accepted: 0. Closed: 6." in reconcile("positions", positions(*holdings(side=1))).out
    assert causes() == {"other_r": 4}
    assert (reconcile("series", desk.export("series", EX)).code, causes()) == (0, {})
    assert "Verified" in command("verify_audit")[0]


def test_a_close_that_is_far_out_is_found_although_other_strikes_are_nearer(wrong_close, reconcile):
    """With a close of 6.10, R is 4.96 / 5.58 = 0.88888889. Their 22.22 is our 24.39, not our 21.47."""
    rows = [("A", call(strike), 10, 0) for strike in ("19.56", "21.33", "22.22")]
    found = reconcile("positions", positions(*rows, ("A", FUTURE, 5, 0))).breaks
    assert [("closing price of 6.10," in line, "differ too" in line) for line in found] == [
        (True, False),
        (True, True),
        (True, True),
    ]


def test_among_many_strikes_those_that_agree_by_chance_do_not_hide_the_close(listed, reconcile):
    """Hochtief's R is 0.99698341. With a close of 18.00 it would be 16.10 / 16.30 = 0.98773006."""

    def keys(r, version):
        strikes = (Decimal(40 + step) / 4 * Decimal(r) for step in range(100))
        return [f"HOT 2015-09-18 C {each.quantize(Decimal('0.01'), ROUND_HALF_UP)} v{version}" for each in strikes]

    listed.list_series(*keys(1, 0))
    listed.hold(hot.CUM, dict.fromkeys(keys(1, 0), 1))
    listed.close_at(hot.CUM, "68.00")
    listed.applied(products=["HOT"], successor_codes={}, acknowledged=True)
    theirs = keys("0.98773006", 1)
    assert set(theirs) & set(keys("0.99698341", 1))
    found = reconcile("positions", positions(*(("A", key, 1, 0) for key in theirs)), hot.EX)
    assert found.out.count("a closing price of 18.00, where the book has 68.00") > 85, found.out


def test_slips_in_single_series_are_not_blamed_on_r(wrong_close, desk, reconcile):
    series = desk.export("series", EX)
    for right, wrong, cause in [
        (",24.39,", ",34.39,", "strike"),
        (",24.39,1,", ",24.39,2,", "version"),
        (",24.39,", ",24.394,", "rounding"),
        (",102.484", ",102.4841", "rounding"),
        (",102.484", ",102.48", "rounding"),
        (",102.484", ",120.484", "size"),
        (",102.484", ",100", "theirs_unadjusted"),
    ]:
        assert series.count(right) == 1
        found = reconcile("series", series.replace(right + "0" * (f"{right}0" in series), wrong))
        assert (len(found.breaks), causes()) == (1, {cause: 1}), (wrong, found.out)


def test_yesterdays_keys_are_not_taken_for_the_series_that_were_listed_anew(wrong_close, desk, reconcile):
    assert call("24.00", 0) in desk.series(EX)
    dated = reconcile("positions", desk.export("positions", CUM))
    assert (dated.code, "has rows for 2026-02-27, but is to be compared with" in dated.err) == (2, True)
    old = [("A", call(strike, 0), count, 0) for strike, count in zip(STRIKES, (10, 20, 30), strict=True)]
    undated = reconcile("positions", positions(*old, ("A", FUTURE, 5, 0)))
    assert (len(undated.breaks), causes()) == (3, {"theirs_unadjusted": 3})
    assert "agrees with the book of 2026-02-27" in undated.err
    reconcile("series", desk.export("series", CUM))
    assert causes().keys() == {"theirs_unadjusted"}


def test_a_book_that_has_not_been_adjusted(hochtief, reconcile):
    report = positions(("A", hot.ADJUSTED_CALL, 20, 0), ("A", "HOT 2015-06-19 C 62.9371 v1 flex", 4, 0))
    report += f"A,{hot.key_cells(hot.JUNE)},10,0\n"
    found = reconcile("positions", report, hot.EX).breaks
    assert ["Is an action missing?" in line for line in found] == [True, True]
    action = hochtief.approved()
    found = reconcile("positions", report, hot.EX).breaks
    assert [f"{action} has not been applied" in line for line in found] == [True, True]
    assert causes() == {"ours_unadjusted": 2}


def test_the_causes_of_other_quantities(wrong_close, desk, reconcile):
    low, middle = call("21.47"), call("23.42")
    for changes, expected in [
        ({("A", low): (0, 10)}, {"swapped": 1}),
        ({("A", low): (13, 3)}, {"netted": 1}),
        ({("A", low): (11, 0)}, {"quantity": 1}),
        ({("A", low): None}, {"only_ours": 1}),
        ({("A", call("24.00", 0)): (1, 0)}, {"only_theirs": 1}),
        ({("A", low): (6, 0), ("B", low): (4, 10)}, {"account": 2}),
        ({("A", middle): (15, 0), ("B", middle): (0, 15)}, {"exercise": 2}),
        ({("A", "XYZ 2026-06-19"): (1, 0), ("A", "EVN 2026-09-18 P 9.00 v0"): (1, 0)}, {"only_theirs": 2}),
    ]:
        found = reconcile("positions", positions(*holdings(changes=changes)))
        assert (found.code, causes()) == (1, expected), found.out
    [line] = reconcile("positions", positions(*holdings(), ("A", "EVN 2026-06-19", 1, 0))).breaks
    assert "EVN is an option, so its series need C or P and a strike." in line
    desk.close_at(EX, "24.00", hot.EVN_ISIN)
    exercise(desk.operator, EX, desk.contract(low, EX), 4, holder=desk.account("A"))
    [line] = reconcile("positions", positions(*holdings()), EX, "--whole").breaks
    assert "an exercise or assignment that the book has and the report lacks" in line


def test_client_accounts_are_summed_gross_into_their_clearing_account(wrong_close, desk, reconcile):
    summed = [("A1", key, long, long) for account, key, long, _ in holdings() if account == "A"]
    assert "If it is a clearing account" in reconcile("positions", positions(*summed)).breaks[0]
    assert desk.load("accounts", "Konto;Clearingkonto\nA;a1\nB;A1").changed == 2
    assert (reconcile("positions", positions(*summed)).code, causes()) == (0, {})
    assert reconcile("positions", positions(*summed).replace("account", "Clearing Account")).code == 0
    assert reconcile("positions", desk.export("positions", EX)).code == 0  # by their own codes, they stay apart
    [line] = reconcile("positions", positions(*summed[:3], ("A1", FUTURE, 0, 0))).breaks
    assert f"A1 {FUTURE}: the report has nothing; the book has 5 long, 5 short." in line


def test_strikes_that_have_collided(listed, reconcile):
    """With R = 0.1, both 0.21 and 0.22 become 0.02 version 1."""
    first, second, both = (f"HOT 2015-06-19 C {each}" for each in ("0.21 v0", "0.22 v0", "0.02 v1"))
    listed.list_series(first, second)
    listed.hold(hot.CUM, {first: 3, second: 4})
    listed.close_at(hot.CUM, "68.00")
    listed.applied(ActionDetails("split", {"old_shares": "1", "new_shares": "10"}, hot.EX, ["HOT"]), acknowledged=True)
    summed = reconcile("positions", positions(("A", both, 7, 0)), hot.EX)
    assert (summed.code, "name several series each" in summed.err) == (0, True)
    assert reconcile("positions", positions(("A", both, 3, 0), ("A", both, 5, 0)), hot.EX).code == 1
    export = listed.export("positions", hot.EX)
    assert reconcile("positions", export, hot.EX).code == 0
    assert (
        len(reconcile("positions", export.replace(",1,3,0", ",2,3,0").replace(",2,4,0", ",1,4,0"), hot.EX).breaks) == 2
    )
    series = "product,expiry,call_put,strike,version,contract_size\n" + "".join(
        f"HOT,2015-06-19,{each.contract.call_put},{each.strike:f},{each.version},{each.contract_size:f}\n"
        for each in hot.SeriesVersion.objects.live_on(hot.EX).filter(contract__product__code="HOT")
    )
    assert reconcile("series", series, hot.EX).code == 0
    [line] = reconcile("series", series + "HOT,2015-06-19,C,0.02,1,1000\n", hot.EX).breaks
    assert "more often than the book" in line


def test_the_markets_list_may_have_more_series_and_no_flexible_ones(applied, hochtief):
    def row(terms, **changes):
        key = terms.key
        return ReportedSeries(SeriesRef(key.product, key.expiry, key.call_put, key.strike, key.version), **changes)

    rows = [row(each, contract_size=each.contract_size) for each in hochtief.series(hot.EX).values()]
    rows = [each for each in rows if each.ref.strike != Decimal("62.9371")]
    rows.append(ReportedSeries(SeriesRef("HOT", date(2015, 6, 19), "P", Decimal(90), 0)))
    report = reconcile_series(hochtief.operator, hot.EX, rows, Origin("A made-up list"), lists_more=True)
    assert (report.differences, report.matches) == (0, len(rows) - 1)
    assert report.notes == [
        "Series of the report that the book does not list: 1.",
        "The report has no flexible series, so those of the book were not compared.",
    ]


def test_the_number_of_queries_does_not_grow_with_the_report(wrong_close, reconcile):
    def queries(count):
        extra = [(f"X{n}", key, n + 1, 0) for n in range(count) for key in (FUTURE, f"P{n} 2026-06-19")]
        with CaptureQueriesContext(connection) as captured:
            assert len(reconcile("positions", positions(*holdings(side=1), *extra)).breaks) == 6 + 2 * count
        return len([each for each in captured if "INSERT" not in each["sql"]])

    queries(1)
    assert queries(2) == queries(300)
