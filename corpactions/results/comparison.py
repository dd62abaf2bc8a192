"""A post against the book. Every figure of the post ends in a finding, so that none can pass unseen."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

from backoffice.message import Message, joined
from corpactions.results.attribution import attribute
from corpactions.results.book import Book, agree
from corpactions.results.claims import HEADLINES, Claim, Post, Sort, StatedTerms, Topic
from corpactions.results.displacement import Placed, displaced
from corpactions.results.findings import Finding, Verdict, is_compared
from corpactions.results.headlines import announced_figures, compare_headlines
from corpactions.results.notation import fit_of, settled
from corpactions.rules import Outcome

__all__ = ["Finding", "Verdict", "compare", "compare_together", "is_compared"]

ADJUSTED, NOT_ADJUSTED = Message("adjusted"), Message("not adjusted")
Pair = tuple[StatedTerms, StatedTerms]  # theirs and ours


def compare_together(book: Book, parts: Sequence[Post]) -> list[Finding]:
    """The findings of all parts in the order of their lines, and then what none of the parts mentions."""
    claims = [
        replace(
            claim, products=tuple(map(book.own_code, claim.products)), heading=tuple(map(book.own_code, claim.heading))
        )
        for part in parts
        for claim in part.claims
    ]
    comparison = _Comparison(book, [claim for claim in claims if claim.terms.topic not in HEADLINES])
    found = [
        *compare_headlines(book, [claim for claim in claims if claim.terms.topic in HEADLINES]),
        *comparison.findings(),
    ]
    once: dict[Finding, Finding] = {}  # what a part repeats counts once
    for finding in sorted(found, key=lambda each: (each.part, each.line)):
        once.setdefault(replace(finding, line=None), finding)
    return [*once.values(), *_unread(book, parts), *comparison.unmentioned()]


def compare(book: Book, *parts: Post) -> list[Finding]:
    """The findings of the last part, and then what none of the parts mentions."""
    return [each for each in compare_together(book, parts) if each.part in (None, len(parts) - 1)]


def _unread(book: Book, parts: Sequence[Post]) -> Iterator[Finding]:
    announced = announced_figures(book)
    standard = announced | {entry.old for entry in book.entries if entry.topic == Topic.SIZE and not entry.old_version}
    for number, part in enumerate(parts):
        remarks = [
            (remark.line, remark.text)
            for remark in part.remarks
            if not remark.numbers <= (standard if remark.is_about_standard_size else announced)
        ]
        for line, text in sorted([*part.unread, *remarks]):
            yield Finding(Verdict.UNREAD, line, "", text, part=number)


def _finding(verdict: Verdict, claim: Claim, subject: str, theirs: str, ours: str = "") -> Finding:
    return Finding(verdict, claim.line, subject, theirs, ours, claim.part)


class _Comparison:
    def __init__(self, book: Book, claims: list[Claim]) -> None:
        self.book, self.claims = book, claims
        self.named = {code for claim in claims for code in claim.products}
        self.met: set[StatedTerms] = set()
        self.treated: set[str] = set()

    def findings(self) -> Iterator[Finding]:
        book, statements = self.book, attribute(self.book, self.claims)
        rows, seen = [], set()
        for statement in statements:
            claim = statement.claim
            for reading in statement.readings:
                if not book.is_changed(reading.product) and not statement.is_guessed:
                    yield self._treatment(claim, reading.product)
            changed = tuple(each for each in statement.readings if book.is_changed(each.product))
            if changed or (statement.readings and statement.is_guessed):
                pairs = self._pairs(changed, statement.is_guessed)
                yield from (self._compared(claim, *pair) for pair in pairs)
                row = (claim.part, claim.block, claim.terms)
                is_needless = row in seen or not any(book.entries[ours] for _, ours in pairs)
                is_repeat = is_needless and bool(pairs) and claim.terms.topic == Topic.STRIKE
                rows.append(Placed(replace(statement, readings=changed or statement.readings), bool(pairs), is_repeat))
                seen.add(row)
        yield from self._unpaired(rows)
        yield from self._strangers([each.claim for each in statements if not each.readings])
        yield from self._unadjusted()

    def unmentioned(self) -> Iterator[Finding]:
        for entry in self._unmet():
            yield Finding(Verdict.BOOK_ONLY, None, entry.subject, ours=entry.figures)
        for code, outcome in self.book.outcomes.items():
            if outcome == Outcome.NO_OPEN_INTEREST and code not in self.treated:
                yield Finding(Verdict.BOOK_ONLY, None, StatedTerms(Topic.UNADJUSTED, code).subject, ours=NOT_ADJUSTED)

    def _unmet(self) -> list[StatedTerms]:
        return [entry for entry, is_expected in self.book.entries.items() if is_expected and entry not in self.met]

    def _pairs(self, readings: Sequence[StatedTerms], is_guessed: bool) -> list[Pair]:
        pairs = [(theirs, ours) for theirs in readings for ours in self.book.meant_by(theirs)]
        if not is_guessed:
            return pairs
        agreeing = [pair for pair in pairs if agree(*pair)]
        return agreeing or [(theirs, ours) for theirs, ours in pairs if theirs.old == ours.old][:1] or pairs[:1]

    def _compared(self, claim: Claim, theirs: StatedTerms, ours: StatedTerms) -> Finding:
        self.met.add(ours)
        verdict = Verdict.MATCH if agree(theirs, ours) else Verdict.BREAK
        return _finding(verdict, claim, ours.subject, theirs.figures, ours.figures)

    def _unpaired(self, rows: list[Placed]) -> Iterator[Finding]:
        """A row that names none of our series is a break if it stands in the place of one."""
        in_place_of = displaced(rows, self._unmet())
        for index, row in enumerate(rows):
            claim, readings = row.statement.claim, row.statement.readings
            if index in in_place_of:
                theirs, ours = in_place_of[index]
                self.met.add(ours)
                yield _finding(Verdict.BREAK, claim, ours.subject, theirs.figures, ours.figures)
            elif not row.is_paired:
                theirs = (
                    readings[0]
                    if len(readings) == 1 or not row.statement.is_guessed
                    else replace(readings[0], product="")
                )
                yield _finding(Verdict.POST_ONLY, claim, theirs.subject, theirs.figures)

    def _strangers(self, claims: list[Claim]) -> Iterator[Finding]:
        """Figures under codes that the book lacks. If they are those of a product of ours, a code may be wrong."""
        compared = {(entry.product, entry.topic) for entry in self.met}
        lookalikes = [next(self._lookalikes(claim, compared), None) for claim in claims]
        # A list's heading names our product, and rows with our figures name another.
        miswritten = {
            (claim.products, claim.heading): pair[1].product
            for claim, pair in zip(claims, lookalikes, strict=True)
            if pair and pair[1].product in claim.heading
        }
        for claim, pair in zip(claims, lookalikes, strict=True):
            stated = replace(claim.terms, product="/".join(claim.products))
            if code := miswritten.get((claim.products, claim.heading)):
                yield _finding(Verdict.BREAK, claim, joined([code, Message("product code")], " "), stated.product, code)
                pairs = [pair] if pair else self._pairs([replace(stated, product=code)], is_guessed=False)
                yield from (self._compared(claim, *each) for each in pairs)
                if not pairs:
                    yield _finding(Verdict.POST_ONLY, claim, stated.subject, stated.figures)
            elif pair:
                ours = joined([pair[1].product, pair[1].figures], ": ")
                yield _finding(Verdict.POST_ONLY, claim, stated.subject, stated.figures, ours)
            else:
                yield _finding(Verdict.NOT_OURS, claim, stated.subject, stated.figures)

    def _lookalikes(self, claim: Claim, compared: set[tuple[str, Topic]]) -> Iterator[Pair]:
        """Our entries with a figure of the claim, in products for which the post has no such figures otherwise."""
        book, topic = self.book, claim.terms.topic
        for code in sorted(book.changed_products(topic), key=lambda code: code not in claim.heading):
            is_accounted_for = claim.is_named and code in self.named and code not in claim.heading
            is_other_sort = claim.sort is not None and (claim.sort == Sort.OPTIONS) != (code in book.options)
            if is_accounted_for or is_other_sort or ((code, topic) in compared and code not in claim.heading):
                continue
            theirs = replace(claim.terms, product=code)
            if code in book.options:
                theirs = settled(fit_of(book, code, [theirs]), Counter()).read(theirs)
            for ours in book.meant_by(theirs):
                # Many products have the same old size.
                is_alike = theirs.new == ours.new or (theirs.old == ours.old and topic != Topic.SIZE)
                is_like_in_kind = topic != Topic.SIZE or (theirs.new_version is None) == (ours.new_version is None)
                if is_alike and is_like_in_kind and ours not in self.met:
                    yield theirs, ours

    def _unadjusted(self) -> Iterator[Finding]:
        book, with_figures = self.book, {entry.product for entry in self.met}
        for claim in self.claims:
            if claim.terms.topic != Topic.UNADJUSTED:
                continue
            for code in claim.products:
                if code in book.outcomes:
                    yield self._treatment(claim, code)
                else:
                    yield _finding(Verdict.NOT_OURS, claim, replace(claim.terms, product=code).subject, NOT_ADJUSTED)
            if claim.products:
                continue
            # "No adjustment for futures" is about those for which the post has no figures, or about some of them.
            for code in book.outcomes:
                if (code in book.options) == (claim.sort == Sort.OPTIONS) and code not in with_figures:
                    finding = self._treatment(claim, code)
                    yield finding if finding.verdict == Verdict.MATCH else replace(finding, verdict=Verdict.POST_ONLY)

    def _treatment(self, claim: Claim, code: str) -> Finding:
        self.treated.add(code)
        stated = NOT_ADJUSTED if claim.terms.topic == Topic.UNADJUSTED else ADJUSTED
        if stated == NOT_ADJUSTED and claim.terms.new:
            stated = Message("not adjusted, with an open interest of {count}", count=claim.terms.new)
        ours = ADJUSTED if self.book.is_changed(code) else NOT_ADJUSTED
        verdict = Verdict.MATCH if stated == ours else Verdict.BREAK
        return _finding(verdict, claim, StatedTerms(Topic.UNADJUSTED, code).subject, stated, ours)
