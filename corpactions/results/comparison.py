"""A post against the book. Figures agree only if they are equal: there is no tolerance."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from enum import StrEnum

from backoffice.message import Message, joined
from backoffice.values import show
from corpactions.results.book import Book
from corpactions.results.claims import Claim, Expiry, Post, StatedTerms, Topic, as_figures
from corpactions.rules import Outcome

ADJUSTED, NOT_ADJUSTED = Message("adjusted"), Message("not adjusted")


class Verdict(StrEnum):
    BREAK = "break"
    UNREAD = "unread"
    POST_ONLY = "only in the post"
    BOOK_ONLY = "only in the book"
    MATCH = "match"


@dataclass(frozen=True)
class Finding:
    verdict: Verdict
    line: int | None
    subject: str
    theirs: str = ""
    ours: str = ""


def is_compared(findings: list[Finding]) -> bool:
    """Whether the post met any of our figures. One that met none is never a pass."""
    return any(each.verdict in (Verdict.MATCH, Verdict.BREAK) and each.subject != Topic.EX_DATE for each in findings)


def compare(book: Book, *parts: Post) -> list[Finding]:
    """The findings of the last part, and then what none of the parts mentions."""
    comparison, findings = _Comparison(book), []
    for part in parts:
        findings = comparison.check(part)
    return findings + list(comparison.unmentioned())


def _anchor(terms: StatedTerms) -> tuple[object, ...]:
    """What a statement is looked up by, within its product."""
    month = terms.expiry and (terms.expiry.year, terms.expiry.month)
    return terms.topic, month, terms.old if terms.topic == Topic.STRIKE else terms.strike, terms.part


def _agree(theirs: StatedTerms, ours: StatedTerms) -> bool:
    pairs = [(theirs.old, ours.old), (theirs.new, ours.new), (theirs.new_version, ours.new_version or 0)]
    return all(stated is None or stated == own for stated, own in pairs)


def _can_mean(theirs: StatedTerms, ours: StatedTerms) -> bool:
    return (
        theirs.old_version in (None, ours.old_version or 0)
        and theirs.call_put in ("", ours.call_put)
        and (theirs.expiry is None or theirs.expiry.day is None or theirs.expiry == ours.expiry)
        and (theirs.lepo == ours.lepo or (ours.lepo and ours.topic != Topic.SIZE))
        and (ours.flexible or not theirs.flexible or ours.topic == Topic.SIZE)
    )


def _scaled(value: Decimal | None, decimals: int) -> Decimal | None:
    return None if value is None else value.scaleb(-decimals)


def _has_no_point(*values: Decimal | None) -> bool:
    return all(value is not None and value.as_tuple().exponent == 0 for value in values)


class _Comparison:
    def __init__(self, book: Book) -> None:
        self.book = book
        self.index: dict[tuple[object, ...], list[StatedTerms]] = defaultdict(list)
        for entry in book.entries:
            self.index[entry.product, *_anchor(entry)].append(entry)
        self.met: set[StatedTerms] = set()
        self.mentioned: set[str] = set()

    def check(self, post: Post) -> list[Finding]:
        findings: dict[Finding, Finding] = {}  # what a post repeats counts once
        for claim in post.claims:
            for finding in self._findings(claim):
                findings.setdefault(replace(finding, line=None), finding)
        return [*findings.values(), *(Finding(Verdict.UNREAD, line, "", text) for line, text in post.unread)]

    def unmentioned(self) -> Iterator[Finding]:
        for entry, is_expected in self.book.entries.items():
            if is_expected and entry not in self.met:
                yield Finding(Verdict.BOOK_ONLY, None, entry.subject, ours=entry.figures)
        for code, outcome in self.book.outcomes.items():
            if outcome == Outcome.NO_OPEN_INTEREST and code not in self.mentioned:
                yield Finding(Verdict.BOOK_ONLY, None, StatedTerms(Topic.UNADJUSTED, code).subject, ours=NOT_ADJUSTED)

    def _findings(self, claim: Claim) -> Iterator[Finding]:
        book, theirs = self.book, claim.terms
        if theirs.product not in book.outcomes:
            theirs = replace(theirs, product=book.old_codes.get(theirs.product, theirs.product))
        if theirs.topic in (Topic.EX_DATE, Topic.CLOSING_PRICE, Topic.R_FACTOR):
            yield self._headline(claim)
        elif theirs.product and theirs.product not in book.outcomes:
            stated = NOT_ADJUSTED if theirs.topic == Topic.UNADJUSTED else theirs.figures
            yield Finding(Verdict.POST_ONLY, claim.line, theirs.subject, stated)
        elif theirs.topic == Topic.PRODUCT:
            return
        elif theirs.topic == Topic.UNADJUSTED or (theirs.product and not book.is_changed(theirs.product)):
            yield self._treatment(claim.line, theirs)
        else:
            yield from self._series(claim, theirs)

    def _headline(self, claim: Claim) -> Finding:
        action, topic, value = self.book.action, claim.terms.topic, claim.terms.new
        if topic == Topic.EX_DATE:
            day = claim.terms.expiry
            theirs = joined([date(day.year, day.month, day.day) if day and day.day else day])
            ours, agrees = joined([action.ex_date]), day == Expiry.on(action.ex_date)
        elif topic == Topic.R_FACTOR:
            r_factor = self.book.r_factor
            theirs, ours = claim.terms.figures, as_figures(show(r_factor, 8)) if r_factor else Message("none")
            agrees = value == (r_factor or 1)
        else:
            theirs, currency = as_figures(f"{claim.currency} {claim.terms.figures}"), action.terms.currency
            if action.closing_price is None:
                return Finding(Verdict.POST_ONLY, claim.line, topic.value, theirs)
            ours, prices = as_figures(f"{currency} {show(action.closing_price, 2)}"), [action.closing_price]
            if (claim.currency, currency) == ("GBP", "GBX"):  # posts write GBP for pence as well as for pounds
                prices.append(action.closing_price.scaleb(-2))
            elif claim.currency and currency and claim.currency != currency:
                prices = []
            agrees = value in prices
        return Finding(Verdict.MATCH if agrees else Verdict.BREAK, claim.line, topic.value, theirs, ours)

    def _treatment(self, line: int, theirs: StatedTerms) -> Finding:
        self.mentioned.add(theirs.product)
        stated = NOT_ADJUSTED if theirs.topic == Topic.UNADJUSTED else ADJUSTED
        if stated == NOT_ADJUSTED and theirs.new:
            stated = Message("not adjusted, with an open interest of {count}", count=theirs.new)
        ours = ADJUSTED if self.book.is_changed(theirs.product) else NOT_ADJUSTED
        subject = StatedTerms(Topic.UNADJUSTED, theirs.product).subject
        return Finding(Verdict.MATCH if stated == ours else Verdict.BREAK, line, subject, stated, ours)

    def _series(self, claim: Claim, theirs: StatedTerms) -> Iterator[Finding]:
        book = self.book
        # A heading about options says nothing about the futures prices below it, nor the reverse.
        is_other_sort = theirs.topic == (Topic.PRICE if theirs.product in book.options else Topic.STRIKE)
        if theirs.product and not (claim.inherited and is_other_sort):
            pairs = self._pairs(theirs)
            theirs = self._readings(theirs)[0]
        else:
            theirs = replace(theirs, product="")
            codes = filter(book.is_changed, book.outcomes)
            pairs = [pair for code in codes for pair in self._pairs(replace(theirs, product=code))]
            pairs = [pair for pair in pairs if _agree(*pair)] or pairs[:1]
        if not pairs:
            yield Finding(Verdict.POST_ONLY, claim.line, theirs.subject, theirs.figures)
        for stated, ours in pairs:
            self.met.add(ours)
            verdict = Verdict.MATCH if _agree(stated, ours) else Verdict.BREAK
            yield Finding(verdict, claim.line, ours.subject, stated.figures, ours.figures)

    def _readings(self, theirs: StatedTerms) -> list[StatedTerms]:
        """The ways to read a statement. A strike without a point has implied decimals: 1160 is 11.60."""
        decimals = self.book.options.get(theirs.product, 0)
        if theirs.topic == Topic.STRIKE and _has_no_point(theirs.old, theirs.new):
            decimals = 4 if theirs.flexible else decimals
            return [replace(theirs, old=_scaled(theirs.old, decimals), new=_scaled(theirs.new, decimals))]
        if _has_no_point(theirs.strike):
            return [theirs, replace(theirs, strike=_scaled(theirs.strike, decimals))]
        return [theirs]

    def _pairs(self, theirs: StatedTerms) -> list[tuple[StatedTerms, StatedTerms]]:
        for reading in self._readings(theirs):
            candidates = self.index.get((reading.product, *_anchor(reading)), [])
            if found := [each for each in candidates if _can_mean(reading, each)]:
                return [(reading, ours) for ours in _likeliest(reading, found)]
        return []


def _likeliest(theirs: StatedTerms, found: list[StatedTerms]) -> list[StatedTerms]:
    """Of the series that a statement could mean, the plainest with its old figure."""
    tests: list[Callable[[StatedTerms], bool]] = [
        lambda ours: ours.old == theirs.old,
        lambda ours: theirs.new_version is not None and ours.new_version == theirs.new_version,
        lambda ours: not ours.flexible,
        lambda ours: not ours.lepo,
        lambda ours: not ours.old_version,
        lambda ours: _agree(theirs, ours),  # strikes can collide, and then nothing else tells two series apart
    ]
    for test in tests:
        found = list(filter(test, found)) or found
    return found
