"""What the mapping screen shows: the file's parts and columns, the settings, and the preview."""

import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple
from urllib.parse import quote

from django import forms
from django.utils.formats import localize
from django.utils.translation import gettext

from backoffice.errors import ROW
from backoffice.language import local_figure, translate_message
from backoffice.message import capitalised
from backoffice.tables import Row
from backoffice.tables.columns import DATES, HOLDS, NUMBERS
from backoffice.tables.header import answer_key
from backoffice.tables.layout import Part
from corpactions.admin.uploads.labels import column_label
from corpactions.admin.uploads.mapping_form import COLUMN, LEAVE_OUT, PART, SETTINGS, MappingForm
from corpactions.files.mapping import Mapping, meanings_for, shown_fields
from corpactions.files.preview import preview_of
from corpactions.files.samples import first_rows

ROWS_OF_A_PART = 4


class ShownColumn(NamedTuple):
    heading: str
    name: str  # of its select. It has none if an earlier column has the same heading
    value: str
    options: dict[str, str]
    cells: list[str]
    is_asked: bool

    @property
    def meaning(self) -> str:
        return self.options.get(self.value, "")

    @property
    def is_read(self) -> bool:
        return self.value not in ("", LEAVE_OUT)


class ShownPart(NamedTuple):
    title: str
    name: str  # of its box, if it has one
    is_left_out: bool
    is_read: bool
    questions: list[str]
    columns: list[ShownColumn]


class Setting(NamedTuple):
    field: forms.BoundField
    questions: list[str]


class MappingPage:
    def __init__(self, form: MappingForm, mapping: Mapping) -> None:
        self.form, self.mapping, self.table, self.kind = form, mapping, mapping.table, form.upload.kind
        self._options = {each: column_label(each, self.kind) for each in meanings_for(mapping.kind)}
        self._with_select: set[str] = set()

    def context(self) -> dict[str, Any]:
        mapping, table = self.mapping, self.table
        # The selects go to the parts that are read.
        read_first = sorted(table.parts, key=lambda part: part not in table.read_parts)
        parts = {id(each): self._part(each) for each in read_first}
        context = {
            "parts": [parts[id(each)] for each in table.parts],
            "settings": list(self._settings()),
            "is_settled": mapping.is_settled,
            "is_cut": mapping.sample.is_cut,
        }
        return context if mapping.is_all_left_out else context | self._preview()

    def _sentences(self, setting: str, *subjects: str) -> list[str]:
        asked = (each for each in self.mapping.questions if each.setting == setting)
        return [translate_message(each.sentence) for each in asked if not subjects or each.subject in subjects]

    def _part(self, part: Part) -> ShownPart:
        is_left_out, is_read = part.name in self.mapping.notation.left_out, part in self.table.read_parts
        columns = [] if is_left_out else list(self._columns(part))
        questions = self._sentences("left_out", part.name, "")
        if is_read and not is_left_out and self.mapping.missing:
            names = ", ".join(self._missing())
            questions.append(gettext("Choose the columns that hold these: %(names)s.") % {"names": names})
        if asked := [each.heading for each in columns if each.name and each.is_asked]:
            questions += self._sentences("columns", *asked)
        parts = self.table.parts
        title = part.sheet or self.table.name
        if sum(each.sheet == part.sheet for each in parts) > 1:
            title = gettext("%(sheet)s, from row %(number)s") % {"sheet": title, "number": part.sections[0].first}
        name = PART + quote(part.name) if len(parts) > 1 or is_left_out else ""
        return ShownPart(title, name, is_left_out, is_read or bool(questions), questions, columns)

    def _missing(self) -> Iterator[str]:
        missing = self.mapping.missing
        yield from (column_label(each, self.kind) for each in missing if each not in ("long", "short"))
        if {"long", "short"} & set(missing):
            yield gettext("Long and Short, or one Quantity")

    def _columns(self, part: Part) -> Iterator[ShownColumn]:
        mapping, rows = self.mapping, first_rows(part, ROWS_OF_A_PART)
        for field, index in ((each, each.index or 0) for each in shown_fields(part)):
            key, is_asked = answer_key(field.heading), bool(self._sentences("columns", field.heading))
            value = mapping.chosen[key] or LEAVE_OUT if key in mapping.chosen else mapping.meanings.get(key, "")
            options = {**self._options, LEAVE_OUT: column_label("", self.kind)}
            if value not in options:
                is_open = is_asked or (mapping.missing and part in self.table.read_parts)
                value, options = "", {"": gettext("Choose…") if is_open else gettext("Not read"), **options}
            cells = [getattr(row[index], "shown", "") or row[index] if index < len(row) else "" for row in rows]
            name = "" if key in self._with_select else COLUMN + key
            self._with_select.add(key)
            yield ShownColumn(field.heading, name, value, options, cells, is_asked)

    def _settings(self) -> Iterator[Setting]:
        applies = {
            "strike_decimals": "strike" in self.mapping.kind.columns,
            "encoding": bool(self.mapping.sample.code_page or self.form["encoding"].value()),
        }
        for name in ("day", *SETTINGS):
            if (questions := self._sentences(name)) or applies.get(name, True):
                yield Setting(self.form[name], questions)

    def _preview(self) -> dict[str, Any]:
        mapping = self.mapping
        preview = preview_of(self.table, mapping.kind, mapping.load)
        read = {column for part in self.table.read_parts for column in part.columns}
        columns = [each for each in (*mapping.kind.columns, *mapping.kind.also_reads) if each in read]
        takes_default = mapping.is_undated and self.kind != "positions"
        day = mapping.load.default_day if takes_default else mapping.load.day
        return {
            "preview": preview,
            "day": None if self.kind == "products" else day,
            "headings": [(column_label(each, self.kind), HOLDS[each] in NUMBERS) for each in columns],
            "rows": [_shown_row(row, columns) for row in preview.rows] if columns else [],
        }


def _shown_row(row: Row, columns: list[str]) -> dict[str, Any]:
    place = ROW.fullmatch(row.place)
    return {
        "number": place[2] if place else "",
        "cells": [(_shown_value(row.cells.get(each, ""), each), HOLDS[each] in NUMBERS) for each in columns],
        "faults": [translate_message(capitalised(each)) for each in row.faults],
    }


def _shown_value(text: str, column: str) -> str:
    """In the reader's own notation, so that a wrong decimal mark or date order catches the eye."""
    with suppress(ValueError):
        if HOLDS[column] in NUMBERS and re.fullmatch(r"-?[0-9]+\.[0-9]+", text):
            return local_figure(Decimal(text), len(text.partition(".")[2]))
        if HOLDS[column] in DATES:
            return str(localize(date.fromisoformat(text)))
    return text
