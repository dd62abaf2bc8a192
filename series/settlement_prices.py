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
from series.models import Contract, Doubt, Product, SeriesVersion, SettlementPrice
from series.price_checks import PriceCheck
from series.products import Status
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
        new, summary = compare(stored, stated, lambda pk: index.key_of(index.listed[pk]))
        summary.warnings += [
            Message("{product} is retired, so its prices were left out.", product=each) for each in retired
        ]
        doubted = open_doubts(Doubt.Figure.SETTLEMENT, day, index.share_day.shares).values()
        summary.held = [each.sentence for each in doubted if each.contract_id in stated and each.contract_id not in new]
        if new:
            check = PriceCheck(index)
            reasons = list(map(check.doubt_about, map(index.listed.__getitem__, new), new.values()))
            _reopen_bridged_margin(index, new)
            ids = op.append_values(SettlementPrice, ("contract_id", "price"), list(new.items()), business_date=day)
            end_doubts(op, (each for each in doubted if each.contract_id in new))
            summary.held += hold_figures(op, _doubts(index, zip(ids, new.items(), reasons, strict=True)))
            # The digest stands for a file's prices. Replaced ones, and one that was typed, are spelt out.
            spelt = {pk: str(index.key_of(index.listed[pk])) for pk in new if pk in stored or len(entries) == 1}
            before = {key: stored[pk] for pk, key in spelt.items() if pk in stored}
            after = {**summary.counts(), **{key: new[pk] for pk, key in spelt.items()}}
            subject = Message("settlement prices of {products} for {day}", products=index, day=day)
            op.record("entered", subject, before, after)
            index.share_day.announce_inputs()
    return summary


def _doubts(index: SeriesIndex, checked: Iterable[tuple[int, tuple[int, Decimal], str | None]]) -> list[Doubt]:
    """From each new row's id, its contract and price, and why it is doubtful if it is."""
    rows = [
        (SettlementPrice(row_id, contract_id=pk, business_date=index.day, price=price), why)
        for row_id, (pk, price), why in checked
        if why
    ]
    terms = index.terms_where(contract__in=[row.contract_id for row, _ in rows]) if rows else {}
    return [price_doubt(row, terms[row.contract_id], why) for row, why in rows]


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
    problems, stated, retired, named = Problems(), dict[int, Decimal](), set[str](), set[int]()
    in_retirement = Product.objects.filter(pk__in=index.share_day.share_of_product).in_status(index.day, Status.RETIRED)
    retired_ids, share_of = set(in_retirement.values_list("pk", flat=True)), index.share_day.share_of_product
    for entry, known in zip(entries, index.quick_look([entry.ref for entry in entries]), strict=True):
        try:
            series, price = index.listed[known] if known else index.locate(entry.ref), entry.price
            pk = series.contract_id
            if pk in named:
                raise index.twice(series)
            named.add(pk)
            index.share_day.check_has_traded(share_of[series.product_id])
            PRICE.check(price, "settlement price", allow_zero=True)
            if series.product_id in retired_ids:
                retired.add(entry.ref.product)
                continue
            if stored.get(pk, price) != price:
                _check_replaceable(index, index.terms[pk], price)
            stated[pk] = price
        except Refusal:
            with problems.at(entry.place):  # entered only now, since it costs as much as a sound row
                raise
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
