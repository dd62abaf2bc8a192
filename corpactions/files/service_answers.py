"""An answer of Eurex's reference data service as a table, so that it takes the way of any other file."""

from collections.abc import Iterator, Sequence
from datetime import date
from io import BytesIO

from backoffice.errors import Refusal
from backoffice.message import Message
from backoffice.tables import Rows, Table, format_table
from backoffice.tables.cells import Opener
from backoffice.tables.grid import BLOCK_LINES
from backoffice.tables.limits import too_large
from backoffice.tables.strikes import Book as KnownStrikes
from backoffice.tables.writing import cell_text
from corpactions.eurex import records
from corpactions.eurex.answers import MOST_BYTES, Answer, looks_like_an_answer, read_answer
from corpactions.eurex.conversion import Conversion
from corpactions.eurex.holidays import holidays_table
from corpactions.eurex.prices import prices_table
from corpactions.eurex.products import products_table
from corpactions.eurex.series import reported_table, series_table
from corpactions.files.kinds import FILE_KINDS
from corpactions.files.service_book import StoredBook
from corpactions.models import Upload
from series.days import business_date, stored_business_date
from series.files.kind import Load

# The queries that each kind is made from. The first kind whose own query an answer has is the answer's kind.
ROOTS = {
    "products": [records.PRODUCTS],
    "holidays": [records.HOLIDAYS],
    "prices": [records.PRICES, records.CONTRACTS, records.FLEXIBLE],
    "series": [records.CONTRACTS, records.FLEXIBLE],
}
# Warnings that need no person, by how their templates begin.
HARMLESS = ("Prices that the book has no use for", "Holidays of the service that the book has")


def is_service_answer(opener: Opener) -> bool:
    with opener() as file:
        return looks_like_an_answer(file.read(1000))


def answer_in(opener: Opener, name: str) -> Answer:
    with opener() as file:
        content = file.read(MOST_BYTES + 1)
    if len(content) > MOST_BYTES:
        raise too_large(name, MOST_BYTES)
    return read_answer(content, "".join(each if each.isprintable() else "?" for each in name))


def kind_of_answer(answer: Answer) -> str:
    return next((kind for kind, roots in ROOTS.items() if roots[0] in answer.rows), "series")


class AnswerTable(Table):
    """It has the headings of the kind's template. Its values come with their types, so nothing is inferred."""

    def __init__(self, answer: Answer, kind: str, load: Load, is_report: bool = False) -> None:
        if answer.rows.keys().isdisjoint(ROOTS.get(kind, ())):
            raise Refusal(
                "{name} is an answer for another kind of table ({other}). Choose that kind, or another file.",
                name=answer.name,
                other=kind_of_answer(answer),
            )
        self._headings_in_order = list(FILE_KINDS[kind].columns)
        header = format_table(self._headings_in_order, []).encode()
        super().__init__(lambda: BytesIO(header), answer.name)
        self._conversion = _convert(answer, kind, load, is_report)
        self.alarms = self._conversion.alarms
        self.harmless = (*HARMLESS, "{name} has no rows") if kind == "holidays" and answer.holidays else HARMLESS

    def check_columns(
        self, required: Sequence[str], known: Sequence[str], day: date | None = None, book: KnownStrikes | None = None
    ) -> None:
        """There is nothing to ask about."""

    @property
    def columns(self) -> list[str]:
        return self._headings_in_order

    @property
    def row_count(self) -> int:
        return len(self._conversion.rows)

    @property
    def warnings(self) -> list[str]:
        return list(self._conversion.all_warnings())

    def blocks(self) -> Iterator[Rows]:
        """A row's place is its product, since the answer has no lines to count."""
        for start in range(0, self.row_count, BLOCK_LINES):
            rows = self._conversion.rows[start : start + BLOCK_LINES]
            cells = [[cell_text(row.get(column)) for column in self.columns] for row in rows]
            yield Rows(self.columns, [str(row.get("product") or row["date"]) for row in rows], cells)


def answer_table(upload: Upload, opener: Opener, load: Load) -> AnswerTable | None:
    """None for any other file. An upload without a kind gets that of its answer."""
    if not is_service_answer(opener):
        return None
    upload.choices["is_service_answer"] = True
    answer = answer_in(opener, upload.name)
    upload.kind = upload.kind or kind_of_answer(answer)
    return AnswerTable(answer, upload.kind, load, is_report=upload.is_report)


def _convert(answer: Answer, kind: str, load: Load, is_report: bool) -> Conversion:
    book = StoredBook({row.Product for rows in answer.rows.values() for row in rows})
    if kind == "prices":
        return prices_table(answer, book, load.day)
    stated = load.day or load.default_day or stored_business_date()
    day = stated or answer.day or business_date()
    about = {"name": answer.name, "own": answer.day, "day": day}
    if is_report and day != answer.day:
        raise Refusal("{name} has the series of {own}, but is to be compared with the book of {day}.", **about)
    if is_report:
        return reported_table(answer, book, day)
    table = {"products": products_table, "series": series_table, "holidays": holidays_table}[kind](answer, book, day)
    if kind == "series" and day != answer.day:
        table.alarms.insert(0, Message("{name} has the series of {own}, but is taken for {day}.", **about))
    return table
