"""The columns in which the exchange's list gives figures for single series."""

from backoffice.errors import Refusal
from backoffice.tables import Row
from backoffice.values import PRICE, parse_decimal
from corpactions.rules import PublishedValues

FIGURE_NAMES = ("equalisation", "fair_value", "volatility_percent")
# In `calculate`, where the plain names are its own results.
FIGURE_COLUMNS = ("published_equalisation", "published_fair_value", "volatility_percent")


def read_figures(row: Row, columns: tuple[str, str, str] = FIGURE_COLUMNS) -> PublishedValues:
    equalisation, fair_value, volatility = (row.optional(column, parse_decimal) for column in columns)
    if equalisation is not None:
        PRICE.check(abs(equalisation), "equalisation payment", allow_zero=True)
    if fair_value is not None:
        PRICE.check(fair_value, "fair value", allow_zero=True)
    if volatility is not None:
        PRICE.check(volatility, "volatility")
        if not 1 <= volatility <= 500:
            raise Refusal(
                "The volatility must be from 1 to 500 percent, but is {value}. Write 25 for 25%.", value=volatility
            )
    return PublishedValues(equalisation, fair_value, volatility)
