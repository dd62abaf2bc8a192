"""The mailbox. A mail is stored first and marked as taken afterwards, so a crash between the two only repeats a fetch.

The mark is kept in the book and not on the mail. So it needs nothing of the server, no mail client can disturb it,
and a book that is restored from a backup fetches again what it has lost.
"""

import logging
import re
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from email.errors import HeaderParseError
from email.header import decode_header, make_header
from email.parser import HeaderParser

from django.conf import settings

from backoffice.actors import SYSTEM
from backoffice.errors import Refusal
from backoffice.message import Message
from backoffice.models import Poll
from backoffice.runtime.mailbox_address import MailboxAddress
from corpactions.inbox.haul import Haul, unexpected
from corpactions.inbox.imap import CONNECTION_ERRORS, MailFolder, ServerError, open_folder
from corpactions.inbox.receiving import receive
from corpactions.inbox.stand_ins import receive_stand_in
from corpactions.models import InboxDelivery
from corpactions.notices.documents import LARGEST_FILE, check_size, sender_of

logger = logging.getLogger(__name__)

MAILBOX = InboxDelivery.Channel.MAILBOX
MOST_HEADER_BYTES = 100_000
LONGEST_SUBJECT = 150
LONGEST_ERROR = 300


@dataclass
class Bookmark:
    """Every mail up to `last_uid` is stored, but for those in `failed`. Two workers may overwrite each other's."""

    folder: list[str | int]  # the UIDs mean nothing in any other
    last_uid: int = 0
    failed: list[int] = field(default_factory=list)

    def mark(self, uid: int, is_stored: bool) -> None:
        self.last_uid = max(self.last_uid, uid)
        self.failed = [each for each in self.failed if each != uid] + ([] if is_stored else [uid])
        Poll.objects.update_or_create(channel=MAILBOX, defaults={"bookmark": asdict(self)})


def poll_mailbox(haul: Haul) -> None:
    """Take the mail that has arrived since the last poll, and try again what failed then."""
    address = settings.INBOX_MAILBOX
    assert address is not None
    try:
        with open_folder(address, settings.INBOX_MAILBOX_TIMEOUT) as folder:
            bookmark = _bookmark([address.host, address.port, address.user, address.folder, folder.uid_validity])
            sizes = folder.sizes(min([bookmark.last_uid + 1, *bookmark.failed]))
            bookmark.failed = [uid for uid in bookmark.failed if uid in sizes]
            # What has failed goes last: a server may hang up on a mail that it cannot read.
            for uid in [*sorted(uid for uid in sizes if uid > bookmark.last_uid), *bookmark.failed]:
                _take_and_mark(haul, folder, bookmark, uid, sizes[uid])
    except (ServerError, OSError) as error:
        haul.problems.append(Message("The mail server cannot be used: {error}", error=_told(error, address)))


def _bookmark(folder: list[str | int]) -> Bookmark:
    stored = Poll.objects.filter(channel=MAILBOX).values_list("bookmark", flat=True).first()
    return Bookmark(**stored) if stored and stored["folder"] == folder else Bookmark(folder)


def _take_and_mark(haul: Haul, folder: MailFolder, bookmark: Bookmark, uid: int, size: int) -> None:
    try:
        haul.new_deliveries += _take_mail(folder, uid, size)
    except CONNECTION_ERRORS:
        bookmark.mark(uid, is_stored=False)
        raise
    except Exception as error:  # one mail must not hold up those behind it
        logger.exception("Taking the mail with the UID %s failed", uid)
        haul.problems.append(
            Message("The mail with the UID {uid} could not be taken. {cause}", uid=str(uid), cause=unexpected(error))
        )
        bookmark.mark(uid, is_stored=False)
    else:
        bookmark.mark(uid, is_stored=True)


def _take_mail(folder: MailFolder, uid: int, size: int) -> bool:
    """Returns whether it is new. Some servers only estimate the size, so the fetch has a limit too."""
    is_too_large = size > LARGEST_FILE
    content = folder.headers(uid, MOST_HEADER_BYTES) if is_too_large else folder.content(uid, LARGEST_FILE + 1)
    headers = HeaderParser().parsestr(content[:MOST_HEADER_BYTES].decode(errors="replace"))
    name, sender = _name(str(headers["subject"] or "")), sender_of(content[:MOST_HEADER_BYTES])
    try:
        check_size(size, name)
        return receive(SYSTEM, content, name, MAILBOX, sender)[1]
    except Refusal as refusal:
        facts = {each: headers.get(each, "") for each in ("from", "date", "subject", "message-id")} | {"bytes": size}
        reasons = [*refusal.sentences, Message("The mail is still in the mailbox. Open it there.")]
        return receive_stand_in(name, MAILBOX, facts, reasons, sender)


def _name(subject: str) -> str:
    """A file name under which a mail client opens the original."""
    with suppress(HeaderParseError, LookupError, ValueError):
        subject = str(make_header(decode_header(subject)))
    printable = "".join(character if character.isprintable() else " " for character in subject)
    return f"{' '.join(printable.split())[:LONGEST_SUBJECT] or 'mail'}.eml"


def _told(error: Exception, address: MailboxAddress) -> str:
    """The error's own words, without the password: a server may quote the command that it refuses."""
    words = error.args[0] if error.args else ""
    text = words.decode(errors="replace") if isinstance(words, bytes) else str(error)
    password = r"\\*".join(map(re.escape, address.password))  # quoting adds backslashes
    return re.sub(password, "***", text).replace("\0", "")[:LONGEST_ERROR]
