"""Daily settlement prices of contracts."""

from collections.abc import Sequence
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
from backoffice.values import PRICE
from series.lookup import SeriesIndex, SeriesRef
from series.models import SeriesVersion, SettlementPrice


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
    actor.require("series.add_settlementprice", "enter settlement prices")
    with operation(actor, source) as op:
        index = SeriesIndex((entry.ref.product for entry in entries), day)
        stored = prices_on(day, contract__product__in=index.products.values())
        problems, stated = Problems(), dict[int, Decimal]()
        for entry in entries:
            with problems.at(entry.place):
                terms = index.find_once(entry.ref)
                index.share_day.check_has_traded(terms.contract.product.underlying_id)
                PRICE.check(entry.price, "settlement price", allow_zero=True)
                if stored.get(terms.contract_id, entry.price) != entry.price:
                    _check_replaceable(index, terms)
                stated[terms.contract_id] = entry.price
        problems.refuse_if_any()
        new, summary = compare(stored, stated, index.terms.get)
        if new:
            op.append([SettlementPrice(contract_id=pk, business_date=day, price=price) for pk, price in new.items()])
            # The digest stands for a file's prices. Replaced ones, and one that was typed, are spelt out.
            spelt = {pk: str(index.terms[pk]) for pk in new if pk in stored or len(entries) == 1}
            before = {key: stored[pk] for pk, key in spelt.items() if pk in stored}
            after = {**summary.counts(), **{key: new[pk] for pk, key in spelt.items()}}
            subject = Message("settlement prices of {products} for {day}", products=index, day=day)
            op.record("entered", subject, before, after)
            index.share_day.announce_inputs()
    return summary


def _check_replaceable(index: SeriesIndex, terms: SeriesVersion) -> None:
    product = terms.contract.product
    index.share_day.check_not_adjusted_since(product.underlying_id)
    paid_date = index.share_day.progress[product.underlying_id].paid_date
    if not product.is_option and paid_date and index.day <= paid_date:
        about = {"key": terms.key, "day": index.day, "paid": paid_date}
        raise Refusal(
            "The price of {key} for {day} is final, because margin was booked on {paid}. "
            "The next day's margin makes up the difference.",
            **about,
        )
