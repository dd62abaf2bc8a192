"""Reading one folder of an IMAP mailbox. It is opened read-only, so nothing here can change or delete mail."""

import imaplib
import re
import ssl
from base64 import b64encode
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from backoffice.runtime.mailbox_address import STARTTLS, TLS, MailboxAddress

ServerError = imaplib.IMAP4.error
# After one of these, the connection is of no further use.
CONNECTION_ERRORS = (imaplib.IMAP4.abort, OSError)


class MailFolder:
    """Each mail has a UID, and later mail has higher ones. When `uid_validity` changes, all of them have changed."""

    def __init__(self, client: imaplib.IMAP4, name: str) -> None:
        self._client = client
        counts = _checked(client.select(_quoted(_in_utf7(name)), readonly=True))
        self._is_empty = counts[-1] == b"0"
        self.uid_validity = int(client.response("UIDVALIDITY")[1][-1])

    def sizes(self, first_uid: int) -> dict[int, int]:
        """The size of each mail from that UID on, by its UID."""
        if self._is_empty:  # some servers then call the range an error
            return {}
        sizes = {}
        for line in _checked(self._client.uid("FETCH", f"{first_uid}:*", "(UID RFC822.SIZE)")):
            numbers = dict(re.findall(rb"(UID|RFC822\.SIZE) (\d+)", line.upper())) if isinstance(line, bytes) else {}
            if len(numbers) == 2:  # other lines tell of flags that somebody has just changed
                sizes[int(numbers[b"UID"])] = int(numbers[b"RFC822.SIZE"])
        return {uid: size for uid, size in sizes.items() if uid >= first_uid}  # the range always has the last mail

    def content(self, uid: int, most_bytes: int) -> bytes:
        return self._fetch(uid, "", most_bytes)

    def headers(self, uid: int, most_bytes: int) -> bytes:
        return self._fetch(uid, "HEADER", most_bytes)

    def _fetch(self, uid: int, section: str, most_bytes: int) -> bytes:
        for part in _checked(self._client.uid("FETCH", str(uid), f"(BODY.PEEK[{section}]<0.{most_bytes}>)")):
            if isinstance(part, tuple):
                return bytes(part[1])
            if isinstance(part, bytes) and re.search(rb'\](<0>)? ""', part):
                return b""
        raise ServerError("BODY[] NIL")


@contextmanager
def open_folder(address: MailboxAddress, timeout: float) -> Iterator[MailFolder]:
    """Sign in, once the server's certificate has been verified. A server that offers no STARTTLS is an error."""
    client: imaplib.IMAP4
    if address.scheme == TLS:
        client = imaplib.IMAP4_SSL(
            address.host, address.port, ssl_context=ssl.create_default_context(), timeout=timeout
        )
    else:
        client = imaplib.IMAP4(address.host, address.port, timeout=timeout)
    try:
        if address.scheme == STARTTLS:
            client.starttls(ssl.create_default_context())
        _sign_in(client, address.user, address.password)
        yield MailFolder(client, address.folder)
        with suppress(ServerError, OSError):  # the work is done
            client.logout()
    finally:
        with suppress(OSError):
            client.shutdown()


def _sign_in(client: imaplib.IMAP4, user: str, password: str) -> None:
    """Every server knows LOGIN, but it carries only ASCII."""
    if (user + password).isascii():
        client.login(_quoted(user), password)
    else:
        client.authenticate("PLAIN", lambda challenge: f"\0{user}\0{password}".encode())


def _checked(answer: tuple[str, list[Any]]) -> list[Any]:
    status, lines = answer
    if status != "OK":
        raise ServerError(lines[-1])
    return lines


def _quoted(text: str) -> str:
    return '"' + re.sub(r'["\\]', r"\\\g<0>", text) + '"'


def _in_utf7(name: str) -> str:
    """A folder's name in IMAP's own variant of UTF-7 (RFC 3501, 5.1.3)."""

    def encode(run: re.Match[str]) -> str:
        return "&" + b64encode(run[0].encode("utf-16-be"), b"+,").decode().rstrip("=") + "-"

    return re.sub(r"[^ -~]+", encode, name.replace("&", "&-"))
