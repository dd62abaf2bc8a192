"""From the service's contracts to a table of series. It never lists what a corporate action should have made."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date, timedelta
from decimal import Decimal

from backoffice.errors import some_of
from backoffice.message import Message
from backoffice.values import quoted
from corpactions.eurex import words
from corpactions.eurex.answers import Answer
from corpactions.eurex.book import Book, OurProduct
from corpactions.eurex.contracts import Keyed, by_key, check_british_units
from corpactions.eurex.conversion import Conversion, LeftOut, unusable
from corpactions.eurex.records import Contract
from series.keys import SeriesKey

LEPO_STRIKE = Decimal("0.01")
PENNY = Decimal(1)
SHOWN = 3
Cells = dict[str, object]


def series_table(answer: Answer, book: Book, day: date) -> Conversion:
    table, products, ours = Conversion(), book.products_on(day), book.series_on(day)
    keyed, disputed, adjusted = by_key(_live(answer, day), products, table), list[SeriesKey](), list[SeriesKey]()
    for key, contracts in keyed.items():
        product = products[key.product]
        try:
            if key not in ours and any(_is_ours_under_another_key(key, each, book, day) for each in contracts):
                disputed.append(key)
                continue
            table.rows += _known(key, contracts, book, day) if key in ours else _new(key, contracts, product)
        except LeftOut as why:
            table.leave_out(key.product, why)
        else:
            adjusted += [key] if key.version and key not in ours and product.has_contracts else []
    if disputed:
        sentence = Message(
            "The service has adjusted series of ours to terms that the book lacks: {keys}. They are left out. "
            "Is an action missing, or a break open?",
            keys=some_of(disputed, SHOWN),
        )
        table.alarms.append(sentence)
    if adjusted:
        sentence = Message(
            "These series are new to the book, but have been adjusted: {keys}. Is an action missing?",
            keys=some_of(adjusted, SHOWN),
        )
        table.alarms.append(sentence)
    check_british_units(keyed, book, day, table)
    _compare_terms(keyed, book, day, table)
    return table


def reported_table(answer: Answer, book: Book, day: date) -> Conversion:
    """Every contract as the service has it, to be compared with the book and never loaded."""
    table = Conversion()
    for key, contracts in by_key(_live(answer, day), book.products_on(day), table).items():
        for contract in contracts:
            try:
                table.rows.append(_cells(key, contract, None))
            except LeftOut as why:
                table.leave_out(key.product, why)
    return table


def _live(answer: Answer, day: date) -> Iterator[tuple[Contract, bool]]:
    return (each for each in answer.contracts if (each[0].ExpirationDate or day) >= day)


def _is_ours_under_another_key(key: SeriesKey, contract: Contract, book: Book, day: date) -> bool:
    """Whether the book had the series from which the service's was adjusted."""
    if not (key.version and contract.PreviousStrike):
        return False
    ex_date = contract.CapitalAdjusmentDate
    before = min(ex_date - timedelta(1), day) if ex_date else day
    return book.had_series(replace(key, strike=contract.PreviousStrike, version=key.version - 1), before)


def _known(key: SeriesKey, contracts: Sequence[Contract], book: Book, day: date) -> list[Cells]:
    ours = book.series_on(day)[key]
    if len(contracts) == len(ours) == 1:
        return [_cells(key, contracts[0], ours[0].lepo)]
    if Counter(map(_size, contracts)) != Counter(each.contract_size for each in ours):
        raise LeftOut("Several contracts have one key, and their sizes are not those in the book.")
    twins = [[other.lepo for other in ours[: i + 1]].count(each.lepo) for i, each in enumerate(ours)]
    return [
        {**vars(key), "lepo": each.lepo, "contract_size": each.contract_size, "twin": twin}
        for each, twin in zip(ours, twins, strict=True)
    ]


def _new(key: SeriesKey, contracts: Sequence[Contract], product: OurProduct) -> list[Cells]:
    if not product.takes_contracts:
        raise LeftOut("The book lacks these contracts, and the product takes no new ones.")
    rows, seen = [], Counter[bool]()
    for contract in sorted(contracts, key=lambda each: each.ContractID or 0):
        is_lepo = _is_lepo(key, contract, product)
        seen[is_lepo] += 1
        rows.append(_cells(key, contract, is_lepo) | {"twin": seen[is_lepo] if len(contracts) > 1 else None})
    return rows


def _is_lepo(key: SeriesKey, contract: Contract, product: OurProduct) -> bool:
    """The service has no such flag. A LEPO keeps its strike, which an adjustment can give to another call too."""
    if key.call_put != "C" or key.flexible:
        return False
    if key.strike == LEPO_STRIKE and (key.version == 0 or contract.PreviousStrike == LEPO_STRIKE):
        return True
    may_be = key.strike == LEPO_STRIKE and (contract.PreviousStrike is None)
    if may_be or (product.currency == "GBX" and key.strike == PENNY):
        raise LeftOut("The service does not say whether the series is a LEPO. List it by hand.")
    return False


def _size(contract: Contract) -> Decimal:
    if contract.ContractSize is None:
        raise unusable("ContractSize", None)
    return contract.ContractSize


def _cells(key: SeriesKey, contract: Contract, is_lepo: bool | None) -> Cells:
    size, shares = _size(contract), contract.DeliverySize
    if shares is None and contract.CashFraction is not None:
        shares = size - contract.CashFraction
    # A contract that is settled in cash may give all of its size, or nothing.
    delivered = int(shares) if key.strike and shares and shares == int(shares) else None
    return {**vars(key), "lepo": is_lepo, "contract_size": size, "deliverable_shares": delivered}


def _compare_terms(keyed: Keyed, book: Book, day: date, table: Conversion) -> None:
    """The book has one exercise style and one kind of settlement for all of an option's series."""
    products, unknown = book.products_on(day), defaultdict[tuple[str, str], set[str]](set)
    differing, flexible = set[str](), set[str]()
    for key, contracts in keyed.items():
        for name, word, theirs, ours in _terms(contracts, products[key.product]) if key.strike else ():
            if theirs is None:
                unknown[name, word].add(key.product)
            elif theirs != ours:
                (flexible if key.flexible else differing).add(key.product)
    if differing:
        sentence = Message(
            "The service gives {products} another exercise style or kind of settlement than the book does.",
            products=some_of(sorted(differing), 20),
        )
        table.alarms.append(sentence)
    if flexible:
        sentence = Message(
            "Some flexible series of {products} are exercised or settled otherwise than their product. "
            "The book treats them like the product.",
            products=some_of(sorted(flexible), 20),
        )
        table.warnings.append(sentence)
    for (name, word), codes in unknown.items():
        about = {"field": name, "value": quoted(word), "products": some_of(sorted(codes), 20)}
        table.warnings.append(Message("{field} {value} of {products} is not understood, and not used.", **about))


def _terms(contracts: Sequence[Contract], product: OurProduct) -> Iterator[tuple[str, str, str | None, str]]:
    for each in contracts:
        if word := each.ExerciseStyle:
            yield "ExerciseStyle", word, words.meaning(word, words.STYLES), product.exercise_style
        if word := each.SettlementType:
            yield "SettlementType", word, words.meaning(word, words.SETTLEMENTS), product.settlement
