"""Chains of random actions through the database, across the change of rulebook."""

from datetime import date
from decimal import Decimal
from fractions import Fraction

import pytest
from django.db import transaction
from hypothesis import Phase, given, settings, strategies as st

from backoffice.audit.records import save_record
from backoffice.audit.trail import operation
from corpactions import end_of_day
from corpactions.files.kinds import FILE_KINDS
from corpactions.workflow.drafting import ActionDetails
from positions.models import CashEntry
from series.calendar import Calendar
from series.days import close_days
from series.models import Product
from tests.desk import HOT_ISIN, key_cells
from tests.support import command

KEYS = ["OPT 2026-06-19 C 480.00 v0", "OPT 2026-06-19 P 512.3456 v0 flex", "FUT 2026-06-19"]
HOLDINGS = {"A": (7, 0), "B": (5, 1), "C": (0, 11)}  # balanced, and rounded apart
CENT = Decimal("0.01")

# Each gives, from the share's price: the kind, its terms, and what part of its value one share keeps.
events = st.one_of(
    st.integers(1, 20).map(
        lambda percent: (
            lambda price: (
                "special_dividend",
                {"special_dividend": price * percent / 100, "regular_dividend": 0},
                1 - Fraction(percent, 100),
            )
        )
    ),
    st.integers(1, 30).map(
        lambda percent: lambda price: ("capital_repayment", {"cash": price * percent / 100}, 1 - Fraction(percent, 100))
    ),
    st.integers(2, 5).map(lambda n: lambda price: ("split", {"old_shares": 1, "new_shares": n}, Fraction(1, n))),
    st.integers(2, 3).map(lambda n: lambda price: ("consolidation", {"old_shares": n, "new_shares": 1}, Fraction(n))),
    st.integers(1, 12).map(lambda n: lambda price: ("bonus_issue", {"held": n, "offered": 1}, Fraction(n, n + 1))),
    st.integers(1, 9).map(  # n old shares and a new one at half price are worth n + ½
        lambda n: (
            lambda price: (
                "rights_issue",
                {"held": n, "offered": 1, "subscription_price": price / 2},
                (n + Fraction(1, 2)) / (n + 1),
            )
        )
    ),
    st.integers(1, 9).map(
        lambda n: (
            lambda price: (
                "spin_off",
                {"distributed_per_share": Decimal(n) / 10, "distributed_price": price / 2},
                1 - Fraction(n, 20),
            )
        )
    ),
)


def load_day(desk, contracts, day, price):
    """The option prices are arbitrary parts of the share's."""
    keys = {contract: key_cells(str(contract.terms_on(day))) for contract in contracts}
    prices = {contract: (price / part).quantize(CENT) for contract, part in zip(contracts, (7, 9, 1), strict=True)}
    header = "product,expiry,call_put,strike,version,lepo,flexible"
    rows = [f"{name},{key},{long},{short}" for key in keys.values() for name, (long, short) in HOLDINGS.items()]
    desk.load("positions", "\n".join([f"account,{header},long,short", *rows]), day)
    desk.load("prices", "\n".join([f"{header},settlement_price", *(f"{keys[c]},{prices[c]}" for c in contracts)]), day)
    desk.close_at(day, price)
    return prices


def check_value_is_kept(contract, cum, ex, kept, price):
    """Against the value that a share keeps by the event's economics, not against the stored R."""
    old, new = contract.terms_on(cum), contract.terms_on(ex)
    old_size, new_size = Fraction(old.contract_size), Fraction(new.contract_size)
    r_slack = new_size * Fraction("0.00000001")
    paid = CashEntry.objects.filter(contract=contract, business_date=ex, kind="equalisation")
    if old.strike and ex >= date(2025, 11, 14):
        assert new_size % 1 == 0
        assert abs(new_size - old_size / kept) <= Fraction("0.501")
        cash = {entry.account.code: Fraction(entry.amount) for entry in paid}
        for name, (long, short) in HOLDINGS.items():
            gain = (long - short) * Fraction(price) * (new_size * kept - old_size) + cash.get(name, 0)
            assert abs(gain) <= Fraction("0.005") + abs(long - short) * Fraction(price) * r_slack
        assert abs(sum(cash.values())) <= len(HOLDINGS) * Fraction("0.005")
    else:
        assert not paid
        assert abs(new_size * kept - old_size) <= kept * Fraction("0.00005") + r_slack
    before, after, unit = (old.strike, new.strike, CENT) if old.strike else (price, new.adjusted_price, CENT / 100)
    assert abs(Fraction(after) - Fraction(before) * kept) <= Fraction(unit) / 2 + Fraction(before) / 10**8


@pytest.mark.long
def test_chains_keep_value_and_history(desk):
    desk.add_products(HOT_ISIN, "Test", OPT="option", FUT="stock_future")
    with operation(desk.operator) as op:
        for product in Product.objects.all():
            product.strikes_either_side = 0
            save_record(op, product)
    desk.list_series(*KEYS)
    contracts = [desk.contract(key, date(2025, 11, 3)) for key in KEYS]

    @settings(max_examples=12, phases=[Phase.generate])
    @given(st.lists(events, min_size=2, max_size=4), st.sampled_from([date(2025, 11, day) for day in (5, 12, 17)]))
    def check(chain, day):
        price, history = Decimal(500), {}
        with transaction.atomic():
            for event in chain:
                (kind, terms, kept), ex_date = event(price), Calendar().after(day)
                prices = load_day(desk, contracts, day, price)
                history[day] = {name: desk.export(name, day) for name in FILE_KINDS}
                texts = {name: str(value) for name, value in terms.items()}
                action = desk.approved(ActionDetails(kind, texts, ex_date, ["OPT", "FUT"], indicative_price=price))
                close_days(desk.operator, day)
                end_of_day.advance_share(action.underlying)

                assert desk.run(action).state == "applied"
                for contract in contracts:
                    check_value_is_kept(contract, day, ex_date, kept, prices[contract])
                day, price = ex_date, (price * kept.numerator / kept.denominator).quantize(CENT)
            assert {then: {name: desk.export(name, then) for name in FILE_KINDS} for then in history} == history
            assert f"Actions recomputed: {len(chain)}" in command("verify_audit")[0]
            transaction.set_rollback(True)

    check()
