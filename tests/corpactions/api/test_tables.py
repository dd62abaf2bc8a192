import hashlib

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from backoffice.signin.roles import Role
from corpactions.api.views.tables import TablesView
from corpactions.models import Upload
from tests.corpactions.api.test_inbox import RAW, client_of
from tests.corpactions.files.arriving import price_of, prices

URL, PRICES = "/api/v1/tables/", prices().encode()


@pytest.fixture
def loader(hochtief):
    return client_of(hochtief.person("bank", Role.API_LOADER).user)


@pytest.mark.worker
def test_a_table_is_loaded_once(hochtief, loader):
    first, again = loader.post(URL, {"file": SimpleUploadedFile("p.csv", PRICES)}), loader.post(URL, PRICES, RAW)
    upload = Upload.objects.get()
    answer = {"id": upload.pk, "sha256": hashlib.sha256(PRICES).hexdigest()}
    assert [(each.status_code, each.json()) for each in (first, again)] == [(201, answer), (200, answer)]
    assert (upload.name, upload.channel, upload.sender, price_of(hochtief)) == ("p.csv", "api", "bank", "66.50")


@pytest.mark.parametrize(("query", "why"), [("date=2015-05-05", "it is dated"), ("kind=prices&rows=2", "cut short")])
def test_the_file_must_be_as_its_sender_says(loader, query, why):
    assert loader.post(f"{URL}?{query}", PRICES, RAW).status_code == 201
    assert why in Upload.objects.get().result["errors"][0]


def test_bad_requests_store_nothing(loader, monkeypatch):
    answers = [loader.post(f"{URL}?kind=prizes", PRICES, RAW), loader.post(URL, b"", RAW)]
    monkeypatch.setattr(TablesView, "most_bytes", 10)
    answers.append(loader.post(URL, PRICES, RAW))
    assert ([each.status_code for each in answers], Upload.objects.count()) == ([400, 400, 413], 0)


def test_only_its_own_role_may_send_tables(hochtief, loader):
    other = hochtief.person("other", Role.API_SENDER, Role.API_CLIENT, Role.OPERATOR).user
    other.is_superuser = True
    other.save()
    assert client_of(other).post(URL, PRICES, RAW).status_code == 403
    assert loader.post("/api/v1/inbox/", PRICES, RAW).status_code == 403
