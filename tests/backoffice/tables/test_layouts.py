"""Statements as other systems lay them out. Each must read like the clean one, or end in a question or a refusal."""

from datetime import date

import pytest

from backoffice.tables import Notation, parse_rows, parse_table
from backoffice.tables.instruments import pieces_of
from backoffice.tables.questions import OpenQuestions
from tests.backoffice.tables.test_reading import workbook
from tests.support import refused

REQUIRED = ("account", "product", "expiry", "long", "short")
KNOWN = (*REQUIRED, "date", "call_put", "strike", "version")
SHOWN = ("account", "product", "expiry", "call_put", "strike", "long", "short")
HEADER = "account,product,expiry,call_put,strike,long,short"
CALL, FUTURE, PUT = "A1,ABC,2026-06-19,C,64,20,0", "A1,ABCF,2026-06-19,,,0,15", "B2,ABC,2026-09-18,P,62.5,3,0"
CLEAN = f"{HEADER}\n{CALL}\n{FUTURE}\n{PUT}"
KEYS = "product,expiry,call_put,strike"
CALL_KEY, FUTURE_KEY, PUT_KEY = "ABC,2026-06-19,C,64", "ABCF,2026-06-19,,", "ABC,2026-09-18,P,62.5"


def checked(content, day=None, **answers):
    table = parse_table(content, "t.csv", Notation(**answers))
    table.check_columns(REQUIRED, KNOWN, day)
    return table


def read(content, shown=SHOWN, **answers):
    return parse_rows(checked(content, **answers).rows, lambda row: ",".join(row.cells.get(name, "") for name in shown))


def with_figures(headings, *figures):
    keys = f"A1,{CALL_KEY}", f"A1,{FUTURE_KEY}", f"B2,{PUT_KEY}"
    return "\n".join(map(",".join, zip([f"account,{KEYS}", *keys], [headings, *figures], strict=True)))


def sheets(**rows):
    return workbook(*([line.split(",") for line in text.split("\n")] for text in rows.values()), names=list(rows))


LAYOUTS = {
    "other headings": CLEAN.replace(HEADER, "Depot-Nr.,Symbol,Maturity Date,Type,Exer. Price,Long Qty,Short Qty"),
    "signed": with_figures("Net Position", "20", "-15", "+3"),
    "ledger minus": with_figures("Menge", "20", "15-", "3"),
    "brackets": with_figures("Qty", "20", "(15)", "3.0000"),
    "side": with_figures("K/V,Anzahl", "Kauf,20", "V,15", "K,3"),
    "side and sign": with_figures("Position,Quantity", "Long,20", "Short,-15", "Long,3"),
    "negative shorts, dashes": with_figures("long,short", "20,-", " - ,-15", "3,–"),
    "null and zero": CLEAN.replace(",,,", ",NULL,0.00,"),
    "serial dates": CLEAN.replace("2026-06-19", "46192").replace("2026-09-18", "46283"),
    "hundredths": CLEAN.replace("strike", "Strike (x100)").replace(",64,", ",6400,").replace("62.5", "6250"),
    "one column": "Konto;Serie;Long;Short\nA1;ABC C64 19JUN26;20;0\nA1;ABCF 19.06.2026;0;15\nB2;ABC PUT 62,5 "
    "20260918;3;0",
    "footer": f"{CLEAN}\n\nPortfolio value,EUR,1200.50\nErrors and omissions excepted",
    "rules and a count": CLEAN.replace("short", "short\n----,---,--") + "\n(3 rows)",
    "totals": f"{HEADER}\n{CALL}\n{FUTURE}\nTotal A1,,,,,20,15\n{PUT}\nB2 Total,,,,,3,0\n,,,,,23,15",
    "total by product": f"{HEADER}\n{CALL}\n{FUTURE}\n{PUT}\nTotal,ABCF,2026-06-19,,,0,15",
    "total first": CLEAN.replace("short", "short\nSumme,,,,,23,15"),
    "pages": f"Statement\n{HEADER}\n{CALL}\nPage 1 of 2\nStatement\n{HEADER}\n{FUTURE}\n{PUT}",
    "sections": f"{HEADER}\n{CALL}\nFutures\nKonto,Produkt,Verfall,Menge\nA1,ABCF,19.06.2026,-15\n\n{HEADER}\n{PUT}",
    "accounts above": f"Account: A1\n{KEYS},qty\n{CALL_KEY},20\n{FUTURE_KEY},-15\nKonto,B2\n{PUT_KEY},3",
    "account once": CLEAN.replace(FUTURE, FUTURE[2:]),
    "sides above": f"Long\naccount,{KEYS},qty\nA1,{CALL_KEY},20\nShort\nA1,{FUTURE_KEY},15\nLong\nB2,{PUT_KEY},3",
    "two header lines": CLEAN.replace("long,short", "Position,\n,,,,,Long,Short"),
    "abbreviations": CLEAN.replace(
        HEADER, "Kto.,prodId,Verfall / Expiry,Call/Put,Ausüb.-Preis,posnLngQty,Summe von Short"
    ),
    "two moments": ",,,,,Start of Day,,End of Day,\n"
    + with_figures("long,short,long,short", "1,1,20,0", "1,1,0,15", "1,1,3,0"),
    "lots beside shares": with_figures("Quantity (shares),Lots", "2000,20", "-1500,-15", "300,3"),
    "closed rows": with_figures("qty,Status", "20,Open", "-15,Open", "3,Open") + f"\nB2,{CALL_KEY},9,Closed",
    "summaries and lots": with_figures("qty,LevelOfDetail", "20,SUMMARY", "-15,SUMMARY", "3,SUMMARY")
    + f"\nB2,{PUT_KEY},3,LOT",
    "trades below": f"{CLEAN}\n\nTrades\n{HEADER}\nB2,{CALL_KEY},1,0",
    "record types": "H,POSITIONS\n" + f"Rec,{CLEAN}".replace("\n", "\nD,") + "\nT,003",
    "side as a type": with_figures("qty,Type", "20,Long", "15,Short", "3,Long"),
    "a title about signs": "Positions (short positions are negative)\n" + with_figures("qty", "20", "-15", "3"),
    "the day before": ",,,,,Previous day,,Today\n" + with_figures("Long,Short,Net", "1,1,20", "1,1,-15", "1,1,3"),
    "yesterday's sheet": sheets(Yesterday=f"{HEADER}\nB2,{CALL_KEY},1,0", Today=CLEAN),
    "lines in one cell": workbook([[line] for line in CLEAN.split("\n")]),
    "sheets": sheets(One=f"{HEADER}\n{CALL}\n{FUTURE}", Notes="Nothing new", Two=f"{HEADER},Remark\n{PUT},x"),
    "sheets as accounts": sheets(A1=f"{KEYS},qty\n{CALL_KEY},20\n{FUTURE_KEY},-15", B2=f"{KEYS},qty\n{PUT_KEY},3"),
}


@pytest.mark.parametrize("name", LAYOUTS)
def test_each_layout_reads_like_the_clean_file(name):
    rows = [row.replace("64.00", "64").replace("62.50", "62.5") for row in read(LAYOUTS[name])]
    assert rows == [CALL, FUTURE, PUT]


@pytest.mark.parametrize(
    ("name", "pieces"),
    [
        ("ABC SI 20260619 PS AM C 63.81 1", "ABC 20260619 C 63.81 1"),
        ("ABCF SI 20260619 CS", "ABCF 20260619"),
        ("ABC   260619P00062500", "ABC 20260619 P 62.5000"),
        ("ABC JUN26 64 C", "ABC JUN26 C 64"),
        ("ABC 19 JUN 26 64 C", "ABC 19 JUN 26 C 64"),
        ("ABC C 20 JUN 26", "ABC JUN 26 C 20"),
        ("C ABC JUN 26 6400", "ABC JUN 26 C 6400"),
        ("abc-202606-P-62.5", "ABC 202606 P 62.5"),
        ("ABC 2026-06-19 C 63.81 v1", "ABC 2026-06-19 C 63.81 1"),
        ("ABC Call 64,00 06/2026", "ABC 06/2026 CALL 64,00"),
        ("ABC GR 06/05/26 P62.5 Equity", "ABC 2026-06-05 P 62.5"),
        ("ABC/19M26C64:xeur", "ABC 2026-6-19 C 64"),
        ("Call ABC Juni 2026 64,00", "ABC JUNI 2026 CALL 64,00"),
        ("Future ABCF Sep. 2026", "ABCF SEP. 2026"),
        ("ABC JUN26 64", ""),
        ("ABC JUN26 C 64 65", ""),
        ("ABC W2 JUN26 C 64", ""),
    ],
)
def test_a_name_is_taken_apart_only_if_all_of_it_is_understood(name, pieces):
    found = pieces_of(name)
    assert (
        " ".join(found[key] for key in ("product", "expiry", "call_put", "strike", "version") if key in found) == pieces
    )


def test_an_expiry_in_two_columns_and_an_account_that_keeps_its_zeros():
    text = 'account,product,Year,Month,long,short\n="007",ABCF,2026,6,1,0\n\'008,ABCF,26,Sep,1,0'
    assert read(text, ["account", "expiry"]) == ["007,2026-06", "008,2026-09"]


@pytest.mark.parametrize(
    "text",
    [
        f"Positions as of 5 May 2026\nPrinted on 06.05.2026\n{CLEAN}",
        f"Stichtag,Währung\n05.05.2026,EUR\n\n{CLEAN}",
        with_figures("long,short,Handelstag", *["1,0,05.05.2026 22:15"] * 3),
    ],
)
def test_the_day_comes_from_a_title_or_a_column(text):
    assert set(read(text, ["date"])) == {"2026-05-05"}


@pytest.mark.parametrize(
    ("text", "sentence"),
    [
        (f"{CLEAN}\nTotal,,,,,24,15", "row 5: the total of long is 24, but the rows add up to 23"),
        (f"{CLEAN}\n4 rows selected.", "row 5: it counts 4 rows, but there are 3"),
        (f"{CLEAN}\nB2,AB", "row 5: it has 2 cells"),
        (f"{CLEAN}\n\nB2,ABC,Soon,C,64,1,0", 'row 6: in column expiry, "Soon"'),
        (with_figures("long,short", "1,0", "0,-15", "0,2"), 'row 3: in column short, "-15"'),
        (with_figures("L/S,Qty", "L,20", "L,-15", "L,3"), "row 3: the quantity -15 is negative, but the side is L"),
        (with_figures("L/S,Qty", "L,20", ",15", "X,3"), 'row 3: the side "" is neither'),
        (CLEAN.replace("B2", "4.7E+11"), 'row 4: in column account, a spreadsheet has made "4.7E+11" of it'),
        (
            "Konto;Serie;Menge\nA;ABCF JUN26;1\nA;ABC JUN26 64;1",
            'row 3: in column Serie, "ABC JUN26 64" is not understood',
        ),
        (with_figures("long,short,date", *["1,0,2026-05-05T22:30:00Z"] * 3), "is not a date"),
    ],
)
def test_what_does_not_add_up_is_refused(text, sentence):
    with refused(sentence):
        read(text)


@pytest.mark.parametrize(
    ("title", "account"),
    [
        ("Holdings of the second fund", ""),
        ("Total Return Fund", ""),
        ("Page 2 - Beta Fund", ""),
        ("Account 1234 B", ""),
        ("Beta Fund as of 06.05.2026", ""),
        ("Cash account: 99,Position account: B2", ""),
        ("Account HOUSE as of 06.05.2026", "HOUSE"),
        ("Page 2 of 2 - 07.05.2026 18:15", "A1"),
    ],
)
def test_a_title_that_is_not_understood_ends_the_account_above_it(title, account):
    text = f"Account: A1\nDate: 06.05.2026\n{KEYS},qty\n{CALL_KEY},20\n{title}\n{PUT_KEY},3"
    assert read(text, ["account", "date"]) == ["A1,2026-05-06", f"{account},2026-05-06"]


def test_a_new_account_ends_the_trades_of_the_one_before():
    header = f"{KEYS},qty"
    text = f"Account: A1\n{header}\n{CALL_KEY},20\nToday's trades\n{header}\n{CALL_KEY},2\nAccount: B2\n{PUT_KEY},3"
    assert read(text) == [CALL, PUT]


def test_a_title_about_shorts_that_is_not_understood_is_a_warning():
    warnings = checked("Written options of the fund\n" + with_figures("qty", "20", "15", "3")).warnings
    assert warnings == [
        'All quantities in t.csv are taken as long, although a title says "Written options of the fund".'
    ]


def test_a_share_or_an_account_may_be_called_total():
    assert read(f"name,{HEADER}\nTotal SA,{CALL}\nTotal,TOTAL-RET,{PUT_KEY},20,0", ["account"]) == ["A1", "TOTAL-RET"]


def test_a_quantity_beside_a_signed_position_is_a_question():
    with refused("more than one column quantity: Anzahl, Position"):
        read(with_figures("Anzahl,Position", "20,20", "15,-15", "3,3"))


def test_a_stray_point_among_commas_is_the_fault_of_its_own_row():
    rows = [f"A;ABC;JUN26;C;{strike};1;0" for strike in ("64,00", "1,250", "62,50", "68.5", "zehn")]
    with refused('row 5: in column Basispreis, "68.5" does not fit', 'row 6: in column Basispreis, "zehn"') as caught:
        read("\n".join(["Konto;Produkt;Verfall;C/P;Basispreis;Long;Short", *rows]))
    assert len(caught.value.sentences) == 2


@pytest.mark.parametrize(
    ("figures", "cells", "answer", "column", "values"),
    [
        ("long,short,Fecha", ["1,0,05.05.2026"] * 3, "date", "date", ["2026-05-05"] * 3),
        ("long,short,Gen", ["1,0,0", "1,0,", "1,0,1"], "version", "version", ["0", "", "1"]),
        ("qty,Sens", ["20,Buy", "15,Sell", "3,Buy"], "side", "short", ["0", "15", "0"]),
    ],
)
def test_no_default_applies_beside_a_column_that_could_replace_it(figures, cells, answer, column, values):
    text, heading = with_figures(figures, *cells), figures.rpartition(",")[2]
    with refused(f"The column {heading} of t.csv could be", f'--column "{heading}={answer}"'):
        read(text)
    assert read(text, [column], columns={heading: answer}) == values
    assert checked(text, columns={heading.upper(): ""}).warnings == []


def test_invented_headings_are_read_as_the_user_says():
    text = CLEAN.replace(HEADER, "Report 7\n\nWer,Was,Wann,Wie,Wo,Plus,Minus")
    with pytest.raises(OpenQuestions, match="has no column account, product"):
        read(text)
    answers = dict(zip(["Wer", "Was", "Wann", "Wie", "Wo", "Plus", "Minus"], SHOWN, strict=True))
    assert read(text, columns=answers) == [CALL, FUTURE, PUT]


def test_a_sheet_that_may_belong_is_a_question_and_any_other_is_named():
    content = sheets(Options=f"{HEADER}\n{CALL}", Futures="account,product,Bis,long,short\nA1,ABCF,JUN26,0,15")
    with refused('The part "Futures" of t.csv has no column expiry', '--leave-out "Futures"'):
        read(content)
    assert len(read(content, columns={"Bis": "expiry"})) == 2
    assert read(content, left_out=["Futures"]) == [CALL]
    content = sheets(Held=f"{HEADER},Trader\n{CALL},x\n\nAll figures are final", Prices=f"{KEYS},price\n{CALL_KEY},4")
    assert checked(content).warnings == [
        '"Prices" in t.csv is left out: it lacks the columns of this kind of table.',
        "These columns of t.csv are ignored: Trader.",
        'These lines of t.csv are no rows, and are left out: "All figures are final".',
    ]


def test_a_file_without_a_header_loses_no_row():
    text = CLEAN.removeprefix(HEADER)
    with refused("has no column account"):
        read(text)
    assert read(text, columns={f"#{number}": name for number, name in enumerate(SHOWN, 1)}) == [CALL, FUTURE, PUT]


def test_a_pivot_table_repeats_the_keys_above():
    text = f"{HEADER}\n{CALL}\n,,,P,62.5,3,0\n,ABCF,2026-06-19,(blank),(blank),0,15\nA1 Total,,,,,23,15"
    assert read(text) == [CALL, "A1,ABC,2026-06-19,P,62.5,3,0", FUTURE]


def test_of_a_sheet_for_each_day_only_the_given_one_is_read():
    content = sheets(**{"04.05.2026": f"{HEADER}\n{PUT}", "05.05.2026": f"{HEADER}\n{CALL}"})
    assert read(content, day=date(2026, 5, 5)) == [CALL]
    assert read(content, ["date"]) == ["2026-05-04", "2026-05-05"]


def test_each_of_two_equal_headings_can_be_left_out():
    text = with_figures("Menge,Menge", "1,20", "1,-15", "1,3")
    with refused("more than one column quantity: Menge, Menge #7"):
        read(text)
    assert read(text, columns={"Menge": ""}) == [CALL, FUTURE, PUT]


def test_an_unknown_header_may_lack_a_heading():
    answers = {"Topf": "account", "Was": "instrument", "#3": "quantity"}
    assert read("Topf;Was;;%\nA;ABCF JUN26;9;3", columns=answers | {"%": ""}) == ["A,ABCF,2026-06,,,9,0"]
