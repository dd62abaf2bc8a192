"""The mapping screen, the layouts that it saves, and the ways on from a refused file. All files are made up."""

import io
import re

import openpyxl
import pytest
from django.core.management import CommandError

from backoffice.audit.trail import history
from backoffice.message import Message
from backoffice.tables import sources
from backoffice.tables.cells import CodePage
from corpactions.admin.uploads.labels import COLUMN_LABELS
from corpactions.files import samples
from corpactions.files.kinds import FILE_KINDS, template_for
from corpactions.files.mapping import meanings_for
from corpactions.models import Layout, Upload
from tests.backoffice.tables.test_reading import workbook
from tests.clerk import Clerk, Form
from tests.corpactions.admin.test_screens import url
from tests.desk import EVN_ISIN, EX, JUNE, everything, may
from tests.support import command

INVENTED = "Topf;Ding;Wieviel;Zettel\nA;HOT JUN15 C 64;20;erster\nB;HOT JUN15 C 64;-20;<b>zweiter\nA;HOTF JUN15;12;x\n"
ANSWERS = {"column:topf": "account", "column:wieviel": "quantity"}
OURS = "account,product,expiry,call_put,strike,long,short"
CHECKED = ("ready", "held")
FLAG = re.compile(r"\s--[a-z]")


@pytest.fixture
def clerk(hochtief):
    return Clerk(hochtief.operator.user)


def upload(clerk, content, **typed):
    clerk.open("corpactions_upload_add")
    file = content.encode() if isinstance(content, str) else content
    clerk.complete(**{"kind": "positions", "file": file, "day": EX, **typed})
    return Upload.objects.latest("pk")


def on_the_map(clerk, content, **typed):
    sent = upload(clerk, content, **typed)
    clerk.open("corpactions_upload_map", sent)
    return sent


def check(clerk, sent, **typed):
    """The status that it leads to, or None if the page comes back."""
    answer = clerk.click(check="on", **typed)
    sent.refresh_from_db()
    return answer and sent.status


def previewed(clerk):
    return [[text for text, _ in row["cells"]] for row in clerk.page.context["rows"]]


def selects(clerk):
    return {name: value for name, value in Form(clerk.page.text).values.items() if name.startswith("column:")}


def with_a_layout(clerk):
    check(clerk, on_the_map(clerk, INVENTED), layout_name="Bank", **ANSWERS)
    return Layout.objects.get()


def test_a_file_of_another_kind_is_named_as_that(clerk):
    with_a_layout(clerk)
    for content, kind, real in [(template_for("prices"), "positions", "prices"), (INVENTED, "prices", "positions")]:
        sent = upload(clerk, content, kind=kind)
        assert sent.status == "refused"
        assert f"has the headings of another kind of table ({real})" in clerk.open("corpactions_upload_change", sent)


def test_invented_headings_are_mapped_once(hochtief, clerk):
    sent = upload(clerk, INVENTED)
    page = clerk.follow(sent.get_absolute_url())
    assert f'class="button default" href="{url("corpactions_upload_map", sent.pk)}"' in page
    page += clerk.open("corpactions_upload_map", sent)
    assert ("&lt;b&gt;zweiter" in page, "<b>zweiter" in page, FLAG.search(page)) == (True, False, None)
    assert check(clerk, sent) is None

    before = everything()
    clerk.click(preview="on", **ANSWERS)
    assert previewed(clerk)[1] == ["B", "HOT", "2015-06", "C", "64", "0", "20"]
    assert everything() == before

    assert check(clerk, sent, layout_name="Bank") == "ready"
    columns = {"Topf": "account", "Wieviel": "quantity", "Zettel": ""}  # the reader knows the names of series
    assert Layout.objects.get().answers == {"columns": columns}

    following = upload(clerk, INVENTED.replace("12", "13"), day=may(8))
    assert (following.status, "Zettel" in str(following.result["warnings"])) == ("ready", False)
    assert "Read with the layout" in clerk.follow(following.get_absolute_url())


def test_the_command_takes_a_layout_by_its_name(hochtief, clerk, tmp_path):
    with_a_layout(clerk)
    (path := tmp_path / "day.csv").write_text(INVENTED.replace("Zettel", "Anders"))
    with pytest.raises(CommandError, match="only these: Bank"):
        command("load", "positions", path, "--date", EX, "--layout", "Broker")
    command("load", "positions", path, "--date", EX, "--layout", "bank")
    assert hochtief.positions(EX)[JUNE] == (12, 0)


def test_the_form_takes_a_layout_of_its_kind(clerk):
    layout = with_a_layout(clerk)
    sent = upload(clerk, INVENTED.replace("Zettel", "Anders"), layout=layout)
    assert (sent.status, sent.layout) == ("ready", layout)
    clerk.open("corpactions_upload_add")
    assert clerk.click(kind="prices", file=INVENTED.encode(), layout=layout) is None
    assert "for another kind" in clerk.page.text


@pytest.mark.parametrize("most_lines", [500, 2])
def test_a_column_under_question_must_be_chosen(clerk, monkeypatch, most_lines):
    """Also if only a line beyond the preview raises the question."""
    monkeypatch.setattr(samples, "MOST_LINES", most_lines)
    samples._first_lines.cache_clear()
    sent = on_the_map(clerk, f"{OURS},Dings\nA,HOT,JUN15,C,64,20,0,0\nB,HOT,JUN15,C,64,0,20,1\n")
    assert (selects(clerk)["column:dings"], selects(clerk)["column:strike"]) == ("", "strike")
    assert check(clerk, sent) is None
    assert "could be the version" in clerk.page.text
    assert check(clerk, sent, layout_name="Bank", **{"column:dings": "-"}) in CHECKED
    assert Layout.objects.get().answers == {"columns": {"Dings": ""}}


def test_a_column_of_zeros_is_asked_about_when_it_first_has_more(clerk):
    table = f"{OURS},Dings\nA,HOT,JUN15,C,64,20,0,0\nB,HOT,JUN15,C,64,0,20,"
    assert check(clerk, on_the_map(clerk, f"{table}0"), layout_name="Bank") in CHECKED
    assert upload(clerk, f"{table}1").status == "unclear"


def test_a_column_of_dates_is_asked_about_when_no_date_is_typed(clerk):
    table = "Wann;product;expiry;settlement_price\n07.05.2015;HOTF;JUN15;66,5\n"
    assert check(clerk, on_the_map(clerk, table, kind="prices"), layout_name="Bank") in CHECKED
    assert upload(clerk, table, kind="prices", day="").status == "unclear"


def test_a_part_beyond_the_first_lines_can_be_left_out(clerk, monkeypatch):
    monkeypatch.setattr(samples, "MOST_LINES", 2)
    rows = "A,HOT,JUN15,C,64,20,0\nB,HOT,JUN15,C,64,0,20"
    sent = on_the_map(clerk, f"{OURS}\n{rows}\n\nproduct,expiry,long,short\nHOTF,JUN15,1,0\n")
    assert check(clerk, sent, **{clerk.page.context["parts"][1].name: "on"}) in CHECKED


def test_choices_that_clash_or_have_no_effect_are_asked_about(clerk):
    sent = on_the_map(clerk, f"{OURS},Dings\nA,HOT,JUN15,C,64,20,0,68\n")
    assert check(clerk, sent, **{"column:dings": "strike"}) is None
    assert "more than one column strike" in clerk.page.text
    assert check(clerk, sent, **{"column:dings": "quantity"}) is None
    assert "Dings would not be read" in clerk.page.text
    clerk.click(**{"column:dings": "strike", "column:strike": "-"})
    assert previewed(clerk)[0][4] == "68"


def test_the_decimal_mark_and_the_date_are_asked_beside_their_fields(clerk):
    sent = on_the_map(clerk, "account;product;expiry;long;short;strike;call_put\nA;HOT;JUN15;2;0;1.250;C\n", day="")
    assert {each.field.name for each in clerk.page.context["settings"] if each.questions} == {"day", "decimal_mark"}
    clerk.click(decimal_mark="comma")
    assert previewed(clerk)[0][4] == "1250"
    assert check(clerk, sent) is None
    assert check(clerk, sent, day="07.05.2015")
    assert (sent.choices["day"], sent.choices["decimal_mark"]) == ("2015-05-07", "comma")


def test_a_code_page_is_chosen_by_the_names_that_it_gives(clerk, monkeypatch):
    found, page = sources.sources_of, CodePage("cp1252", False, {"cp1252": ["M\x81ller"], "cp850": ["Müller"]})
    for name in page.words:
        monkeypatch.setitem(sources.CODE_PAGES, name, Message(name))

    def doubtful(opener, name, encoding=None):
        return [
            each._replace(code_page=None if encoding else page) for each in found(opener, name, encoding or "cp850")
        ]

    monkeypatch.setattr(sources, "sources_of", doubtful)
    monkeypatch.setattr(samples, "sources_of", doubtful)
    table = f"product,type,underlying_isin,underlying_name,currency\nEVN,option,{EVN_ISIN},Müller,EUR\n"
    sent = on_the_map(clerk, table.encode("cp850"), kind="products")
    assert '<option value="cp850">Müller (cp850)' in clerk.page.text
    assert [check(clerk, sent), check(clerk, sent, encoding="cp850")] == [None, "ready"]


def test_a_sheet_is_left_out_and_taken_in_again(clerk):
    header = OURS.split(",")
    sheets = [[header, [account, "HOT", "JUN15", "C", 64, 20, 0]] for account in "AB"]
    sent = on_the_map(clerk, workbook(*sheets, names=["Eins", "Zwei"]))
    assert check(clerk, sent, **{"part:Eins": "on", "part:Zwei": "on"}) is None
    assert check(clerk, sent, **{"part:Eins": ""}) in CHECKED
    assert sent.choices["left_out"] == ["Zwei"]
    clerk.open("corpactions_upload_map", sent)
    clerk.click(**{"part:Zwei": ""})
    assert [row[0] for row in previewed(clerk)] == ["A", "B"]


def test_the_preview_shows_a_bad_row_below_the_first(clerk):
    on_the_map(clerk, "\n".join([OURS, *(f"A{n},HOT,JUN15,C,64,1,0" for n in range(20)), "B,HOT,JUN15,X,64,1,0"]))
    last = clerk.page.context["rows"][-1]
    assert (last["number"], len(last["faults"]), "1 bad row" in clerk.page.text) == ("22", 1, True)


@pytest.mark.parametrize("kind", FILE_KINDS)
def test_every_kind_has_its_words_and_a_preview(clerk, kind):
    assert set(meanings_for(FILE_KINDS[kind])) <= COLUMN_LABELS.keys()
    on_the_map(clerk, command("template", kind)[0], kind=kind, day="")
    assert (bool(previewed(clerk)), clerk.page.context["is_settled"]) == (True, True)


def test_a_file_that_cannot_be_read_or_is_done_leads_back_to_its_page(clerk):
    empty, loaded = upload(clerk, " \n"), upload(clerk, f"{OURS}\nA,HOT,JUN15,C,64,20,0")
    clerk.open("corpactions_upload_load", loaded)
    clerk.complete()
    for each in (empty, loaded):
        assert clerk.client.get(url("corpactions_upload_map", each.pk)).url == each.get_absolute_url()


def test_a_new_series_is_listed_without_a_second_upload(hochtief, clerk):
    sent = upload(clerk, f"{OURS}\nA,HOT,JUN15,C,64,20,0\nA,HOT,JUN15,C,66,1,0")
    assert 'name="list_new"' in clerk.follow(sent.get_absolute_url())
    clerk.open("corpactions_upload_retry", sent)
    clerk.complete(list_new="on")
    sent.refresh_from_db()
    assert "The series HOT 2015-06-19 C 66 v0 is new." in sent.result["warnings"]


def test_errors_download_in_the_readers_language_also_when_shares_are_left_out(hochtief, clerk):
    hochtief.add_products(EVN_ISIN, "EVN AG", EVN="option")
    lines = ["Bestand;;;;;;", OURS.replace(",", ";"), "A;HOT;JUN15;C;64;20;0", "A;EVN;JUN15;C;10;=1+1;0"]
    sent = upload(clerk, "\n".join(lines))
    page = clerk.follow(sent.get_absolute_url())
    assert ('name="skip_bad"' in page, 'name="list_new"' in page) == (True, False)
    clerk.open("corpactions_upload_retry", sent)
    clerk.complete(skip_bad="on")
    sent.refresh_from_db()
    assert "Nothing was loaded for EVN, because of these bad rows." in sent.result["warnings"]

    clerk.client.cookies["django_language"] = "de"
    got = clerk.client.get(url("corpactions_upload_errors_csv", sent.pk)).content.decode("utf-8-sig").splitlines()
    assert got[:3] == [f"{lines[0]};", f"{lines[1]};Grund", f"{lines[2]};"]
    assert re.fullmatch(r"A;EVN;JUN15;C;10;'=1\+1;0;.*Spalte long.*", got[3])
    sheet = openpyxl.load_workbook(io.BytesIO(clerk.client.get(url("corpactions_upload_errors_xlsx", sent.pk)).content))
    assert (sheet.active["F4"].data_type, "Spalte long" in sheet.active["H4"].value) == ("s", True)


def test_the_errors_of_a_workbook_keep_its_numbers_and_name_its_sheets(clerk):
    sheets = [[OURS.split(","), [account, "HOT", "JUN15", "C", 1.125, 1, 0]] for account in "AB"]
    sent = upload(clerk, workbook(*sheets, names=["Eins", "Zwei"]))
    content = clerk.client.get(url("corpactions_upload_errors_xlsx", sent.pk)).content
    rows = list(openpyxl.load_workbook(io.BytesIO(content)).active.values)
    assert (rows[0][-2:], rows[3][4], rows[3][-2]) == (("Sheet", "Reason"), 1.125, "Zwei")
    assert "is not listed" in rows[3][-1]


def test_a_layout_is_read_renamed_and_deleted_with_a_history(hochtief, clerk):
    layout, approver = with_a_layout(clerk), Clerk(hochtief.approver.user)
    assert "Quantity, signed or with a side" in approver.open("corpactions_layout_change", layout)
    assert approver.client.post(approver.url, approver.filled(name="Mine")).status_code == 403
    clerk.open("corpactions_layout_change", layout)
    clerk.complete(name="Broker", is_expected="on")
    clerk.open("corpactions_layout_delete", layout)
    clerk.complete()
    assert [each.event for each in history(layout)] == ["added", "changed", "deleted"]
    assert "Verified" in command("verify_audit")[0]


def test_a_name_that_is_taken_changes_nothing(clerk):
    with_a_layout(clerk)
    sent = on_the_map(clerk, INVENTED.replace("Zettel", "Anders"))
    assert (check(clerk, sent, layout_name="BANK", **ANSWERS), sent.status) == (None, "unclear")
    assert ("Choose another name" in clerk.page.text, selects(clerk)["column:topf"]) == (True, "account")


def test_the_figures_of_an_action_are_asked_about_without_flags(hochtief, clerk):
    clerk.open("corpactions_corporateaction_figures", hochtief.draft(ex_date=may(7).replace(year=2026)))
    assert clerk.click(file=b"Topf,equalisation\nHOT,1") is None
    assert ("has no column product" in clerk.page.text, FLAG.search(clerk.page.text)) == (True, None)


def test_a_file_without_a_table_has_no_columns_to_map(clerk):
    for content, why in [(b"%PDF-1.7\n", "is a PDF"), (b"\x89PNG\r\n", "is a picture"), (b"PK\x03\x04cut", "damaged")]:
        page = clerk.open("corpactions_upload_change", upload(clerk, content))
        assert why in page
        assert "Map the columns" not in page
    assert "Map the columns" in clerk.open("corpactions_upload_change", upload(clerk, f"{OURS}\nA,HOTF,JUN15,,,x,0"))
