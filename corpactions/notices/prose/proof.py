"""The printed R-factor as evidence. It proves the terms that the words give, chooses others, or contradicts them."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction
from itertools import islice, permutations, product

from backoffice.errors import Refusal
from backoffice.message import Message, capitalised
from backoffice.rounding import R_FACTOR
from backoffice.values import show
from corpactions import rules
from corpactions.notices.prose import amount_terms, ratio_terms
from corpactions.notices.prose.figures import Money
from corpactions.notices.prose.findings import Findings, label_of
from corpactions.notices.prose.printed import Printed
from corpactions.notices.prose.ratios import Ratio, Stated
from corpactions.notices.reading import Proof, Span
from corpactions.rules.ratio_terms import Close, RatioTerms

# The search is bounded, whatever the length of the text.
MOST_AMOUNTS, MOST_RATIOS, MOST_CLOSES, MOST_TRIALS = 8, 3, 4, 3000
OTHER_SHARES_PRICE = {"spin_off": "distributed_price", "share_exchange": "acquirer_price"}
# The kinds that a notice may mean by each word. They are tried before all the others.
RELATED = {
    "special_dividend": ("capital_repayment", "spin_off", "consolidation"),
    "capital_repayment": ("special_dividend", "consolidation"),
    "split": ("consolidation", "bonus_issue", "capital_repayment"),
    "consolidation": ("split",),
    "bonus_issue": ("split", "spin_off"),
    "rights_issue": ("bonus_issue",),
    "spin_off": ("special_dividend", "bonus_issue"),
    "share_exchange": (),
    "cash_takeover": ("share_exchange",),
}
# What a notice may leave out although R depends on it.
UNSTATED = {"special_dividend": "regular_dividend", "rights_issue": "dividend_disadvantage"}


@dataclass(frozen=True)
class Trial:
    """One way to read the terms."""

    kind: str
    values: Mapping[str, str]
    places: Mapping[str, Span]
    currency: str = ""
    close: Money | None = None

    def with_term(self, name: str, value: str, place: Span | None = None) -> "Trial":
        places = {**self.places, name: place} if place else self.places
        return replace(self, values={**self.values, name: value}, places=places)

    @property
    def is_foreign(self) -> bool:
        own = self.close.currency if self.close else ""
        return bool(self.currency and own) and self.currency != own and {self.currency, own} != {"GBP", "GBX"}

    def r_factor(self) -> Fraction | None:
        """R by the rules, if these terms are enough for it."""
        own = (self.close.currency if self.close else "") or self.currency
        values = {**self.values, "cash_currency": self.currency} if self.currency != own else self.values
        terms = rules.KINDS[self.kind](values, own)
        try:
            return (
                terms.ratio(Close(self.close.values[0] if self.close else None))
                if isinstance(terms, RatioTerms)
                else None
            )
        except (Refusal, ZeroDivisionError):
            return None

    def gives(self, printed: Decimal) -> bool:
        ratio, places = self.r_factor(), max(-int(printed.as_tuple().exponent), 4)
        return ratio is not None and abs(ratio - Fraction(printed)) <= Fraction(1, 2 * 10**places)


class Evidence:
    def __init__(self, printed: Printed, r_factor: Decimal, amounts: Sequence[Money], ratios: Sequence[Stated]) -> None:
        self.r_factor, self.rates, self.ratios = r_factor, printed.rates[:2], ratios[:MOST_RATIOS]
        self.closes = _each_value(printed.closes)[:MOST_CLOSES]
        likely = sorted(amounts, key=lambda each: each.name in ("other", "former"))
        self.amounts = _each_value(likely)[:MOST_AMOUNTS]

    def weigh(self, worded: Findings) -> Findings:
        """The reading that R bears out, or else the one from the words with what R says against it."""
        kind, terms = str(worded.reading.kind), worded.reading.terms
        values = {name: value for name, value in terms.items() if isinstance(value, str)}
        places = dict.fromkeys(values, (0, 0))  # the words' own places stay
        as_worded = list(self._completed(Trial(kind, values, places, worded.reading.currency or "")))
        if proven := self._only(iter(as_worded)):
            return self._proven(worded, proven)
        for other in dict.fromkeys((kind, *RELATED.get(kind, ()), *RELATED)):
            if proven := self._only(each for trial in self._trials(other) for each in self._completed(trial)):
                return self._proven(worded, proven)
        if not self._implies(worded, as_worded):
            self._contradict(worded, as_worded)
        return worded

    def _only(self, trials: Iterator[Trial]) -> Trial | None:
        """The simplest trial that gives R, unless another just as simple does."""
        fitting = [each for each in islice(trials, MOST_TRIALS) if each.gives(self.r_factor)]
        fewest = min((len(each.values) for each in fitting), default=0)
        simplest = [each for each in fitting if len(each.values) == fewest]
        worths = {tuple(Fraction(value) for value in each.values.values() if value[0].isdigit()) for each in simplest}
        return simplest[0] if len(worths) == 1 or len({each.currency for each in simplest}) > 1 else None

    def _trials(self, kind: str) -> Iterator[Trial]:
        """Each way to give the notice's ratios and amounts to the kind's terms."""
        names = list(amount_terms.TERMS.get(kind, ()))
        pool: list[Money | None] = [*[None] * len(names), *self.amounts]
        choices = dict.fromkeys(permutations(pool, len(names)))
        for base, chosen in product(self._with_ratio(kind), choices):
            currency = next((each.currency for each in reversed(chosen) if each and each.currency), "")
            trial: Trial | None = replace(base, currency=currency)
            for name, money in zip(names, chosen, strict=True):
                if trial and money:
                    same = amount_terms.in_currency(money, currency)
                    trial = trial.with_term(name, f"{same.values[0]:f}", same.span) if same else None
            if trial:
                yield trial

    def _with_ratio(self, kind: str) -> Iterator[Trial]:
        if kind not in ratio_terms.TERMS:
            yield Trial(kind, {}, {})
            return
        for stated in self.ratios:
            for ratio in (stated.ratio, stated.ratio.turned()):
                added = {"split": ratio.per, "bonus_issue": -ratio.per}.get(kind, Decimal(0))
                for gets in dict.fromkeys((ratio.gets, ratio.gets + added)):
                    is_resized_rightly = {"split": gets > ratio.per, "consolidation": gets < ratio.per}.get(kind, True)
                    if gets > 0 and is_resized_rightly and (gets == ratio.gets or not stated.is_bare or added > 0):
                        values = ratio_terms.as_terms(kind, Ratio(ratio.per, gets))
                        yield Trial(kind, values, dict.fromkeys(values, stated.span))

    def _completed(self, trial: Trial) -> Iterator[Trial]:
        """The trial with each choice of closing prices, exchange rate and basis of the cash."""
        for priced in self._with_prices(trial):
            bases = [priced]
            if trial.kind in ("split", "consolidation") and "cash" in trial.values:
                is_per_new = trial.values.get("cash_per") == "new_share"
                bases += [] if is_per_new else [priced.with_term("cash_per", "new_share")]
            for each in bases:
                yield each
                yield from self._with_rate(each)

    def _with_prices(self, trial: Trial) -> Iterator[Trial]:
        other = OTHER_SHARES_PRICE.get(trial.kind)
        closes: list[Money | None] = [*self.closes]
        if trial.currency == "GBP":  # a close without a currency may be in pence
            closes += [replace(each, currency="GBX") for each in self.closes if not each.currency]
        for close in closes or [None]:
            yield replace(trial, close=close)
            for price in [*self.closes, *self.amounts] if other else ():
                currency = trial.currency or price.currency
                if same := amount_terms.in_currency(price, currency):
                    priced = replace(trial, close=close, currency=currency)
                    yield priced.with_term(str(other), f"{same.values[0]:f}", same.span)

    def _with_rate(self, trial: Trial) -> Iterator[Trial]:
        if trial.close and trial.currency and (trial.is_foreign or not trial.close.currency):
            close = replace(trial.close, currency=trial.close.currency or "own")
            for rate in self.rates:
                for value in (rate.values[0], R_FACTOR.round(1 / Fraction(rate.values[0] or 1))):
                    for_one = value.scaleb(-2) if close.currency == "GBX" else value
                    yield replace(trial, close=close).with_term("fx_rate", f"{for_one:f}", rate.span)

    def _proven(self, worded: Findings, trial: Trial) -> Findings:
        said, found = worded.reading, Findings(worded.page)
        reading = found.reading
        reading.kind, reading.currency, reading.proof = trial.kind, trial.currency or None, Proof.PROVEN
        reading.terms = {**(dict.fromkeys(said.terms) if trial.kind == said.kind else {}), **trial.values}
        for name, span in trial.places.items():
            if span == (0, 0):
                reading.places[name] = said.places.get(name, [])
            else:
                found.mark(name, span)
        if trial.close:
            reading.closing_price = f"{trial.close.values[0]:f}"
            found.mark("closing_price", trial.close.span)
        if trial.kind != said.kind:
            kinds = {"said": label_of(str(said.kind)), "kind": label_of(trial.kind)}
            reason = Message('The words say "{said}", but only "{kind}" gives the printed R-factor.', **kinds)
            found.doubt("kind", [trial.kind, said.kind], reason)
        for name, value in said.terms.items():
            if value and trial.kind == said.kind and name not in trial.values:
                names = {"term": label_of(name), "value": value}
                reason = Message("The printed R-factor leaves out the {term} of {value}, so it was not taken.", **names)
                found.doubt(name, ["0", value], reason)
        if trial.kind == "special_dividend" and "regular_dividend" not in trial.values:
            reading.terms["regular_dividend"] = None
            found.warn(Message("The printed R-factor shows that no regular dividend goes ex on the same day. Enter 0."))
        if bare := next((each for each in self.ratios if each.is_bare), None):
            self._spell_out(found, trial, bare)
        return found

    def _spell_out(self, found: Findings, trial: Trial, bare: Stated) -> None:
        names = ratio_terms.TERMS.get(trial.kind, ())
        if len(names) == 2 and all(each.is_bare for each in self.ratios):
            taken = ratio_terms.in_words(trial.kind, Ratio(*(Decimal(trial.values[name]) for name in names)))
            written = found.page.written(bare.span)
            found.warn(
                Message('The ratio {ratio} means "{taken}", as the printed R-factor shows.', ratio=written, taken=taken)
            )

    def _implies(self, worded: Findings, trials: list[Trial]) -> bool:
        """Whether a round figure that the notice does not state would explain R. It is offered, never taken."""
        for trial in trials[:MOST_CLOSES]:
            if trial.is_foreign and not self.rates:
                name, low, high = "fx_rate", Fraction(1, 1000), Fraction(1000)
            elif trial.close and (name := UNSTATED.get(trial.kind, "")) and name not in trial.values:
                low, high = Fraction(0), Fraction(trial.close.values[0]) / 5
            else:
                continue
            if value := self._solve(trial, name, low, high):
                reason = Message(
                    "The printed R-factor fits only with a figure that the notice does not state. {term}: {value}.",
                    term=capitalised(rules.KINDS[trial.kind].fields()[name].label),
                    value=value,
                )
                worded.doubt(name, [show(value)], reason)
                return True
        return False

    def _solve(self, trial: Trial, name: str, low: Fraction, high: Fraction) -> Decimal | None:
        """R is monotonic in each term, so halving the range finds the value. Too low a rate gives no R at all."""

        def is_above(value: Fraction) -> bool:
            return (trial.with_term(name, str(value)).r_factor() or 0) > self.r_factor

        at_high = is_above(high)
        for _ in range(45):
            middle = (low + high) / 2
            low, high = (low, middle) if is_above(middle) == at_high else (middle, high)
        for places in range(2, 8 if name == "fx_rate" else 5):
            value = Decimal(round(high * 10**places)).scaleb(-places)
            if value and trial.with_term(name, f"{value:f}").gives(self.r_factor):
                return value
        return None

    def _contradict(self, worded: Findings, trials: list[Trial]) -> None:
        computed = [(each, ratio) for each in trials if (ratio := each.r_factor()) is not None]
        if not computed:
            return  # a price is missing, so R says nothing
        trial, ratio = min(computed, key=lambda each: abs(each[1] - Fraction(self.r_factor)))
        worded.reading.proof = Proof.CONTRADICTED
        both = {"computed": R_FACTOR.round(ratio), "printed": self.r_factor}
        reason = Message("The terms that were read give R = {computed}, but the notice prints {printed}.", **both)
        worded.doubt("published_r", [f"{self.r_factor:f}"], reason)
        for name, value in worded.reading.terms.items():
            is_amount = name in amount_terms.TERMS.get(trial.kind, ())
            others = [f"{each.values[0]:f}" for each in self.amounts if is_amount]
            worded.doubt(name, filter(None, [value, *others]), reason)


def _each_value(amounts: Sequence[Money]) -> list[Money]:
    """One amount for each value that they can have. The same figure may stand twice, as two dividends can be equal."""
    seen: dict[tuple[Decimal, str, str], Money] = {}
    for money in amounts:
        for value in money.values:
            seen.setdefault((value, money.currency, money.name), replace(money, values=(value,)))
    return list(seen.values())
