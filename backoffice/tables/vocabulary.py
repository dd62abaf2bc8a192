"""The words of other systems' tables, in English and German. Letter case, spacing and punctuation do not count."""

import re

# The words that headings are made of, by what they mean. German compounds are taken apart into them.
WORDS = {
    "account": "account acct acc act ac konto kto depot",
    "product": "product prod produkt",
    "symbol": "symbol sym ticker kuerzel root",
    "expiry": "expiry expiration exp maturity delivery verfall verfalls faelligkeit faelligkeits endfaelligkeit",
    "year": "year yr jahr",
    "month": "month mth monat",
    "date": "date dat dt datum day tag termin stichtag",
    "business": "business bus report reporting statement valuation pricing cob asof geschaefts boersen bewertungs "
    "bestands berichts buchungs",
    "price": "price prc pr px preis kurs",
    "strike": "strike exercise exer ausueb ausuebungs basis",
    "settlement": "settlement settlem settle settl sett stl abrechnungs",
    "close": "close closing cls schluss schlussauktions",
    "version": "version versions vers ver",
    "long": "long longs lng",
    "short": "short shorts sht",
    "quantity": "quantity qty menge anzahl stueck stk stueckzahl contracts kontrakte lots",
    "position": "position positions positionen pos posn bestand balance bal holding nominal nominale nom amount saldo "
    "net netto",
    "size": "size groesse gr multiplier mult multiplikator",
    "call": "call",
    "put": "put",
    "underlying": "underlying undr und basiswert basiswerts share",
    "isin": "isin",
    "name": "name",
    "currency": "currency ccy curr crncy waehrung waehrg whg whrg",
    "type": "type typ art class category",
    "instrument": "instrument security sec asset wertpapier anlage",
    # A figure of another moment, or of the day's trades, is none of our columns.
    "other": "old alt alte alter prev previous prior vortag vortages startofday sod opening standard yesterday "
    "gestern buy "
    "sell kauf verkauf traded bought sold",
    "": "no nr num number nummer id code cod flag indicator kennzeichen contract cntr kontrakt series serien serie "
    "today heute daily taeglich taeglicher taegl current aktuell aktuelle aktueller new neu neue neuer endofday eod "
    "open gross "
    "exchange eurex trading clearing client official auction summevon sumof sub unter handels of or von des der "
    "option opt",
}
# What the words of a heading mean together. A vague meaning counts only if the cells fit it.
PLAIN_MEANINGS = {
    "account": "account, account position",
    "product": "product, product symbol",
    "type": "product type, instrument type",
    "underlying_isin": "underlying isin",
    "underlying_name": "underlying name",
    "currency": "currency",
    "call_put": "call put",
    "strike": "strike, strike price",
    "version": "version",
    "expiry": "expiry, expiry date",
    "expiry_year": "expiry year, expiry year date",
    "long": "long, long quantity, long position, long position quantity",
    "short": "short, short quantity, short position, short position quantity",
    "quantity": "quantity, quantity position, close position",
    "side": "long short",
    "settlement_price": "settlement price",
    "closing_price": "close price",
    "date": "business, business date, price date, position date",
}
VAGUE_MEANINGS = {
    "product": "symbol, underlying symbol, instrument",
    "call_put": "type",
    "expiry": "month, expiry month, expiry month date, expiry month year",
    "expiry_month": "month, expiry month, expiry month date",
    "expiry_year": "year",
    "quantity": "position",
    "side": "position, position type",
    "contract_size": "size",
    "settlement_price": "settlement, price, close, close price",
    "closing_price": "close, price",
    "date": "date",
    "underlying_name": "underlying",
}
# Whole headings that their words do not explain.
PLAIN_HEADINGS = {
    "account": "acctTypGrp",
    "product": "MarketSegment, tradingClass",
    "type": "Gattung, Anlageklasse, Kontraktart, Instrumentenart, Instrumententyp",
    "underlying_isin": "Aktien-ISIN",
    "underlying_name": "company name, Unternehmen",
    "currency": "CurrencyPrimary",
    "call_put": "CP flag, P/C, option right, cntrClasCod, Kauf-/Verkaufsoption",
    "strike": "ex price",
    "version": "ContractGenerationNumber, OptAttribute",
    "expiry": "lastTradeDateOrContractMonth, contract date, Laufzeitende",
    "contract_size": "multiplier, contract multiplier, mult, lot size, DeliverySize, trading unit, trade unit, "
    "contract unit, "
    "unit of trading, shares per contract, Aktien je Kontrakt, Aktien pro Kontrakt, Multiplikator, Handelseinheit, "
    "Losgröße, Bezugsmenge",
    "long": "Kaufpositionen",
    "short": "Verkaufspositionen",
    "quantity": "Net LS Balance, net position, net pos, Nettoposition, Nettobestand, Bestand",
    "side": "L/S, B/S, K/V, position side, buy sell indicator",
    "lot": "lot id, lot no, lot number, tax lot, trade id, trade no, trade number, trade ref, position id, "
    "transaction id, deal id, ticket, Tranche, Geschäftsnummer, Los",
    "settlement_price": "daily settlement, DSP, PX_SETTLE",
    "previous_settlement_price": "previous settlement, prev settlement price, prev settle, prior settle, "
    "Abrechnungspreis Vortag",
    "closing_price": "official close, Xetra close",
    "gross_dividend": "dividend, regular dividend, ordinary dividend, dividend per share, gross dividend per share, "
    "dividend gross, dividend amount, gross amount, gross rate, gross, DPS, Dividende, reguläre Dividende, "
    "Dividende je Aktie, Dividende pro Aktie, Bruttodividende je Aktie, Dividende brutto, Bruttobetrag, brutto",
    "ex_date": "ex day, ex dividend date, ex div date, ex dividend, Ex-Dividende, Ex-Dividendentag, "
    "Ex-Dividenden-Datum, Ex-Termin",
    "open_interest": "OI, open int, offene Kontrakte",
    "date": "rptPrntEffDat, Stand, per",
    "reference": "order id, order no, order number, order ref, Ordernummer, Auftrags-Nr, "
    "exercise id, exercise ref, exercise reference, Ausübungsnummer",
}
VAGUE_HEADINGS = {
    "account": "account name, portfolio, portfolio no, portfolio number, Portfolio-Nr, Portfolionummer, fund, Fonds, "
    "book, client, client id, Kunde, Kundennummer",
    "product": "code, contract, contract code, instrument, class, option class, exchange code, Eurex code, Kontrakt",
    "type": "product group, Produktgruppe",
    "underlying_isin": "ISIN",
    "call_put": "right, kind",
    "expiry": "last trading day, last trade date, letzter Handelstag, Laufzeit",
    "quantity": "size, amount",
    "gross_dividend": "amount, Betrag, Ausschüttung",
    "contract_size": "size",
    "side": "direction, Richtung",
    "lot": "trade date, trade price, open date, open date time, open price, cost price, Kaufdatum, Einstandskurs",
    "settlement_price": "mark price, Bewertungskurs",
    "date": "trade date, Handelstag, Handelsdatum",
}
# A column that says which rows count: its heading, the words of rows that do not, and one that must be there too.
SELECTORS = (
    (r"status|state", r"closed|geschlossen|glattgestellt|cancel+ed|storniert|deleted", r".*"),
    (r"levelofdetail|datadiscriminator", r"lot", r"summary"),
    (r"(?:price|quote)type|(?:kurs|preis)art", r"bid|ask|mid|open|high|low|geld|brief", r".*"),
    (r"(?:price|quote)type|(?:kurs|preis)art", r"last|theo\w*", r"settle\w*|clos\w+|abrechnung\w*|schluss\w*"),
)
# Headings that are known to be none of our columns, so that they raise no question.
BACKGROUND_HEADING = re.compile(
    r"(?:no|nr|row|line|zeile|id|pos|lfdnr|seq|rank|lot|)\Z"
    r"|.*(?:cost|einstand|value|wert|pnl|profit|gewinn|margin|premium|prämie|fee|commission|gebühr|delta|gamma|vega"
    r"|theta|volume|umsatz|price|preis|kurs|tick|remark|comment|note|bemerkung|kommentar|notiz|description|bezeichnung"
    r"|name|exchange|börse|market|currency|währung|style|settlement(?:type|method|date)|valuta|isin|wkn|trader|desk"
    r"|open(?:ing|ed)?date|eröffnung|kaufdatum|first|last|listing|created|erstellt|printed|generated|updated|modified|geändert|status|decimals)"
)
NAME_HEADING = re.compile(r"instrument|contract|kontrakt|symbol|ticker|serie|security|wertpapier|product|produkt")
SIZE_HEADING = re.compile(r"size|mult|unit|factor|faktor|größe|groesse|einheit")
VERSION_HEADING = re.compile(r"\Av|vers|generation")
_UNIT = r"(?:in )?(?:[A-Z]{3}|[%€]|(?i:shares|Aktien|Stück|lots|pence|p|gbp|[DTMYJ][-./DTMYJ]{5,9}))"
UNIT_IN_HEADING = re.compile(rf"\s*(?:[(\[]{_UNIT}[)\]]| in (?:[A-Z]{{3}}|GBp|[Pp]ence))\Z")
SHORT_YEAR_FIRST = re.compile(r"\b(?:yymmdd|jjmmtt)\b")
SCALE_IN_HEADING = re.compile(
    r"(?i)[\s_]*[(\[]?(?:[x×*] ?1(?P<zeros>0{1,6})|(?P<places>[1-6]) implied decimals|(?:in |(?<=[(\[]))(?:cents?|ct))"
    r"[)\]]?\Z"
)
DECIMALS_HEADING = re.compile(r"(?i)(?P<of>.+?)[\s_-]*(?:decimals|decimal places|Nachkommastellen|Dezimalstellen)")

_BLANKS = r"- -- – — null none nan n/a na n.a. k.a. \n (null) <null> (leer) (blank)"
BLANKS = set(_BLANKS.split())
NO_PRICE = re.compile(r"#N/?[AV]\b.*")
DASHES = {"-", "--", "–", "—"}
CALL_PUT = {
    **dict.fromkeys(["c", "call", "calls", "kaufoption"], "C"),
    **dict.fromkeys(["p", "put", "puts", "verkaufsoption"], "P"),
    **dict.fromkeys(["f", "fut", "future", "futures", "?"], ""),
}
SIDES = {
    **dict.fromkeys(["long", "l", "buy", "b", "bought", "kauf", "k", "käufer", "buyer", "+"], "long"),
    **dict.fromkeys(
        ["short", "s", "sell", "sold", "verkauf", "v", "verkäufer", "stillhalter", "seller", "writer", "-"], "short"
    ),
}
FIX_CALL_PUT = {"0": "P", "1": "C"}  # only under the FIX protocol's own heading, PutOrCall
MONTH_CODES = "FGHJKMNQUVXZ"
UNITS = re.compile(r"(?i)\s(?:shares|Aktien|Stück|Stk\.?|St\.|contracts|Kontrakte|lots)\Z")
CURRENCY_SIGNS = {"€": "EUR", "£": "GBP", "$": "USD", "Fr.": "CHF", "p": "GBX", "GBp": "GBX"}
CURRENCY_WORDS = {**CURRENCY_SIGNS, "pence": "GBX", "Pence": "GBX"}
CURRENCIES = ("EUR", "CHF", "USD", "GBP", "GBX", "SEK", "NOK", "DKK", "PLN")

_TOTAL = r"(?:(?:grand|sub|net)[ -]?)?(?:totals?|sum|summe|gesamt(?:summe|ergebnis|bestand)?|zwischensumme|insgesamt)"
TOTAL = re.compile(rf"(?i)[\W_]*{_TOTAL}(?:[\W_]+(?P<of>.*))?|(?P<after>.{{1,40}})\s(?:total|summe|gesamt|ergebnis):?")
_ROWS = r"(?:rows?|records?|lines?|positions|Zeilen|Datensätze|Sätze|Positionen)"
ROW_COUNT = re.compile(
    rf"(?i)\W*(?:(?:total|Gesamt)\W+)?(?P<first>[0-9]{{1,9}}) {_ROWS}(?: selected| affected| returned)?\W*"
    rf"|\W*(?:(?:total )?number of {_ROWS}|total {_ROWS}|{_ROWS} count|TRL|trailer|Anzahl (?:der )?{_ROWS}|{_ROWS})\W+"
    r"(?P<last>[0-9]{1,9})\W*"
)
RULE = re.compile(r"[-=_+*:| ─═]{3,}|```[a-z]*")
PAGE = re.compile(r"(?i)\b(?:page|seite):? ?[0-9]{1,5}(?: ?(?:of|von|/) ?[0-9]{1,5})?")
# Words of a title that say nothing about whose the rows below it are.
TITLE_FILLERS = re.compile(
    r"(?i)\b(?:(?:equity|stock|single stock|Aktien)[ -]?)?(?:options?|optionen|futures?)\b"
    r"|\b(?:open|offene|positions?|positionen|holdings|bestand|statement|end|ende|eof|trailer|trl|continued|fortsetzung)\b"
)
_DAY_LABEL = r"as of|as at|per|vom|zum|am|für|for|on|cob|stand|(?:\w{1,12} ?)?(?:date|day|datum|tag)"
DAY_LABEL = re.compile(rf"(?i)\b(?:{_DAY_LABEL})(?: de[nm])?[:\t ]*\Z")
OTHER_DAY_LABEL = re.compile(
    r"(?i)creat|print|generat|export|run\b|erstell|druck|erzeugt|download|valuta|value|expir|verfall|fällig|maturity"
)
_ENDS_CODE = rf"(?= *(?:[\t(,;]| - |  |\Z)| (?:{_DAY_LABEL})\b)"
ACCOUNT_LABEL = re.compile(
    r"(?i)(?<![\w-])(?:account|konto|depot|portfolio)(?:[ -]?(?:number|nummer|code|no|nr|id)\b\.?)?"
    rf"(?: ?[:#=\t][ \t]*(?P<any>[^\t(,;]{{1,40}}?)| (?P<code>(?-i:[\w./-]{{0,20}}[0-9][\w./-]{{0,20}}"
    rf"|[A-Z][A-Z-]{{1,20}}))){_ENDS_CODE}"
)
ACCOUNT_WORDS = re.compile(r"(?i)statement|summary|information|overview|report|positions?|activity")
SIDE_TITLE = re.compile(r"(?i)\b(?:(?P<long>longs?|Kaufposition\w{0,2})|shorts?|Verkaufsposition\w{0,2})\b")
MAY_BE_SHORT = re.compile(
    r"(?i)\b(?:shorts?(?! (?:name|code))|written|sold|Stillhalter\w*|verkauft\w*|Verkaufsposition\w*)\b"
)
CALL_PUT_TITLE = re.compile(r"(?i)\b(?:(?P<call>calls?)|puts?)\b")
PRODUCT_LABEL = re.compile(r"(?<![\w-])(?i:produ[ck]t)(?: ?[:\t] ?)([A-Z0-9]{2,6})\b")
TYPE_TITLES = {
    "option": re.compile(r"(?i)(?:equity|stock|Aktien)[ -]?option(?:s|en)"),
    "stock_future": re.compile(r"(?i)(?:single stock |stock |Aktien-?)futures"),
}
TRADES_TITLE = re.compile(
    r"(?i)(?!.*(?:position|bestand)).*\b(?:trades|transactions|executions|exercises|assignments|Umsätze|Geschäfte"
    r"|Transaktionen|Ausübungen)\b"
)
PAST_SHEET = re.compile(r"(?i)\b(?:yesterday|previous|prior|Vortag|gestern|T-1)\b")
CURRENCY_IN_HEADING = re.compile(rf"(?:[(\[]|\bin )({'|'.join(CURRENCIES)}|GBp|[Pp]ence|p)[)\]]?\Z")
IN_SHARES = re.compile(r"\b(?:shares|aktien)\b")
PRODUCT_SHEET = re.compile(r"[A-Z][A-Z0-9]{1,4}")
PLAIN_SHEET = re.compile(r"(?i)(?:sheet|tabelle|table|blatt|feuil|foglio|page|seite|part|teil) ?[0-9]*")
