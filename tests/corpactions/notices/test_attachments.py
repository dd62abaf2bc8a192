import io
import json
from email.message import EmailMessage

import pytest
from hypothesis import given, settings, strategies as st
from pypdf import PdfWriter

from backoffice.errors import Refusal
from corpactions.notices import extract_text
from corpactions.notices.documents import Document, sender_of, split_document
from tests.corpactions.notices import outlook
from tests.corpactions.notices.iso.messages import as_xml, dividend
from tests.corpactions.notices.samples import CIRCULAR
from tests.corpactions.notices.test_documents import pdf
from tests.support import command, refused

MT = dividend("SPEC", "EUR2,")
XML = as_xml(MT)
COVER = "Notice\n\nSee below."


def eml(files, body="See below."):
    message = EmailMessage()
    message["From"], message["Subject"] = '"a@example.com" <Desk@Example.ORG>', "Fwd: Notice"
    message.set_content(body)
    for name, content in files.items():
        message.add_attachment(content, "application", "octet-stream", filename=name)
    return message.as_bytes()


def msg(files, body="See below."):
    attachments = [outlook.attached_file(*each) for each in files.items()]
    sender = {0x0C1F: "/O=BANK/CN=DESK", 0x5D01: "Desk@Example.ORG"}
    return outlook.compound_file(outlook.message("Fwd: Notice", body, attachments, sender))


def words(documents):
    return [(each.name, " ".join(each.text.split())) for each in documents]


both_mails = pytest.mark.parametrize("mail", [eml, msg])


@both_mails
def test_the_covering_text_goes_with_the_only_prose_attachment(mail):
    content = mail({"a.pdf": pdf("A split."), "logo.png": b"\x89PNG\0\xff", "day.564": MT.encode()})
    assert words(split_document(content, "mail")) == words(
        [Document("a.pdf", f"{COVER} A split."), Document("day.564", MT)]
    )


@both_mails
def test_otherwise_the_covering_text_stands_alone(mail):
    content = mail({"a.pdf": pdf("A split."), "b.txt": b"A merger.", "c.xml": (XML + XML).encode()})
    expected = {"mail": COVER, "a.pdf": "A split.", "b.txt": "A merger.", "c.xml (1)": XML, "c.xml (2)": XML}
    assert words(split_document(content, "mail")) == words(Document(*each) for each in expected.items())
    assert XML in extract_text(content, "mail")


@both_mails
def test_messages_in_the_body_and_mails_within_mails(mail):
    assert [each.text for each in split_document(mail({}, f"Hello\n{MT}\nRegards"), "mail")] == [MT]
    assert split_document(mail({"inner": msg({"a.xml": XML.encode()})}), "mail")[-1] == Document("a.xml", XML)


def test_a_mail_that_outlook_embedded_and_a_body_that_is_a_page():
    inner = outlook.attached_message("Split", "Three for one.")
    content = outlook.compound_file(outlook.message("Notice", "", [inner], {0x1013: b"<p>See <b>below</b>.</p>"}))
    assert extract_text(content, "mail") == f"{COVER}\n\nSplit\n\nThree for one."


def test_the_command_keeps_a_notice_that_came_beside_iso_messages(tmp_path):
    (tmp_path / "mail").write_bytes(eml({"a.txt": CIRCULAR.encode(), "b.xml": XML.encode()}))
    assert len(json.loads(command("read_notice", tmp_path / "mail")[0])["further"]) == 1


@both_mails
def test_the_sender_is_the_address_and_not_the_name(mail):
    assert sender_of(mail({})) == "desk@example.org"


@pytest.mark.parametrize("content", [b"", MT.encode(), b"From: a@example.org, b@example.org\nMIME-Version: 1.0\n\nx"])
def test_other_files_have_no_sender(content):
    assert sender_of(content) == ""


def test_an_old_office_file_is_refused():
    with refused("is an Office file"):
        extract_text(outlook.compound_file({"WordDocument": b"x"}), "notice.doc")


@pytest.mark.parametrize("algorithm", ["RC4-40", "RC4-128", "AES-128", "AES-256"])
def test_a_protected_pdf_that_opens_without_a_password_is_read(algorithm):
    writer, file = PdfWriter(io.BytesIO(pdf("A split."))), io.BytesIO()
    writer.encrypt(user_password="", owner_password="made up", algorithm=algorithm)
    writer.write(file)
    assert extract_text(file.getvalue(), "notice").strip() == "A split."


@pytest.mark.parametrize(
    ("declared", "actual"),
    [("ISO-8859-15", "iso-8859-15"), ("UTF-16", "utf-16"), ("UTF-16", "utf-8"), ("UTF-8", "utf-8")],
)
def test_xml_stays_as_it_is(declared, actual):
    text = f'<?xml version="1.0" encoding="{declared}"?>\n<Body><p>Rhön €</p>{XML}</Body>'
    assert extract_text(text.encode(actual), "notice") == text


@both_mails
@settings(max_examples=150)
@given(random=st.randoms(use_true_random=True))
def test_any_damaged_mail_ends_in_documents_or_a_refusal(mail, random):
    content = bytearray(mail({"a.xml": XML.encode(), "b.txt": b"A merger."}))
    for _ in range(random.randint(1, 8)):
        content[random.randrange(len(content))] = random.choice([0, 255, random.randrange(256)])
    assert isinstance(sender_of(bytes(content)), str)
    try:
        outcome = split_document(bytes(content), "mail")
    except Refusal as refusal:
        outcome = refusal.sentences
    assert outcome
