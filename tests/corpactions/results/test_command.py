import io
import json
import random
import re

import pytest
from django.core.management import CommandError, call_command

from backoffice.tables import read_table
from corpactions.files.calculator import read_action, restate_table
from corpactions.results.book import Book
from corpactions.results.comparison import Verdict, compare
from corpactions.results.message import write_message
from corpactions.results.reader import read_post
from tests.corpactions.notices.test_documents import mail, page, pdf
from tests.corpactions.results.samples import ACTION, POST, SERIES, warnings
from tests.support import SHARED, needs_shared

CASES = [pytest.param(path.parent, id=path.parent.name) for path in sorted(SHARED.glob("published/*/result.txt"))]
ERRATA = {
    "2018-07-02-prysmian": ["PRY 16.00 v0 strike", "PRY 31.00 v0 strike"],
    "2020-04-09-oerlikon": ["OERL v0 LEPO contract size"],
}


def reconcile(folder, *more):
    out, code = io.StringIO(), 0
    try:
        files = (str(folder / name) for name in ("action.json", "series.csv", "result.txt", *more))
        call_command("reconcile", *files, stdout=out, stderr=out)
    except CommandError as error:
        out.write(str(error))
        code = error.returncode
    return code, out.getvalue()


@pytest.mark.parametrize(
    ("post", "code", "phrase"),
    [
        (POST.encode("utf-16"), 0, "Matches: 8. Breaks: 0."),
        (POST.replace("3200", "3300").encode(), 1, "the post has 40.00 v0 -> 33.00 v1, the book 40.00 v0 -> 32.00 v1"),
        (f"{POST}Call 555 0100".encode(), 0, "Unread, line 10: Call 555 0100"),
        (f"{POST}ABC 5000 0 -> 4000 1".encode(), 0, "match nothing in the book. The post confirms 3 of our 8 series."),
        (pdf(POST, lines_a_page=4), 0, "Matches: 8. Breaks: 0."),
        (page(POST.replace("3200", "3300")).encode(), 1, "Matches: 7. Breaks: 1."),
        (mail("See the attachment.", attachment=pdf(POST)), 0, "Matches: 8. Breaks: 0."),
        (POST.encode() + b" " * 1_500_000, 0, "Matches: 8. Breaks: 0."),
        (b"", 2, "Nothing in result.txt reads as a result."),
        (b"XYZ 4000 0 -> 3200 1", 2, "Is it for another action?"),
        (b"%PDF-1.7", 2, "is a PDF"),
        (None, 2, "cannot be read"),
    ],
    ids=lambda value: "post" if isinstance(value, bytes) else None,
)
def test_exit_codes(tmp_path, post, code, phrase):
    (tmp_path / "action.json").write_text(json.dumps(ACTION))
    (tmp_path / "series.csv").write_text(SERIES)
    if post is not None:
        (tmp_path / "result.txt").write_bytes(post)
    returned, output = reconcile(tmp_path)
    assert returned == code
    assert phrase in output


def test_a_post_in_several_files(tmp_path):
    first, second = POST.replace("3640", "3641").split("   ")
    files = {"action.json": json.dumps(ACTION), "series.csv": SERIES, "result.txt": first, "two.html": page(second)}
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    code, output = reconcile(tmp_path, "two.html")
    assert (code, output.split(": ")[0]) == (1, "Break, two.html, line 1")
    assert "Matches: 7. Breaks: 1." in output
    assert "The post confirms 2 of our 8 series." in output


def book_of(case):
    action = read_action(case / "action.json")
    return Book(action, restate_table(action, read_table(case / "series.csv")))


@needs_shared
@pytest.mark.parametrize("case", CASES)
def test_published_posts_break_only_on_the_exchanges_errata(case):
    code, output = reconcile(case)
    assert re.findall(r"^Break, line \d+: ([^:]+)", output, re.MULTILINE) == ERRATA.get(case.name, [])
    assert code == (case.name in ERRATA)
    assert "Unread lines: 0." in output


@needs_shared
@pytest.mark.parametrize("case", CASES)
def test_any_changed_figure_shows(case):
    book, text, chance = book_of(case), (case / "result.txt").read_text(), random.Random(case.name)

    def differences(text):
        findings = compare(book, read_post(text, book.codes))
        return {each for each in findings if each.verdict not in (Verdict.MATCH, Verdict.UNREAD)}

    before = differences(text)
    figures = list(re.finditer(r"(?<![\w.,])[0-9][0-9.,]*(?!\w)", text))
    for figure in chance.sample(figures, min(len(figures), 12)):
        at = chance.choice([index for index in range(*figure.span()) if text[index].isdigit()])
        changed = text[:at] + chance.choice("0123456789".replace(text[at], "")) + text[at + 1 :]
        assert differences(changed) - before, changed[max(at - 30, 0) : at + 30]


@needs_shared
@pytest.mark.parametrize("case", CASES)
def test_our_message_for_a_published_action_reads_back(case):
    book = book_of(case)
    assert {each.verdict for each in compare(book, read_post(write_message(book, "X"), book.codes))} == {Verdict.MATCH}


@needs_shared
@pytest.mark.parametrize("post", sorted(SHARED.glob("field/results/*.txt")), ids=lambda path: path.stem)
def test_posts_as_they_arrive(post):
    book, text = book_of(SHARED / "published" / post.stem), post.read_text()
    expected = json.loads(post.with_suffix(".json").read_text())

    def breaks(text):
        return {each for each in compare(book, read_post(text, book.codes)) if each.verdict == Verdict.BREAK}

    assert bool(breaks(text)) == bool(expected["exit"])
    assert all(breaks(text.replace(old, new)) - breaks(text) for old, new in expected["mutations"])
    # One corrects a size in a sentence, and the book of the other has no option prices to give payments.
    amber = {"2026-03-05-cofinimmo": {Verdict.UNREAD}, "2026-04-30-rtl-group": {Verdict.POST_ONLY}}
    assert {verdict for verdict, _ in warnings(text, against=book)} - {Verdict.BREAK} == amber.get(post.stem, set())
