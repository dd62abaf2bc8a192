import pytest

from backoffice.tables.sources import CODE_PAGES
from tests.backoffice.tables.files import lines, rows, sources
from tests.support import refused


def test_each_delimiter_is_a_rival_and_a_sep_line_does_no_harm():
    content = b"sep=;\n<a>;b\n1,5; 2\n"
    assert [(source.name, source.delimiter) for source in sources(content)] == [("", each) for each in ",;\t|"]
    assert rows(content, ";") == [["sep=", ""], ["<a>", "b"], ["1,5", "2"]]
    assert rows(b"<TICKER>,<DATE>\nA,1", ",") == [["<TICKER>", "<DATE>"], ["A", "1"]]


REPORT = """\
Positions of the day

Account    Call put   Long
---------- -------- ------
Bank of X  C            20
A1                  -12500
A1         P       -125000
Much too long a name     3
-          -             -
                    ------
                        23

Product Short
======= =====
HOTF        7
"""


def test_columns_of_fixed_width():
    assert lines(REPORT.encode()) == {
        1: ["Positions of the day"],
        3: ["Account", "Call put", "Long"],
        5: ["Bank of X", "C", "20"],
        6: ["A1", "", "-12500"],
        7: ["A1", "P", "-125000"],
        8: ["Much too long a name     3"],
        9: ["-", "-", "-"],
        11: ["", "", "23"],
        13: ["Product", "Short"],
        15: ["HOTF", "7"],
    }


def test_a_title_that_is_only_underlined_shows_no_columns():
    assert all(source.delimiter for source in sources(b"My positions\n------------\na,b\n"))


@pytest.mark.parametrize(
    "name",
    [
        "Münchener Rück",
        "SOCIÉTÉ GÉNÉRALE",
        "L’Oréal",
        "Moody’s",
        "Straße GROßBANK",
        "Größe in T€",
        "1\xa0250 €",
        "„Depot“ – Übersicht",
        "Ørsted Møller-Mærsk",
        "Škoda",
        "Telefónica España",
        "Città à Ø",
        "N° 5 ®",
    ],
)
def test_western_names_in_windows_1252_are_no_question(name):
    content = f"a|{name}".encode("cp1252")
    assert (rows(content, "|"), sources(content)[0].code_page) == ([["a", name]], None)


@pytest.mark.parametrize(
    ("name", "page"),
    [
        ("Münchener Rück", "mac_roman"),
        ("Deutsche Börse", "mac_roman"),
        ("Nestlé", "mac_roman"),
        ("Münchener Rück", "cp850"),
        ("Société Générale", "cp850"),
    ],
)
def test_the_only_likely_code_page_is_taken(name, page):
    content = f"a|{name}".encode(page)
    assert (rows(content, "|"), sources(content)[0].code_page[:2]) == ([["a", name]], (page, True))


NAMES = (
    "Börse Bär MÜNCHEN Ärzte Österreich Großbank Straße Hermès Crédit Telefónica España García Società Ørsted Citroën"
)


@pytest.mark.parametrize("page", ["cp1252", "mac_roman", "cp850"])
def test_a_single_name_is_read_rightly_or_is_a_question(page):
    for name in NAMES.split():
        content = name.encode(page)
        code_page = sources(content)[0].code_page
        assert rows(content, ",") == [[name]] or (code_page and not code_page.is_settled), name


def test_a_doubtful_code_page_is_shown_each_way_and_follows_the_answer():
    content = "Spółka Łódź Śląsk Ťava Żywiec Dębica".encode("cp1250")
    code_page = sources(content)[0].code_page
    assert (code_page.is_settled, list(code_page.words)) == (False, list(CODE_PAGES))
    assert code_page.words["cp1250"][:2] == ["Spółka", "Łódź"]
    assert {len(words) for words in code_page.words.values()} == {5}
    assert rows(content, ",")
    assert rows(content, ",", "cp1250") == [[content.decode("cp1250")]]
    assert sources(content, "cp1250")[0].code_page[:2] == ("cp1250", True)
    with refused("line 1 has a stray byte"):
        rows(content, ",", "cp1252")
    with refused("must be cp1252 or"):
        sources(content, "rot13")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_an_answer_does_not_apply_to_unicode(encoding):
    content = "Rück".encode(encoding)
    assert (rows(content, ",", "cp850"), sources(content, "cp850")[0].code_page) == ([["Rück"]], None)


def test_spaces_and_quotation_marks_count_far_down_a_plain_file():
    plain = b"a,b\n" * 150
    [source, *_] = sources(plain + b"c\t, d \n\n" + plain + b'" e ","f\ng"\n' + plain + b"h ,i")
    found = dict(source.lines())
    assert {number: cells for number, cells in found.items() if cells != ["a", "b"]} == {
        151: ["c", "d"],
        152: [],
        304: ["e", "f\ng"],
        455: ["h", "i"],
    }
    assert len(found) == 454
    [source, *_] = sources(plain + b'"a,b\n' + plain)
    with refused("row 301 is not valid CSV"):
        list(source.lines())
