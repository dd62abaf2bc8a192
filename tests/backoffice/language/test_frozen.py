"""The text that release 0.1.0 stored, shown in German."""

import json
import re
from string import Formatter

import pytest
from django.template import Context, Template
from django.utils import translation
from django.utils.safestring import mark_safe
from hypothesis import given, settings, strategies as st

from backoffice.language import translate_message
from backoffice.language.frozen.matcher import MOST_STEPS, Reader
from tests.support import ROOT

KEY = "HOT 2015-06-19 C 64.00 v0"
PATTERNS = list(json.loads((ROOT / "backoffice/language/frozen/de.json").read_bytes())["patterns"])
SENTENCES = {
    "The ex-date is missing.": "Der Ex-Tag fehlt.",
    "Closing price": "Schlusskurs",
    # Figures and dates
    "A special dividend of EUR 0.20 a share on top of a regular EUR 1.70.": (
        "Eine Sonderdividende von EUR 0,20 je Aktie, zusätzlich zu einer regulären von EUR 1,70."
    ),
    "It runs after the close of 2015-05-06.": "Sie wird nach Handelsschluss am 06.05.2015 durchgeführt.",
    "big.csv has more than 2,000,000 rows. Split it.": (
        "big.csv hat mehr als 2\u202f000\u202f000 Zeilen. Teilen Sie die Datei auf."
    ),
    # Keys, names, files and quoted input
    f"The size 0.00004 of {KEY} rounds to zero.": f"Die Kontraktgröße 0,00004 von {KEY} ist gerundet null.",
    "The account 1.50 is new.": "Das Konto 1.50 ist neu.",
    "The account cash is new.": "Das Konto cash ist neu.",
    "2015-05-07 is empty.": "2015-05-07 ist leer.",
    '"1.50" is neither C nor P.': "„1.50“ ist weder C noch P.",
    "The positions in Marks and Spencer Co. Ltd for 2015-05-06 are already confirmed.": (
        "Die Positionen in Marks and Spencer Co. Ltd für den 06.05.2015 sind bereits bestätigt."
    ),
    # Phrases within sentences
    "Waiting for the closing price of Royal Bank of Scotland for 2015-05-06.": (
        "Es fehlt noch: Schlusskurs von Royal Bank of Scotland für den 06.05.2015."
    ),
    "The special dividend cannot be negative, but is -0.20.": (
        "Die Angabe „Sonderdividende“ darf nicht negativ sein, beträgt aber -0,20."
    ),
    "1 old share becomes 10, with EUR 0.50 for each old share.": (
        "1 alte Aktie ergibt 10, dazu EUR 0,50 für jede alte Aktie."
    ),
    "? bonus shares for every ? held.": "? Gratisaktien für je ? gehaltene.",
    "1 old share becomes 1.25 of the acquirer.": "1 alte Aktie ergibt 1,25 des Erwerbers.",
    "The action leaves out HOT, HOTF and 3 more, also listed on Hochtief AG.": (
        "Die Maßnahme lässt HOT, HOTF und 3 weitere aus, ebenfalls auf Hochtief AG gelistet."
    ),
    "3 added, 0 changed, 1 closed, 2 unchanged": "3 hinzugefügt, 0 geändert, 1 geschlossen, 2 unverändert",
    "0.5 × Siemens Energy AG + 1.25 in cash": "0,5 × Siemens Energy AG + 1,25 in bar",
    "64.00 v0 -> 63.81 v1": "64,00 v0 -> 63,81 v1",
    "the positions of 100.10, cash and 2 more in Hochtief AG for 2015-05-06": (
        "Positionen von 100.10, cash und 2 weiteren in Hochtief AG für den 06.05.2015"
    ),
    "The margin for 2015-05-06 waits for the settlement price of " + "HOTF 2015-06-19 for 2015-05-05, " * 4 + "X.": (
        "Die Margin für den 06.05.2015 wartet auf den Abrechnungspreis von "
        + "HOTF 2015-06-19 für 05.05.2015, " * 4
        + "X."
    ),
    # Places, and several sentences or lines
    f"positions.csv row 14: {KEY} became 63.81 v1 on 2015-05-07. Is the file from an earlier day?": (
        f"positions.csv Zeile 14: {KEY} wurde am 07.05.2015 zu 63.81 v1. Stammt die Datei von einem früheren Tag?"
    ),
    'my file.csv row 2: in column long, "x" is not a whole number from 0 to 999999999.': (
        "my file.csv Zeile 2: Spalte long: „x“ ist keine ganze Zahl von 0 bis 999999999."
    ),
    "A repayment of EUR 2.00 a share. The share's name becomes St. Gallen AG. HOT becomes HTF.": (
        "Eine Rückzahlung von EUR 2,00 je Aktie. "
        "Die Angabe „Name“ der Aktie lautet künftig St. Gallen AG. Aus HOT wird HTF."
    ),
    "The ex-date is missing. " * 20: "Der Ex-Tag fehlt. " * 20,
    "Nobody wrote this.\nThe ex-date is missing. Nor this.": "Nobody wrote this.\nDer Ex-Tag fehlt. Nor this.",
}
UNTOUCHED = [
    "",
    KEY,
    "HOTF 2015-06-19",
    "DE0006070006",
    "Royal Bank of Scotland",
    "Johnson and Johnson",
    "The Swatch Group AG",
    "Bank of ING",
    "Henkel preferred shares",
    "The pipe was cleaned on 2015-05-07",
    "{day} {0} %s",
    "2015-02-30",
]


@pytest.fixture
def german():
    with translation.override("de"):
        yield


def test_sentences_are_translated_by_their_patterns(german):
    assert {english: translate_message(english) for english in SENTENCES} == SENTENCES


def test_what_has_no_pattern_stays(german):
    assert [translate_message(text) for text in UNTOUCHED] == UNTOUCHED
    assert translate_message(None) == ""


def test_english_is_shown_as_it_is_stored():
    with translation.override("en"):
        assert [translate_message(english) for english in SENTENCES] == list(SENTENCES)


def test_a_second_translation_changes_nothing(german):
    assert [translate_message(text) for text in SENTENCES.values()] == list(SENTENCES.values())


@pytest.mark.parametrize("language", ["en", "de"])
def test_markup_stays_text(language):
    sentences = ["The account <b> is new.", mark_safe("<b>")]
    with translation.override(language):
        page = Template("{% load figures %}{% for s in all %}{{ s|translate_message }}{% endfor %}").render(
            Context({"all": sentences})
        )
    assert page.count("&lt;b&gt;") == 2


def test_the_work_on_a_line_is_bounded(german, monkeypatch):
    reads, read = [], Reader.read
    monkeypatch.setattr(Reader, "read", lambda *args: reads.append(1) or read(*args))
    for piece in ("1 of ", "The a ", "A and B, ", "1 for 2 in 3 on 4. ", "x: ", "1 × "):
        reads.clear()
        line = (piece * 2000)[:1999] + "."
        assert digits(translate_message(line)) == digits(line)
        assert 0 < len(reads) < 6 * MOST_STEPS
    assert translate_message(long := "The ex-date is missing. " * 100) == long


def digits(text):
    """Each figure and date as its runs of digits. A translation may give them in another order."""
    return sorted(re.findall("[0-9]+", text))


def filled(pattern, parts):
    return "".join(text + (next(parts) if name else "") for text, name, _, _ in Formatter().parse(pattern))


def test_every_pattern_finds_its_own_sentence(german):
    sentences = [
        filled(pattern, iter(["11.25", "22.25", "33.25", "44.25", "55.25", "66.25", "77.25"])) for pattern in PATTERNS
    ]
    assert [
        english for english in sentences if translate_message(english) == english and re.search("[a-z]{4}", english)
    ] == []


PARTS = st.one_of(
    st.dates().map(str),
    st.decimals(allow_nan=False, allow_infinity=False, places=3).map("{:f}".format),
    st.sampled_from([KEY, "1,250", "closing price", "E.ON SE", "{0}"]),
    st.text(max_size=12),
)


@st.composite
def sentences(draw, parts=PARTS):
    return filled(draw(st.sampled_from(PATTERNS)), iter(lambda: draw(parts), None))


@settings(max_examples=60)
@given(st.lists(sentences(PARTS | sentences()), min_size=1, max_size=3).map(" ".join))
def test_no_digit_is_dropped_or_altered(english):
    with translation.override("de"):
        assert digits(translate_message(english)) == digits(english)
