import socket
from contextlib import closing
from datetime import timedelta

import pytest
from django.core.management import CommandError
from django.db import connection
from django.db.models import F

from backoffice.actors import SYSTEM
from backoffice.celery import app
from backoffice.database.locks import Lock
from backoffice.models import Poll
from backoffice.runtime import health
from backoffice.runtime.mailbox_address import mailbox_address
from corpactions import tasks
from corpactions.inbox import polling
from corpactions.inbox.receiving import receive
from tests.corpactions.inbox.channels import statuses
from tests.corpactions.notices.samples import CIRCULAR
from tests.support import command


@pytest.fixture
def folder(listed, settings, tmp_path):
    settings.INBOX_FOLDER, settings.INBOX_SETTLE_SECONDS = tmp_path, 0
    (tmp_path / "notice.txt").write_bytes(CIRCULAR.encode())
    return tmp_path


@pytest.fixture
def mail_server_is_down(settings):
    with socket.socket() as not_listening:
        not_listening.bind(("127.0.0.1", 0))
        settings.INBOX_MAILBOX = mailbox_address(f"imaps://desk:secret@127.0.0.1:{not_listening.getsockname()[1]}")
        yield


def let_pass(minutes):
    Poll.objects.update(worked_at=F("worked_at") - timedelta(minutes=minutes))


def test_beat_has_the_inbox_sorted_even_without_a_channel(listed, settings):
    receive(SYSTEM, CIRCULAR.encode(), "its task was lost", "api")
    app.tasks[settings.CELERY_BEAT_SCHEDULE["poll-inbox"]["task"]].delay()
    assert (statuses(), polling.failing_channels()) == (["filed"], {})
    assert "only sorted" in command("poll_inbox")[0]


def test_the_command_counts_what_is_new(folder):
    assert [command("poll_inbox")[0] for _ in range(2)] == ["New from the folder: 1.\n", "New from the folder: 0.\n"]


def test_a_failing_mailbox_fails_the_command_but_stops_nothing_else(folder, mail_server_is_down):
    with pytest.raises(CommandError, match=r"The mail server cannot be used: .*refused"):
        command("poll_inbox")
    assert (statuses(), list(polling.failing_channels())) == (["filed"], ["mailbox"])


@pytest.mark.logs_an_error
def test_an_error_in_one_channel_stops_nothing_else(folder, mail_server_is_down, monkeypatch):
    receive(SYSTEM, CIRCULAR.encode(), "earlier", "api")
    monkeypatch.setattr(polling, "poll_folder", lambda haul: 1 / 0)
    tasks.poll_inbox()
    assert Poll.objects.get(channel="folder").problems == ["The server's log has the ZeroDivisionError."]
    assert (statuses(), len(Poll.objects.get(channel="mailbox").problems)) == (["filed"], 1)


def test_a_channel_that_keeps_failing_is_shown_and_leaves_the_service_ready(
    folder, listed, settings, client, monkeypatch
):
    monkeypatch.setattr(health, "PATIENCE_SECONDS", 120)
    client.force_login(listed.operator.user)

    def failing():
        answer = client.get("/health/ready/inbox/")
        assert answer.status_code == 200
        channels = answer.json()["checks"]["inbox"]["failing_channels"]
        assert ("Watched folder: notices may not be reaching" in client.get("/admin/").text) == bool(channels)
        return channels

    assert failing() == ["folder"]  # it has never been polled
    tasks.poll_inbox()
    settings.INBOX_FOLDER = folder / "unmounted"
    tasks.poll_inbox()
    assert failing() == []
    let_pass(11)
    assert failing() == ["folder"]
    assert "unmounted cannot be read: No such file or directory." in client.get("/admin/").text
    assert "unmounted kann nicht gelesen werden" in client.get("/admin/", headers={"Accept-Language": "de"}).text
    settings.INBOX_FOLDER = folder
    tasks.poll_inbox()
    assert failing() == []
    let_pass(11)
    assert "Nothing checks it for new files." in client.get("/admin/").text
    settings.INBOX_POLL_SECONDS = 3600
    assert failing() == []


def test_a_channel_that_another_worker_is_polling_is_left_to_it(postgresql, folder):
    with closing(connection.copy()) as other, other.cursor() as cursor:
        cursor.execute("SELECT pg_advisory_lock(%s)", [Lock.INBOX_FOLDER.value])
        assert command("poll_inbox")[0] == "Another process is polling the folder.\n"
        cursor.execute("SELECT pg_advisory_unlock_all()")
        assert command("poll_inbox")[0] == "New from the folder: 1.\n"
        cursor.execute("SELECT pg_try_advisory_lock(%s)", [Lock.INBOX_FOLDER.value])
        assert cursor.fetchone() == (True,)
