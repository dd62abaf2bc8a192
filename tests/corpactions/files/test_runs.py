"""A load says when it brings the last input of a run."""

import pytest

from corpactions import tasks
from corpactions.files import runs
from corpactions.workflow import approval
from corpactions.workflow.corrections import apply_late
from tests.books import built_once
from tests.corpactions.admin.test_screens import signed_in
from tests.corpactions.admin.test_uploads import send, step
from tests.desk import CALL, CUM, EVN_ISIN, EX, HOT_ISIN, JUNE, everything
from tests.support import command

CLOSE = f"isin,closing_price\n{HOT_ISIN},68.00"
PRICES = "product,expiry,settlement_price\nHOTF,2015-06-19,66.3125"
DONE, WOULD = "so this load has set off its run", "so loading this file would set off its run"


@built_once(on="listed")
def lacking_two_inputs(desk):
    """The run lacks the close and the future's price."""
    action = desk.approved()
    desk.hold(CUM, {CALL: 20, JUNE: 10})
    desk.end_of_day(CUM)
    return action


@pytest.fixture
def load(tmp_path):
    def warnings(kind, text, *options):
        (path := tmp_path / "day.csv").write_text(text)
        return command("load", kind, path, "--date", CUM, *options)[1]

    return warnings


def test_only_the_load_of_the_last_input_says_so(desk, lacking_two_inputs, load):
    action = lacking_two_inputs
    assert "run" not in load("closing-prices", CLOSE)
    warnings = load("prices", PRICES)
    assert f"{action} waits for nothing more, {DONE}." in warnings
    assert action.get_absolute_url() in warnings
    assert desk.run(action).state == "applied"
    assert "run" not in load("prices", PRICES)


def test_a_dry_run_says_what_would_happen(desk, lacking_two_inputs, load):
    load("prices", PRICES)
    before = everything()
    warnings = load("closing-prices", CLOSE, "--dry-run")
    assert (WOULD in warnings, DONE in warnings) == (True, False)
    assert everything() == before


def test_a_doubtful_close_sets_off_nothing(desk, lacking_two_inputs, load):
    load("prices", PRICES)
    assert "set off" not in load("closing-prices", CLOSE.replace("68.00", "6800"))
    assert desk.run(lacking_two_inputs).state == "waiting"


def test_inputs_before_the_end_of_day_set_off_nothing(approved, load):
    assert "set off" not in load("closing-prices", CLOSE.replace("68.00", "68.10"))


def test_it_is_said_before_a_worker_has_begun_but_not_of_another_shares_file(
    desk, lacking_two_inputs, load, monkeypatch
):
    desk.add_products(EVN_ISIN, "EVN AG", EVN="option")
    monkeypatch.setattr(tasks.advance_share, "delay", lambda pk: None)
    load("prices", PRICES)
    assert DONE in load("closing-prices", CLOSE)
    assert "set off" not in load("closing-prices", f"isin,closing_price\n{EVN_ISIN},10")


def test_the_run_of_a_late_action_is_told_of_too(listed, load):
    listed.hold(CUM, {CALL: 20})
    listed.end_of_day(CUM)
    listed.hold(EX, {CALL: 21})
    action = apply_late(listed.operator, listed.draft(), "The notice was overlooked.")
    listed.approve_submitted(approval.submit(listed.operator, action, action.revision), acknowledged=True)
    assert "set off" not in load("prices", PRICES)
    assert DONE in load("closing-prices", CLOSE)
    assert listed.run(action).state == "applied"


def test_runs_beyond_the_limit_are_only_named(lacking_two_inputs, load, monkeypatch):
    monkeypatch.setattr(runs, "MOST_EXAMINED", 0)
    assert f"These runs are tried again once the file is loaded: {lacking_two_inputs}." in load("prices", PRICES)


@pytest.mark.web
def test_an_upload_says_what_would_happen_and_then_what_has(desk, lacking_two_inputs):
    desk.settle(CUM, {JUNE: "66.3125"})
    upload, client = send(desk.operator, CLOSE, kind="closing-prices", day=CUM), signed_in(desk.operator.user)
    page = client.get(upload.get_absolute_url()).text
    assert (WOULD in page, DONE in page, desk.run(lacking_two_inputs).state) == (True, False, "waiting")

    step(desk.operator, "load", upload)
    page = client.get(upload.get_absolute_url()).text
    assert (WOULD in page, DONE in page, desk.run(lacking_two_inputs).state) == (False, True, "applied")


@pytest.mark.web
def test_an_upload_that_became_the_last_input_after_its_check_is_loaded(desk, lacking_two_inputs):
    upload = send(desk.operator, CLOSE, kind="closing-prices", day=CUM)
    assert upload.result["warnings"] == []
    desk.settle(CUM, {JUNE: "66.3125"})
    step(desk.operator, "load", upload)
    assert (upload.status, DONE in upload.result["warnings"][0]) == ("loaded", True)
