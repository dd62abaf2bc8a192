"""The pages for developers name code that exists, and their example works."""

import ast
import re
from decimal import Decimal

import pytest

from corpactions.rules import KINDS, Action, adjust
from tests.support import ROOT

FOLDER = ROOT / "docs/development"


def test_each_function_of_the_code_map_is_in_its_file():
    rows = re.findall(r"\| `(\w+)` \| `(\S+)` \|", (FOLDER / "code-map.md").read_text(encoding="utf-8"))
    assert len(rows) > 20

    def defined_in(path):
        return {getattr(node, "name", None) for node in ast.parse((ROOT / path).read_text(encoding="utf-8")).body}

    assert [name for name, path in rows if name not in defined_in(path)] == []


@pytest.mark.parametrize("page", sorted(FOLDER.glob("*.md")), ids=lambda page: page.name)
def test_the_paths_on_a_page_exist(page):
    text = page.read_text(encoding="utf-8")
    paths = re.findall(r"`((?:backoffice|series|positions|corpactions|tests|tools)/[\w./]*)`", text)
    assert [path for path in paths if not (ROOT / path).exists()] == []


def test_the_example_of_a_new_kind_calculates_what_the_page_says(monkeypatch):
    names = {}
    exec(re.search(r"```python\n(.*?)```", (FOLDER / "adding-a-kind.md").read_text(encoding="utf-8"), re.S)[1], names)
    monkeypatch.setitem(KINDS, "loyalty_shares", names["LoyaltyShares"])
    action = Action.from_json({"kind": "loyalty_shares", "terms": {"percent": "25"}, "ex_date": "2015-05-07"})
    assert action.terms.describe() == "Loyalty shares of 25%."
    assert adjust(action, [], {}).method.r_factor == Decimal("0.8")
