"""Words around a company's name and its ISINs."""

import re

from corpactions.notices.prose.vocabulary import words
from corpactions.notices.prose.vocabulary.kind_words import ANY_KIND
from corpactions.notices.prose.vocabulary.layout_words import UPDATE

LEGAL_FORM = (
    r"(?:(?:AG|SE|GmbH) & Co\.? KGaA|AG|SE|KGaA|N\.V\.?|NV|S\.A\.?|SA|S\.p\.A\.?|SpA|[Pp]lc|PLC|AB|ASA|A/S|Oyj|OYJ"
    r"|Abp|Inc\.|(?:Ltd|Inc|Corp)(?:\.(?=[,:]| [a-z(]))?|Limited|SCA|Aktiengesellschaft"
    r"|S\.C\.A\.?|S\.A\.S\.?|S\.E\.|B\.V\.?|p\.l\.c\.?|a\.s\.|Nyrt\.?|GmbH|Spółka Akcyjna|Corporation"
    r"|Incorporated)(?!\w)"
)
LEGAL_ENDING = re.compile(rf",? {LEGAL_FORM}\.?$")
_NAME_WORD = r"(?:[A-ZÄÖÜÉÅØ0-9][\w&.'+-]{0,30}|[a-z]{1,8}-?[A-Z][\w-]{0,30}|[&+])"
_NAME = rf"{_NAME_WORD}(?: (?:(?:of|de|di|del|della|des|du|la|le|van|für|et|y|e) ){{0,2}}{_NAME_WORD}){{0,6}}?"
_FULL_NAME = rf"{_NAME},? {LEGAL_FORM}"
_NOT_A_NAME = (
    r"(?!(?:The|Die|Der|Das|Den|On|Am|In|Im|For|Für|Of|As|Each|Shareholders|Holders|Aktionäre\w?|Aktien?|Vorstand"
    r"|(?:Capital |Contract )?Adjustment|Gesellschaft|Company|Unternehmen|Emittent(?:in)?|Issuer|Underlying|Basiswert"
    r"|Name|ISIN|Change|Eurex|Clearstream"
    r"|Deutsche Börse|EQS|Dear|Subject|Owners|Investors|Shares|Board"
    r"|Directors|Meeting|Trading|Options|Futures|Contracts|Hauptversammlung|Aufsichtsrat|Verwaltungsrat|Bei|Nachdem"
    r"|Mit|Von|(?:Annual |Extraordinary )?General Meeting|(?:Management|Executive|Supervisory) Board|AGM|EGM)\b)"
    r"(?![0-9]{1,4}[./-][0-9])(?<!Clearstream )(?<!Eurex )(?<!Börse )"
)
COMPANY_IN_TABLE = re.compile(
    r"\b(?:Gesellschaft|Company(?: name)?):? (?:\| )?(?P<name>(?:(?!Gesellschaft|Company|\(ISIN"
    r"|:).){2,100}?) (?:\| )?ISIN:? (?:\| )?(?=[A-Z]{2})"
)
COMPANY_ROW = re.compile(
    r"(?m)^(?:Company(?: name)?|Issuer|Gesellschaft|Emittent(?:in)?|Unternehmen|Underlying|Basiswert|Security(?: name)?"
    rf"|Wertpapier|Titel|Gattung)(?: ?[:|]\s(?:(?:Namens?|Inhaber|Stamm)?[Aa]ktien (?:der )?)?"
    rf"|\n(?=[^\n]{{2,100}} {LEGAL_FORM}$))"
    r"(?![A-Z]{2}[A-Z0-9]{9}[0-9])(?P<name>[^\n(|]{2,100}?)"
    rf"(?= ?[(|]|,? ISIN|$|, (?!{LEGAL_FORM}))"
)
NOT_A_COMPANY = words(
    rf"^(?:{UPDATE}|(?:Kapital)?ma(?:ß|ss)nahmen?|Corporate Actions?|Measure|Subject|Betreff|Cancel+ation|Absage"
    rf"|Situation|Event|Ereignis"
    r"|Type|Eurex|Notice|Circular|Rundschreiben|Ad[- ]hoc|EQS|DGAP|Equity|Contract|Adjustment|Anpassung|Remark"
    r"|Method|Reminder)\b",
    r"Schlagwort|Key ?word",
    ANY_KIND.pattern,
)
# The labels of a table and the words of a heading, which a name may have run into.
NO_PART_OF_A_NAME = words(
    r"\b(?:ISIN|WKN|(?:effective|ex|record)[- ](?:date|day)|Ex-Tag|Wirksamkeits\w{3,5}"
    r"|Produ[ck]t[- ]?(?:ID|code|kürzel)"
    r"|(?:equity|stock) (?:options?|futures?)|Optionskontrakt|Futures-Kontrakt|corporate action|Kapitalma(?:ß|ss)nahme"
    r"|change of|(?:old|new) name|Underlying|Basiswerts?)\b",
    r"\b(?:19|20)\d\d-\d\d|\b\d\d?\.? [^\W\d]{3,9} 20\d\d",
    ANY_KIND.pattern,
)
TARGET = re.compile(
    r"(?:\b(?:to acquire|(?:share|stock)?holders of|offer for|shares (?:of|in)|takeover of|acquisition of)"
    r"|\b(?:Aktionären?|Aktien|Übernahme) der)"
    rf" (?:the company |all |the )?{_NOT_A_NAME}(?P<name>{_FULL_NAME})"
)
THE_COMPANY = re.compile(
    rf"\b(?:[Tt]he compan(?:y|ies)|Gesellschaft) (?P<name>{_FULL_NAME}|{_NAME}(?= (?:has|have|will|announced|today"
    rf"|and|is|hat|wird|gab)\b))"
)
LEGAL_NAME = re.compile(rf"(?<![\w.&'-]){_NOT_A_NAME}(?P<name>{_FULL_NAME})")
NAME_AND_TOPIC = re.compile(rf"(?m)^{_NOT_A_NAME}(?P<name>{_FULL_NAME}): [^\n]{{4,140}}$")
NEW_NAME = re.compile(
    r"(?:(?i:\bname (?:change )?(?:from .{2,80}? )?(?:will (?:be )?changed? )?(?:in)?to|\brenamed(?: to| as)?"
    r"|\brename (?:the company|itself)(?: to| as)?"
    r"|\bwill (?:\w{1,9} ){1,2}under the (?:new )?name"
    r"|\bnew (?:company )?name(?: of .{2,60}?)?(?: is| will be|:)|\bneue[rn]? (?:Firmen)?name(?: lautet| ist|:)"
    r"|\bName \(?(?:new|neu)\)?:?|\b\w{0,12}Namen (?:von .{2,80}? )?(?:in|zu)"
    r"|\bFirma (?:der Gesellschaft )?(?:von .{2,80}? )?in|\bfirmiert (?:[\w.]{1,12} ){0,6}(?:als"
    r"|unter)|\b(?:Umfirmierung|Umbenennung|Namensänderung) (?:(?:von|der) .{2,80}? )?(?:in|zu))"
    rf"|\b(?:in|zu)(?= \"?{_FULL_NAME}\"? (?:umbenannt|umfirmiert|umzubenennen))) \"?(?P<name>{_FULL_NAME}"
    rf"|{_NAME}(?<!\.)(?=\"|[.,](?: |$)| (?:with|effective|as of|on|ge|um|zu ändern)))"
)
ISIN = re.compile(r"\b[A-Z]{2}[A-Z0-9]{9}[0-9]\b")
NEW_ISIN = words(
    r"\b(?:from (?:that|this) da(?:y|te)|thereafter|danach|künftig)\b[^.()]{0,50}\bISIN:? $",
    r"(?:\b(?:new|neuen?|future|künftigen?) (?:underlying )?ISIN|\bISIN \(?(?:new|neu)\)?)(?: code)?:?(?: (?:is"
    r"|will be|lautet|ist|\|))? \(?$",
    r"\b(?:new|neuen?) ISIN (?:of|for|der|für) [^(),:]{1,60}(?: (?:is|will be|lautet|ist):?|:) $",
    r"\b(?:new|neuen|consolidated|konvertierten|zusammengelegten) (?:\w{1,15} )?(?:shares?|\w{0,12}Aktien?) (?:(?!old"
    r"|existing"
    r"|alt)[^(),.]){0,45}\(?ISIN:? (?:(?:is|will be|lautet) )?$",
    r"\bISIN\b.{0,80}\b(?:(?:chang|switch)\w{1,3} (?:to|into)|becomes?|replaced by|künftig):? $",
    r"\b(?:chang\w{1,3}|ändert|wechselt)\b.{0,40}\bISIN\b.{0,60} (?:to|auf|in|zu):? $",
    r"\bISIN\b.{0,60}\b(?:changes?|ändert|wechselt)\b.{0,60} (?:to|auf|in|zu):? $",
)
NEW_ISIN_AFTER = words(r" \((?:new|neu)\)| (?:was|is|has been|will be) (?:given|assigned|allocated) to the new")
FORMER_ISIN = words(r",? \(?(?:bisher|zuvor|alt|statt|previously|formerly|old|instead of):? (?:ISIN:? )?")
OLD_ISIN = words(
    r"(?:\b(?:old|current|previous|alten?|bisherigen?) (?:underlying )?ISIN|\bISIN \(?(?:old"
    r"|alt)\)?)(?: code)?:?(?: (?:is|lautet|\|))? \(?$",
    r"\b(?:old|existing|alten?|bisherigen?) (?:\w{1,15} )?(?:shares?|\w{0,12}Aktien?) \(ISIN:? $",
)
OTHER_ISIN = words(
    r"(?:\b(?:product|options?|futures?|contract)|Produkt)(?:[ -]| \(|: )(?:ISIN(?: code)?:? (?:\| )?)?$",
    r"(?:\b(?:rights?|bonds?|baskets?|tendered (?:shares|line)|nil[- ]paid|product ISIN)|Bezugsrechte?s?|korbe?s?"
    r"|anleihe|eingereichten Aktien)\b(?! issue| offering| method)(?:(?!share|Aktie|\b(?-i:AG|SE|plc)\b)[^.]){0,45}$",
)
ISIN_CHANGES = words(r"ISIN[- ](?:change|Änderung|Wechsel)|change of (?:the )?ISIN")
ISIN_ROW_LABEL = words(
    r"(?:^|(?<!\bthe)(?<!\bdie)(?<!\bder)(?<!under)(?<!with)\n)(?:Underlying |Security )?ISIN(?: code)? ?[:|]?\s\Z"
)
TO_ISIN = words(r"\)? (?:to|into|auf|in|zu|-{1,2}>|→) (?:ISIN )?")
ISIN_HEAD = words(r"\b(?:ISIN (?:Basiswert |underlying )?\(?(?:new|neu)\)?|(?:new|neue) ISIN) (?:(?!ISIN)[^:]){0,60}$")
SHARES_ISINS = re.compile(
    rf"(?i:(?:Share |Underlying |Aktien-|Basiswert-)?ISIN(?: code| der Aktie"
    r"| des Basiswerte?s| of the (?:share|underlying))?)"
    rf"[:| ]{{1,3}}({ISIN.pattern})[ |]{{1,3}}"
    rf"({ISIN.pattern})"
)
SHARES_NAMES = re.compile(
    rf"(?i:(?:Company |Underlying |Firmen)?name(?: des Basiswerte?s| der Gesellschaft"
    rf"| of the \w{{5,10}})?|Firma)[:| ]{{1,3}}"
    rf"{_FULL_NAME}[ |]{{1,3}}(?P<name>{_FULL_NAME})"
)
UNDERLYING_COLUMN = words(r"(?:type|typ)[ |]{1,3}(?:Underlying ISIN|Basiswert-ISIN)\n")
_COUNT = r"0[.,][0-9]{1,8}|[1-9][0-9]?(?:[.,][0-9]{1,2})?"  # which cannot be thousands
COMPONENT = re.compile(
    rf"(?m)^[-•*–] (?P<count>{_COUNT}) (?:shares?|Aktien?) [^()\n]{{2,60}}"
    rf"\((?:ISIN:? )?(?P<isin>{ISIN.pattern})\)"
)
COMPONENT_HEAD = words(r"\b(?:Component|Komponente|Bestandteil)[ |]{1,3}ISIN[ |]{1,3}(?:Shares|Aktien|Anzahl|Weight)")
COMPONENT_ROW = re.compile(rf"(?P<isin>{ISIN.pattern})[ |\n]{{1,3}}(?P<count>{_COUNT})$", re.MULTILINE)
FOR_ONE_SHARE = words(r"\b(?:for each|per|je|für jede) (?:[^\W\d]{1,20} ){0,2}(?:share|Aktie)\b")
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
    rf"(?:,? {LEGAL_FORM}\.?)?(?:[ -](?:(?:ordinary|registered) )?(?:shares?|\w{{0,10}}Aktien?))?(?:, [\w ]{{2,25}})?"
    r"[ ,:(|-]{1,3}(?:(?:[\"„“][^()]{1,30}|(?:WKN|Ticker|Symbol):? \w{1,8})[,;/ ]{1,3})?(?:ISIN(?: code)?:? \(?)?"
)
