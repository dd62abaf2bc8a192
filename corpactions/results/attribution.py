"""Settles whose each figure is, and how it is written. Where the post does not say, the book is the evidence."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

from corpactions.results.book import Book
from corpactions.results.claims import Claim, Sort, StatedTerms, Topic
from corpactions.results.notation import AS_WRITTEN, Fit, Notation, fit_of, settled, ungrouped


@dataclass(frozen=True)
class Statement:
    claim: Claim
    # The figures as each of our products would read them. It is enough that one of these has the series.
    readings: tuple[StatedTerms, ...]
    is_guessed: bool = False  # the post does not tie the figures to these products


def attribute(book: Book, claims: Sequence[Claim]) -> list[Statement]:
    """The claims about series, list by list. One without readings is about products that the book lacks."""
    futures = _futures_among(book, claims)
    lists = [_of_likelier_topic(book, each) for each in _lists(claims)]
    strike_lists = [each for each in lists if _has_strikes(each[0].terms)]
    others = [claim for each in lists if not _has_strikes(each[0].terms) for claim in each]
    sizes = {size for entry in book.entries if entry.topic == Topic.SIZE for size in (entry.old, entry.new)}
    others = [
        replace(each, terms=ungrouped(each.terms, sizes)) if each.terms.topic == Topic.SIZE else each for each in others
    ]
    statements = [_single(book, claim, futures) for claim in others]
    return [*_with_versions_settled(book, statements), *_strike_lists(book, strike_lists, futures)]


def _has_strikes(terms: StatedTerms) -> bool:
    return terms.topic == Topic.STRIKE or terms.strike is not None


def _lists(claims: Iterable[Claim]) -> list[list[Claim]]:
    lists: dict[tuple[object, ...], list[Claim]] = defaultdict(list)
    for claim in claims:
        if claim.terms.topic not in (Topic.PRODUCT, Topic.UNADJUSTED):
            terms = claim.terms
            # Under one heading, sizes with their four decimals may come before strikes without any.
            rival = claim.rival and (claim.rival, terms.new is not None and terms.new.as_tuple().exponent == -4)
            lists[claim.block, terms.topic, _has_strikes(terms), terms.flexible, rival, claim.products].append(claim)
    return list(lists.values())


def _futures_among(book: Book, claims: Iterable[Claim]) -> set[str]:
    """The codes that the book lacks, and that the post treats as futures."""
    named_as_futures = [
        claim for claim in claims if claim.sort == Sort.FUTURES or (claim.terms.topic == Topic.PRICE and claim.is_named)
    ]
    return {code for claim in named_as_futures for code in claim.products if code not in book.outcomes}


def _of_likelier_topic(book: Book, claims: list[Claim]) -> list[Claim]:
    """`100 0 -> 125 1` may be a strike or a size. The rival reading wins if it alone fits the book."""
    if not (rival := claims[0].rival):
        return claims
    rivals = [replace(claim, terms=replace(claim.terms, topic=rival)) for claim in claims]
    return rivals if _weight(book, rivals) > _weight(book, claims) else claims


def _weight(book: Book, claims: list[Claim]) -> int:
    """How many of the old and new figures the book has."""
    rows, weights = [claim.terms for claim in claims], [0]
    for code in book.changed_products(rows[0].topic):
        notation = settled(fit_of(book, code, rows), Counter()) if _has_strikes(rows[0]) else AS_WRITTEN
        readings = [notation.read(replace(row, product=code)) for row in rows]
        pairs = [(theirs, ours) for theirs in readings for ours in book.meant_by(theirs)[:1]]
        weights.append(sum((theirs.old == ours.old) + (theirs.new == ours.new) for theirs, ours in pairs))
    return max(weights)


def _single(book: Book, claim: Claim, futures: set[str]) -> Statement:
    """A size, a price or another figure that needs no list to be understood."""
    terms = claim.terms

    def readings(codes: Iterable[str]) -> tuple[StatedTerms, ...]:
        return tuple(replace(terms, product=code) for code in codes)

    ours = [code for code in claim.products if code in book.outcomes]
    fitting = [code for code in ours if book.can_have(code, terms.topic)]
    if claim.is_named and claim.products:
        return Statement(claim, readings(fitting or ours))
    fitting = [code for code in fitting if book.is_changed(code)]
    anyone = readings(book.changed_products(terms.topic))
    if fitting:
        if not any(map(book.confirms, readings(fitting))) and terms.old is not None:
            # The last product that was named may only be the last, so a row with another's old figure is that one's.
            owners = [each for each in anyone if any(entry.old == terms.old for entry in book.meant_by(each))]
            if owners and not any(each.product in fitting for each in owners):
                return Statement(claim, tuple(owners), is_guessed=True)
        return Statement(claim, readings(fitting))
    strangers = [code for code in claim.products if code not in book.outcomes]
    if terms.topic == Topic.PRICE and claim.sort == Sort.OPTIONS:
        strangers = []
    if terms.topic == Topic.SIZE and terms.old_version is not None:
        strangers = [code for code in strangers if code not in futures]
    return Statement(claim, ()) if strangers else Statement(replace(claim, products=()), anyone, is_guessed=True)


def _with_versions_settled(book: Book, statements: list[Statement]) -> Iterator[Statement]:
    """In "version 1: 126.25" the version is the new one or the old one, and the same in all of a product's rows."""
    lone: dict[tuple[str, ...], list[Statement]] = defaultdict(list)
    for statement in statements:
        terms = statement.claim.terms
        if (
            terms.topic == Topic.SIZE
            and (terms.old, terms.old_version) == (None, None)
            and terms.new_version is not None
        ):
            lone[statement.claim.products].append(statement)
        else:
            yield statement
    for as_new in lone.values():
        as_old = [replace(each, readings=tuple(map(_with_old_version, each.readings))) for each in as_new]
        has_first = any(each.claim.terms.new_version == 0 for each in as_new)
        yield from as_old if has_first else max(as_new, as_old, key=lambda each: _confirmed(book, each))


def _with_old_version(terms: StatedTerms) -> StatedTerms:
    return replace(terms, old_version=terms.new_version, new_version=None)


def _confirmed(book: Book, statements: list[Statement]) -> int:
    return sum(any(map(book.confirms, each.readings)) for each in statements)


def _strike_lists(book: Book, lists: list[list[Claim]], futures: set[str]) -> Iterator[Statement]:
    fits = [{code: fit_of(book, code, [claim.terms for claim in each]) for code in book.options} for each in lists]
    owners = [_owners(book, each[0], fit, futures) for each, fit in zip(lists, fits, strict=True)]
    listed = {(code, each[0].terms.topic) for each, codes in zip(lists, owners, strict=True) for code in codes or ()}
    owners = [
        _unlisted(book, each[0].terms.topic, fit, listed) if codes is None else codes
        for each, fit, codes in zip(lists, fits, owners, strict=True)
    ]
    votes: dict[str, Counter[Notation]] = defaultdict(Counter)
    for fit, codes in zip(fits, owners, strict=True):
        for code in fit.keys() & set(codes or ()):
            votes[code].update(fit[code].named + fit[code].agreeing)
    for claims, fit, codes in zip(lists, fits, owners, strict=True):
        notations = {code: settled(fit[code], votes[code]) if code in fit else AS_WRITTEN for code in codes or ()}
        is_guessed = not set(notations) <= set(claims[0].products)
        for claim in claims:
            readings = tuple(notation.read(replace(claim.terms, product=code)) for code, notation in notations.items())
            yield Statement(claim, readings, is_guessed)


def _owners(book: Book, claim: Claim, fits: dict[str, Fit], futures: set[str]) -> tuple[str, ...] | None:
    """Our products that a list of strikes is about. None if it follows another's figures, and may be that one's."""
    strangers = [code for code in claim.products if code not in book.outcomes and code not in futures]
    named = tuple(code for code in claim.products if code in book.options)
    # The book may hold no series of a product that it did not adjust.
    named += tuple(code for code in claim.products if claim.is_named and _is_empty(book, code))
    if claim.is_named and (named or strangers):
        return named
    if named and max(fits[code].best for code in named) == max(fit.best for fit in fits.values()):
        return named
    if strangers and not named:
        return None
    return _best_fitting(book, fits) or tuple(fits)


def _is_empty(book: Book, code: str) -> bool:
    return code in book.outcomes and code not in book.options and not book.is_changed(code)


def _best_fitting(book: Book, fits: dict[str, Fit]) -> tuple[str, ...]:
    changed = book.changed_products(Topic.STRIKE)
    fitting = sorted((code for code in changed if fits[code].best), key=lambda code: -fits[code].best)
    return tuple(fitting or changed)


def _unlisted(book: Book, topic: Topic, fits: dict[str, Fit], listed: set[tuple[str, Topic]]) -> tuple[str, ...]:
    """A list is ours, whatever was named before it, if it fits a product of ours that has no other."""
    return tuple(code for code in _best_fitting(book, fits) if (code, topic) not in listed)
