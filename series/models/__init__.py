from series.models.contracts import Contract, SeriesVersion, Suspension
from series.models.days import BusinessDay, ClosedDay, Hold, ShareProgress
from series.models.prices import ClosingPrice, PriceConfirmation, SettlementPrice
from series.models.products import Product, ProductStatus, Underlying

__all__ = [
    "BusinessDay",
    "ClosedDay",
    "ClosingPrice",
    "Contract",
    "Hold",
    "PriceConfirmation",
    "Product",
    "ProductStatus",
    "SeriesVersion",
    "SettlementPrice",
    "ShareProgress",
    "Suspension",
    "Underlying",
]
