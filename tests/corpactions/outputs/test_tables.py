"""Workbooks, exports of lists, and the series report."""

import csv
import io
from datetime import date, datetime
from decimal import Decimal

import pytest
from django.contrib import admin
from django.contrib.auth.models import User
from django.core.management import CommandError

from backoffice.screens.base import Screen
from backoffice.tables import spreadsheets
from backoffice.tables.spreadsheets import format_workbook
from corpactions.files.kinds import FILE_KINDS
from corpactions.models import CorporateAction
from positions.models import Account, CashEntry
from tests.corpactions.outputs.reading import csv_rows, get, page_text, sheet, sheet_rows
from tests.desk import ADJUSTED_CALL, CALL, CUM, EX, JUNE, everything
from tests.support import command, refused


def cell(value):
    return sheet(format_workbook(["a"], [{"a": value}]))["A2"]


@pytest.mark.parametrize(
    ("value", "read", "pattern"),
    [
        (Decimal("100.3000"), 100.3, "0.0000"),
        (Decimal("9999999.99999999"), 9999999.99999999, "0.00000000"),
        (Decimal("99999999.99999999"), "99999999.99999999", "@"),
        (Decimal("-0.00000001"), -1e-8, "0.00000000"),
        (10**15 + 1, "1000000000000001", "@"),
        (0, 0, "0"),
        (False, False, "General"),
        (date(2015, 5, 7), datetime.fromisoformat("2015-05-07"), "yyyy-mm-dd"),
        (date.min, "0001-01-01", "@"),
    ],
)
def test_a_figure_is_a_number_only_if_it_survives(value, read, pattern):
    assert (cell(value).value, cell(value).number_format) == (read, pattern)


@pytest.mark.parametrize("text", ["=1+1", "{=1+1}", "+1", "@A1", "007", "mailto:x", "<r>a & b</r>", "<r></r>"])
def test_text_stays_text(text):
    assert (cell(text).value, cell(text).data_type, cell(text).hyperlink) == (text, "s", None)


def test_what_a_workbook_would_cut_is_refused(monkeypatch):
    with refused("Row 2 has a text of more than 32,767 characters"):
        cell("x" * 32_768)
    monkeypatch.setattr(spreadsheets, "MOST_ROWS", 3)
    with refused("A workbook holds 2 rows"):
        format_workbook(["a"], [{"a": 1}] * 3)


def test_export_writes_the_same_table_in_both_formats(hochtief, tmp_path):
    hochtief.order("=1", CALL)
    for kind in FILE_KINDS:
        printed = command("export", kind, "--as-of", CUM)[0]
        for name in ("a.csv", "a.XLSX"):
            assert command("export", kind, "--as-of", CUM, "--output", tmp_path / name)[0] == ""
        assert (tmp_path / "a.csv").read_text() == printed
        rows, written = list(csv.reader(io.StringIO(printed))), sheet_rows((tmp_path / "a.XLSX").read_bytes())
        assert (written[0], len(written)) == (rows[0], len(rows))
    with pytest.raises(CommandError, match="cannot be written"):
        command("export", "series", "--output", tmp_path / "absent" / "a.csv")


def test_a_list_exports_under_its_filters_and_search(hochtief, applied):
    action, user, query = applied, hochtief.operator.user, {"q": "HOT C 64 v1"}
    assert "export.xlsx?q=HOT+C+64+v1" in get(user, "series_contract_changelist", **query).text
    assert csv_rows(get(user, "series_contract_export_csv", **query)) == [
        ["Series", "Strike", "Size", "Shares delivered", "Paid in cash", "Cause", "State"],
        [ADJUSTED_CALL, "63.81", "100.3026", "100", "0.3026", action.reference, ""],
    ]
    before = get(user, "series_contract_export_xlsx", as_of=CUM, **query)
    assert sheet_rows(before.content)[1:] == [[CALL, 64, 100, 100, 0, None, None]]
    assert get(user, "series_contract_export_csv", as_of="soon").status_code == 302


def test_an_export_has_every_page_and_no_formula(desk):
    Account.objects.bulk_create(Account(code=f"A{number:03}", name="=1+1 <b>") for number in range(150))
    rows = csv_rows(get(desk.operator.user, "positions_account_export_csv", o="-1"))
    assert (len(rows), rows[1]) == (151, ["A149", "'=1+1 <b>", "", ""])
    name = sheet(get(desk.operator.user, "positions_account_export_xlsx").content)["B2"]
    assert (name.value, name.data_type) == ("=1+1 <b>", "s")


def test_an_auditor_reads_every_output_and_staff_without_a_role_none(demo):
    auditor, nobody = User.objects.get(username="auditor"), User.objects.create_user("nobody", is_staff=True)
    views = [(f"series_contract_report{ending}",) for ending in ("", "_csv", "_xlsx")]
    for opts in (screen.opts for screen in admin.site._registry.values() if isinstance(screen, Screen)):
        views += [(f"{opts.app_label}_{opts.model_name}_export_{each}",) for each in ("csv", "xlsx")]
    for action in CorporateAction.objects.filter(status="applied"):
        names = "circular_de", "circular_en_pdf", "positions", "positions_xlsx"
        views += [(f"corpactions_corporateaction_{name}", action.pk) for name in names]
    before = everything()
    for view in views:
        assert [get(user, *view).status_code for user in (auditor, nobody)] == [200, 403], view
    assert everything() == before


def report(day, *options):
    rows = csv.DictReader(io.StringIO(command("series_report", "--as-of", day, *options)[0]))
    names = "strike", "state", "contract_size", "deliverable_shares", "cash_fraction"
    return [" ".join(row[name] for name in names).strip() for row in rows]


def test_the_report_splits_each_size_as_of_any_day(hochtief, applied):
    assert "64.00 active 100.0000 100 0.0000" in report(CUM)
    assert len(report(CUM)) == 6
    assert "63.81 active 100.3026 100 0.3026" in report(EX)
    hochtief.hold(EX, {"HOTF 2015-06-19": 10})
    hochtief.settle(EX, {"HOTF 2015-06-19": "66"})
    hochtief.end_of_day(EX)
    later = report("2015-06-22", "--product", "hotf")
    assert later == ["expired 100.3026 100 0.3026", "suspended 100.3026 100 0.3026"]
    text = page_text(get(hochtief.operator.user, "series_contract_report", as_of=EX))
    assert f"{ADJUSTED_CALL} Active 100.3026 100 0.3026" in text


def test_the_report_keeps_retired_series(taken_over):
    assert report(EX, "--product", "HOTF") == ["retired 100.0000 100 0.0000"] * 2


@pytest.mark.parametrize(("query", "said"), [({"as_of": "soon"}, "is not a date"), ({"product": "X\0"}, "no product")])
def test_the_report_explains_bad_input(listed, query, said):
    assert said in page_text(get(listed.operator.user, "series_contract_report_csv", **query))


def test_the_cash_list_ends_with_the_value_date_and_the_id(desk, applied):
    desk.settle(EX, {JUNE: "66.5"})
    desk.end_of_day(EX)
    header, *rows = csv_rows(get(desk.operator.user, "positions_cashentry_export_csv"))
    assert ",".join(header) == "Business date,Account,Kind,Series,Amount,Currency,Quantity,Cause,Value date,ID"
    assert sorted(row[-2:] for row in rows) == [
        ["2015-05-08", str(each.pk)] for each in CashEntry.objects.order_by("pk")
    ]
    assert rows


def test_a_list_over_more_than_a_thousand_contracts_exports(listed):
    keys = [f"HOT 2015-09-18 C {strike}.00 v0" for strike in range(1, 1101)]
    listed.list_series(*keys)
    listed.settle(CUM, dict.fromkeys(keys, "1"))
    assert len(csv_rows(get(listed.operator.user, "series_settlementprice_export_csv"))) == 1101
