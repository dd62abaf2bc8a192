"""Open interest after a day's close, from the book and from the exchange's figures."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date

from django.db.models import Sum

from backoffice.actors import Actor
from backoffice.audit.trail import operation
from backoffice.database.batches import grouped
from backoffice.errors import Problems, Refusal
from backoffice.message import Message
from backoffice.tables.load_summary import LoadSummary, compare
from positions.house import is_members_book
from positions.models import MarketOpenInterest, Position
from series.lookup import SeriesIndex, SeriesRef
from series.models import Contract, Product, SeriesVersion

MOST_IDS = 1000  # in one query
Figures = dict[tuple[int, int | None], int]  # by product and contract; no contract means the whole product


class DayInterest:
    """What one day's figures from the book and from the market come to. None means unknown, which is not zero."""

    def __init__(
        self, contracts: Mapping[int, list[int]], in_book: dict[int, int], market: Figures, is_members: bool
    ) -> None:
        self._contracts, self.in_book, self._market, self._is_members = contracts, in_book, market, is_members

    def of_contract(self, product_id: int, contract_id: int) -> int | None:
        market = self._market.get((product_id, contract_id))
        if market is None and self._market.get((product_id, None)) == 0:
            market = 0
        book = self.in_book.get(contract_id, 0)
        if market is None:
            return None if self._is_members and not book else book
        return max(book, market)

    def of_product(self, product: Product) -> int | None:
        figures = [self.of_contract(product.pk, pk) for pk in self._contracts[product.pk]]
        total = max(sum(figure or 0 for figure in figures), self._market.get((product.pk, None), 0))
        return total if total or None not in figures else None


class OpenInterest(DayInterest):
    """Gross figures for contracts that outlive the day.

    The caller must also know that the day's positions are confirmed; see `missing_positions`.
    """

    def __init__(self, products: Sequence[Product], day: date) -> None:
        listed = Contract.objects.filter(product__in=products, listed_date__lte=day, expiry_date__gt=day)
        product_of = dict(listed.values_list("pk", "product"))
        # PostgreSQL takes a futures product for as large as an option product, and would read whole tables for ten.
        contracts = list(product_of) if len(product_of) <= MOST_IDS else listed
        withdrawals = SeriesVersion.objects.withdrawals(day).filter(contract__in=contracts)
        withdrawn = set(withdrawals.values_list("contract", flat=True))
        by_product = grouped((product, pk) for pk, product in product_of.items() if pk not in withdrawn)
        held = Position.objects.open_on(day).filter(contract__in=contracts)
        sums = held.values_list("contract").annotate(Sum("long"), Sum("short"))
        # The larger side: a book that holds only part of the market need not balance.
        in_book = {pk: max(long, short) for pk, long, short in sums if pk not in withdrawn}
        super().__init__(by_product, in_book, market_figures(day, products), is_members_book())


def market_figures(day: date, products: Sequence[Product]) -> Figures:
    rows = MarketOpenInterest.objects.filter(business_date=day, product__in=products).order_by("pk")
    return {(row.product_id, row.contract_id): row.open_interest for row in rows}


@dataclass(frozen=True)
class InterestEntry:
    product: str
    ref: SeriesRef | None
    open_interest: int
    place: str = ""


def record_market_interest(actor: Actor, day: date, entries: Sequence[InterestEntry], source: str = "") -> LoadSummary:
    actor.require("positions.add_marketopeninterest", "enter open interest")
    with operation(actor, source) as op:
        index = SeriesIndex((entry.product for entry in entries), day)
        known = market_figures(day, list(index.products.values()))
        problems, stated, names = Problems(), Figures(), {}
        for entry in entries:
            with problems.at(entry.place):
                product = index.product(entry.product)
                index.share_day.check_has_traded(product.underlying_id)
                slot = product.pk, index.find(entry.ref).contract_id if entry.ref else None
                if slot in stated:
                    raise Refusal("{ref} is in the file twice.", ref=entry.ref or product)
                if known.get(slot, entry.open_interest) != entry.open_interest:
                    index.share_day.check_not_adjusted_since(product.underlying_id)
                stated[slot], names[slot] = entry.open_interest, entry.ref or product
        problems.refuse_if_any()
        new, summary = compare(known, stated, names.get)
        if new:
            rows = [
                MarketOpenInterest(product_id=product, contract_id=pk, business_date=day, open_interest=figure)
                for (product, pk), figure in new.items()
            ]
            op.append(rows)
            subject = Message("the market's open interest in {products} for {day}", products=index, day=day)
            op.record("entered", subject, after=summary.counts())
            index.share_day.announce_inputs()
    return summary
