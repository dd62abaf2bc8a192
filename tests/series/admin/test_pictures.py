"""The timeline of a contract, the succession of a product and its open interest."""

import re
from datetime import date

from django.utils.html import strip_tags

from positions.admin.interest_chart import InterestChart
from positions.interest_history import interest_by_day
from positions.open_interest import OpenInterest
from series.models import Product, Underlying
from tests.corpactions.admin.test_screens import MARKUP
from tests.corpactions.outputs.reading import get, page_text
from tests.desk import ADJUSTED_CALL, CALL, CUM, EX, JUNE, SEPTEMBER, may


def stops(response):
    found = re.findall(r'<li class="(past|current|ahead|undone)"[^>]*>(.*?)</li>', response.text, re.DOTALL)
    return [f"{state}: {' '.join(strip_tags(text).split())}" for state, text in found]


def contract_page(desk, key):
    return get(desk.operator.user, "series_contract_change", desk.contract(key, CUM).pk)


def product_page(desk, code):
    return get(desk.operator.user, "series_product_change", Product.objects.get(code=code).pk)


def run_off(desk):
    """HOTF goes from 10 over 4 to nothing, and HOTG is listed."""
    action = desk.applied()
    desk.list_successor(may(8))
    for day, held in ((EX, 10), (may(8), 4), (may(11), 0)):
        desk.hold(day, {ADJUSTED_CALL: 20, JUNE: held}, is_confirmed=True)
        desk.settle(day, {JUNE: "66"})
        desk.end_of_day(day)
    assert desk.status("HOTF") == "retired"
    return action


def test_a_futures_product_runs_off_into_its_successor(hochtief):
    action = run_off(hochtief)
    Underlying.objects.update(name=MARKUP)
    assert stops(contract_page(hochtief, CALL)) == [
        "past: From the start C 64.00 v0 Size 100.0000 Listing",
        f"current: 2015-05-07 C 63.81 v1 Size 100.3026 {action}",
        "ahead: 2015-06-19 Expiry",
    ]
    september = contract_page(hochtief, SEPTEMBER)
    assert stops(september)[2:] == [
        "past: 2015-05-07 Suspended",
        f"past: 2015-05-12 Product retired {action}",
        "ahead: 2015-09-18 Expiry",
    ]
    old, new = product_page(hochtief, "HOTF"), product_page(hochtief, "HOTG")
    assert stops(old) == stops(new)
    assert stops(old) == [
        "past: From the start Active",
        f"past: 2015-05-07 Run-off {action}",
        f"current: 2015-05-12 Retired {action}",
        "current: 2015-05-08 Active",
    ]
    assert "open interest in HOTF went from 10 on 2015-05-06 to 0 on 2015-05-11" in page_text(old)
    assert "2015-05-06 10 2015-05-07 10 2015-05-08 4 2015-05-11 0" in page_text(old)
    # Six days over 660 units, and ten contracts over 150.
    assert 'class="line" d="M70 34 H180 V34 H290 V124 H620 V184 H730"' in old.text
    assert '<svg class="chart"' not in new.text
    assert [page for page in (september, old, new) if MARKUP in page.text] == []


def test_the_curve_is_gross_and_ends_with_the_expiry(hochtief):
    product, header = Product.objects.get(code="HOTF"), "account,product,expiry,long,short"
    assert InterestChart.of(product) is None
    rows = "A,HOTF,2015-06-19,3,2\nB,HOTF,2015-06-19,0,4\nA,HOTF,2015-09-18,5,0"
    hochtief.load("positions", f"{header}\n{rows}", EX, is_confirmed=True)
    days = [may(5), CUM, EX, date(2015, 6, 18), date(2015, 6, 19)]
    assert interest_by_day(product, days) == [0, 10, 11, 11, 5]
    assert interest_by_day(product, days[2:]) == [OpenInterest([product], day).of_product(product) for day in days[2:]]


def test_the_curve_follows_the_market_where_that_is_larger(hochtief, applied):
    product = Product.objects.get(code="HOTF")
    for day, held, market in ((EX, 10, 7), (may(8), 0, 25)):
        hochtief.hold(day, {ADJUSTED_CALL: 20, JUNE: held}, is_confirmed=True)
        hochtief.load("open-interest", f"product,open_interest\nHOTF,{market}", day)
        hochtief.settle(day, {JUNE: "66"})
        hochtief.end_of_day(day)
    assert "2015-05-06 10 2015-05-07 10 2015-05-08 25" in page_text(product_page(hochtief, "HOTF"))
    assert [OpenInterest([product], day).of_product(product) for day in (EX, may(8))] == [10, 25]


def test_a_clearing_members_empty_book_is_not_drawn_as_zero(hochtief, applied, settings):
    settings.CLEARING_MEMBER = True
    hochtief.hold(EX, {ADJUSTED_CALL: 20, JUNE: 0}, is_confirmed=True)

    def drawn():
        return [(point.day, point.interest) for point in InterestChart.of(Product.objects.get(code="HOTF")).points]

    assert drawn() == [(CUM, 10)]
    hochtief.load("open-interest", "product,open_interest\nHOTF,0", EX)
    assert drawn() == [(CUM, 10), (EX, 0)]


def test_a_retired_products_contracts_read_retired_from_that_day(hochtief):
    def states(day):
        listed = get(hochtief.operator.user, "series_contract_changelist", q="HOTF", as_of=day)
        return re.findall(r'class="badge[^>]*>(\w+)', listed.text)

    run_off(hochtief)
    assert [states(day) for day in (may(8), may(12), "all")] == [["Suspended"], ["Retired"] * 2, ["Retired"] * 2]
    assert "on Hochtief AG. Retired" in page_text(contract_page(hochtief, SEPTEMBER))
