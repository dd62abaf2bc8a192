"""The address of an IMAP mailbox, as a setting gives it."""

from dataclasses import dataclass, field
from urllib.parse import unquote, urlsplit

from backoffice.runtime.environment import is_loopback

TLS, STARTTLS, PLAIN = "imaps", "imap", "imap+plain"
PORTS = {TLS: 993, STARTTLS: 143, PLAIN: 143}
ADVICE = "Write it like imaps://USER:PASSWORD@mail.example.com/INBOX, and percent-encode / ? # [ ] and % in a password."


@dataclass(frozen=True)
class MailboxAddress:
    scheme: str
    host: str
    port: int
    user: str
    password: str = field(repr=False)
    folder: str


def mailbox_address(text: str) -> MailboxAddress | None:
    """None for an empty text. No error quotes the text, which holds a password."""
    if not text:
        return None
    try:
        url = urlsplit(text)
        port = url.port
    except ValueError:
        raise ValueError(ADVICE) from None
    if url.scheme not in PORTS or not (url.hostname and url.username and url.password) or url.query or url.fragment:
        raise ValueError(ADVICE)
    if url.scheme == PLAIN and not is_loopback(url.hostname):
        raise ValueError(f"{PLAIN}:// sends the password unencrypted, so it is only for a server on this machine.")
    user, password, folder = unquote(url.username), unquote(url.password), unquote(url.path.strip("/"))
    if any(character < " " for character in user + password + folder):
        raise ValueError("It holds a line break or another control character.")
    return MailboxAddress(url.scheme, url.hostname, port or PORTS[url.scheme], user, password, folder or "INBOX")
