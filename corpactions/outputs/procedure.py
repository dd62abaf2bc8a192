"""The part of a circular that says how contracts are treated: some paragraphs for each outcome."""

from collections.abc import Callable, Iterable, Iterator, Sequence

from corpactions.actions.scope import baskets_holding
from corpactions.adjustment.report import ProductLine
from corpactions.models import CorporateAction, SuccessorListing
from corpactions.outputs import sentences
from corpactions.outputs.languages import Language
from corpactions.rules import Outcome
from corpactions.rules.method import Setting
from corpactions.rules.ratio_terms import RatioTerms
from corpactions.rules.rulebooks import Rulebook, rulebook_for
from series.baskets import baskets_on
from series.models import Product
from series.products import Status

FIXED_LISTINGS = (SuccessorListing.Status.APPROVED, SuccessorListing.Status.LISTED)


def expected_lines(action: CorporateAction) -> list[ProductLine]:
    """What will happen to each product if it has open interest. Unlike a preview, it leans on no day's data."""
    (last_cum_date, ex_date), terms = action.dates, action.parsed_terms()
    usual, keeps_share = Outcome.ADJUSTED, False
    if not isinstance(terms, RatioTerms):
        method = terms.method(Setting(ex_date, rulebook_for(ex_date), action.approved_price))
        usual = method.outcome
        keeps_share = usual in (Outcome.UNCHANGED, Outcome.CONVERTED)
    holding, named = baskets_holding(action), list(action.products.values_list("pk", flat=True))
    baskets = baskets_on(ex_date, product__in=named)
    lines = []
    for product in Product.objects.filter(pk__in={*named, *holding}).live_on(last_cum_date).with_status(ex_date):
        outcome = usual
        if product.pk in holding and not keeps_share:
            outcome = Outcome.REPACKAGED
        elif product.pk in {*holding, *baskets} or (usual == Outcome.CONVERTED and not product.is_option):
            outcome = Outcome.UNCHANGED
        runs_off = outcome == Outcome.ADJUSTED and not product.is_option and product.status != Status.RUN_OFF
        code = product.on(last_cum_date).code
        lines.append(ProductLine(product, code, None, outcome, Status.RUN_OFF if runs_off else None, None))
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
        self.orders = sentences.ORDERS_CORRECTED if action.corrects_id else sentences.ORDERS

    def say(self, sentence: str, lines: Sequence[ProductLine] = (), **values: str) -> str:
        days = {"last_cum_day": self.language.day(self.last_cum_date), "ex_date": self.language.day(self.ex_date)}
        return self.language.say(sentence, products=", ".join(line.code for line in lines), **days, **values)

    def paragraphs(self, lines: Sequence[ProductLine]) -> Iterator[str]:
        writers: dict[Outcome, Callable[[Sequence[ProductLine]], Iterable[str]]] = {
            Outcome.ADJUSTED: self._adjusted,
            Outcome.CONVERTED: lambda these: [self.say(sentences.CONVERSION, these), self.say(self.whole_shares)],
            Outcome.REPACKAGED: lambda these: [self.say(sentences.BASKET, these)],
            Outcome.CLOSED: lambda these: [self.say(sentences.CLOSE_OUT, these), self.say(sentences.CLOSE_OUT_CASH)],
            Outcome.UNCHANGED: lambda these: [self.say(sentences.UNCHANGED, these)],
        }
        found = {outcome: these for outcome in writers if (these := [x for x in lines if x.outcome == outcome])}
        for outcome, these in found.items():
            yield from writers[outcome](these)
        applies = {
            sentences.NO_CONTRACTS: not found,
            self.orders: any(outcome.is_change for outcome in found),
            sentences.SKIP: self.action.for_rules(None).skips,
            sentences.IDENTIFIERS: self.terms.new_identity or self.terms.new_product_codes,
        }
        yield from (self.say(sentence) for sentence, is_so in applies.items() if is_so)

    def _adjusted(self, lines: Sequence[ProductLine]) -> Iterator[str]:
        if options := [line for line in lines if line.product.is_option]:
            yield self.say(sentences.OPTIONS, options)
            yield self.say(self.whole_shares if self.rulebook.equalises else sentences.FRACTIONS)
            yield " ".join(map(self._new_series, options))
        if futures := [line for line in lines if not line.product.is_option]:
            yield self.say(sentences.FUTURES, futures)
        if running_off := [line for line in futures if line.next_status == Status.RUN_OFF]:
            rules = [sentences.SUSPENSION] * self.action.suspend_empty_months
            rules.append(sentences.RETIREMENT_WAITS if self.action.wait_for_successor else sentences.RETIREMENT)
            yield " ".join([*(each for line in running_off for each in self._run_off(line)), *map(self.say, rules)])
        if self.terms.acquirer_isin:
            yield self.say(sentences.ACQUIRER, isin=self.terms.acquirer_isin)

    def _new_series(self, line: ProductLine) -> str:
        size = self.terms.standard_size or line.product.on(self.ex_date).contract_size
        code = self.terms.new_product_codes.get(line.code, line.code)
        return self.say(sentences.NEW_SERIES, product=code, size=self.language.number(size))

    def _run_off(self, line: ProductLine) -> Iterator[str]:
        yield self.say(sentences.RUN_OFF, product=line.code)
        listing = line.product.successor_listings.filter(status__in=FIXED_LISTINGS).first()
        if code := listing.code if listing else self.action.successor_codes.get(line.code):
            yield self.say(sentences.SUCCESSOR, code=code)
        if listing:
            day = self.language.day(listing.first_trading_date)
            yield self.say(sentences.SUCCESSOR_DATE, code=listing.code, day=day)
