"""How a list writes its strikes. One notation holds for the whole list, and the book settles which."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal

from corpactions.results.book import Book, agree
from corpactions.results.claims import StatedTerms, Topic

FLEXIBLE_DECIMALS = 4
FEWEST_TO_PROVE = 3  # rows that must fit a notation which is not the product's own


@dataclass(frozen=True)
class Notation:
    implied: int = 0  # decimals that whole numbers leave out: with 2, 1160 is 11.60
    is_grouped: bool = False  # 1,160 is a whole number

    def read(self, terms: StatedTerms) -> StatedTerms:
        """A row with a decimal mark is as it is written."""
        if self == AS_WRITTEN or not self.reaches(terms):
            return terms
        if terms.topic == Topic.STRIKE:
            return replace(terms, old=self._strike(terms.old), new=self._strike(terms.new))
        return replace(terms, strike=self._strike(terms.strike))

    def reaches(self, terms: StatedTerms) -> bool:
        return self == AS_WRITTEN or _decimals(terms) <= ({0, 3} if self.is_grouped else {0})

    def _strike(self, written: Decimal | None) -> Decimal | None:
        return None if written is None else written.scaleb(_places(written) - self.implied)


AS_WRITTEN = Notation()


@dataclass(frozen=True)
class Fit:
    """How a list fits one product: the rows that name one of its series in each notation, and those that agree."""

    named: Counter[Notation]
    agreeing: Counter[Notation]

    @property
    def best(self) -> int:
        return max(self.named.values(), default=0)


def fit_of(book: Book, product: str, rows: Sequence[StatedTerms]) -> Fit:
    """Its notations are in the order in which they are preferred."""
    own = FLEXIBLE_DECIMALS if rows[0].flexible else book.options.get(product, 0)
    # A flexible strike has its four decimals in any list, so it tells nothing.
    telling = [replace(row, product=product) for row in rows if FLEXIBLE_DECIMALS not in _decimals(row)]
    usual = [AS_WRITTEN, Notation(own)] if any(_decimals(row) - {0} for row in telling) else [Notation(own), AS_WRITTEN]
    if any(3 in _decimals(row) for row in telling):
        usual += [Notation(own, is_grouped=True), Notation(is_grouped=True)]
    fit = _counted(book, telling, usual)
    if not fit.best:
        unusual = _counted(book, telling, map(Notation, range(FLEXIBLE_DECIMALS + 1)))
        if unusual.best >= FEWEST_TO_PROVE:
            return unusual
    if not telling:
        return _counted(book, [replace(row, product=product) for row in rows], [AS_WRITTEN])
    return fit


def settled(fit: Fit, elsewhere: Counter[Notation]) -> Notation:
    """The notation in which most rows name a series. If two tie, the product's other lists decide."""
    return max(fit.named, key=lambda each: (fit.named[each], elsewhere[each]))


def ungrouped(theirs: StatedTerms, sizes: set[Decimal | None]) -> StatedTerms:
    """A size of 1,000 is a thousand if the book has such a size, and otherwise one."""

    def whole(size: Decimal | None) -> Decimal | None:
        return size.scaleb(3) if size is not None and _places(size) == 3 and size.scaleb(3) in sizes else size

    return replace(theirs, old=whole(theirs.old), new=whole(theirs.new))


def _counted(book: Book, rows: list[StatedTerms], notations: Iterable[Notation]) -> Fit:
    fit = Fit(Counter(), Counter())
    for notation in dict.fromkeys(notations):
        readings = [notation.read(row) for row in rows if notation.reaches(row)]
        meant = [(reading, book.meant_by(reading)) for reading in readings]
        fit.named[notation] = sum(bool(entries) for _, entries in meant)
        fit.agreeing[notation] = sum(any(agree(theirs, ours) for ours in entries) for theirs, entries in meant)
    return fit


def _decimals(terms: StatedTerms) -> set[int]:
    strikes = (terms.old, terms.new) if terms.topic == Topic.STRIKE else (terms.strike,)
    return {_places(strike) for strike in strikes if strike is not None}


def _places(value: Decimal) -> int:
    return -int(value.as_tuple().exponent)
