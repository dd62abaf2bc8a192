"""The company that a notice is about. The place that names it counts, and the text must bear the name out."""

import re
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from backoffice.errors import some_of
from backoffice.message import Message
from corpactions.notices.prose.book import Book
from corpactions.notices.prose.findings import Findings
from corpactions.notices.prose.identifiers import plain_words, short_name
from corpactions.notices.prose.page import Page
from corpactions.notices.prose.parts import Part
from corpactions.notices.prose.vocabulary import kind_words, layout_words, name_words
from corpactions.notices.reading import Span

HEAD_OF_PAGE = 800  # characters
MOST_NAMES = 40  # that are weighed against each other, which keeps the work linear


class Name(NamedTuple):
    text: str
    span: Span
    is_labelled: bool  # a table or a heading gives it as the company, and not just a sentence


def read_company(findings: Findings) -> Name | None:
    if name := _company(findings.page):
        findings.reading.company = name.text
        findings.mark("company", name.span)
    return name


def check_company(findings: Findings, name: Name | None, book: Book) -> None:
    """Put a name in doubt that may be cut wrongly, or be another company's than the one that is meant."""
    page = findings.page
    if name is None or findings.reading.isin in book.isins:  # then the name decides nothing
        return
    own = short_name(name.text)
    others = [each for each in _legal_names(page) if short_name(each) != own]
    is_repeated = f" {plain_words(page.text)} ".count(f" {own} ") > 1
    rivals = [] if is_repeated else [each for each in others if _overlap(short_name(each), own)]
    if not name.is_labelled:  # it may be the sender's, a bidder's or a subsidiary's
        rivals = [each for each in others if each != findings.reading.terms.get("new_name")]
    stands_apart = name.is_labelled or page.row_at(name.span[0]).start == name.span[0]
    has_clear_ends = stands_apart and name_words.LEGAL_ENDING.search(name.text)
    if rivals or name_words.NO_PART_OF_A_NAME.search(name.text) or not (is_repeated or has_clear_ends):
        names = list(dict.fromkeys([name.text, *rivals]))
        findings.doubt("company", names, Message("Check which company is meant: {names}.", names=some_of(names)))


def _company(page: Page) -> Name | None:
    for match, is_labelled in _places(page):
        start, end = _with_legal_form(page, _trimmed(page, match.span("name")))
        return Name(" ".join(page.text[start:end].split()), (start, end), is_labelled)
    return None


def _places(page: Page) -> Iterator[tuple[re.Match[str], bool]]:
    """The places that may name the company, the most reliable first, and whether each is labelled."""
    headings = page.spans_of(Part.HEADING)
    titles = [layout_words.TITLE.match(page.lines, *span) for span in headings[:10]]
    yield from ((each, True) for each in name_words.COMPANY_IN_TABLE.finditer(page.text))
    yield from ((each, True) for each in name_words.COMPANY_ROW.finditer(page.lines))
    words = Counter(plain_words(page.text).split())
    yield from ((title, True) for title in titles if title and _is_company(page, title["name"], words))
    yield from ((each, True) for each in name_words.NAME_AND_TOPIC.finditer(page.lines, 0, HEAD_OF_PAGE))
    if kind_words.TAKEOVER.search(page.text):  # the first to be named may be the bidder
        yield from ((each, False) for each in name_words.TARGET.finditer(page.text))
    yield from ((each, False) for each in name_words.THE_COMPANY.finditer(page.text))
    yield from ((each, False) for each in name_words.LEGAL_NAME.finditer(page.lines))


def _is_company(page: Page, name: str, words: Counter[str]) -> bool:
    """A heading may begin with any word. One that the text never uses again names no company, if another does."""
    is_repeated = words[plain_words(name).partition(" ")[0]] > 1
    is_likely = is_repeated or name_words.LEGAL_ENDING.search(name) or not name_words.LEGAL_NAME.search(page.lines)
    return bool(is_likely) and not name_words.NOT_A_COMPANY.search(name)


def _trimmed(page: Page, span: Span) -> Span:
    """Without the next cells of a table that has lost its lines, and without the words that lead up to a name."""
    start, end = span
    if label := name_words.NO_PART_OF_A_NAME.search(page.text, start, end):
        legal = name_words.LEGAL_NAME.search(page.text, start, end)
        if legal and not name_words.NO_PART_OF_A_NAME.search(legal["name"]):
            return legal.span("name")
        if label.start() > start:
            return start, start + len(page.text[start : label.start()].rstrip(" ,|"))
    return span


def _with_legal_form(page: Page, span: Span) -> Span:
    """A table may shorten a name that the text gives in full."""
    name = page.written(span)
    if name_words.LEGAL_ENDING.search(name):
        return span
    in_full = re.search(rf"(?<![\w-]){re.escape(name)},? {name_words.LEGAL_FORM}", page.text)
    return in_full.span() if in_full else span


def _legal_names(page: Page) -> list[str]:
    names = (" ".join(match["name"].split()) for match in name_words.LEGAL_NAME.finditer(page.lines))
    return list(dict.fromkeys(names))[:MOST_NAMES]


def _overlap(one: str, other: str) -> bool:
    return f" {one} " in f" {other} " or f" {other} " in f" {one} "
