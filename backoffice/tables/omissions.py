"""Naming what the reader leaves out of a file, and what it reads into it."""

from collections.abc import Iterator, Sequence

from backoffice.errors import some_of
from backoffice.message import Message, joined
from backoffice.tables.cells import CodePage
from backoffice.tables.grid import Grid
from backoffice.tables.layout import Part
from backoffice.tables.notation import Notation
from backoffice.tables.profile import Trait
from backoffice.tables.questions import Question
from backoffice.tables.sources import CODE_PAGES
from backoffice.tables.titles import MAY_BE_SHORT
from backoffice.tables.values import repeats_account
from backoffice.values import quoted

MOST_COLUMNS = 12


def omissions(grid: Grid, parts: Sequence[Part], read: Sequence[Part], notation: Notation) -> Iterator[str]:
    """What the user has chosen to leave out needs no mention."""
    name = grid.name
    for source in (each for each in grid.unread if each.name not in notation.left_out):
        yield Message(
            "{part} in {name} is left out: {why}.", part=quoted(source.name), name=name, why=source.why_unread
        )
    for part in (each for each in parts if each not in read and each.name not in notation.left_out):
        why = part.why_unread or Message("it lacks the columns of this kind of table")
        yield Message("{part} in {name} is left out: {why}.", part=quoted(part.name), name=name, why=why)
    sheets = {each.sheet for each in parts}
    for sheet in dict.fromkeys(each.source.name for each in grid.sections if each.source.name not in sheets):
        if sheet not in notation.left_out:
            yield Message(
                "{part} in {name} is left out: {why}.",
                part=quoted(sheet),
                name=name,
                why=Message("it has no rows"),
            )
    ignored = (
        each
        for part in read
        if not part.header.is_eurex_product_list
        for each in part.unread
        if each not in part.header.answered
    )
    if headings := list(dict.fromkeys(each.heading for each in ignored)):
        columns = some_of(headings, MOST_COLUMNS)
        yield Message("These columns of {name} are ignored: {columns}.", name=name, columns=columns)
    if remarks := [text for part in read for section in part.sections for _, text in section.remarks]:
        lines = some_of([quoted(text.replace("\t", " ")) for text in dict.fromkeys(remarks)], 3)
        yield Message("These lines of {name} are no rows, and are left out: {lines}.", name=name, lines=lines)
    selecting = ((field.heading, some_of(sorted(dropped))) for part in read for field, dropped in part.selectors())
    for heading, cells in dict(selecting).items():
        yield Message(
            "The rows of {name} whose {heading} is {cells} are left out.", name=name, heading=heading, cells=cells
        )


def assumptions(name: str, read: Sequence[Part]) -> Iterator[str]:
    for part in (each for each in read if "long" in each.made and "side" not in each.fields):
        titles = dict.fromkeys(each.stated[MAY_BE_SHORT] for each in part.sections if MAY_BE_SHORT in each.stated)
        for title in () if Trait.NEGATIVE in part.fields["quantity"].traits else list(titles)[:1]:
            yield Message(
                "All quantities in {name} are taken as long, although a title says {title}.",
                name=name,
                title=quoted(title),
            )
    if any(map(repeats_account, read)):
        yield Message("{name} names each account once. A row without one belongs to the account above it.", name=name)
    for page in dict.fromkeys(each.taken for each in _code_pages(read) if each.is_settled):
        yield Message("{name} is read in the code page {page}. Check its names.", name=name, page=CODE_PAGES[page])


def _code_pages(parts: Sequence[Part]) -> Iterator[CodePage]:
    """Of the parts whose columns have letters that depend on it."""
    for part in parts:
        page = part.sections[0].source.code_page
        if page and any(Trait.NOT_ASCII in each.traits for each in part.fields.values()):
            yield page


def code_page_questions(name: str, parts: Sequence[Part]) -> Iterator[Question]:
    for page in (each for each in _code_pages(parts) if not each.is_settled):
        readings = (
            Message("{page}: {words}", page=CODE_PAGES[each], words=joined(words[:3]))
            for each, words in page.words.items()
        )
        sentence = Message(
            "{name} is not Unicode, and its code page is not clear. {readings}.",
            name=name,
            readings=joined(readings, "; "),
        )
        yield Question(sentence, "encoding", f"--encoding {' or '.join(page.words)}")  # not shown
