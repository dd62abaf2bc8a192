"""The series keys, product codes, ISINs and accounts behind any number of rows, looked up in a few queries."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from functools import cached_property
from typing import Any, NamedTuple

from corpactions.api.records import reference
from corpactions.api.records.reference import Record, record_on
from positions.models import Account
from series.keys import SeriesKey, written_strike
from series.models import Contract, Product, SeriesVersion, Underlying
from series.models.products import FORMERS

CONTRACT_COLUMNS = ("id", "product_id", "listed_date", "expiry_date", "call_put", "is_lepo", "is_flexible")
VERSION_COLUMNS = ("id", "contract_id", "effective_date", "version", "strike", "contract_size", "is_withdrawn")
# The serializers are made once, since each is full of cycles that would pile up during a long download.
SOURCES: dict[str, tuple[Any, Any]] = {
    "underlying": (reference.UnderlyingRecordSerializer(), Underlying.objects.prefetch_related(FORMERS)),
    "product": (reference.ProductRecordSerializer(), Product.objects.prefetch_related(FORMERS)),
    "account": (reference.AccountSerializer(), Account.objects.all()),
}


class VersionTerms(NamedTuple):
    key: SeriesKey
    contract_size: Decimal
    contract: Any  # its CONTRACT_COLUMNS
    product: Record


class Names:
    def __init__(self, rows: Sequence[object]) -> None:
        self.rows = rows
        self._records: dict[str, dict[int, Record]] = {}

    def ids(self, kind: str) -> set[int]:
        column = f"{kind}_id"
        rows = [*self.rows, *self.contracts.values()] if kind == "product" else self.rows
        return {getattr(row, column) for row in rows if hasattr(row, column)}

    @cached_property
    def contracts(self) -> dict[int, Any]:
        rows = Contract.objects.filter(pk__in=self.ids("contract")).values_list(*CONTRACT_COLUMNS, named=True)
        return {row.id: row for row in rows}

    @cached_property
    def _versions(self) -> dict[int, list[Any]]:
        versions = defaultdict(list)
        rows = SeriesVersion.objects.filter(contract__in=self.ids("contract"))
        for row in sorted(rows.values_list(*VERSION_COLUMNS, named=True)):
            versions[row.contract_id].append(row)
        return versions

    def versions(self, contract_id: int) -> list[Any]:
        """The VERSION_COLUMNS of each, in the order in which they were recorded."""
        return self._versions[contract_id]

    def record(self, kind: str, pk: int) -> Record:
        if kind not in self._records:
            serializer, rows = SOURCES[kind]
            records = map(serializer.to_representation, rows.filter(pk__in=self.ids(kind)).order_by())
            self._records[kind] = {record["id"]: record for record in records}
        return self._records[kind][pk]

    def version_on(self, contract_id: int, day: date) -> Any:
        """The terms in force, or the first ones for a day before the listing."""
        versions = self.versions(contract_id)
        return next((each for each in reversed(versions) if each.effective_date <= day), versions[0])

    def terms(self, version: Any, day: date) -> VersionTerms:
        """A version's terms under that day's product code."""
        contract = self.contracts[version.contract_id]
        product = record_on(self.record("product", contract.product_id), day)
        strike = version.strike and written_strike(version.strike, product["strike_decimals"], contract.is_flexible)
        flags = contract.is_lepo, contract.is_flexible
        key = SeriesKey(product["code"], contract.expiry_date, contract.call_put, strike, version.version, *flags)
        return VersionTerms(key, version.contract_size, contract, product)


class Named:
    """A row together with the names that it has on a day. Serializers read from this."""

    def __init__(self, row: Any, day: date, names: Names) -> None:
        self.row, self.day, self.names = row, day, names

    def __getattr__(self, name: str) -> Any:
        return getattr(self.row, name)

    @cached_property
    def terms(self) -> VersionTerms:
        is_version = isinstance(self.row, SeriesVersion)
        version = self.row if is_version else self.names.version_on(self.row.contract_id, self.day)
        return self.names.terms(version, self.day)

    @property
    def account(self) -> Record:
        return self.names.record("account", self.row.account_id)

    @property
    def product(self) -> Record:
        return record_on(self.names.record("product", self.row.product_id), self.day)

    @property
    def underlying(self) -> Record:
        return record_on(self.names.record("underlying", self.row.underlying_id), self.day)
