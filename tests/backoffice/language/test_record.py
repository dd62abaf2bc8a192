"""What is stored and handed out is English, whoever asked for it."""

import re

from django.core.management import call_command
from django.test import Client
from django.urls import reverse
from django.utils import translation

from corpactions.models import CorporateAction
from positions.models import Account, Order
from series.models import ClosedDay, Product, Underlying
from tests.corpactions.admin.test_screens import post
from tests.desk import CALL, CUM, JUNE, Desk, everything
from tests.support import drop_triggers

# Moments, passwords, digests and the ids of operations differ between any two runs.
UNIQUE = re.compile(
    r"datetime\.datetime\(.*?\)|[\d-]{10}[T ]\d\d:[\d:.+]+|'password': '.*?'|[\da-f-]{32,}|b(['\"]).*?\1[,}]"
)


def browser(actor, language):
    client = Client(headers={"Accept-Language": language})
    client.force_login(actor.user)
    return client


def stored_by_a_days_work(language):
    desk = Desk()
    operator = browser(desk.operator, language)
    with translation.override(language):
        desk.list_hochtief()
        desk.load_last_cum_day()
        desk.order("1", CALL)
    share, account = Underlying.objects.get().pk, Account.objects.get(code="A").pk
    call, future = desk.contract(CALL, CUM).pk, desk.contract(JUNE, CUM).pk
    settings = {"currency": "EUR", "strike_decimals": 2, "price_decimals": 4, "strikes_either_side": 3}

    post(operator, "series_product_add", code="HOX", underlying=share, type="option", contract_size="100,5", **settings)
    post(operator, "series_settlementprice_add", contract=future, day="06.05.2015", price="66,3126")
    exercise = {"contract": call, "day": CUM, "quantity": 2, "holder": account, "in_positions": "not-included"}
    post(operator, "positions_exercise_add", reference_price="68", **exercise)
    post(operator, "positions_order_changelist", action="take_out", _selected_action=Order.objects.get().pk)
    post(operator, "series_closedday_add", date="25.05.2015", reason="Made up")
    post(operator, "series_closedday_delete", ClosedDay.objects.get().pk, post="yes")
    with translation.override(language):
        desk.approved(acknowledged=True)
    post(operator, "series_closingprice_add", underlying=share, day=CUM, price="6,80")
    post(operator, "series_businessday_close", day=CUM)

    assert str(Product.objects.get(code="HOX").contract_size) == "100.5000"
    assert "to confirm the closing price 6.80 of Hochtief AG" in CorporateAction.objects.get().run.message
    return {table: UNIQUE.sub("", repr(rows)) for table, rows in everything().items()}


def test_the_same_steps_leave_the_same_text_in_either_language(book):
    runs = []
    for language in ("en", "de"):
        drop_triggers()
        call_command("flush", interactive=False)
        runs.append(stored_by_a_days_work(language))
    english, german = runs
    for table in english:
        assert german[table].split(", ") == english[table].split(", "), table


def test_a_german_browser_exports_an_english_file(hochtief):
    page = reverse("admin:series_settlementprice_changelist")
    english, german = (browser(hochtief.operator, language) for language in ("en", "de"))
    assert "66,3125" in german.get(page).text
    link = re.search(r'href="([^"]*csv[^"]*)"', german.get(page).text)[1]
    exported = german.get(link if link.startswith("/") else page + link).getvalue()
    assert exported == english.get(link if link.startswith("/") else page + link).getvalue()
    assert b"2015-05-06" in exported
    assert b"66.3125" in exported
