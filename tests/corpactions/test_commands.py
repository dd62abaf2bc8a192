import csv
import io

import pytest
from django.core.management import CommandError
from django.db import transaction

from backoffice.models import AuditEntry
from backoffice.signin.roles import Role
from corpactions.end_of_day import advance_share
from corpactions.files.kinds import FILE_KINDS
from series.closing_prices import close_on, confirm_close
from tests.desk import ADJUSTED_CALL, CUM, EX, JUNE, KEY_HEADER, everything, key_cells
from tests.support import command


def fill(desk):
    """A book with something of every kind on the ex-date."""
    desk.list_hochtief()
    desk.load_last_cum_day()
    action = desk.approved()
    desk.list_successor(EX)
    desk.end_of_day(CUM)
    advance_share(action.underlying)  # inside a transaction, no task has been queued yet
    desk.hold(EX, {ADJUSTED_CALL: 20, JUNE: 10})
    desk.settle(EX, {JUNE: "66.5", ADJUSTED_CALL: "0"})
    desk.close_at(EX, "66.2")
    desk.order("=1", ADJUSTED_CALL)
    desk.load("open-interest", "product,expiry,open_interest\nHOT,,500\nHOTF,2015-06-19,40")
    desk.load("holidays", "date,market,status\n2015-05-25,XETR,open\n2015-06-04,,closed")
    desk.add_products("GB0007980591", "BP plc", "GBX", BPP="tracking_future")
    desk.load("dividends", "isin,ex_date,gross_dividend,currency\nGB0007980591,2015-08-06,0.065,GBP")


@pytest.mark.parametrize("name", ["export.csv", "export.xlsx"])
def test_every_export_loads_back_and_changes_nothing(desk, tmp_path, name):
    fill(desk)
    exercised = f"reference,account,{KEY_HEADER},side,quantity\n007,A,{key_cells(ADJUSTED_CALL)},exercise,3"
    desk.load("exercises", exercised, EX, includes_exercises=True)
    desk.load("accounts", 'account,client,emails,address\nA,=Fund,"a@example.com; b@example.com","1 Road\nTown"')
    before = everything()
    for kind in FILE_KINDS:
        command("export", kind, "--output", tmp_path / name)
        rows = len(list(csv.DictReader(io.StringIO(command("export", kind)[0]))))
        assert rows > 0
        assert command("load", kind, tmp_path / name)[0] == f"{name}: 0 added, 0 changed, 0 closed, {rows} unchanged.\n"
    assert everything() == before


def test_exports_rebuild_the_book_elsewhere(desk):
    with transaction.atomic():
        fill(desk)
        exports = {kind: desk.export(kind, EX) for kind in FILE_KINDS}
        transaction.set_rollback(True)
    for kind, text in exports.items():
        desk.load(kind, text, EX)
    assert {kind: desk.export(kind, EX) for kind in FILE_KINDS} == exports
    assert "run_off,2015-05-07,true,true" in exports["products"]


def test_a_load_is_recorded_under_the_named_user_with_their_roles(listed, tmp_path):
    path = tmp_path / "closes.csv"
    path.write_text("isin,closing_price\nDE0006070006,68")
    listed.person("auditor", Role.AUDITOR)
    with pytest.raises(CommandError, match="auditor has no role that may enter closing prices"):
        command("load", "closing-prices", path, "--date", CUM, "--user", "auditor")
    command("load", "closing-prices", path, "--date", CUM, "--user", "operator")
    entry = AuditEntry.objects.latest("pk")
    assert (entry.actor, entry.channel, entry.reason) == ("operator", "command", "closes.csv")


def test_end_of_day_tells_what_happened_and_what_waits(listed):
    action = listed.approved(terms={"regular_dividend": "0", "special_dividend": "60"}, acknowledged=True)
    listed.hold(CUM, {JUNE: 0})
    out, err = command("end_of_day")
    assert out.startswith("Closed 2015-05-06. The business date is 2015-05-07.")
    assert f"{action}: Waiting for the closing price" in err

    listed.close_at(CUM, "59")
    confirm_close(listed.approver, close_on(action.underlying, CUM))
    with pytest.raises(CommandError, match=f"{action} failed: The dividends of 60.00"):
        command("end_of_day", "--date", CUM)
