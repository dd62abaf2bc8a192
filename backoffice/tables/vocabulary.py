"""The words of other systems' tables, in English and German. Letter case, spacing and punctuation do not count."""

import re

# A heading that can hardly mean anything else.
PLAIN_HEADINGS = {
    "account": "account id, account no, account number, account code, acct, acct id, acct no, client account id, "
    "client account, clearing account, position account, Kontonummer, Konto-Nr, Konto-ID, Positionskonto, Depot, "
    "Depotnummer, Depot-Nr",
    "product": "product symbol, prod, prod id, prod code, MarketSegment, Eurex code, Produkt-ID, Produktsymbol",
    "type": "ProductTypeCode, security type, sec type, instrument type, asset class, asset category, asset type, "
    "Instrumenttyp, Wertpapierart, Anlageklasse, Kontraktart",
    "underlying_isin": "share ISIN, ISIN underlying, ISIN des Basiswerts, Aktien-ISIN",
    "underlying_name": "company name, share name, Name Basiswert, Basiswertname, Unternehmen",
    "currency": "ccy, curr, currency code, CurrencyPrimary, Whg, Whrg",
    "call_put": "call put flag, put call flag, PutOrCall, call or put, put call indicator, call put indicator, "
    "CP flag, P/C, option type, opt type, option right, Call/Put-Kennzeichen, Kauf-/Verkaufsoption",
    "strike": "strike px, exer price, exer prc, ex price, Basis, Ausübungskurs, Basiskurs, Strikepreis",
    "version": "version no, version nr, version num, vers, vers no, ver, ver no, series version, contract version, "
    "series version number, ContractGenerationNumber, OptAttribute, Versions-Nr, Serienversion",
    "expiry": "expiration, expiration day, expiry day, exp date, exp, expiry dt, maturity, maturity date, "
    "MaturityMonthYear, contract date, Verfallsdatum, Verfallstermin, Verfalltermin, Fälligkeitsdatum, "
    "Fälligkeitstag, Laufzeitende, Endfälligkeit",
    "expiry_year": "expiration year, maturity year, contract year, exp year, Verfalljahr, Verfallsjahr, "
    "Fälligkeitsjahr, Kontraktjahr",
    "contract_size": "multiplier, contract multiplier, mult, lot size, DeliverySize, trading unit, trade unit, "
    "unit of trading, shares per contract, Multiplikator, Handelseinheit, Losgröße, Bezugsmenge",
    "long": "long qty, long quantity, long position, long positions, long pos, long balance, long contracts, "
    "long lots, qty long, quantity long, position long, open long, gross long, longs, Long-Bestand, Bestand Long, "
    "Long-Menge, Menge Long, Anzahl Long, Kaufpositionen",
    "short": "short qty, short quantity, short position, short positions, short pos, short balance, "
    "short contracts, short lots, qty short, quantity short, position short, open short, gross short, shorts, "
    "Short-Bestand, Bestand Short, Short-Menge, Menge Short, Anzahl Short, Verkaufspositionen",
    "quantity": "qty, net qty, net quantity, net position, net pos, Net LS Balance, net balance, position qty, "
    "position quantity, open qty, open quantity, number of contracts, no of contracts, Nettoposition, Nettobestand, "
    "Bestand, Stück, Stückzahl, Stück/Nominal, Anzahl Kontrakte, Kontraktanzahl",
    "side": "long/short, L/S, B/S, K/V, long short flag, long short indicator, position side, buy sell indicator",
    "lot": "lot id, lot no, lot number, tax lot, trade id, trade no, trade number, trade ref, position id, "
    "transaction id, deal id, ticket, Tranche, Geschäftsnummer, Los",
    "settlement_price": "daily settlement price, daily settlement, settle price, settl price, settl prc, settle px, "
    "settlement px, sett price, DSP, täglicher Abrechnungspreis, Abrechnungskurs, Settlementkurs",
    "previous_settlement_price": "previous settlement, prev settlement price, prev settle, prior settle, "
    "Abrechnungspreis Vortag",
    "closing_price": "close price, official close, official closing price, closing auction price, Xetra close",
    "open_interest": "OI, open int, offene Kontrakte, Open-Interest-Kontrakte",
    "date": "business day, bus date, as of, as of date, report date, reporting date, statement date, position date, "
    "valuation date, price date, pricing date, COB, COB date, EOD date, Geschäftsdatum, Börsentag, Bewertungstag, "
    "Bewertungsdatum, Bestandsdatum, Berichtsdatum, Kursdatum, Stand, per",
    "reference": "order id, order no, order number, order ref, Ordernummer, Auftrags-Nr",
}
# A heading that counts only if its cells fit, and if no column has a plainer one.
LIKELY_HEADINGS = {
    "account": "portfolio, book, client, client id, Kunde, Kundennummer",
    "product": "symbol, ticker, code, root, root symbol, contract, contract code, instrument, underlying symbol, "
    "class, option class, Kontrakt",
    "call_put": "type, right, kind, Typ, Art",
    "expiry": "expiry month, expiration month, maturity month, contract month, delivery month, exp month, month, "
    "last trading day, last trade date, Verfallmonat, Verfallsmonat, Fälligkeitsmonat, Kontraktmonat, Laufzeit, Monat",
    "expiry_month": "expiry month, expiration month, maturity month, contract month, delivery month, exp month, month, "
    "Verfallmonat, Verfallsmonat, Fälligkeitsmonat, Kontraktmonat, Monat",
    "expiry_year": "year, Jahr",
    "quantity": "position, positions, net, balance, holding, contracts, lots, Kontrakte, Saldo, Netto, Nominal",
    "side": "position, direction, position type, Richtung",
    "contract_size": "size, Größe",
    "settlement_price": "settlement, settle, price, mark price, close, closing price, close price, Kurs, Preis, "
    "Schlusskurs, Bewertungskurs",
    "closing_price": "close, closing, price, Kurs, Preis, Schluss",
    "date": "trade date, trading date, trading day, day, Handelstag, Handelsdatum, Tag",
    "underlying_name": "underlying",
}
# Headings that are known to be none of our columns, so that they raise no question.
BACKGROUND_HEADING = re.compile(
    r"(?:no|nr|row|line|zeile|id|pos|lfdnr|seq|rank|lot|)\Z"
    r"|.*(?:cost|einstand|value|wert|pnl|profit|gewinn|margin|premium|prämie|fee|commission|gebühr|delta|gamma|vega"
    r"|theta|volume|umsatz|price|preis|kurs|tick|remark|comment|note|bemerkung|kommentar|notiz|description|bezeichnung"
    r"|name|exchange|börse|market|currency|währung|style|settlement(?:type|method|date)|valuta|isin|wkn|trader|desk"
    r"|open(?:ing|ed)?date|eröffnung|kaufdatum|first|last|listing|created|erstellt|printed|generated|status|decimals)"
)
NAME_HEADING = re.compile(r"instrument|contract|kontrakt|symbol|serie|security|wertpapier|product|produkt")
SIZE_HEADING = re.compile(r"size|mult|unit|factor|faktor|größe|groesse|einheit")
VERSION_HEADING = re.compile(r"\Av|vers|generation")
UNIT_IN_HEADING = re.compile(r"\s*(?:[(\[](?:in )?(?:[A-Z]{3}|[%€]|(?i:shares|Aktien|Stück|lots))[)\]]| in [A-Z]{3})\Z")
SCALE_IN_HEADING = re.compile(r"(?i)[\s_]*[(\[]?(?:[x×*] ?1(?P<zeros>0{1,6})|(?:in |(?<=[(\[]))(?:cents?|ct))[)\]]?\Z")

BLANKS = {"-", "--", "–", "—", "null", "none", "nan", "n/a", "na", "n.a.", "k.a.", "\\n", "(null)", "<null>"}
DASHES = {"-", "--", "–", "—"}
CALL_PUT = {
    **dict.fromkeys(["c", "call", "calls", "kaufoption"], "C"),
    **dict.fromkeys(["p", "put", "puts", "verkaufsoption"], "P"),
    **dict.fromkeys(["f", "fut", "future", "futures"], ""),
}
SIDES = {
    **dict.fromkeys(["long", "l", "buy", "b", "bought", "kauf", "k", "+"], "long"),
    **dict.fromkeys(["short", "s", "sell", "sold", "verkauf", "v", "-"], "short"),
}
CURRENCY_SIGNS = {"€": "EUR", "£": "GBP", "$": "USD", "Fr.": "CHF", "p": "GBX", "GBp": "GBX"}
CURRENCIES = ("EUR", "CHF", "USD", "GBP", "GBX", "SEK", "NOK", "DKK", "PLN")

TOTAL = re.compile(
    r"(?i)[\W_]*(?:(?:grand|sub|net)[ -]?)?(?:totals?|sum|summe|gesamt(?:summe|ergebnis|bestand)?|zwischensumme"
    r"|insgesamt)"
    r"(?:[\W_].*)?|.{1,40}\s(?:total|summe|gesamt|ergebnis):?"
)
_ROWS = r"(?:rows?|records?|lines?|positions|Zeilen|Datensätze|Sätze|Positionen)"
ROW_COUNT = re.compile(
    rf"(?i)\W*(?:(?:total|Gesamt)\W+)?(?P<first>[0-9]{{1,9}}) {_ROWS}(?: selected| affected| returned)?\W*"
    rf"|\W*(?:(?:total )?number of {_ROWS}|total {_ROWS}|{_ROWS} count|Anzahl (?:der )?{_ROWS}|{_ROWS})\W+"
    r"(?P<last>[0-9]{1,9})\W*"
)
RULE = re.compile(r"[-=_+*:| ─═]{3,}|```[a-z]*")
# Lines that say nothing about whose the next rows are.
FURNITURE = re.compile(
    r"(?i)\W*(?:(?:page|seite)\b.*|(?:(?:equity|stock|single stock|Aktien)[ -]?)?(?:options?|optionen|futures?)"
    r"|end|ende|eof|trailer|trl)\W*"
)
ACCOUNT_LABEL = re.compile(
    r"(?i)(?<![\w-])(?:account|konto|depot|portfolio)(?:[ -]?(?:number|nummer|code|no|nr|id)\b\.?)?"
    r"(?: ?[:#=\t][ \t]*(?P<any>[^\t(,;]{1,40}?)(?= *(?:[\t(,;]| - | as of| per | vom |  |\Z))"
    r"| (?P<code>[\w./-]{0,20}[0-9][\w./-]{0,20})(?! [0-9]{1,4}(?: |\Z)))"
)
PRINTED_LABEL = re.compile(r"(?i)creat|print|generat|export|run\b|erstell|druck|erzeugt|download|valuta|expir|verfall")
SIDE_TITLE = re.compile(r"(?i)\b(?:(?P<long>longs?|Kaufposition\w{0,2})|shorts?|Verkaufsposition\w{0,2})\b")
CALL_PUT_TITLE = re.compile(r"(?i)\b(?:(?P<call>calls?)|puts?)\b")
PLAIN_SHEET = re.compile(r"(?i)(?:sheet|tabelle|table|blatt|feuil|foglio|page|seite|part|teil) ?[0-9]*")
