"""A watched folder. A file is stored first and moved afterwards, so a crash between the two only repeats the move."""

import errno
import logging
import os
import re
import secrets
import stat
import time
from abc import ABC, abstractmethod
from collections.abc import Mapping
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import IO, Generic, TypeVar

from django.conf import settings
from django.utils import timezone

from backoffice.errors import Refusal
from backoffice.message import Message
from corpactions.files.originals import Original, copied
from corpactions.inbox.haul import Haul, unexpected

logger = logging.getLogger(__name__)

L = TypeVar("L")

TAKEN, REFUSED = "taken", "refused"
LONGEST_NAME_BYTES = 200  # leaves room for a prefix within the 255 that file systems allow
# Hidden files, files that say that they are unfinished, and what file systems and Office leave behind.
IGNORED = re.compile(r"(\.|~\$).*|.*\.(part|partial|filepart|crdownload|tmp)|thumbs\.db|lost\+found", re.I | re.S)
# A file's name on its way out of the folder.
LEAVING = re.compile(r"\.leaving-[0-9a-f]{12}-(?P<name>.*)", re.S)


class WatchedFolder(ABC, Generic[L]):
    """One poll of a folder. A subfolder's name gives its files a label, such as their source."""

    def __init__(self, root: Path, haul: Haul) -> None:
        self.root, self.haul = root, haul

    @abstractmethod
    def labels(self) -> Mapping[str, L]:
        """By the name of the subfolder, in small letters."""

    @abstractmethod
    def unknown_label(self, folder: str) -> str:
        """Why a subfolder with any other name is not read."""

    @abstractmethod
    def check_size(self, size: int, name: str) -> None: ...

    @abstractmethod
    def store(self, original: Original, label: L | None, written_at: datetime, /) -> bool:
        """Returns whether the file is new. It may be given the same file again, even at the same time."""

    @abstractmethod
    def store_refusal(self, name: str, label: L | None, facts: Mapping[str, object], why: list[str], /) -> bool:
        """Have a person hear of a file that cannot be stored. Returns whether that is news."""

    def poll(self) -> None:
        """Take the complete files of the folder, and those of each subfolder that is named after a label."""
        labels, problems = self.labels(), self.haul.problems
        for subfolder in self._take_files(self.root, None):
            if label := labels.get(subfolder.name.casefold()):
                for deeper in map(self._place, self._take_files(subfolder, label)):
                    problems.append(
                        Message("The folder {folder} is not read. Move its files one level up.", folder=deeper)
                    )
            else:
                problems.append(self.unknown_label(self._place(subfolder)))

    def _take_files(self, folder: Path, label: L | None) -> list[Path]:
        """Oldest first, so that an update follows what it updates. Returns the subfolders that are not our own."""
        problems = self.haul.problems
        try:
            entries = _entries(folder)
        except OSError as error:
            about = {"folder": self._place(folder), "error": error.strerror}
            problems.append(Message("The folder {folder} cannot be read: {error}.", **about))
            return []
        subfolders = [path for path, found in entries.items() if stat.S_ISDIR(found.st_mode)]
        for path in sorted(entries.keys() - subfolders, key=lambda path: (entries[path].st_mtime_ns, path)):
            place = self._place(path)
            try:
                self._take_file(path, label)
            except OSError as error:
                cause = error.strerror or type(error).__name__
                problems.append(Message("{file} stays in the folder: {error}.", file=place, error=cause))
            except Exception as error:  # one file must not hold up those behind it
                logger.exception("Taking %s failed", place)
                problems.append(Message("{file} stays in the folder. {cause}", file=place, cause=unexpected(error)))
        return sorted(subfolders)

    def _take_file(self, path: Path, label: L | None) -> None:
        with suppress(FileNotFoundError):  # another worker has taken it, or its sender has taken it back
            found, name = path.lstat(), _printable(_own_name(path))
            # Not the time of modification, which a copy can bring along from its original.
            if time.time() - found.st_ctime < settings.INBOX_SETTLE_SECONDS:
                return
            try:
                with self._open(path, found) as file, copied(file, name) as original:
                    if _version(path.lstat()) != _version(found):
                        return
                    is_new, subfolder = self.store(original, label, datetime.fromtimestamp(found.st_mtime, UTC)), TAKEN
            except Refusal as refusal:
                where = Message("The file is kept in the folder {folder}.", folder=self._place(path.parent / REFUSED))
                facts = {"file": self._place(path), "bytes": found.st_size, "mtime_ns": found.st_mtime_ns}
                is_new, subfolder = self.store_refusal(name, label, facts, [*refusal.sentences, where]), REFUSED
            self.haul.new_deliveries += is_new
            _move(path, found, path.parent / subfolder)

    def _open(self, path: Path, found: os.stat_result) -> IO[bytes]:
        """A link is never followed: it could put any file of the server before the staff."""
        name = self._place(path)
        if not stat.S_ISREG(found.st_mode):
            raise Refusal("{name} is a link or a special file. Put the file itself in the folder.", name=name)
        self.check_size(found.st_size, name)
        try:
            # The flags are for a file that has been swapped for a link or a pipe since it was looked at.
            return os.fdopen(os.open(path, os.O_RDONLY | os.O_NOFOLLOW | os.O_NONBLOCK), "rb")
        except PermissionError:
            raise Refusal("The server has no permission to read {name}.", name=name) from None

    def _place(self, path: Path) -> str:
        """Where it is within the watched folder. That folder itself is named in full."""
        if path == self.root:
            return _printable(str(path))
        return _printable(str(path.with_name(_own_name(path)).relative_to(self.root)))


def _entries(folder: Path) -> dict[Path, os.stat_result]:
    entries = {}
    for path in folder.iterdir():
        if LEAVING.fullmatch(path.name) or not (path.name in (TAKEN, REFUSED) or IGNORED.fullmatch(path.name)):
            with suppress(FileNotFoundError):  # another worker has taken it
                entries[path] = path.lstat()
    return entries


def _move(path: Path, stored: os.stat_result, target: Path) -> None:
    """Move a file under a name that nothing else has, unless it is no longer the one that was stored.

    A sender can replace a file at any moment. So it first gets a name that no sender uses, and is compared then.
    If it differs, or if the process dies, the next poll finds it under that name.
    """
    if target.is_symlink():
        raise OSError(errno.ENOTDIR, os.strerror(errno.ENOTDIR))
    target.mkdir(exist_ok=True)
    name = os.fsencode(_own_name(path))[-LONGEST_NAME_BYTES:].decode(errors="ignore") or "file"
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


def _printable(name: str) -> str:
    """A file's name need not be UTF-8."""
    return os.fsencode(name).decode(errors="replace")
