"""A notice's values as an action's, and the two side by side."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from decimal import Decimal
from typing import Any

from backoffice.errors import Refusal
from corpactions import rules
from corpactions.actions.stated_values import AMOUNTS, LABELS, as_text, entered_values, field_of, in_units, outdates_r
from corpactions.notices import Reading
from corpactions.rules.fields import Amount, Stored
from corpactions.rules.terms import FIXED_RATES
from corpactions.workflow.drafting import ActionDetails


def merge_reading(present: ActionDetails, reading: Reading, currency: str) -> ActionDetails:
    """What the notice says, and where it is silent what the action already holds. `currency` is the share's."""
    stated = {name: value for name, value in reading.terms.items() if value}
    held_in, terms = str(present.terms.get("cash_currency") or currency), dict(present.terms)
    amounts = [name for name in stated if name in AMOUNTS]
    if amounts and reading.currency and reading.currency != held_in:
        rate = FIXED_RATES.get((reading.currency, held_in))
        if rate and any(present.terms.get(name) for name in AMOUNTS):
            stated |= {name: in_units(str(stated[name]), rate) for name in amounts}
        else:
            _check_no_amount_is_left(present, stated, reading.currency, currency)
            terms |= {"cash_currency": None if reading.currency == currency else reading.currency, "fx_rate": None}
    switches: dict[str, Any] = reading.switches if reading.has_procedure else {}
    merged = replace(
        present,
        terms=terms | stated,
        ex_date=reading.ex_date or present.ex_date,
        products=list(dict.fromkeys([*present.products, *reading.products])),
        successor_codes={**present.successor_codes, **reading.successors},
        **switches,
    )
    # An R wins over the terms, so one that was published for other terms must not stay.
    if outdates_r(entered_values(present, currency), entered_values(merged, currency)):
        kept = {name: value for name, value in merged.terms.items() if name != "r_factors"}
        merged = replace(merged, terms=kept, published_r=None)
    return replace(merged, published_r=Decimal(reading.published_r)) if reading.published_r else merged


def _check_no_amount_is_left(present: ActionDetails, stated: Mapping[str, Stored], new: str, currency: str) -> None:
    terms = rules.parse_terms(present.kind, present.terms, currency)
    for name, term in terms.fields().items():
        if isinstance(term, Amount) and name not in stated and Decimal(terms.values.get(name, 0)):
            raise Refusal(
                "The notice's amounts are in {new}, but the action's {label} is in another currency. "
                "Edit the action first.",
                new=new,
                label=term.label,
            )


def labelled(details: ActionDetails, currency: str) -> dict[str, tuple[str, str]]:
    """Each value's label and text, under the name that a reading has for it."""
    terms = rules.parse_terms(details.kind, details.terms, currency)
    values = {**vars(details), "successors": dict(details.successor_codes)}
    return {
        **{name: (term.label, as_text(terms.values.get(name))) for name, term in terms.fields().items()},
        **{name: (label, as_text(values[name])) for name, label in LABELS.items() if name in values},
    }


def changes(before: ActionDetails, after: ActionDetails, currency: str) -> list[list[str]]:
    """The label, the old text and the new text of each value that differs."""
    old, new = labelled(before, currency), labelled(after, currency)
    was = {name: text for name, (_, text) in old.items()}
    return [[label, was.get(name, ""), text] for name, (label, text) in new.items() if text != was.get(name, "")]


def part_of(reading: Reading, fields: Collection[str]) -> Reading:
    """The reading with only these values, under the names that a `Record` has for them."""
    terms = {name: value for name, value in reading.terms.items() if field_of(name) in fields}
    return Reading(
        kind=reading.kind,
        currency=reading.currency,
        terms=terms,
        ex_date=reading.ex_date if "ex_date" in fields else None,
        published_r=reading.published_r if "published_r" in fields else None,
        successors={old: new for old, new in reading.successors.items() if f"successor:{old}" in fields},
    )
