"""From the service's contracts and prices to a table of settlement prices. A price names its contract by an id."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from decimal import Decimal

from backoffice.errors import Refusal, some_of
from backoffice.message import Message
from backoffice.values import quoted
from corpactions.eurex.answers import Answer
from corpactions.eurex.book import Book, OurSeries
from corpactions.eurex.contracts import by_key, check_british_units
from corpactions.eurex.conversion import Conversion, LeftOut, unusable
from corpactions.eurex.records import Contract, Price
from series.keys import SeriesKey

Listed = dict[int | None, list[Price]]  # by contract


def prices_table(answer: Answer, book: Book, day: date | None) -> Conversion:
    """With a `day`, only that day's."""
    table, priced = Conversion(), [*answer.prices, *(contract for contract, _ in answer.contracts)]
    days = sorted({each.SettlementDate for each in priced if each.SettlementDate and each.SettlementPrice is not None})
    if not days:
        raise Refusal("{name} has no settlement prices.", name=answer.name)
    if day and day not in days:
        about = {"name": answer.name, "day": day, "days": some_of(days)}
        raise Refusal("{name} has no settlement prices for {day}, only for {days}.", **about)
    for each in priced:
        if each.SettlementDate is None and each.SettlementPrice is not None:
            table.leave_out(each.Product, unusable("SettlementDate", None))
    types, not_ours = set[str](), 0
    for each_day in [day] if day else days:
        not_ours += _convert_day(answer, book, each_day, table, types)
    if types:
        sentence = Message(
            "It is not known what PriceType {types} means. Those prices are taken for settlement prices.",
            types=some_of(sorted(types)),
        )
        table.warnings.append(sentence)
    if not_ours:
        sentence = Message(
            "Prices that the book has no use for are left out: {count}. "
            "It did not list their series on that day, or has adjusted them since.",
            count=not_ours,
        )
        table.warnings.append(sentence)
    return table


def _convert_day(answer: Answer, book: Book, day: date, table: Conversion, types: set[str]) -> int:
    """Returns how many prices the book has no use for."""
    listed: Listed = defaultdict(list)
    for price in answer.prices:
        if price.SettlementDate == day and price.SettlementPrice is not None:
            listed[price.ContractID].append(price)
    contracts = answer.contracts
    ids = {contract.ContractID for contract, _ in contracts} - {None}
    for price in (price for pk in listed.keys() - ids for price in listed.pop(pk)):
        table.leave_out(price.Product, LeftOut("The answer does not say which contracts these prices are for."))
    products, ours, not_ours = book.products_on(day), book.series_on(day), 0
    priced = (each for each in contracts if each[0].ContractID in listed or _own_price(each[0], day) is not None)
    keyed = by_key(priced, products, table)
    for key, twins in keyed.items():
        try:
            if (products[key.product].adjusted_date or day) > day:
                not_ours += len(twins)
            elif any((each.CapitalAdjusmentDate or day) > day for each in twins):
                raise LeftOut("The service has adjusted these contracts since, and may have adjusted their prices.")
            elif key not in ours:
                not_ours += len(twins)
            else:
                table.rows += _rows(key, day, [_price(each, day, listed, types) for each in twins], ours[key])
        except LeftOut as why:
            table.leave_out(key.product, why)
    check_british_units((key for key in keyed if (products[key.product].adjusted_date or day) <= day), book, day, table)
    return not_ours


def _own_price(contract: Contract, day: date) -> Decimal | None:
    return contract.SettlementPrice if contract.SettlementDate == day else None


def _price(contract: Contract, day: date, listed: Listed, types: set[str]) -> Decimal:
    """The contract's own row shows which of its prices is the settlement price, whatever their types are called."""
    own, rows = _own_price(contract, day), listed.get(contract.ContractID, [])
    stated = {each.SettlementPrice for each in rows if each.SettlementPrice is not None}
    if own is not None and (own in stated or not stated):
        return own
    if own is not None or len(stated) > 1:
        raise LeftOut("The service has different prices for one contract and day.")
    types.update(quoted(each.PriceType) if each.PriceType else "null" for each in rows)
    return stated.pop()


def _rows(key: SeriesKey, day: date, prices: list[Decimal], ours: Sequence[OurSeries]) -> list[dict[str, object]]:
    if len(set(prices)) > 1 or len(prices) < len(ours):
        raise LeftOut("Several contracts have one key, so it is not clear whose price is which.")
    cells = {**vars(key), "date": day, "lepo": None, "settlement_price": prices[0]}
    return [cells | {"twin": twin if len(ours) > 1 else None} for twin in range(1, len(ours) + 1)]
