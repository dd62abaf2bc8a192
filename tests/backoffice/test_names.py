"""No name takes a character that steers a terminal, breaks a line or cannot be seen."""

import pytest
from django.contrib.auth.models import User

from backoffice.actors import SYSTEM
from backoffice.signin import users
from series.models import Underlying
from tests.clerk import Clerk
from tests.desk import CUM, EVN_ISIN, HOT_ISIN, everything
from tests.support import refused

pytestmark = pytest.mark.web


@pytest.fixture
def clerk(book):
    return Clerk(users.add_user(SYSTEM, "root", [], is_superuser=True))


@pytest.mark.parametrize("character", ["\x1b", "\x07", "\x7f", "\x9b", "\u202e"])
def test_a_file_cannot_bring_one(listed, character):
    with refused("row 2", f"U+{ord(character):04X}"):
        listed.add_products(EVN_ISIN, f"EVN{character}AG", EVN="option")
    with refused(f"U+{ord(character):04X}"):
        listed.load("closing-prices", f"isin,closing_price\n{HOT_ISIN},68", CUM, vendor=f"W{character}M")


@pytest.mark.parametrize(
    ("view", "field", "others"),
    [
        ("series_underlying_add", "name", {"isin": EVN_ISIN}),
        ("positions_account_add", "code", {}),
        ("positions_account_add", "name", {"code": "C"}),
        ("series_closedday_add", "reason", {"date": "2015-05-08"}),
        ("corpactions_source_add", "name", {"rank": 5}),
        ("corpactions_source_add", "senders", {"rank": 5, "name": "Bank"}),
    ],
)
def test_a_form_cannot_bring_one(clerk, view, field, others):
    clerk.open(view)
    before = everything()
    assert clerk.click(**others, **{field: "A\x1bB"}) is None
    assert "U+001B" in clerk.page.context["adminform"].form.errors[field][0]
    assert everything() == before
    assert clerk.click(**others, **{field: "a@b.example\r\nc@d.example" if field == "senders" else "Société Générale"})


def test_nor_can_a_users_name(clerk):
    clerk.open("auth_user_change", User.objects.get())
    assert clerk.click(last_name="A\nB") is None
    assert "U+000A" in clerk.page.text


def test_a_name_that_has_one_already_blocks_nothing(listed, clerk):
    Underlying.objects.update(name="Hoch\x07tief")
    assert listed.load("products", f"product,type,underlying_isin\nHOTG,stock_future,{HOT_ISIN}").added == 1
    clerk.open("series_underlying_change", Underlying.objects.get())
    assert clerk.click(home_market="XETR")
