"""A product's open interest from its run-off to its retirement, and where to draw it."""

from collections import Counter, deque
from dataclasses import dataclass
from datetime import date

from positions.models import Position, PositionStatement
from series.admin.timelines import UNDONE, with_states
from series.models import Product, ProductStatus

# The plot within the picture, whose size the template gives.
LEFT, RIGHT, TOP, BOTTOM = 70, 730, 34, 184
MOST_DOTS = 60


def interest_by_day(product: Product, days: list[date]) -> list[int]:
    """The book's figure in `OpenInterest` for each of these rising days, from one pass over the positions."""
    expiries = dict(product.contracts.filter(expiry_date__gt=days[0]).values_list("pk", "expiry_date"))
    held = Position.objects.filter(contract__in=list(expiries))
    later = held.filter(business_date__gt=days[0], business_date__lte=days[-1]).order_by("business_date")
    columns = "business_date", "pk", "contract", "account", "long", "short"
    waiting = deque([*held.as_of(days[0]).values_list(*columns), *later.values_list(*columns)])
    latest = dict[tuple[int, int], tuple[int, int, int]]()
    longs, shorts, figures = Counter[int](), Counter[int](), []
    for day in days:
        while waiting and waiting[0][0] <= day:
            _, pk, contract, account, long, short = waiting.popleft()
            old_pk, old_long, old_short = latest.get((contract, account), (0, 0, 0))
            if pk > old_pk:
                latest[contract, account] = pk, long, short
                longs[contract] += long - old_long
                shorts[contract] += short - old_short
        figures.append(sum(max(longs[pk], shorts[pk]) for pk, expiry in expiries.items() if expiry > day))
    return figures


@dataclass(frozen=True)
class Point:
    day: date
    interest: int
    x: int
    y: int


@dataclass(frozen=True)
class Mark:
    status: ProductStatus
    x: int

    @property
    def is_on_the_right(self) -> bool:
        return self.x > (LEFT + RIGHT) // 2


class InterestChart:
    """The chart of a run-off. Only days whose positions are confirmed are drawn: no data is not zero."""

    left, right, top, bottom = LEFT, RIGHT, TOP, BOTTOM

    def __init__(self, product: Product, statuses: list[ProductStatus], days: list[date]) -> None:
        self.product = product
        figures = interest_by_day(product, days)
        statuses = [status for status in statuses if status.effective_date >= days[0]]
        self.first_day, self.last_day = days[0], max([days[-1], *(status.effective_date for status in statuses)])
        self.highest = max(*figures, 1)
        self.points = [
            Point(day, figure, self._x(day), BOTTOM - (BOTTOM - TOP) * figure // self.highest)
            for day, figure in zip(days, figures, strict=True)
        ]
        self.marks = [Mark(status, self._x(status.effective_date)) for status in statuses]

    @classmethod
    def of(cls, product: Product) -> "InterestChart | None":
        """The product's chart, or None unless it has been in run-off and a day is confirmed."""
        states = with_states(product.statuses.all())
        statuses = [row for row, state in states if state != UNDONE and row.status != ProductStatus.Status.ACTIVE]
        if not statuses or statuses[0].status != ProductStatus.Status.RUN_OFF:
            return None
        start, last = statuses[0].effective_date, statuses[-1]
        end = last.effective_date if last.status == ProductStatus.Status.RETIRED else date.max
        shares = {product.underlying_id, *(former.underlying_id for former in product.formers.all())}
        statements = PositionStatement.objects.standing().filter(
            underlying__in=shares, is_complete=True, business_date__lt=end
        )
        stated = statements.values_list("underlying", "business_date")
        confirmed = sorted({day for share, day in stated if share == product.on(day).underlying_id})
        days = [day for day in confirmed if day < start][-1:] + [day for day in confirmed if day >= start]
        return cls(product, statuses, days) if days else None

    def _x(self, day: date) -> int:
        return LEFT + (RIGHT - LEFT) * (day - self.first_day).days // max((self.last_day - self.first_day).days, 1)

    @property
    def outline(self) -> str:
        """The SVG path, in steps, because a figure holds until the next one."""
        first, *later = self.points
        return " ".join([f"M{first.x} {first.y}", *(f"H{point.x} V{point.y}" for point in later), f"H{RIGHT}"])

    @property
    def dots(self) -> list[Point]:
        return self.points if len(self.points) <= MOST_DOTS else []
