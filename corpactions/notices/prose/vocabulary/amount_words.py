"""What notices call an amount."""

import re

from corpactions.notices.prose.currencies import CURRENCY, NUMBER
from corpactions.notices.prose.vocabulary import words
from corpactions.notices.prose.vocabulary.kind_words import REPAYMENT, SPECIAL
from corpactions.notices.prose.vocabulary.link_words import FOR_ONE_SHARE, TRIMMING

_FOLLOWED = rf"(?= (?:of|von|and|und|one|part|portion|component|amount|(?-i:{CURRENCY}))\b| ?[.,;:)|0-9€£$]|$)"
AMOUNTS = {
    "special_dividend": words(
        SPECIAL,
        rf"\b(?:special|extra-?ordinary|exceptional|au(?:ß|ss)erordentlich(?:e[nr]?(?= (?:von|Teil"
        rf"|Anteil)))?){_FOLLOWED}",
        r"\bSonder(?:anteil|betrag)\b|\bBonus(?= von| of| in Höhe)",
    ),
    "regular_dividend": words(
        r"\b(?:regulär|ordentlich|gewöhnlich|normal|üblich|jährlich)e[nr]? (?:\w{0,10}dividende|Ausschüttung)",
        r"\b(?:Basis|Grund|Regel|Schluss|Zwischen|Jahres|Quartals)dividende",
        r"(?<!extra-)(?<!extra )\b(?:regular|ordinary|normal|base|basic|final|interim|annual|quarterly"
        r"|usual) (?:(?:cash|gross|final|interim|annual|quarterly|ordinary|20\d\d) ){0,3}(?:dividends?|distribution)",
        rf"(?<!extra-)(?<!extra )\b(?:regular|ordinary|(?:regulär|ordentlich)(?:e[nr]?(?= (?:von|Teil"
        rf"|Anteil)))?){_FOLLOWED}",
    ),
    "total": words(
        r"\bGesamt(?:dividende|ausschüttung|betrag|\b)|\baltogether\b|\binsgesamt\b|\bzusammen\b|\bin (?:all|total"
        r"|Summe)\b|\btotall?ing\b",
        r"\b(?:total|combined|aggregate|overall)\b(?: (?:cash|gross))?(?: (?:dividends?|distribution|payout"
        r"|payment))?(?! amount)",
        r"\b(?:inklusive|inkl\.|einschließlich|including) (?:\w{1,5} )?(?:Sonderdividende|special dividend)(?=:| is"
        r"| beträgt)",
    ),
    "dividend": words(r"\b(?:(?:cash|gross) )?dividend\b(?! disadv)|\b(?:Bar|Brutto)?dividende\b"),
    "distribution": words(r"\b(?:cash )?distribution\b|\b(?:Bar)?ausschüttung\b"),
    "repayment": words(
        REPAYMENT, r"\b(?:repa(?:y|id|yment)|returns?|reimburse(?:d|ment)?|Rückzahlung)\b|zurück(?:gezahlt|zuzahlen)"
    ),
    "subscription_price": words(
        r"\b(?:subscription|issue|issuance|offering) price|(?:Bezugs|Ausgabe|Zeichnungs|Emissions)(?:preis|kurs)"
    ),
    "dividend_disadvantage": words(r"\bdividend (?:disadvantage|difference)|Dividendennachteil"),
    "offer_price": words(
        r"\b(?:offer|bid|takeover|purchase) (?:price|consideration)|\bcash (?:compensation|offer)",
        r"(?:Angebots|Übernahme)preis|(?:Bar)?abfindung|Angebotsgegenleistung",
    ),
    "settlement_value": words(r"\b(?:settlement|termination) value\b|Abrechnungswert"),
    "offer": words(r"\boffer(?:s|ed|ing)?\b(?! price)|\bbietet|\bbieten|angebot\w?\b|\bconsideration\b|Gegenleistung"),
    "price": words(r"\bprice\b|\b(?:Kauf)?preis\b"),
    "cash": words(
        r"\b(?:gross )?rate\b|\b(?:amount|Betrag) (?=per|je|pro)|\b(?:in )?cash\b(?! (?:divid|distrib|offer))"
        r"|\bin bar\b|\bBar(?:zahlung|komponente|betrag|zuzahlung|ausgleich)"
    ),
    # These take the amounts that must not fall to a label further back.
    "other": words(
        r"\b(?:value of the|Wert der) (?:distribution|Ausschüttung)|\bfull[- ]year (?:\w{1,9} )?dividend",
        r"\b(?:par|nominal|face|notional) (?:value|amount)(?! repayment)|\bshare capital|\bproceeds|\bvalu(?:e|es|ed"
        r"|ing|ation)\b",
        r"\b(?:tak(?:es|ing)|bring(?:s|ing)|mak(?:es|ing)) (?:the|a) (?:total )?ordinary dividends? for the\b",
        r"\b(?:closing|share|average|market|reference|ex-rights|last|strike|exercise"
        r"|settlement)(?: auction)? prices?\b|\bpremium",
        r"\b(?:gross|net|total) amount(?= ?:)|\b(?:earnings|EPS|profit|revenue|sales|fees?|commission|discount|VWAP"
        r"|TERP)\b",
        r"Nenn(?:wert|betrag)\w{0,2}\b|Grundkapital|Aktienkapital|Schluss(?:kurs|auktionspreis)|Prämie"
        r"|\banteilige\w Betrag",
        r"(?:Durchschnitts|Börsen|Aktien)kurs|\bErgebnis\b|gewinn\w{0,2}\b|Umsatz|erlös|Gebühr|Basispreis|\bWert\b",
    ),
}
BACKGROUND_BEFORE = words(
    r"(?:Vorjahr\w?|\bi\. ?Vj?\.|\b(?:last|previous|prior) year(?:'s)?|\bnet(?: amount| rate"
    r"| dividend)?(?: per share)?|\bnetto\w{0,9}|\((?:FY ?|H[12] )?(?:20|(?<=FY))\d\d(?:/\d\d)?)(?: of| von"
    r"| was)? ?:? \(?$",
    r"\bshares? of $|\b(?-i:COM|ORD) $",
    r"\b(?:S[0-9]|price|kurs) (?:minus|less|abzüglich|[-–]) (?:[\w-]{1,20} ){0,3}\w{0,12}dividende?\)?:? (?:= )?$",
)
BACKGROUND_AFTER = words(
    rf"(?: {FOR_ONE_SHARE})? \(?(?:net\b|netto|after tax|nach Steuern|(?<!\()(?:im Vorjahr|(?:in the )?(?:last"
    rf"|previous|prior) year))| per AD[RS]"
)
OF_WHICH = words(
    r"\b(?:of which|(?<!on top )of this|thereof|including|includes|compris\w{2,3}|consist\w{0,3} of|made up of"
    r"|composed of|representing|split into|divided into)\b",
    r"\b(?:davon|wovon|hiervon|darin|inklusive|einschließlich|bestehend aus|besteht aus|setzt sich|zusammensetzt)\b",
)
ON_TOP_OF = words(
    r"\b(?:in addition to|on top of|zusätzlich zu[rm]?|zuzüglich|neben) (?:[\w']{1,12} ){0,5}\w{0,9}dividende?\b"
)
RIVAL = words(
    rf"(?: {TRIMMING}){{0,2}},? ?(?:[(/]|or |oder |bis |to |bzw\. |and |und |-)?"
    r"(?:(?:approx\.|approximately|about|ca\.|rund|etwa|or|equivalent|equal|corresponding|corresponds|to|entspricht"
    r"|entsprechend|umgerechnet|being|i\.e\.|=) ){0,3}(?<![0-9] )(?<!and )(?<!und )"
)
SHARE_CLASS = words(
    r" (?:per|je|pro|for each) (?:(?:preference|preferred|savings|registered|bearer|class [A-C]|[A-C]"
    r"|ordinary)[ -]share|(?:Vorzugs|Stamm|Namens?|Inhaber)akti)"
)
ADDITION = words(
    r"\b(?:and|plus|addition(?:al|ally)?|on top|besides|also|as well|together with|und|sowie|zusätzlich|zuzüglich"
    r"|neben|außerdem|dazu|darüber hinaus)\b"
)
BESIDES_REGULAR = words(
    rf"\b(?:in addition to|on top of|besides|neben|zusätzlich zu[rm]?) (?:\w{{1,8}} )?"
    rf"(?:{AMOUNTS['regular_dividend'].pattern})"
)
BESIDES_SPECIAL = words(
    rf"\b(?:in addition to|on top of|besides|neben|zusätzlich zu[rm]?) (?:\w{{1,8}} )?(?:{SPECIAL})"
)
PAID_EARLIER = words(
    r"\|  ?(?:per share )?paid (?:in|on) ",
    r"\| (?:(?!special|Sonder|außerord|extra)[^|.,]){0,30}\b(?:bereits|schon|already)\b(?![^|.,]{0,40}(?:announced"
    r"|proposed|angekündigt|bekannt|vorgeschlagen|beschlossen))",
    r"\| (?:(?!special|Sonder)[^|.]){0,50}\b(?:(?:was|were|been|already) (?:already )?(?:paid|distributed|detached)"
    r"|went ex|traded ex|paid (?:in|on) (?:\w{1,9} )?(?:earlier|last)|wurde\b[^|.]{0,50}(?:gezahlt|ausgeschüttet))",
    r"\b(?:already (?:been )?(?:paid|distributed)|bereits (?:\S{1,12} ){0,4}(?:aus)?ge(?:zahlt"
    r"|schüttet)\w{0,2}) (?:(?!special|Sonder)[^|.]){0,45}\|",
)
OWN_DAY = words(
    r"\b(?:goes|go|went|trades?) ex\b|\bex[- ]?(?:date|day|Tag)|\b(?:already|bereits|separately|gesondert|later"
    r"|später)\b"
)
SAME_DAY = words(
    r"\b(?:same (?:ex[- ]?)?(?:day|date|time)|both|also goes|likewise|selben|gleichen|beide[n]?|ebenfalls|zeitgleich)\b"
)
PAYS_OUT = words(SPECIAL, REPAYMENT)
CHOICE = words(r"\b(?:either|alternative(?:ly)?|elect(?:ion)?|choose|wahlweise|entweder|alternativ)\b")
PLUS_BEFORE = words(r"\b(?:and|plus|und|sowie|zuzüglich|as well as) $")
PLUS_AFTER = words(r" (?:and|plus|und|sowie|zuzüglich) ")
_BASIS = (
    r"(?:per|je|pro|for each|für jede) (?:(?P<new>new|neuer?|consolidated|post-\w{1,15})|old|existing|original"
    r"|pre-\w{1,15}|alter?|bisheriger?)\b"
)
BASIS_AFTER = words(rf"(?: (?!and|und)[^\W\d]{{1,12}}){{0,4}} {_BASIS}")
BASIS_BEFORE = words(rf"\b{_BASIS}[^\d,]{{0,50}}$")
PER_SHARE = words(rf"(?: in cash| in bar)? (?:{FOR_ONE_SHARE}|für jede \w{{0,20}}Aktie)\b")
PER_SEVERAL = words(r"(?: in cash| in bar)? (?:for every|for each|per|für je|je) (?!1 )[0-9]{1,6} ")
# The factors of other exchanges go by other names, and are left alone: they rest on other prices than Eurex's R.
PUBLISHED_R = words(
    r"\bR(?:[- ]{0,2}Fa[ck]tor|(?= = ))\)?(?: \([^()]{1,30}\))?(?: ?[=:] ?(?:(?!R-)[^=.:]"
    r"|(?<=[0-9])\.(?=[0-9])){1,70}(?:= ?"
    r"|(?<=[^\W_]|\)) (?<![x*] ))"
    r"(?=[0-9]{1,4}[.,][0-9]{6})|(?: ?[:=|]| is| of| beträgt| von| will be| amounts to| lautet"
    r"|(?= [0-9]{1,4}[.,][0-9]{4})):? ?)([0-9]{1,4}(?:[.,][0-9]{1,10})?)(?![0-9]|[.,][0-9]| ?[:/])"
)
# With five decimals or more, a figure is a factor even if a formula or a clause comes between it and the word.
LONG_FACTOR = words(
    r"\bR[- ]{0,2}Fa[ck]tor\b(?:[^\W\d]|[ ,:=/()*×-]|(?<=S)[1-3]|[0-9.,]{1,12} ?/ ?[0-9.,]{1,12}(?= ?=)){1,70}?"
    r"(?<![*×/] )(?<![\w.,*×/])([0-9]{1,4}[.,][0-9]{5,10})(?![0-9]|[.,][0-9]| ?[:/*×])"
)
_FIGURE = (
    rf"(?P<amount>(?:(?P<before>{CURRENCY}) ?)?(?<![\w.,])(?P<number>{NUMBER})(?![\w]"
    rf"|[.,][0-9])(?: ?(?P<after>{CURRENCY})(?![A-Za-z]))?)"
)
CLOSE = re.compile(
    r"(?i:\bclosing (?:auction )?price|\b(?:cum[- ](?:event )?|official )price|\bSchluss(?:kurs|auktionspreis|preis))"
    rf"(?P<whose>(?:(?!R-|\. [A-Z][a-z]+ [a-z]|[Cc]losing)[^:=]){{0,70}}?)(?: ?[:=] ?| (?=(?:{CURRENCY}) ?[0-9]"
    rf"|[0-9]{{1,6}}[.,][0-9])){_FIGURE}"
)
RATE = re.compile(
    r"(?:(?=[A-Z]{3}/[A-Z]{3}:? [0-9])|(?i:\b(?:exchange|FX|conversion|reference)[- ]rate|(?:Wechsel|Umrechnungs"
    r"|Devisen|Referenz)kurs)[^:=0-9]{0,80}?(?:~{6,20}[^:=0-9]{0,10}?)?[:= ] ?)"
    rf"(?:(?:(?:1 ?(?:{CURRENCY})|(?:{CURRENCY}) ?1(?:[.,]0{{1,4}})?) ?= ?)"
    rf"|[A-Z]{{3}}/(?P<quote>[A-Z]{{3}}):? )?(?=(?:(?:{CURRENCY}) ?)?[0-9]{{1,4}}[.,][0-9]{{2}}){_FIGURE}"
)
NEW_SIZE = words(
    r"(?:\bstandard (?:contract |lot )?size|Standard-?kontraktgröße)(?:[^.]{0,90}?\b(?:from"
    r"|von) [0-9][0-9.,']{0,6} (?:[^\W\d]{1,12} ){0,3}(?:to|auf)|[^.]{0,70}?\b(?:changed?|changes|increased|reduced"
    r"|raised) to|(?:(?<=new standard contract size)|(?<=neue Standardkontraktgröße)"
    r"|(?<=neuen Standardkontraktgröße))(?: (?:of|is|will be|von|beträgt)|:)?|(?: of"
    r"| von)?(?= [0-9.,]{1,6} (?:shares |Aktien )?\(?(?:instead|statt|previously"
    r"|bisher))) ([1-9][0-9]{0,2}(?:[.,']?000)?|[1-9][0-9]{3})\b(?![.,][0-9])"
)
ANY_NUMBER = re.compile(rf"(?<![\w.,])(?:{NUMBER})(?![\w]|[.,][0-9])")
ARROW = re.compile(r"-{1,2}>|→")
NOT_A_DIGIT = re.compile(r"\D")
