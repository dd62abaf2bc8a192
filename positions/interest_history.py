"""A product's open interest over many days, without a round of queries for each."""

from collections import Counter, defaultdict, deque
from collections.abc import Iterator
from datetime import date

from positions.house import is_members_book
from positions.models import MarketOpenInterest, Position
from positions.open_interest import DayInterest, Figures
from series.models import Product, SeriesVersion


def interest_by_day(product: Product, days: list[date]) -> list[int | None]:
    """What `OpenInterest` gives for each of these rising days, and so what retirement goes by."""
    contracts = list(product.contracts.filter(expiry_date__gt=days[0]).values_list("pk", "listed_date", "expiry_date"))
    ids = [pk for pk, _, _ in contracts]
    withdrawals = SeriesVersion.objects.withdrawals(days[-1]).filter(contract__in=ids).order_by("-effective_date")
    withdrawn = dict(withdrawals.values_list("contract", "effective_date"))
    market = defaultdict[date, Figures](dict)
    for row in MarketOpenInterest.objects.filter(product=product, business_date__in=days).order_by("pk"):
        market[row.business_date][product.pk, row.contract_id] = row.open_interest
    figures, is_members = [], is_members_book()
    for day, in_book in zip(days, _in_book(ids, days), strict=True):
        live = [pk for pk, listed, expiry in contracts if listed <= day < min(expiry, withdrawn.get(pk, date.max))]
        figures.append(DayInterest({product.pk: live}, in_book, market[day], is_members).of_product(product))
    return figures


def _in_book(contracts: list[int], days: list[date]) -> Iterator[dict[int, int]]:
    """For each day, the larger side of each contract, from one pass over the positions."""
    held = Position.objects.filter(contract__in=contracts)
    later = held.filter(business_date__gt=days[0], business_date__lte=days[-1]).order_by("business_date")
    columns = "business_date", "pk", "contract", "account", "long", "short"
    waiting = deque([*held.as_of(days[0]).values_list(*columns), *later.values_list(*columns)])
    latest = dict[tuple[int, int], tuple[int, int, int]]()
    longs, shorts = Counter[int](), Counter[int]()
    for day in days:
        while waiting and waiting[0][0] <= day:
            _, pk, contract, account, long, short = waiting.popleft()
            old_pk, old_long, old_short = latest.get((contract, account), (0, 0, 0))
            if pk > old_pk:
                latest[contract, account] = pk, long, short
                longs[contract] += long - old_long
                shorts[contract] += short - old_short
        yield {pk: max(longs[pk], shorts[pk]) for pk in contracts}
