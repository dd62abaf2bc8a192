"""The words that notices use, in German and English. Patterns run on text with single spaces.

Every gap in a pattern has a bound, which keeps reading time linear.
"""

import re

from corpactions.notices.prose.currencies import CURRENCY, NUMBER


def words(*patterns: str) -> re.Pattern[str]:
    return re.compile("|".join(patterns), re.IGNORECASE)


## kind: Words for the kinds of action, and for texts that announce none.
_SPECIAL = (
    r"\bSonder(?:bar)?(?:dividende|ausschüttung|zahlung)\w?|\b(?:Bonus|Zusatz|Extra|Jubiläums|Super)dividende\w?"
    r"|\b(?:zusätzlich|außerordentlich|ausserordentlich|einmalig)e[nr]? (?:Bar)?(?:dividende|ausschüttung)"
    r"|\b(?:special|extra[- ]?ordinary|additional|extra|exceptional|bonus|supplementa(?:l|ry)|one[- ](?:off|time)"
    r"|anniversary|jubilee|non-recurring|super) (?:(?:gross|cash|interim|final) ){0,2}"
    r"(?:dividends?|distributions?|payout|payment)\b"
)
_REPAYMENT = (
    r"\b(?:capital|premium|(?:par|nominal) value) (?:repayment|return|distribution|reimbursement|redemption)"
    r"|\b(?:repayment|return|reimbursement|refund) of (?:(?:the|share|invested|paid-in) ){0,2}"
    r"(?:capital|premium|cash|value|equity|(?:par|nominal) value)"
    r"|(?:Kapital|Nennwert|Agio|Einlagen)-?(?:rück(?:zahlung|führung|gewähr|erstattung)|ausschüttung)"
    r"|Rückzahlung (?:von|des|aus) (?:\w{1,10} )?\w{0,10}(?:kapital|Nennwert)\w{0,12}"
)
# Where a notice names several, the first one here is the usual main one.
KINDS = {
    "consolidation": words(
        r"(?<!fiscal )(?<!industry )(?<!market )\bconsolidation\b|\breverse[- ]?(?:stock[- ]|share |Aktien-?)?split",
        r"Zusammenlegung|zusammen(?:gelegt|zulegen|legen)|\b(?:be consolidated|consolidate)\b|Aktienkonsolidierung",
        r"Kapitalherabsetzung im Verhältnis|\bcapital reduction (?:at|in|with) (?:a|the) ratio",
        r"\bumgekehrte[nr]? Aktiensplit|\bregrouping\b",
    ),
    "spin_off": words(
        r"\bspin[- ]?offs?\b|\bspun[- ]off\b|\bde-?merger\b|Abspaltung|ab(?:gespalten|zuspalten)",
        r"Sach(?:dividende|ausschüttung)|\b(?:dividend|distribution) in[- ](?:kind|specie)|\bin[- ]specie\b",
    ),
    "split": words(
        r"(?<!reverse )(?<!reverse-)(?<!umgekehrter )(?<!umgekehrten )\b(?:stock[- ]?|share[- ]|Aktien-?)split",
        r"(?<!reverse )(?<!reverse-)(?<!stock )(?<!share )(?<!stock-)\bsplit\b(?! into (?:shares and|a cash))",
        r"Aktienteilung|\bsub-?divi(?:sion|ded)\b|\bgesplittet\b|Neueinteilung",
    ),
    "bonus_issue": words(
        r"\bbonus (?:shares?|issue)\b|\bfree shares?\b|\bscrip issue|(?:Gratis|Berichtigungs|Bonus)aktie",
        r"Kapitalerhöhung aus Gesellschaftsmitteln|\bstock dividend(?! fut)|\bcapitali[sz]ation (?:issue|of reserves)",
        r"\bcapital increase (?:from|out of|by (?:incorporation|means) of) (?:\w{1,10} ){0,2}(?:funds|reserves)",
        r"\b(?:free|bonus) (?:capital increase|allocation|allotment|attribution)|Kapitalberichtigung",
    ),
    "rights_issue": words(
        r"\brights?[- ](?:issue|offering|offer)\b|\bsubscription (?:price|right|ratio)|\bopen offer\b",
        r"\bcapital increase(?! from| out of)|\bpre-?emptive rights",
        r"Kapitalerhöhung(?! aus Gesellschaftsmitteln)|Bezugs(?:recht|preis|angebot|verhältnis)",
    ),
    "share_exchange": words(
        r"\bmerger\b|\bexchange offer|\bshare (?:exchange|swap)|\bshare-for-share|\bbusiness combination",
        r"\bFusion\b|Verschmelzung|verschmolzen|tauschangebot|Aktien(?:um)?tausch|Zusammenschluss",
    ),
    "cash_takeover": words(
        r"\btake-?over\b|\b(?:tender|cash|purchase|delisting|mandatory|public) offer|\bsqueeze[- ]?out",
        r"\bcash (?:acquisition|bid)|Übernahme(?:angebot\w{0,2})?\b|Barabfindung|(?:Erwerbs|Kauf|Pflicht|Bar)angebot",
    ),
    "special_dividend": words(_SPECIAL),
    "capital_repayment": words(_REPAYMENT),
    "identifier_change": words(
        r"\b(?:ISIN|name|code|symbol)[- ]changes?|\b(?:ISIN|name)-?(?= (?:and|und) (?:ISIN|name))",
        r"\bchanges? (?:of|in|to) (?:the )?(?:company |product |underlying )?(?:ISIN|name|code|symbol)",
        r"\bchange[sd]? its (?:\w{1,9} )?(?:name|ISIN)|\brenam(?:ed|ing)\b|\bISIN\b[^.]{0,60} (?:will|to) (?:be )?change",
        r"\bfirmiert\b|(?:kürzel|code)änderung|ISIN-(?:Änderung|Wechsel|Umstellung)|Namens(?:änderung|wechsel)|Umfirmierung|Umbenennung",
        r"Änderung (?:der ISIN|des (?:Firmen|Gesellschafts)?namens|des Produktkürzels|der Firma)",
        r"Umstellung (?:\w{1,20} ){0,3}(?:auf|in) Namensaktien|\bconversion (?:\w{1,20} ){0,4}(?:in)?to registered shares",
    ),
    "whole_share_conversion": words(
        r"\bconversion (?:\w{1,20} ){0,5}to whole (?:shares|numbers)"
        r"|Umstellung (?:\w{1,20} ){0,5}auf ganz(?:e Aktien|zahlige)"
    ),
}
ANY_KIND = words(*(each.pattern for each in KINDS.values()))
DENIED = words(
    r"\b(?:no|keine?n?|without|ohne|nor|neither|weder|noch) (?:an? |any |eine )?$",
    r"\b(?:not|nicht) (?:(?:be|as|an?|considered|regarded|treated|classified|constitute|to|pay|als|eine|um) ){1,5}$",
    r"\b(?:in (?:the )?(?:case|event) of|im Falle? (?:von|einer?)) (?:an? )?$",
    r"\b(?:last year's|previous year's|letztjährigen?) $",
)
DENIED_AFTER = words(
    r" (?:wird (?:es )?(?:\w{1,8} ){0,4}nicht (?:geben|vorgeschlagen)|(?:is|will) not (?:be )?(?:planned|proposed|foreseen)|ist nicht (?:vorgesehen|geplant))"
)
VAGUE_PAYOUT = words(
    r"\b(?:distribut(?:ion|es?|ed)|attribution|allocation|allotment|payout|capital reduction|change in capital)\b",
    r"ausschüttung|zuteilung|Kapitalherabsetzung|Nennwert(?:herabsetzung|reduktion)",
)
VAGUE_MERGER = words(r"\b(?:merge|combine|acqui\w{2,6}|absorb\w{0,3}|scheme of arrangement|offer|Umtausch\w{0,12})\b")
VAGUE_TAKEOVER = words(r"\b(?:to acquire|be acquired|acquisition of|scheme of arrangement|zu übernehmen)\b")
FROM_CAPITAL = words(
    r"\bcapital (?:reduction|contribution|reserve)|\breduction (?:of|in) (?:\w{1,7} ){0,2}(?:capital|value)|\bpremium\b",
    r"Kapital(?:herabsetzung|einlage|rücklage)|Nennwert",
)
ADJUSTED = words(
    r"(?<!no )(?<!not be )\badjust(?:ment|ed)\b(?! (?:EBIT|earn|net|operat|profit))|(?<!keine )\bAnpassung\b",
    r"(?<!nicht )\bangepasst\b|\bR[- ]{0,2}Fa[ck]tor",
)
TAKEOVER = words(r"\btake-?over|\bacqui(?:re|sition)|\bbidder|\bmerger|übern[ae]hme|\bBieter|\bsqueeze")
BUY_BACK = words(r"\bbuy[- ]?back|\brepurchase|rückkauf|\bown shares|eigene[nr] Aktien")
WITHOUT_RIGHTS = words(
    r"Ausschluss (?:de[sr] |von )?(?:\w{1,14} )?Bezugsrecht|Bezugsrechtsausschluss|\bohne Bezugsrecht",
    r"Bezugsrecht\w? (?:\w{1,12} ){0,4}ausgeschlossen",
    r"\b(?:exclu\w{2,4}(?: of)?|without) (?:\S{1,15} ){0,3}(?:subscription|pre-?emptive) rights",
    r"\brights (?:\w{1,12} ){0,4}excluded",
)
PAID_IN_SHARES = words(r"\b(?:in|in the form of|in Form von) (?:\S{1,30} ){0,4}(?:shares|\S{0,30}Aktien)\b")
IN_CASH = words(r"\bin cash\b|\bin bar\b|\ball-cash\b|\bcash (?:offer|takeover|merger)|\bfair[- ]value")
OFFERS_SHARES = words(
    r"\b(?:receive|get|erhalten|paid in|consideration|Gegenleistung|offers?|bietet) (?:(?!per|je|pro|for|für|to|all)\S{1,20} ){0,4}"
    r"(?:new|neue) (?:\S{1,20} ){0,3}(?:shares?|\S{0,20}Aktien?)\b",
    r"\b(?:and|plus|und|sowie) [0-9]{1,3}(?:[.,][0-9]{1,8})? (?:[^\W\d]\S{0,20} ){0,4}(?:shares?|\S{0,20}Aktien?)\b",
    r"(?<![\d.,])[0-9]{1,3}(?:[.,][0-9]{1,8})? (?:[^\W\d]\S{0,20} ){0,4}(?:shares?|\S{0,20}Aktien?),? (?:and|plus|und|sowie) ",
    r"\bexchange (?:ratio|offer)|Umtauschverhältnis|tauschangebot|\b(?:cash and shares?|shares? and cash)\b",
)
BASKET = words(r"\bbasket|\bpackage method|korb(?:es|s|methode)?\b")
RATIO_METHOD = words(r"\bR[- ]{0,2}Fa[ck]tor|\bratio method")
SIMULATION = words(
    r"\bsimulated\b|\bsimuliert|\b(?:simulation|test) environment|(?:Simulations|Test)umgebung|\bfictitious|\bfiktive"
)
OTHER_TOPIC = re.compile(
    r"(?m)^[^\n]{0,70}\b(?:Newsflash|Readiness|Treatment of|Behandlung von|Introduction of|Einführung (?:von|neuer)|Amendments? (?:to|of) the (?:Contract|Clearing|Trading)"
    r"|Änderung(?:en)? der (?:Kontrakt|Clearing)|Consultation|Konsultation|FAQ|Frequently asked|Guid(?:e|elines?|ance)\b|Leitfaden|Webinar)"
    r"[^\n]{0,140}(?<![.,])$"
)

## layout: Words and marks that show the parts of a page, its sentences and its author.
GERMAN = words(r"\b(?:der|die|und|von|je|eine[rn]?|wird|im|für|zu[rm]?)\b")
ENGLISH = words(r"\b(?:the|and|of|per|will|to)\b")
TITLE = re.compile(
    r"(?:(?i:subject|betreff|re|aw|fwd?|wg|update|correction|korrektur|cancel+ation|reminder) ?[:–-] ){0,3}"
    r"(?P<name>[^:\n]{2,100}?)(?: \([^()\n]{1,40}\))?(?: ?: ?| [-–—|] )(?P<topic>[^\n]{4,140})"
)
KIND_ROW = words(
    r"(?:(?:Kapital)?ma(?:ß|ss)nahme|Corporate Action(?: type)?|Measure|Situation|Event(?: type)?|Ereignis|Type"
    r"|Subject|Betreff)(?: ?[:|] ?| )\S"
)
HAS_AMOUNT = re.compile(rf"(?:{CURRENCY}) ?[0-9]|[0-9] ?(?:{CURRENCY})|(?<![0-9.])[0-9]{{1,4}}[.,][0-9]{{2}}(?![0-9.])")
VERB = re.compile(
    r"\b(?:will|has|have|is|are|was|were|went|pays|plans|goes|get|receive|hat|haben|wird|werden|ist|sind|zahlt|erhalten|führt)\b"
)
OPEN_END = re.compile(
    r"(?:[,;:-]|(?<![A-Z])(?<!Inc)(?<!Ltd)\.|\b(?:of|the|an?|and|to|for|von|der|die|und|eine[rn]?|zu[rm]?|in|on|at|is|be|am))$"
)
ROW_LABEL = re.compile(r"[•*–-] |[A-ZÄÖÜ][^\d:.\n]{1,45}:(?!\d)|(?:\w{1,9}[., ]{1,2}){2,3}20\d\d(?::| [-–|]) [^\W\d]")
_UPDATE = (
    r"update[d]?|correction|amendment|addendum|Aktualisierung|Aktualisiert|Korrektur|Berichtigung|Nachtrag|Ergänzung"
)
UPDATE_LEAD = words(
    rf"[*+=# -]{{0,6}}(?:\d\w{{0,2}}\.? )?(?:{_UPDATE})\b(?:[^:\n]{{0,30}}[0-9]\)?)?(?: ?:| [-–] |[*+=# ]*$)"
)
ORIGINAL_LEAD = words(
    r"[-_=* ]{0,20}(?:original|ursprüngliche?r?|previous|initial) (?:notice|announcement|text|Mitteilung|Meldung|message|Nachricht|publication|information)|[-_=*]{5,}"
)
PROCEDURE_LEAD = words(r"(?:Anpassungs)?Pro[zc]edere:?|(?:Adjustment )?Procedure:?")
FURNITURE_BELOW = words(
    r"Market Status|Marktstatus|Disclaimer|Haftungsausschluss|Forward[- ]looking statements?|Zukunftsgerichtete Aussagen",
    r"(?:About|Über) (?:\S{1,30} ){0,4}[^\s.]{1,30}\.?|(?:Related|Further|More|Latest) (?:news|articles|circulars)",
    r"Weitere (?:Meldungen|Nachrichten|Rundschreiben)",
)
RESULT_LEAD = words(r"adjustment results?\b|Anpassungsergebnis|Ergebnis der Anpassung")
RESULT_LINE = words(
    rf"^(?:{RESULT_LEAD.pattern})(?: ?:.{{0,100}})?$",
    r"[0-9] ?(?:-{1,2}>|→) ?(?:\w{1,9} ){0,5}[0-9]",
    r"^(?:closing (?:auction )?price|Schluss(?:kurs|auktionspreis))\b[^.]{0,60}(?:\.[^.]{0,30}){0,3}[0-9](?: ?\w{3})?$",
    r"^R[- ]{0,2}Fa[ck]tor ?[:=]? ?[0-9][0-9.,]*$",
    r"^(?:[\w/]{2,40} (?=adjusted))?(?:adjust(?:ed)?|new|angepasste[r]?|neue[r]?) (?:daily )?(?:contract ?sizes?|settlement ?prices?|series|exercise prices|strikes?"
    r"|Kontraktgrößen?|Abrechnungspreise?|Serien|Basispreise)(?!.{0,200}\b(?:will|is|are|werden|wird)\b)",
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
    rf"{_NOT_ABBREVIATED}(?<!\b[A-Za-z])(?<!^\d)"
    rf"(?:[.!?]\s(?=[A-ZÄÖÜ0-9•])(?<!\b\d\.\s(?={_MONTHS}|\d))(?<!\s\d\d\.\s(?={_MONTHS}))|(?<=[a-z]{{3}})\.(?=[A-Z][a-z]))"
    r"|\b[A-Z]\.\s(?=(?:The|Die|Der|Das|This|It|Each) )|•",
    re.MULTILINE,
)
BONDS = words(r"\b(?:bonds?|notes with warrants)\b|anleihe|schuldverschreibung|Genussschein")
NEW_SHARES = words(r"\b(?:new|neuen?|jungen?) (?:\S{1,30} ){0,3}(?:shares?|\S{0,20}Aktien?)\b|dividend")
EXAMPLE = words(
    r"\b(?:for example|example:|for illustration|assuming|Beispiel:|zum Beispiel|beispielsweise|angenommen,)"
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
        r"\bRundschreiben [0-9]|\bEinbezogene Produkte|Optionskontrakt auf Aktien|\bOptions contract on shares|\bAdjustment results?:",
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

## link: The words between a label and its figure, and between one figure and the next.
_PER_SHARE = r"(?:(?:je|pro|per|for each|a) (?:[^\W\d][\w-]{0,25} ){0,3}?(?:[\w-]{0,25}Aktie|(?:\w{1,20}-)?share|Stück))"
_TRIMMING = rf"(?:{_PER_SHARE}|gross|brutto|\(gross\)|\(brutto\)|in cash|in bar|each)"
CELL_JOINT = words(r" ?(?:[|–—-] )?")
LIST_JOINT = words(
    rf"(?: {_TRIMMING})?(?: ?[,;|/–-]| and| und| sowie| bzw\.| resp\.)? ?(?:(?:on|am|der|die|the|an?|eine|of|von) ){{0,2}}"
)
LEADS_TO = words(
    rf"\w{{0,2}}[\")*]{{0,2}}(?: ?:)?(?:,? \(?(?:{_TRIMMING}|of|von|in Höhe|i\.H\.v\.|über|amounting|amounts|in (?:the|an|a total) amount|is|beträgt|ist|wird|will|be"
    r"|was|has|been|wurde|set|fixed|at|to|auf|zu[rm]?|bei|liegt|on|am|as|from|vom|ab|the|der|de[nm]|now|nun|nunmehr|neu|new"
    r"|postponed|moved|changed|raised|increased|expected|scheduled|planned|for|voraussichtlich|therefore|thus|dabei|somit|date"
    r"|\d\d?[.:]\d\d(?: [ap]\.?m\.?)?|payment|payout|remains|bleibt|unchanged|unverändert|again|\w{1,8}(?:tag|woch|day)|[|–=-])\)?:?){0,9} ?[:=,]? ?\(?"
)
# The words from a date to a label that follows it within the clause, and that label.
LABEL_COMES_LAST = words(
    r" (?:(?!und |and )[\w-]{1,20} ){0,5}\"?(?:ex[ -](?!date|day|Tag|Datum)|letztmal|ge(?:bucht)|wirksam|trade|go)[^\n]{0,30}",
    r"(?:,| \(|,? (?:i\.e\.|being|also)) ?(?:the |dem |der )?(?:ex|last|letzte|cum)[^\n]{0,50}",
)
QUALIFIES = words(r"\w{0,2}(?: [^ ,]{1,20}){0,6} (?:of|von|über|amounting to) ")
NAME_FOLLOWS = words(rf"(?: {_TRIMMING}){{0,2}}(?: ?:| [–-])? [(\"]?(?:(?:an?|of|in|the) )?")
NAMED_AS = words(
    rf"(?: {_TRIMMING}){{0,2}},? (?:(?:which|that|will|be|is|are|to|shall|being|was|wird|werden|gelten|gilt|sind|ist|regarded|considered"
    r"|treated|classified|paid|declared|deemed|designated|distributed|entfallen|entfällt|by Eurex) ){0,5}"
    r"(?:als|as|is|ist|(?<=entfallen )auf|(?<=entfällt )auf|represents?|constitutes?|considered|deemed|by way of|in the form of|in Form)"
    r" (?:(?:an?|the|eine[rn]?|der|die) )?"
)
BESIDES = words(
    r"\b(?:in addition to|on top of|besides|apart from|neben|zusätzlich zu[rm]?|zuzüglich(?: zur?)?) (?:\w{1,10} ){0,2}$"
)
NEW_CLAUSE = words(
    r";|\b(?:and|und|sowie|but|aber|while|whereas|after|before|until|following|nach|vor|bis|announced|bekannt|TBA|TBD|tbc)\b"
    r"(?<!announced(?= (?:at|as|of|in the amount)))",
    r"\n[^\n]{1,30}\n",
)
FROM = words(r"\b(?:from|vo[nm]) (?:(?:originally|previously|ursprünglich|bisher|the) )?$")
TO = words(rf"(?: {_TRIMMING}){{0,2}} (?:to|auf|auf den) (?:(?:now|nunmehr|nun|the|\w{{1,8}}(?:tag|woch|day),?) )?")
FORMERLY = words(
    r"\b(?:instead of|rather than|previously|formerly|originally|statt|anstatt|anstelle(?: von)?|bisher|bislang|zuvor|vorher"
    r"|ursprünglich|and not|und nicht|, not)"
    r"(?: (?:de[smr]|the|am|on|for|für|as|wie|previously|originally|announced|stated|planned|scheduled|expected|set|given|communicated|bisher|zuvor|ursprünglich|angekündigten|ratio|of|von))"
    r"{0,4}:? $",
    r"\((?:was|old|alt|before|previously|vorher|bisher):? (?:(?:expected|planned|for|on|am|der) ){0,3}$",
    r"\b(?:wrongly|incorrectly|erroneously|irrtümlich|fälschlich\w{0,7}) (?:\w{1,10} ){0,3}$",
)
CHANGE_BY = words(r"(?:\bby|\bum|(?<!capital )\b(?:increase|reduction) of) (?:(?:a further|another|weitere) )?$")

## amount: What notices call an amount.
_FOLLOWED = rf"(?= (?:of|von|and|und|one|part|portion|component|amount|(?-i:{CURRENCY}))\b| ?[.,;:)|0-9€£$]|$)"
AMOUNTS = {
    "special_dividend": words(
        _SPECIAL,
        rf"\b(?:special|extra-?ordinary|exceptional|au(?:ß|ss)erordentlich(?:e[nr]?(?= (?:von|Teil|Anteil)))?){_FOLLOWED}",
        r"\bSonder(?:anteil|betrag)\b|\bBonus(?= von| of| in Höhe)",
    ),
    "regular_dividend": words(
        r"\b(?:regulär|ordentlich|gewöhnlich|normal|üblich|jährlich)e[nr]? (?:\w{0,10}dividende|Ausschüttung)",
        r"\b(?:Basis|Grund|Regel|Schluss|Zwischen|Jahres|Quartals)dividende",
        r"(?<!extra-)(?<!extra )\b(?:regular|ordinary|normal|base|basic|final|interim|annual|quarterly|usual) "
        r"(?:(?:cash|gross|final|interim|annual|quarterly|ordinary|20\d\d) ){0,3}(?:dividends?|distribution)",
        rf"(?<!extra-)(?<!extra )\b(?:regular|ordinary|(?:regulär|ordentlich)(?:e[nr]?(?= (?:von|Teil|Anteil)))?){_FOLLOWED}",
    ),
    "total": words(
        r"\bGesamt(?:dividende|ausschüttung|betrag)|\binsgesamt\b|\bzusammen\b|\bin (?:all|total|Summe)\b|\btotall?ing\b",
        r"\b(?:total|combined|aggregate|overall)\b(?: (?:cash|gross))?(?: (?:dividends?|distribution|payout|payment))?(?! amount)",
        r"\b(?:inklusive|inkl\.|einschließlich|including) (?:\w{1,5} )?(?:Sonderdividende|special dividend)(?=:| is| beträgt)",
    ),
    "dividend": words(r"\b(?:(?:cash|gross) )?dividend\b(?! disadv)|\b(?:Bar|Brutto)?dividende\b"),
    "distribution": words(r"\b(?:cash )?distribution\b|\b(?:Bar)?ausschüttung\b"),
    "repayment": words(_REPAYMENT, r"\b(?:repa(?:y|id|yment)|returns?|Rückzahlung)\b|zurück(?:gezahlt|zuzahlen)"),
    "subscription_price": words(
        r"\b(?:subscription|issue|issuance|offering) price|(?:Bezugs|Ausgabe|Zeichnungs|Emissions)(?:preis|kurs)"
    ),
    "dividend_disadvantage": words(r"\bdividend (?:disadvantage|difference)|Dividendennachteil"),
    "offer_price": words(
        r"\b(?:offer|bid|takeover|purchase) (?:price|consideration)|\bcash (?:compensation|offer)",
        r"(?:Angebots|Übernahme)preis|(?:Bar)?abfindung|Angebotsgegenleistung",
    ),
    "offer": words(r"\boffer(?:s|ed|ing)?\b(?! price)|\bbietet|\bbieten|angebot\w?\b|\bconsideration\b|Gegenleistung"),
    "price": words(r"\bprice\b|\b(?:Kauf)?preis\b"),
    "cash": words(
        r"\b(?:gross )?rate\b|\b(?:amount|Betrag) (?=per|je|pro)|\b(?:in )?cash\b(?! (?:divid|distrib|offer))|\bin bar\b|\bBar(?:zahlung|komponente|betrag|zuzahlung|ausgleich)"
    ),
    # These take the amounts that must not fall to a label further back.
    "other": words(
        r"\b(?:par|nominal|face|notional) (?:value|amount)(?! repayment)|\bshare capital|\bproceeds|\bvalu(?:e|es|ed|ing|ation)\b",
        r"\b(?:closing|share|average|market|reference|ex-rights|last|strike|exercise|settlement)(?: auction)? prices?\b|\bpremium",
        r"\b(?:gross|net|total) amount(?= ?:)|\b(?:earnings|EPS|profit|revenue|sales|fees?|commission|discount|VWAP|TERP)\b",
        r"Nenn(?:wert|betrag)\w{0,2}\b|Grundkapital|Aktienkapital|Schluss(?:kurs|auktionspreis)|Prämie|\banteilige\w Betrag",
        r"(?:Durchschnitts|Börsen|Aktien)kurs|\bErgebnis\b|gewinn\w{0,2}\b|Umsatz|erlös|Gebühr|Basispreis|\bWert\b",
    ),
}
BACKGROUND_BEFORE = words(
    r"(?:Vorjahr\w?|\bi\. ?Vj?\.|\b(?:last|previous|prior) year(?:'s)?|\bnet(?: amount| rate| dividend)?(?: per share)?|\bnetto\w{0,9}|\(20\d\d)(?: of| von| was)? ?:? \(?$",
    r"\bshares? of $",
)
BACKGROUND_AFTER = words(
    rf"(?: {_PER_SHARE})? \(?(?:net\b|netto|after tax|nach Steuern|(?<!\()(?:im Vorjahr|(?:in the )?(?:last|previous|prior) year))| per AD[RS]"
)
OF_WHICH = words(
    r"\b(?:of which|of this|thereof|including|includes|compris\w{2,3}|consist\w{0,3} of|made up of|composed of|split into|divided into)\b",
    r"\b(?:davon|wovon|hiervon|darin|inklusive|einschließlich|bestehend aus|besteht aus|setzt sich|zusammensetzt)\b",
)
ON_TOP_OF = words(
    r"\b(?:in addition to|on top of|zusätzlich zu[rm]?|zuzüglich|neben) (?:[\w']{1,12} ){0,5}\w{0,9}dividende?\b"
)
RIVAL = words(
    rf"(?: {_TRIMMING}){{0,2}},? ?(?:[(/]|or |oder |bis |to |bzw\. |and |und |-)?"
    r"(?:(?:approx\.|approximately|about|ca\.|rund|etwa|or|equivalent|equal|corresponding|corresponds|to|entspricht|entsprechend|umgerechnet|being|i\.e\.|=) ){0,3}"
    r"(?<![0-9] )(?<!and )(?<!und )"
)
SHARE_CLASS = words(
    r" (?:per|je|pro|for each) (?:(?:preference|preferred|savings|registered|bearer|class [A-C]|[A-C]|ordinary)[ -]share|(?:Vorzugs|Stamm|Namens?|Inhaber)akti)"
)
ADDITION = words(
    r"\b(?:and|plus|addition(?:al|ally)?|on top|besides|also|as well|together with|und|sowie|zusätzlich|zuzüglich|neben|außerdem|dazu|darüber hinaus)\b"
)
BESIDES_REGULAR = words(
    rf"\b(?:in addition to|on top of|besides|neben|zusätzlich zu[rm]?) (?:\w{{1,8}} )?(?:{AMOUNTS['regular_dividend'].pattern})"
)
BESIDES_SPECIAL = words(
    rf"\b(?:in addition to|on top of|besides|neben|zusätzlich zu[rm]?) (?:\w{{1,8}} )?(?:{_SPECIAL})"
)
PAID_EARLIER = words(
    r"\| (?:(?!special|Sonder)[^|.]){0,50}\b(?:(?:was|were|been|already) (?:already )?(?:paid|distributed|detached)|went ex|traded ex|paid (?:in|on) (?:\w{1,9} )?(?:earlier|last)"
    r"|wurde\b[^|.]{0,50}(?:gezahlt|ausgeschüttet))",
    r"\b(?:already (?:been )?(?:paid|distributed)|bereits (?:\S{1,12} ){0,4}(?:aus)?ge(?:zahlt|schüttet)\w{0,2}) (?:(?!special|Sonder)[^|.]){0,45}\|",
)
OWN_DAY = words(
    r"\b(?:goes|go|went|trades?) ex\b|\bex[- ]?(?:date|day|Tag)|\b(?:already|bereits|separately|gesondert|later|später)\b"
)
SAME_DAY = words(
    r"\b(?:same (?:ex[- ]?)?(?:day|date|time)|both|also goes|likewise|selben|gleichen|beide[n]?|ebenfalls|zeitgleich)\b"
)
PAYS_OUT = words(_SPECIAL, _REPAYMENT)
CHOICE = words(r"\b(?:either|alternative(?:ly)?|elect(?:ion)?|choose|wahlweise|entweder|alternativ)\b")
PLUS_BEFORE = words(r"\b(?:and|plus|und|sowie|zuzüglich|as well as) $")
PLUS_AFTER = words(r" (?:and|plus|und|sowie|zuzüglich) ")
_BASIS = r"(?:per|je|pro|for each|für jede) (?:(?P<new>new|neuer?|consolidated|post-\w{1,15})|old|existing|original|pre-\w{1,15}|alter?|bisheriger?)\b"
BASIS_AFTER = words(rf"(?: (?!and|und)[^\W\d]{{1,12}}){{0,4}} {_BASIS}")
BASIS_BEFORE = words(rf"\b{_BASIS}[^\d,]{{0,50}}$")
PER_SHARE = words(rf"(?: in cash| in bar)? (?:{_PER_SHARE}|für jede \w{{0,20}}Aktie)\b")
PER_SEVERAL = words(r"(?: in cash| in bar)? (?:for every|for each|per|für je|je) (?!1 )[0-9]{1,6} ")
PUBLISHED_R = words(
    r"\bR[- ]{0,2}Fa[ck]tor\)?(?: ?[:=|]| is| of| beträgt| von| will be| amounts to| lautet|(?= [0-9]{1,4}[.,][0-9]{4})):? ?"
    r"([0-9]{1,4}(?:[.,][0-9]{1,10})?)(?![0-9]|[.,][0-9]| ?[:/])"
)
_FIGURE = rf"(?P<amount>(?:(?P<before>{CURRENCY}) ?)?(?<![\w.,])(?P<number>{NUMBER})(?![\w]|[.,][0-9])(?: ?(?P<after>{CURRENCY})(?![A-Za-z]))?)"
CLOSE = re.compile(
    r"(?i:\bclosing (?:auction )?price|\bcum[- ](?:event )?price|\bSchluss(?:kurs|auktionspreis|preis))"
    rf"(?P<whose>(?:(?!R-|\. [A-Z][a-z]+ [a-z]|[Cc]losing)[^:=]){{0,70}}?)(?: ?[:=] ?| (?=(?:{CURRENCY}) ?[0-9]|[0-9]{{1,6}}[.,][0-9])){_FIGURE}"
)
RATE = re.compile(
    r"(?:(?i:\b(?:exchange|FX|conversion|reference)[- ]rate|(?:Wechsel|Umrechnungs|Devisen|Referenz)kurs)[^:=0-9]{0,80}?(?:~{6,20}[^:=0-9]{0,10}?)?[:= ] ?)"
    rf"(?:(?:(?:1 ?(?:{CURRENCY})|(?:{CURRENCY}) ?1(?:[.,]0{{1,4}})?) ?= ?)|[A-Z]{{3}}/(?P<quote>[A-Z]{{3}}):? )?(?=(?:(?:{CURRENCY}) ?)?[0-9]{{1,4}}[.,][0-9]{{2}}){_FIGURE}"
)
NEW_SIZE = words(
    r"(?:\bstandard (?:contract |lot )?size|Standard-?kontraktgröße)"
    r"(?:[^.]{0,90}?\b(?:from|von) [0-9][0-9.,']{0,6} (?:[^\W\d]{1,12} ){0,3}(?:to|auf)"
    r"|[^.]{0,70}?\b(?:changed?|changes|increased|reduced|raised) to"
    r"|(?:(?<=new standard contract size)|(?<=neue Standardkontraktgröße)|(?<=neuen Standardkontraktgröße))(?: (?:of|is|will be|von|beträgt)|:)?)"
    r" ([1-9][0-9]{0,2}(?:[.,']?000)?|[1-9][0-9]{3})\b(?![.,][0-9])"
)
ANY_NUMBER = re.compile(rf"(?<![\w.,])(?:{NUMBER})(?![\w]|[.,][0-9])")
ARROW = re.compile(r"-{1,2}>|→")
NOT_A_DIGIT = re.compile(r"\D")

## date: What notices call a date.
_EX = r"\bex[- ]{0,2}(?:(?:special|extraordinary)[- ])?(?:dividend(?:en?)?|rights?|split|entitlement|distribution|bonus|spin-off|Bezugsrechte?|Sonderdividende|\w{4,14}aktien)"
DATES = {
    "ex": words(
        rf"(?:{_EX}|\bex)[- ]{{0,2}}(?:Tag|Datum|Termin|date|day)\b|{_EX}\b",
        rf"\b(?:trade[sd]?|trading|go(?:es)?|went|quoted) \"?(?:{_EX}|ex\b)\"?",
        r"\bdetachment date|\b(?:date|day) of (?:the )?adjustment|\badjustment date|Anpassungs(?:tag|datum)",
        r"\bfirst (?:trading day|day of trading) (?:without|excluding|after the (?:\w{1,9} )?(?:split|consolidation)|(?:of|for|with|in) the (?:new|split|consolidated) shares)",
        r"\berster Handelstag (?:ohne|nach (?:dem|der) \w{1,20})|\bsplit-adjusted basis",
    ),
    "last_cum": words(
        r"\b(?:letzte[rnm]? )?Cum-? ?(?:Handels|Dividenden?-?)?(?:tag|datum)\w{0,2}",
        r"\b(?:last )?cum[- ]{1,2}(?:(?:trading|dividend|rights?)[- ]){0,2}(?:day|date)",
        r"\blast (?:trading day|day of trading|day) (?:in (?:\w{1,20} ){1,3})?(?:cum|with|including|before)(?:[- ](?:the )?(?:\w{1,12} )?(?:dividend|rights?|entitlement|split|ex[- ]date))?",
        r"\bletzter Handelstag (?:mit|cum|inklusive|vor)\b|\bletztmal(?:s|ig) (?:mit|cum)\b",
        r"\b(?:day|Tag) (?:before|prior to|vor) (?:the|dem) ex[- ]?(?:date|day|Tag)",
    ),
    "effective_date": words(r"Wirksamkeits(?:datum|tag)|\beffective (?:date|day)|\bdate of effect|\bGültig ab"),
    "takes_effect": words(
        r"\b(?:effective|with effect|takes? effect|mit Wirkung|wirksam|settled effective)\b(?! (?:date|day))",
    ),
    "booking": words(r"\bbook(?:ed|ing (?:day|date))\b(?! out)|\bBuchungs(?:tag|datum)|\b(?:gebucht|verbucht)\b"),
    # These take the dates that must not fall to a label further back.
    "other": words(
        r"\b(?:record|payment|pay|payable|value|issue|settlement|announcement|meeting|publication|declaration|delivery|expiry)[- ](?:date|day)",
        r"\b(?:A|E)GM\b|\b(?:general )?meeting\b|\b(?:paid|payable|announced|published|dated|resolved|decided)\b|\bpayment(?=:| on| will| is)",
        r"\b(?:subscription|acceptance|trading|offer) period|\bdeadline|\blast trading day\b|\bdelist\w{0,3}|\bDate(?=:)",
        r"(?:Zahl|Zahlbarkeits|Zahlungs|Auszahlungs|Stich|Nachweisstich|Bestandsstich|Valuta)(?:tag|datum|termin)|\bValuta\b",
        r"\b(?:Haupt|General)versammlung|\b(?:Bezugs|Annahme)frist|\bAusstellungs?datum|\bDatum(?=:)|\b(?:Aus)?zahlung(?=:| erfolgt| am)",
        rf"\bletzter Handelstag\b|\b\w{{0,15}}datum\b|\bdate\b|\b(?:{_UPDATE})\b|\b(?:Gutschrift|Einbuchung|delivery|ausgezahlt)\b",
    ),
}
EX_DATE_OF = words(
    rf"(?:{DATES['ex'].pattern}|{DATES['effective_date'].pattern}) ?(?:[(/]|(?:of|for|für|der|des) (?:the |die )?)$"
)
PERIOD = words(r"\bperiod\b|frist\b|zeitraum|\b(?:traded|exercised|runs?)\b")
CONTRACTS = words(r"\b(?:contracts?|options?|futures?|adjust\w{0,4})\b|kontrakt|Optionen|Anpassung|angepasst")

## ratio: Words that count shares, and that say which are held and which received.
NUMERALS = {
    word: value
    for names in (
        "one two three four five six seven eight nine ten eleven twelve thirteen fourteen fifteen sixteen seventeen "
        "eighteen nineteen twenty",
        "eine zwei drei vier fünf sechs sieben acht neun zehn elf zwölf dreizehn vierzehn fünfzehn sechzehn siebzehn "
        "achtzehn neunzehn zwanzig",
    )
    for value, word in enumerate(names.split(), start=1)
} | {
    **dict.fromkeys(("a", "an", "ein", "einer", "einem", "eins"), 1),
    **dict.fromkeys(("twenty-five", "fünfundzwanzig"), 25),
    **dict.fromkeys(("thirty", "dreißig"), 30),
    **dict.fromkeys(("forty", "vierzig"), 40),
    **dict.fromkeys(("fifty", "fünfzig"), 50),
    **dict.fromkeys(("hundred", "one hundred", "hundert", "einhundert"), 100),
}
_NUMERAL = "|".join(sorted(NUMERALS.keys() - {"a", "an"}, key=len, reverse=True))
_DIGITS = r"[0-9]{1,9}(?:[.,'][0-9]{1,10}){0,3}"
_COUNT = rf"(?<![\w.,:'/-])(?:{_DIGITS}|(?:{_NUMERAL})\b)"
# A word that describes shares: neither a count nor a joint of the sentence.
_WORD = (
    rf"(?!(?:{_NUMERAL}|for|für|per|je|pro|each|every|into|in|to|zu|at|with|mit|and(?!/)|und(?!/)|of|von|der|the|is|are|will"
    rf"|thousand|million|billion|Mio|Millionen|percent|Prozent|days?|Tage)\b)[^\W\d][\w.&'/-]{{0,30}},?"
)
_NOUN = r"(?:[\w-]{0,30}Aktien?|(?:\w{1,20}-)?shares?|stocks?|rights?|Bezugsrechte?n?|ones?|ADSs?|warrants?|Optionsscheine?n?)(?![\w-])"
SHARE_COUNT = words(
    rf"(?P<count>{_COUNT}(?: \((?:[0-9]{{1,6}}|{_NUMERAL})\))?|\ban?(?= (?:new|free|bonus|additional|further) ))"
    rf"(?P<sort> (?:{_WORD} ){{0,7}}?{_NOUN}| (?:new|old|existing|additional|neuen?|alten?|jungen?)\b"
    r"|(?= held\b| for (?:every|each) [0-9]))"
    rf"|\b(?:each|every|per|je|pro|jede[rn]?)(?P<sort_of_one> (?:{_WORD} ){{0,6}}?{_NOUN})"
)
ARTICLE_WITH_PLURAL = words(r"(?:ein\w{0,2}|an?) .{0,250}(?:Aktien|shares|rights|rechten?)")
NO_COUNT_BEFORE = words(r"(?:%|cent|Prozent) (?:plus|und|zuzüglich) $|(?:size|größe)\b[^.]{0,45}$|\bversion $")
NO_COUNT_AFTER = words(
    r" (?:per contract|je Kontrakt|split|consolidation|capital|price|exchange|buy|issue|offering|ratio|class|dividend|distribution)\b"
)
NEW_SORT = words(
    r"\b(?:new|newly|additional|further|bonus|free|consolidated|neue?[nr]?|junge[nr]?|zusätzliche[nr]?|weitere[nr]?)\b|gratis|berichtigung|bonusaktie"
)
OLD_SORT = words(
    r"\b(?:old|existing|current|original|outstanding|tendered|alte[nr]?|bestehende[nr]?|bisherige[nr]?|gehaltene[nr]?|eingereichte[nr]?)\b|altaktie"
)
RIGHTS = words(r"(?:\brights?|Bezugsrechte?n?)$")
HELD_BEFORE = words(
    r"\b(?:every|each|per|je|jeweils|pro|jede[n]?|holders? of|holding(?: of)?|(?<!will )(?<!then )holds?|owning|(?<!in )exchange|Inhaber von|Besitz von) (?:(?:block|lot|group) of |no\. )?$"
)
FOR_BEFORE = words(r"\b(?:for|für|auf|against|aus|anstelle von|statt) $")
GOT_BEFORE = words(
    r"\b(?:receives?|receiving|gets?|obtain|purchase|buy|acquire|subscribe(?: for| to)?|subscription (?:of|for)|into|becomes?"
    r"|(?:exchanged|swapped) (?:for|against)|replaced (?:by|with)|entitle\w{0,2}(?: \w{1,12}){0,2} to|grants?|carr(?:y|ies)|offer(?:s|ed)?|allotted|allocated"
    r"|erhalten|erhält|(?:Bezug|Erwerb)(?: von)?|in|zu|gegen|gewährt|entfällt|entfallen) (?:(?:a total of|insgesamt|zusätzlich|additionally) )?$"
)
HELD_AFTER = words(
    r"(?: (?:of|der|in) (?:[^\W\d][\w.&'-]{0,30} ){0,3}?[^\W\d][\w.&'-]{0,30})?"
    r" (?:(?:currently|already|they|that|which|you) ){0,2}(?:held|owned|holds?|owns?|tendered|entitles?|berechtig(?:t|en)|becomes?"
    r"|(?:will|shall) (?:entitle|become|give|grant|carry)|(?:will be|is|are|shall be) (?:split|consolidated|combined|exchanged|converted|merged|replaced|(?:sub-?)?divided))\b"
)
AFTER_AMOUNT = words(r"¤ (?:(?:in cash|in bar|gross|brutto|for|für) ){0,2}$")
OF_COMPANY = re.compile(r"^(?: (?:of|in|der|an der)(?: [A-ZÄÖÜ][\w.&'-]{0,30}){1,4})?")
PROPER_NAME = re.compile(
    r"\b(?!\w*[Aa]ktie|Inhaber|New\b|Neue|Share|One\b|Each\b|Every\b|Je\b|Jede)[A-ZÄÖÜ][\w&]{2,30}"
)
ON_TOP = words(r"\b(?:additional|further|bonus|free|zusätzlich\w{0,2}|weitere\w?|additionally)\b|gratis|berichtigung")
_ADDED = r"\b(?:zusätzlich|additionally|in addition|on top|hinzu|dazu)\b"
ADDED = words(_ADDED)
ADDED_AFTER = words(rf"(?: held)?,? {_ADDED} ?(?:\.|$)")
ADDED_TO_HOLDING = words(
    rf"{_ADDED} (?:to|of|zu[rm]?) (?:[^\W\d]{{1,12}} ){{0,3}}(?:shares?|Aktien?|holdings?)\b(?! split)"
)
REPLACED = words(rf"\b(?:into|becomes?|in|zu|gegen) {_COUNT}")
HOLDING_AFTER = words(
    r"\b(?:(?:will|then|to) (?:\w{1,10} )?(?:hold|own|have)|before|previously|in total|a total of|into|becomes?"
    r"|halten|hält|besitz(?:t|en)|danach|insgesamt)\b"
)
BARE_RATIO = words(
    rf"(?P<first>{_COUNT})(?P<sign> ?: ?|[- ]for[- ]| für | zu |[- ]to[- ])(?P<second>{_DIGITS}|(?:{_NUMERAL})\b)(?![\w:]|[.,]\d)"
)
FOR_RATIO = words(r"for|für")
SINGLE_RATIO = words(
    r"(?:\b(?:exchange|conversion|merger) ratio|Umtauschverhältnis)(?: (?:of|is|will be|von|beträgt)|:) ([0-9]{1,3}[.,][0-9]{1,10})(?=[.,;]? |\.?$)(?! ?[:0-9]| (?:zu|to|for|new|neue)| (?:\S{1,20} ){0,4}\S{0,20}(?:shares?|Aktien?))"
)
COUNTS_IN_TABLE = words(
    r"\b(?:(?:old|existing) shares|alter? Aktien) ?[:|]? ([0-9]{1,5}) (?:\| )?(?:number of |Anzahl )?(?:new shares|neuer? Aktien) ?[:|]? ([0-9]{1,5}(?:[.,][0-9]{1,8})?)\b"
)
RATIO_WORD = words(
    r"\bratio\b|verhältnis|split|consolidation|zusammenlegung|zusammengelegt|bonus|\brights\b|aktien|\bbasis\b|\bterms\b"
)
RATIO_LEADS = words(r"(?:ratio|verhältnis)(?: of| von| is| beträgt|:)? $")
_NEW, _OLD = r"(?:new|neue?)(?: shares?| Aktien?)?", r"(?:old|existing|held|alte?)(?: shares?| Aktien?)?"
_GLOSS = rf"\((?:(?P<new>{_NEW}) ?(?:[:/]|for|to|zu) ?{_OLD}|{_OLD} ?(?:[:/]|for|to|zu) ?{_NEW})\)"
RATIO_GLOSS = words(rf" {_GLOSS}")
RATIO_GLOSS_BEFORE = words(rf"{_GLOSS}:? (?:\| )?$")
TIME_OF_DAY = words(r" ?(?:Uhr|CES?T|MES?Z|GMT|BST|h\b|[ap]\.?m\b)")
HELD_FIRST = words(r"Bezugsverhältnis|subscription ratio")

## name: Words around a company's name and its ISINs.
_LEGAL_FORM = r"(?:(?:AG|SE|GmbH) & Co\.? KGaA|AG|SE|KGaA|N\.V\.?|NV|S\.A\.?|SA|S\.p\.A\.?|SpA|[Pp]lc|PLC|AB|ASA|A/S|Oyj|OYJ|Abp|Ltd|Limited|Inc|Corp|SCA)(?!\w)"
LEGAL_ENDING = re.compile(rf",? {_LEGAL_FORM}\.?$")
_NAME_WORD = r"(?:[A-ZÄÖÜÉÅØ0-9][\w&.'+-]{0,30}|[a-z]{1,8}-?[A-Z][\w-]{0,30}|[&+])"
_NAME = rf"{_NAME_WORD}(?: (?:(?:of|de|di|del|della|des|du|la|le|van|für|et|y|e) ){{0,2}}{_NAME_WORD}){{0,6}}?"
_FULL_NAME = rf"{_NAME},? {_LEGAL_FORM}"
_NOT_A_NAME = r"(?!(?:The|Die|Der|Das|Den|On|Am|In|Im|For|Für|Of|As|Each|Shareholders|Holders|Aktionäre\w?|Aktien?|Vorstand|Gesellschaft|Company|Eurex|Clearstream|Deutsche Börse|EQS|Dear|Subject)\b)"
COMPANY_IN_TABLE = re.compile(
    r"\b(?:Gesellschaft|Company):? (?:\| )?(?P<name>(?:(?!Gesellschaft|Company|\(|:).){2,100}?) (?:\| )?ISIN:? (?:\| )?(?=[A-Z]{2})"
)
COMPANY_ROW = re.compile(
    r"(?m)^(?:Company(?: name)?|Issuer|Gesellschaft|Emittent(?:in)?|Unternehmen|Underlying|Basiswert|Security|Wertpapier) ?[:|]\s"
    r"(?![A-Z]{2}[A-Z0-9]{9}[0-9])(?P<name>[^\n(|]{2,100}?)(?= ?[(|]|,? ISIN|$)"
)
NOT_A_COMPANY = words(
    rf"^(?:{_UPDATE}|(?:Kapital)?ma(?:ß|ss)nahmen?|Corporate Actions?|Measure|Subject|Betreff|Cancel+ation|Absage|Situation|Event|Ereignis"
    r"|Type|Eurex|Notice|Circular|Rundschreiben|Ad[- ]hoc|EQS|DGAP|Equity|Contract|Adjustment|Anpassung|Remark|Method|Reminder)\b",
    r"Schlagwort|Key ?word",
    ANY_KIND.pattern,
)
TARGET = re.compile(
    r"(?:\b(?:to acquire|(?:share)?holders of|offer for|shares (?:of|in)|takeover of|acquisition of)|\b(?:Aktionären?|Aktien|Übernahme) der)"
    rf" (?:the company |all |the )?{_NOT_A_NAME}(?P<name>{_FULL_NAME})"
)
THE_COMPANY = re.compile(
    rf"\b(?:[Tt]he compan(?:y|ies)|Gesellschaft) (?P<name>{_FULL_NAME}|{_NAME}(?= (?:has|have|will|announced|today|and|is|hat|wird|gab)\b))"
)
LEGAL_NAME = re.compile(rf"(?<![\w.&'-]){_NOT_A_NAME}(?P<name>{_FULL_NAME})")
NEW_NAME = re.compile(
    r"(?:(?i:\bname (?:change )?(?:from .{2,80}? )?(?:will (?:be )?changed? )?(?:in)?to|\brenamed(?: to| as)?|\bnew (?:company )?name(?: of .{2,60}?)?(?: is| will be|:)"
    r"|\bneue[rn]? (?:Firmen)?name(?: lautet| ist|:)|\bName \(?(?:new|neu)\)?:?|\b\w{0,12}Namen (?:von .{2,80}? )?(?:in|zu)|\bfirmiert (?:[\w.]{1,12} ){0,6}(?:als|unter)"
    r"|\b(?:Umfirmierung|Umbenennung|Namensänderung) (?:(?:von|der) .{2,80}? )?(?:in|zu))"
    rf"|\b(?:in|zu)(?= \"?{_FULL_NAME}\"? (?:umbenannt|umfirmiert|umzubenennen))) "
    rf"\"?(?P<name>{_FULL_NAME}|{_NAME}(?<!\.)(?=\"|[.,](?: |$)| (?:with|effective|as of|on|ge|um)))"
)
ISIN = re.compile(r"\b[A-Z]{2}[A-Z0-9]{9}[0-9]\b")
NEW_ISIN = words(
    r"(?:\b(?:new|neuen?|future|künftigen?) (?:underlying )?ISIN|\bISIN \(?(?:new|neu)\)?)(?: code)?:?(?: (?:is|will be|lautet|ist|\|))? \(?$",
    r"\b(?:new|neuen?) ISIN (?:of|for|der|für) [^(),]{1,60} (?:is|will be|lautet|ist):? $",
    r"\b(?:new|neuen|consolidated|konvertierten|zusammengelegten) (?:\w{1,15} )?(?:shares|\w{0,12}Aktien) (?:(?!old|alt)[^(),.]){0,45}\(?ISIN:? (?:(?:is|will be|lautet) )?$",
    r"\bISIN\b.{0,80}\b(?:(?:chang|switch)\w{1,3} (?:to|into)|becomes?|replaced by|künftig):? $",
    r"\b(?:chang\w{1,3}|ändert|wechselt)\b.{0,40}\bISIN\b.{0,60} (?:to|auf|in|zu):? $",
    r"\bISIN\b.{0,60}\b(?:changes?|ändert|wechselt)\b.{0,60} (?:to|auf|in|zu):? $",
)
NEW_ISIN_AFTER = words(r" \((?:new|neu)\)| (?:was|is|has been|will be) (?:given|assigned|allocated) to the new")
FORMER_ISIN = words(r",? \(?(?:bisher|zuvor|alt|statt|previously|formerly|old|instead of):? (?:ISIN:? )?")
OLD_ISIN = words(
    r"(?:\b(?:old|current|previous|alten?|bisherigen?) (?:underlying )?ISIN|\bISIN \(?(?:old|alt)\)?)(?: code)?:?(?: (?:is|lautet|\|))? \(?$"
)
OTHER_ISIN = words(
    r"(?:\b(?:product|options?|futures?|contract)|Produkt)(?:[ -]| \(|: )(?:ISIN(?: code)?:? (?:\| )?)?$",
    r"(?:\b(?:rights?|bonds?|baskets?|tendered (?:shares|line)|nil[- ]paid|product ISIN)|Bezugsrechte?s?|korbe?s?|anleihe|eingereichten Aktien)\b"
    r"(?! issue| offering| method)(?:(?!share|Aktie|\b(?-i:AG|SE|plc)\b)[^.]){0,45}$",
)
ISIN_CHANGES = words(r"ISIN[- ](?:change|Änderung|Wechsel)|change of (?:the )?ISIN")
ISIN_ROW_LABEL = words(
    r"(?:^|(?<!\bthe)(?<!\bdie)(?<!\bder)(?<!under)(?<!with)\n)(?:Underlying |Security )?ISIN(?: code)? ?[:|]?\s\Z"
)
TO_ISIN = words(r"\)? (?:to|into|auf|in|zu|-{1,2}>|→) (?:ISIN )?")
ISIN_HEAD = words(r"\b(?:ISIN \(?(?:new|neu)\)?|(?:new|neue) ISIN) (?:(?!ISIN)[^:]){0,60}$")
STRAY_CELL = re.compile(rf"\| \| ({ISIN.pattern})")
CODE_COLUMNS = words(r"(?:Produ[ck]t[- ]?)?(?:code|kürzel|symbol|ID)\b(?: \(?(?:old|alt) ?/ ?(?:new|neu)\)?)?")
AGE = words(r"\b(?:(?P<new>new|neue?r?)|old|alte?r?)\b")
ISIN_OWNER = words(
    r"(?P<product>Produ[ck]t[- ]{0,2}ISIN|ISIN (?:of the |des )?Produ[ck]t)|underlying|Basiswert|Basisinstrument"
)
# "New Continental" and "Continental Automotive" are not Continental.
LONGER_NAME = re.compile(
    r"(?:\b(?!(?:The|For|Of|Each|Die|Der|Für|Aktien?) )[A-ZÄÖÜ][\w&-]{0,30} |\b(?i:new|neuen?)\s|[\w-])\Z"
)
NAME_TO_ISIN = words(
    rf"(?:,? {_LEGAL_FORM}\.?)?(?:[ -](?:(?:ordinary|registered) )?(?:shares?|\w{{0,10}}Aktien?))?(?:, [\w ]{{2,25}})?"
    r"[ ,:(|-]{1,3}(?:(?:[\"„“][^()]{1,30}|(?:WKN|Ticker|Symbol):? \w{1,8})[,;/ ]{1,3})?(?:ISIN(?: code)?:? \(?)?"
)

## product: Product codes, and the words that introduce them.
_NO_CODES = (
    "ISIN|EUR|CHF|USD|GB[PX]|SEK|NOK|DKK|PLN|TES|AG|SE|SA|NV|AB|PLC|OYJ|ASA|AGM|EGM|CES?T|MES?Z|LEPOS?|SSD?F|SSD|STF|E?TRF|UK|US|EU|ADR"
    "|OI|FVP|VWAP|TERP|XEUR|XETR|WKN|ID|OTC|DSP|FAX|PDF|TBA|TBD|ETF|OPT|FUT|ECB|EZB|FX|CET|CA|CM|NCM|ON|OF|AND|THE|NO|NOT|NEW|OLD|T7|C7|[SV][0-9]"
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
    r"(?P<dividend_future>dividend\w{0,2}[- ]futures?|on dividends|auf Aktiendividenden|SSDF)|(?P<future>future)|(?P<option>option)"
)
PRODUCT_LIST = re.compile(
    rf"(?i:(?:Einbezogene|Betroffene)n? (?:Eurex-)?(?:Produkte|Kontrakte)|(?:Affected|Included|Eurex) (?:Eurex )?(?:products?|contracts?)"
    rf"|(?:Products?|Contracts?) (?:affected|concerned|involved|included)|Produ[ck]t[- ]?(?:codes?|IDs?|kürzel))(?: are| sind| is)?:? (?:\| )?({CODES})"
)
AFTER_PRODUCT_WORD = re.compile(
    rf"(?i:{_PRODUCT}(?:{_ON_SHARES})?(?: (?:codes?|symbols?|class(?:es)?))?) ?:? (?:\| )?({CODES})(?! (?:AG|SE|SA|NV|[Pp]lc|PLC|shares)\b)"
)
IN_BRACKETS = re.compile(rf"\((?i:(?:Eurex[- ])?(?:produ[ck]t[- ]?)?(?:codes?|IDs?|kürzel):? )?({CODES})\)")
NAMES_SHARE = words(r"closing|Schluss|result|ergebnis|R[- ]{0,2}Fa[ck]tor")
NAME_GOES_ON = re.compile(rf" (?:{_LEGAL_FORM}|shares|Group|Holding)")
ON_SHARE = words(r"\b(?:on|auf) (?:shares of )?$")
_CELL = r"(?: ?[|;/] ?| )"
ISIN_ROW = re.compile(rf"(?:({CODE})(?:{_CELL}({CODE}))?{_CELL})?({ISIN.pattern}(?:{_CELL}{ISIN.pattern}){{1,3}})")
_MORE_CELLS = rf"(?:{_CELL}{ISIN.pattern}| \| (?:OPT|FUT) [^|]{{1,40}}\|)?"
_CODE_ROW = rf"{CODE}{_CELL}{CODE}{_MORE_CELLS}"
CODE_PAIR = re.compile(rf"({CODE}){_CELL}({CODE}){_MORE_CELLS}")
CODE_TABLE = re.compile(
    r"(?i:(?:code|kürzel) \(?(?:old|alt)\)?|old (?:product )?code)[ |]{1,3}(?i:(?:product |Produkt)?(?:code|kürzel) \(?(?:new|neu)\)?|new (?:product )?code)"
    rf"(?:[ |]{{1,3}}Produ[ck]t[- ](?:ISIN|name)(?: new| neu)?)?((?:[ |]{{1,5}}{_CODE_ROW}){{1,40}})"
)
NEW_CONTRACT = words(
    r"\b(?:new|neue[rn]?) (?:[\w-]{1,30} ){0,3}[\w-]{0,25}(?:future|contract|kontrakt)|successor|Nachfolge"
)
CODE_CHANGE = re.compile(rf"(?i:code|kürzel|symbol)[^.]{{0,60}}? (?:from|von) ({CODE}) (?:to|auf|in|zu) ({CODE})")
SUCCESSOR = re.compile(
    r"(?i:\bneue[nms]? (?:Produkt-?)?(?:kürzel|code)|\bnew (?:product )?(?:codes?|symbols?|ID)"
    r"|(?:succeeded|replaced) by(?: the new \w{1,9}(?: contract)?)?|\b(?:successor|Nachfolge\w{0,9})(?: (?:product|contract))?(?: (?:of|for|to|von|für) \w{2,5})?(?: is| will be| ist| wird)?"
    r"|\b(?:new|neue[rn]?) (?:[\w-]{1,30} ){0,4}?[\w-]{0,25}(?:futures?|contract|kontrakt)s?\b"
    r"(?:(?:(?!original|existing|ursprünglich)[^.]){0,130}?(?:code|symbol|kürzel|product ID))?)"
    rf":? \(?({CODES})"
)

## purpose: Words that update an action or call it off.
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
    r"|was not successful|unsuccessful|failed(?! to)|revocation|abandoned|suspended its|scrapped)\b",
    r"\b(?:(?<=to )|(?<=will )|(?<=hereby ))(?:cancel|withdraw|revoke|abandon)\b|\b(?:cancels|withdraws|revokes)\b",
    r"\b(?:decided|resolved) (?:not to|to not) (?:pay|proceed|propose|distribute|carry|pursue|go ahead)\b",
    r"\b(?:will not|no longer) (?:take place|be paid|be carried out|proceed|go ahead|be implemented|be pursued)\b",
    r"\b(?:abgesagt|Absage|storniert|Stornierung|widerrufen|zurückgezogen|zurückgenommen|Rücknahme|Widerruf|aufgehoben|gegenstandslos|zurückzuziehen|gestrichen"
    r"|entfällt(?! (?:auf|eine?|je|[0-9]))|gescheitert|erloschen)\b",
    r"\b(?:findet (?:\w{1,12} )?nicht statt|nicht (?:mehr )?(?:ausgeschüttet|gezahlt|durchgeführt|vollzogen|weiterverfolgt))\b",
    r"\bzieht\b(?=[^.]{0,120} zurück\b)|\bsagt\b(?=[^.]{0,120} ab[.,])",
)
# What a sentence may call off. A condition "of the offer" is not the offer.
SUBJECT = words(
    r"(?P<other>(?:\bbuy-?back|\brepurchase|\bthreshold|\bcondition|\blisting|\bguidance|\bforecast|\bcounter-?\w{1,9}"
    r"|rückkauf|schwelle|bedingung|notierung|prognose|Gegenantr)\w{0,12}"
    r"(?: (?:programme|program|offer|plan))?(?: (?:of the|for the|des|der|für d\w\w)(?: \w{1,30}){1,2}?\b)?)",
    r"\b(?:proposal|payment|payout|offer|bid|transaction|action|adjustment|distribution|resolution|meeting|AGM|EGM"
    r"|notice|circular|announcement|plans?|deal|issue|it)\b",
    r"dividend|vorschlag|zahlung|ausschüttung|angebot|transaktion|ma(?:ß|ss)nahme|anpassung|beschluss|versammlung",
    r"rundschreiben|abrechnung",
    *(kind.pattern for kind in KINDS.values()),
)
CANCELLATION = words(r"cancel+ation|withdrawal|revocation|Absage|Stornierung|Rücknahme|Widerruf")
OBJECT_FOLLOWS = words(r" (?:of|the|its|their|de[rsn]|die|das|(?:ihr|sein)e?n?)\b")
CLAUSE_START = words(r"; |\b(?:because|since|weil|da) ")
CLAUSE_END = words(r"[;,] | (?:and|und|so) ")
# A condition is not yet a fact.
CONDITION = words(r"\b(?:if|unless|should|(?-i:may)|could|in case|in the event|falls|wenn|sofern|soweit|sollte|kann)\b")
# Orders and shares are cancelled in actions that go ahead.
NOT_THE_ACTION = words(
    r"\b(?:orders?|quotes?|Aufträge|open (?:positions|interest)|offenen? Positionen|fractions?|treasury)\b",
    r"\bright (?:of|to) withdraw|\bwithdrawal (?:right|period)",
    r"\bshares (?:will be|are|were) cancel|\bcancel+ation of (?:\S{1,20} ){0,3}shares",
    r"\b(?:rights (?!issue|offering)|Bezugsrechte)",
    r"(?:regular|\bordinary) dividend (?:\w{1,8} ){1,2}(?:cancel|withdr)",
)
UPDATE_WORD = words(
    rf"\b(?:{_UPDATE}|corrected|revised|amended|postponed|postponement|korrigiert|verschoben|Verschiebung)\b"
)
UPDATED = words(
    r"\b(?:corrected|revised|postponed|rescheduled|korrigiert|verschoben)\b(?! (?:contract spec|list|version|Kontraktspez))",
    r"\b(?:this|an) update\b|\bupdates? (?:our|the) (?:earlier|previous|notice|circular)",
    r"\b(?:increased|raised|improved|erhöht) (?:its|the|ihr\w{0,2}|den|das) (?:\w{1,9} )?(?:offer|Angebot)",
    r"\berhöht Angebot|\b(?:Angebot|Gegenleistung)\w{0,6} von [^.]{0,30} auf |\b(?:this notice|it) replaces\b|\bREPLACEMENT\b",
)
# In such a sentence, a value goes before one that the rest of the text gives.
NEWS = words(
    r"\b(?:now|instead|revised|corrected|postponed|moved|rescheduled|changed|increased|raised|reduced|amended|new ex[- ]?(?:date|day))\b",
    r"\b(?:nun|nunmehr|jetzt|statt|anstatt|anstelle|korrigiert|verschoben|verschiebt|geändert|erhöht|steigt|neuer Ex-Tag)\b",
)
ENDS_IN_TO = words(r"\b(?:to|auf|auf den) $")
