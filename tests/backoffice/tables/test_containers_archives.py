import gzip
import zipfile

import pytest

from tests.backoffice.tables.files import TABLE, WORKBOOKS, rows, sources, zipped
from tests.support import refused

CSV = b"a,b\n1,2\n"


def names(content):
    return {source.name: source.why_unread for source in sources(content)}


@pytest.mark.parametrize("kind", WORKBOOKS)
def test_a_packed_workbook_reads_like_the_workbook(kind):
    content = WORKBOOKS[kind]
    for packed in (gzip.compress(content), zipped({"a": content}), zipped({"a": gzip.compress(content)})):
        assert (rows(packed), names(packed)) == (TABLE, names(content))


def test_each_member_is_read_or_named():
    clutter = {"day/": "", "__MACOSX/._a.csv": b"\0", ".DS_Store": b"\0"}
    assert names(zipped({"day/a.csv": CSV, **clutter})) == {"": ""}
    others = {"b.xls": WORKBOOKS["xlsx"], "readme.pdf": "%PDF", "none.csv": "", "seal.p7s": b"\x30\0\0\x82"}
    assert names(zipped({"a.csv": CSV, **others, **clutter})) == {
        "a.csv": "",
        "b.xls/S": "",
        "readme.pdf": "it is a PDF",
        "none.csv": "it is empty",
        "seal.p7s": "it is not a table",
    }
    assert names(zipped({"readme.pdf": "%PDF"})) == {"readme.pdf": "it is a PDF"}


@pytest.mark.filterwarnings("ignore:Duplicate name")
def test_members_of_one_name_are_not_rivals_and_can_be_read_side_by_side():
    found = [each for each in sources(zipped([("a", CSV * 5000), ("a", b"c\n" * 10000)])) if each.delimiter == ","]
    assert [source.name for source in found] == ["a", "a (2)"]
    assert list(zip(*(source.lines() for source in found), strict=True))[-1] == ((10000, ["1", "2"]), (10000, ["c"]))


def test_the_users_code_page_applies_within_an_archive():
    assert rows(zipped({"a": "Łódź".encode("cp1250")}), ",", "cp1250") == [["Łódź"]]


def with_password(content):
    flags = content.index(b"PK\x01\x02") + 8
    return content[:flags] + b"\x01" + content[flags + 1 :]


@pytest.mark.parametrize(
    ("content", "sentence"),
    [
        (zipped({"a": CSV, "b": WORKBOOKS["xlsx"][:-30]}), "t/b seems to be an xlsx, ods or zip file, but is damaged"),
        (zipped({"a": CSV, "b": gzip.compress(CSV)[:-1]}), "t/b seems to be a gzip file, but is damaged"),
        (zipped({"a": CSV}, zipfile.ZIP_STORED).replace(b"1,2", b"1,3"), "is damaged"),
        (zipped({"a": WORKBOOKS["xlsx"], "b": CSV}, zipfile.ZIP_STORED)[:-140], "is damaged"),
        (zipped({"a": CSV, "b": zipped({"c": CSV})}), "t/b is an archive within an archive"),
        (gzip.compress(gzip.compress(CSV)), "an archive within an archive"),
        (gzip.compress(zipped({"a": CSV})), "an archive within an archive"),
        (gzip.compress(bytes(257) + b"ustar\0"), "an archive other than zip or gzip"),
        (with_password(zipped({"a": CSV})), "has a password"),
        (zipped({"a": CSV}, zipfile.ZIP_BZIP2), "packed in an unusual way"),
        (zipped({}), "is empty"),
    ],
    ids=lambda value: "" if isinstance(value, bytes) else value,
)
def test_refusals(content, sentence):
    with refused(sentence):
        sources(content)
