"""The holidays that come with the program: those of the home markets and of the currencies."""

from datetime import date, timedelta
from functools import cache

from holidays import financial_holidays

# Each market with the first year from which the library's rules are known to hold for it.
FIRST_YEARS = {
    **dict.fromkeys(("XAMS", "XBRU", "XCSE", "XHEL", "XLIS", "XMIL", "XOSL", "XPAR", "XSTO", "XWAR"), 2010),
    **dict.fromkeys(("XLON", "XMAD", "XNYS", "XSWX"), 2000),
    "XDUB": 2019,
    "XETR": 2015,
    "XTSE": 2002,
    "XWBO": 2012,
}
# Segments, former codes and neighbours, which close on the same days.
SAME_DAYS = {
    **dict.fromkeys(("MTAA", "EXGM"), "XMIL"),
    **dict.fromkeys(("XNAS", "XNGS", "XNMS", "XNCM", "XASE", "ARCX"), "XNYS"),
    **dict.fromkeys(("XMCE", "BMEX"), "XMAD"),
    **dict.fromkeys(("XVIE", "WBAH"), "XWBO"),
    "XFRA": "XETR",
    "XMSM": "XDUB",
    "XVTX": "XSWX",
}
# Where most shares with such an ISIN are at home. It only ever raises a question.
USUAL_MARKETS = {
    "AT": "XWBO",
    "CA": "XTSE",
    "CH": "XSWX",
    "DK": "XCSE",
    "FI": "XHEL",
    "GB": "XLON",
    "IE": "XDUB",
    "IT": "XMIL",
    "NO": "XOSL",
    "PL": "XWAR",
    "SE": "XSTO",
    "US": "XNYS",
}
MILAN = "XMIL"
FERRAGOSTO, CHRISTMAS_EVE, NEW_YEARS_EVE = (8, 15), (12, 24), (12, 31)
# A currency is not paid on these holidays, apart from the days on which only the exchange is closed.
PAYMENT_HOLIDAYS: dict[str, tuple[str, tuple[tuple[int, int], ...]]] = {
    "CAD": ("XTSE", ()),
    "CHF": ("XSWX", (CHRISTMAS_EVE, NEW_YEARS_EVE)),
    "DKK": ("XCSE", ()),
    "GBP": ("XLON", ()),
    "NOK": ("XOSL", (NEW_YEARS_EVE,)),
    "PLN": ("XWAR", (NEW_YEARS_EVE,)),
    "SEK": ("XSTO", ()),
    "USD": ("XFED", ()),
}


def main_code(market: str) -> str:
    """The one code under which a market's days are kept, such as XSWX for XVTX. Pence count as pounds."""
    return "GBP" if market == "GBX" else SAME_DAYS.get(market, market)


def usual_market(isin: str) -> str | None:
    return USUAL_MARKETS.get(isin[:2])


def is_italian(market: str, isin: str) -> bool:
    """By the share's home market, or by its ISIN if it has none."""
    return main_code(market or usual_market(isin) or "") == MILAN


def has_holidays(market: str) -> bool:
    """Whether the program knows this market's holidays without being told."""
    return main_code(market) in FIRST_YEARS


def is_market_holiday(market: str, day: date) -> bool:
    return has_holidays(market) and day in _holidays(main_code(market), day.year)


def is_payment_holiday(currency: str, day: date) -> bool:
    market, paid_all_the_same = PAYMENT_HOLIDAYS.get(main_code(currency), ("", ()))
    return bool(market) and day in _holidays(market, day.year) and (day.month, day.day) not in paid_all_the_same


@cache
def _holidays(market: str, year: int) -> frozenset[date]:
    rules = financial_holidays(market)
    rules.start_year = FIRST_YEARS.get(market, rules.start_year)
    whole_year = (date(year, 1, 1) + timedelta(days) for days in range(366))
    days = {day for day in whole_year if day.year == year and day in rules}
    if market == MILAN and year >= rules.start_year:  # the library lacks it up to 2022
        days.add(date(year, *FERRAGOSTO))
    return frozenset(days)
