import hashlib
from datetime import timedelta

import pytest
from django.utils import timezone

from backoffice.audit.trail import history
from backoffice.signin.roles import Role
from corpactions import tasks
from corpactions.files import originals, uploads
from corpactions.models import Upload, UploadChunk, UploadOperation
from positions.models import Position
from series.models import SettlementPrice
from tests.clerk import Clerk
from tests.corpactions.files.arriving import arrive, positions, price_of, prices
from tests.desk import CALL, CUM, FLEX, JUNE, everything
from tests.support import command


def original_of(upload):
    with originals.opened(upload) as opener, opener() as file:
        return file.read().decode()


def test_the_command_keeps_its_file_once_and_a_dry_run_keeps_nothing(hochtief, tmp_path, monkeypatch):
    monkeypatch.setattr(originals, "CHUNK", 50)
    (path := tmp_path / "p.csv").write_text(prices())
    before = everything()
    command("load", "prices", path, "--dry-run")
    assert everything() == before
    for _ in range(2):
        command("load", "prices", path)
    upload = Upload.objects.get()
    assert (upload.status, upload.channel, upload.business_date) == ("loaded", "command", CUM)
    assert (original_of(upload), upload.sha256) == (prices(), hashlib.sha256(path.read_bytes()).hexdigest())
    first, last = SettlementPrice.objects.order_by("pk")
    assert [originals.file_behind(each.operation) for each in (first, last)] == [None, upload]


@pytest.mark.web
def test_an_auditor_gets_from_a_position_or_a_price_to_its_file(hochtief):
    auditor = Clerk(hochtief.person("audit", Role.AUDITOR).user)
    for model, text in ((Position, positions({CALL: 20, FLEX: 4, JUNE: 11})), (SettlementPrice, prices())):
        upload, meta = arrive(text, '../a"<b>\n.html'), model._meta
        row_page = auditor.open(f"{meta.app_label}_{meta.model_name}_change", model.objects.latest("pk"))
        assert f'href="{upload.get_absolute_url()}"' in row_page
        url = upload.get_absolute_url().replace("change", "original")
        assert url in auditor.follow(upload.get_absolute_url())
        answer = auditor.client.get(url)
        assert (answer.getvalue().decode(), answer["Content-Type"]) == (text, "application/octet-stream")
        assert answer["Content-Disposition"] == 'attachment; filename="_a_b_.html"'
    upload.chunks.update(content=b"other")
    assert "has been altered" in auditor.client.get(url, follow=True).text
    upload.chunks.all().delete()
    assert "is no longer kept" in auditor.client.get(url, follow=True).text


def test_originals_are_purged_after_their_periods(hochtief, settings):
    settings.KEEP_LOADED_DAYS, settings.KEEP_REFUSED_DAYS = 30, 7
    loaded, bad, waiting = arrive(prices()), arrive(prices("x")), arrive("a,b\n1,2\n")
    for age, kept in ((6, {loaded, bad, waiting}), (8, {loaded, waiting}), (31, {waiting})):
        Upload.objects.update(status_at=timezone.now() - timedelta(age))
        tasks.close_through(hochtief.operator, CUM)
        assert {chunk.upload for chunk in UploadChunk.objects.all()} == kept
    last = history(loaded).last()
    assert (last.event, last.after) == ("deleted the original of", {"sha256": loaded.sha256})


def test_an_upload_of_the_first_release_loads_and_is_found(hochtief):
    content, choices = prices().encode(), {"day": None, "skip_held": False, "rows": None, "accounts": []}
    digest, user = hashlib.sha256(content).hexdigest(), hochtief.operator.user
    upload = Upload.objects.create(kind="prices", name="old.csv", sha256=digest, choices=choices, uploaded_by=user)
    UploadChunk.objects.create(upload=upload, content=content)
    uploads.process_upload(upload.pk)
    uploads.release_upload(hochtief.operator, upload)
    uploads.process_upload(upload.pk)
    assert price_of(hochtief) == "66.50"
    UploadOperation.objects.all().delete()
    Upload.objects.update(business_date=None)
    assert originals.file_behind(SettlementPrice.objects.latest("pk").operation) == upload
