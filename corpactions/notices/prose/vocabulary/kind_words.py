"""Words for the kinds of action, and for texts that announce none."""

import re

from corpactions.notices.prose.vocabulary import words

SPECIAL = (
    r"\bSonder(?:bar)?(?:dividende|ausschüttung|zahlung)\w?|\b(?:Bonus|Zusatz|Extra|Jubiläums|Super)dividende\w?"
    r"|\b(?:zusätzlich|außerordentlich|ausserordentlich|einmalig)e[nr]? (?:Bar)?(?:dividende|ausschüttung)"
    r"|\b(?:special|extra[- ]?ordinary|additional|extra|exceptional|bonus|supplementa(?:l|ry)|one[- ](?:off|time)"
    r"|anniversary|jubilee|non-recurring|super) (?:(?:gross|cash|interim|final) ){0,2}(?:dividends?|distributions?"
    r"|payout|payment)\b|\bdividend \((?:special|extraordinary)\)"
)
REPAYMENT = (
    r"\b(?:capital|premium|(?:par|nominal) value) (?:repayment|return|distribution|reimbursement|redemption)"
    r"|\b(?:repayment|return|reimbursement|refund) of (?:(?:the|share|invested|paid-in) ){0,2}(?:capital|premium"
    r"|cash|value|equity|(?:par|nominal) value)|(?:Kapital|Nennwert|Agio|Einlagen)-?(?:rück(?:zahlung|führung|gewähr"
    r"|erstattung)|ausschüttung)|Rückzahlung (?:von|des|aus) (?:\w{1,10} )?\w{0,10}(?:kapital|Nennwert)\w{0,12}"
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
    "special_dividend": words(SPECIAL),
    "capital_repayment": words(REPAYMENT),
    "identifier_change": words(
        r"\b(?:ISIN|name|code|symbol)[- ]changes?|\b(?:ISIN|name)-?(?= (?:and|und) (?:ISIN|name))",
        r"\bchanges? (?:of|in|to) (?:the )?(?:company |product |underlying )?(?:ISIN|name|code|symbol)",
        r"\bchange[sd]? its (?:\w{1,9} )?(?:name|ISIN)|\brenam(?:ed|ing)\b|\bISIN\b[^.]{0,60} (?:will"
        r"|to) (?:be )?change",
        r"\bfirmiert\b|(?:kürzel|code|Firmen)änderung|ISIN-(?:Änderung|Wechsel|Umstellung)|Namens(?:änderung|wechsel)"
        r"|Umfirmierung|Umbenennung",
        r"Änderung (?:der ISIN|des (?:Firmen|Gesellschafts)?namens|des Firmenwortlaut|des Produktkürzels|der Firma)",
        r"Umstellung (?:[\w-]{1,20} ){0,3}(?:auf|in) Namensaktien|\bconversion (?:\w{1,20} ){0,4}"
        r"(?:in)?to registered shares",
    ),
    "whole_share_conversion": words(
        r"\bconversion (?:\w{1,20} ){0,5}to whole (?:shares|numbers)|Umstellung (?:\w{1,20} ){0,5}auf ganz"
        r"(?:e Aktien|zahlige)"
    ),
}
ANY_KIND = words(*(each.pattern for each in KINDS.values()))
DENIED = words(
    r"\b(?:no|keine?n?|without|ohne|nor|neither|weder|noch) (?:an? |any |eine )?$",
    r"\b(?:not|nicht) (?:(?:be|as|an?|considered|regarded|treated|classified|constitute|to|pay|als|eine|um) ){1,5}$",
    r"\b(?:in (?:the )?(?:case|event) of|im Falle? (?:von|einer?)) (?:an? )?$",
    r"\bnot (?:regard|consider|treat) \w{1,8} as an? (?:\w{1,12} \w{1,12} or an? )?$",
    r"\b(?:last year's|previous year's|letztjährigen?) $",
)
DENIED_AFTER = words(
    r" (?:wird (?:es )?(?:\w{1,8} ){0,4}nicht (?:geben|vorgeschlagen)|(?:is|will) not (?:be )?(?:planned|proposed"
    r"|foreseen)|ist nicht (?:vorgesehen|geplant))"
)
VAGUE_PAYOUT = words(
    r"\b(?:distribut(?:ion|es?|ed)|attribution|allocation|allotment|payout|capital reduction|change in capital)\b",
    r"ausschüttung|zuteilung|Kapitalherabsetzung|Nennwert(?:herabsetzung|reduktion)",
)
VAGUE_MERGER = words(r"\b(?:merge|combine|acqui\w{2,6}|absorb\w{0,3}|scheme of arrangement|offer|Umtausch\w{0,12})\b")
VAGUE_TAKEOVER = words(r"\b(?:to acquire|be acquired|acquisition of|scheme of arrangement|zu übernehmen)\b")
SHARE_ENDS = words(r"\bdelist|\binsolven|\bbankrupt|\bsanction|\bSanktion|\bKonkurs|Widerruf der Zulassung")
SETTLED_EARLY = words(
    r"\b(?:terminated|settled|expired?) early|\bearly (?:termination|settlement|expiry|expiration)",
    r"\bvorzeitige?n? (?:Beendigung|Abrechnung|Verfall|beendet|abgerechnet)",
)
TRACKING = words(r"\btracking[- ]?futures?")
FROM_CAPITAL = words(
    r"\bcapital (?:reduction|contribution|reserve)|\breduction (?:of|in) (?:\w{1,7} ){0,2}(?:capital|value)"
    r"|\bpremium\b",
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
    r"\b(?:and|plus|und|sowie) (?:new|neuen?) (?:\S{1,20} ){0,3}(?:shares?|\S{0,20}Aktien?)\b",
    r"\b(?:receive|get|erhalten|paid in|consideration|Gegenleistung|offers?|bietet) (?:(?!per|je|pro|for|für|to"
    r"|all)\S{1,20} ){0,4}(?:new|neue) (?:\S{1,20} ){0,3}(?:shares?|\S{0,20}Aktien?)\b",
    r"\b(?:and|plus|und|sowie) [0-9]{1,3}(?:[.,][0-9]{1,8})? (?!per ?cent|Prozent)(?:[^\W\d]\S{0,20} ){0,4}(?:shares?"
    r"|\S{0,20}Aktien?)\b",
    r"(?<![\d.,])[0-9]{1,3}(?:[.,][0-9]{1,8})? (?!per ?cent|Prozent)(?:[^\W\d]\S{0,20} ){0,4}(?:shares?"
    r"|\S{0,20}Aktien?),? (?:and|plus"
    r"|und|sowie) ",
    r"\bexchange (?:ratio|offer)|Umtauschverhältnis|tauschangebot|\b(?:cash and shares?|shares? and cash)\b",
)
BASKET = words(r"\bbasket|\bpackage method|korb(?:es|s|methode)?\b")
NOT_BY = words(
    r"\b(?:not|no|instead of|rather than|nicht|keine?|statt|anstelle)(?: (?:be|adjusted|with|by|using|via|the|an?"
    r"|nach|mit|der|die|über)){0,5} \w{0,12}$"
)
RATIO_METHOD = words(r"\bR[- ]{0,2}Fa[ck]tor|\bratio method")
SIMULATION = words(
    r"\bsimulated\b|\bsimuliert|\b(?:simulation|test) environment|(?:Simulations|Test)umgebung|\bfictitious|\bfiktive"
)
NO_ADJUSTMENT = words(r"\bno adjustment\b|\bnot be adjusted|\bkeine Anpassung|\bnicht angepasst")
OTHER_TOPIC = re.compile(
    r"(?m)^[^\n]{0,70}\b(?:Newsflash|Readiness|Treatment of|Behandlung von|Introduction of|Einführung (?:von|neuer)"
    r"|Amendments? (?:to|of) the (?:Contract|Clearing|Trading)|Änderung(?:en)? der (?:Kontrakt|Clearing)"
    r"|Consultation|Konsultation|FAQ|Frequently asked|Guid(?:e|elines?|ance)\b|Leitfaden"
    r"|Webinar)[^\n]{0,140}(?<![.,])$"
)
