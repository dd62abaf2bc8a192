"""What notices call a date."""

from corpactions.notices.prose.vocabulary import words
from corpactions.notices.prose.vocabulary.layout_words import UPDATE

_EX = (
    r"\bex[- ]{0,2}(?:(?:special|extraordinary)[- ])?(?:dividend(?:en?)?|rights?|split|entitlement|distribution"
    r"|bonus|spin-off|Bezugsrechte?|Sonder(?:dividende|ausschüttung)|\w{4,14}aktien|Kapital\w{4,14}|Abspaltung|Ausschüttung"
    r"|(?:capital )?(?:repayment|return)|demerger)"
)
DATES = {
    "ex": words(
        rf"(?:{_EX}|\bex)[- ]{{0,2}}(?:Tag|Datum|Termin|date|day)\b|{_EX}\b",
        rf"\b(?:trade[sd]?|trading|go(?:es)?|went|quoted) \"?(?:{_EX}|ex\b)\"?",
        r"\(ex\) (?:date|day)\b|\bdetachment date|\bwill detach\b|\b(?:date|day) of (?:the )?adjustment"
        r"|\badjustment date|Anpassungs(?:tag"
        r"|datum)",
        r"\bfirst (?:trading day|day of trading) (?:without|excluding|after the (?:\w{1,9} )?(?:split|consolidation)"
        r"|(?:of|for|with|in) the (?:new|split|consolidated) shares)",
        r"\berster Handelstag (?:ohne|nach (?:dem|der) \w{1,20})|\bsplit-adjusted basis|\bfor the first time without"
        r"|\berstmals ohne",
    ),
    "last_cum": words(
        r"\b(?:letzte[rnm]? )?Cum-? ?(?:Handels|Dividenden?-?)?(?:tag|datum)\w{0,2}",
        r"\b(?:last )?cum[- ]{1,2}(?:(?:trading|dividend|rights?)[- ]){0,2}(?:day|date)",
        r"\blast (?:trading day|day of trading|day) (?:in (?:\w{1,20} ){1,3})?(?:cum|with|including"
        r"|before)(?:[- ](?:the )?(?:\w{1,12} )?(?:dividend|rights?|entitlement|split|ex[- ]date))?",
        r"\blast day (?:inclusive|on which (?:\w{1,10} ){1,5}(?:cum|with)\b(?: \w{1,12}){0,5}?(?= is| will| was|[.:]))",
        r"\blast (?:trading day|day of (?:trading|dealings)) (?:in|of|for|under) (?:the )?(?:existing|old)\b",
        r"\bletzter Handelstag (?:unter |mit )?der (?:alten|bisherigen)\b",
        r"\bletzter Handelstag (?:mit|cum|inklusive|vor)\b|\bletztmal(?:s|ig) (?:mit|cum)\b",
        r"\b(?:day|Tag) (?:before|prior to|vor) (?:the|dem) ex[- ]?(?:date|day|Tag)",
    ),
    "effective_date": words(
        r"Wirksamkeits(?:datum|tag)|\beffective (?:date|day)|\bdate of effect|\bGültig ab",
        r"\bproduction start|\bProduktionsstart",
    ),
    "takes_effect": words(
        r"\b(?:effective|with effect|takes? effect|mit Wirkung|wirksam|settled effective)\b(?! (?:date|day))",
    ),
    "starts": words(
        r"\b(?:trading|dealings)\b[^.]{0,50}\b(?:new (?:name|ISIN)|(?:new|consolidated) (?:ordinary )?shares)\b"
        r"[^.]{0,25}\b(?:commence|begin|start)s?\b(?: on the [^.,0-9]{1,60}(?= (?:at|on) ))?"
    ),
    "booking": words(r"\bbook(?:ed|ing (?:day|date))\b(?! out)|\bBuchungs(?:tag|datum)|\b(?:gebucht|verbucht)\b"),
    # These take the dates that must not fall to a label further back.
    "other": words(
        r"\b(?:record|payment|pay|payable|value|issue|settlement|announcement|meeting|publication|declaration"
        r"|delivery|expiry)[- ](?:date|day)",
        r"\b(?:A|E)GM\b|\b(?:general )?meeting\b|\b(?:paid|payable|announced|published|dated|resolved|decided)\b"
        r"|\bpayment(?=:| on| will| is)",
        r"\b(?:subscription|acceptance|trading|offer) period|\bdeadline|\blast trading day\b|\bdelist\w{0,3}"
        r"|\bDate(?=:)",
        r"(?:Zahl|Zahlbarkeits|Zahlungs|Auszahlungs|Stich|Nachweisstich|Bestandsstich|Valuta)(?:tag|datum|termin)"
        r"|\bValuta\b",
        r"\b(?:Haupt|General)versammlung|\b(?:Bezugs|Annahme)frist|\bAusstellungs?datum|\bDatum(?=:)"
        r"|\b(?:Aus)?zahlung(?=:| erfolgt| am)",
        rf"\bletzter Handelstag\b|\b\w{{0,15}}datum\b|\bdate\b|\b(?:{UPDATE})\b|\b(?:Gutschrift|Einbuchung|delivery"
        rf"|ausgezahlt)\b",
    ),
}
EX_DATE_OF = words(
    rf"(?:{DATES['ex'].pattern}|{DATES['effective_date'].pattern}) ?(?:[(/]|(?:of|for|für|der|des) (?:the |die )?)$"
)
PERIOD = words(r"\bperiod\b|frist\b|zeitraum|\b(?:traded|exercised|runs?)\b")
FROM_DAY = words(
    r"\b(?:starting (?:with|from|on)|as (?:of|from)|from|ab(?: dem)?) (?:the trading day )?"
    r"(?:\w{3,8}(?:day|tag|woch),? (?:den |dem )?)?$"
)
WITHOUT_ENTITLEMENT = words(
    r"\btraded?\b[^.]{0,60} without (?:the )?(?:right|entitlement)|\bohne (?:den )?Anspruch auf",
    r"\b(?:gesplittet|zusammengelegt) (?:gehandelt|notiert)",
)
CONTRACTS = words(r"\b(?:contracts?|options?|futures?|adjust\w{0,4})\b|kontrakt|Optionen|Anpassung|angepasst")
