"""An action as the rules see it, and its form in `action.json`."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import Any, Self, TypeVar

from backoffice.errors import Refusal
from backoffice.values import PRICE, parse_count, parse_currency, parse_date, parse_decimal, parse_flag, show
from corpactions.rules.fields import Stored
from corpactions.rules.kinds import parse_terms
from corpactions.rules.ratio_terms import RatioTerms
from corpactions.rules.rulebooks import EDITION, FIRST_EDITION
from corpactions.rules.terms import Terms

T = TypeVar("T")


@dataclass(frozen=True)
class Action:
    terms: Terms
    ex_date: date
    closing_price: Decimal | None = None
    published_r: Decimal | None = None
    skip_without_open_interest: bool = True
    edition: int = field(default=EDITION, compare=False)  # a run is calculated again by the rules that it ran under

    def __post_init__(self) -> None:
        if not FIRST_EDITION <= self.edition <= EDITION:
            raise Refusal("This release knows the editions of the rules from 1 to {last}.", last=EDITION)
        if self.closing_price is not None:
            PRICE.check(self.closing_price, "closing price")
        if self.published_r is not None:
            PRICE.check(self.published_r, "published R-factor")
            if not isinstance(self.terms, RatioTerms):
                raise Refusal("The kind {label} has no R-factor.", label=self.terms.label)

    @property
    def skips(self) -> bool:
        """Whether a product without open interest is left alone."""
        return self.skip_without_open_interest and self.terms.has_switches

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> Self:
        terms = data.get("terms") or {}
        if not isinstance(terms, Mapping):
            raise Refusal("terms must be an object of names and values.")
        kind, ex_date = _read(data, "kind", str), _read(data, "ex_date", parse_date)
        if kind is None or ex_date is None:
            raise Refusal("{name} is missing.", name="ex_date" if kind else "kind")
        given = {name: _term(terms, name) for name in terms}
        if factors := _term(data, "r_factors"):
            given["r_factors"] = factors
        edition = _read(data, "edition", parse_count)
        return cls(
            parse_terms(kind, given, _read(data, "currency", parse_currency) or ""),
            ex_date,
            _read(data, "closing_price", parse_decimal),
            _read(data, "r_factor", parse_decimal),
            _read(data, "skip_without_open_interest", parse_flag) is not False,
            EDITION if edition is None else edition,
        )

    def to_json(self) -> dict[str, Any]:
        terms = dict(self.terms.values)
        factors = terms.pop("r_factors", {})
        return {
            "kind": self.terms.kind,
            "ex_date": str(self.ex_date),
            "currency": self.terms.currency,
            "closing_price": show(self.closing_price, 2) if self.closing_price else None,
            "terms": terms,
            "r_factor": show(self.published_r, 8) if self.published_r else None,
            "r_factors": factors,
            "skip_without_open_interest": self.skip_without_open_interest,
            "edition": self.edition,
        }


def _term(terms: Mapping[str, Any], name: str) -> Stored | None:
    if isinstance(pairs := terms.get(name), Mapping):
        return {each: _read(pairs, each, str) or "" for each in pairs}
    return _read(terms, name, str)


def _read(data: Mapping[str, Any], name: str, parse: Callable[[str], T]) -> T | None:
    value = data.get(name)
    if isinstance(value, list | dict):
        raise Refusal("{name} cannot be a list or an object here.", name=name)
    text = "" if value is None else str(value).strip()
    try:
        return parse(text) if text else None
    except Refusal as refusal:
        raise Refusal("In {name}, {refusal}", name=name, refusal=refusal) from None
