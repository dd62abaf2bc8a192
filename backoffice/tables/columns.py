"""Every column that a table can have: what it holds, and its German and Eurex names."""

import re
import unicodedata
from enum import Enum, auto


class Holds(Enum):
    TEXT = auto()
    NUMBER = auto()
    COUNT = auto()
    FLAG = auto()
    DATE = auto()
    EXPIRY = auto()  # a date, or a month


NUMBERS, DATES = (Holds.NUMBER, Holds.COUNT), (Holds.DATE, Holds.EXPIRY)
ADDING_UP = ("long", "short", "quantity", "open_interest")
# In any other table than Eurex's product list, these headings mean the type and the underlying's ISIN.
ONLY_IN_PRODUCT_LIST = ("product_group", "share_isin")
_COLUMNS = {
    Holds.TEXT: {
        "product": "PRODUCT_ID, product code, Produkt, Produktkürzel, Produktcode, Kürzel",
        "type": "PRODUCT_TYPE, Typ, Produkttyp, Produktart",
        "exercise_style": "exercise type, option style, Ausübungsart, Ausübungsstil",
        "settlement": "settlement type, settlement method, Erfüllung, Erfüllungsart, Abwicklungsart",
        "product_name": "Produktname",
        "product_group": "",
        "share_isin": "",
        "product_isin": "Produkt-ISIN",
        "underlying_isin": "Basiswert-ISIN, ISIN Basiswert",
        "underlying_name": "Basiswert, Gesellschaft, company",
        "underlying_currency": "Basiswertwährung",
        "isin": "",
        "currency": "Währung",
        "home_market": "CASH_MARKET_ID, Heimatmarkt, Heimatbörse",
        "market": "MIC, Markt",
        "reason": "Grund, Anlass",
        "status": "",
        "predecessor": "Vorgänger",
        "basket": "Korb",
        "call_put": "C/P, Put/Call, Optionsart, Optionstyp",
        "account": "Konto",
        "reference": "Referenz, Auftragsnummer",
        "kind": "Art, Auftragsart, dividend type, Dividendenart, Dividendentyp",
        "side": "Seite, Kauf/Verkauf, buy/sell",
        "name": "account name, Kontoname, Kontobezeichnung",
        "client": "client name, customer, Kunde, Kundenname",
        "language": "Sprache",
        "clearing_account": "Clearingkonto",
        "emails": "email, mail, email address, email addresses, mail addresses, E-Mail-Adresse, E-Mail-Adressen",
        "address": "postal address, Adresse, Anschrift, Postanschrift",
        "basket_prices": "Korbpreise",
        "lot": "",
        "expiry_month": "",
    },
    Holds.NUMBER: {
        "strike": "strike price, exercise price, Basispreis, Ausübungspreis",
        "contract_size": "Kontraktgröße",
        "strike_step": "Basispreisabstand",
        "min_price_change": "",
        "settlement_price": "Abrechnungspreis, Settlement-Preis",
        "previous_settlement_price": "PreviousDaySettlementPrice",
        "closing_price": "Schlusskurs, Schlusspreis, Schlussauktionspreis",
        "price": "limit, Preis",
        "reference_price": "Referenzpreis",
        "gross_dividend": "Bruttodividende",
        "fx_rate": "exchange rate, Wechselkurs, Devisenkurs, Umrechnungskurs",
        "basket_weight": "Korbgewicht",
        "equalisation": "equalization, Ausgleichszahlung",
        "fair_value": "fairer Wert",
        "volatility_percent": "volatility, Volatilität",
        "published_equalisation": "",
        "published_fair_value": "",
    },
    Holds.COUNT: {
        "version": "VersionNumber, Versionsnummer",
        "contract": "Kontrakt",
        "twin": "Zwilling",
        "long": "Kaufposition",
        "short": "Verkaufsposition",
        "quantity": "Menge, Anzahl",
        "open_interest": "offene Positionen",
        "deliverable_shares": "lieferbare Aktien",
        "strike_decimals": "Basispreis-Dezimalstellen",
        "price_decimals": "Preis-Dezimalstellen",
        "strikes_either_side": "",
        "expiry_year": "",
    },
    Holds.FLAG: {
        "lepo": "",
        "flexible": "flex, flexibel",
        "suspended": "ausgesetzt",
        "deleted": "gelöscht",
        "in_positions": "",
        "suspend_empty_months": "",
        "wait_for_successor": "",
    },
    Holds.DATE: {
        "date": "business date, Datum, Stichtag, Geschäftstag",
        "status_date": "Statusdatum",
        "ex_date": "Ex-Tag, Ex-Datum",
    },
    Holds.EXPIRY: {"expiry": "ExpirationDate, expiry date, Verfall, Verfalltag, Verfallstag, Verfalldatum, Fälligkeit"},
}
_UMLAUTS = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue"})


def letters(name: str) -> str:
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", name).casefold().translate(_UMLAUTS))


HOLDS = {column: holds for holds, columns in _COLUMNS.items() for column in columns}
_BY_NAME = {
    letters(name): column
    for columns in _COLUMNS.values()
    for column, others in columns.items()
    for name in filter(None, (column, *others.split(", ")))
    if column != "expiry_month"  # it may have the year in it, which its cells show
    and column not in ONLY_IN_PRODUCT_LIST
}


def column_named(heading: str) -> str:
    """Our name for a heading, in any letter case and spacing. An unknown one keeps its own."""
    without_unit = re.sub(r"\s*[(\[](?:[A-Z]{3}|%|(?i:shares|Aktien|Stück))[)\]]\Z", "", heading[:100])
    return _BY_NAME.get(letters(without_unit), heading)


def misspelt(heading: str, column: str) -> bool:
    """Whether the heading is one letter away from a name of the column. Short names are too easily alike to count."""
    given = letters(heading[:100])
    names = (name for name, each in _BY_NAME.items() if each == column and len(name) >= 6 and name != given[:-1])
    return any(one_letter_apart(given, name) for name in names)


def one_letter_apart(first: str, second: str) -> bool:
    return not _without_one(first).isdisjoint(_without_one(second))


def _without_one(word: str) -> set[str]:
    return {word, *(word[:i] + word[i + 1 :] for i in range(len(word)))}
