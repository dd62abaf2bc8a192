"""Words and marks that show the parts of a page, its sentences and its author."""

import re

from corpactions.notices.prose.currencies import CURRENCY
from corpactions.notices.prose.vocabulary import words

GERMAN = words(r"\b(?:der|die|und|von|je|eine[rn]?|wird|im|für|zu[rm]?)\b")
ENGLISH = words(r"\b(?:the|and|of|per|will|to)\b")
TITLE = re.compile(
    r"(?:(?i:subject|betreff|re|aw|fwd?|wg|update|correction|korrektur|cancel+ation"
    r"|reminder) ?[:–-] ){0,3}(?P<name>[^:\n]{2,100}?)(?: \([^()\n]{1,40}\))?(?: ?: ?| [-–—"
    r"|] )(?P<topic>[^\n]{4,140})"
)
KIND_ROW = words(
    r"(?:(?:Kapital)?ma(?:ß|ss)nahme|Corporate Action(?: type)?|Measure|Situation|Event(?: type)?|Ereignis|Type"
    r"|Subject|Betreff)(?: ?[:|] ?| )\S"
)
HAS_AMOUNT = re.compile(rf"(?:{CURRENCY}) ?[0-9]|[0-9] ?(?:{CURRENCY})|(?<![0-9.])[0-9]{{1,4}}[.,][0-9]{{2}}(?![0-9.])")
VERB = re.compile(
    r"\b(?:will|has|have|is|are|was|were|went|pays|plans|goes|get|receive|hat|haben|wird|werden|ist|sind|zahlt"
    r"|erhalten|führt|teilt|gibt|beabsichtigt)\b"
)
OPEN_END = re.compile(
    r"(?:[,;:-]|(?<![A-Z])(?<!Inc)(?<!Ltd)\.|\b(?:of|the|an?|and|to|for|von|der|die|und|eine[rn]?|zu[rm]?|in|on|at"
    r"|is|be|am))$"
)
ROW_LABEL = re.compile(r"[•*–-] |[A-ZÄÖÜ][^\d:.\n]{1,45}:(?!\d)|(?:\w{1,9}[., ]{1,2}){2,3}20\d\d(?::| [-–|]) [^\W\d]")
UPDATE = (
    r"update[d]?|correction|amendment|addendum|Aktualisierung|Aktualisiert|Korrektur|Berichtigung|Nachtrag|Ergänzung"
)
UPDATE_LEAD = words(
    rf"[*+=# -]{{0,6}}(?:\d\w{{0,2}}\.? )?(?:{UPDATE})\b(?:[^:\n]{{0,30}}[0-9]\)?)?(?: ?:| [-–] |[*+=# ]*$)"
)
ORIGINAL_LEAD = words(
    r"[-_=* ]{0,20}(?:original|ursprüngliche?r?|previous|initial) (?:notice|announcement|text|Mitteilung|Meldung"
    r"|message|Nachricht|publication|information)|(?:Information|Mitteilung|Announcement) (?:of|vom"
    r"|dated) [^.]{0,5}\.?[^.]{4,20}:$|[-_=*]{5,}"
)
OLD_AND_NEW = words(r"(?:old|alt|bisher|before|current|previous)[ |]{1,3}(?:new|neu|after|künftig)")
PROCEDURE_LEAD = words(r"(?:Anpassungs)?Pro[zc]edere:?|(?:Adjustment )?Procedure:?")
FURNITURE_BELOW = words(
    r"Market Status|Marktstatus|Disclaimer|Haftungsausschluss|Forward[- ]looking statements?"
    r"|Zukunftsgerichtete Aussagen",
    r"(?:About|Über) (?:\S{1,30} ){0,4}[^\s.]{1,30}\.?|(?:Related|Further|More|Latest) (?:news|articles|circulars)",
    r"Weitere (?:Meldungen|Nachrichten|Rundschreiben)",
)
RESULT_LEAD = words(r"adjustment results?\b|Anpassungsergebnis|Ergebnis der Anpassung")
RESULT_LINE = words(
    rf"^(?:{RESULT_LEAD.pattern})(?: ?:.{{0,100}})?$",
    r"[0-9] ?(?:-{1,2}>|→) ?(?:\w{1,9} ){0,5}[0-9]",
    r"^(?:closing (?:auction )?price|Schluss(?:kurs|auktionspreis))\b[^.]{0,60}(?:\.[^.]{0,30}){0,3}[0-9](?: ?\w{3})?$",
    r"^R[- ]{0,2}Fa[ck]tor ?[:=]? ?[0-9][0-9.,]*$",
    r"^(?:contract size|Kontraktgröße)n?s? .{2,60}[0-9][.,][0-9]{4}$",
    r"^(?:[\w/]{2,40} (?=adjusted))?(?:adjust(?:ed)?|new|angepasste[r]?|neue[r]?) (?:daily )?(?:contract ?sizes?"
    r"|settlement ?prices?|series|exercise prices|strikes?|Kontraktgrößen?|Abrechnungspreise?|Serien"
    r"|Basispreise)(?!.{0,200}\b(?:will|is|are|werden|wird)\b)",
    r"^(?:there is )?no adjustments? (?:in|to|of|for)\b.{0,150}\b(?:open interest|OI)\b",
    r"^keine Anpassung (?:in|von|für|bei)\b.{0,150}\b(?:open interest|offene[n]? Positionen)\b",
)
_ABBREVIATIONS = (
    "no bzw ca approx inkl incl zzgl Nr No Mio Mrd Fr SFr vs resp Co Dr St Abs Art Ziff gem ggf vgl sog rd Tel Ref "
    "Jan Feb Mar Apr Jun Jul Aug Sep Sept Oct Okt Nov Dec Dez"
)
_NOT_ABBREVIATED = "".join(rf"(?<!\b{each})" for each in _ABBREVIATIONS.split())
_MONTHS = "Jan|Jän|Feb|M[aä]r|Apr|Ma[iy]|Ju[nl]|Aug|Sep|O[ck]t|Nov|De[cz]"
# A full stop after a short number may belong to a date or a numbered heading.
SENTENCE_END = re.compile(
    rf"{_NOT_ABBREVIATED}(?<!\b[A-Za-z])(?<!^\d)(?:[.!?]\s(?=[A-ZÄÖÜ0-9•])(?<!\b\d\.\s(?={_MONTHS}"
    rf"|\d))(?<!\s\d\d\.\s(?={_MONTHS}))|(?<=[a-z]{{3}})\.(?=[A-Z][a-z]))"
    r"|\b[A-Z]\.\s(?=(?:The|Die|Der|Das|This|It|Each) )|•",
    re.MULTILINE,
)
BONDS = words(r"\b(?:bonds?|notes with warrants)\b|anleihe|schuldverschreibung|Genussschein")
NEW_SHARES = words(r"\b(?:new|neuen?|jungen?) (?:\S{1,30} ){0,3}(?:shares?|\S{0,20}Aktien?)\b|dividend")
EXAMPLE = words(
    r"\b(?:for example|example:|for illustration|assuming|Beispiel:|zum Beispiel|beispielsweise|angenommen,)"
)
LAST_YEAR = words(
    r"(?:Im (?:Vorjahr|(?:vergangenen|letzten) Jahr)|(?:In the )?(?:last|previous|prior) year,?) "
    r"(?![^.]{0,200}\b(?:this year|now|nun|diesem Jahr|dieses Jahr|will|wird|soll)\b)"
)
# The first that fits counts. Another exchange is none of the three.
AUTHORS = {
    "custodian": words(
        r"\b(?:safekeeping|custody) account|\byour (?:holding|account|position)s?\b|\bIhre[mn]? (?:Depot|Bestand)"
    ),
    "issuer": words(
        r"\bad[- ]hoc\b|Insiderinformation|\binside information|Pressemitteilung\n|\bpress release\n|\bEQS\b|\bDGAP\b"
    ),
    "": words(
        r"\bEuronext Derivatives|\bICE Futures|\bMEFF\b|\bIDEM\b|\bNasdaq (?:Derivatives|Clearing)|\bOptions Clearing"
    ),
    "exchange": words(
        r"\be ?u ?r ?e ?x\b|\bXEUR\b|\babove[- ]mentioned contracts|\boben (?:aufgeführten|genannten) Kontrakte",
        r"\bRundschreiben [0-9]|\bEinbezogene Produkte|Optionskontrakt auf Aktien|\bOptions contract on shares"
        r"|\bAdjustment results?:",
    ),
}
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
