"""Checking a day's positions against the earlier ones."""

from collections.abc import Iterator, Mapping
from datetime import date

from django.db.models import Max

from backoffice.message import Message
from positions.models import Account, Position
from series.lookup import SeriesIndex
from series.models import Doubt
from series.plausibility import LARGE_POSITION, TIMES_ITS_OWN, quantity_doubt

Slot = tuple[int, int]  # account and contract
LongShort = tuple[int, int]


def doubtful_quantities(
    index: SeriesIndex, changes: Mapping[Slot, LongShort], before: Mapping[Slot, LongShort]
) -> dict[Slot, str]:
    """Why a second person must confirm these positions. Ask before they are written."""
    large = {slot: max(held) for slot, held in changes.items() if max(held) >= LARGE_POSITION}
    own = {slot: max(before.get(slot, (0, 0))) for slot in large}
    grown = [slot for slot in large if large[slot] >= TIMES_ITS_OWN * own[slot]]
    products = {slot: index.listed[slot[1]].product_id for slot in grown}
    largest = _largest_positions(set(products.values()), index.day) if grown else {}
    reasons = {slot: quantity_doubt(large[slot], own[slot], largest.get(products[slot], 0)) for slot in grown}
    return {slot: why for slot, why in reasons.items() if why}


def _largest_positions(products: set[int], day: date) -> dict[int, int]:
    """Before that day, or on the day itself for a product that had none before. Doubtful ones do not count."""
    doubted = Doubt.objects.unconfirmed().filter(figure=Doubt.Figure.POSITION).values("row_id")
    trusted = Position.objects.filter(contract__product__in=products).exclude(pk__in=doubted)
    largest = {}
    for rows in (trusted.filter(business_date=day), trusted.filter(business_date__lt=day)):
        for product, long, short in rows.values_list("contract__product").annotate(Max("long"), Max("short")):
            if long or short:
                largest[product] = max(long, short)
    return largest


def position_doubts(index: SeriesIndex, reasons: Mapping[Slot, str]) -> Iterator[Doubt]:
    """For the rows that have just been written."""
    day = index.day
    for (account, contract), why in reasons.items():
        row, listed = Position.objects.filter(account=account, contract=contract).latest("pk"), index.listed[contract]
        about = {"count": max(row.long, row.short), "account": Account.objects.get(pk=account), "day": day}
        subject = Message(
            "the position of {count} that {account} has in {key} on {day}", key=index.key_of(listed), **about
        )
        where = {"business_date": day, "contract_id": contract, "account_id": account, "row_id": row.pk}
        share_id = index.share_day.share_of_product[listed.product_id]
        yield Doubt(figure=Doubt.Figure.POSITION, underlying_id=share_id, subject=subject, why=why, **where)
