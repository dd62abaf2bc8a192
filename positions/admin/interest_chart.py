"""A product's open interest from its run-off to its retirement, and where to draw it."""

from dataclasses import dataclass
from datetime import date

from positions.interest_history import interest_by_day
from positions.models import PositionStatement
from series.admin.timelines import UNDONE, with_states
from series.models import Product, ProductStatus

# The plot within the picture, whose size the template gives.
LEFT, RIGHT, TOP, BOTTOM = 70, 730, 34, 184
MOST_DOTS = 60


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
    """The chart of a run-off. It has the confirmed days whose open interest is known: no data is not zero."""

    left, right, top, bottom = LEFT, RIGHT, TOP, BOTTOM

    def __init__(self, product: Product, statuses: list[ProductStatus], known: dict[date, int]) -> None:
        self.product = product
        days, figures = list(known), list(known.values())
        statuses = [status for status in statuses if status.effective_date >= days[0]]
        self.first_day, self.last_day = days[0], max([days[-1], *(status.effective_date for status in statuses)])
        self.highest = max(*figures, 1)
        self.points = [
            Point(day, figure, self._x(day), BOTTOM - (BOTTOM - TOP) * figure // self.highest)
            for day, figure in known.items()
        ]
        self.marks = [Mark(status, self._x(status.effective_date)) for status in statuses]

    @classmethod
    def of(cls, product: Product) -> "InterestChart | None":
        """The product's chart, or None unless it has been in run-off and a day's figure is known."""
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
        figures = zip(days, interest_by_day(product, days) if days else [], strict=True)
        known = {day: figure for day, figure in figures if figure is not None}
        return cls(product, statuses, known) if known else None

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
