import os

import pytest

from corpactions.inbox import folder as channel, notice_folder
from corpactions.inbox.haul import Haul
from corpactions.models import CorporateAction, InboxDelivery, InboxItem
from corpactions.notices.documents import LARGEST_FILE
from tests.corpactions.inbox.channels import crashing, originals, poll, poll_twice_at_once, statuses
from tests.corpactions.notices.samples import CIRCULAR, TABLE
from tests.support import command

NOTICE = CIRCULAR.encode()


@pytest.fixture
def folder(listed, settings, tmp_path):
    settings.INBOX_FOLDER, settings.INBOX_SETTLE_SECONDS = tmp_path / "watched", 0
    settings.INBOX_FOLDER.mkdir()
    return settings.INBOX_FOLDER


def drop(path, content=NOTICE):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content)
    return path


def names(folder):
    return sorted(each.name for each in folder.iterdir())


def contents(folder):
    return sorted(each.read_bytes() for each in folder.iterdir())


def test_a_file_becomes_a_draft_and_is_moved(folder):
    drop(folder / "circular.txt")
    assert poll() == Haul(1)
    action, delivery = CorporateAction.objects.get(), InboxDelivery.objects.get()
    assert (action.status, action.prepared_by.username) == ("draft", "the inbox")
    assert (delivery.name, delivery.channel, originals()) == ("circular.txt", "folder", [NOTICE])
    assert (names(folder), contents(folder / "taken")) == (["taken"], [NOTICE])
    assert names(folder / "taken")[0].endswith("-circular.txt")
    assert poll() == Haul(0)


def test_a_name_that_comes_again_overwrites_nothing(folder):
    for content, new in ((NOTICE, 1), (TABLE.encode(), 1), (NOTICE, 0)):
        drop(folder / "notice.txt", content)
        assert poll() == Haul(new)
    assert contents(folder / "taken") == sorted([NOTICE, NOTICE, TABLE.encode()])
    assert statuses() == ["filed", "set_aside"]


def test_files_are_taken_oldest_first(folder):
    for age, name in enumerate("abc"):
        os.utime(drop(folder / name, name.encode()), (1000 - age, 1000 - age))
    poll()
    assert originals() == [b"c", b"b", b"a"]


def test_unfinished_files_stay(folder, settings):
    left = sorted([".hidden", "a.pdf.part", "b.TMP", "c.pdf.filepart", "~$d.docx"])
    for name in left:
        drop(folder / name)
    assert (poll(), names(folder)) == (Haul(0), left)
    settings.INBOX_SETTLE_SECONDS = 3600
    os.utime(drop(folder / "copied with its old date.txt"), (0, 0))
    assert (poll(), originals()) == (Haul(0), [])


def test_a_file_that_grows_while_it_is_read_waits(folder, monkeypatch):
    path, copied = drop(folder / "notice.txt", NOTICE[:50]), channel.copied
    with monkeypatch.context() as patch:
        patch.setattr(channel, "copied", lambda *args: (drop(path), copied(*args))[1])
        assert poll() == Haul(0)
    assert (poll(), originals()) == (Haul(1), [NOTICE])


def test_a_file_that_is_replaced_before_the_move_is_taken_too(folder, monkeypatch):
    path, move = drop(folder / "notice.txt", b"the first"), channel._move
    with monkeypatch.context() as patch:
        patch.setattr(channel, "_move", lambda *args: (drop(folder / "new.tmp").replace(path), move(*args)))
        assert poll() == Haul(1)
    assert (poll(), originals(), names(folder)) == (Haul(1), [b"the first", NOTICE], ["taken"])
    assert InboxDelivery.objects.latest("pk").name == "notice.txt"


def test_a_subfolder_gives_the_source_and_any_other_is_reported(folder):
    drop(folder / "custodian/notice.txt")
    left = [drop(folder / "Custodain/notice.txt", b"misspelt"), drop(folder / "custodian/2015/notice.txt", b"deep")]
    assert poll() == Haul(
        1,
        [
            "No source is called Custodain, so that folder is not read.",
            "The folder custodian/2015 is not read. Move its files one level up.",
        ],
    )
    assert (InboxItem.objects.get().source.name, contents(folder / "custodian/taken")) == ("Custodian", [NOTICE])
    assert all(path.exists() for path in left)


def test_what_cannot_be_taken_needs_a_person_and_holds_nothing_up(folder, tmp_path, monkeypatch):
    drop(folder / "empty.txt", b"")
    os.truncate(drop(folder / "huge.pdf"), LARGEST_FILE + 1)
    (folder / "link.txt").symlink_to(drop(tmp_path / "outside/private.txt", b"not for the desk"))
    (folder / "Issuer").symlink_to(tmp_path / "outside")
    os.mkfifo(folder / "pipe")
    locked, real_open = drop(folder / "locked.txt", b"locked"), os.open
    drop(folder / "notice.txt")

    def open_as_a_user(path, *args, **kwargs):  # root may read anything
        if path == locked:
            raise PermissionError
        return real_open(path, *args, **kwargs)

    monkeypatch.setattr(os, "open", open_as_a_user)
    assert poll() == Haul(7)
    waiting = InboxItem.objects.filter(status="needs_person")
    assert sorted(item.reasons[0] for item in waiting) == [
        "Issuer is a link or a special file. Put the file itself in the folder.",
        "The server has no permission to read locked.txt.",
        "empty.txt has no text.",
        "huge.pdf is larger than 20 MB, which is no notice.",
        "link.txt is a link or a special file. Put the file itself in the folder.",
        "pipe is a link or a special file. Put the file itself in the folder.",
    ]
    assert {item.reasons[1] for item in waiting} == {"The file is kept in the folder refused."}
    assert (names(folder), len(names(folder / "refused"))) == (["refused", "taken"], 6)
    assert (names(tmp_path / "outside"), b"not for the desk" in b"".join(originals())) == (["private.txt"], False)
    assert CorporateAction.objects.count() == 1
    command("verify_audit")


def test_any_name_will_do(folder):
    for number, name in enumerate([b"Ma\xdfnahme.txt", "ä".encode() * 127, b"two\nlines {x}"]):
        drop(folder / os.fsdecode(name), b"text %d" % number)
        drop(folder / "Other" / os.fsdecode(name), b"")
    assert (poll(), names(folder), names(folder / "Other")) == (Haul(6), ["Other", "taken"], ["refused"])


@pytest.mark.parametrize("content", [NOTICE, b""], ids=["taken", "refused"])
@pytest.mark.parametrize("step", ["receiving._add_item", "folder._move", "folder._kept_name", "polling.sort_inbox"])
def test_a_crash_loses_nothing_and_repeats_nothing(folder, content, step):
    drop(folder / "notice.txt", content)
    with crashing(f"corpactions.inbox.{step}"):
        poll()
    assert poll().problems == []
    status, subfolder = ("filed", "taken") if content else ("needs_person", "refused")
    assert (statuses(), names(folder), contents(folder / subfolder)) == ([status], [subfolder], [content])


def test_a_file_that_cannot_be_moved_is_stored_once_and_reported(folder, tmp_path):
    (folder / "taken").symlink_to(tmp_path)
    drop(folder / "notice.txt")
    problems = ["notice.txt stays in the folder: Not a directory."]
    assert [poll(), poll()] == [Haul(1, problems), Haul(0, problems)]
    (folder / "taken").unlink()
    assert (poll(), statuses(), names(folder)) == (Haul(0), ["filed"], ["taken"])


@pytest.mark.logs_an_error
def test_a_file_that_causes_an_error_stays_and_holds_nothing_up(folder, monkeypatch):
    os.utime(drop(folder / "bad.txt", b"bad"), (0, 0))
    drop(folder / "notice.txt")
    monkeypatch.setattr(notice_folder, "sender_of", lambda content: {NOTICE: ""}[content])
    assert poll() == Haul(1, ["bad.txt stays in the folder. The server's log has the KeyError."])
    assert names(folder) == ["bad.txt", "taken"]


def test_two_workers_take_each_file_once(folder):
    texts = sorted(b"text %d" % number for number in range(20))
    for text in texts:
        drop(folder / text.decode(), text)
    assert poll_twice_at_once(notice_folder.poll_folder) == Haul(20)
    assert (sorted(originals()), contents(folder / "taken"), names(folder)) == (texts, texts, ["taken"])
