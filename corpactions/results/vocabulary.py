"""The words of result posts, English and German. A new wording usually needs only an entry here."""

import re

from corpactions.results.claims import Topic


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


# Labels of a single figure. Several may share a line.
LABELS = re.compile(
    r"\b(?:(?P<R_FACTOR>(?:r|adjustment)[ -]{0,3}(?:fa[ck]tor|ratio)(?![a-z])|anpassungsfaktor|r(?= ?[:=]))"
    r"|(?P<CLOSING_PRICE>clos(?:ing|e)(?:[ -]?auction)?[ -]?price|cum[ -]price|close(?= ?:)"
    r"|schluss(?:auktions)?(?:kurs|preis))"
    r"|(?P<EXCHANGE_RATE>(?:exchange|fx|conversion)[ -]?rate|wechselkurs|umrechnungskurs)"
    r"|(?P<EX_DATE>ex[ -]?(?:date|day|tag)\b))",
    re.IGNORECASE,
)
RESULT_HEADING = re.compile(
    r"\b(?:(?:results?|outcome) of (?:the )?adjustments?|adjustments? ?results?"
    r"|ergebnis(?:se)? der anpassung|anpassungsergebnis)",
    re.IGNORECASE,
)
UNADJUSTED = re.compile(
    r"\b(?:no ?adjustments?|not (?:be |been )?adjusted|unadjusted|keine anpassung|nicht angepasst"
    r"|(?:no|zero|0|without|lacks?|keine?|ohne) (?:open ?interest|oi|open positions|offenen? positionen))\b",
    re.IGNORECASE,
)
ADJUSTED = re.compile(r"\b(?:adjusted|angepasst)\b", re.IGNORECASE)
DENIAL = re.compile(
    r"\b(?:no|not|none|keine?|nicht|unchanged|unverändert|except|excluded|außer|stays?|remains?|bleib(?:t|en))\b"
    r"|n['’]t\b",
    re.IGNORECASE,
)
# In an announcement, only a plain exception counts as a denial.
EXCEPTION = re.compile(
    r"\b(?:unchanged|unaffected|not affected|except|excluded|stays?|remains?|unverändert|außer|bleib(?:t|en))\b"
    r"|(?:n['’]t|not|nicht)(?: \w{1,20}){0,2} (?:adjust|angepasst|betroffen)",
    re.IGNORECASE,
)
CORRECTION = re.compile(r"correct|wrong|error|instead|amend|revis|korr|falsch|statt", re.IGNORECASE)
CONDITION = re.compile(r"\b(?:if|should|unless|provided|in case|falls|sofern|wenn|sollten?)\b", re.IGNORECASE)
# A minus that stands apart from its figure, and the signs of accountants, which may also be mere punctuation.
LOOSE_MINUS = re.compile(r"= ?- ?((?:[A-Z]{3} ?)?)(?=[.,]?[0-9])")
UNCLEAR_SIGN = re.compile(r"= ?(?:[A-Z]{3} ?)?(?:\([0-9.,]{1,30}\)|[0-9.,]{1,30}-(?![-> ]{0,4}>))")
OPEN_INTEREST = re.compile(
    r"\b([0-9]{1,9}) ?(?:oi|open ?interest)\b"
    r"|\b(?:oi|open ?interest)(?: (?:in|of|for) [A-Z]\w{1,7})?"
    r"(?: ?[=:]| of| is| was| being| von| ist)? ?([0-9]{1,9})\b",
    re.IGNORECASE,
)
# Digits that are no figures, wherever they stand.
NO_FIGURES = re.compile(
    r"\b(?:part|teil|page|seite) \d{1,3}(?: ?(?:/|of|von) ?\d{1,3})?(?![\w]|[.,]\d)"
    r"|^\d{1,2} ?/ ?\d{1,2}$|^- ?\d{1,3} ?-$"  # a page's number
    r"|\bmergenthalerallee \d{1,3}|\b6\d{4}(?= (?:eschborn|frankfurt))"
    r'|company: "[^"]{0,300}"'
    r"|\b(?-i:[A-Z]{2}[A-Z0-9]{9}[0-9])\b"  # an ISIN
    r"|\b(?:https?://|www\.)\S++|(?<![\w.+-])[\w.+-]{1,64}+@[\w.-]++"
    r"|(?<![\w.,:])(?:[01]?\d|2[0-3]):[0-5]\d(?::[0-5]\d)?(?![\w.,:]| ?[-=>])(?= ?(?:ces?t|mes?z|utc|uhr|[ap]m|\+|$))"
    r"|(?:\b(?:tel|phone|telephone|telefon|fax)\b[.:]{0,2} ?\+?|\+(?=\d\d[ (-]))\d[\d ()/-]{6,24}"
    r"|(?:©|\(c\)|copyright) ?20\d\d(?![\w]|[.,]\d)"
    r"|\b(?:chapters?|sections?|circular|info|information|rundschreiben|ziffer|kapitel)(?: no\.?| nr\.?)? "
    r"\d[\d./-]{0,12}(?:(?:,| and| und) \d{1,2}\.\d[\d.]{0,8}){0,5}",
    re.IGNORECASE,
)
# A company may be called like its option.
COMPANY_NAME = re.compile(
    r"\b[A-Z][A-Z0-9]{2,4}(?=(?:[ -](?:Group|Holdings?|GROUP))? "
    r"(?:AG|SE|N\.?V|S\.?A|S\.?p\.?A|[Pp]lc|PLC|Oyj|Ltd|Inc)\b"
    r"|['’`]s\b|[ -](?:shares|Aktien?)\b)"
)
# What makes a sentence with figures one about the result.
RESULT_WORDS = re.compile(
    r"\b(?:contracts? ?sizes?|strikes?|exercise ?prices?|settlement ?prices?|equali[sz]ation|fair values?|version"
    r"|kontraktgr|basispreis|ausübungspreis|abrechnungspreis|ausgleichszahlung)",
    re.IGNORECASE,
)
# The announced terms, which a post repeats but which are not its result.
TERMS = re.compile(
    r"\b(?:standard|(?:sonder)?dividende?(?! ?-?futures?)\b|repayment|subscription|ratio\b|bezugspreis)", re.IGNORECASE
)
STANDARD = re.compile(r"\bstandard", re.IGNORECASE)

# The first topic with a word on the line is the line's.
TOPICS = {
    Topic.EQUALISATION: _words("equalisation equalization ausgleichszahlung ausgleichszahlungen"),
    Topic.FAIR_VALUE: _words("fair"),
    Topic.DELIVERABLE: _words("deliverable"),
    Topic.SIZE: _words("size sizes kontraktgröße kontraktgrößen kontraktgrösse kontraktgroesse"),
    Topic.PRICE: _words("settlement abrechnungspreis abrechnungspreise"),
    Topic.STRIKE: _words("strike strikes exercise series basispreis basispreise ausübungspreis ausübungspreise serien"),
}
OPTIONS = _words("option options optionen aktienoptionen")
FUTURES = _words("future futures aktienfutures ssf ssdf")
VERSION = _words("version versions vers ver v")
CALL_PUT = _words("c p call put")
LEPO = _words("lepo lepos")
FLEXIBLE = _words("flex flexible")
BECOMES = _words("to auf becomes")
OLD = _words("old previous current before former alt alte alter bisher bisherige bisheriger")
NEW = _words("new adjusted adj amended after neu neue neuer angepasst angepasste angepasster")
PRODUCT_WORDS = OPTIONS | FUTURES | _words("and und stock single dividend tracking total return")
CURRENCIES = _words("eur chf gbp gbx usd sek nok dkk pln")
# They may stand between a label and its figure in a sentence.
LINKS = CURRENCIES | _words("of is was be will amounts to at von ist beträgt betrug")
# Capitals that are no product's code, unless the book has such a product.
ABBREVIATIONS = _words("xeur xetr xetra cet cest plc spa oyj ltd inc agm egm fax pdf ssd trf etrf note")
LEGAL_FORMS = _words("ag se sa nv spa plc oyj ltd inc group holding")
FILLERS = _words(
    """adjustment adjustments contract contracts price prices payment payments value values per for of the and from is
    are will be been has have was with in on all product products result results stock single dividend tracking total
    return number daily no not due zero open interest oi without unadjusted isin eurex expiry expiries maturity
    maturities that there shares code codes equity weekly für von der die und mit keine kein nicht ohne anpassung
    aktien produkt verfall"""
)
KNOWN = FILLERS.union(
    OLD, NEW, OPTIONS, FUTURES, VERSION, CALL_PUT, LEPO, FLEXIBLE, BECOMES, CURRENCIES, *TOPICS.values()
)
