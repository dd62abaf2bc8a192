"""Words that count shares, and that say which are held and which received."""

import re

from corpactions.notices.prose.vocabulary import words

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
    rf"(?!(?:{_NUMERAL}|for|für|per|je|pro|each|every|into|in|to|zu|at|with|mit|and(?!/)|und(?!/)|of|von|der|the|is"
    rf"|are|will|thousand|million|billion|Mio|Millionen|percent|Prozent|days?|Tage)\b)[^\W\d][\w.&'/-]{{0,30}},?"
)
_NOUN = (
    r"(?:[\w-]{0,30}Aktien?|(?:\w{1,20}-)?shares?|stocks?|rights?|Bezugsrechte?n?|ones?|ADSs?|warrants?"
    r"|Optionsscheine?n?)(?![\w-])"
)
SHARE_COUNT = words(
    rf"(?P<count>{_COUNT}(?: \((?:[0-9]{{1,6}}|{_NUMERAL})\))?|\ban?(?= (?:new|free|bonus|additional"
    rf"|further) ))(?P<sort> (?:{_WORD} ){{0,7}}?{_NOUN}| (?:new|old|existing|additional|neuen?|alten?|jungen?)\b"
    r"|(?= held\b| for (?:every|each) [0-9]))"
    rf"|\b(?:each|every|per|je|pro|jede[rn]?)(?P<sort_of_one> (?:{_WORD} ){{0,6}}?{_NOUN})"
)
ARTICLE_WITH_PLURAL = words(r"(?:ein\w{0,2}|an?) .{0,250}(?:Aktien|shares|rights|rechten?)")
NO_COUNT_BEFORE = words(r"(?:%|cent|Prozent) (?:plus|und|zuzüglich) $|(?:size|größe)\b[^.]{0,45}$|\bversion $")
NO_COUNT_AFTER = words(
    r" (?:per contract|je Kontrakt|split|consolidation|capital|price|exchange|buy|issue|offering|ratio|class"
    r"|dividend|distribution)\b"
)
NEW_SORT = words(
    r"\b(?:new|newly|additional|further|bonus|free|consolidated|neue?[nr]?|junge[nr]?|zusätzliche[nr]?"
    r"|weitere[nr]?)\b|gratis|berichtigung|bonusaktie"
)
OLD_SORT = words(
    r"\b(?:old|existing|current|original|outstanding|tendered|alte[nr]?|bestehende[nr]?|bisherige[nr]?"
    r"|gehaltene[nr]?|eingereichte[nr]?)\b|altaktie"
)
RIGHTS = words(r"(?:\brights?|Bezugsrechte?n?)$")
HELD_BEFORE = words(
    r"\b(?:every|each|per|je|jeweils|pro|jede[n]?|holders? of|holding(?: of)?|(?<!will )(?<!then )holds?|owning"
    r"|(?<!in )exchange|Inhaber von|Besitz von|Tausch gegen|in (?:exchange|return) for) (?:(?:block|lot|group) of "
    r"|no\. )?$"
)
FOR_BEFORE = words(r"\b(?:for|für|auf|against|aus|anstelle von|statt) $")
GOT_BEFORE = words(
    r"\b(?:receives?|receiving|gets?|obtain|purchase|buy|acquire|subscribe(?: for| to)?|subscription (?:of|for)|into"
    r"|becomes?|(?:exchanged|swapped) (?:for|against)|replaced (?:by|with)|entitle\w{0,2}(?: \w{1,12}){0,2} to"
    r"|grants?|carr(?:y|ies)|offer(?:s|ed)?|allotted|allocated|erhalten|erhält|(?:Bezug|Erwerb)(?: von)?|in|zu|gegen"
    r"|gewährt|entfällt|entfallen) (?:(?:a total of|insgesamt|zusätzlich|additionally) )?$"
)
HELD_AFTER = words(
    r"(?: (?:of|der|in) (?:[^\W\d][\w.&'-]{0,30} ){0,3}?[^\W\d][\w.&'-]{0,30})? (?:(?:currently|already|they|that"
    r"|which|you) ){0,2}(?:held|owned|holds?|owns?|tendered|entitles?|berechtig(?:t|en)|becomes?|(?:will"
    r"|shall) (?:entitle|become|give|grant|carry)|(?:will be|is|are|shall be) (?:split|consolidated|combined"
    r"|exchanged|converted|merged|replaced|(?:sub-?)?divided))\b"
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
    rf"(?P<first>{_COUNT})(?P<sign> ?: ?|[- ]for[- ]| für | zu |[- ]to[- ])(?P<second>{_DIGITS}"
    rf"|(?:{_NUMERAL})\b)(?![\w:]|[.,]\d)"
)
FOR_RATIO = words(r"for|für")
SINGLE_RATIO = words(
    r"(?:\b(?:exchange|conversion|merger) ratio|Umtauschverhältnis)(?: (?:of|is|will be|von|beträgt)"
    r"|:) ([0-9]{1,3}[.,][0-9]{1,10})(?=[.,;]? |\.?$)(?! ?[:0-9]| (?:zu|to|for|new|neue)"
    r"| (?:\S{1,20} ){0,4}\S{0,20}(?:shares?|Aktien?))"
)
COUNTS_IN_TABLE = words(
    r"\b(?:(?:old|existing) shares|alter? Aktien) ?[:|]? ([0-9]{1,5}) (?:\| )?(?:number of |Anzahl )?(?:new shares"
    r"|neuer? Aktien) ?[:|]? ([0-9]{1,5}(?:[.,][0-9]{1,8})?)\b"
)
RATIO_WORD = words(
    r"\bratio\b|verhältnis|split|consolidation|zusammenlegung|zusammengelegt|bonus|\brights\b|aktien|\bbasis\b"
    r"|\bterms\b"
)
RATIO_LEADS = words(r"(?:ratio|verhältnis)(?: of| von| is| beträgt|:)? $")
_NEW, _OLD = r"(?:new|neue?)(?: shares?| Aktien?)?", r"(?:old|existing|held|alte?)(?: shares?| Aktien?)?"
_GLOSS = rf"\((?:(?P<new>{_NEW}) ?(?:[:/]|for|to|zu) ?{_OLD}|{_OLD} ?(?:[:/]|for|to|zu) ?{_NEW})\)"
RATIO_GLOSS = words(rf" {_GLOSS}")
RATIO_GLOSS_BEFORE = words(rf"{_GLOSS}:? (?:\| )?$")
TIME_OF_DAY = words(r" ?(?:Uhr|CES?T|MES?Z|GMT|BST|h\b|[ap]\.?m\b)")
HELD_FIRST = words(r"Bezugsverhältnis|subscription ratio")
