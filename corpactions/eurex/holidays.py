"""From the service's holidays, which it lists for each product, to a table of the closed days that the book lacks."""

from collections import defaultdict
from collections.abc import Mapping
from datetime import date, timedelta

from backoffice.errors import some_of
from backoffice.message import Message
from corpactions.eurex.answers import Answer
from corpactions.eurex.book import Book, OurProduct
from corpactions.eurex.conversion import Conversion, LeftOut, unusable
from corpactions.eurex.records import ClosedDay

EXCHANGE = ""  # in place of a market


def holidays_table(answer: Answer, book: Book, day: date) -> Conversion:
    table, products = Conversion(), book.products_on(day)
    closed: dict[tuple[date, str], set[str | None]] = defaultdict(set)
    for row in answer.holidays:
        try:
            closed[_day_and_market(row, products)].add(row.Product)
        except LeftOut as why:
            table.leave_out(row.Product, why)
    by_market: dict[str, set[str | None]] = defaultdict(set)
    for code in {row.Product for row in answer.holidays if row.Product}:
        if code in products and products[code].market:
            by_market[products[code].market].add(code)
    known = 0
    for (holiday, market), codes in sorted(closed.items()):
        if book.is_closed(market, holiday) or (market and (holiday, EXCHANGE) in closed):
            known += 1
        elif market and codes != by_market[market]:
            for each in codes:
                table.leave_out(each, LeftOut("Other products of the same home market trade on that day."))
        else:
            table.rows.append({"date": holiday, "market": market, "status": "closed"})
    if known:
        table.warnings.append(Message("Holidays of the service that the book has already: {count}.", count=known))
    if closed and answer.day:
        span = [answer.day + timedelta(n) for n in range((max(closed)[0] - answer.day).days + 1)]
        for market in sorted(by_market):
            unlisted = (each for each in span if (each, market) not in closed and (each, EXCHANGE) not in closed)
            _warn_of([each for each in unlisted if book.is_home_closure(market, each)], market, table)
    return table


def _day_and_market(row: ClosedDay, products: Mapping[str, OurProduct]) -> tuple[date, str]:
    if row.Holiday is None:
        raise unusable("Holiday", None)
    if row.ExchangeHoliday not in (0, 1):
        raise unusable("ExchangeHoliday", row.ExchangeHoliday)
    if row.ExchangeHoliday:
        return row.Holiday, EXCHANGE
    if row.Product is None:
        raise unusable("Product", None)
    if row.Product not in products:
        raise LeftOut("The book has no such product.")
    if not products[row.Product].market:
        raise LeftOut("The book keeps holidays by home market, and the share has none. Give it one.")
    return row.Holiday, products[row.Product].market


def _warn_of(days: list[date], market: str, table: Conversion) -> None:
    """That the service does not list a day is too little to open it."""
    if days:
        sentence = Message(
            "The book has {market} closed on {days}, but the service does not. "
            "If Eurex trades then, mark the days as open under Closed days.",
            market=market,
            days=some_of(days, 10),
        )
        table.alarms.append(sentence)
