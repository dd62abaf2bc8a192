import pytest

from corpactions.files.arrivals import load_arrivals, needing_a_person
from corpactions.inbox.haul import Haul
from corpactions.inbox.table_folder import poll_table_folder
from corpactions.models import Upload
from tests.corpactions.files.arriving import price_of, prices
from tests.corpactions.inbox.channels import crashing, poll, poll_twice_at_once
from tests.corpactions.inbox.test_folder import contents, drop, names
from tests.support import command

PRICES = prices().encode()


@pytest.fixture
def folder(hochtief, settings, tmp_path):
    settings.TABLES_FOLDER, settings.INBOX_SETTLE_SECONDS = tmp_path / "tables", 0
    settings.TABLES_FOLDER.mkdir()
    return settings.TABLES_FOLDER


def uploads():
    return list(Upload.objects.order_by("pk").values_list("kind", "status"))


def test_a_file_is_loaded_and_moved(hochtief, folder):
    drop(folder / "p.csv", PRICES)
    assert command("poll_inbox")[0] == "New from the folder of tables: 1.\n"
    assert (price_of(hochtief), contents(folder / "taken")) == ("66.50", [PRICES])


def test_a_subfolder_gives_the_kind_and_any_other_is_reported(folder):
    drop(folder / "Positions/p.csv", PRICES)
    drop(folder / "prizes/p.csv", PRICES)
    [problem] = poll().problems
    assert (uploads(), problem[:30]) == ([("positions", "refused")], "The folder prizes is not read.")
    assert "another kind of table (prices)" in Upload.objects.get().result["errors"][0]


def test_a_file_that_is_being_written_is_left_alone(folder, settings):
    drop(folder / "p.csv.part", PRICES)
    assert poll() == Haul(0)
    settings.INBOX_SETTLE_SECONDS = 30
    drop(folder / "p.csv", PRICES)
    assert (poll(), uploads()) == (Haul(0), [])


def test_a_person_hears_of_what_cannot_be_stored(folder, tmp_path):
    drop(folder / "empty.csv", b"")
    (folder / "link.csv").symlink_to(drop(tmp_path / "elsewhere.csv", PRICES))
    with crashing("corpactions.inbox.folder._move"):
        poll()
    poll()
    assert (needing_a_person().count(), names(folder)) == (2, ["refused"])


@pytest.mark.parametrize(
    "step",
    ["files.uploads.keep_original", "inbox.folder._move", "inbox.folder._kept_name", "files.uploads.set_status"],
)
def test_a_crash_loses_nothing_and_repeats_nothing(hochtief, folder, step):
    drop(folder / "p.csv", PRICES)
    with crashing(f"corpactions.{step}"):
        poll()
    assert (price_of(hochtief), poll().problems) == (None, [])
    assert (uploads(), names(folder), price_of(hochtief)) == ([("prices", "loaded")], ["taken"], "66.50")


def test_two_polls_at_once_take_a_file_once(folder):
    for name in "abc":
        drop(folder / f"{name}.csv", PRICES)
    assert poll_twice_at_once(poll_table_folder) == Haul(1)
    load_arrivals()
    assert uploads() == [("prices", "loaded")]
