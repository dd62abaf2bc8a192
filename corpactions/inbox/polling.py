"""Polling the channels that cannot call us, and knowing which of them has stopped working."""

import logging
from collections.abc import Callable
from dataclasses import dataclass
from datetime import timedelta

from django.conf import settings
from django.utils import timezone

from backoffice.database.locks import Lock
from backoffice.errors import some_sentences
from backoffice.models import Poll
from corpactions.inbox.folder import poll_folder
from corpactions.inbox.haul import Haul, unexpected
from corpactions.inbox.mailbox import poll_mailbox
from corpactions.inbox.sorting import sort_inbox
from corpactions.models import Delivery

logger = logging.getLogger(__name__)

MOST_PROBLEMS = 5
LEAST_PATIENCE = timedelta(minutes=10)
MISSED_POLLS = 3


@dataclass(frozen=True)
class PolledChannel:
    name: Delivery.Channel
    lock: Lock
    poll: Callable[[Haul], None]


def configured_channels() -> list[PolledChannel]:
    channels = []
    if settings.INBOX_FOLDER:
        channels.append(PolledChannel(Delivery.Channel.FOLDER, Lock.INBOX_FOLDER, poll_folder))
    if settings.INBOX_MAILBOX:
        channels.append(PolledChannel(Delivery.Channel.MAILBOX, Lock.INBOX_MAILBOX, poll_mailbox))
    return channels


def poll_inbox() -> dict[Delivery.Channel, Haul]:
    """Poll each channel, then sort whatever has arrived by any channel.

    A step that another worker is busy with is left out. It would be safe, but a slow server would tie up every worker.
    """
    hauls = {}
    for channel in configured_channels():
        with channel.lock.if_free() as is_ours:
            if is_ours:
                hauls[channel.name] = _poll(channel)
    with Lock.INBOX_SORTING.if_free() as is_ours:
        if is_ours:
            sort_inbox()
    return hauls


def _poll(channel: PolledChannel) -> Haul:
    haul = Haul()
    try:
        channel.poll(haul)
    except Exception as error:  # one channel must not hold up the other, or the sorting
        logger.exception("Polling the %s failed", channel.name)
        haul.problems.append(unexpected(error))
    problems = some_sentences(haul.problems, MOST_PROBLEMS)
    for problem in problems:
        logger.warning("The inbox's %s has a problem: %s", channel.name, problem)
    outcome: dict[str, object] = {"problems": problems}
    if not problems:
        outcome["worked_at"] = timezone.now()
    Poll.objects.update_or_create(channel=channel.name, defaults=outcome)
    return haul


def failing_channels() -> dict[Delivery.Channel, Poll]:
    """The channels that have not worked for a while, because polls fail or because there are none."""
    patience = max(LEAST_PATIENCE, timedelta(seconds=MISSED_POLLS * settings.INBOX_POLL_SECONDS))
    names = [channel.name for channel in configured_channels()]
    stored = Poll.objects.in_bulk(names)
    polls = {name: stored.get(name) or Poll(channel=name) for name in names}
    since = timezone.now() - patience
    return {name: poll for name, poll in polls.items() if poll.worked_at is None or poll.worked_at < since}
