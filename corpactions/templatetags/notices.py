"""An action's values beside the notices that they came from."""

from dataclasses import dataclass
from typing import Any

from django import template

from backoffice.language import translate_message
from backoffice.message import Message
from corpactions.actions import validation
from corpactions.actions.notice_differences import LABELS, as_text, is_same
from corpactions.models import CorporateAction, Notice, NoticeReceipt
from corpactions.templatetags.desk import local
from corpactions.workflow.drafting import ActionDetails
from corpactions.workflow.notice_values import labelled

register = template.Library()


@dataclass(frozen=True)
class Piece:
    """A stretch of the text. One with an anchor is highlighted."""

    text: str
    anchor: str = ""
    label: str = ""


@dataclass(frozen=True)
class Row:
    label: str
    value: str
    read: str  # what the notice says, if that is something else
    is_stated: bool
    anchor: str


@register.simple_tag
def notices_of(action: CorporateAction) -> list[dict[str, Any]]:
    """Each notice of the action beside the terms that were entered, the latest first."""
    receipts = list(action.receipts.select_related("notice").defer("notice__original").order_by("-pk"))
    return [_compare(action, receipt, is_first=receipt is receipts[-1]) for receipt in receipts]


def _compare(action: CorporateAction, receipt: NoticeReceipt, is_first: bool) -> dict[str, Any]:
    notice, reading = receipt.notice, receipt.notice.reading
    entered = {
        "kind": (LABELS["kind"], action.kind),
        "isin": (LABELS["isin"], action.share_then.isin),
        **labelled(ActionDetails.of(action), action.underlying.currency),
        "last_cum_date": (LABELS["last_cum_date"], as_text(action.last_cum_date)),
    }
    stated = {**reading, **reading["terms"], "cash_currency": reading["currency"]}
    if reading["currency"] and not entered.get("cash_currency", ("", ""))[1]:
        entered["cash_currency"] = (Message("currency of the amounts"), action.underlying.currency)
    labels = {name: label for name, (label, _) in entered.items()}
    shown = {name: spans for name, spans in notice.places.items() if stated.get(name)}
    pieces, anchors = _pieces(notice, shown, labels)
    rows = []
    for name, (label, value) in entered.items():
        read = as_text(stated.get(name))
        if name not in validation.SWITCHES and (value or read or name in ("ex_date", "products", *reading["terms"])):
            other = "" if is_same(value, read) else read
            rows.append(Row(label, _shown(name, value), _shown(name, other), bool(read), anchors.get(name, "")))
    return {"notice": notice, "is_first": is_first, "changes": receipt.changes, "rows": rows, "pieces": pieces}


def _shown(name: str, value: str) -> str:
    return translate_message(Message(value.replace("_", " "))) if name in ("kind", "method") else local(value)


def _pieces(notice: Notice, places: dict[str, Any], labels: dict[str, str]) -> tuple[list[Piece], dict[str, str]]:
    """The text cut at its highlights, and each value's first one. Overlapping places share a highlight."""
    pieces: list[Piece] = []
    anchors: dict[str, str] = {}
    position = 0
    for start, end, name in sorted((start, end, name) for name, spans in places.items() for start, end in spans):
        if start >= position:
            marked = Piece(notice.text[start:end], f"found-{notice.pk}-{start}", labels.get(name, Message(name)))
            pieces += [Piece(notice.text[position:start]), marked]
            position = end
        anchors.setdefault(name, pieces[-1].anchor)
    return [*pieces, Piece(notice.text[position:])], anchors
