"""Words that update an action or call it off."""

from corpactions.notices.prose.vocabulary import words
from corpactions.notices.prose.vocabulary.kind_words import KINDS
from corpactions.notices.prose.vocabulary.layout_words import UPDATE

_HENCE = r"\b(?:therefore|thus|consequently|as a result|daher|deshalb|somit|folglich)\b"
NOT_ADJUSTED = words(
    rf"{_HENCE}.{{0,60}}(?:contracts will not be adjusted|keine Anpassung der Kontrakte)",
    rf"{_HENCE}.{{0,30}}\b(?:no adjustments?|keine Anpassung)(?: (?!to|of|for|der|des|von|für)\w{{1,12}}){{0,3}}(?:\."
    rf"|$)",
    rf"\bno adjustments? will {_HENCE} be made(?:\.|$)",
    rf"\b(?:Eine|Die) Anpassung (?:der Kontrakte )?\w{{1,12}} {_HENCE} nicht\b",
)
# Only the meeting's no counts: an offer goes ahead although the board rejects it.
MEETING = words(r"AGM|EGM|meeting|versammlung")
VOTED_DOWN = words(
    r"\b(?:AGM|EGM|meeting|(?:Haupt|General)versammlung)\b.{0,80}?\b(?P<verb>rejected|voted down|did not approve"
    r"|abgelehnt|nicht zugestimmt)\b",
    r"\b(?:rejected|voted down|not approved)(?= (?:by|at) the (?:\w{1,15} ){0,2}(?:AGM|EGM|meeting)\b)",
)
CALLED_OFF = words(
    r"\b(?:refrains? from|obsolete|no longer valid|null and void|hinfällig)\b",
    r"\b(?:cancel+ed|cancel+ation|withdrawn|withdrawal|withdrew|revoked|called off|lapsed|has failed"
    r"|was not successful|unsuccessful|failed(?! to)|revocation|abandoned|suspended its|scrapped)\b",
    r"\b(?:(?<=to )|(?<=will )|(?<=hereby ))(?:cancel|withdraw|revoke|abandon)\b|\b(?:cancels|withdraws|revokes)\b",
    r"\b(?:decided|resolved) (?:not to|to not) (?:pay|proceed|propose|distribute|carry|pursue|go ahead)\b",
    r"\b(?:will not|no longer) (?:take place|be paid|be carried out|proceed|go ahead|be implemented|be pursued)\b",
    r"\b(?:abgesagt|Absage|storniert|Stornierung|widerrufen|zurückgezogen|zurückgenommen|Rücknahme|Widerruf"
    r"|aufgehoben|gegenstandslos|zurückzuziehen|gestrichen|entfällt(?! (?:auf|bei|eine?|je|[0-9]))|gescheitert"
    r"|erloschen)\b",
    r"\b(?:findet (?:\w{1,12} )?nicht statt|nicht (?:mehr )?(?:ausgeschüttet|gezahlt|durchgeführt|vollzogen"
    r"|weiterverfolgt))\b",
    r"\bzieht\b(?=[^.]{0,120} zurück\b)|\bsagt\b(?=[^.]{0,120} ab[.,])",
)
# What a sentence may call off. A condition "of the offer" is not the offer.
SUBJECT = words(
    r"(?P<other>(?:\bbuy-?back|\brepurchase|\bthreshold|\bcondition|\blisting|\bguidance|\bforecast"
    r"|\bcounter-?\w{1,9}|rückkauf|schwelle|bedingung|notierung|prognose|Gegenantr)\w{0,12}(?: (?:programme|program"
    r"|offer|plan))?(?: (?:of the|for the|des|der|für d\w\w)(?: \w{1,30}){1,2}?\b)?)",
    r"\b(?:proposal|payment|payout|offer|bid|transaction|action|adjustment|distribution|resolution|meeting|AGM|EGM"
    r"|notice|circular|announcement|plans?|deal|issue|it)\b",
    r"dividend|vorschlag|zahlung|ausschüttung|angebot|transaktion|ma(?:ß|ss)nahme|anpassung|beschluss|versammlung",
    r"rundschreiben|abrechnung|information|mitteilung",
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
    rf"\b(?:{UPDATE}|corrected|revised|amended|postponed|postponement|korrigiert|verschoben|Verschiebung)\b"
)
UPDATED = words(
    r"\b(?:corrected|revised|postponed|rescheduled|korrigiert|verschoben)\b(?! (?:contract spec|list|version"
    r"|Kontraktspez))",
    r"\b(?:this|an) update\b|\bupdates? (?:our|the) (?:earlier|previous|notice|circular)",
    r"\b(?:increased|raised|improved|erhöht) (?:its|the|ihr\w{0,2}|den|das) (?:\w{1,9} )?(?:offer|Angebot)",
    r"\berhöht Angebot|\b(?:Angebot|Gegenleistung)\w{0,6} von [^.]{0,30} auf |\b(?:this notice|it) replaces\b"
    r"|\bREPLACEMENT\b",
)
# In such a sentence, a value goes before one that the rest of the text gives.
NEWS = words(
    r"\b(?:now|instead|revised|corrected|postponed|moved|rescheduled|changed|increased|raised|reduced|amended"
    r"|new ex[- ]?(?:date|day))\b",
    r"\b(?:nun|nunmehr|jetzt|statt|anstatt|anstelle|korrigiert|verschoben|verschiebt|geändert|erhöht|steigt"
    r"|neuer Ex-Tag)\b",
)
ENDS_IN_TO = words(r"\b(?:to|auf|auf den) $")
