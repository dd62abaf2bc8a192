"""Hochtief, ex-date 7 May 2015, as docs/concepts/rules.md tells it. The figures were worked out apart from the code."""

from datetime import date
from decimal import Decimal

import pytest

from corpactions.adjustment import report
from positions.exercise import exercise
from positions.models import Order
from series.days import jump_to
from tests.desk import ADJUSTED_CALL, CALL, CUM, EX, HOCHTIEF, JUNE, SEPTEMBER, everything, may
from tests.support import command, refused

ADJUSTED_FLEX = "HOT 2015-06-19 C 62.9371 v1 flex"


@pytest.mark.worker
def test_from_the_approval_to_the_retirement_of_hotf(hochtief):
    desk = hochtief
    desk.order("1", CALL)
    desk.order("2", JUNE, kind="quote")

    # The preview shows it all and changes nothing.
    action, untouched = desk.approved(), everything()
    preview = report.preview(action, Decimal("68.00"))
    steps = [(step.name, str(step.value)) for step in preview.result.method.steps]
    assert steps == [("S1", "68.00"), ("S2", "66.30"), ("S3", "66.10"), ("R", "0.99698341")]
    assert preview.orders.count() == 2
    assert everything() == untouched
    assert desk.run(action).state == "scheduled"

    # The night of the last cum day.
    desk.end_of_day(CUM)
    before, after = desk.series(CUM), desk.series(EX)
    assert before[CALL].contract_size == 100
    assert after[ADJUSTED_CALL].contract == before[CALL].contract
    for key in (ADJUSTED_CALL, ADJUSTED_FLEX, JUNE, SEPTEMBER, "HOT 2015-06-19 C 0.01 v1 LEPO"):
        assert after[key].contract_size == Decimal("100.3026")
    assert (after[JUNE].cum_price, after[JUNE].adjusted_price) == (Decimal("66.3125"), Decimal("66.1125"))
    assert (Order.objects.live_on(CUM).count(), Order.objects.live_on(EX).count()) == (2, 0)
    assert desk.positions(EX) == {ADJUSTED_CALL: (20, 0), ADJUSTED_FLEX: (4, 0), JUNE: (10, 0)}

    # The old key now names a new series of standard size.
    assert after[CALL].contract != before[CALL].contract
    assert after[CALL].contract_size == 100
    new = {key for key, terms in after.items() if terms.contract.listed_date == EX}
    assert new == {f"HOT 2015-06-19 {side} {strike}.00 v0" for side in "CP" for strike in range(60, 73, 2)} | {
        "HOT 2015-06-19 C 0.01 v0 LEPO"
    }

    # HOTF runs off, and the month that nobody holds is suspended.
    assert (desk.status("HOTF", CUM), desk.status("HOTF", EX), desk.status("HOT", EX)) == (
        "active",
        "run_off",
        "active",
    )
    assert (after[JUNE].trading_state, after[SEPTEMBER].trading_state) == ("active", "suspended")
    with refused("HOTF is in run-off and takes no new expiry months"):
        desk.list_series("HOTF 2015-12-18")
    with refused("HOTF 2015-09-18 is suspended"):
        desk.order("3", SEPTEMBER)

    # The ex-date: five calls are exercised, and margin starts from the adjusted price.
    call = after[ADJUSTED_CALL].contract
    [done] = exercise(desk.operator, EX, call, 5, holder=desk.account("A"), reference_price=Decimal("67.00"))
    assert (done.deliveries.get().shares, str(done.strike_amount), str(done.fraction_amount)) == (
        500,
        "-31905.00",
        "4.83",
    )
    desk.settle(EX, {JUNE: "66.5000"})
    desk.list_successor(may(11))
    desk.end_of_day(EX)
    assert desk.cash(EX)[-1] == ("variation_margin", "388.67")
    assert desk.cash(EX, "B") == [("variation_margin", "-388.67")]

    # Friday: the last HOTF position is closed, but HOTG starts only on Monday.
    desk.hold(may(8), {ADJUSTED_CALL: 15, JUNE: 0})
    desk.settle(may(8), {JUNE: "66.0000"})
    desk.end_of_day(may(8))
    assert desk.cash(may(8)) == [("variation_margin", "-501.51")]  # -0.5 × 100.3026 × 10
    assert (desk.status("HOTG", may(8)), desk.status("HOTG", may(11))) == (None, "active")
    assert {key: terms.contract_size for key, terms in desk.series(may(11)).items() if "HOTG" in key} == {
        "HOTG 2015-06-19": 100,
        "HOTG 2015-09-18": 100,
    }
    assert desk.status("HOTF") == "run_off"

    # Monday: HOTG has traded.
    desk.hold(may(11), {ADJUSTED_CALL: 15, "HOTG 2015-06-19": 10})
    desk.end_of_day(may(11))
    assert (desk.status("HOTF", may(11)), desk.status("HOTF", may(12))) == ("run_off", "retired")
    assert "Actions recomputed: 1" in command("verify_audit")[0]


def test_hannover_rueck_two_years_running(desk):
    """Eurex's published figures for 4 May 2023 and 6 May 2024."""
    isin = "DE0008402215"
    desk.add_products(isin, "Hannover Rück SE", HNR1="option")
    desk.list_series("HNR1 2025-06-20 C 140.00 v0")
    years = [
        (date(2023, 5, 3), date(2023, 5, 4), "192.20", "5.00", "1.00", "140.00 v0"),
        (date(2024, 5, 3), date(2024, 5, 6), "232.80", "6.00", "1.20", "139.25 v1"),
    ]
    factors = []
    for last_cum_day, ex_date, close, regular, special, held in years:
        jump_to(desk.operator, last_cum_day)
        desk.hold(last_cum_day, {f"HNR1 2025-06-20 C {held}": 1})
        desk.close_at(last_cum_day.replace(day=2), close, isin)
        desk.close_at(last_cum_day, close, isin)
        terms = {"regular_dividend": regular, "special_dividend": special}
        action = desk.applied(HOCHTIEF, isin, terms=terms, ex_date=ex_date, products=["HNR1"], successor_codes={})
        factors.append(str(action.adjustment.r_factor))

    versions = desk.contract("HNR1 2025-06-20 C 140.00 v0", date(2023, 5, 3)).versions.order_by("pk")
    assert factors == ["0.99465812", "0.99470899"]
    assert [(terms.key.terms, str(terms.contract_size)) for terms in versions] == [
        ("C 140.00 v0", "100.0000"),
        ("C 139.25 v1", "100.5371"),
        ("C 138.51 v2", "101.0719"),
    ]
