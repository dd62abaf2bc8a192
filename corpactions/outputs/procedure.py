"""The part of a circular that says how contracts are treated: some paragraphs for each outcome."""

from collections.abc import Callable, Iterable, Iterator, Sequence

from backoffice.database.batches import grouped
from corpactions.actions.scope import Scope
from corpactions.adjustment.report import ProductLine
from corpactions.models import CorporateAction, SuccessorListing
from corpactions.outputs import sentences
from corpactions.outputs.languages import Language
from corpactions.rules import Outcome
from corpactions.rules.products import decide_product, expected_result, is_listed_anew
from corpactions.rules.ratio_terms import RatioTerms
from corpactions.rules.rulebooks import FIRST_EDITION, Rulebook
from series.keys import ProductType
from series.products import Status

FIXED_LISTINGS = (SuccessorListing.Status.APPROVED, SuccessorListing.Status.LISTED)


def expected_lines(action: CorporateAction) -> list[ProductLine]:
    """What will happen to each product if it has open interest. Unlike a preview, it leans on no day's data."""
    scope, lines = Scope(action), []
    # A provisional close says nothing certain about R, so only a correction's own price counts.
    price = action.corrected_price if isinstance(scope.terms, RatioTerms) else action.approved_price
    result = expected_result(action.for_rules(price))
    for product, state in scope.products.items():
        if state.is_live:
            outcome, _, status, is_paid = decide_product(state, scope.terms, result)
            code = product.on(action.dates.last_cum).code
            anew = is_listed_anew(state, scope.terms, outcome)
            lines.append(ProductLine(product, code, None, outcome, status, None, None, anew, is_paid))
    return lines


def procedure(
    action: CorporateAction, lines: Sequence[ProductLine], rulebook: Rulebook, language: Language
) -> list[str]:
    return list(_Procedure(action, rulebook, language).paragraphs(lines))


class _Procedure:
    def __init__(self, action: CorporateAction, rulebook: Rulebook, language: Language) -> None:
        self.action, self.rulebook, self.language, self.terms = action, rulebook, language, action.parsed_terms()
        self.last_cum_date, self.ex_date = action.dates
        self.whole_shares = sentences.WHOLE_SHARES_CORRECTED if action.corrects_id else sentences.WHOLE_SHARES
        self.is_first_edition = action.has_run and action.adjustment.action_json["edition"] == FIRST_EDITION
        self.orders = sentences.ORDERS_CORRECTED if action.corrects_id else sentences.ORDERS

    def say(self, sentence: str, lines: Sequence[ProductLine] = (), **values: str) -> str:
        days = {"last_cum_day": self.language.day(self.last_cum_date), "ex_date": self.language.day(self.ex_date)}
        return self.language.say(sentence, products=", ".join(line.code for line in lines), **days, **values)

    def paragraphs(self, lines: Sequence[ProductLine]) -> Iterator[str]:
        writers: dict[Outcome, Callable[[Sequence[ProductLine]], Iterable[str]]] = {
            Outcome.ADJUSTED: self._adjusted,
            Outcome.CONVERTED: lambda these: [self.say(sentences.CONVERSION, these), self.say(self.whole_shares)],
            Outcome.REPACKAGED: self._repackaged,
            Outcome.CLOSED: lambda these: [self.say(sentences.CLOSE_OUT, these), self.say(sentences.CLOSE_OUT_CASH)],
            Outcome.COMPENSATED: lambda these: [self.say(sentences.UNCHANGED, these)],
            Outcome.UNCHANGED: lambda these: [self.say(sentences.UNCHANGED, these)],
        }
        by_outcome = grouped((line.outcome, line) for line in lines)
        found = [outcome for outcome in writers if outcome in by_outcome]
        for outcome in found:
            yield from writers[outcome](by_outcome[outcome])
        if paid := [line for line in lines if line.is_paid_dividend]:
            yield self.say(sentences.DIVIDEND, paid)
        if own := [line for line in lines if self._has_r_without_cash(line)]:
            yield self.say(sentences.TOTAL_RETURN, own)
        applies = {
            sentences.NO_CONTRACTS: not found,
            self.orders: any(outcome.alters_contract for outcome in found),
            sentences.SKIP: self.action.for_rules(None).skips,
            sentences.IDENTIFIERS: self.terms.new_identity or self.terms.new_product_codes,
        }
        yield from (self.say(sentence) for sentence, is_so in applies.items() if is_so)

    def _has_r_without_cash(self, line: ProductLine) -> bool:
        has_cash = isinstance(self.terms, RatioTerms) and (self.terms.is_only_cash or self.terms.has_payout)
        is_general = line.code not in self.terms.published_factors and not self.is_first_edition
        return has_cash and is_general and line.product.type == ProductType.TOTAL_RETURN_FUTURE

    def _adjusted(self, lines: Sequence[ProductLine]) -> Iterator[str]:
        if options := [line for line in lines if line.product.is_option]:
            yield self.say(sentences.OPTIONS, options)
            yield self.say(self.whole_shares if self.rulebook.equalises else sentences.FRACTIONS)
            yield " ".join(map(self._new_series, options))
        if futures := [line for line in lines if not line.product.is_option]:
            yield self.say(sentences.FUTURES, futures)
        if running_off := [line for line in futures if line.next_status == Status.RUN_OFF]:
            rules = [sentences.SUSPENSION] if self.action.suspend_empty_months else []
            rules.append(sentences.RETIREMENT_WAITS if self.action.wait_for_successor else sentences.RETIREMENT)
            yield " ".join([*(each for line in running_off for each in self._run_off(line)), *map(self.say, rules)])
        if self.terms.acquirer_isin:
            yield self.say(sentences.ACQUIRER, isin=self.terms.acquirer_isin)

    def _repackaged(self, lines: Sequence[ProductLine]) -> Iterator[str]:
        yield self.say(sentences.BASKET, lines)
        for line in lines:
            if line.is_listed_anew:
                yield " ".join([self.say(sentences.LISTED_ANEW, product=line.code), *self._successor(line)])

    def _new_series(self, line: ProductLine) -> str:
        size = self.terms.standard_size or line.product.on(self.ex_date).contract_size
        code = self.terms.new_product_codes.get(line.code, line.code)
        return self.say(sentences.NEW_SERIES, product=code, size=self.language.number(size))

    def _run_off(self, line: ProductLine) -> Iterator[str]:
        yield self.say(sentences.RUN_OFF, product=line.code)
        yield from self._successor(line)

    def _successor(self, line: ProductLine) -> Iterator[str]:
        listing = line.product.successor_listings.filter(status__in=FIXED_LISTINGS).first()
        code = listing.code if listing else self.action.successor_codes.get(line.code)
        if code:
            yield self.say(sentences.SUCCESSOR, code=code)
        if listing:
            day = self.language.day(listing.first_trading_date)
            yield self.say(sentences.SUCCESSOR_DATE, code=listing.code, day=day)
