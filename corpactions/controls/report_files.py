"""A clearing house's report as a file. It is read as a load of its kind would be, and kept as an upload."""

from collections.abc import Callable, Collection
from datetime import date
from functools import partial
from typing import Any, TypeVar

from backoffice.actors import SYSTEM, Actor
from backoffice.audit.trail import one_transaction, operation
from backoffice.errors import Problems, Refusal, some_of
from backoffice.message import Message
from backoffice.tables import Notation, Row, Rows, Table, parse_rows
from backoffice.tables.load_summary import LoadSummary
from backoffice.tables.questions import OpenQuestions
from backoffice.tables.reading import opener_of
from backoffice.values import parse_count, parse_date, parse_decimal, parse_flag
from corpactions.controls.book_reports import Origin, reconcile_positions, reconcile_series
from corpactions.controls.comparison.series import ReportedSeries
from corpactions.files import uploads
from corpactions.files.kinds import FILE_KINDS
from corpactions.files.layouts import check_is_no_other_kind, notation_of
from corpactions.files.originals import Original, copied, opened
from corpactions.files.service_answers import AnswerTable, answer_table
from corpactions.models import BookReport, Layout, Upload
from series.files.keys import read_ref
from series.files.kind import ALL_ACCOUNTS, Load

T = TypeVar("T")
Kind = BookReport.Kind
Status = Upload.Status
SERVICE = Message("Eurex's reference data")


def store_report(
    actor: Actor,
    kind: str,
    original: Original,
    day: date,
    is_whole: bool = False,
    notation: Notation | None = None,
    layout: Layout | None = None,
) -> Upload:
    """Keep the file, for `process_report` to compare. It is never loaded."""
    actor.require("corpactions.add_bookreport", "reconcile the book")
    load = Load(day, accounts=frozenset([ALL_ACCOUNTS] if is_whole else []))
    choices = uploads.choices_of(load, notation or Notation())
    with operation(actor) as op:
        return uploads.add_upload(op, kind, original, choices, layout=layout, is_report=True)


def store_report_again(actor: Actor, report: BookReport) -> Upload:
    """A copy of the report's file, to be read as it was then and compared with the book as it is now."""
    actor.require("corpactions.add_bookreport", "reconcile the book")
    if (first := report.upload) is None:
        raise Refusal("{report} has no file that could be compared again.", report=report)
    with opened(first) as opener, opener() as file, copied(file, first.name) as original, operation(actor) as op:
        return uploads.add_upload(op, first.kind, original, first.choices, layout=first.layout, is_report=True)


def process_report(upload_id: int) -> None:
    """Compare a stored report. What the reader cannot settle waits on the mapping screen, as for any upload."""
    uploads.process_upload(upload_id, compare=_compare_upload)


def _compare_upload(upload: Upload) -> tuple[Status, dict[str, Any]]:
    actor = Actor.of(upload.uploaded_by) if upload.uploaded_by else SYSTEM
    with uploads.table_of(upload, Load(_day_of(upload))) as table, one_transaction():
        _reconcile_table(actor, upload, table)
    return Status.COMPARED, {}


def reconcile_file(
    actor: Actor,
    kind: str,
    original: Original,
    day: date,
    is_whole: bool,
    notation: Notation,
    layout: Layout | None,
    asked: Collection[str] = (),
) -> BookReport:
    """Compare it at once. If that is refused, nothing is kept. It covers the products that it was `asked` for."""
    opener, notation = opener_of(original.path), notation.over(notation_of(layout))
    with one_transaction():
        upload = store_report(actor, kind, original, day, is_whole, notation, layout)
        try:
            table = answer_table(upload, opener, Load(day)) or Table(opener, original.name, notation)
            report = _reconcile_table(actor, upload, table, asked)
        except OpenQuestions:
            if not notation.columns:
                check_is_no_other_kind(opener, original.name, kind)
            raise
        with operation(actor) as op:
            uploads.set_status(op, upload, Status.COMPARED, "checked")
    return report


def _day_of(upload: Upload) -> date:
    if not upload.choices["day"]:  # it can be cleared on the mapping screen
        raise Refusal("Give the day that the report is for.")
    return parse_date(upload.choices["day"])


def _reconcile_table(actor: Actor, upload: Upload, table: Table, asked: Collection[str] = ()) -> BookReport:
    day, is_whole = _day_of(upload), ALL_ACCOUNTS in upload.choices["accounts"]
    origin = partial(Origin, name=table.name, upload=upload)
    if upload.kind == Kind.POSITIONS:
        entries, notes = _read(table, Kind.POSITIONS, day, FILE_KINDS[Kind.POSITIONS].entries)
        return reconcile_positions(actor, day, entries, origin(notes=notes), is_whole)
    rows, notes = _read(table, Kind.SERIES, day, lambda rows, problems: parse_rows(rows, _series, problems))
    if {"long", "short"} <= set(table.columns):
        raise Refusal("{name} has positions. Compare it as a report of positions.", name=table.name)
    if isinstance(table, AnswerTable):  # it lists the whole market's series
        return reconcile_series(actor, day, rows, origin(SERVICE, notes=notes), is_whole, lists_more=True, asked=asked)
    return reconcile_series(actor, day, rows, origin(notes=notes), is_whole)


def _read(table: Table, kind: str, day: date, read: Callable[[Rows, Problems], list[T]]) -> tuple[list[T], list[str]]:
    """The entries and the reader's notes. A report of another day is refused: its keys mean other contracts."""
    summary, problems, entries, days = LoadSummary(), Problems(), list[T](), set[date | None]()
    blocks = FILE_KINDS[kind].rows_of(table, Load(day), summary)
    with problems.at():  # a wrong total is told together with the bad rows, which may explain it
        for rows in blocks:
            days.update(rows.read(lambda row: row.optional("date", parse_date), "date"))
            entries += read(rows, problems)
    if others := sorted(each for each in days if each and each != day):
        about = {"name": table.name, "days": some_of(others), "day": day}
        raise Refusal("{name} has rows for {days}, but is to be compared with the book of {day}.", **about)
    problems.refuse_if_any()
    notes = [*summary.warnings, *table.warnings]
    if (titled := table.title_dates) and day not in titled:
        about = {"name": table.name, "title": min(titled), "day": day}
        notes.insert(0, Message("The title of {name} says {title}, but it is taken for {day}.", **about))
    return entries, notes


def _series(row: Row) -> ReportedSeries:
    size, shares = row.optional("contract_size", parse_decimal), row.optional("deliverable_shares", parse_count)
    return ReportedSeries(read_ref(row), size, shares, row.optional("suspended", parse_flag), row.place)
