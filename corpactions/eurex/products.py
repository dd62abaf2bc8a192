"""From the service's products to a table of products. What it does not settle stays as the book has it."""

from collections.abc import Mapping
from datetime import date

from backoffice.message import Message
from backoffice.values import MINOR_UNITS, decimal_places, quoted
from corpactions.eurex import words
from corpactions.eurex.answers import Answer
from corpactions.eurex.book import Book, OurProduct
from corpactions.eurex.conversion import Conversion, LeftOut, unusable
from corpactions.eurex.records import ProductInfo
from corpactions.eurex.words import BRITISH, FUTURE, OPTION

Cells = dict[str, object]


def products_table(answer: Answer, book: Book, day: date) -> Conversion:
    table, ours, currencies = Conversion(), book.products_on(day), dict(book.share_currencies)
    styles: dict[str | None, set[str | None]] = {}
    for contract, is_flexible in answer.contracts:
        if not is_flexible:
            styles.setdefault(contract.Product, set()).add(contract.ExerciseStyle)
    # Options come first, because a share is quoted in their currency.
    for info in sorted(answer.products, key=lambda each: (_type(each) != OPTION, each.Product or "")):
        try:
            if info.Product is None:
                raise unusable("Product", None)
            cells = _known(info, ours[info.Product], table) if info.Product in ours else _new(info, currencies)
            is_new = info.Product not in ours
            if cells["type"] == OPTION:
                cells |= _option_terms(info, styles.get(info.Product, set()), is_new, table)
            table.rows.append({"product": info.Product, "product_isin": info.ProductISIN, **cells})
        except LeftOut as why:
            table.leave_out(info.Product, why)
    return table


def _type(info: ProductInfo) -> str | None:
    has_dummy = info.EquityISIN not in (None, info.UnderlyingISIN)
    found = words.meaning(info.ProductType, words.TYPES) or words.meaning(info.ProductTypeCode, words.TYPE_CODES)
    line = words.meaning(info.ProductLine, words.LINES)
    if (has_dummy and found in (OPTION, FUTURE)) or (line and (line == OPTION) != (found == OPTION)):
        return None  # such as an option on a dividend future
    return found


def _currency(info: ProductInfo) -> str:
    if info.Currency is None:
        raise unusable("Currency", None)
    return MINOR_UNITS.get(info.Currency, info.Currency)


def _known(info: ProductInfo, ours: OurProduct, table: Conversion) -> Cells:
    line = words.meaning(info.ProductLine, words.LINES) or _type(info)
    currency = _currency(info) if info.Currency else ours.currency
    differences = {
        "ProductLine": line is not None and (line == OPTION) != ours.is_option,
        "Currency": currency != ours.currency and not (currency in BRITISH and ours.currency in BRITISH),
        "EquityISIN": (info.EquityISIN or ours.isin) != ours.isin,
        "UnderlyingISIN": not info.EquityISIN and (info.UnderlyingISIN or ours.isin) != ours.isin,
    }
    for name in (name for name, differs in differences.items() if differs):
        about = {"field": name, "product": info.Product, "value": quoted(getattr(info, name) or line or "")}
        table.alarms.append(
            Message("The service's {field} of {product} is {value}, which does not fit the book.", **about)
        )
    if any(differences.values()):
        raise LeftOut("The book has another product under this code.")
    return {"type": ours.type, "underlying_isin": ours.isin, "contract_size": info.ContractSize}


def _new(info: ProductInfo, currencies: dict[str, str]) -> Cells:
    kind, isin = _type(info), info.EquityISIN or info.UnderlyingISIN
    if kind is None:
        sentence = Message(
            "{field} {value} is no known type of product on a share. If it is one, add the product by hand.",
            field="ProductType",
            value=quoted(info.ProductType or ""),
        )
        raise LeftOut(sentence)
    if isin is None or info.ContractSize is None:
        raise unusable("UnderlyingISIN" if isin is None else "ContractSize", None)
    if (currency := _currency(info)) == "GBP":
        raise LeftOut("It is not known whether the service's GBP means pounds or pence. Add the product by hand.")
    if kind == OPTION and currencies.get(isin, currency) != currency:
        raise LeftOut("The option is not in the currency in which its share is quoted.")
    cells: Cells = {"type": kind, "underlying_isin": isin, "currency": currency, "contract_size": info.ContractSize}
    if isin not in currencies:
        if info.UnderlyingName is None:
            raise unusable("UnderlyingName", None)
        cells["underlying_name"], currencies[isin] = info.UnderlyingName, currency
    if kind == OPTION and info.TickSize:  # adjusted futures prices are finer than their tick
        cells["price_decimals"] = decimal_places(info.TickSize)
    return cells


def _option_terms(info: ProductInfo, styles: set[str | None], is_new: bool, table: Conversion) -> Cells:
    """Only the contracts have an exercise style."""
    code = info.Product or ""
    return {
        "exercise_style": _term("ExerciseStyle", styles, words.STYLES, code, is_new, table),
        "settlement": _term("SettlementType", {info.SettlementType}, words.SETTLEMENTS, code, is_new, table),
    }


def _term(
    name: str, stated: set[str | None], known: Mapping[str, str], code: str, is_new: bool, table: Conversion
) -> str | None:
    given = sorted(filter(None, stated))
    meanings = {words.meaning(word, known) for word in given}
    if len(meanings) == 1 and None not in meanings:
        return meanings.pop()
    if given and is_new:
        raise unusable(name, ", ".join(given))
    if given:
        about = {"field": name, "value": quoted(", ".join(given)), "products": code}
        table.warnings.append(Message("{field} {value} of {products} is not understood, and not used.", **about))
    elif is_new:
        sentence = Message(
            "The service gives no {field} for {product}. Unless you change it, it is American and delivers shares.",
            field=name,
            product=code,
        )
        table.alarms.append(sentence)
    return None
