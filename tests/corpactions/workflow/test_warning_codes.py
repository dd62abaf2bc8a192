"""An acknowledgement is for a warning's code and figures, whatever its words."""

from datetime import date
from decimal import Decimal
from importlib import import_module

import pytest

from backoffice.message import ApprovalWarning, warning_key
from corpactions import rules
from series.keys import ProductType, SeriesKey
from tests.desk import CUM

code_of = import_module("corpactions.migrations.0003_codes_and_owners").code_of
LARGE = {"regular_dividend": "0", "special_dividend": "20"}  # R = 48 / 68, which is below 0.75


@pytest.mark.parametrize(("code", "status"), [("implausible_r", "applied"), ("another", "submitted")])
def test_rewording_a_warning_keeps_the_approval_and_a_new_warning_reopens_it(hochtief, monkeypatch, code, status):
    action = hochtief.approved(terms=LARGE, acknowledged=True)
    assert [each[:15] for each in action.acknowledged] == ["R is below 0.75"]

    def reworded(_code, _template, **values):
        return ApprovalWarning(code, "Such an R is rare: it is {side}.", **values)

    monkeypatch.setattr("corpactions.rules.ratio_terms.ApprovalWarning", reworded)
    hochtief.end_of_day(CUM)
    action.refresh_from_db()
    assert action.status == status


def test_other_figures_make_another_warning():
    first, second = (ApprovalWarning("other_r", "R = {r}", r=Decimal(r)) for r in ("0.5", "0.6"))
    assert warning_key(first) != warning_key(second)


def warnings(terms, currency="EUR", published_r=None, series=0):
    action = rules.Action(
        rules.parse_terms("special_dividend", terms, currency), date(2026, 5, 7), Decimal(68), published_r
    )
    keys = [SeriesKey("HOT", date(2026, 6, 19), "C", Decimal(60 + n)) for n in range(series)]
    prices = {"settlement_price": Decimal(6), "published": rules.PublishedValues(equalisation=Decimal(99999))}
    return rules.adjust(
        action, [rules.Series(key, ProductType.OPTION, Decimal(100), **prices) for key in keys], {}
    ).warnings


@pytest.mark.parametrize(
    ("case", "code"),
    [
        ({"terms": LARGE}, "implausible_r"),
        ({"terms": {"special_dividend": "0.001"}}, "implausible_r"),
        ({"terms": {"special_dividend": "1"}, "published_r": Decimal("0.99")}, "other_r"),
        (
            {"terms": {"special_dividend": "0.1", "cash_currency": "USD", "fx_rate": "0.0125"}, "currency": "GBX"},
            "penny_rate",
        ),
        ({"terms": {"special_dividend": "1"}, "series": 2}, "implausible_figure"),
        ({"terms": {"special_dividend": "1"}, "series": 7}, "implausible_figure"),
    ],
)
def test_the_migration_gives_a_stored_sentence_the_key_that_the_run_looks_for(case, code):
    [warning] = warnings(**case)
    assert warning.code == code
    assert code_of(f"{warning}") == warning_key(warning)
