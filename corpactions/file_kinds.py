from positions.files import OpenInterestFile, OrdersFile, PositionsFile
from series.files.kind import FileKind
from series.files.prices import ClosingPricesFile, PricesFile
from series.files.products import ProductsFile
from series.files.series import SeriesFile

FILE_KINDS: dict[str, FileKind] = {
    "products": ProductsFile(),
    "series": SeriesFile(),
    "positions": PositionsFile(),
    "orders": OrdersFile(),
    "prices": PricesFile(),
    "closing-prices": ClosingPricesFile(),
    "open-interest": OpenInterestFile(),
}
