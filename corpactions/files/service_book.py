"""The book as the conversion of the reference data service's answers sees it."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import date
from functools import cache, cached_property

from backoffice.database.batches import grouped
from corpactions.eurex.book import OurProduct, OurSeries
from series.days import calendars
from series.identities import products_named
from series.keys import SeriesKey
from series.lookup import Listed, listed_columns
from series.markets import main_code
from series.models import Contract, Product, ProductStatus, SeriesVersion, Underlying
from series.products import statuses_on

Status = ProductStatus.Status


class StoredBook:
    """Only the products with these codes. Each question is put to the database once."""

    def __init__(self, codes: Iterable[str | None]) -> None:
        self._codes = set(filter(None, codes))
        self._named = cache(lambda day: products_named(self._codes, day))
        self._products, self._series = cache(self._read_products), cache(self._read_series)
        self._calendar = cache(lambda market: calendars([market])[market])

    @cached_property
    def share_currencies(self) -> Mapping[str, str]:
        return dict(Underlying.objects.values_list("isin", "currency"))

    def products_on(self, day: date) -> Mapping[str, OurProduct]:
        return self._products(day)

    def series_on(self, day: date) -> Mapping[SeriesKey, Sequence[OurSeries]]:
        return self._series(day, None)

    def had_series(self, key: SeriesKey, day: date) -> bool:
        return key in self._series(day, key.product)

    def is_closed(self, market: str, day: date) -> bool:
        return not self._calendar(market).is_open(day)

    def is_home_closure(self, market: str, day: date) -> bool:
        return self._calendar(market).is_home_closure(day)

    def _read_products(self, day: date) -> dict[str, OurProduct]:
        named: dict[str, Product] = self._named(day)
        products = list(named.values())
        shares = Underlying.objects.select_related("progress").prefetch_related("formers")
        share_by_id = shares.in_bulk({each.underlying_id for each in products})
        statuses = {pk: row.status for pk, row in statuses_on(date.max, products).items()}
        listed = set(Contract.objects.filter(product__in=products).values_list("product", flat=True).distinct())
        found = {}
        for code, each in named.items():
            share, status = share_by_id[each.underlying_id], statuses[each.pk]
            found[code] = OurProduct(
                each.type,
                each.currency,
                share.on(day).isin,
                main_code(share.home_market),
                each.exercise_style,
                each.settlement,
                has_contracts=each.pk in listed,
                takes_contracts=status == Status.ACTIVE or (status == Status.RUN_OFF and each.pk not in listed),
                adjusted_date=share.progress.adjusted_date,
            )
        return found

    def _read_series(self, day: date, only: str | None) -> dict[SeriesKey, list[OurSeries]]:
        named: dict[str, Product] = self._named(day)
        codes = {product.pk: code for code, product in named.items() if only in (None, code)}
        live = SeriesVersion.objects.live_on(day).filter(contract__product__in=list(codes)).order_by("contract")
        rows = ((Listed._make(row[:-1]), row[-1]) for row in live.values_list(*listed_columns(), "contract_size"))
        return dict(
            grouped(
                (replace(each.key(codes[each.product_id], 0), lepo=False), OurSeries(each.lepo, size))
                for each, size in rows
            )
        )
