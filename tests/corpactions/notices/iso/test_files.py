import json
import re

import pytest
from hypothesis import given, settings, strategies as st

from backoffice.errors import Refusal
from corpactions.notices import read_notice
from corpactions.notices.iso import read_message, split_messages
from corpactions.notices.iso.files import read_events
from tests.corpactions.notices.iso.messages import SHARE, as_xml, dividend, mt, option
from tests.corpactions.notices.iso.test_mapping import OPEN, PLAIN
from tests.support import refused

FIRST, SECOND = dividend("REGR", "EUR0,5"), dividend("SPEC", "EUR2,75")
BARE = [dividend("REGR", "EUR0,5", sender=""), dividend("SPEC", "EUR2,75", sender="")]
XML = [as_xml(FIRST), as_xml(SECOND)]
ACK = "{1:F21AAAADEFFAXXX0000000000}{4:{177:2801010900}{451:0}}"
DECLARATION = '<?xml version="1.0" encoding="ISO-8859-1"?>\n'


def prefixed(xml):
    return re.sub(r"<(/?)", r"<\1n:", re.sub(' xmlns="[^"]*"|</?Envelope>', "", xml))


FILES = {
    "joined": FIRST + SECOND,
    "rje": f"{FIRST}\n$\n{SECOND}\n$".replace("\n", "\r\n"),
    "acknowledged": f"\x01{ACK}{FIRST}{{5:{{CHK:0123456789AB}}}}\x03  \x01{ACK}{SECOND}\x03",
    "no headers": "\n\n".join(BARE),
    "no headers, rje": "$".join(BARE),
    "one line": (FIRST + SECOND).replace("\n", ""),
    "indented": f"{FIRST}\n{SECOND}".replace("\n", " \n  "),
    "quoted in a mail": f"Grüße\n{BARE[0]}\n{BARE[1]}\nRegards, 12:30:00".replace("\n", "\n> "),
    "beside other types": FIRST + FIRST.replace("I564", "I566") + SECOND,
    "xml documents": f"Grüße <a@example.org>\n{DECLARATION}{XML[0]}\n$\n{DECLARATION}<!-- ä -->{XML[1]}",
    "xml without declarations": "".join(XML),
    "xml without envelopes": re.sub("</?Envelope>", "", "\n".join(XML)),
    "xml envelope": f"<Batch><Note>Rhön €</Note><Empty/>{XML[0]}{XML[1]}</Batch>",
    "xml prefixes": f'<Batch xmlns:n="urn:x">{prefixed(XML[0])}{prefixed(XML[1])}</Batch>',
    "both formats": f"{XML[0]}\n{SECOND}",
}


@pytest.mark.parametrize("form", FILES)
def test_each_message_of_a_file_stands_alone(form):
    text = FILES[form]
    first, second = map(read_message, split_messages(text))
    assert (first.terms["regular_dividend"], second.terms["special_dividend"]) == ("0.5", "2.75")
    assert (second.company, len(second.warnings)) == ("MUSTER AG", 1)
    assert second.references.get("sender") == ("AAAADEFFXXX" if "AAAADEFF" in text else None)
    action = read_notice(text)
    marked = {name: text[slice(*spans[0])] for name, spans in action.places.items()}
    assert marked["isin"] == SHARE
    assert marked["special_dividend"] in ("EUR2,75", "2.75")
    assert action.terms["regular_dividend"] == "0.5"


def test_a_message_keeps_the_prefixes_of_its_envelope():
    assert all('xmlns:n="urn:x"' in each for each in split_messages(FILES["xml prefixes"]))


def test_the_sender_of_a_delivered_message_is_in_its_second_header():
    text = FIRST.replace("{2:I564BBBBDEFFXXXXN}", "{2:O5640900280101CCCCGB2LA12300000000002801010901N}")
    assert read_message(text).references["sender"] == "CCCCGB2L123"


@pytest.mark.parametrize(
    "text",
    [
        "",
        ACK,
        "An MT564 follows. It opens with :16R:GENL and has :22F::CAEV//DVCA.",
        'The seev.031 has <CorpActnNtfctn> and xmlns="urn:iso:std:iso:20022:tech:xsd:seev.031.001.16".',
        "<Document><Title>Split</Title></Document>",
    ],
)
def test_prose_is_no_message(text):
    assert split_messages(text) == []


REFUSED = {
    "type MT566": FIRST.replace("I564", "I566"),
    "type MT565": BARE[0].replace("CAOPTN", "CAINST"),
    "type seev.036": XML[0].replace("seev.031", "seev.036").replace("CorpActnNtfctn", "CorpActnMvmntConf"),
    'breaks off in its block "CASHMOVE"': FIRST[: FIRST.index("0,5")],
    "Message 2: Line 20": FIRST
    + SECOND.replace(":16R:CASHMOVE\n", "").replace(":92F::GRSS//EUR2,75\n", "", 1).replace(":22H::CRDB//CRED\n", ""),
    "different values for CAEV": FIRST.replace(":23G:", ":22F::CAEV//SPLF\n:23G:"),
    'function is "INST"': mt("SPLF", function="INST"),
    "is malformed": FIRST.replace("DIVI//", "DIVI/"),
    "damaged or breaks off": XML[0][:-30],
    "damaged": XML[0].replace("MUSTER", "&name;"),
    "DOCTYPE": '<!DOCTYPE Envelope [<!ENTITY name "X">]>' + XML[0].replace("MUSTER", "&name;"),
    "has a DOCTYPE": DECLARATION + '<!DOCTYPE Envelope SYSTEM "absent.dtd">' + XML[0],
    "nested more than 50": "<a>" * 50 + XML[0] + "</a>" * 50,
    "more than 5,000 characters": f'<a b="{"x" * 5000}">{XML[0]}{XML[1]}</a>',
    "more than 1000 ISO messages": FIRST * 1001,
    "repeats CAOPTN more than 100": mt("TEND", *[option("CASH")] * 101),
}


@pytest.mark.parametrize("sentence", REFUSED)
def test_what_cannot_be_read_is_refused_with_its_cause(sentence):
    with refused(sentence):
        read_notice(REFUSED[sentence])


def test_skipped_messages_and_missing_pages_are_mentioned():
    assert "MT566" in read_notice(FILES["beside other types"]).warnings[-1]
    for text in (SECOND.replace(":23G:", ":28E:1/MORE\n:23G:"), SECOND.removesuffix("-}")):
        assert "only a part" in read_message(text).warnings[-1]


MESSAGES = [case[0] for case in PLAIN + OPEN]
SEEDS = {
    "mt": MESSAGES + [text for text in FILES.values() if "<" not in text],
    "xml": [as_xml(text) for text in MESSAGES] + [text for text in FILES.values() if "<" in text],
}


def damaged(text, random):
    """With characters, lines or values lost, repeated or taken from elsewhere."""
    pieces = re.findall(random.choice([r"(?s).", r".*\n?", r"\w+|\W"]), text)
    strays = ["", "0", "9" * 15, "9" * 40, "\0", "\ud800", "{", "-}", "<", "&", "²", "CANC", "EXRI", "RHDI", "SOFF"]
    for _ in range(random.randint(1, 4)):
        pieces[random.randrange(len(pieces))] = random.choice(random.choice([pieces, strays]))
    return "".join(pieces)


@pytest.mark.parametrize("form", SEEDS)
@settings(max_examples=300)
@given(random=st.randoms(use_true_random=True))
def test_any_damaged_message_ends_in_readings_or_a_refusal(form, random):
    text = damaged(random.choice(SEEDS[form]), random)
    try:
        events = read_events(text)
    except Refusal as refusal:
        outcome = str(refusal)
    else:
        assert all(
            0 <= start <= end <= len(text) for each in events for spans in each.places.values() for start, end in spans
        )
        outcome = json.dumps([each.to_json() for each in events])
    assert outcome.endswith(("]", "."))
