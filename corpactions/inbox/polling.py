"""Polling the channels that cannot call us, and knowing which of them has stopped working."""

import logging
from collections.abc import Callable
from dataclasses import dataclass
from datetime import timedelta

from django.conf import settings
from django.db.models import TextChoices
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from backoffice.database.locks import Lock
from backoffice.errors import some_sentences
from backoffice.models import Poll
from corpactions.files.arrivals import load_arrivals
from corpactions.inbox.haul import Haul, unexpected
from corpactions.inbox.mailbox import poll_mailbox
from corpactions.inbox.notice_folder import poll_folder
from corpactions.inbox.sorting import sort_inbox
from corpactions.inbox.table_folder import poll_table_folder
from corpactions.models import InboxDelivery

logger = logging.getLogger(__name__)

MOST_PROBLEMS = 5
LEAST_PATIENCE = timedelta(minutes=10)
MISSED_POLLS = 3


class TableChannel(TextChoices):
    FOLDER = "tables", _("Folder of tables")


@dataclass(frozen=True)
class PolledChannel:
    name: TextChoices
    lock: Lock
    poll: Callable[[Haul], None]

    def __str__(self) -> str:
        return "folder of tables" if self.name == TableChannel.FOLDER else str(self.name)


def configured_channels() -> list[PolledChannel]:
    channels = []
    if settings.INBOX_FOLDER:
        channels.append(PolledChannel(InboxDelivery.Channel.FOLDER, Lock.INBOX_FOLDER, poll_folder))
    if settings.INBOX_MAILBOX:
        channels.append(PolledChannel(InboxDelivery.Channel.MAILBOX, Lock.INBOX_MAILBOX, poll_mailbox))
    if settings.TABLES_FOLDER:
        channels.append(PolledChannel(TableChannel.FOLDER, Lock.TABLE_FOLDER, poll_table_folder))
    return channels


def poll_inbox() -> dict[TextChoices, Haul]:
    """Poll each channel, then sort the notices and load the tables that have arrived by any channel.

    A step that another worker is busy with is left out. It would be safe, but a slow server would tie up every worker.
    """
    hauls = {}
    for channel in configured_channels():
        with channel.lock.if_free() as is_ours:
            if is_ours:
                hauls[channel.name] = _poll(channel)
    for lock, work in ((Lock.INBOX_SORTING, sort_inbox), (Lock.TABLE_POLLING, load_arrivals)):
        with lock.if_free() as is_ours:
            if is_ours:
                work()
    return hauls


def _poll(channel: PolledChannel) -> Haul:
    haul = Haul()
    try:
        channel.poll(haul)
    except Exception as error:  # one channel must not hold up the other, or the sorting
        logger.exception("Polling the %s failed", channel)
        haul.problems.append(unexpected(error))
    problems = some_sentences(haul.problems, MOST_PROBLEMS)
    for problem in problems:
        logger.warning("The inbox's %s has a problem: %s", channel, problem)
    outcome: dict[str, object] = {"problems": problems}
    if not problems:
        outcome["worked_at"] = timezone.now()
    Poll.objects.update_or_create(channel=channel.name, defaults=outcome)
    return haul


def failing_channels() -> dict[TextChoices, Poll]:
    """The channels that have not worked for a while, because polls fail or because there are none."""
    patience = max(LEAST_PATIENCE, timedelta(seconds=MISSED_POLLS * settings.INBOX_POLL_SECONDS))
    names = [channel.name for channel in configured_channels()]
    stored = Poll.objects.in_bulk(names)
    polls = {name: stored.get(name) or Poll(channel=name) for name in names}
    since = timezone.now() - patience
    return {name: poll for name, poll in polls.items() if poll.worked_at is None or poll.worked_at < since}
