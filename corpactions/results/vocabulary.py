"""The words of result posts, English and German. A new wording usually needs only an entry here."""

import re

from corpactions.results.claims import Topic


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


# Labels of a single figure. Several may share a line.
LABELS = re.compile(
    r"\b(?:(?P<R_FACTOR>(?:r|adjustment)[ -]{0,3}(?:fa[ck]tor|ratio)\b|anpassungsfaktor|r(?= ?[:=]))"
    r"|(?P<CLOSING_PRICE>clos(?:ing|e)(?: auction)? price|cum[ -]price|schluss(?:auktions)?(?:kurs|preis))"
    r"|(?P<EX_DATE>ex[ -]?(?:date|day|tag)\b))",
    re.IGNORECASE,
)
UNADJUSTED = re.compile(
    r"\b(?:no adjustments?|not (?:be |been )?adjusted|unadjusted|keine anpassung|nicht angepasst"
    r"|(?:no|zero|0|without|keine?|ohne) (?:open interest|oi|open positions|offenen? positionen))\b",
    re.IGNORECASE,
)
ADJUSTED = re.compile(r"\b(?:adjusted|angepasst)\b", re.IGNORECASE)
DENIAL = re.compile(r"\b(?:no|not|none|keine?|nicht|unchanged|unverändert|except|excluded|außer)\b|n['’]t\b", re.I)
# A minus that stands apart from its figure, and the signs of accountants, which may also be mere punctuation.
LOOSE_MINUS = re.compile(r"= ?- ?((?:[A-Z]{3} ?)?)(?=[.,]?[0-9])")
UNCLEAR_SIGN = re.compile(r"= ?(?:[A-Z]{3} ?)?(?:\([0-9.,]{1,30}\)|[0-9.,]{1,30}-(?![-> ]{0,4}>))")
OPEN_INTEREST = re.compile(
    r"\b(\d{1,9}) ?(?:oi|open interest)\b|\b(?:oi|open interest)(?: ?[=:]| of)? ?(\d{1,9})\b", re.I
)
PART_NUMBER = re.compile(r"\b(?:part|teil) \d{1,2}(?: ?(?:/|of|von) ?\d{1,2})?(?![\w.,])", re.IGNORECASE)
# A company's name may hold digits that are no figures.
COMPANY = re.compile(r'company: "[^"]*"', re.IGNORECASE)

# The first topic with a word on the line is the line's.
TOPICS = {
    Topic.EQUALISATION: _words("equalisation equalization ausgleichszahlung ausgleichszahlungen"),
    Topic.FAIR_VALUE: _words("fair"),
    Topic.DELIVERABLE: _words("deliverable"),
    Topic.SIZE: _words("size sizes kontraktgröße kontraktgrößen kontraktgrösse kontraktgroesse"),
    Topic.PRICE: _words("settlement abrechnungspreis abrechnungspreise"),
    Topic.STRIKE: _words("strike strikes exercise series basispreis basispreise ausübungspreis ausübungspreise serien"),
}
OPTIONS = _words("option options optionen")
FUTURES = _words("future futures")
VERSION = _words("version versions vers ver v")
CALL_PUT = _words("c p call put")
LEPO = _words("lepo lepos")
FLEXIBLE = _words("flex flexible")
BECOMES = _words("to auf becomes")
OLD = _words("old previous current before alt alte alter")
NEW = _words("new adjusted adj after neu neue neuer angepasst angepasste angepasster")
PRODUCT_WORDS = OPTIONS | FUTURES | _words("and und stock single dividend tracking total return")
CURRENCIES = _words("eur chf gbp gbx usd sek nok dkk pln")
FILLERS = _words(
    """adjusted adjustment adjustments adj current old new previous before after contract contracts price prices
    payment payments value values per for of the and from is are will be been has have was with in on all product
    products result results stock single dividend tracking total return number daily no not due zero open interest oi
    without unadjusted isin eurex alt alte alter neu neue neuer angepasst angepasste angepasster für von der die und
    keine kein nicht ohne anpassung"""
)
KNOWN = FILLERS.union(OPTIONS, FUTURES, VERSION, CALL_PUT, LEPO, FLEXIBLE, BECOMES, CURRENCIES, *TOPICS.values())
