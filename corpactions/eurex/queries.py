"""What we ask the service. Each query has a filter, and none sorts: sorting drops the rows that have a null."""

from dataclasses import dataclass
from datetime import date

from corpactions.eurex.records import CONTRACTS, FLEXIBLE, HOLIDAYS, PRICES, PRODUCTS, RECORDS

PAGE_SIZE = 1000  # the most that it gives
TEMPLATE = (  # not shown
    "query ({declared}, $after: String) {{ {root}(filter: {{{filters}}}, page: {{first: {size}, after: $after}}) "
    "{{ date data {{ {fields} }} pageInfo {{ hasNextPage endCursor }} }} }}"
)


@dataclass(frozen=True)
class Query:
    root: str
    equal_to: dict[str, str | date]  # by field

    @property
    def text(self) -> str:
        types = {name: "Date" if isinstance(value, date) else "String" for name, value in self.equal_to.items()}
        fields = [each for each in RECORDS[self.root]._fields if (self.root, each) != (FLEXIBLE, "DeliverySize")]
        return TEMPLATE.format(
            declared=", ".join(f"${name}: {kind}!" for name, kind in types.items()),
            root=self.root,
            filters=", ".join(f"{name}: {{eq: ${name}}}" for name in types),
            size=PAGE_SIZE,
            fields=" ".join(fields),
        )

    def variables(self, after: str | None) -> dict[str, str | None]:
        return {**{name: str(value) for name, value in self.equal_to.items()}, "after": after}


def products_on(isin: str) -> list[Query]:
    """A dividend future has a dummy for its underlying, and names the share in another field."""
    return [Query(PRODUCTS, {"UnderlyingISIN": isin}), Query(PRODUCTS, {"EquityISIN": isin})]


def standard_series_of(code: str) -> Query:
    return Query(CONTRACTS, {"Product": code})


def series_of(code: str) -> list[Query]:
    return [standard_series_of(code), Query(FLEXIBLE, {"Product": code})]


def prices_of(code: str, day: date) -> Query:
    return Query(PRICES, {"Product": code, "SettlementDate": day})


def holidays_of(code: str) -> Query:
    return Query(HOLIDAYS, {"Product": code})
