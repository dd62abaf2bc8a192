"""Paging, searching and filtering the book's lists."""

import re
from html import unescape

from django.contrib import admin
from django.contrib.auth.models import User
from django.db import connection
from django.test.utils import CaptureQueriesContext

from backoffice.screens.base import RecordScreen, Screen
from positions.models import CashEntry, Order
from series.admin import report
from tests.corpactions.admin.test_screens import signed_in, url
from tests.corpactions.outputs.reading import csv_rows, get, page_text
from tests.desk import ADJUSTED_CALL, CALL, CUM, EX, FLEX, JUNE, may

BOOK_SCREENS = {
    f"{model._meta.app_label}_{model._meta.model_name}": screen
    for model, screen in admin.site._registry.items()
    if model._meta.app_label in ("series", "positions")
}


def link(response, rel):
    found = re.search(rf'<a rel="{rel}" href="([^"]*)"', response.text)
    return found and response.request["PATH_INFO"] + unescape(found[1])


def walk(client, address, rel):
    while address:
        response = client.get(address)
        assert response.status_code == 200, address
        yield response
        address = link(response, rel)


def test_the_pages_hold_every_row_once_in_any_order(hochtief, monkeypatch):
    """Among the orders are ties, empty values, relations and a subquery."""
    hochtief.order("1", CALL)
    header = "account,reference,product,expiry,kind,side,quantity,price"
    rows = [f"{'BA'[n % 2]},r{n},HOTF,2015-06-19,order,buy,{n % 3 + 1},{('', '66', '9.5')[n % 3]}" for n in range(6)]
    hochtief.load("orders", "\n".join([header, *rows]))
    hochtief.add_products("AT0000741053", "EVN AG", EVN="option", EVNF="stock_future")
    for screens in (Screen, RecordScreen):
        monkeypatch.setattr(screens, "list_per_page", 3)
    client = signed_in(hochtief.operator.user)
    orders = {
        "series_contract": [""],
        "series_product": ["", "-2", "6", "7", "-7"],
        "positions_position": ["", "2", "-2.3", "-1"],
        "positions_order": ["", "8.2", "-7", "7", "7.-2"],
    }
    for name, sortings in orders.items():
        for sorting in sortings:
            first = f"{url(f'{name}_changelist')}?o={sorting}"
            forwards = list(walk(client, first, "next"))
            expected = list(forwards[0].context["cl"].queryset)
            backwards = list(walk(client, link(forwards[0], "last"), "prev"))
            for pages in (forwards, backwards[::-1]):
                assert len(pages) > 1
                assert [row for page in pages for row in page.context["cl"].result_list] == expected, first


def test_the_report_is_paged_too(hochtief, monkeypatch):
    monkeypatch.setattr(report, "ROWS_PER_PAGE", 2)
    pages = walk(signed_in(hochtief.operator.user), url("series_contract_report"), "next")
    assert [[str(terms) for terms, _ in page.context["rows"]] for page in pages] == [
        ["HOT 2015-06-19 C 0.01 v0 LEPO", CALL],
        ["HOT 2015-06-19 P 68.00 v0", FLEX],
        [JUNE, "HOTF 2015-09-18"],
    ]


def test_rows_are_counted_on_request_and_only_then_can_all_be_selected(hochtief, monkeypatch):
    for reference in "123":
        hochtief.order(reference, CALL)
    monkeypatch.setattr(Screen, "list_per_page", 2)
    user = hochtief.operator.user
    uncounted, counted = (page_text(get(user, "positions_order_changelist", **query)) for query in ({}, {"count": 1}))
    assert ("Count the rows" in uncounted, "Select all" in uncounted) == (True, False)
    assert ("3 rows" in counted, "Select all 3" in counted) == (True, True)
    for place, status in {"after-x": 302, "7": 302, "after-": 302, f"before-{10**30}": 200}.items():
        assert get(user, "positions_order_changelist", p=place).status_code == status, place
    beyond = get(user, "positions_order_changelist", p=f"after-{Order.objects.earliest('pk').pk}")
    assert link(beyond, "prev").endswith("p=last")


def test_a_page_makes_the_same_queries_in_a_larger_book_and_counts_nothing(hochtief, monkeypatch):
    def grow(numbers):
        keys = [f"HOT 2015-09-18 C {number}.00 v0" for number in numbers]
        hochtief.list_series(*keys)
        hochtief.hold(CUM, {CALL: 20, FLEX: 4, JUNE: 10} | dict.fromkeys(held := [*hochtief.series(CUM)], 1))
        hochtief.settle(CUM, dict.fromkeys(held, "1"))
        for number, key in zip(numbers, keys, strict=True):
            hochtief.order(number, key)

    def queries():
        found = {}
        for address in [url("series_contract_report"), *(url(f"{name}_changelist") for name in BOOK_SCREENS)]:
            for place in ("", "last"):
                with CaptureQueriesContext(connection) as made:
                    assert client.get(address, {"p": place}).status_code == 200
                assert [query for query in made if re.search(r"COUNT\(|OFFSET", query["sql"])] == []
                found[address, place] = len(made)
        return found

    client = signed_in(User.objects.create_superuser("root"))
    monkeypatch.setattr(Screen, "list_per_page", 12)
    grow(range(1, 3))
    small = queries()
    grow(range(3, 16))
    assert queries() == small


def test_a_search_box_learns_of_a_further_page(listed):
    listed.list_series(*(f"HOT 2015-09-18 C {strike}.00 v0" for strike in range(1, 20)))
    box = {"app_label": "positions", "model_name": "position", "field_name": "contract"}
    pages = [get(listed.operator.user, "autocomplete", page=page, **box).json() for page in (1, 2)]
    assert [(len(page["results"]), page["pagination"]["more"]) for page in pages] == [(20, True), (5, False)]


def exported(desk, name, *columns, **query):
    rows = csv_rows(get(desk.operator.user, f"{name}_export_csv", **query))
    return [" ".join(row[rows[0].index(column)] for column in columns) for row in rows[1:]]


def test_searches_and_periods(hochtief):
    assert exported(hochtief, "positions_position", "Account", "Series", q="b hotf") == [f"B {JUNE}"]
    assert exported(hochtief, "positions_position", "Account", q="nobody") == []
    for period, prices in [({"gte": "06.05.2015"}, ["68.00"]), ({"gte": "", "lte": may(5)}, ["67.40"])]:
        query = {f"business_date__{end}": day for end, day in period.items()}
        assert exported(hochtief, "series_closingprice", "Price", **query) == prices


def test_every_strike_and_size_leads_to_why(hochtief, applied):
    user, terms = hochtief.operator.user, hochtief.series(EX)[ADJUSTED_CALL]
    why = f'href="{url("series_seriesversion_why", terms.pk)}">'
    for view, texts in {
        ("series_contract_changelist",): ["63.81", "100.3026"],
        ("series_contract_change", terms.contract_id): [ADJUSTED_CALL, "100.3026", "C 63.81 v1"],
        ("series_contract_report",): [ADJUSTED_CALL, "100.3026"],
        ("positions_position_changelist",): [ADJUSTED_CALL],
    }.items():
        page = get(user, *view).text
        assert [text for text in texts if f"{why}{text}<" not in page] == [], view


def test_german_figures_stay_on_the_page(hochtief, applied):
    client, query = signed_in(hochtief.operator.user), {"q": "HOT C 64 v1", "as_of": "07.05.2015"}
    english = client.get(url("series_contract_export_csv"), query).content
    client.cookies["django_language"] = "de"
    assert f"{ADJUSTED_CALL} 63,81 100,3026 100 0,3026" in page_text(
        client.get(url("series_contract_changelist"), query)
    )
    assert client.get(url("series_contract_export_csv"), query).content == english
    assert b",63.81,100.3026," in english


def test_a_rows_page_gives_each_figure_once_with_its_own_decimals(desk, rtl_dividend):
    text = page_text(get(desk.operator.user, "positions_cashentry_change", CashEntry.objects.earliest("pk").pk))
    assert "Amount: -200000.14 Currency: EUR Quantity: 100000 Long less short. Size: 115.0000 Price: 6.19 Base" in text
    assert text.count("Price: ") == 1


def test_a_close_that_a_later_one_replaces_is_marked(hochtief):
    hochtief.close_at(CUM, "68.10")
    rows = get(hochtief.operator.user, "series_closingprice_changelist").context["cl"].result_list
    assert {f"{row.price:.2f}": row.is_replaced for row in rows} == {"67.40": False, "68.00": True, "68.10": False}
