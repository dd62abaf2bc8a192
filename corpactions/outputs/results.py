"""The part of a circular that gives an applied action's results. It names no account and no position."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from decimal import Decimal
from functools import partial

from django.utils.translation import gettext_noop as _

from backoffice.values import AMOUNT, SIZE
from corpactions.adjustment.report import ProductLine, Report
from corpactions.adjustment.undo import AdjustmentUndo
from corpactions.models import CorporateAction
from corpactions.outputs import sentences
from corpactions.outputs.document import Grid, Section
from corpactions.outputs.languages import Language
from corpactions.outputs.undone import Undone
from corpactions.rules import AdjustedSeries, Outcome
from corpactions.rules.products import NOT_LISTED, RETIRED
from series.keys import ProductType, SeriesKey
from series.models import Basket, SeriesVersion
from series.products import Status

OUTCOMES = {
    Outcome.ADJUSTED.value: _("adjusted"),
    Outcome.CONVERTED.value: _("converted to whole shares"),
    Outcome.REPACKAGED.value: _("delivers, for each unit of its size"),
    Outcome.CLOSED.value: _("closed at fair value"),
    Outcome.COMPENSATED.value: _("paid the dividend, terms unchanged"),
    Outcome.UNCHANGED.value: _("terms unchanged"),
    Outcome.NO_OPEN_INTEREST.value: _("not adjusted, as it has no open interest"),
    RETIRED: _("not adjusted, as it has ended"),
    NOT_LISTED: _("not adjusted, as it was not yet listed"),
}
STATUSES = {Status.RUN_OFF.value: _("in run-off"), Status.RETIRED.value: _("ended")}


def results(action: CorporateAction, report: Report, language: Language) -> list[Section]:
    """The sections with the results that hold today. For an action that was undone, that is what took their place."""
    tables = _Results(action, report, language)
    undone = Undone.of(action)
    sections = tables.undone(undone) if undone else tables.sections()
    return [section for section in sections if section.grid and section.grid.rows]


def result_by_product(action: CorporateAction, report: Report, language: Language) -> Section:
    return _Results(action, report, language).by_product()


class _Results:
    def __init__(self, action: CorporateAction, report: Report, language: Language) -> None:
        self.action, self.report, self.language = action, report, language
        made = Basket.objects.filter(operation=action.adjustment.operation)
        self.baskets = {basket.product_id: basket for basket in made}

    def by_product(self) -> Section:
        language = self.language
        rows = [
            (line.code, language.word(ProductType(line.product.type).label), self._outcome(line))
            for line in self.report.products
        ]
        grid = Grid(rows, self._labels(_("product"), _("type"), _("result")))
        return Section(language.word("Result by product"), grid=grid)

    def sections(self) -> Iterator[Section]:
        language, number = self.language, self.language.number
        yield self.by_product()
        series = [change.new for change in self.report.series]
        resized = [new for new in series if new.outcome in (Outcome.ADJUSTED, Outcome.CONVERTED)]
        sizes: dict[str, Callable[[AdjustedSeries], str]] = {
            _("old size"): lambda new: number(new.before.contract_size, SIZE.places),
            _("new size"): lambda new: number(new.contract_size, SIZE.places),
        }
        options: dict[str, Callable[[AdjustedSeries], str]] = {
            _("new strike"): lambda new: self._strike(new.key.strike),
            _("new version"): lambda new: str(new.key.version),
            **sizes,
        }
        notes = []
        if self.report.has_equalisation:
            notes.append(language.say(sentences.EQUALISATION_SIGN))
            options[_("payment")] = lambda new: number(new.shown_equalisation, AMOUNT.places)
        yield self._series(_("Adjusted options"), [new for new in resized if new.before.is_option], options, notes)
        futures: dict[str, Callable[[AdjustedSeries], str]] = {
            **sizes,
            _("settlement price"): lambda new: number(new.before.settlement_price, new.before.price_decimals),
            _("adjusted price"): lambda new: number(new.settlement_price, new.before.price_decimals),
        }
        yield self._series(_("Adjusted futures"), [new for new in resized if not new.before.is_option], futures)
        closed: dict[str, Callable[[AdjustedSeries], str]] = {
            _("size"): sizes["old size"],
            _("settlement price"): lambda new: number(new.base_price, new.before.price_decimals),
            _("fair value"): lambda new: number(new.fair_value, new.before.price_decimals),
            _("a long contract receives"): lambda new: "" if new.lacks else number(new.shown_cash, AMOUNT.places),
        }
        yield self._series(_("Series closed out"), [new for new in series if new.outcome == Outcome.CLOSED], closed)
        paid: dict[str, Callable[[AdjustedSeries], str]] = {
            _("size"): lambda new: number(new.before.entitled_shares, SIZE.places),
            _("a long contract receives"): lambda new: number(new.dividend_payment, AMOUNT.places),
        }
        yield self._series(_("Dividend payments"), [new for new in series if new.dividend is not None], paid)
        yield self._new_series()
        if corrected := Undone.of(self.action.corrects):
            yield self._withdrawn(corrected)

    def undone(self, undone: Undone) -> Iterator[Section]:
        size = partial(self.language.number, places=SIZE.places)
        rows = [
            (self._key(each.undone), self._key(each.restored), size(each.undone_size), size(each.restored_size))
            for each in undone.restored()
        ]
        headings = self._labels(_("as adjusted"), _("as restored"), _("adjusted size"), _("restored size"))
        yield Section(self.language.word("Restored series"), grid=Grid(rows, headings, first_figure=2))
        yield self._withdrawn(undone)

    def _withdrawn(self, undone: Undone) -> Section:
        return self._months(_("Withdrawn series"), undone.withdrawn())

    def _labels(self, *names: str) -> list[str]:
        return [self.language.label(name) for name in names]

    def _outcome(self, line: ProductLine) -> str:
        language, text = self.language, self.language.label(OUTCOMES.get(line.outcome, line.outcome))
        if basket := self.baskets.get(line.product.pk):
            shares = {share.on(self.action.dates.ex): weight for share, weight in basket.weights.items()}
            parts = [f"{language.number(weight)} × {share.name} ({share.isin})" for share, weight in shares.items()]
            if basket.cash:
                cash = f"{self.action.underlying.currency} {language.number(basket.cash, 2)}"
                parts.append(language.say(sentences.CASH_IN_BASKET, amount=cash))
            text += ": " + " + ".join(parts)
        if line.own_r_factor and not line.why_skipped:
            text += f"; R = {language.number(line.own_r_factor, 8)}"
        return f"{text}; {language.word(STATUSES[line.next_status])}" if line.next_status in STATUSES else text

    def _series(
        self,
        heading: str,
        series: Sequence[AdjustedSeries],
        columns: Mapping[str, Callable[[AdjustedSeries], str]],
        notes: Sequence[str] = (),
    ) -> Section:
        rows = [[self._key(new.before.key), *(cell(new) for cell in columns.values())] for new in series]
        grid = Grid(rows, self._labels(_("series"), *columns), first_figure=1)
        return Section(self.language.word(heading), notes, grid)

    def _strike(self, strike: Decimal | None) -> str:
        """With the decimals that it has in the key."""
        return "" if strike is None else self.language.number(strike, len(f"{strike:f}".partition(".")[2]))

    def _key(self, key: SeriesKey) -> str:
        option = [] if key.strike is None else [key.call_put, self._strike(key.strike), f"v{key.version}"]
        flags = [flag for flag, is_set in (("LEPO", key.lepo), ("flex", key.flexible)) if is_set]
        return " ".join([key.product, self.language.short_day(key.expiry), *option, *flags])

    def _new_series(self) -> Section:
        keys = self.report.new_series
        if self.action.corrects_id:  # it keeps those of the corrected action that it would have listed too
            options = AdjustmentUndo(self.action).listings().exclude(call_put="")
            first_terms = SeriesVersion.objects.filter(contract__in=options, previous=None)
            keys = [terms.key for terms in first_terms.with_keys_of(self.action.dates.ex).in_listing_order()]
        return self._months(_("New series, as calls and puts"), keys)

    def _months(self, heading: str, keys: Sequence[SeriesKey]) -> Section:
        strikes: dict[tuple[str, str], dict[str, None]] = defaultdict(dict)
        for key in keys:
            strike = f"{self._strike(key.strike)} LEPO" if key.lepo else self._strike(key.strike)
            strikes[key.product, self.language.short_day(key.expiry)][strike] = None
        rows = [(*month, "; ".join(listed)) for month, listed in strikes.items()]
        grid = Grid(rows, self._labels(_("product"), _("expiry"), _("strikes")))
        return Section(self.language.word(heading), grid=grid)
