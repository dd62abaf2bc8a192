"""The watched folder of tables. A subfolder is named after a kind of table."""

from collections.abc import Mapping
from datetime import datetime

from django.conf import settings

from backoffice.actors import Actor
from backoffice.message import Message, joined
from backoffice.tables.sources import MOST_BYTES
from corpactions.files.arrivals import receive_table, receive_untaken
from corpactions.files.kinds import FILE_KINDS
from corpactions.files.originals import FileTooLarge, Original
from corpactions.inbox.folder import WatchedFolder
from corpactions.inbox.haul import Haul
from corpactions.models import Upload
from series.files.kind import Load

FOLDER = Actor("system", Upload.Channel.FOLDER)


class TableFolder(WatchedFolder[str]):
    def labels(self) -> Mapping[str, str]:
        return {kind: kind for kind in FILE_KINDS}

    def unknown_label(self, folder: str) -> str:
        about = {"folder": folder, "kinds": joined(list(FILE_KINDS))}
        return Message("The folder {folder} is not read. Name it after a kind of table: {kinds}.", **about)

    def check_size(self, size: int, name: str) -> None:
        if size > MOST_BYTES:
            raise FileTooLarge(name, MOST_BYTES)

    def store(self, original: Original, kind: str | None, written_at: datetime, /) -> bool:
        return receive_table(FOLDER, original, kind or "", Load(), written_at)[1]

    def store_refusal(self, name: str, kind: str | None, facts: Mapping[str, object], why: list[str], /) -> bool:
        return receive_untaken(FOLDER, name, kind or "", facts, why)


def poll_table_folder(haul: Haul) -> None:
    assert settings.TABLES_FOLDER is not None
    TableFolder(settings.TABLES_FOLDER, haul).poll()
