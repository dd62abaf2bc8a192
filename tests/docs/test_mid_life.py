"""Runs the commands of docs/tasks/take-over-a-book.md, read as the tutorial's are, and tries what its notes promise."""

import io
import re
import shlex
from decimal import Decimal

import pytest
from django.core.management import call_command

from backoffice.errors import Refusal
from corpactions.controls.verification import verify
from series.models import Product
from tests.desk import ADJUSTED_CALL, HOT_ISIN, JUNE, may
from tests.docs.test_tutorial import PART, is_as_shown
from tests.support import ROOT

GUIDE = (ROOT / "docs/tasks/take-over-a-book.md").read_text(encoding="utf-8")
FILES = ROOT / "docs/tasks/mid-life"


def test_the_guides_commands_print_what_it_shows(desk, monkeypatch):
    monkeypatch.chdir(FILES)
    for part in PART.finditer(GUIDE):
        printed = io.StringIO()
        for program, *arguments in map(shlex.split, part["commands"].splitlines()):
            assert program == "corpactions"
            call_command(*arguments, stdout=printed, stderr=printed)
        assert is_as_shown(printed.getvalue(), part["output"]), printed.getvalue()
    assert re.findall(r"^```.*", PART.sub("", GUIDE), re.MULTILINE) == []
    assert (desk.cash(may(12), "A1"), desk.cash(may(13), "A1")) == ([], [("variation_margin", "300.91")])
    assert verify().findings == []


def test_a_past_can_follow_a_plain_list_of_products_and_the_next_action_builds_on_it(desk):
    desk.add_products(HOT_ISIN, "Hochtief AG", HOT="option", HOTF="stock_future", HOTG="stock_future")
    past = (FILES / "products.csv").read_text()
    assert str(desk.load("products", past)) == "0 added, 2 changed, 0 closed, 1 unchanged"
    assert (desk.status("HOTF"), Product.objects.get(code="HOTG").predecessor.code) == ("run_off", "HOTF")
    [warning] = desk.load("series", "product,expiry\nHOTF,2015-06-19").warnings
    assert warning == "HOTF 2015-06-19 is in run-off, but gets the standard size 100. Give its adjusted size."
    assert str(desk.load("series", (FILES / "series.csv").read_text())) == "5 added, 1 changed, 0 closed, 0 unchanged"
    with pytest.raises(Refusal, match="A file cannot make HOTF retired"):
        desk.load("products", past.replace("run_off", "retired"))

    desk.hold(may(12), {ADJUSTED_CALL: 20, JUNE: 10})
    desk.settle(may(12), {JUNE: "66.50"})
    desk.close_at(may(11), "66.00")
    desk.close_at(may(12), "66.40")
    split = {"kind": "split", "terms": {"old_shares": "1", "new_shares": "2"}, "successor_codes": {}}
    desk.applied(ex_date=may(13), products=["HOT", "HOTF", "HOTG"], acknowledged=True, **split)
    after = desk.series(may(13))
    assert [after[key].contract_size for key in ("HOT 2015-06-19 C 31.91 v2", JUNE)] == [Decimal("200.6052")] * 2
    with pytest.raises(Refusal, match="HOTF is in run-off and takes no new expiry months"):
        desk.list_series("HOTF 2015-12-18", day=may(13))
