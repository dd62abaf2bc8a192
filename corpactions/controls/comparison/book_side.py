"""Our side of a comparison: some products' series on one day, each with the adjustment that led to its terms."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from backoffice.errors import Refusal
from corpactions.controls.comparison.differences import product_part
from corpactions.models import Adjustment
from series.keys import SeriesKey
from series.lookup import SeriesIndex, SeriesRef
from series.models import Product, SeriesVersion
from series.shares import holds_on


class CumTerms(NamedTuple):
    strike: Decimal | None
    version: int
    size: Decimal


@dataclass(frozen=True, eq=False, slots=True)
class BookSeries:
    contract_id: int
    product: Product
    key: SeriesKey
    size: Decimal
    deliverable_shares: int
    suspended: bool
    retired: bool
    adjustment: Adjustment | None  # the run that adjusted or listed it
    before: CumTerms | None  # if that run adjusted it

    def has_key(self, ref: SeriesRef) -> bool:
        key = self.key
        flags_fit = ref.lepo in (None, key.lepo) and ref.flexible in (None, key.flexible)
        return ref.strike == key.strike and ref.version in (None, key.version) and flags_fit

    def had_key(self, ref: SeriesRef) -> bool:
        """Whether that was its key before the adjustment, and is no longer."""
        was = self.before
        return bool(was and ref.strike == was.strike and ref.version in (None, was.version) and not self.has_key(ref))


class BookSide:
    """It locks the shares, so that no run comes between its queries. A share that waits for a run is read as it is."""

    def __init__(self, codes: Iterable[str], day: date) -> None:
        self.day, self._index = day, SeriesIndex(codes, day, allows_blocked=True)
        self.products, self.shares = self._index.products, self._index.share_day.shares
        self.holds = {share: hold for share, hold in holds_on(day).items() if share in self.shares}
        self.series = self._read_series()

    def _read_series(self) -> dict[int, BookSeries]:
        products = {product.pk: product for product in self.products.values()}
        live = SeriesVersion.objects.live_on(self.day).filter(contract__product__in=products)
        own = ("contract_size", "deliverable_shares", "suspended", "retired")
        cum = ("previous__strike", "previous__version", "previous__contract_size")
        rows = list(live.with_trading_state(self.day).values_list("contract", "operation", *own, *cum))
        runs = Adjustment.objects.filter(operation__in=live.exclude(cause="").values("operation"))
        adjustments = {each.operation: each for each in runs.select_related("action")}
        series = {}
        for pk, operation, size, shares, suspended, retired, strike, version, cum_size in sorted(rows):
            listed, adjustment = self._index.listed[pk], adjustments.get(operation)
            before = CumTerms(strike, version, cum_size) if adjustment and cum_size else None
            product, key = products[listed.product_id], self._index.key_of(listed)
            series[pk] = BookSeries(pk, product, key, size, shares, suspended, retired, adjustment, before)
        return series

    def dated(self, ref: SeriesRef) -> SeriesRef:
        return self._index.dated(ref) if ref.product in self.products else ref

    def named_by(self, ref: SeriesRef) -> list[BookSeries]:
        """The series that the key can mean on this day: none, one, or several whose strikes have collided."""
        if ref.product not in self.products:
            return []
        with suppress(Refusal):  # a key of the wrong shape
            return [
                self.series[listed.contract_id]
                for twin, listed in enumerate(self._index.candidates(ref), start=1)
                if ref.contract_id in (None, listed.contract_id) and ref.twin in (None, twin)
            ]
        return []

    def covered(self, refs: Iterable[SeriesRef], with_flexible: bool) -> set[str]:
        """Its products, also under their earlier codes, and any unknown ones that the keys name."""
        codes = {*self.products, *(ref.product for ref in refs)}
        for product in self.products.values():
            codes |= {former.code for former in product.all_formers() if former.until_date <= self.day}
        return {product_part(code, flexible) for code in codes for flexible in {False, with_flexible}}


def codes_on(day: date, share_ids: Iterable[int] | None = None) -> set[str]:
    """The codes that these shares' products, or all products, had on that day."""
    products = Product.objects.all() if share_ids is None else Product.objects.of_shares(share_ids, day)
    return {product.on(day).code for product in products.prefetch_related("formers")}
