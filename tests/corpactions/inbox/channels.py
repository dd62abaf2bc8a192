"""What the tests of the folder, the mailbox and the polls share."""

import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import pytest
from django.db import connection

from corpactions.inbox.haul import Haul
from corpactions.inbox.polling import poll_inbox
from corpactions.models import InboxDelivery, InboxItem


class Crash(BaseException):
    """The end of the process. Nothing catches it."""


def poll():
    """The haul of the one channel that is set."""
    [haul] = poll_inbox().values()
    return haul


@contextmanager
def crashing(target):
    def crash(*args, **kwargs):
        raise Crash

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(target, crash)
        with pytest.raises(Crash):
            yield


def poll_twice_at_once(poll_channel):
    """Without the lock that would send the second worker away."""
    start = threading.Barrier(2)

    def work(haul):
        start.wait(60)
        try:
            poll_channel(haul)
        finally:
            connection.close()
        return haul

    with ThreadPoolExecutor(2) as workers:
        first, second = workers.map(work, [Haul(), Haul()])
    return Haul(first.new_deliveries + second.new_deliveries, first.problems + second.problems)


def originals():
    return [bytes(each) for each in InboxDelivery.objects.order_by("pk").values_list("original", flat=True)]


def statuses():
    return list(InboxItem.objects.order_by("pk").values_list("status", flat=True))
