"""Checking a day's positions against the earlier ones."""

from collections.abc import Iterator, Mapping
from datetime import date

from django.db.models import Max, Q

from backoffice.database.lookups import written_out
from backoffice.message import Message
from positions.models import Account, Position
from series.lookup import SeriesIndex
from series.models import Doubt
from series.plausibility import LARGE_POSITION, TIMES_ITS_OWN, TIMES_THE_LARGEST, quantity_doubt

Slot = tuple[int, int]  # account and contract
LongShort = tuple[int, int]


def doubtful_quantities(
    index: SeriesIndex, changes: Mapping[Slot, LongShort], before: Mapping[Slot, LongShort]
) -> dict[Slot, str]:
    """Why a second person must confirm these positions. Ask before they are written."""
    listed, day = index.listed, index.day
    large = [(slot, held) for slot, held in changes.items() if held[0] >= LARGE_POSITION or held[1] >= LARGE_POSITION]
    grown = [
        (slot, held) for slot, held in large if slot not in before or max(held) >= TIMES_ITS_OWN * max(before[slot])
    ]
    if grown and before:
        # A product's record is at least that of these contracts, which spares reading all of its past.
        contracts = written_out({contract for (_, contract), _ in grown})
        least = _largest_positions(Q(contract__in=contracts, business_date__lt=day), day)
        bounds = {product: TIMES_THE_LARGEST * record for product, record in least.items()}
        grown = [(slot, held) for slot, held in grown if max(held) >= bounds.get(listed[slot[1]].product_id, 0)]
    products = {listed[contract].product_id for (_, contract), _ in grown}
    largest = _largest_positions(Q(contract__product__in=products), day) if grown else {}
    reasons = {}
    for slot, held in grown if largest else ():
        record = largest.get(listed[slot[1]].product_id, 0)
        if why := quantity_doubt(max(held), max(before.get(slot, (0, 0))), record):
            reasons[slot] = why
    return reasons


def _largest_positions(among: Q, day: date) -> dict[int, int]:
    """Before that day, or on the day itself for a product that had none before. Doubtful ones do not count."""
    doubted = Doubt.objects.unconfirmed().filter(figure=Doubt.Figure.POSITION).values("row_id")
    trusted = Position.objects.filter(among).exclude(pk__in=doubted)
    rows = trusted.filter(business_date__lte=day).annotate(is_earlier=Q(business_date__lt=day))
    found = rows.values_list("contract__product", "is_earlier").annotate(Max("long"), Max("short"))
    return {product: max(held) for product, _, *held in found.order_by("is_earlier") if any(held)}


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
