"""Where an action differs from what its notices say."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal, InvalidOperation
from typing import Any

from backoffice.message import ApprovalWarning, Figure, Message, capitalised
from backoffice.values import join_pairs, show
from corpactions.actions.validation import SWITCHES
from corpactions.models import CorporateAction
from corpactions.notices import Purpose

LABELS = {
    "kind": Message("kind"),
    "isin": Message("ISIN"),
    "ex_date": Message("ex-date"),
    "last_cum_date": Message("last cum day"),
    "published_r": Message("published R-factor"),
    "products": Message("products"),
    "successors": Message("successors"),
    "skip_without_open_interest": Message("skip products without open interest"),
    "suspend_empty_months": Message("suspend empty months"),
    "wait_for_successor": Message("wait for the successor"),
}


def as_text(value: object) -> str:
    """A value of an action or a notice, written so that the two can be compared."""
    match value:
        case bool():
            return Message("yes" if value else "no")
        case dict():
            return join_pairs(dict(sorted(value.items())))
        case list():
            return ", ".join(sorted(value))
        case Decimal():
            return show(value)
    return str(value or "")


def is_same(first: str, second: str) -> bool:
    try:
        return first == second or Decimal(first) == Decimal(second)
    except InvalidOperation:
        return False


def notice_differences(action: CorporateAction) -> Iterator[str]:
    """A warning for each value that a notice states and the action has otherwise."""
    stated, terms = _stated(action), action.parsed_terms()
    if not stated:
        return
    day = action.last_cum_date or date.max
    entered = {
        **{name: getattr(action, name) for name in ("kind", "ex_date", "published_r", *SWITCHES)},
        **{name: terms.values.get(name) for name in terms.fields()},
        "products": [product.on(day).code for product in action.products.all()],
        "successors": {old: new for old, new in action.successor_codes.items() if old in stated.get("successors", ())},
    }
    labels = {name: term.label for name, term in terms.fields().items()} | LABELS
    if "cash_currency" in entered:
        entered["cash_currency"] = entered["cash_currency"] or action.underlying.currency
    for name in entered:
        theirs, ours = as_text(stated.get(name)), as_text(entered[name])
        if theirs and not is_same(theirs, ours):
            yield ApprovalWarning(
                "differs_from_notice",
                "The action differs from its notice. {label}: the notice has {theirs}, and the action has {ours}.",
                label=capitalised(labels[name]),
                theirs=_shown(name, theirs),
                ours=_shown(name, ours) if ours else Message("nothing"),
            )


def _stated(action: CorporateAction) -> dict[str, Any]:
    """What its notices say. A later one goes before an earlier one."""
    stated = _stated(action.corrects) if action.corrects else {}
    for reading in action.receipts.order_by("pk").values_list("notice__reading", flat=True):
        if reading["purpose"] != Purpose.CANCELLATION:
            values = {**reading, **reading["terms"], "cash_currency": reading["currency"]}
            values["products"] = sorted({*stated.get("products", ()), *reading["products"]})
            values["successors"] = stated.get("successors", {}) | reading["successors"]
            stated |= {name: value for name, value in values.items() if value}
            stated |= reading["switches"] if reading["has_procedure"] else {}
    return stated


def _shown(name: str, text: str) -> object:
    if name == "ex_date":
        return date.fromisoformat(text)
    if name in ("kind", "method"):
        return Message(text.replace("_", " "))
    return Figure(text) if text.replace(".", "").isdecimal() else text
