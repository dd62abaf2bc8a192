"""The reading of one message while it is filled in. A value is taken only if the message gives no other."""

import re
from collections.abc import Iterable, Sequence
from datetime import date
from fractions import Fraction
from typing import TypeVar

from backoffice.errors import Refusal, some_of
from backoffice.message import Figure, Message
from backoffice.values import parse_isin, quoted, show
from corpactions.notices.iso.event import Event, Fact, Money, NoValue, Ratio, plain
from corpactions.notices.iso.offers import offers_of
from corpactions.notices.reading import Purpose, Reading

T = TypeVar("T")

MOST_CANDIDATES = 10

LABELS = {
    "isin": Message("ISIN"),
    "ex_date": Message("ex-date"),
    "new_isin": Message("new ISIN"),
    "new_name": Message("new name"),
    "special_dividend": Message("special dividend"),
    "regular_dividend": Message("regular dividend"),
    "cash": Message("cash amount"),
    "offer_price": Message("offer price"),
    "subscription_price": Message("subscription price"),
    "ratio": Message("ratio"),
    "right": Message("ISIN of the rights"),
}


def missing(name: str) -> Message:
    return Message("The message gives no usable value for: {label}.", label=LABELS[name])


class Findings:
    def __init__(self, event: Event, text: str) -> None:
        self.event = event
        self.offers = offers_of(event)
        self.reading = Reading(purpose=event.purpose, author="custodian")
        self._text = text
        self._warned: set[str] = set()

    @property
    def is_cancellation(self) -> bool:
        return self.reading.purpose == Purpose.CANCELLATION

    def warn(self, warning: Message) -> None:
        if warning not in self._warned:
            self._warned.add(warning)
            self.reading.warnings.append(warning)

    def warn_of_gap(self, warning: Message) -> None:
        """Warn that something is missing, unless the message is a cancellation, which needs no terms."""
        if not self.is_cancellation:
            self.warn(warning)

    def miss(self, name: str) -> None:
        self.warn_of_gap(missing(name))

    def mark(self, name: str, facts: Iterable[Fact]) -> None:
        if spans := {fact.span for fact in facts}:
            self.reading.places[name] = sorted({*self.reading.places.get(name, []), *spans})

    def doubt(self, name: str, candidates: Iterable[str]) -> None:
        self.reading.candidates[name] = list(dict.fromkeys(candidates))[:MOST_CANDIDATES]

    def doubt_kind(self, kinds: Iterable[str], warning: Message) -> None:
        if not self.is_cancellation:
            self.doubt("kind", kinds)
            self.warn(warning)

    def warn_of_rivals(self, name: str, values: Sequence[object]) -> None:
        self.warn(
            Message(
                "The message's options or fields differ on: {label}. It gives {values}. Choose the one that applies.",
                label=LABELS[name],
                values=some_of(values),
            )
        )

    def usable(self, name: str, facts: Iterable[Fact], wanted: type[T]) -> list[T]:
        """The values of the wanted type. Any other gets a warning, unless the sender only says that it is unknown."""
        values = []
        for fact in facts:
            if isinstance(fact.value, wanted):
                values.append(fact.value)
            elif fact.value != NoValue.UNKNOWN:
                start, end = fact.span
                written = " ".join(re.sub("<[^<>]*+>?", " ", self._text[start : min(end, start + 1000)]).split())
                self.warn(
                    Message(
                        "{text} cannot be used as: {label}. It is malformed, zero, a percentage or in another unit.",
                        text=quoted(written),
                        label=LABELS[name],
                    )
                )
        return values

    def only(self, name: str, values: Iterable[T]) -> T | None:
        """The one value. Several become candidates."""
        distinct = list(dict.fromkeys(values))
        if len(distinct) > 1:
            self.doubt(name, map(str, distinct))
            self.warn_of_rivals(name, distinct)
        return distinct[0] if len(distinct) == 1 else None

    def valid_isins(self, facts: Iterable[Fact]) -> list[str]:
        isins = []
        for fact in facts:
            try:
                isins.append(parse_isin(str(fact.value)))
            except Refusal as refusal:
                self.warn(refusal.sentences[0])
        return isins

    def take_ex_date(self, facts: list[Fact]) -> None:
        self.mark("ex_date", facts)
        self.reading.ex_date = self.only("ex_date", self.usable("ex_date", facts, date))

    def take_money(self, term: str, amounts: list[Money]) -> None:
        """Set the term and the currency, or their candidates."""
        self.reading.terms[term] = None
        distinct = list(dict.fromkeys((each.amount, each.currency) for each in amounts))
        currencies = {currency for _, currency in distinct}
        if len(currencies) == 1:
            self.reading.currency = distinct[0][1]
            self.reading.places["currency"] = self.reading.places.get(term, [])
        elif currencies:
            self.doubt("currency", sorted(currencies))
        if not distinct:
            self.miss(term)
        elif len(distinct) == 1:
            self.reading.terms[term] = plain(distinct[0][0])
        else:
            self.doubt(term, (plain(amount) for amount, _ in distinct))
            self.warn_of_rivals(term, [Figure(f"{currency} {show(amount)}") for amount, currency in distinct])
        if any(each.is_indicative for each in amounts):
            self.warn(Message("The sender marks the amount as indicative. It may still change."))

    def only_ratio(self, ratios: list[Ratio]) -> Ratio | None:
        distinct = distinct_ratios(ratios)
        if not distinct:
            self.miss("ratio")
        elif len(distinct) > 1:
            self.warn_of_rivals("ratio", [Figure(each) for each in distinct])
        return distinct[0] if len(distinct) == 1 else None

    def take_ratio(self, received: str, held: str, ratios: list[Ratio], facts: list[Fact]) -> None:
        """Set the two terms of a ratio, or their candidates."""
        self.mark(received, facts)
        self.mark(held, facts)
        self.reading.terms |= {held: None, received: None}
        if ratio := self.only_ratio(ratios):
            self.reading.terms |= {held: plain(ratio.held), received: plain(ratio.received)}
        elif ratios:
            self.doubt_ratio(received, held, ratios)

    def doubt_ratio(self, received: str, held: str, ratios: list[Ratio]) -> None:
        self.reading.terms |= {held: None, received: None}
        self.doubt(held, (plain(each.held) for each in ratios))
        self.doubt(received, (plain(each.received) for each in ratios))


def distinct_ratios(ratios: list[Ratio]) -> list[Ratio]:
    """The first of each value: 2/4 is no rival to 1/2."""
    first: dict[Fraction, Ratio] = {}
    for ratio in ratios:
        first.setdefault(ratio.value, ratio)
    return list(first.values())
