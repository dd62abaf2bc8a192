"""The words that notices use, in German and English. Patterns run on text with single spaces."""

import re


def words(*patterns: str) -> re.Pattern[str]:
    return re.compile("|".join(patterns), re.IGNORECASE)


GERMAN = words(r"\b(?:der|die|und|von|je|eine[rn]?|wird)\b")
ENGLISH = words(r"\b(?:the|and|of|per|will|to)\b")

DIVIDENDS = {
    "special_dividend": words(
        r"\bSonder(?:dividende|ausschüttung)",
        r"\b(?:zusätzlich|außerordentlich|ausserordentlich)e[nr]? (?:Bar)?dividende",
        r"\b(?:special|extraordinary|additional) (?:cash )?dividend",
    ),
    "regular_dividend": words(
        r"\b(?:regulär|ordentlich)e[nr]? (?:Bar)?dividende",
        r"\bBasisdividende",
        r"\b(?:regular|ordinary) (?:cash )?dividend",
    ),
    "total": words(r"\bGesamtdividende", r"\binsgesamt\b", r"\bzusammen\b", r"\btotal\b"),
}
NAME_FOLLOWS = words(r" ?(?:(?:je|pro|per) (?:Aktie|share) )?(?:(?:als|as|an?) ){0,2}")
JOINED_NAMES = words(r"dividende?,? (?:und|sowie|plus|and|inklusive|einschließlich|including) ")
ANY_DIVIDEND = words(r"\b(?:Bar)?dividende?\b")
INCLUDED = words(r"\b(?:inklusive|inkl\.|einschließlich|including) (?:\w+ )?(?:Sonder|special|extraordinary)")
RIVAL_AMOUNT = words(r"\b(?:statt|anstatt|anstelle|auf|bis|oder|bzw|instead|to|or)\b")
OTHER_KINDS = words(
    r"\b(?:Aktien)?split\b",
    r"\bconsolidation\b|Aktienzusammenlegung|Kapitalherabsetzung",
    r"\brights issue\b|Kapitalerhöhung|Bezugsrecht|\bsubscription price\b",
    r"\bbonus shares\b|Gratisaktien|Berichtigungsaktien",
    r"\bcapital repayment\b|Kapitalrückzahlung",
    r"\bspin-?off\b|Abspaltung",
    r"\btakeover\b|\bmerger\b|Übernahmeangebot|\bFusion\b|Verschmelzung",
)
SECOND_THOUGHTS = words(
    r"\b(?:cancel+ed|cancellation|withdrawn|revoked|postponed|update[d]?|correction)\b",
    r"\b(?:abgesagt|storniert|widerrufen|zurückgezogen|verschoben|Aktualisierung|Korrektur|entfällt)\b",
)

_LEADS_TO_DATE = r"\)?:? (?:(?:ist|wird|is|will be|am|on|der|the|\w+(?:tag|woch|day),?) ){0,4}"
EX_DATE = words(rf"(?:\bEx[- ]?(?:Tag|Datum|date|day)|Wirksamkeitsdatum|\bEffective date){_LEADS_TO_DATE}")
LAST_CUM_DATE = words(rf"\b(?:Letzter Cum-?\s?(?:Handels)?tag|last cum[- ](?:trading )?(?:day|date)){_LEADS_TO_DATE}")

ISIN = re.compile(r"\b[A-Z]{2}[A-Z0-9]{9}[0-9]\b")
COMPANY_IN_TABLE = re.compile(r"\b(?:Gesellschaft|Company):? ((?:(?!Gesellschaft|Company).){2,100}?) ISIN:? [A-Z]{2}")
COMPANY_IN_TITLE = re.compile(r"^([^:\n]{2,100}?) ?: ?(?i:Sonderdividende|(?:Special|Extraordinary) Dividend)", re.M)

CODE = r"(?=[0-9]{0,4}[A-Z])[A-Z0-9]{2,5}(?![\w-])"
CODES = rf"{CODE}(?:(?: ?[,/;] ?| und | and | ){CODE}){{0,40}}"
OPTION_ROW = re.compile(rf"(?i:Optionskontrakte? auf Aktien|Options? contracts? on shares):? ({CODES})")
FUTURES_ROW = re.compile(
    r"(?i:Futures-? ?Kontrakte? auf Aktien(?:dividenden)?|Futures contracts? on (?:shares|dividends)"
    rf"|Stock Tracking Futures?|Total Return Futures?(?:-Kontrakte?)?):? ({CODES})"
)
PRODUCT_LIST = re.compile(rf"(?i:(?:Einbezogene|Betroffene) Produkte|(?:Affected|Included) products):? ({CODES})")
PRODUCT_IN_PROSE = re.compile(rf"(?i:(option)|future)[^().]{{0,80}}\(({CODES})\)")
SUCCESSOR = re.compile(rf"(?i:neue[nms]? (?:Produkt)?(?:kürzel|code)|new (?:product )?(?:code|symbol)) ({CODES})")

PROCEDURE = words(r"\bPro[zc]edere\b", r"\bProcedure\b.{0,200}\bR[- ]factor\b")
# A switch is on if one sentence has all of its phrases.
SWITCHES = {
    "skip_without_open_interest": (
        words(r"keine offenen Positionen", r"\bno open (?:positions|interest)"),
        words(r"keine Anpassung|nicht angepasst", r"\bno adjustment|\bnot be adjusted"),
    ),
    "suspend_empty_months": (
        words(r"monate ohne offene Positionen", r"(?:months|dates|expiries) without open (?:positions|interest)"),
        words(r"ausgesetzt", r"suspended"),
    ),
    "wait_for_successor": (
        words(r"neuen? Kontrakte?\b.{0,60}(?:Verfügung|handelbar|gehandelt)", r"new contracts? (?:is|are) available"),
        words(r"eingestellt", r"discontinued|delisted"),
    ),
}
# A full stop after a digit belongs to a date or a numbered heading.
SENTENCE_END = re.compile(r"(?<![0-9])(?<!bzw)[.!?] (?=[A-ZÄÖÜ0-9•])|•")
