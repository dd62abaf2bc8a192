"""The table of series, with the settlement prices that Eurex's reference data brings along."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import date

from backoffice.actors import Actor
from backoffice.database.batches import grouped
from backoffice.errors import Problems, Refusal, some_of
from backoffice.tables import Row, Table
from backoffice.tables.load_summary import LoadSummary
from backoffice.values import parse_count, parse_decimal, parse_flag
from series.baskets import baskets_on
from series.days import OPENING_DATE, business_date, calendars, listing_date, stored_business_date
from series.files.keys import EXAMPLE_CALL, EXAMPLE_FUTURE, KEY_COLUMNS, key_cells, live_series, read_ref
from series.files.kind import Load, Record, RowByRow
from series.identities import products_named
from series.listing import SeriesEntry, list_series
from series.lookup import SeriesIndex
from series.models import Contract, Product, Underlying
from series.products import products_beginning_after
from series.settlement_prices import PriceEntry, prices_on, record_prices

# They are written so that `calculate` can read an export.
PRODUCT_COLUMNS = ("type", "strike_decimals", "price_decimals", "basket_weight", "exercise_style")


class SeriesFile(RowByRow[SeriesEntry]):
    columns = (*KEY_COLUMNS, "contract_size", "deliverable_shares", "suspended", *PRODUCT_COLUMNS)
    also_reads = ("previous_settlement_price",)
    required = ("product", "expiry")
    lists_series = True
    examples = (
        {**EXAMPLE_CALL, "type": "option", "contract_size": 100},
        {**EXAMPLE_FUTURE, "type": "stock_future", "contract_size": 100},
    )

    def default_date(self) -> date:
        return listing_date()

    def load(self, actor: Actor, table: Table, load: Load, progress: Callable[[int], object] = bool) -> LoadSummary:
        """A new book's first series have been there all along, even if its business date was chosen first."""
        is_first = not Contract.objects.exists()
        return super().load(actor, table, replace(load, default_day=OPENING_DATE) if is_first else load, progress)

    def entry(self, row: Row) -> SeriesEntry:
        return SeriesEntry(
            read_ref(row),
            row.optional("contract_size", parse_decimal),
            row.optional("deliverable_shares", parse_count),
            row.or_default("suspended", parse_flag, False),
            row.place,
            row.optional("previous_settlement_price", parse_decimal),
        )

    def apply(self, actor: Actor, day: date, entries: Sequence[SeriesEntry], load: Load) -> LoadSummary:
        if load.day or (stored_business_date() and day != OPENING_DATE):
            summary = list_series(actor, day, entries, load.source)
        else:
            summary = _list_from_the_start(actor, day, entries, load.source)
        if priced := [entry for entry in entries if entry.previous_price is not None]:
            for previous_day, some in _by_previous_day(priced, load.day or business_date()).items():
                _fill_in_prices(actor, previous_day, some, load.source, summary)
        return summary

    def export(self, day: date) -> Iterable[Record]:
        series = [terms for terms in live_series(day) if not terms.retired]
        keys, baskets = key_cells(series), baskets_on(day)
        for terms in series:
            product, basket = terms.contract.product, baskets.get(terms.contract.product_id)
            yield {
                **keys[terms.contract_id],
                "contract_size": terms.contract_size,
                "deliverable_shares": terms.deliverable_shares,
                "suspended": terms.suspended,
                "type": product.type,
                "strike_decimals": product.strike_decimals if product.is_option else None,
                "price_decimals": product.price_decimals,
                "basket_weight": basket.weights.get(product.underlying) if basket else None,
                "exercise_style": product.exercise_style if product.is_option else None,
            }


def _list_from_the_start(actor: Actor, day: date, entries: Sequence[SeriesEntry], source: str) -> LoadSummary:
    """List the undated series of a new book: from `day`, or from the later day on which their product begins."""
    today = business_date()
    # A product that is yet to begin needs a stated date. Later undated files would follow it into the future.
    begun = {pk: first for pk, first in products_beginning_after(day).items() if first <= today}
    first_days = {code: begun[pk] for pk, code in Product.objects.filter(pk__in=begun).values_list("pk", "code")}
    by_day = grouped((first_days.get(entry.ref.product, day), entry) for entry in entries)
    summary, problems = LoadSummary(), Problems()
    for first, some in sorted(by_day.items()):
        with problems.at():
            summary += list_series(actor, first, some, source)
        if first != day:
            codes = some_of(sorted({entry.ref.product for entry in some}))
            summary.warn("The series of {codes} are listed from {day}, the status_date.", codes=codes, day=first)
    problems.refuse_if_any()
    return summary


def _by_previous_day(entries: Sequence[SeriesEntry], day: date) -> dict[date, list[SeriesEntry]]:
    """By the last day on which their share traded."""
    products = products_named({entry.ref.product for entry in entries}, day)
    markets = dict(Underlying.objects.exclude(home_market="").values_list("pk", "home_market"))
    before = {market: each.before(day) for market, each in calendars(["", *markets.values()]).items()}
    days = {code: before[markets.get(product.underlying_id, "")] for code, product in products.items()}
    return grouped((days.get(entry.ref.product, before[""]), entry) for entry in entries)


def _fill_in_prices(actor: Actor, day: date, entries: Sequence[SeriesEntry], source: str, summary: LoadSummary) -> None:
    """Take the prices of series that the book had on that day, without a price, and has not adjusted since."""
    index = SeriesIndex((entry.ref.product for entry in entries), day)
    known, new = prices_on(day, contract__product__in=index.products.values()), []
    for entry in entries:
        with suppress(Refusal):
            terms = index.find(entry.ref)
            share_id = terms.contract.product.underlying_id
            index.share_day.check_has_traded(share_id)
            index.share_day.check_not_adjusted_since(share_id)
            if terms.contract_id not in known and entry.previous_price is not None:
                new.append(PriceEntry(entry.ref, entry.previous_price, entry.place))
    summary.held += record_prices(actor, day, new, source).held
    about = {"count": len(entries), "day": day, "taken": len(new)}
    summary.warn("Of {count} settlement prices for {day}, {taken} were taken: those that the book lacked.", **about)
