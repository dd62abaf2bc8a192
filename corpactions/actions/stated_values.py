"""The values of an action and of a notice, in one form, so that they can be compared."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal, InvalidOperation
from fractions import Fraction
from typing import Any, Protocol

from backoffice.message import Figure, Message, joined
from backoffice.values import join_pairs, show
from corpactions import rules
from corpactions.notices import Purpose, Reading
from corpactions.rules.fields import Amount, Choice, Number
from corpactions.rules.terms import FIXED_RATES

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
OTHER_LABELS = {
    "ratio": Message("ratio"),
    "purpose": Message("state of the event"),
    "unread": Message("unread news"),
}
_TERMS = {name: term for kind in reversed(rules.KINDS.values()) for name, term in kind.fields().items()}
AMOUNTS = {name for name, term in _TERMS.items() if isinstance(term, Amount)}
# Two terms that mean something only together: 1 for 2 agrees with 5 for 10.
RATIOS = (("old_shares", "new_shares"), ("held", "offered"))
RATIO_TERMS = {name for pair in RATIOS for name in pair}
# A change in any other value makes a published R the R of other terms.
_APART_FROM_R = {
    "published_r",
    "purpose",
    "unread",
    "successors",
    "r_factors",
    "new_isin",
    "new_name",
    "new_product_codes",
}


@dataclass(frozen=True)
class Value:
    """Two values are equal if they mean the same, however they are written."""

    meaning: str
    shown: Any = field(compare=False)


GOES_AHEAD, CANCELLED = Value("on", Message("goes ahead")), Value("off", Message("is cancelled"))


class HasDetails(Protocol):
    @property
    def kind(self) -> str: ...
    @property
    def terms(self) -> Mapping[str, Any]: ...
    @property
    def ex_date(self) -> date | None: ...
    @property
    def published_r(self) -> Decimal | None: ...
    @property
    def successor_codes(self) -> Mapping[str, str]: ...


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


def label_of(name: str, kind: str) -> str:
    """What staff call a value. A term's label depends on the kind: `cash` may be the repayment."""
    if name.startswith("successor:"):
        return Message("successor of {code}", code=name.partition(":")[2])
    term = rules.KINDS[kind].fields().get(name) or _TERMS.get(name)
    return (LABELS | OTHER_LABELS).get(name) or (term.label if term else name)


def field_of(name: str) -> str:
    """The name under which a term or a field of a reading is compared."""
    return "ratio" if name in RATIO_TERMS else name


def in_units(amount: str, rate: Fraction) -> str:
    """Pounds as pence, or pence as pounds."""
    return str(show(Decimal(amount) * rate.denominator / rate.numerator))


def entered_values(action: HasDetails, currency: str) -> dict[str, Value]:
    """`currency` is the share's."""
    terms = {"cash_per": "old_share", **action.terms} if action.terms.get("cash") else action.terms
    values = _values(action.kind, terms, terms.get("cash_currency") or currency, currency)
    return values | _others(action.ex_date, action.published_r, action.successor_codes) | {"purpose": GOES_AHEAD}


def stated_values(reading: Reading, currency: str) -> dict[str, Value]:
    if reading.purpose == Purpose.CANCELLATION:
        return {"purpose": CANCELLED}
    values = _values(reading.kind, reading.terms, reading.currency or currency, currency)
    published_r = Decimal(reading.published_r) if reading.published_r else None
    if reading.kind is None:  # a regular dividend says nothing about the event itself
        return values
    return values | _others(reading.ex_date, published_r, reading.successors) | {"purpose": GOES_AHEAD}


def kind_with_terms(values: Mapping[str, Value]) -> Value:
    """A kind and its figures as one value, so that a change shows in terms that the action does not have."""
    kind, figures = values["kind"], [values[name] for name in sorted(values.keys() & {"ratio", *AMOUNTS})]
    if not figures:
        return kind
    shown = Message("{kind} ({figures})", kind=kind.shown, figures=joined(each.shown for each in figures))
    return Value(" ".join(each.meaning for each in (kind, *figures)), shown)


def outdates_r(before: Mapping[str, Value], after: Mapping[str, Value]) -> bool:
    changed = (name for name in before if name in after and before[name] != after[name])
    return any(name not in _APART_FROM_R and not name.startswith("successor:") for name in changed)


def _values(kind: str | None, terms: Mapping[str, Any], currency: str, shares_currency: str) -> dict[str, Value]:
    values = {}
    if kind:
        key = f"{kind}_basket" if terms.get("method") == "basket" else kind
        values["kind"] = Value(key, rules.KINDS[key].label)
    for per, gets in RATIOS:
        if terms.get(per) and terms.get(gets) and Fraction(terms[per]):
            shown = Message("{gets} for {per}", gets=Figure(terms[gets]), per=Figure(terms[per]))
            values["ratio"] = Value(str(Fraction(terms[gets]) / Fraction(terms[per])), shown)
    for name, given in terms.items():
        if given and name in _TERMS and name not in (*RATIO_TERMS, "cash_currency"):
            values[name] = _amount(given, currency, shares_currency) if name in AMOUNTS else _term(name, given)
    return values


def _amount(written: str, currency: str, shares_currency: str) -> Value:
    rate = FIXED_RATES.get((currency, shares_currency))
    amount, unit = (Fraction(written) / rate, shares_currency) if rate else (Fraction(written), currency)
    return Value(f"{unit} {amount}" if amount else "0", Figure(f"{currency} {show(Decimal(written), 2)}"))


def _term(name: str, given: Any) -> Value:
    if isinstance(_TERMS[name], Number):
        return Value(str(Fraction(given)), Figure(given))
    term, text = _TERMS[name], as_text(given)
    if name == "new_name":  # messages write names in capitals, and without full stops
        return Value("".join(filter(str.isalnum, text.casefold())), text)
    return Value(text, term.choices.get(text, text) if isinstance(term, Choice) else text)


def _others(ex_date: date | None, published_r: Decimal | None, successors: Mapping[str, str]) -> dict[str, Value]:
    values = {f"successor:{old}": Value(new, new) for old, new in successors.items()}
    if ex_date:
        values["ex_date"] = Value(ex_date.isoformat(), ex_date)
    if published_r:
        values["published_r"] = r_value(published_r)
    return values


def r_value(r_factor: Decimal) -> Value:
    return Value(str(Fraction(r_factor)), show(r_factor, 8))
