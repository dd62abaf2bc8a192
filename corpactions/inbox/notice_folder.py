"""The watched folder of notices. A subfolder is named after a source."""

from collections.abc import Mapping
from datetime import datetime

from django.conf import settings

from backoffice.actors import SYSTEM
from backoffice.message import Message
from corpactions.files.originals import Original
from corpactions.inbox.folder import WatchedFolder
from corpactions.inbox.haul import Haul
from corpactions.inbox.receiving import receive
from corpactions.inbox.stand_ins import receive_stand_in
from corpactions.models import InboxDelivery, Source
from corpactions.notices.documents import check_size, sender_of


class NoticeFolder(WatchedFolder[Source]):
    def labels(self) -> Mapping[str, Source]:
        return {source.name.casefold(): source for source in Source.objects.all()}

    def unknown_label(self, folder: str) -> str:
        return Message("No source is called {folder}, so that folder is not read.", folder=folder)

    def check_size(self, size: int, name: str) -> None:
        check_size(size, name)

    def store(self, original: Original, source: Source | None, written_at: datetime, /) -> bool:
        content = original.path.read_bytes()
        return receive(SYSTEM, content, original.name, InboxDelivery.Channel.FOLDER, sender_of(content), source)[1]

    def store_refusal(self, name: str, source: Source | None, facts: Mapping[str, object], why: list[str], /) -> bool:
        return receive_stand_in(name, InboxDelivery.Channel.FOLDER, facts, why, source=source)


def poll_folder(haul: Haul) -> None:
    assert settings.INBOX_FOLDER is not None
    NoticeFolder(settings.INBOX_FOLDER, haul).poll()
