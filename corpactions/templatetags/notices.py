"""An action's values beside the notices that they came from."""

from dataclasses import dataclass
from datetime import date
from typing import Any

from django import template
from django.utils.formats import localize

from backoffice.language import translate_message
from backoffice.message import Message, capitalised, joined
from backoffice.screens.forms import typable
from corpactions.actions import validation
from corpactions.actions.record import NOTHING, Record
from corpactions.actions.stated_values import GOES_AHEAD, LABELS, as_text, is_same, label_of
from corpactions.models import CorporateAction, Notice, NoticeReceipt
from corpactions.notices import Purpose, Reading
from corpactions.notices.prose.clickable import Pick, figures_in
from corpactions.notices.prose.dates import NO_EX_DATE
from corpactions.notices.prose.products import NO_PRODUCTS
from corpactions.templatetags.desk import local
from corpactions.workflow.drafting import ActionDetails
from corpactions.workflow.notice_values import labelled

register = template.Library()

# Places of the text that are marked although they are no value of the action.
EVIDENCE = {"closing_price": Message("closing price"), "unaccounted": Message("no field accounts for this amount")}


@dataclass(frozen=True)
class Piece:
    """A stretch of the text. One with an anchor is highlighted, and one with a pick can be clicked."""

    text: str
    anchor: str = ""
    label: str = ""
    is_open: bool = False
    pick: Pick | None = None


@dataclass(frozen=True)
class Row:
    label: str
    value: str
    read: str  # what the notice says, if that is something else
    is_stated: bool
    anchor: str
    candidates: list[str] | None  # if the notice leaves it open


def reading_in_words(notice: Notice) -> str:
    """The company and the kind of action, as far as they were read."""
    reading = Reading.from_json(notice.reading)
    kind = reading.kind or ("regular_dividend" if "regular_dividend" in reading.terms else "")
    purpose = {Purpose.UPDATE: Message("update"), Purpose.CANCELLATION: Message("cancellation")}.get(reading.purpose)
    what = [each for each in (kind and Message(kind.replace("_", " ")), purpose) if each]
    parts = [each for each in (reading.company or reading.isin, what and capitalised(joined(what))) if each]
    return translate_message(joined(parts, ": ")) if parts else ""


@register.simple_tag
def source_by_source(action: CorporateAction) -> dict[str, Any] | None:
    """A column for each source, the highest rank first, and a row for each value that any of them states."""
    record = Record(action)
    receipts = sorted(record.receipts, key=lambda each: each.rank)
    voices = dict.fromkeys(record.voice_of(each.source, each.rank, each.reading) for each in receipts)
    conflicts = {each.field for each in record.conflicts}
    if len(voices) < 2 and not conflicts and not record.resolutions:
        return None
    rows = []
    for field, statements in record.statements.items():
        entered, said = record.value_of(field), {each.value for each in statements}
        if field in conflicts or not (field == "unread" or (field == "purpose" and said == {GOES_AHEAD})):
            cells = [
                [
                    {
                        "value": _in_words(each.value.shown),
                        "differs": each.value != entered and (entered != NOTHING or field in conflicts),
                        "is_overruled": record.is_overruled(field, each),
                    }
                    for each in statements
                    if each.voice == voice
                ]
                for voice in voices
            ]
            row = {"field": field, "label": label_of(field, action.kind), "value": _in_words(entered.shown)}
            rows.append({**row, "cells": cells, "is_in_conflict": field in conflicts})
    return {"sources": [_in_words(each.name) for each in voices], "rows": rows, "resolutions": record.resolutions}


def _in_words(shown: object) -> str:
    return translate_message(joined([shown]))


@register.simple_tag
def notices_of(action: CorporateAction) -> list[dict[str, Any]]:
    """Each notice of the action beside the terms that were entered, the latest first."""
    receipts = action.receipts.standing().select_related("notice", "source").defer("notice__original")
    latest_first = list(receipts.order_by("-pk"))
    return [_compare(action, receipt) for receipt in latest_first]


def _compare(action: CorporateAction, receipt: NoticeReceipt) -> dict[str, Any]:
    notice, reading = receipt.notice, receipt.reading.to_json()
    entered = {
        "kind": (LABELS["kind"], action.kind),
        "isin": (LABELS["isin"], action.share_then.isin),
        **labelled(ActionDetails.of(action), action.underlying.currency),
        "last_cum_date": (LABELS["last_cum_date"], as_text(action.last_cum_date)),
    }
    stated = {**reading, **reading["terms"], "cash_currency": reading["currency"]}
    if reading["currency"] and not entered.get("cash_currency", ("", ""))[1]:
        entered["cash_currency"] = (Message("currency of the amounts"), action.underlying.currency)
    labels = {name: label for name, (label, _) in entered.items()} | EVIDENCE
    marked = {name: spans for name, spans in notice.places.items() if stated.get(name)}
    pieces, anchors = _pieces(notice, marked, labels, {"unaccounted", *reading["candidates"]})
    rows, wanted = [], ("ex_date", "products", *reading["terms"], *reading["candidates"])
    for name, (label, value) in entered.items():
        read = as_text(stated.get(name))
        if name not in validation.SWITCHES and (value or read or name in wanted):
            other, candidates = "" if is_same(value, read) else read, reading["candidates"].get(name)
            candidates = candidates and [_shown(name, each) for each in candidates]
            rows.append(
                Row(label, _shown(name, value), _shown(name, other), bool(read), anchors.get(name, ""), candidates)
            )
    shown = {"notice": notice, "receipt": receipt, "reading": reading, "rows": rows, "pieces": pieces}
    return shown | {"remarks": _remarks(action, receipt)}


def _remarks(action: CorporateAction, receipt: NoticeReceipt) -> list[str]:
    """The warnings and notes of the filing, without those that ask for what the action has by now."""
    answered = {NO_PRODUCTS, *([NO_EX_DATE] if action.ex_date else [])}
    return [each for each in [*receipt.reading.warnings, *receipt.notes] if each not in answered]


def _shown(name: str, value: str) -> str:
    return translate_message(Message(value.replace("_", " "))) if name in ("kind", "method") else local(value)


def _pieces(
    notice: Notice, places: dict[str, Any], labels: dict[str, str], still_open: set[str]
) -> tuple[list[Piece], dict[str, str]]:
    """The text cut at its highlights, and each value's first one. Overlapping places share a highlight."""
    pieces: list[Piece] = []
    anchors: dict[str, str] = {}
    position = 0
    for start, end, name in sorted((start, end, name) for name, spans in places.items() for start, end in spans):
        if start >= position:
            label = labels.get(name, Message(name))
            marked = Piece(notice.text[start:end], f"found-{notice.pk}-{start}", label, name in still_open)
            pieces += [Piece(notice.text[position:start]), marked]
            position = end
        anchors.setdefault(name, pieces[-1].anchor)
    return [*pieces, Piece(notice.text[position:])], anchors


@register.filter
def with_figures(notice: Notice) -> list[Piece]:
    """The text cut at each figure that can fill a field, with the value as the reader would type it."""
    pieces, position = [], 0
    for pick in figures_in(notice.text):
        start, end = pick.span
        if pick.sort == "date":
            typed = localize(date.fromisoformat(pick.value))
        else:
            typed = pick.value if pick.sort == "isin" else typable(pick.value)
        pieces += [Piece(notice.text[position:start]), Piece(notice.text[start:end], label=typed, pick=pick)]
        position = end
    return [*pieces, Piece(notice.text[position:])]
