"""Rows that name their product by its ISIN. A code is too short to be mistaken for one."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import date
from functools import cache, cached_property

from backoffice.database.batches import grouped
from backoffice.errors import Refusal
from backoffice.message import either
from backoffice.tables import Row, Rows
from backoffice.values import parse_date
from series.models import Product
from series.models.products import FORMERS

ISIN_LENGTH = 12


class ProductIsins:
    @cached_property
    def _ever(self) -> dict[str, list[Product]]:
        """The products that have had each ISIN."""
        products = Product.objects.prefetch_related(FORMERS)
        return grouped((isin, each) for each in products for isin in {one.isin for one in (each, *each.all_formers())})

    def codes_of(self, name: str, day: date) -> list[str]:
        """Of the products that had this ISIN on that day."""
        isin = name.upper()
        then = (each.on(day) for each in self._ever.get(isin, ())) if len(isin) == ISIN_LENGTH else ()
        return [each.code for each in then if each.isin == isin]

    def code_of(self, name: str, day: date) -> str | None:
        codes = self.codes_of(name, day)
        return codes[0] if len(codes) == 1 else None


def with_product_codes(blocks: Iterable[Rows], default_day: date) -> Iterator[Rows]:
    """Each ISIN in the product column gives way to the code that its product had on the row's day."""
    isins = ProductIsins()

    @cache
    def code_for(name: str, day: date) -> str:
        if code := isins.code_of(name, day):
            return code
        if codes := isins.codes_of(name, day):
            raise Refusal("{isin} could be {names}. Give the product's code.", isin=name, names=either(codes))
        raise Refusal(
            "No product has the ISIN {isin} on {day}. Give the product's code, or enter its ISIN in the book.",
            isin=name,
            day=day,
        )

    def read(row: Row) -> str:
        name = row.cells["product"]
        return code_for(name, row.or_default("date", parse_date, default_day)) if _is_like_isin(name) else name

    for rows in blocks:
        if not any(map(_is_like_isin, set(rows.column("product")))):
            yield rows
            continue
        at, codes = rows.columns.index("product"), rows.read(read, "product", "date")
        cells = [(*row[:at], code or row[at], *row[at + 1 :]) for row, code in zip(rows.cells, codes, strict=True)]
        yield replace(rows, cells=cells)


def _is_like_isin(name: str) -> bool:
    return len(name) == ISIN_LENGTH and name.isalnum() and name[:2].isalpha() and name[-1].isdigit()
