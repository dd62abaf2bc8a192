from decimal import Decimal

import pytest
from django.core.management import CommandError

from backoffice.signin.roles import Role
from corpactions.adjustment import report
from corpactions.workflow import approval
from corpactions.workflow.drafting import ActionDetails
from positions.models import Order
from series.models import ShareProgress
from tests.books import built_once
from tests.desk import CALL, CUM, EX, FLEX, HOT_ISIN, JUNE, everything, may
from tests.support import command, refused

OFFER = ActionDetails("cash_takeover", {"offer_price": "70.00"}, EX, ["HOT", "HOTF"])
FAIR_VALUES = {CALL: "6.25", FLEX: "7.1234", JUNE: "70.0000"}


@built_once(on="hochtief")
def offer_approved(desk):
    return desk.approved(OFFER)


def approve(desk, action):
    action.refresh_from_db()
    return approval.approve(desk.approver, action, action.revision, acknowledged=approval.review(action))


def test_positions_close_at_the_exchanges_fair_values_and_the_products_end(hochtief):
    hochtief.order("1", CALL)
    action = hochtief.approved(OFFER)
    with refused(f"HOT takes no new contracts, because {action} is about to end it"):
        hochtief.list_series("HOT 2015-12-18 C 70.00 v0")
    hochtief.end_of_day(CUM)
    assert hochtief.run(action).message == f"Waiting for the fair value for 2015-05-06 of {CALL}, {FLEX}, {JUNE}."

    hochtief.figures(action, "fair_value", FAIR_VALUES)
    assert hochtief.run(action).state == "withdrawn"  # amounts that are paid out need a second person
    approve(hochtief, action)
    # 20 × 100 × 6.25, 4 × 100 × 7.1234, and 10 × 100 × (70 − 66.3125)
    assert hochtief.cash(EX) == [("close_out", amount) for amount in ("12500.00", "2849.36", "3687.50")]
    assert hochtief.cash(EX, "B") == [("close_out", amount) for amount in ("-12500.00", "-2849.36", "-3687.50")]
    assert (len(hochtief.positions(CUM)), hochtief.positions(EX)) == (3, {})
    assert [hochtief.status(code, day) for code in ("HOT", "HOTF") for day in (CUM, EX)] == ["active", "retired"] * 2
    assert not Order.objects.live_on(EX).exists()

    hochtief.end_of_day(may(8))
    assert (len(hochtief.cash(EX)), ShareProgress.objects.get().waiting_for) == (3, "")
    with refused("The contracts on Hochtief AG were settled early, so HOTF gets no successor"):
        hochtief.list_successor(may(11))
    assert "Actions recomputed: 1" in command("verify_audit")[0]


def test_computed_values_stand_in_and_differences_are_shown(hochtief):
    action = hochtief.submitted(OFFER, terms={"offer_price": "70.00", "interest_rate_percent": "0"})
    hochtief.figures(action, "volatility_percent", {CALL: "1", FLEX: "1"})
    hochtief.figures(action, "fair_value", {CALL: "6.25"})
    # At no interest and next to no volatility, a call in the money is worth the offer less its strike.
    rows = {str(change.new.key): change.new for change in report.preview(action, None).series}
    assert (rows[CALL].computed_fair_value, rows[CALL].fair_value_difference) == (6, Decimal("0.25"))
    approve(hochtief, action)
    hochtief.end_of_day(CUM)
    assert [amount for _, amount in hochtief.cash(EX)] == ["12500.00", "2749.00", "3687.50"]
    assert "Actions recomputed: 1" in command("verify_audit")[0]


def test_a_raised_offer_needs_new_fair_values_and_a_new_approval(hochtief):
    action = hochtief.submitted(OFFER)
    hochtief.figures(action, "fair_value", FAIR_VALUES)
    action = hochtief.edit(approve(hochtief, action), terms={"offer_price": "71.00"})
    with refused("about to end it"):
        hochtief.list_series("HOTF 2015-12-18")
    action = approval.submit(hochtief.operator, action, action.revision)
    assert "loaded for earlier terms have lapsed" in approval.review(action)[0]
    approve(hochtief, action)
    hochtief.end_of_day(CUM)
    assert hochtief.run(action).state == "waiting"

    hochtief.figures(action, "fair_value", {**FAIR_VALUES, JUNE: "71"})
    assert approval.review(action) == []
    approve(hochtief, action)
    assert hochtief.cash(EX)[-1] == ("close_out", "4687.50")


def test_a_list_in_cents_is_a_warning(hochtief):
    action = hochtief.submitted(OFFER)
    hochtief.figures(action, "fair_value", {CALL: "625", FLEX: "7.12", JUNE: "7000"})
    assert approval.review(action) == [
        f"The exchange's figure is implausible for {CALL}, {JUNE}. Check the list and its units."
    ]


def test_a_fair_value_far_below_what_an_exercise_would_gain_is_a_warning(hochtief):
    action = hochtief.submitted(OFFER, terms={"offer_price": "100"})
    hochtief.figures(action, "fair_value", {CALL: "3.60", FLEX: "36.88", JUNE: "100"})  # the call gains 36.00
    assert approval.review(action) == [
        f"The exchange's figure is implausible for {CALL}. Check the list and its units."
    ]


def test_a_future_in_another_currency_needs_the_exchanges_value(listed):
    listed.add_products(HOT_ISIN, "Hochtief AG", "USD", HOTU="stock_future")
    listed.list_series("HOTU 2015-06-19")
    listed.hold(CUM, {"HOTU 2015-06-19": 1})
    listed.settle(CUM, {"HOTU 2015-06-19": "77"})
    terms = {"offer_price": "70", "interest_rate_percent": "0"}
    action = listed.approved(OFFER, terms=terms, products=["HOT", "HOTF", "HOTU"])
    listed.end_of_day(CUM)
    assert listed.run(action).message == "Waiting for the fair value for 2015-05-06 of HOTU 2015-06-19."


def test_a_withdrawn_offer_leaves_the_products_trading(hochtief, offer_approved):
    approval.cancel(hochtief.operator, offer_approved, "The threshold was missed.")
    assert hochtief.list_series("HOTF 2015-12-18").added == 1
    hochtief.end_of_day(CUM)
    assert (hochtief.status("HOT"), len(hochtief.positions(EX))) == ("active", 3)


def test_whoever_loads_the_figures_cannot_approve(hochtief, tmp_path):
    both, action, path = (
        hochtief.person("both", Role.OPERATOR, Role.APPROVER),
        hochtief.submitted(OFFER),
        tmp_path / "f.csv",
    )
    path.write_text("product,expiry,fair_value\nHOTF,2015-06-19,70")
    with pytest.raises(CommandError, match="Only a named person"):
        command("load", "figures", path, "--action", action)
    loads = [command("load", "figures", path, "--action", action, "--user", "both")[0] for _ in range(2)]
    assert ["1 added" in loads[0], "1 unchanged" in loads[1]] == [True, True]
    with refused("You prepared or edited"):
        approval.approve(both, action, action.revision + 1)


@pytest.mark.parametrize(
    ("column", "values", "sentence"),
    [
        ("fair_value", {CALL: "-1"}, "row 2: The fair value cannot be negative"),
        ("volatility_percent", {CALL: "0.25"}, "Write 25 for 25%"),
        ("volatility_percent", {JUNE: "25"}, "is a future"),
        ("fair_value", {"HOT 2015-06-19 C 99.00 v0": "1"}, "is not listed on 2015-05-06"),
        ("fair_value", {"EVNF 2015-06-19": "1"}, "EVNF is not one of the products"),
        ("equalisation", {CALL: "1"}, "has no column fair_value or volatility_percent"),
    ],
)
def test_a_bad_list_changes_nothing(hochtief, offer_approved, column, values, sentence):
    before = everything()
    with refused(sentence):
        hochtief.figures(offer_approved, column, values)
    assert everything() == before
