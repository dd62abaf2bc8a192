"""Product codes, and the words that introduce them."""

import re

from corpactions.notices.prose.vocabulary import words
from corpactions.notices.prose.vocabulary.name_words import ISIN, LEGAL_FORM

_NO_CODES = (
    "ISIN|EUR|CHF|USD|GB[PX]|SEK|NOK|DKK|PLN|TES|AG|SE|SA|NV|AB|PLC|OYJ|ASA|AGM|EGM|CES?T|MES?Z|LEPOS?|SSD?F|SSD|STF|E?TRF|UK|US|EU|ADR"
    "|OI|FVP|VWAP|TERP|XEUR|XETR|WKN|ID|OTC|DSP|FAX|PDF|XLSX?|CSV|ZIP|XML|[KM]B|TBA|TBD|ETF|OPT|FUT|ECB|EZB|FX|CET|CA|CM|NCM|ON|OF|AND|THE|NO|NOT|NEW|OLD|T7|C7|[SV][0-9]"
    "|(?:JAN|FEB|MAR|APR|MA[YI]|JUN|JUL|AUG|SEP|O[CK]T|NOV|DE[CZ])(?:[0-9]{2}|(?= ?[0-9]{2}))"
)
CODE = rf"(?:(?<![\w.&-])|(?<=size))(?!(?:{_NO_CODES})\b)(?=[0-9]{{0,4}}[A-Z])[A-Z0-9]{{2,5}}(?![\w&-]|\.[A-Z])"
ONE_CODE = re.compile(CODE)
_NOTE = r"(?: \([^()]{1,30}\))?"
CODES = rf"{CODE}(?:{_NOTE}(?: ?[,/;] ?| und | and |, and | sowie | ){CODE}){{0,40}}"
_ON_SHARES = (
    r"(?:s|e|en)?(?: (?:auf|on) (?:Aktien(?:dividenden)?|(?:single )?(?:shares|stocks?)|(?:share |stock )?dividends))"
)
_PRODUCT = r"(?:options?|optionen|futures?|contracts?|kontrakte?s?n?|products?|produkte?n?)"
PRODUCT_WORD = words(r"option|future|contract|kontrakt|produ[ck]t")
PRODUCT_SORT = words(
    r"(?P<dividend_future>dividend\w{0,2}[- ]futures?|on dividends|auf Aktiendividenden|SSDF)|(?P<future>future)"
    r"|(?P<option>option)|(?:affected|betroffene|einbezogene) produ[ck]t"
)
PRODUCT_LIST = re.compile(
    rf"(?i:(?:Einbezogene|Betroffene)n? (?:Eurex-)?(?:Produkte|Kontrakte)|(?:Affected|Included"
    rf"|Eurex) (?:Eurex )?(?:products?|contracts?)(?:\(s\))?|(?:Products?|Contracts?) (?:affected|concerned|involved"
    rf"|included)"
    rf"|Produ[ck]t[- ]?(?:codes?|IDs?|kürzel))(?: are| sind| is)?:? (?:\| )?({CODES})"
)
AFTER_PRODUCT_WORD = re.compile(
    rf"(?i:{_PRODUCT}(?:\(s\))?(?:{_ON_SHARES})?(?: \((?:cash|physical|American|European)\))?(?: (?:codes?|symbols?"
    rf"|class(?:es)?))?|Trading in"
    rf"|Handel in) ?:? (?:\| )?({CODES})(?! (?:AG|SE|SA|NV|[Pp]lc|PLC|shares)\b)"
)
IN_BRACKETS = re.compile(rf"\((?i:(?:Eurex[- ])?(?:produ[ck]t[- ]?)?(?:codes?|IDs?|kürzel):? )?({CODES})\)")
EXISTING = words(
    r"\b(?:for|of|replac\w{1,3}|succeeds?|existing|original|für|von|ersetzt) (?-i:[a-zäöü-]{1,20} ){0,4}\(?$"
)
NOTE_AFTER = re.compile(r" \(([^()]{1,40})\)")
CODE_ROW = words(r"[^:]{0,20}(?:option|future|produ[ck]t|contract|kontrakt)")
NAMES_SHARE = words(r"closing|Schluss|result|ergebnis|R[- ]{0,2}Fa[ck]tor")
NAME_GOES_ON = re.compile(rf" (?:{LEGAL_FORM}|shares|Group|Holding)")
ON_SHARE = words(r"\b(?:on|auf) (?:shares of )?$")
# A line of a table with a product's code, its type, and perhaps an ISIN.
TYPED_ROW = re.compile(
    rf"(?m)^({CODE})[ |]{{1,3}}(?i:(?:[\w-]{{1,12}} ){{0,3}}[\w-]{{0,12}}(?:option|future)s?)"
    rf"(?:[ |]{{1,3}}({ISIN.pattern}))?$"
)
_CELL = r"(?: ?[|;/] ?| )"
ISIN_ROW = re.compile(rf"(?:({CODE})(?:{_CELL}({CODE}))?{_CELL})?({ISIN.pattern}(?:{_CELL}{ISIN.pattern}){{1,3}})")
_MORE_CELLS = rf"(?:{_CELL}{ISIN.pattern}| \| (?:OPT|FUT) [^|]{{1,40}}\|)?"
_CODE_ROW = rf"{CODE}{_CELL}{CODE}{_MORE_CELLS}"
CODE_PAIR = re.compile(rf"({CODE}){_CELL}({CODE}){_MORE_CELLS}")
CODE_TABLE = re.compile(
    r"(?i:(?:code|kürzel) \(?(?:old|alt)\)?|old (?:product )?code)[ |]{1,3}(?i:(?:product |Produkt)?(?:code"
    r"|kürzel) \(?(?:new|neu)\)?|new (?:product )?code)"
    rf"(?:[ |]{{1,3}}Produ[ck]t[- ](?:ISIN|name)(?: new| neu)?)?((?:[ |]{{1,5}}{_CODE_ROW}){{1,40}})"
)
_OF_CODE = r"(?:(?:product|contract) ?(?:code|ID)?|\w{0,7}(?:code|kürzel|produkt|kontrakt))"
# The heading of a table with a product in each line, whatever its other columns are.
CODE_HEADING = words(
    rf"(?:\b(?:old|existing|current|original|alte[rs]|bisherige[rs]) {_OF_CODE}|{_OF_CODE} \(?(?:old|alt|bisher)\)?)"
    rf"[ |]{{1,3}}(?:(?:new|neue[rs]|successor) {_OF_CODE}|{_OF_CODE} \(?(?:new|neu)\b)"
)
SIZE_COLUMN = words(r"\bsize\b|größe")  # a product that is only renamed keeps its size
NEW_CONTRACT = words(
    r"\b(?:new|neue[rn]?) (?:[\w-]{1,30} ){0,3}[\w-]{0,35}(?:future|contract|kontrakt)|successor|Nachfolge"
)
CODE_CHANGE = re.compile(rf"(?i:code|kürzel|symbol)[^.]{{0,60}}? (?:from|von) ({CODE}) (?:to|auf|in|zu) ({CODE})")
SUCCESSOR = re.compile(
    r"(?i:\bneue[nms]? (?:Produkt-?)?(?:kürzel|code)|\bnew (?:product )?(?:codes?|symbols?|ID)|(?:succeeded"
    r"|replaced) by(?: the new \w{1,9}(?: contract)?)?|\b(?:successor|Nachfolge\w{0,9})(?: (?:product"
    r"|contract))?(?: (?:of|for|to|von|für) \w{2,5})?(?: is| will be| ist| wird)?(?:[^.]{0,40}?(?:code|kürzel))?"
    r"|\b(?:new|neue[rn]?) (?:[\w-]{1,30} ){0,4}?[\w-]{0,35}(?:futures?|contract|kontrakt)s?\b(?:(?:(?!original"
    r"|existing|ursprünglich)[^.]){0,130}?(?:code|symbol|kürzel|product ID))?)"
    rf":? \(?({CODES})"
)
