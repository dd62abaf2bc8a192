"""The first rows of a table as they would be loaded. It writes nothing, and does not look series up in the book."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from backoffice.errors import FaultyRows, Problems, Refusal
from backoffice.tables import Row, Rows, Table
from backoffice.tables.load_summary import LoadSummary
from backoffice.tables.questions import OpenQuestions, Question
from series.files.kind import FileKind, Load

FIRST_ROWS = 6
FURTHER_BAD_ROWS = 4


@dataclass
class Preview:
    rows: list[Row] = field(default_factory=list)  # the first, and some later ones that have faults
    count: int = 0
    bad_count: int = 0
    errors: list[str] = field(default_factory=list)  # that are about no one row
    notes: list[str] = field(default_factory=list)


def questions_about(table: Table, kind: FileKind[Any], load: Load) -> list[Question]:
    """It also lays the table out for this kind."""
    try:
        kind.rows_of(table, load, LoadSummary())
    except OpenQuestions as unclear:
        return unclear.questions
    except Refusal:  # the preview and the check report it
        pass
    return []


def preview_of(table: Table, kind: FileKind[Any], load: Load) -> Preview:
    preview, tally = Preview(), LoadSummary()
    try:
        for rows in _blocks(table, kind, load, tally):
            # A column that is yet to be chosen would put every row at fault.
            is_complete = set(kind.required) <= set(table.columns)
            faults = _faults(rows, kind, load) if is_complete else {}
            for row in rows:
                row.faults = faults.get(row.place, row.faults)
                preview.count += 1
                preview.bad_count += bool(row.faults)
                if preview.count <= FIRST_ROWS or (row.faults and len(preview.rows) < FIRST_ROWS + FURTHER_BAD_ROWS):
                    preview.rows.append(row)
    except Refusal as refusal:
        preview.errors += refusal.sentences
    preview.notes = tally.warnings
    return preview


def _blocks(table: Table, kind: FileKind[Any], load: Load, tally: LoadSummary) -> Iterable[Rows]:
    try:
        return kind.rows_of(table, load, tally)
    except Refusal:  # while a question is open, the rows show what is settled so far
        return table.blocks()


def _faults(rows: Rows, kind: FileKind[Any], load: Load) -> dict[str, Sequence[str]]:
    problems, by_place = Problems(), defaultdict[str, list[str]](list)
    rows.read(partial(kind.date_of, load=load, default=load.default_day or kind.default_date()), "date")
    kind.entries(rows, problems)
    try:
        problems.refuse_if_any()
    except FaultyRows as refusal:
        for place, sentence in refusal.faults:
            by_place[place].append(sentence)
    return dict(by_place)
