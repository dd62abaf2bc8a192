import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import CommandError
from django.db import IntegrityError

from backoffice.audit.refusals import REFUSED
from backoffice.audit.trail import history
from backoffice.signin.roles import Role
from corpactions import tasks
from corpactions.files import uploads
from corpactions.models import Upload, UploadChunk
from positions.models import Position
from tests.backoffice.tables.test_reading import workbook
from tests.corpactions.admin.test_screens import post, signed_in, url
from tests.desk import CALL, CUM, EX, JUNE
from tests.support import command, refused

pytestmark = pytest.mark.both_databases  # the services for uploads are tested through their screens

HEADER = "account,product,expiry,call_put,strike,long,short"
TODAY = f"{HEADER}\nA,HOTF,JUN15,,,12,0\nA,HOT,JUN15,C,64,20,0\nA,HOT,JUN15,P,68,1,0\n"
STALE = f"{HEADER}\nA,HOT,2015-06-19,C,64,20,0\n"


def send(actor, content, **choices):
    file = SimpleUploadedFile("positions.csv", content.encode() if isinstance(content, str) else content)
    post(signed_in(actor.user), "corpactions_upload_add", **{"kind": "positions", "file": file, "day": EX, **choices})
    return Upload.objects.latest("pk")


def step(actor, name, upload, **data):
    post(signed_in(actor.user), f"corpactions_upload_{name}", upload.pk, **data)
    upload.refresh_from_db()


@pytest.mark.worker
def test_it_shows_its_changes_and_loads_them_only_when_told(hochtief):
    upload = send(hochtief.operator, TODAY)
    assert (upload.status, hochtief.positions(EX)[JUNE]) == ("ready", (10, 0))
    assert upload.result["changes"] == [
        "Close A in HOT 2015-06-19 C 63.1275 v0 flex: 4 long, 0 short",
        "Change A in HOTF 2015-06-19 from 10 long, 0 short to 12 long, 0 short",
        "Add A in HOT 2015-06-19 P 68.00 v0: 1 long, 0 short",
    ]
    assert (
        "1 added, 1 changed, 1 closed, 1 unchanged"
        in signed_in(hochtief.operator.user).get(upload.get_absolute_url()).text
    )

    step(hochtief.operator, "load", upload)
    tasks.process_upload.delay(upload.pk)
    assert (upload.status, hochtief.positions(EX)[JUNE]) == ("loaded", (12, 0))
    assert (Position.objects.filter(business_date=EX).count(), UploadChunk.objects.count()) == (3, 1)
    assert "Verified" in command("verify_audit")[0]


@pytest.mark.worker
def test_a_load_reports_its_progress(hochtief):
    upload = send(hochtief.operator, TODAY)
    upload.status = Upload.Status.CHECKING
    assert uploads.progress_of(upload) == 100


@pytest.mark.worker
def test_the_last_input_by_upload_starts_the_run(listed):
    action = listed.approved()
    listed.hold(CUM, {CALL: 1})
    listed.end_of_day(CUM)
    content = workbook([["ISIN", "Schlusskurs"], ["DE0006070006", 68]])
    step(listed.operator, "load", send(listed.operator, content, kind="closing-prices", day=CUM))
    assert listed.run(action).state == "applied"


def test_if_the_book_has_moved_it_is_shown_again(hochtief):
    upload = send(hochtief.operator, TODAY)
    hochtief.hold(EX, {CALL: 20, JUNE: 11})
    step(hochtief.operator, "load", upload)
    assert (upload.status, hochtief.positions(EX)[JUNE]) == ("ready", (11, 0))
    assert "The book has changed" in upload.result["warnings"][0]


def test_errors_are_listed_and_an_option_settles_a_doubt(hochtief):
    content = "product;expiry;settlement_price\nHOTF;JUN15;1.200\nHOT;<b>;1"
    assert "does not settle it" in send(hochtief.operator, content, kind="prices").result["questions"][0]
    upload = send(hochtief.operator, content, kind="prices", decimal_mark="comma")
    assert (upload.status, len(upload.result["errors"])) == ("refused", 1)
    assert (
        "&quot;&lt;b&gt;&quot; is not a date" in signed_in(hochtief.operator.user).get(upload.get_absolute_url()).text
    )


def test_a_stale_file_is_held_for_a_second_person(hochtief, applied):
    both = hochtief.person("both", Role.OPERATOR, Role.APPROVER)
    upload = send(both, STALE)
    assert upload.status == "held"
    assert "C 64 became 63.81 v1 on 2015-05-07" in upload.result["doubts"][0]
    with refused("is held for a second person, so it cannot be loaded"):
        uploads.release_upload(both, upload)
    with refused("another person must confirm it"):
        uploads.confirm_upload(both, upload, "It is right.")
    assert history(upload).last().event == REFUSED
    with pytest.raises(IntegrityError):
        Upload.objects.update(confirmed_by=both.user)

    step(hochtief.approver, "confirm", upload, reason="A rolled into the new series.")
    assert (upload.status, hochtief.positions(EX)) == ("loaded", {CALL: (20, 0)})


def test_the_command_hands_a_held_file_to_the_admin(hochtief, applied, tmp_path):
    (path := tmp_path / "stale.csv").write_text(STALE)
    out, err = command("load", "positions", path, "--date", EX, "--dry-run")
    assert ("Add A in HOT 2015-06-19 C 64.00 v0" in out, "It needs a second person" in err) == (True, True)
    with pytest.raises(CommandError, match=r"An approver can confirm upload \d+ \(stale.csv\)"):
        command("load", "positions", path, "--date", EX)
    upload = Upload.objects.get()
    assert CALL not in hochtief.positions(EX)
    step(hochtief.approver, "confirm", upload, reason="Checked.")
    assert CALL in hochtief.positions(EX)


def test_a_discarded_file_is_gone(hochtief):
    upload = send(hochtief.operator, TODAY)
    step(hochtief.operator, "discard", upload)
    assert (upload.status, UploadChunk.objects.count()) == ("discarded", 0)


def test_templates_can_be_downloaded(desk):
    client = signed_in(desk.operator.user)
    response = client.get(url("corpactions_upload_template", "closing-prices"))
    assert (
        response.text
        == command("template", "closing-prices")[0]
        == "date,isin,closing_price\n2015-05-06,DE0006070006,68.00\n"
    )
    assert client.get(url("corpactions_upload_template", "other")).status_code == 404
