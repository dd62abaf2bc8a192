"""Pence stay pence, however a product comes into the book."""

from decimal import Decimal

import pytest

from corpactions.adjustment import report
from corpactions.workflow.drafting import ActionDetails
from series.models import Product, Underlying
from tests.corpactions.admin.test_screens import post, signed_in
from tests.desk import EX
from tests.support import refused

ISIN = "GB0007980591"


def currencies():
    return list(Product.objects.values_list("currency", "underlying__currency"))


def test_a_dividend_in_pounds_on_a_share_that_was_loaded_in_pence(desk):
    desk.add_products(ISIN, "Made up plc", "GBp", BPE="option")
    assert currencies() == [("GBX", "GBX")]
    terms = {"special_dividend": "1.00", "regular_dividend": "0", "cash_currency": "GBP"}
    action = desk.draft(ActionDetails("special_dividend", terms, EX, ["BPE"]), ISIN)
    assert report.preview(action, Decimal(1400)).result.method.r_factor == Decimal("0.92857143")  # 1300 / 1400


def test_the_product_list_has_pence_in_two_spellings(desk):
    header = "PRODUCT_ID;PRODUCT_TYPE;PRODUCT_NAME;CURRENCY;UNDERLYING_ISIN"
    rows = [f"{code};OSTK;OPT ON BP;{currency};{ISIN}" for code, currency in (("A", "GBp"), ("B", "GBX"), ("C", "GBP"))]
    [warning] = desk.load("products", "\n".join([header, *rows])).warnings
    assert currencies() == [("GBX", "GBX")] * 2
    assert warning.endswith("C is in GBP, but its share is quoted in GBX.")


def test_a_minor_unit_without_a_code_is_refused(desk):
    with refused('row 2: in column currency, "USd" may be a minor unit'):
        desk.add_products(ISIN, "Made up plc", "USd", BPE="option")


@pytest.mark.web
def test_the_forms_read_pence_too(desk):
    client = signed_in(desk.operator.user)
    post(client, "series_underlying_add", isin=ISIN, name="Made up plc", currency="GBp")
    usual = {"contract_size": 1000, "strike_decimals": 2, "price_decimals": 4, "strikes_either_side": 3}
    share = Underlying.objects.get().pk
    post(client, "series_product_add", code="BPE", underlying=share, type="option", currency="GBp", **usual)
    assert currencies() == [("GBX", "GBX")]
