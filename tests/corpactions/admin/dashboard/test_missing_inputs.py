"""The home page's look at many actions at once, against the plan of each."""

import re
from decimal import Decimal

import pytest

from backoffice.errors import Refusal
from corpactions.actions.scope import Scope
from corpactions.actions.validation import preview_price
from corpactions.adjustment.inputs import missing_in_plan
from corpactions.adjustment.plan import plan_adjustment
from corpactions.admin.dashboard.missing_inputs import missing_figures
from corpactions.workflow.drafting import ActionDetails
from tests.common_books import RENAME
from tests.corpactions.adjustment.test_baskets import EVN_CALL, SPIN_OFF, desk_with_evn, spun_off  # noqa: F401  (fixtures)
from tests.corpactions.adjustment.test_takeover import OFFER
from tests.desk import CALL, CUM, EVN_ISIN, EX, FLEX, JUNE, SEPTEMBER, may

SPLIT = ActionDetails("split", {"old_shares": "1", "new_shares": "2"}, EX, ["HOT", "HOTF"])


def planned(action):
    try:
        return missing_in_plan(plan_adjustment(Scope(action), preview_price(action), indicative=False))
    except Refusal:
        return None


def agreed(actions):
    """What the plans lack. The home page must say the same, or count the series whose settlement price they name."""
    plans = [planned(action) for action in actions]
    for found, plan in zip(missing_figures(actions).values(), plans, strict=True):
        assert found in (plan, plan and [counted(phrase) for phrase in plan])
    return plans


def counted(phrase):
    named = re.fullmatch("the settlement price for (.{10}) of (.+)", phrase)
    return count_of(len(named[2].split(", ")), named[1]) if named else phrase


def count_of(count, day=CUM):
    if count == 1:
        return f"the settlement price for {day} of 1 series with an open position"
    return f"the settlement prices for {day} of {count} series with open positions"


def price_of(*keys, day=CUM):
    return f"the settlement price for {day} of {', '.join(keys)}"


def test_every_sort_of_action_lacks_what_its_plan_lacks(desk):
    desk.add_products(EVN_ISIN, "EVN AG", EVN="option")
    desk.list_hochtief()
    desk.hold(CUM, {CALL: 2, FLEX: 1, JUNE: 3})
    valued = desk.draft(OFFER, terms={"offer_price": "70.00", "interest_rate_percent": "0"})
    desk.figures(valued, "volatility_percent", {CALL: "20"})
    actions = [
        desk.draft(),
        desk.draft(ex_date=may(8)),
        desk.draft(products=["HOT"], successor_codes={}),
        desk.draft(terms={"regular_dividend": "1.70"}),
        desk.draft(RENAME),
        desk.draft(SPIN_OFF),
        desk.draft(OFFER),
        valued,
    ]
    later, offer = [price_of(JUNE, day=EX)], [f"the fair value for {CUM} of {CALL}, {FLEX}, {JUNE}"]
    volatility = f"the fair value or volatility for {CUM} of {FLEX}"
    assert agreed(actions) == [[price_of(JUNE)], later, [], None, [], [], offer, [volatility, price_of(JUNE)]]
    desk.settle(CUM, {JUNE: "66"})
    assert agreed(actions) == [[], later, [], None, [], [], offer, [volatility]]


def test_only_series_with_a_position_are_counted_each_for_its_own_day(listed):
    months = [f"HOTF 2016-{month:02}-15" for month in (1, 2, 3, 4, 6, 7)]
    listed.list_series(*months)
    listed.hold(CUM, {months[-1]: 1})
    listed.hold(EX, {JUNE: 1, SEPTEMBER: 1, months[-1]: 1})
    first, second = listed.draft(), listed.draft(ex_date=may(8))
    assert [planned(first), planned(second)] == [
        [price_of(months[-1])],
        [price_of(JUNE, SEPTEMBER, months[-1], day=EX)],
    ]
    assert missing_figures([first, second]) == {first: [count_of(1)], second: [count_of(3, EX)]}


def test_a_basket_that_takes_the_change_needs_no_price(spun_off):  # noqa: F811
    spun_off.hold(EX, {JUNE: 10, EVN_CALL: 1})
    actions = [spun_off.draft(each, ex_date=may(8)) for each in (SPLIT, OFFER)]
    actions.append(spun_off.draft(OFFER, EVN_ISIN, ex_date=may(8), products=["EVN"]))
    assert agreed(actions) == [[], [], [f"the fair value for {EX} of {EVN_CALL}"]]


def test_a_product_is_named_by_its_new_code(hochtief, renamed):
    action = hochtief.draft(
        SPLIT,
        hochtief.contract("TIFF 2015-06-19", EX).product.underlying.isin,
        ex_date=may(8),
        products=["TIF", "TIFF"],
    )
    assert agreed([action]) == [[price_of("TIFF 2015-06-19", day=EX)]]


@pytest.mark.parametrize("is_member", [True, False])
def test_only_a_clearing_member_needs_the_markets_open_interest(listed, settings, is_member):
    settings.CLEARING_MEMBER = is_member
    listed.hold(CUM, {JUNE: 1})
    actions = [listed.draft(skip_without_open_interest=True), listed.draft(), listed.draft(RENAME)]
    interest = [f"the market's open interest in HOT for {CUM}"] * is_member
    assert agreed(actions) == [[*interest, price_of(JUNE)], [price_of(JUNE)], []]
    listed.load("open-interest", "product,open_interest\nHOT,0", CUM)
    assert agreed(actions) == [[price_of(JUNE)], [price_of(JUNE)], []]


def test_a_preview_takes_the_close_of_its_day_then_the_indicative_price_then_the_latest_close(listed):
    listed.close_at(CUM, "68.00")
    listed.close_at(CUM, "68.10")
    actions = [
        listed.draft(ex_date=day, indicative_price=price)
        for day in (may(5), EX, may(8))
        for price in (None, Decimal(60))
    ]
    assert list(map(preview_price, actions)) == [None, 60, Decimal("68.10"), Decimal("68.10"), Decimal("68.10"), 60]
