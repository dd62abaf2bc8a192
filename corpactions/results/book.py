"""Our side of a reconciliation: an action's result, at the level of detail that posts have."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from decimal import Decimal

from backoffice.values import padded
from corpactions.results.claims import Expiry, StatedTerms, Topic
from corpactions.rules import Action, AdjustedSeries, Outcome, Result
from series.keys import written_strike

ALTERING = {outcome.value for outcome in Outcome if outcome.alters_contract}


class Book:
    def __init__(
        self, action: Action, result: Result, outcomes: Mapping[str, str] | None = None, company: str = ""
    ) -> None:
        """`outcomes` are by product code, for products that the result has no rows for."""
        self.action, self.r_factor, self.company = action, result.method.r_factor, company
        self.outcomes = dict(outcomes or {})
        self.factors: dict[str, Decimal | None] = {}  # by code
        self.options: dict[str, int] = {}  # their strike decimals
        self.old_codes = {new: old for old, new in action.terms.new_product_codes.items()}
        # True for what a complete post would give. Calls, puts and months with the same figures fall together.
        self.entries: dict[StatedTerms, bool] = {}
        for row in result.rows:
            code = row.before.key.product
            if self.outcomes.get(code) not in ALTERING:
                self.outcomes[code] = row.outcome.value
            self.factors[code] = result.method_of(row.before).r_factor
            if row.before.is_option:
                self.options[code] = row.before.strike_decimals
            self.entries.update(_entries(row))
        self._by_anchor: dict[tuple[object, ...], list[StatedTerms]] = defaultdict(list)
        for entry in self.entries:
            self._by_anchor[_anchor(entry)].append(entry)
            if entry.topic == Topic.PRICE:  # a post may leave the month out
                self._by_anchor[_anchor(replace(entry, expiry=None))].append(entry)

    @property
    def codes(self) -> set[str]:
        return {*self.outcomes, *self.old_codes}

    @property
    def own_factors(self) -> dict[str, Decimal]:
        """By code, for the products that were adjusted by another factor than the action's."""
        adjusted = {code: factor for code, factor in self.factors.items() if self.is_changed(code)}
        return {code: factor for code, factor in adjusted.items() if factor and factor != self.r_factor}

    def is_changed(self, code: str) -> bool:
        return self.outcomes.get(code) in ALTERING

    def own_code(self, code: str) -> str:
        """The code under which the book has a product that the post may call by its new one."""
        return code if code in self.outcomes else self.old_codes.get(code, code)

    def changed_products(self, topic: Topic) -> tuple[str, ...]:
        """The adjusted products that can have a figure of this topic."""
        return tuple(code for code in self.outcomes if self.is_changed(code) and self.can_have(code, topic))

    def can_have(self, code: str, topic: Topic) -> bool:
        if topic in (Topic.STRIKE, Topic.EQUALISATION):
            return code in self.options
        return topic != Topic.PRICE or code not in self.options

    def meant_by(self, theirs: StatedTerms) -> list[StatedTerms]:
        """Our entries for the series that a statement names, whether or not their figures agree."""
        found = [each for each in self._by_anchor.get(_anchor(theirs), []) if _can_mean(theirs, each)]
        return _likeliest(theirs, found) if len(found) > 1 else found

    def confirms(self, theirs: StatedTerms) -> bool:
        return any(agree(theirs, ours) for ours in self.meant_by(theirs))


def agree(theirs: StatedTerms, ours: StatedTerms) -> bool:
    """Figures agree only if they are equal: there is no tolerance."""
    # A future has no versions, but some posts write its size like an option's.
    versions = (0, 1) if ours.new_version is None else (ours.new_version,)
    figures = [(theirs.old, ours.old), (theirs.new, ours.new)]
    return theirs.new_version in (None, *versions) and all(stated in (None, own) for stated, own in figures)


def _anchor(terms: StatedTerms) -> tuple[object, ...]:
    """What a statement is looked up by."""
    month = terms.expiry and (terms.expiry.year, terms.expiry.month)
    return terms.product, terms.topic, month, terms.old if terms.topic == Topic.STRIKE else terms.strike, terms.part


def _can_mean(theirs: StatedTerms, ours: StatedTerms) -> bool:
    return (
        theirs.old_version in (None, ours.old_version or 0)
        and theirs.call_put in ("", ours.call_put)
        and (theirs.expiry is None or theirs.expiry.day is None or theirs.expiry == ours.expiry)
        and (theirs.lepo == ours.lepo or (ours.lepo and ours.topic != Topic.SIZE))
        and (ours.flexible or not theirs.flexible or ours.topic == Topic.SIZE)
    )


def _likeliest(theirs: StatedTerms, found: list[StatedTerms]) -> list[StatedTerms]:
    """Of the series that a statement could mean, the plainest with its old figure."""
    looks_flexible = theirs.new is not None and theirs.new.as_tuple().exponent == -4
    names_no_month = theirs.topic == Topic.PRICE and theirs.expiry is None
    tests: list[Callable[[StatedTerms], bool]] = [
        lambda ours: ours.old == theirs.old,
        lambda ours: theirs.new_version is not None and ours.new_version == theirs.new_version,
        lambda ours: looks_flexible and ours.flexible and ours.topic == Topic.STRIKE and agree(theirs, ours),
        lambda ours: not ours.flexible,
        lambda ours: not ours.lepo,
        lambda ours: not ours.old_version,
        lambda ours: agree(theirs, ours),  # strikes can collide, and then nothing else tells two series apart
        lambda ours: names_no_month and ours.new == theirs.new,
    ]
    for test in tests:
        found = list(filter(test, found)) or found
    return found[:1] if names_no_month and not agree(theirs, found[0]) else found


def _entries(row: AdjustedSeries) -> Iterator[tuple[StatedTerms, bool]]:
    before, key = row.before, row.before.key
    is_restated = row.outcome in (Outcome.ADJUSTED, Outcome.CONVERTED)
    size = StatedTerms(Topic.SIZE, key.product, old=padded(before.contract_size, 4), new=padded(row.contract_size, 4))
    expiry = Expiry.on(key.expiry)
    series = StatedTerms(Topic.PRICE, key.product, expiry, key.call_put, lepo=key.lepo, flexible=key.flexible)
    if key.strike is not None and row.key.strike is not None:
        old, new = (written_strike(each, before.strike_decimals, key.flexible) for each in (key.strike, row.key.strike))
        size = replace(size, lepo=key.lepo, old_version=key.version, new_version=row.key.version)
        series = replace(series, strike=old, old_version=key.version)
        # A LEPO keeps its strike, so posts give only its size.
        strike = replace(size, topic=Topic.STRIKE, flexible=key.flexible, old=old, new=new)
        yield strike, row.outcome == Outcome.ADJUSTED and not key.lepo
    elif before.settlement_price is not None and row.settlement_price is not None:
        cum, ex = (padded(each, before.price_decimals) for each in (before.settlement_price, row.settlement_price))
        yield replace(series, old=cum, new=ex), is_restated
    yield size, is_restated
    if row.shown_equalisation is not None:
        yield replace(series, topic=Topic.EQUALISATION, new=row.shown_equalisation), True
    if row.fair_value is not None:
        yield replace(series, topic=Topic.FAIR_VALUE, new=padded(row.fair_value, 2)), True
    for part, units in (row.package or {}).items():
        yield StatedTerms(Topic.DELIVERABLE, key.product, part=part, new=padded(units, 0)), True
