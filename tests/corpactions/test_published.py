"""Eurex's published adjustments, through `calculate` and through the database and the task."""

import csv
import json
from datetime import date
from decimal import Decimal

import pytest

from corpactions.workflow.drafting import ActionDetails
from series.calendar import Calendar
from series.models import Contract
from tests.desk import EVN_ISIN, HOT_ISIN
from tests.support import SHARED, command, needs_shared

CASES = [pytest.param(path.parent, id=path.parent.name) for path in sorted(SHARED.glob("published/*/action.json"))]
pytestmark = [needs_shared, pytest.mark.parametrize("case", CASES)]


def rows(text):
    return list(csv.DictReader(text.splitlines()))


def assert_agrees(case, computed):
    expected = rows((case / "expected.csv").read_text())
    for number, (published, ours) in enumerate(zip(expected, computed, strict=True), start=1):
        for name, value in published.items():
            parse = str if name == "outcome" else Decimal
            assert not value or parse(ours[name]) == parse(value), f"row {number} {name}"


def test_calculate(case):
    assert_agrees(case, rows(command("calculate", case / "action.json", case / "series.csv")[0]))


def table(records):
    return "\n".join([",".join(records[0]), *(",".join(map(str, record.values())) for record in records)])


@pytest.mark.long
def test_database(desk, case):
    """The ISINs, the positions and any price that was not published are made up."""
    given, series = json.loads((case / "action.json").read_text()), rows((case / "series.csv").read_text())
    ex_date, close = date.fromisoformat(given["ex_date"]), given.get("closing_price", "10")
    last_cum_day = Calendar().before(ex_date)
    share = {"underlying_isin": HOT_ISIN, "underlying_name": "Test", "currency": given["currency"]}
    settings = ("product", "type", "strike_decimals", "price_decimals")
    products = {row["product"]: {**{name: row[name] for name in settings}, **share} for row in series}
    desk.load("products", table(list(products.values())))
    desk.load("series", table([{**row, "contract": number} for number, row in enumerate(series, start=1)]))

    contracts = list(Contract.objects.order_by("pk"))
    keyed = [{**row, "contract": contract.pk} for row, contract in zip(series, contracts, strict=True)]
    held = [{**row, "account": "A", "long": row["open_interest"], "short": 0} for row in keyed]
    desk.load("positions", table(held), last_cum_day)
    desk.load(
        "prices", table([{**row, "settlement_price": row["settlement_price"] or 1} for row in keyed]), last_cum_day
    )
    desk.close_at(last_cum_day, close)
    desk.add_products(EVN_ISIN, "Acquirer", given["currency"], OTHER="option")
    asked = {"special_dividend": {"regular_dividend": "0"}, "share_exchange": {"new_isin": EVN_ISIN}}
    terms = {**asked.get(given["kind"], {}), **given["terms"]}
    prices = {"indicative_price": Decimal(close), "published_r": given.get("r_factor") and Decimal(given["r_factor"])}
    action = desk.applied(ActionDetails(given["kind"], terms, ex_date, list(products), **prices))

    def cells(contract):
        new = contract.terms_on(ex_date)
        return {
            "r_factor": action.adjustment.r_factor,
            "outcome": action.adjustment.outcomes[contract.product.code],
            "new_strike": new.strike,
            "new_version": new.version,
            "new_contract_size": new.contract_size,
            "new_settlement_price": new.adjusted_price,
        }

    assert_agrees(case, [cells(contract) for contract in contracts])
    assert "Verified" in command("verify_audit")[0]
