"""Daily settlement prices of contracts."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any

from backoffice.actors import Actor
from backoffice.audit.trail import operation
from backoffice.database.planner import as_any_day
from backoffice.errors import Problems, Refusal
from backoffice.message import Message
from backoffice.tables.load_summary import LoadSummary, compare
from backoffice.values import PRICE, show
from series.doubts import end_doubts, hold_figures, open_doubts
from series.lookup import SeriesIndex, SeriesRef
from series.models import Contract, Doubt, SeriesVersion, SettlementPrice
from series.price_checks import PriceCheck
from series.shares import reopen_margin
from series.ways_out import under_four_eyes


@dataclass(frozen=True)
class PriceEntry:
    ref: SeriesRef
    price: Decimal
    place: str = ""


def prices_on(day: date, **filters: Any) -> dict[int, Decimal]:
    """Each contract's price for exactly that day. An older one is no substitute."""
    prices = SettlementPrice.objects.filter(business_date=as_any_day(day), **filters).order_by("pk")
    return dict(prices.values_list("contract", "price"))


def record_prices(actor: Actor, day: date, entries: Sequence[PriceEntry], source: str = "") -> LoadSummary:
    """Store the prices. A doubtful one is stored too, but waits for a second person, as the summary says."""
    actor.require("series.add_settlementprice", "enter settlement prices")
    with operation(actor, source) as op:
        index = SeriesIndex((entry.ref.product for entry in entries), day)
        stored = prices_on(day, contract__product__in=index.products.values())
        stated, retired = _stated(index, entries, stored)
        new, summary = compare(stored, stated, index.terms.get)
        summary.warnings += [
            Message("{product} is retired, so its prices were left out.", product=each) for each in retired
        ]
        doubted = open_doubts(Doubt.Figure.SETTLEMENT, day, index.share_day.shares).values()
        summary.held = [each.sentence for each in doubted if each.contract_id in stated and each.contract_id not in new]
        if new:
            check = PriceCheck(index)
            rows = [SettlementPrice(contract_id=pk, business_date=day, price=price) for pk, price in new.items()]
            _reopen_bridged_margin(index, new)
            op.append(rows)
            end_doubts(op, (each for each in doubted if each.contract_id in new))
            reasons = ((row, check.doubt_about(index.terms[row.contract_id], row.price)) for row in rows)
            summary.held += hold_figures(
                op, [price_doubt(row, index.terms[row.contract_id], why) for row, why in reasons if why]
            )
            # The digest stands for a file's prices. Replaced ones, and one that was typed, are spelt out.
            spelt = {pk: str(index.terms[pk]) for pk in new if pk in stored or len(entries) == 1}
            before = {key: stored[pk] for pk, key in spelt.items() if pk in stored}
            after = {**summary.counts(), **{key: new[pk] for pk, key in spelt.items()}}
            subject = Message("settlement prices of {products} for {day}", products=index, day=day)
            op.record("entered", subject, before, after)
            index.share_day.announce_inputs()
    return summary


def _reopen_bridged_margin(index: SeriesIndex, new: Iterable[int]) -> None:
    """The first futures prices for a day that the margin passed as closed: it now gets a margin of its own."""
    day, share_day = index.day, index.share_day
    for share_id, progress in share_day.progress.items():
        if progress.paid_date and day < progress.paid_date:
            products = [product for product, share in share_day.share_of_product.items() if share == share_id]
            futures = Contract.objects.filter(product__in=products, call_put="").values_list("pk", flat=True)
            ids, before = set(futures), share_day.calendar_of(share_id).before(day)
            if ids & set(new) and prices_on(before, contract__in=ids) and not prices_on(day, contract__in=ids):
                reopen_margin([share_id], before, Message("late prices"))


def price_doubt(row: SettlementPrice, terms: SeriesVersion, why: str) -> Doubt:
    day, share_id = row.business_date, terms.contract.product.on(row.business_date).underlying_id
    subject = Message("the settlement price {price} of {key} for {day}", price=show(row.price, 2), key=terms, day=day)
    where = {"underlying_id": share_id, "business_date": day, "contract_id": row.contract_id, "row_id": row.pk}
    return Doubt(figure=Doubt.Figure.SETTLEMENT, subject=subject, why=why, **where)


def _stated(
    index: SeriesIndex, entries: Sequence[PriceEntry], stored: Mapping[int, Decimal]
) -> tuple[dict[int, Decimal], list[str]]:
    """The entries' prices by contract, and the codes of the retired products among them."""
    problems, stated, retired = Problems(), dict[int, Decimal](), set[str]()
    for entry in entries:
        with problems.at(entry.place):
            terms = index.find_once(entry.ref)
            index.share_day.check_has_traded(terms.contract.product.underlying_id)
            PRICE.check(entry.price, "settlement price", allow_zero=True)
            if terms.retired:
                retired.add(entry.ref.product)
                continue
            if stored.get(terms.contract_id, entry.price) != entry.price:
                _check_replaceable(index, terms, entry.price)
            stated[terms.contract_id] = entry.price
    problems.refuse_if_any()
    return stated, sorted(retired)


def _check_replaceable(index: SeriesIndex, terms: SeriesVersion, price: Decimal) -> None:
    product, wanted = terms.contract.product, {"contract": terms.contract_id, "price": price}
    index.share_day.check_not_adjusted_since(product.underlying_id, "settlement_price", **wanted)
    paid_date = index.share_day.progress[product.underlying_id].paid_date
    if not product.is_option and paid_date and index.day <= paid_date:
        about = {"key": terms.key, "day": index.day, "paid": paid_date}
        final = Message("The price of {key} for {day} is final, because margin was booked on {paid}.", **about)
        raise Refusal(under_four_eyes(final, "settlement_price", day=index.day, **wanted))
