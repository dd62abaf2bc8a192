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


class _PriceTypes:
    """What the types of price mean is not known. But a contract's own row has its latest settlement price."""

    def __init__(self, answer: Answer) -> None:
        own = {(each.ContractID, each.SettlementDate): each.SettlementPrice for each, _ in answer.contracts}
        self._agreeing, self._differing = set[str | None](), set[str | None]()
        for price in answer.prices:
            settled = own.get((price.ContractID, price.SettlementDate))
            if None not in (price.ContractID, price.SettlementPrice, settled):
                (self._agreeing if price.SettlementPrice == settled else self._differing).add(price.PriceType)
        self.unconfirmed: set[str] = set()  # those that were used all the same

    def price_of(self, contract: Contract, day: date, listed: Listed) -> Decimal:
        own, rows = _own_price(contract, day), listed.get(contract.ContractID, [])
        if own is not None and (not rows or any(each.SettlementPrice == own for each in rows)):
            return own
        possible = [each for each in rows if each.PriceType not in self._differing]
        confirmed = [each for each in possible if each.PriceType in self._agreeing]
        stated = {each.SettlementPrice for each in confirmed or possible if each.SettlementPrice is not None}
        if own is not None or len(stated) != 1:
            raise LeftOut("It is not clear which of the service's prices is the settlement price.")
        if not confirmed:
            self.unconfirmed.update(quoted(each.PriceType or "null") for each in possible)
        return stated.pop()


def prices_table(answer: Answer, book: Book, day: date | None) -> Conversion:
    """With a `day`, only that day's."""
    priced: list[Price | Contract] = [*answer.prices, *(contract for contract, _ in answer.contracts)]
    table, types = Conversion(), _PriceTypes(answer)
    days = sorted({each.SettlementDate for each in priced if each.SettlementDate and each.SettlementPrice is not None})
    if not days:
        raise Refusal("{name} has no settlement prices.", name=answer.name)
    if day and day not in days:
        about = {"name": answer.name, "day": day, "days": some_of(days)}
        raise Refusal("{name} has no settlement prices for {day}, only for {days}.", **about)
    for each in priced:
        if each.SettlementDate is None and each.SettlementPrice is not None:
            table.leave_out(each.Product, unusable("SettlementDate", None))
    not_ours = sum(_convert_day(answer, book, each, table, types) for each in ([day] if day else days))
    if types.unconfirmed:
        sentence = Message(
            "It is not known what PriceType {types} means. Those prices are taken for settlement prices.",
            types=some_of(sorted(types.unconfirmed)),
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


def _convert_day(answer: Answer, book: Book, day: date, table: Conversion, types: _PriceTypes) -> int:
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
                table.rows += _rows(key, day, [types.price_of(each, day, listed) for each in twins], ours[key])
        except LeftOut as why:
            table.leave_out(key.product, why)
    check_british_units((key for key in keyed if (products[key.product].adjusted_date or day) <= day), book, day, table)
    return not_ours


def _own_price(contract: Contract, day: date) -> Decimal | None:
    return contract.SettlementPrice if contract.SettlementDate == day else None


def _rows(key: SeriesKey, day: date, prices: list[Decimal], ours: Sequence[OurSeries]) -> list[dict[str, object]]:
    if len(set(prices)) > 1 or len(prices) < len(ours):
        raise LeftOut("Several contracts have one key, so it is not clear whose price is which.")
    cells = {**vars(key), "date": day, "lepo": None, "settlement_price": prices[0]}
    return [cells | {"twin": twin if len(ours) > 1 else None} for twin in range(1, len(ours) + 1)]
