"""The watched folder. A file is stored first and moved afterwards, so a crash between the two only repeats the move."""

import errno
import logging
import os
import re
import secrets
import stat
import time
from contextlib import suppress
from pathlib import Path

from django.conf import settings
from django.utils import timezone

from backoffice.actors import SYSTEM
from backoffice.errors import Refusal
from backoffice.message import Message
from corpactions.inbox.haul import Haul, unexpected
from corpactions.inbox.receiving import receive
from corpactions.inbox.stand_ins import receive_stand_in
from corpactions.models import Delivery, Source
from corpactions.notices.documents import LARGEST_FILE, check_size, sender_of

logger = logging.getLogger(__name__)

TAKEN, REFUSED = "taken", "refused"
LONGEST_NAME_BYTES = 200  # leaves room for a prefix within the 255 that file systems allow
# Hidden files, files that say that they are unfinished, and what file systems and Office leave behind.
IGNORED = re.compile(r"(\.|~\$).*|.*\.(part|partial|filepart|crdownload|tmp)|thumbs\.db|lost\+found", re.I | re.S)
# A file's name on its way out of the folder.
LEAVING = re.compile(r"\.leaving-[0-9a-f]{12}-(?P<name>.*)", re.S)


def poll_folder(haul: Haul) -> None:
    """Take the complete files of the watched folder, and those of each subfolder that is named after a source."""
    sources = {source.name.casefold(): source for source in Source.objects.all()}
    for subfolder in _take_files(haul, _watched(), None):
        if source := sources.get(subfolder.name.casefold()):
            for deeper in _take_files(haul, subfolder, source):
                haul.problems.append(
                    Message("The folder {folder} is not read. Move its files one level up.", folder=_place(deeper))
                )
        else:
            haul.problems.append(
                Message("No source is called {folder}, so that folder is not read.", folder=_place(subfolder))
            )


def _watched() -> Path:
    assert settings.INBOX_FOLDER is not None
    return settings.INBOX_FOLDER


def _take_files(haul: Haul, folder: Path, source: Source | None) -> list[Path]:
    """Oldest first, so that an update follows its notice. Returns the subfolders that are not our own."""
    try:
        entries = _entries(folder)
    except OSError as error:
        haul.problems.append(
            Message("The folder {folder} cannot be read: {error}.", folder=_place(folder), error=error.strerror)
        )
        return []
    subfolders = [path for path, found in entries.items() if stat.S_ISDIR(found.st_mode)]
    for path in sorted(entries.keys() - subfolders, key=lambda path: (entries[path].st_mtime_ns, path)):
        try:
            _take_file(haul, path, source)
        except OSError as error:
            cause = error.strerror or type(error).__name__
            haul.problems.append(Message("{file} stays in the folder: {error}.", file=_place(path), error=cause))
        except Exception as error:  # one file must not hold up those behind it
            logger.exception("Taking %s failed", _place(path))
            haul.problems.append(
                Message("{file} stays in the folder. {cause}", file=_place(path), cause=unexpected(error))
            )
    return sorted(subfolders)


def _entries(folder: Path) -> dict[Path, os.stat_result]:
    entries = {}
    for path in folder.iterdir():
        if LEAVING.fullmatch(path.name) or not (path.name in (TAKEN, REFUSED) or IGNORED.fullmatch(path.name)):
            with suppress(FileNotFoundError):  # another worker has taken it
                entries[path] = path.lstat()
    return entries


def _take_file(haul: Haul, path: Path, source: Source | None) -> None:
    try:
        found = path.lstat()
        # Not the time of modification, which a copy can bring along from its original.
        if time.time() - found.st_ctime < settings.INBOX_SETTLE_SECONDS:
            return
        try:
            content = _read(path, found)
            if _version(path.lstat()) != _version(found):
                return
            name = _printable(_own_name(path))
            _, is_new = receive(SYSTEM, content, name, Delivery.Channel.FOLDER, sender_of(content), source)
            subfolder = TAKEN
        except Refusal as refusal:
            is_new, subfolder = _refuse(path, found, refusal, source), REFUSED
        haul.new_deliveries += is_new
        _move(path, found, path.parent / subfolder)
    except FileNotFoundError:  # another worker has taken it, or its sender has taken it back
        return


def _read(path: Path, found: os.stat_result) -> bytes:
    """A link is never followed: it could put any file of the server before all who read the inbox."""
    name = _place(path)
    if not stat.S_ISREG(found.st_mode):
        raise Refusal("{name} is a link or a special file. Put the notice itself in the folder.", name=name)
    check_size(found.st_size, name)
    try:
        # The flags are for a file that has been swapped for a link or a pipe since it was looked at.
        descriptor = os.open(path, os.O_RDONLY | os.O_NOFOLLOW | os.O_NONBLOCK)
    except PermissionError:
        raise Refusal("The server has no permission to read {name}.", name=name) from None
    with os.fdopen(descriptor, "rb") as file:
        return file.read(LARGEST_FILE + 1)


def _refuse(path: Path, found: os.stat_result, refusal: Refusal, source: Source | None) -> bool:
    where = Message("The file is kept in the folder {folder}.", folder=_place(path.parent / REFUSED))
    facts = {"file": _place(path), "bytes": found.st_size, "mtime_ns": found.st_mtime_ns}
    name = _printable(_own_name(path))
    return receive_stand_in(name, Delivery.Channel.FOLDER, facts, [*refusal.sentences, where], source=source)


def _move(path: Path, stored: os.stat_result, target: Path) -> None:
    """Move a file under a name that nothing else has, unless it is no longer the one that was stored.

    A sender can replace a file at any moment. So it first gets a name that no sender uses, and is compared then.
    If it differs, or if the process dies, the next poll finds it under that name.
    """
    if target.is_symlink():
        raise OSError(errno.ENOTDIR, os.strerror(errno.ENOTDIR))
    target.mkdir(exist_ok=True)
    name = os.fsencode(_own_name(path))[-LONGEST_NAME_BYTES:].decode(errors="ignore") or "notice"
    if not LEAVING.fullmatch(path.name):
        path = path.rename(path.with_name(f".leaving-{secrets.token_hex(6)}-{name}"))
    if _version(path.lstat()) == _version(stored):
        path.rename(target / _kept_name(name))


def _kept_name(name: str) -> str:
    return f"{timezone.localtime():%Y%m%d-%H%M%S}-{secrets.token_hex(6)}-{name}"


def _version(found: os.stat_result) -> tuple[int, int, int]:
    """What changes when a file is written or replaced, but not when it is renamed."""
    return found.st_ino, found.st_size, found.st_mtime_ns


def _own_name(path: Path) -> str:
    leaving = LEAVING.fullmatch(path.name)
    return leaving["name"] if leaving else path.name


def _place(path: Path) -> str:
    """Where it is within the watched folder. That folder itself is named in full."""
    if path == _watched():
        return _printable(str(path))
    return _printable(str(path.with_name(_own_name(path)).relative_to(_watched())))


def _printable(name: str) -> str:
    """A file's name need not be UTF-8."""
    return os.fsencode(name).decode(errors="replace")
