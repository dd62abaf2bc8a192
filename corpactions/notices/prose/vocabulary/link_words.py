"""The words between a label and its figure, and between one figure and the next."""

from corpactions.notices.prose.vocabulary import words

FOR_ONE_SHARE = (
    r"(?:(?:je|pro|per|for each|a) (?:[^\W\d][\w-]{0,25} ){0,3}?(?:[\w-]{0,25}Aktie|(?:\w{1,20}-)?share|Stück))"
)
TRIMMING = rf"(?:{FOR_ONE_SHARE}|gross|brutto|\(gross\)|\(brutto\)|in cash|in bar|each)"
CELL_JOINT = words(r" ?(?:[|–—-] )?")
LIST_JOINT = words(
    rf"(?: {TRIMMING})?(?: ?[,;:|/–-]| and| und| sowie| bzw\.| resp\.)? ?(?:(?:on|am|der|die|the|an?|eine|of"
    rf"|von) ){{0,2}}"
)
LEADS_TO = words(
    rf"\w{{0,2}}[\")*]{{0,2}}(?: ?:)?(?:,? \(?(?:{TRIMMING}|of|von|in Höhe|i\.H\.v\.|über|amounting|amounts|in (?:the"
    rf"|an|a total) amount|is|beträgt|ist|wird|will|be"
    r"|was|has|been|wurde|set|fixed|at|to|auf|zu[rm]?|bei|liegt|on|am|as|from|vom|ab|the|der|de[nm]|now|nun|nunmehr"
    r"|neu|new|postponed|moved|changed|raised|increased|expected|scheduled|planned|for|voraussichtlich|therefore"
    r"|thus|dabei|somit|date|\d\d?[.:]\d\d(?: [ap]\.?m\.?)?|payment|payout|remains|bleibt|unchanged|unverändert"
    r"|again|\w{1,8}(?:tag|woch|day)|[|–=-])\)?:?){0,9} ?[:=,]? ?\(?"
)
# The words from a date to a label that follows it within the clause, and that label.
LABEL_COMES_LAST = words(
    r": [^\n:0-9]{1,80},? (?:and|und) (?:the |der )?(?:ex|last|letzter)[^\n]{0,70}",
    r" an (?:(?!wird |werden )[\w-]{1,20} ){0,14}\"?ex[ -](?!Tag|Datum)[^\n]{0,30}",
    r": (?:[\w-]{1,20} ){0,3}shares? (?:will )?(?:(?:start|begin) (?:to )?)?(?:trad|go|ex)[^\n]{0,40}",
    r",? (?:(?!und |and )[\w-]{1,20} ){0,5}\"?(?:ex[ -](?!date|day|Tag|Datum)|letztmal|ge(?:bucht)|wirksam|trade"
    r"|go)[^\n]{0,30}",
    r"(?:,|(?: \w{1,15}){0,2} \(|,? (?:i\.e\.|being|also)) ?(?:the |dem |der )?(?:ex|last|letzte|cum)[^\n]{0,50}",
)
QUALIFIES = words(r"\w{0,2}(?: [^ ,]{1,20}){0,6} (?:of|von|über|amounting to) ")
NAME_FOLLOWS = words(rf"(?: {TRIMMING}){{0,2}}(?: ?:| [–-])? [(\"]?(?:(?:an?|of|in|the) )?")
NAMED_AS = words(
    r" (?:(?:je|pro) Aktie )?(?:entfallen |entfällt )?auf (?:die|eine) ",
    rf"(?: {TRIMMING}){{0,2}},? (?:(?:which|that|will|be|is|are|to|shall|being|was|wird|werden|gelten|gilt|sind|ist"
    rf"|regarded|considered"
    r"|treated|classified|paid|declared|deemed|designated|distributed|entfallen|entfällt|by Eurex) ){0,5}(?:als|as"
    r"|is|ist|(?<=entfallen )auf|(?<=entfällt )auf|represents?|constitutes?|considered|deemed|by way of"
    r"|in the form of|in Form) (?:(?:an?|the|eine[rn]?|der|die) )?",
)
BESIDES = words(
    r"\b(?:in addition to|on top of|besides|apart from|neben|zusätzlich zu[rm]?"
    r"|zuzüglich(?: zur?)?) (?:\w{1,10} ){0,2}$"
)
NEW_CLAUSE = words(
    r";|\b(?:and|und|sowie|but|aber|while|whereas|after|before|until|following|nach|vor|bis|announced|bekannt|TBA"
    r"|TBD|tbc)\b(?<!announced(?= (?:at|as|of|in the amount)))",
    r"\n[^\n]{1,30}\n",
)
FROM = words(r"\b(?:from|vo[nm]) (?:(?:originally|previously|ursprünglich|bisher|the) )?$")
TO = words(rf"(?: {TRIMMING}){{0,2}} (?:to|auf|auf den) (?:(?:now|nunmehr|nun|the|\w{{1,8}}(?:tag|woch|day),?) )?")
FORMERLY = words(
    r"\b(?:instead of|rather than|previously|formerly|originally|statt|anstatt|anstelle(?: von)?|bisher|bislang"
    r"|zuvor|vorher|ursprünglich|and not|und nicht|, not)(?: (?:de[smr]|the|am|on|for|für|as|wie|previously"
    r"|originally|announced|stated|planned|scheduled|expected|set|given|communicated|bisher|zuvor|ursprünglich"
    r"|angekündigten|ratio|of|von)){0,4}:? $",
    r"\((?:was|old|alt|before|previously|vorher|bisher):? (?:(?:expected|planned|for|on|am|der) ){0,3}$",
    r"\b(?:wrongly|incorrectly|erroneously|irrtümlich|fälschlich\w{0,7}) (?:\w{1,10} ){0,3}$",
)
CHANGE_BY = words(r"(?:\bby|\bum|(?<!capital )\b(?:increase|reduction) of) (?:(?:a further|another|weitere) )?$")
