"""Programs of release 0.1.0 go on working, and are told the new names."""

import ast
import pickle
import sys
from decimal import Decimal
from importlib import import_module
from unittest import mock

import pytest

from backoffice.old_names.table import MODULES, NAMES
from corpactions import rules
from corpactions.actions import scope
from corpactions.workflow.drafting import ActionDetails
from series.models import Underlying
from tests.desk import CUM, HOCHTIEF
from tests.support import ROOT, refused

old_names_allowed = pytest.mark.filterwarnings("ignore:.* is deprecated. It is now:DeprecationWarning")


@pytest.fixture(autouse=True)
def first_import():
    """An old path warns when it is first imported."""
    for name in MODULES:
        sys.modules.pop(name, None)
        package, _, module = name.rpartition(".")
        vars(import_module(package)).pop(module, None)


def test_an_old_path_warns_at_the_line_that_imports_it():
    with pytest.deprecated_call(
        match="corpactions.applying is deprecated. It is now corpactions.adjustment.run"
    ) as seen:
        from corpactions.applying import run_action
    assert run_action is import_module("corpactions.adjustment.run").run_action
    assert [each.filename for each in seen] == [__file__]


def test_an_old_name_in_a_module_that_stayed_warns():
    with pytest.deprecated_call(match="corpactions.rules.Restated is deprecated. It is now .*AdjustedSeries"):
        assert rules.Restated is rules.AdjustedSeries


@old_names_allowed
def test_a_name_that_never_existed_is_an_ordinary_error():
    with pytest.raises(ImportError):
        from corpactions.applying import no_such_name  # noqa: F401
    with pytest.raises(ModuleNotFoundError):
        import_module("corpactions.no_such_module")


@old_names_allowed
def test_a_patch_of_an_old_name_reaches_todays_module_and_is_undone():
    original = scope.affected_underlyings
    with mock.patch("corpactions.reach.shares_involved") as patch:
        assert scope.affected_underlyings is patch
    assert scope.affected_underlyings is original


@old_names_allowed
def test_an_old_pickle_loads():
    assert pickle.loads(b"ccorpactions.drafting\nParticulars\n.") is ActionDetails


@old_names_allowed
def test_a_program_of_the_first_release_takes_an_action_to_its_run_and_back(hochtief):
    from corpactions import approval, checks, drafting, planning, reach, remedies

    operator, approver, share = hochtief.operator, hochtief.approver, Underlying.objects.get()
    action = drafting.draft_action(operator, share, particulars=HOCHTIEF)
    assert (checks.gaps(action), checks.obstacles(action), checks.concerns(action)) == ([], [], [])
    assert (reach.shares_involved(action), reach.baskets_holding(action)) == ([share], {})
    assert planning.plan(action, Decimal(68), indicative=True).result.method.r_factor == Decimal("0.99698341")
    assert (action.had_a_hand(operator.user), action.had_a_hand(approver.user)) == (True, False)
    action = approval.approve(approver, approval.submit(operator, action, action.revision), action.revision)
    assert checks.basis(action) == action.approved_basis
    hochtief.end_of_day(CUM)

    reversal = remedies.propose_reversal(operator, action, "Revoked.")
    assert remedies.obstacles(reversal) == []
    with refused("has no role"):
        remedies.approve(operator, remedy=reversal)
    remedies.approve(approver, remedy=reversal)
    action.refresh_from_db()
    assert action.status == "reversed"


def test_our_own_code_imports_no_old_name():
    """Also in code that no test runs, and that so raises no warning."""
    old = {*MODULES, *(f"{module}.{name}" for module, names in NAMES.items() for name in names)}
    folders, found = ("backoffice", "series", "positions", "corpactions", "benchmarks", "tools"), []
    for path in (path for folder in folders for path in (ROOT / folder).rglob("*.py")):
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Import):
                found += [each.name for each in node.names]
            elif isinstance(node, ast.ImportFrom):
                found += [node.module, *(f"{node.module}.{each.name}" for each in node.names)]
    assert "corpactions.adjustment.run.run_action" in found
    assert old.intersection(found) == set()
