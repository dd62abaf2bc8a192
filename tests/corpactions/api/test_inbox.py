import hashlib
from contextlib import closing
from http.client import HTTPConnection

import pytest
from django.contrib.auth.models import User
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client
from django.test.client import encode_multipart

from backoffice.actors import SYSTEM
from backoffice.audit.records import save_record
from backoffice.audit.trail import history, operation
from backoffice.signin import users
from backoffice.signin.roles import Role
from corpactions import tasks
from corpactions.models import InboxDelivery, InboxItem, Source
from corpactions.notices.documents import LARGEST_FILE
from tests.corpactions.inbox.channels import crashing, originals, statuses
from tests.corpactions.notices.samples import CIRCULAR

URL, NOTICE, RAW = "/api/v1/inbox/", CIRCULAR.encode(), "application/octet-stream"


def client_of(user):
    return Client(headers={"Authorization": f"Token {users.issue_token(SYSTEM, user, 1)}"})


@pytest.fixture
def sender(listed):
    return client_of(listed.person("bank", Role.API_SENDER).user)


def file(content=NOTICE):
    return SimpleUploadedFile("circular.txt", content)


@pytest.mark.worker
def test_a_notice_is_taken_once_and_becomes_a_draft_of_its_senders_source(sender):
    with operation(SYSTEM) as op:
        save_record(op, Source(name="Bank", rank=3, senders="bank"))
    first, again = sender.post(f"{URL}?name=hot.txt", NOTICE, RAW), sender.post(URL, {"file": file()})
    item = InboxItem.objects.get()
    answer = {"id": item.delivery_id, "sha256": hashlib.sha256(NOTICE).hexdigest()}
    assert [(each.status_code, each.json()) for each in (first, again)] == [(201, answer), (200, answer)]
    assert (item.delivery.name, item.delivery.channel, item.source.name) == ("hot.txt", "api", "Bank")
    assert (item.action.status, item.action.prepared_by.username) == ("draft", "the inbox")
    assert history(item).values_list("actor", "channel")[0] == ("bank", "api")


def test_a_form_gives_the_files_name(sender):
    assert sender.post(URL, {"file": file()}).status_code == 201
    assert (InboxDelivery.objects.get().name, originals()) == ("circular.txt", [NOTICE])


@pytest.mark.parametrize("kind", ["application/x-www-form-urlencoded", "application/json", "multipart/mixed", ""])
def test_a_body_of_any_other_type_is_the_file(sender, kind):
    assert (sender.generic("POST", URL, NOTICE, kind).status_code, originals()) == (201, [NOTICE])


def test_a_sender_cannot_choose_its_source(sender):
    assert sender.post(f"{URL}?source=Exchange", NOTICE, RAW).status_code == 400
    assert sender.post(URL, {"file": file(), "source": "Exchange"}).status_code == 400
    sender.post(URL, b"Eurex Deutschland\n" + NOTICE, RAW)
    item = InboxItem.objects.get()
    assert (item.notice.reading["author"], item.source.name) == ("exchange", "Other")


def test_only_the_role_may_send_and_it_may_not_read(sender, listed):
    reader, root = listed.person("feed", Role.API_CLIENT).user, User.objects.create_superuser("root")
    answers = [each.post(URL, NOTICE, RAW) for each in (Client(), client_of(reader), client_of(root))]
    assert [each.status_code for each in answers] == [401, 403, 403]
    assert answers[1].json() == {"detail": "This token's user does not have the role api-sender."}
    assert [sender.get(url).status_code for url in ("/api/v1/", "/api/v1/series/", URL)] == [403, 403, 405]
    assert (originals(), User.objects.get(username="bank").is_staff) == ([], False)


def test_a_bad_request_gets_a_sentence_in_json_and_stores_nothing(sender):
    form, whole = "multipart/form-data; boundary=edge", encode_multipart("edge", {"file": file()})
    for answer in (
        sender.post(URL, b"", RAW),
        sender.post(URL, b" \n", RAW),
        sender.post(URL, {"file": file(b"")}),
        sender.post(URL, {"file": CIRCULAR}),
        sender.post(URL, {"other": file()}),
        sender.post(URL, {"file": [file(), file()]}),
        sender.post(URL, {"file": [file() for _ in range(101)]}),
        sender.generic("POST", URL, whole, "multipart/form-data"),
        sender.generic("POST", URL, whole[:400], form),
        sender.generic("POST", URL, b"", form),
    ):
        assert (answer.status_code, list(answer.json())) == (400, ["file"])
    assert originals() == []


def test_a_file_that_is_too_large_is_refused(sender):
    for size in (LARGEST_FILE + 1, LARGEST_FILE + 100_000):
        for answer in (sender.post(URL, b"x" * size, RAW), sender.post(URL, {"file": file(b"x" * size)})):
            assert answer.status_code == 413
            assert answer.json() == {"detail": "The file is larger than 20 MB, which is no notice."}
    assert originals() == []


def test_the_next_poll_sorts_what_a_crash_left_unsorted(sender):
    with crashing("corpactions.api.views.inbox.queue_delivery"):
        sender.post(URL, NOTICE, RAW)
    assert (sender.post(URL, NOTICE, RAW).status_code, statuses()) == (200, ["unread"])
    tasks.poll_inbox()
    assert statuses() == ["filed"]


def test_the_real_server_takes_a_large_body_in_chunks(listed, site):
    token = users.issue_token(SYSTEM, listed.person("bank", Role.API_SENDER).user, 1)
    chunks = [b"\0" * 1_000_000] * 3  # more than Django would read as a body
    with closing(HTTPConnection(site.removeprefix("http://"), timeout=120)) as connection:
        connection.request("POST", URL, iter(chunks), {"Authorization": f"Token {token}"})
        assert connection.getresponse().status == 201
    assert (originals(), statuses()) == ([b"".join(chunks)], ["needs_person"])


def test_the_schema_has_the_route(client):
    route = client.get("/api/v1/schema/").json()["paths"][URL]["post"]
    assert sorted(route["responses"]) == ["200", "201", "400", "401", "403", "413", "429", "503"]
    assert sorted(route["requestBody"]["content"]) == [RAW, "multipart/form-data"]
