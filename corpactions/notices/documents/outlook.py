"""E-mails as Outlook saves them (.msg). The libraries are imported late, because every command would load them."""

import io
import struct
from typing import TYPE_CHECKING

from backoffice.errors import Refusal
from corpactions.notices.documents.markup import page_text
from corpactions.notices.documents.mime import check_parts, sender_in_headers, unreadable_mail
from corpactions.notices.documents.parts import Attachment, Mail

if TYPE_CHECKING:
    from oxmsg.properties import Properties
    from oxmsg.storage import Storage

# The numbers of properties, and how many bytes come before the properties, as in Microsoft's MS-OXMSG.
_SUBJECT, _HEADERS, _BODY, _HTML = 0x0037, 0x007D, 0x1000, 0x1013
_SENDER_ADDRESSES = (0x5D02, 0x0065, 0x5D01, 0x0C1F)  # in whose name it was sent, then by whom
_FILE_NAME, _SHORT_FILE_NAME, _MEDIA_TYPE, _CONTENT = 0x3707, 0x3704, 0x370E, 0x3701
_ATTACHED_MAIL = "__substg1.0_3701000D"
_MAIL_OFFSET, _ATTACHED_MAIL_OFFSET, _ATTACHMENT_OFFSET = 32, 24, 8


def is_compound_file(content: bytes) -> bool:
    """Whether it is in the container that Outlook shares with old Word and Excel files."""
    return content.startswith(b"\xd0\xcf\x11\xe0")


def is_outlook_mail(content: bytes) -> bool:
    return is_compound_file(content) and "__properties_version1.0".encode("utf-16-le") in content


def open_outlook_mail(content: bytes, name: str) -> Mail:
    try:
        return _mail(_storage(content), _MAIL_OFFSET, name)
    except Refusal:
        raise
    except Exception:  # the libraries meet damage with errors of any class
        raise unreadable_mail(name) from None


def outlook_sender(content: bytes) -> str:
    try:
        properties = _properties(_storage(content), _MAIL_OFFSET)
        headers = _text(properties, _HEADERS).encode()
        addresses = [sender_in_headers(headers), *(_text(properties, each) for each in _SENDER_ADDRESSES)]
    except Exception:
        return ""
    # Within an organisation, Exchange has directory names such as /O=BANK/CN=DESK in place of addresses.
    return next((each for each in addresses if "@" in each and not each.startswith("/")), "")


def _storage(content: bytes) -> "Storage":
    """The file's streams. The libraries trust the sizes that it declares, so those are checked first."""
    from olefile import OleFileIO
    from oxmsg.storage import Storage

    sector_bits, mini_sector_bits, table_sectors = struct.unpack_from("<HH10xI", content, 30)
    if sector_bits not in (9, 12) or mini_sector_bits != 6 or table_sectors > len(content) // 8192 + 10:
        raise ValueError
    with OleFileIO(io.BytesIO(content)) as file:
        if sum(entry.size for entry in file.direntries if entry) > 2 * len(content):
            raise ValueError
        return Storage.from_ole(file)


def _properties(storage: "Storage", offset: int) -> "Properties":
    from oxmsg.properties import Properties

    return Properties(storage, offset)


def _text(properties: "Properties", number: int) -> str:
    return (properties.str_prop_value(number) or "").rstrip("\0")


def _mail(storage: "Storage", offset: int, name: str) -> Mail:
    properties = _properties(storage, offset)
    page = (properties.binary_prop_value(_HTML) or b"").decode(properties.body_encoding, "replace")
    body = page_text(page or _text(properties, _HTML)) or _text(properties, _BODY)
    attached = list(storage.iter_attachment_storages())
    check_parts(len(attached), name)
    return Mail(_text(properties, _SUBJECT), [body], [_attachment(each, name) for each in attached])


def _attachment(storage: "Storage", name: str) -> Attachment | Mail:
    for inner in storage.storages:
        is_mail = any(stream.name == "__properties_version1.0" for stream in inner.streams)
        if inner.name == _ATTACHED_MAIL and is_mail:
            return _mail(inner, _ATTACHED_MAIL_OFFSET, name)
    properties = _properties(storage, _ATTACHMENT_OFFSET)
    file_name = _text(properties, _FILE_NAME) or _text(properties, _SHORT_FILE_NAME)
    return Attachment(file_name, properties.binary_prop_value(_CONTENT) or b"", _text(properties, _MEDIA_TYPE).lower())
