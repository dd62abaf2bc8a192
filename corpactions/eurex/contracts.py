"""The service's contracts under our keys."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from datetime import date
from decimal import Decimal

from backoffice.errors import some_of
from backoffice.message import Message
from corpactions.eurex.book import Book, OurProduct
from corpactions.eurex.conversion import Conversion, LeftOut, unusable
from corpactions.eurex.records import Contract
from corpactions.eurex.words import BRITISH
from series.keys import SeriesKey

Keyed = dict[SeriesKey, list[Contract]]  # an adjustment can give two contracts one key


def by_key(contracts: Iterable[tuple[Contract, bool]], products: Mapping[str, OurProduct], into: Conversion) -> Keyed:
    keyed: Keyed = defaultdict(list)
    for contract, is_flexible in contracts:
        try:
            keyed[key_of(contract, is_flexible, products)].append(contract)
        except LeftOut as why:
            into.leave_out(contract.Product, why)
    return keyed


def key_of(contract: Contract, is_flexible: bool, products: Mapping[str, OurProduct]) -> SeriesKey:
    code, expiry = contract.Product, contract.ExpirationDate
    if code is None:
        raise unusable("Product", None)
    if code not in products:
        raise LeftOut("The book has no such product.")
    if expiry is None:
        raise unusable("ExpirationDate", None)
    if not products[code].is_option:
        if contract.CallPut or contract.Strike:
            raise LeftOut("The book has a future, but the service gives a strike, or C or P.")
        return SeriesKey(code, expiry, flexible=is_flexible)  # the book does not count a future's versions
    if contract.CallPut not in ("C", "P"):
        raise unusable("CallPut", contract.CallPut)
    if not contract.Strike or contract.Strike < 0:
        raise unusable("Strike", contract.Strike)
    if contract.VersionNr is None or contract.VersionNr < 0:
        raise unusable("VersionNr", contract.VersionNr)
    return SeriesKey(
        code, expiry, contract.CallPut, plain_strike(contract.Strike), contract.VersionNr, False, is_flexible
    )


def plain_strike(strike: Decimal) -> Decimal:
    """JSON drops the zeros that the exchange prints."""
    whole, _, part = f"{strike:f}".partition(".")
    return Decimal(f"{whole}.{part.rstrip('0'):0<2}")


def check_british_units(keys: Iterable[SeriesKey], book: Book, day: date, into: Conversion) -> None:
    """Whether the service counts in pounds or in pence is not known. Standard strikes that both sides have show it."""
    products, ours = book.products_on(day), book.series_on(day)
    british = [key for key in keys if key.strike and not key.flexible and products[key.product].currency in BRITISH]
    if unsettled := {key.product for key in british} - {key.product for key in british if key in ours}:
        sentence = Message(
            "The book has none of the service's strikes of {products}. Check whether they are in pounds or in pence.",
            products=some_of(sorted(unsettled), 20),
        )
        into.alarms.append(sentence)
