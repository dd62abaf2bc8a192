"""The texts in a file: its own, and those of its attachments. The content tells the format, whatever the name."""

import re
from dataclasses import dataclass, field

from backoffice.errors import Refusal
from backoffice.message import Message
from corpactions.notices.documents.markup import decoded, page_text, readable_text
from corpactions.notices.documents.mime import is_mail, open_mail
from corpactions.notices.documents.outlook import is_compound_file, is_outlook_mail, open_outlook_mail
from corpactions.notices.documents.parts import Attachment, Mail
from corpactions.notices.documents.pdf import is_pdf, pdf_text
from corpactions.notices.iso.xml_splitting import has_iso_markup
from corpactions.notices.sizes import check_length, check_size

DEEPEST_MAIL = 10

_TEXT_TYPES = ("text/plain", "text/html", "text/xml", "application/xml")
_TEXT_FILES = (".txt", ".htm", ".html", ".xml")
_FORWARDED = re.compile(r"(?i)^(?:(?:re|aw|fwd?|wg): *)+")


@dataclass
class Contents:
    name: str
    text: str
    attached: list["Contents"] = field(default_factory=list)

    def texts(self) -> list[str]:
        return [text for text in [self.text, *(text for each in self.attached for text in each.texts())] if text]


def read_contents(content: bytes, name: str) -> Contents:
    check_size(len(content), name)
    if is_pdf(content):
        contents = Contents(name, _storable(pdf_text(content, name)))
    elif is_outlook_mail(content):
        contents = _read_mail(open_outlook_mail(content, name), name, name, 0)
    elif is_compound_file(content):
        raise Refusal("{name} is an Office file. Save it as PDF, or paste its text.", name=name)
    elif is_mail(content):
        contents = _read_mail(open_mail(content, name), name, name, 0)
    else:
        contents = Contents(name, _storable(readable_text(decoded(content, name))))
    check_length(len("\n\n".join(contents.texts())))
    if not any(text.strip() for text in contents.texts()):
        raise Refusal("{name} has no text.", name=name)
    return contents


def _storable(text: str) -> str:
    """With plain line ends, and without the characters that neither database stores."""
    return re.sub("[\0\ud800-\udfff]", "", re.sub(r"\r\n?", "\n", text))


def _read_mail(mail: Mail, name: str, file: str, depth: int) -> Contents:
    """`name` is the mail's own, and `file` that of the file in which it came."""
    if depth > DEEPEST_MAIL:
        raise Refusal(
            "{name} has e-mails within e-mails more than {most} deep. Save the notice by itself.",
            name=file,
            most=DEEPEST_MAIL,
        )
    contents = Contents(name, _storable("\n\n".join(filter(None, [_FORWARDED.sub("", mail.subject), *mail.bodies]))))
    length = len(contents.text)
    for each in mail.attachments:
        if isinstance(each, Mail):
            attached = _read_mail(each, _short(each.subject) or name, file, depth + 1)
        else:
            attached = _read_attachment(each, _short(each.file_name) or name, file, depth + 1)
        contents.attached.append(attached)
        length += sum(map(len, attached.texts()))
        check_length(length)
    return contents


def _short(name: str) -> str:
    return " ".join(_storable(name).split())[:150]


def _read_attachment(attachment: Attachment, name: str, file: str, depth: int) -> Contents:
    content = attachment.content
    label: str
    if attachment.file_name:
        label = Message("The attachment {file} of {name}", file=name, name=file)
    else:
        label = Message("The attachment PDF of {name}", name=file) if is_pdf(content) else file
    if is_pdf(content):
        return Contents(name, _storable(pdf_text(content, label)))
    if is_outlook_mail(content):
        return _read_mail(open_outlook_mail(content, label), name, file, depth)
    if is_mail(content):
        return _read_mail(open_mail(content, label), name, file, depth)
    return Contents(name, _storable(_attached_text(attachment, label)))


def _attached_text(attachment: Attachment, label: str) -> str:
    """The text of an attachment that is declared as text, or that holds ISO messages. Any other has none."""
    if attachment.media_type in _TEXT_TYPES or attachment.file_name.lower().endswith(_TEXT_FILES):
        text = decoded(attachment.content, label, attachment.charset)
        return page_text(text) if attachment.media_type == "text/html" else readable_text(text)
    try:
        text = decoded(attachment.content, label, attachment.charset)
    except Refusal:  # a picture, a spreadsheet or a signature
        return ""
    return text if ":16R:GENL" in text or has_iso_markup(text) else ""
