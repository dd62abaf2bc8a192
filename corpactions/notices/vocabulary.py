"""The words that notices use, in German and English. Patterns run on text with single spaces.

Every gap in a pattern has a bound, which keeps reading time linear.
"""

import re


def words(*patterns: str) -> re.Pattern[str]:
    return re.compile("|".join(patterns), re.IGNORECASE)


GERMAN = words(r"\b(?:der|die|und|von|je|eine[rn]?|wird)\b")
ENGLISH = words(r"\b(?:the|and|of|per|will|to)\b")

_SPECIAL = (
    r"\bSonder(?:dividende|ausschüttung)|\b(?:Bonus|Zusatz|Extra|Jubiläums)dividende"
    r"|\b(?:zusätzlich|außerordentlich|ausserordentlich)e[nr]? (?:Bar)?(?:dividende|ausschüttung)"
    r"|\b(?:special|extra-?ordinary|additional|extra|exceptional|bonus) (?:cash |interim )?(?:dividend|distribution)"
)
_REPAYMENT = (
    r"\bcapital (?:repayment|return|distribution)|\b(?:repayment|return) of (?:share )?capital"
    r"|\b(?:par|nominal) value repayment|(?:Kapital|Nennwert)rück(?:zahlung|führung)"
)
# Where a notice names several, the first one here is the usual main one.
KINDS = {
    "consolidation": words(
        r"(?<!fiscal )\bconsolidation\b|\breverse[- ](?:stock |share |Aktien)?split|Zusammenlegung|zusammengelegt",
        r"\bbe consolidated\b|Aktienkonsolidierung",
        r"Kapitalherabsetzung im Verhältnis|\bcapital reduction (?:at|in|with) (?:a|the) ratio",
    ),
    "spin_off": words(
        r"\bspin[- ]?off\b|\bdemerger\b|Abspaltung|Sachdividende|\b(?:dividend|distribution) in (?:kind|specie)"
    ),
    "split": words(
        r"(?<!reverse )(?<!reverse-)\b(?:stock |share |Aktien-?)split",
        r"(?<!reverse )(?<!reverse-)(?<!stock )(?<!share )\bsplit\b(?! into (?:shares and|a cash))|Aktienteilung",
    ),
    "bonus_issue": words(
        r"\bbonus (?:shares?|issue)\b|\bfree shares?\b|\bscrip issue|(?:Gratis|Berichtigungs|Bonus)aktie",
        r"Kapitalerhöhung aus Gesellschaftsmitteln|\bstock dividend",
    ),
    "rights_issue": words(
        r"\brights? (?:issue|offering)\b|\bsubscription (?:price|right|ratio)|\bcapital increase",
        r"Kapitalerhöhung(?! aus Gesellschaftsmitteln)|Bezugs(?:recht|preis)",
    ),
    "share_exchange": words(
        r"\bmerger\b|\bexchange offer|\bshare exchange|\bFusion\b|Verschmelzung|tauschangebot|Aktientausch"
    ),
    "cash_takeover": words(
        r"\btake-?over\b|\b(?:tender|cash) offer|\bsqueeze-?out|Übernahme(?:angebot)?\b|Barabfindung"
        r"|(?:Erwerbs|Kauf)angebot"
    ),
    "special_dividend": words(_SPECIAL),
    "capital_repayment": words(_REPAYMENT),
    "identifier_change": words(
        r"\b(?:ISIN|name|code)[- ]change|\bchange (?:of|in) (?:the )?(?:company |product )?(?:ISIN|name|code)",
        r"\bchanges? its (?:name|ISIN)|\brenamed\b|ISIN-(?:Änderung|Wechsel)|Namensänderung|Umfirmierung|Umbenennung",
        r"Änderung (?:der ISIN|des (?:Firmen)?namens|des Produktkürzels)",
    ),
    "whole_share_conversion": words(
        r"\bconversion (?:\w{1,20} ){0,5}to whole (?:shares|numbers)"
        r"|Umstellung (?:\w{1,20} ){0,5}auf ganz(?:e Aktien|zahlige)"
    ),
}
DENIED = words(r"\b(?:no|keine?|without(?: an?)?|ohne) $")
PAID_IN_SHARES = words(r"\b(?:in|in the form of|in Form von) (?:\S{1,30} ){0,4}(?:shares|\S{0,30}Aktien)\b")
IN_CASH = words(r"\bin cash\b|\bin bar\b|\ball-cash\b")
BASKET = words(r"\bbasket|\bpackage method|korb(?:es|s|methode)?\b")
RATIO_METHOD = words(r"\bR[- ]Fa[ck]tor")

# What an amount can be. `other` takes those that must not fall to a name further back.
AMOUNTS = {
    "special_dividend": words(_SPECIAL),
    "regular_dividend": words(
        r"\b(?:regulär|ordentlich|gewöhnlich|normal)e[nr]? (?:Bar|Jahres|Schluss|Zwischen)?dividende",
        r"\bBasisdividende",
        r"(?<!extra-)\b(?:regular|ordinary|normal|base) (?:cash |final |interim |annual |quarterly )?dividend",
    ),
    "repayment": words(_REPAYMENT),
    "subscription_price": words(r"\b(?:subscription|issue) price|(?:Bezugs|Ausgabe|Zeichnungs)(?:preis|kurs)"),
    "dividend_disadvantage": words(r"\bdividend disadvantage|Dividendennachteil"),
    "offer_price": words(r"\boffer(?:s|ed|ing)?\b|\bbietet|Angebot(?:spreis)?\b|Barabfindung"),
    "price": words(r"(?<!subscription )(?<!issue )(?<!closing )(?<!share )\bprice\b|\b(?:Kauf)?preis\b"),
    "cash": words(r"\bcash\b(?! (?:divid|distrib|offer))|\bin bar\b|\bBar(?:zahlung|komponente|betrag|zuzahlung)"),
    "other": words(
        r"\b(?:par|nominal) value(?! repayment)|\bshare capital|\b(?:closing|share) price|\bpremium"
        r"|\bproceeds|\bvalu[ei]",
        r"Nenn(?:wert|betrag)\b|Grundkapital|Schluss(?:kurs|auktionspreis)|Prämie|Vorjahr|\b(?:last|previous) year",
    ),
    "total": words(r"\bGesamtdividende", r"\binsgesamt\b", r"\bzusammen\b", r"\btotal\b"),
}
ON_TOP_OF = words(
    r"\b(?:in addition to|on top of|zusätzlich zu[rm]?|zuzüglich(?: zur?)?) (?:\w{1,12} ){0,3}(?:Bar)?dividende? "
    r"(?:of|von|in Höhe von) $"
)
PER_NEW_SHARE = words(r" (?:per|je|pro|for each) (?:new|neue[r]?|consolidated) ")
NAME_FOLLOWS = words(r" ?(?:(?:je|pro|per) (?:Aktie|share) )?(?:(?:als|as|is|an?) ){0,2}")
NAMED_AS = words(r" (?:(?:je|pro|per) (?:Aktie|share) )?(?:als|as|is) ")
BESIDES = words(r"\b(?:in addition to|on top of|besides|neben|zusätzlich zu[rm]?|zuzüglich zur?) (?:\w{1,5} )?$")
LEADS_TO_AMOUNT = words(r"\w{0,2}(?:(?: [^ ,]{1,20}){0,4} (?:of|von|über|amounting to)|:)? \(?")
LEADS_ON = words(
    r"\w{0,2}(?: (?:(?:je|pro|per) (?:Aktie|share)|of|von|in Höhe|über|amounting to|amounts to|is|beträgt|\|)){0,3}"
    r":? \(?"
)
OF_WHICH = words(r"\b(?:of which|thereof|including|davon|wovon|darin|inklusive|einschließlich)\b")
SHARE_CLASS = words(r"\b(?:preference|preferred|savings|class [A-C]|ordinary) share|\b(?:Vorzugs|Stamm)akti")
CHANGE_BY = words(r"(?:\bby|\bum|(?<!capital )\b(?:increase|reduction) of) (?:(?:a further|another|weitere) )?$")
_IN_CASH = r"(?: in cash| in bar)?"
PER_SHARE = words(
    rf"{_IN_CASH} (?:per|je|pro|a|for each|für jede) (?:[^\W\d]{{1,20}} ){{0,2}}(?:share|\w{{0,20}}Aktie)\b"
)
PER_SEVERAL = words(rf"{_IN_CASH} (?:for every|for each|per|für je|je) (?!1 )[0-9]{{1,6}} ")
OWN_DAY = words(r"\b(?:goes ex|went ex|ex[- ]?(?:date|day|Tag)|already|bereits)\b")
JOINED_NAMES = words(r"dividende?,? (?:und|sowie|plus|and|inklusive|einschließlich|including) ")
ANY_DIVIDEND = words(r"\b(?:Bar)?dividende?\b")
INCLUDED = words(r"\b(?:inklusive|inkl\.|einschließlich|including) (?:\w+ )?(?:Sonder|special|extraordinary)")
TOTALLING = words(r"\btotall?ing\b")
RIVAL_AMOUNT = words(r"\b(?:statt|anstatt|anstelle|auf|bis|oder|bzw|instead|to|or)\b")

_HENCE = r"\b(?:therefore|thus|consequently|as a result|daher|deshalb|somit|folglich)\b"
NOT_ADJUSTED = words(
    rf"{_HENCE}.{{0,60}}(?:contracts will not be adjusted|keine Anpassung der Kontrakte)",
    rf"{_HENCE}.{{0,30}}\b(?:no adjustments?|keine Anpassung)"
    rf"(?: (?!to|of|for|der|des|von|für)\w{{1,12}}){{0,3}}(?:\.|$)",
    rf"\bno adjustments? will {_HENCE} be made(?:\.|$)",
    rf"\b(?:Eine|Die) Anpassung (?:der Kontrakte )?\w{{1,12}} {_HENCE} nicht\b",
)
# Only the meeting's no counts: an offer goes ahead although the board rejects it.
MEETING = words(r"AGM|EGM|meeting|versammlung")
VOTED_DOWN = words(
    r"\b(?:AGM|EGM|meeting|(?:Haupt|General)versammlung)\b.{0,80}?"
    r"\b(?P<verb>rejected|voted down|did not approve|abgelehnt|nicht zugestimmt)\b",
    r"\b(?:rejected|voted down|not approved)(?= (?:by|at) the (?:\w{1,15} ){0,2}(?:AGM|EGM|meeting)\b)",
)
CALLED_OFF = words(
    r"\b(?:cancel+ed|cancel+ation|withdrawn|withdrawal|withdrew|revoked|called off|lapsed|has failed"
    r"|was not successful)\b",
    r"\b(?:will not|no longer) (?:take place|be paid|be carried out|proceed)\b",
    r"\b(?:abgesagt|Absage|storniert|Stornierung|widerrufen|zurückgezogen|zurückgenommen"
    r"|entfällt(?! (?:auf|eine?|je|[0-9]))|gescheitert)\b",
    r"\b(?:findet (?:\w{1,12} )?nicht statt|nicht (?:ausgeschüttet|gezahlt|durchgeführt))\b",
)
# What a sentence may call off. A condition "of the offer" is not the offer.
SUBJECT = words(
    r"(?P<other>(?:\bbuy-?back|\brepurchase|\bthreshold|\bcondition|\blisting|\bguidance|\bforecast|\bcounter-?\w{1,9}"
    r"|rückkauf|schwelle|bedingung|notierung|prognose|Gegenantr)\w{0,12}"
    r"(?: (?:programme|program|offer|plan))?(?: (?:of the|for the|des|der|für d\w\w)(?: \w{1,30}){1,2}?\b)?)",
    r"\b(?:proposal|payment|payout|offer|bid|transaction|action|adjustment|distribution|resolution|meeting|AGM|EGM"
    r"|notice|circular|announcement|plans?|deal|issue|it)\b",
    r"dividend|vorschlag|zahlung|ausschüttung|angebot|transaktion|ma(?:ß|ss)nahme|anpassung|beschluss|versammlung",
    r"rundschreiben",
    *(kind.pattern for kind in KINDS.values()),
)
CANCELLATION = words(r"cancel+ation|withdrawal|Absage|Stornierung")
OBJECT_FOLLOWS = words(r" (?:of|the|its|their|de[rs])\b")
CLAUSE_START = words(r"; |\b(?:because|since|weil|da) ")
CLAUSE_END = words(r"[;,] | (?:and|und|so) ")
# A condition is not yet a fact.
CONDITION = words(r"\b(?:if|unless|should|(?-i:may)|could|in case|in the event|falls|wenn|sofern|sollte|kann)\b")
# Orders and shares are cancelled in actions that go ahead.
NOT_THE_ACTION = words(
    r"\b(?:orders?|quotes?|Aufträge|open (?:positions|interest)|offenen? Positionen|fractions?|treasury)\b",
    r"\bright (?:of|to) withdraw|\bwithdrawal (?:right|period)",
    r"\bshares (?:will be|are|were) cancel|\bcancel+ation of (?:\S{1,20} ){0,3}shares",
    r"\b(?:rights (?!issue)|Bezugsrechte)",
    r"(?:regular|\bordinary) dividend (?:\w{1,8} ){1,2}(?:cancel|withdr)",
)
_UPDATE = r"update[d]?|correction|amendment|Aktualisierung|Korrektur|Nachtrag"
UPDATED = words(rf"\b(?:{_UPDATE}|corrected|revised|postponed|aktualisiert|korrigiert|verschoben)\b")
UPDATE_LEAD = re.compile(rf"^(?:{_UPDATE})\b(?:[^:\n]{{0,24}}[0-9]\)?)? ?:", re.I | re.M)
FORMERLY = words(r"\b(?:instead of|previously|formerly|statt|anstatt|anstelle von|bisher|zuvor)(?: de[sm])?:? $")
FROM = words(r"\b(?:from|vo[nm]) $")
TO = words(r"(?: (?:per share|je Aktie))? (?:to|auf den|auf) ")
INSTEAD = words(r",? \(?(?:instead of|statt|anstatt|or|oder) (?:de[sm] )?")
# Between the cells of a row or the members of a list.
NEXT_DATE = words(
    r"(?: ?[,;|/–-]| and| und| sowie| bzw\.| resp\.)? ?(?:(?:on|am|der|the|\w{1,8}(?:tag|woch|day),?) ){0,2}"
)

_LEADS_TO_DATE = (
    r"\)?:? (?:\| )?(?:(?:ist|wird|is|will be|am|on|der|den|dem|zum|the|as of|from|vom|now|nun|nunmehr|neu:?|to|auf"
    r"|has been|was|wurde|postponed|moved|changed|expected to be|voraussichtlich|\w{1,8}(?:tag|woch|day),?) ){0,6}"
)
EX_DATE = words(
    rf"(?:\bEx[- ]{{0,2}}(?:dividend[- ]|Dividenden-?)?(?:Tag|Datum|date|day)|Wirksamkeitsdatum|\bEffective date"
    rf"|\btrade[sd]? ex(?:[- ](?:dividend|rights))?){_LEADS_TO_DATE}"
)
# Counts only if no ex-date is named: a merger, for one, takes legal effect on another day.
TAKES_EFFECT = words(rf"\b(?:effective|with effect|mit Wirkung|wirksam(?: ab)?){_LEADS_TO_DATE}")
LAST_CUM_DATE = words(
    rf"\b(?:Letzter? Cum-?\s?(?:Handels)?tag|last cum[- ]{{1,2}}(?:trading )?(?:day|date)){_LEADS_TO_DATE}"
)
PUBLISHED_R = words(r"\bR[- ]Fa[ck]tor(?: ?[:=]| is| of| beträgt| von)? ?([0-9]{1,4}[.,][0-9]{4,8})(?![0-9])")

ISIN = re.compile(r"\b[A-Z]{2}[A-Z0-9]{9}[0-9]\b")
NEW_ISIN = words(
    r"(?:\b(?:new|neuen?) ISIN|\bISIN \(?(?:new|neu)\)?)(?: code)?:?(?: (?:is|will be|lautet|ist))? \(?$",
    r"\b(?:new|neuen?) ISIN (?:of|for|der|für) [^(),]{1,60} (?:is|will be|lautet|ist):? $",
    r"\bISIN\b.{0,80}\b(?:(?:chang|switch)\w{1,3} (?:to|into)|becomes?|replaced by|künftig):? $",
    r"\b(?:chang\w{1,3}|ändert|wechselt)\b.{0,40}\bISIN\b.{0,60} (?:to|auf|in|zu):? $",
    r"\bISIN\b.{0,60}\b(?:changes?|ändert|wechselt)\b.{0,60} (?:to|auf|in|zu):? $",
)
TO_ISIN = words(r"\)? (?:to|into|auf|in|zu|->|→) (?:ISIN )?")
OLD_COLUMN, NEW_COLUMN = words(r"\b(?:old|alte?r?)\b"), words(r"\b(?:new|neue?r?)\b")
SHARE_COLUMN, PRODUCT_COLUMN = words(r"underlying|Basiswert|Basisinstrument"), words(r"Produ[ck]t[- ]{0,2}ISIN")
COMPANY_IN_TABLE = re.compile(
    r"\b(?:Gesellschaft|Company):? (?:\| )?((?:(?!Gesellschaft|Company).){2,100}?) (?:\| )?ISIN:? (?:\| )?(?=[A-Z]{2})"
)
TITLE = re.compile(r"^([^:\n]{2,100}?) ?: ?([^\n]{4,100})$", re.M)
KIND_ROW = re.compile(r"^(?:Kapitalmaßnahme|Corporate Action|Maßnahme|Measure)(?::\s| )([^\n]{4,120})", re.I | re.M)
NOT_A_COMPANY = words(
    rf"(?:{_UPDATE}|(?:Kapital)?maßnahme|Corporate Actions?|Measure|Subject|Betreff|Cancel+ation|Absage)\b"
)
_LEGAL_FORM = r"(?:AG|SE|KGaA|N\.V\.|NV|S\.A\.|SA|S\.p\.A\.|SpA|[Pp]lc|PLC|AB|ASA|Oyj|Ltd|Inc)(?![\w])"
# "New Continental" and "Continental Automotive" are not Continental.
LONGER_NAME = re.compile(
    r"(?:\b(?!(?:The|For|Of|Each|Die|Der|Für|Aktien?) )[A-ZÄÖÜ][\w&-]{0,30} |\b(?i:new|neuen?)\s|[\w-])\Z"
)
NAME_TO_ISIN = words(rf"(?: {_LEGAL_FORM})?(?:[ -](?:shares?|Aktien?))?[ ,:(|]{{1,3}}(?:ISIN:? \(?)?")
NEW_NAME = re.compile(
    r"(?i:\bname (?:from .{2,80}? )?to|\brenamed(?: to| as)?|\bnew (?:company )?name(?: is| will be|:)"
    r"|\bneue[rn]? (?:Firmen)?name(?: lautet| ist|:)|\bNamen in|\bfirmiert (?:\w{1,12} )?(?:als|unter)) "
    rf"[\"„“]?((?:[A-ZÄÖÜ0-9&][\w&.'-]{{0,30}} ){{1,6}}?{_LEGAL_FORM}(?: & Co\. KGaA)?)"
)

CODE = (
    r"(?<![\w-])(?!(?:ISIN|EUR|CHF|USD|GB[PX]|TES|AG|SE|SA|NV|PLC|AGM|EGM|CES?T|LEPO|SSF"
    r"|TRF|UK|US|ADR)\b)(?=[0-9]{0,4}[A-Z])[A-Z0-9]{2,5}(?![\w-])"
)
CODES = rf"{CODE}(?:(?: ?[,/;] ?| und | and | ){CODE}){{0,40}}"
OPTION_ROW = re.compile(
    rf"(?i:Optionskontrakte? auf Aktien|Options? contracts? on (?:shares|stocks?)):? (?:\| )?({CODES})"
)
FUTURES_ROW = re.compile(
    r"(?i:Futures-? ?Kontrakte? auf Aktien(?:dividenden)?|Futures? contracts? on (?:shares|stocks?"
    r"|(?:share |stock )?dividends)"
    rf"|Stock Tracking Futures?|Total Return Futures?(?:-Kontrakte?)?):? (?:\| )?({CODES})"
)
PRODUCT_LIST = re.compile(
    rf"(?i:(?:Einbezogene|Betroffene) Produkte|(?:Affected|Included) products|Products (?:affected"
    rf"|concerned|involved)):? ({CODES})"
)
PRODUCT_IN_PROSE = re.compile(rf"(?i:(option)|future)[^().]{{0,80}}\(({CODES})\)")
_CELL = r"(?: ?[|;] ?| )"
ISIN_ROW = re.compile(rf"({CODE})(?:{_CELL}({CODE}))?((?:{_CELL}{ISIN.pattern}){{2,4}})")
CODE_CHANGE = re.compile(rf"(?i:code|kürzel|symbol)[^.]{{0,40}}? (?:from|von) ({CODE}) (?:to|auf|in|zu) ({CODE})")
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
# A full stop after a short number belongs to a date or a numbered heading.
SENTENCE_END = re.compile(
    r"(?:(?<![0-9])|(?<=[0-9]{3})|(?<=[ ,:][0-9][.,][0-9]{2}))(?<!bzw)(?<!\b[A-Z])[.!?] (?=[A-ZÄÖÜ0-9•])|•"
)
