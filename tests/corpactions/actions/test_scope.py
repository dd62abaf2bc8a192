"""What an action touches."""

from corpactions.actions.scope import Scope
from corpactions.adjustment.run import run_action
from series.days import close_days
from tests.desk import CUM


def test_a_run_works_out_its_scope_once_to_lock_and_once_under_the_locks(hochtief, approved, monkeypatch):
    action, scopes, make = approved, [], Scope.__init__
    close_days(hochtief.operator, CUM)
    monkeypatch.setattr(Scope, "__init__", lambda *args: scopes.append(make(*args)))
    run_action(action)
    assert len(scopes) == 2
    assert hochtief.run(action).state == "applied"
