from series.models.contracts import Contract, SeriesVersion, Suspension
from series.models.days import BusinessDay, ClosedDay, Hold, ShareProgress
from series.models.deliverables import Basket, BasketPart
from series.models.doubts import Doubt, DoubtOutcome
from series.models.former import FormerProduct, FormerShare
from series.models.prices import CloseSource, ClosingPrice, ExPrice, PriceConfirmation, SettlementPrice
from series.models.products import Product, ProductStatus, Underlying
