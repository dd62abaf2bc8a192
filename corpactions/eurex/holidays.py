"""From the service's holidays, which it lists for each product, to a table of the closed days that the book lacks."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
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
    named = {row.Product for row in answer.holidays}
    markets = {code: each.market for code, each in products.items() if code in named and each.market}
    product_counts = Counter(markets.values())
    known = 0
    for (holiday, market), codes in sorted(closed.items()):
        if book.is_closed(market, holiday) or (market and (holiday, EXCHANGE) in closed):
            known += 1
        elif market and len(codes) < product_counts[market]:
            for each in codes:
                table.leave_out(each, LeftOut("Other products of the same home market trade on that day."))
        else:
            table.rows.append({"date": holiday, "market": market, "status": "closed"})
    if known:
        table.warnings.append(Message("Holidays of the service that the book has already: {count}.", count=known))
    for market in sorted(product_counts):
        listed = {holiday for holiday, where in closed if where in (market, EXCHANGE)}
        table.alarms += _about_unlisted(market, listed, answer.day or day, book)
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


def _about_unlisted(market: str, listed: set[date], first: date, book: Book) -> Iterator[str]:
    """The book's holidays that the service lacks, as far as it looks ahead. That is too little to open them."""
    span = (first + timedelta(count) for count in range((max(listed, default=first) - first).days))
    if days := [day for day in span if day not in listed and book.is_home_closure(market, day)]:
        yield Message(
            "The book has {market} closed on {days}, but the service does not. "
            "If Eurex trades then, mark the days as open under Closed days.",
            market=market,
            days=some_of(days, 10),
        )
