"""Actions that meet on a share run in one order, whichever of them is ready first."""

import pytest

from corpactions.adjustment.run import run_action
from corpactions.models import Adjustment
from corpactions.workflow import approval
from corpactions.workflow.drafting import ActionDetails
from series.days import close_days
from tests.books import built_once
from tests.corpactions.adjustment.test_identities import EXCHANGE
from tests.desk import CALL, CUM, EVN_ISIN, EX, JUNE, may

EVN_SPLIT = ActionDetails("split", {"old_shares": "1", "new_shares": "2"}, EX, ["EVN"])
EVN_CALL = "EVN 2015-06-19 C 10.00 v0"


def applied_in_order():
    return [adjustment.action for adjustment in Adjustment.objects.order_by("pk")]


@built_once(on="hochtief")
def with_evn(desk):
    """Only EVN's positions are missing."""
    desk.add_products(EVN_ISIN, "EVN AG", EVN="option")
    desk.list_series(EVN_CALL, day=may(5))
    for day in (may(5), CUM):
        desk.close_at(day, "17.00", EVN_ISIN)


def test_an_action_that_is_ready_does_not_overtake_an_older_one_of_the_same_day(listed):
    listed.hold(CUM, {CALL: 20, JUNE: 10})
    listed.close_at(CUM, "68.00")
    dividend = listed.approved()  # it lacks the future's price, which an action on the option alone does not need
    split = listed.approved(EVN_SPLIT, products=["HOT"], acknowledged=True)
    listed.end_of_day(CUM)
    assert listed.run(split).message == f"Waiting for {dividend}, which was entered first for the same ex-date."

    listed.settle(CUM, {JUNE: "66.3125"})
    assert applied_in_order() == [dividend, split]
    assert str(listed.series(EX)["HOT 2015-06-19 C 31.91 v2"].contract_size) == "200.6052"  # 63.81 / 2, not 32 × R


@pytest.mark.parametrize("is_cancelled", [False, True])
def test_an_exchange_waits_for_its_acquirers_action_and_needs_no_sweep_to_go_on(with_evn, is_cancelled):
    split = with_evn.approved(EVN_SPLIT, EVN_ISIN)
    exchange = with_evn.approved(EXCHANGE, acknowledged=True)
    with_evn.end_of_day(CUM)
    assert applied_in_order() == []
    if is_cancelled:
        approval.cancel(with_evn.operator, split, "Postponed.")
    else:
        with_evn.hold(CUM, {EVN_CALL: 1})
    assert applied_in_order() == [split] * (not is_cancelled) + [exchange]


def test_a_run_never_writes_to_a_share_that_it_has_not_locked(with_evn):
    """A worker has chosen the dividend. Before it gets the lock, that is changed into an exchange and approved."""
    chosen = with_evn.approved()
    changed = with_evn.edit(chosen, kind=EXCHANGE.kind, terms=EXCHANGE.terms, successor_codes={})
    approval.submit(with_evn.operator, changed, changed.revision)
    changed = approval.approve(with_evn.approver, changed, changed.revision, acknowledged=approval.review(changed))
    close_days(with_evn.operator, CUM)
    run_action(chosen)
    assert applied_in_order() == []
    run_action(changed)
    assert applied_in_order() == [changed]
