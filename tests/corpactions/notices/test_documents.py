import html
import io
import json
from email.message import EmailMessage

import pytest
from hypothesis import given, strategies as st
from reportlab.pdfgen.canvas import Canvas

from backoffice.errors import Refusal
from corpactions.notices import extract_text, read_notice
from tests.corpactions.notices.samples import CIRCULAR
from tests.support import SHARED, command, needs_shared, refused


def pdf(text, lines_a_page=50, **options):
    file, lines = io.BytesIO(), text.split("\n")
    canvas = Canvas(file, invariant=True, **options)
    for first in range(0, len(lines), lines_a_page):
        for row, line in enumerate(lines[first : first + lines_a_page]):
            canvas.drawString(30, 800 - 15 * row, line)
        canvas.showPage()
    canvas.save()
    return file.getvalue()


def page(text):
    body = html.escape(text).replace("ä", "&auml;").replace("EUR ", "<b>EUR</b>&nbsp;").replace("\n", "<br>\n")
    noise = "<nav>Stock split</nav><script>'Ex-Tag: 1.1.2020'</script><!-- Fusion -->"
    return f"<!DOCTYPE html><html><head><meta charset='utf-8'></head><body>{noise}<p>{body}</p></body></html>"


def mail(body, *, attachment=None, as_page=False):
    message = EmailMessage()
    message["Subject"] = "WG: Zur Kenntnis"
    message.set_content(body, charset="iso-8859-1", cte="quoted-printable")
    if as_page:
        message.add_alternative(page(body), subtype="html")
    if attachment:
        message.add_attachment(attachment, "application", "octet-stream", filename="notice.pdf")
    return message.as_bytes()


def web_archive(text):
    message = EmailMessage()
    message.add_related(page(text), subtype="html", cte="quoted-printable")
    message.add_related("<p>Advert: a stock split</p>", subtype="html")
    return message.as_bytes()


FILES = {
    "pdf": pdf(CIRCULAR, 10),
    "html": page(CIRCULAR).encode(),
    "mhtml": web_archive(CIRCULAR),
    "eml": mail(CIRCULAR),
    "html.eml": mail(CIRCULAR, as_page=True),
    "pdf.eml": mail("Siehe Anhang.", attachment=pdf(CIRCULAR)),
    "utf16": CIRCULAR.replace("\n", "\r\n").encode("utf-16"),
}


@pytest.mark.parametrize("form", FILES)
def test_every_format_reads_as_the_text_does(form):
    assert read_notice(extract_text(FILES[form], "notice")).to_json() == read_notice(CIRCULAR).to_json()


@pytest.mark.parametrize(
    ("make", "sentence"),
    [
        (lambda: pdf(""), "seems to be a scan"),
        (lambda: mail("Siehe Anhang.", attachment=pdf("")), "The attachment notice.pdf of notice has no text"),
        (lambda: pdf("x\n" * 200 + "x", 1), "has 201 pages"),
        (lambda: pdf(CIRCULAR)[:300], "cannot be read"),
        (lambda: pdf(CIRCULAR, encrypt="made up"), "needs a password"),
        (lambda: b" " * 20_000_001, "larger than 20 MB"),
        (lambda: b"x" * 1_000_001, "more than 1,000,000 characters"),
        (lambda: b"", "has no text"),
    ],
)
def test_a_file_that_cannot_be_read_says_why(make, sentence):
    with refused(sentence):
        extract_text(make(), "notice")


@given(st.sampled_from(sorted(FILES)), st.integers(0, 4000), st.integers(0, 40), st.binary(max_size=8))
def test_any_damaged_file_ends_in_a_reading_or_a_refusal(form, position, lost, stray):
    content = FILES[form]
    start = position % len(content)
    try:
        outcome = json.dumps(
            read_notice(extract_text(content[:start] + stray + content[start + lost :], "x")).to_json()
        )
    except Refusal as refusal:
        outcome = str(refusal)
    assert outcome.endswith(("}", "."))


@needs_shared
@pytest.mark.parametrize("name", ["hochtief", "xing", "evn", "hannover-rueck", "pne"])
@pytest.mark.parametrize("save", [pdf, lambda text: text.encode("cp1252", "replace")], ids=["pdf", "cp1252"])
def test_the_real_notices_in_other_formats(name, save, tmp_path):
    path = SHARED / "notices" / f"eurex-{name}.txt"
    (tmp_path / "notice").write_bytes(save(path.read_text(encoding="utf-8")))
    assert command("read_notice", tmp_path / "notice")[0] == command("read_notice", path)[0]
