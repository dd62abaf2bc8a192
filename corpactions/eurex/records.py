"""The service's rows, with the fields that we ask for under its own names. Any of them may be null."""

from datetime import date
from decimal import Decimal
from typing import NamedTuple


class ProductInfo(NamedTuple):
    Product: str | None
    ProductISIN: str | None
    ProductLine: str | None
    ProductType: str | None
    ProductTypeCode: str | None
    Currency: str | None
    SettlementType: str | None
    ContractSize: Decimal | None
    TickSize: Decimal | None
    UnderlyingISIN: str | None
    EquityISIN: str | None
    UnderlyingName: str | None


class Contract(NamedTuple):
    ContractID: int | None
    Product: str | None
    CallPut: str | None
    Strike: Decimal | None
    ExpirationDate: date | None
    VersionNr: int | None
    ExerciseStyle: str | None
    SettlementType: str | None
    ContractSize: Decimal | None
    DeliverySize: Decimal | None  # flexible contracts have none
    CashFraction: Decimal | None
    SettlementDate: date | None
    SettlementPrice: Decimal | None
    CapitalAdjusmentDate: date | None  # the service's spelling
    PreviousStrike: Decimal | None


class Price(NamedTuple):
    ContractID: int | None
    Product: str | None
    PriceType: str | None
    SettlementDate: date | None
    SettlementPrice: Decimal | None


class ClosedDay(NamedTuple):
    Product: str | None
    Holiday: date | None
    ExchangeHoliday: int | None


Record = ProductInfo | Contract | Price | ClosedDay
PRODUCTS, CONTRACTS, FLEXIBLE = "ProductInfos", "Contracts", "FlexibleContracts"
PRICES, HOLIDAYS = "SettlementPrices", "Holidays"
RECORDS: dict[str, type[Record]] = {
    PRODUCTS: ProductInfo,
    CONTRACTS: Contract,
    FLEXIBLE: Contract,
    PRICES: Price,
    HOLIDAYS: ClosedDay,
}
