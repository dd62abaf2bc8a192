"""An upload under a person's answers: what each of its columns is taken for, and what is still open."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from backoffice.message import Message
from backoffice.tables import Notation, Table
from backoffice.tables.header import INSTRUMENT, Field, answer_key, is_blank
from backoffice.tables.layout import MADE_OF, Part
from backoffice.tables.questions import Question
from backoffice.tables.suspects import suspects
from corpactions.files.kinds import FILE_KINDS
from corpactions.files.preview import questions_about
from corpactions.files.samples import Sample, all_lines, first_lines
from corpactions.models import Upload
from series.files.kind import FileKind, Load


def meanings_for(kind: FileKind[Any]) -> list[str]:
    """What a column of this kind of table can be: one of its own, or a stand-in."""
    own = [*kind.columns, *kind.also_reads]
    stand_ins = [each for column in own for each in MADE_OF.get(column, ())]
    return list(dict.fromkeys([*own, *stand_ins, *([INSTRUMENT, "type"] if "expiry" in own else [])]))


def meanings_in(table: Table) -> dict[str, str]:
    """By the key of its heading, what each column is taken for. A part that is read has the last word."""
    return {
        answer_key(field.heading): INSTRUMENT if field.piece else column
        for part in [*table.parts, *table.read_parts]
        for column, field in part.fields.items()
        if field.index is not None
    }


def shown_fields(part: Part) -> list[Field]:
    """All but those with neither a heading nor content."""
    own = zip(part.header.own, part.header.headings, strict=True)
    return [each for each, heading in own if heading or any(each.values)]


class Mapping:
    """`given` may name every column. `notation` keeps only the answers that the reader needs."""

    def __init__(self, upload: Upload, sample: Sample, given: Notation, load: Load) -> None:
        self.upload, self.sample, self.load, self.kind = upload, sample, load, FILE_KINDS[upload.kind]
        self.chosen = {answer_key(heading): column for heading, column in given.columns.items()}
        self._read(replace(given, columns={}))
        self._headings = {answer_key(heading): heading for heading in given.columns} | self._headings_in_table()
        needed = {key for key, column in self.chosen.items() if self.meanings.get(key) != column}
        while needed:
            columns = {self._headings[key]: column for key, column in self.chosen.items() if key in needed}
            self._read(replace(given, columns=columns))
            # A proposal that another answer has displaced is an answer too, so that the clash is asked about.
            displaced = {key for key, column in self.chosen.items() if self.meanings.get(key, "") != column} - needed
            if not displaced:
                break
            needed |= displaced
        self._headings |= self._headings_in_table()
        columns = {self._headings[key]: column for key, column in self.chosen.items() if key in needed}
        self.notation = replace(given, columns=columns)
        self.missing = [] if self.is_all_left_out else self.table.read_parts[0].missing(self.kind.required)
        self.questions = list(dict.fromkeys(self._questions()))

    def _read(self, notation: Notation) -> None:
        self.table = self.sample.read(notation)
        self._asked = questions_about(self.table, self.kind, self.load)
        self.meanings = meanings_in(self.table)

    def _headings_in_table(self) -> dict[str, str]:
        return {answer_key(each.heading): each.heading for part in self.table.parts for each in part.header.own}

    @property
    def is_all_left_out(self) -> bool:
        return all(each.name in self.table.notation.left_out for each in self.table.parts)

    @property
    def is_undated(self) -> bool:
        return self.kind.is_daily and not self.load.day and "date" not in self.table.columns

    @property
    def is_settled(self) -> bool:
        return not (self.questions or self.missing)

    def _questions(self) -> Iterator[Question]:
        if self.is_all_left_out:
            yield Question(Message("Every part is left out. Keep at least one."), "left_out", "")
            return
        yield from (each for each in self._asked if each.subject or each.setting != "columns")  # else see `missing`
        if self.sample.is_cut:
            yield from self._questions_about_later_lines()
        if self.is_undated and self.upload.kind == "positions":
            sentence = Message("Which day is the file for? Give the date, or choose the column that has it.")
            yield Question(sentence, "day", "")
        for field in (each for part in self.table.read_parts for each in part.unread if not self.missing):
            key = answer_key(field.heading)
            if self.chosen.get(key) and key not in self.meanings and not self._is_asked("columns"):
                sentence = Message(
                    "The column {heading} would not be read: other columns take its place, or it needs a second one. "
                    "Leave it out, or change the others.",
                    heading=field.heading,
                )
                yield Question(sentence, "columns", "", field.heading)

    def _is_asked(self, setting: str) -> bool:
        return any(each.setting == setting for each in self._asked)

    def _questions_about_later_lines(self) -> Iterator[Question]:
        """The check has read the whole file, and what it asked stays open until it is answered."""
        again = {(each.setting, each.subject) for each in self._asked}
        for question in stored_questions(self.upload):
            if question.setting == "columns":
                is_open = bool(question.subject) and answer_key(question.subject) not in self.chosen
            else:
                is_open = getattr(self.notation, question.setting, "") is None
            if is_open and (question.setting, question.subject) not in again:
                yield question

    def with_columns_left_out(self) -> Notation:
        """The answers to keep. A column that has shown nothing yet gets none, so that it can be asked about later."""
        parts, spared = self.table.read_parts, {*self.meanings, *self.chosen}
        # A typed date silences the question about a date column, but the next file may come without one.
        undated = (each for part in parts for each in suspects(part, self.table.name, self.kind.columns, None))
        spared |= {answer_key(each.subject) for each in undated}
        seen = [each for part in parts for each in part.unread if answer_key(each.heading) not in spared]
        left_out = {each.heading: "" for each in seen if self._has_shown_itself(each)}
        return replace(self.notation, columns={**left_out, **self.notation.columns})

    def _has_shown_itself(self, field: Field) -> bool:
        if self.sample.is_cut and len(field.values) < 2:
            return False
        return any(cell.strip("0.,") and not is_blank(cell) for cell in field.values)


def stored_questions(upload: Upload) -> list[Question]:
    sentences = upload.result.get("questions", [])
    asked = zip(sentences, upload.result.get("asked") or [("", "")] * len(sentences), strict=True)
    return [Question(sentence, setting, "", subject) for sentence, (setting, subject) in asked]


@contextmanager
def mapping_of(upload: Upload, given: Notation, load: Load) -> Iterator[Mapping]:
    """From the file's first lines, unless a question is about a part that begins after them."""
    mapping = Mapping(upload, first_lines(upload, given.encoding), given, load)
    parts = mapping.table.parts
    in_sight = {"", *(each.name for each in parts), *(field.heading for each in parts for field in each.header.own)}
    if not mapping.sample.is_cut or in_sight >= {each.subject for each in stored_questions(upload)}:
        yield mapping
        return
    with all_lines(upload, given.encoding) as sample:
        yield Mapping(upload, sample, given, load)
