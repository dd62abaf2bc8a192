"""Files that are too large, cut short or mangled."""

import errno
import gzip
import io
import tempfile
from contextlib import suppress

import pytest
from hypothesis import given, settings, strategies as st

from backoffice.errors import Refusal
from backoffice.tables import limits
from backoffice.tables.containers import scratch
from tests.backoffice.tables.files import (
    TABLE,
    WORKBOOKS,
    excel_xml,
    ods,
    ods_cell,
    ods_row,
    ods_table,
    raw_xlsx,
    rows,
    sources,
    unzipped,
    xml_cell,
    zipped,
)
from tests.support import refused

ONE = "<c><v>1</v></c>"
FAR_RIGHT = '<row><c r="XFD1"><v>1</v></c></row>'
FILLERS = "more than 2,000,000 cells that are only gaps or repeats"
COLUMNS = "row 1 has more than 16,384 columns"


def without_bytes(value):
    return "" if isinstance(value, bytes | dict) else value


@pytest.mark.parametrize(
    ("content", "sentence"),
    [
        (raw_xlsx(f"<row>{'<c/>' * 17_000}</row>"), COLUMNS),
        (raw_xlsx(FAR_RIGHT * 200), FILLERS),
        (raw_xlsx(f'<row r="999999999">{ONE}</row>'), "more than 5,000,000 rows"),
        (raw_xlsx("<a>" * 200 + "</a>" * 200), "more than 100 levels"),
        (raw_xlsx(f'<row a="{"x" * 2_200_000}"/>'), "a cell or a tag of more than 2 MB"),
        (raw_xlsx(f"<row><c><v>{'1' * 2_200_000}</v></c></row>"), "a cell or a tag of more than 2 MB"),
        (raw_xlsx("".join(f"<a{number}/>" for number in range(6000))), "is damaged"),
        (ods(ods_table(ods_row(ods_cell("a", times=10**9)))), COLUMNS),
        (ods(ods_table(ods_row(ods_cell("a", times=1000), times=10**6))), FILLERS),
        (ods(ods_table(ods_row(ods_cell("a"), times=10**12))), "more than 5,000,000 rows"),
        (ods(ods_table(ods_row(ods_cell("a" * 1000), times=10**5))), "more than 250 times its size"),
        (ods(ods_table(ods_row(ods_cell('<text:s text:c="9999999999"/>')))), "longer than 100,000 characters"),
        (ods(ods_table() * 1001), "more than 1,000 sheets"),
        (excel_xml(f"""<Row>{xml_cell("a", attributes='ss:Index="999999999"')}</Row>"""), COLUMNS),
        (b"<table><tr><td colspan=999999999>a<td>b</table>", COLUMNS),
        (b"<table><tr><td colspan=16000 rowspan=0>a" + b"<tr><td>b" * 200, FILLERS),
        (b"<table><tr><td>" * 101, "more than 100 levels"),
        (b"<table><tr><td>" + b"a" * 100_001 + b"</table>", "longer than 100,000 characters"),
        (b"<table " + b"a " * 70_000 + b"></table>", "is damaged"),
        (b"<table><!--" + b"a" * 2_200_000, "a cell or a tag of more than 2 MB"),
        (zipped(dict.fromkeys(map(str, range(1001)), "a")), "holds more than 1,000 files"),
        (zipped({f"{number:060000}": "" for number in range(40)}), "holds more than 1,000 files"),
    ],
    ids=without_bytes,
)
def test_a_small_file_cannot_describe_a_huge_table(content, sentence):
    with refused(sentence):
        sources(content)


@pytest.mark.parametrize(
    ("lowered", "content", "sentence"),
    [
        ({"MOST_BYTES": 10}, b"a" * 11, "is larger than"),
        ({"MOST_ROWS": 2}, b"a\n" * 100, "more than 2 rows"),
        ({"MOST_BYTES": 10**6}, gzip.compress(bytes(2 * 10**6)), "unpacks to more than 1 MB"),
        ({"MOST_BYTES": 10**6}, zipped(dict.fromkeys("ab", gzip.compress(b"a" * 600_000))), "more than 1 MB"),
        ({"FREELY_UNPACKED": 1000}, zipped({"a": bytes(10**6)}), "more than 250 times its size"),
        ({"MOST_SHARED_BYTES": 5}, WORKBOOKS["xlsx"], "MB of text"),
        ({"MOST_XLS_BYTES": 5}, WORKBOOKS["xls"], "an old Office file of more than"),
        ({"MOST_STYLES": 1}, WORKBOOKS["xlsx"], "more than 1 styles"),
        ({"MOST_STYLES": 1}, WORKBOOKS["xls"], "more than 1 styles"),
        ({"MOST_MERGES": 1}, WORKBOOKS["xlsx"], "more than 1 merged cells"),
        ({"MOST_MERGES": 1}, WORKBOOKS["xls"], "more than 1 merged cells"),
        ({"MOST_FILLERS": 0}, raw_xlsx(f"<row>{ONE}</row>" * 9, '<mergeCell ref="A1:A9"/>' * 99), "gaps or repeats"),
    ],
    ids=without_bytes,
)
def test_the_other_limits(monkeypatch, lowered, content, sentence):
    for limit, value in lowered.items():
        monkeypatch.setattr(limits, limit, value)
    with refused(sentence):
        sources(content)


def test_the_temporary_file_has_no_name_and_goes_with_its_sources(monkeypatch, tmp_path):
    opened, create = [], tempfile.TemporaryFile
    monkeypatch.setattr(scratch, "IN_MEMORY", 1)
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    monkeypatch.setattr(tempfile, "TemporaryFile", lambda **options: opened.append(create(**options)) or opened[-1])
    found = sources(zipped({"a": WORKBOOKS["xlsx"], "b": "a,b"}))
    assert ([file.closed for file in opened], list(tmp_path.iterdir())) == ([False], [])
    del found
    assert opened[0].closed


def test_a_full_disk_is_not_blamed_on_the_file(monkeypatch):
    class Full(io.BytesIO):
        def write(self, _):
            raise OSError(errno.ENOSPC, "No space left")

    monkeypatch.setattr(tempfile, "SpooledTemporaryFile", lambda _: Full())
    with refused("temporary folder: No space left"):
        sources(WORKBOOKS["xlsx"])


SOUND_FILES = {
    **WORKBOOKS,
    "zip": zipped({"a": WORKBOOKS["html"]}),
    "gzip": gzip.compress(WORKBOOKS["html"], mtime=0),
}


@pytest.mark.parametrize("kind", SOUND_FILES)
def test_a_cut_file_does_not_pass_as_a_shorter_table(kind):
    content = SOUND_FILES[kind]
    for size in range(len(content) - 1, 100, -(len(content) // 100 + 1)):
        with suppress(Refusal):
            assert rows(content[:size]) == TABLE


def mangled(data, content):
    start = data.draw(st.integers(0, len(content)))
    junk = data.draw(st.binary(max_size=6) | st.text('<>/"=&-0123456789e', max_size=12).map(str.encode))
    return content[:start] + junk + content[start + data.draw(st.sampled_from([0, len(junk), 9])) :]


@pytest.mark.parametrize("kind", [*SOUND_FILES, "text"])
@settings(max_examples=40)
@given(data=st.data())
def test_a_mangled_file_ends_in_lines_or_a_refusal(kind, data):
    content = SOUND_FILES.get(kind, b"Name  Long\n----- ----\nR\x9fck     1\n")
    if kind in ("xlsx", "ods") and data.draw(st.booleans()):  # within the zip file, whose sums would show it
        parts = unzipped(content)
        name = data.draw(st.sampled_from(sorted(parts)))
        content = zipped(parts | {name: mangled(data, parts[name])})
    else:
        content = mangled(data, content)
    with suppress(Refusal):
        for source in sources(content):
            assert all(isinstance(cell, str) for _, cells in source.lines() for cell in cells)
