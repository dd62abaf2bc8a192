"""A made-up action with round figures: R = (50 − 10) / 50 = 0.8."""

from backoffice.tables import parse_table
from corpactions.files.calculator import restate_table
from corpactions.results.book import Book
from corpactions.results.comparison import Verdict, compare_together
from corpactions.results.reader import read_parts
from corpactions.rules import Action

NOT_GREEN = (Verdict.BREAK, Verdict.POST_ONLY, Verdict.UNREAD)
ACTION = {
    "kind": "special_dividend",
    "ex_date": "2026-04-30",
    "currency": "EUR",
    "closing_price": "50.00",
    "terms": {"regular_dividend": "0", "special_dividend": "10"},
}
SERIES = """product,type,expiry,call_put,strike,version,lepo,flexible,contract_size,settlement_price,open_interest
ABC,option,2026-06-19,C,0.10,0,false,false,100,,1
ABC,option,2026-06-19,C,40.00,0,false,false,100,,1
ABC,option,2026-06-19,C,45.50,1,false,false,101,5.00,1
ABC,option,2026-06-19,P,45.50,1,false,false,101,2.00,1
ABC,option,2026-06-19,C,41.2345,0,false,true,100,,1
ABC,option,2026-06-19,C,0.01,0,true,false,100,,1
ABCF,stock_future,2026-06-19,,,0,false,false,100,49.5,1
A2BC,dividend_future,2026-12-18,,,0,false,false,1000,1.5,1
A2BC,dividend_future,2027-12-17,,,0,false,false,1000,1.5,1
A3BC,dividend_future,2026-12-18,,,0,false,false,1000,1.5,1
ABCG,stock_future,2026-06-19,,,0,false,false,100,,0
"""
# 101 / 0.8 = 126.25 becomes 126, so the call's payment is 5.00 × (126 × 0.8 − 101) = −1.00.
POST = """Closing price: EUR 50,00
R-Factor: 0.8
Option: ABC
Version 0: 100 -> Version 1: 125
4000 0 -> 3200 1   4550 1 -> 3640 2
Futures
ABCF JUN26 49.5000 -> 39.6000
No adjustment to ABCG due to 0 OI
ABC JUN26 45.50 C = -1
"""


def book(series=SERIES, **changes):
    action = Action.from_json(ACTION | changes)
    return Book(action, restate_table(action, parse_table(series, "series.csv")), company="Alpha AG")


BOOK = book()


def findings(*parts, against=BOOK):
    return compare_together(against, read_parts(parts, against.codes))


def matches(*parts, against=BOOK):
    return {each.subject for each in findings(*parts, against=against) if each.verdict == Verdict.MATCH}


def warnings(*parts, against=BOOK):
    """All that keeps a reconciliation from being green."""
    found = findings(*parts, against=against)
    return list(dict.fromkeys((each.verdict, each.subject) for each in found if each.verdict in NOT_GREEN))
