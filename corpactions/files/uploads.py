"""Uploads: a file is checked, its changes are shown, and only then is it loaded."""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict
from datetime import date
from typing import IO, Any

from django.contrib.auth.models import User
from django.core.cache import cache
from django.db import IntegrityError, OperationalError, transaction
from django.utils import timezone
from django.utils.dateparse import parse_date

from backoffice.actors import SYSTEM, Actor
from backoffice.audit.checksums import checksum_of
from backoffice.audit.hashing import plain
from backoffice.audit.refusals import records_refusal
from backoffice.audit.trail import Operation, one_transaction, operation, required_reason
from backoffice.database.locks import Lock
from backoffice.errors import FaultyRows, Refusal
from backoffice.message import Message
from backoffice.signin.ties import check_ties
from backoffice.tables import Notation, Table
from backoffice.tables.cells import Opener
from backoffice.tables.load_summary import LoadSummary
from backoffice.tables.questions import OpenQuestions, Question
from backoffice.tables.sources import MOST_BYTES, CannotOpen
from corpactions.files.arrival_days import with_a_day
from corpactions.files.concerns import concerns_about
from corpactions.files.kinds import FILE_KINDS
from corpactions.files.layouts import check_is_no_other_kind, kinds_of, layout_of, notation_of
from corpactions.files.originals import FileTooLarge, Original, copied, keep_original, link_operations, opened
from corpactions.files.runs import warn_of_runs
from corpactions.files.service_answers import answer_table
from corpactions.models import Layout, Upload
from series.days import business_date, stored_business_date
from series.files.kind import Load

logger = logging.getLogger(__name__)
Status = Upload.Status
Attempt = Callable[[Upload], tuple[Status, dict[str, Any]]]
MOST_SHOWN = 200
RETRIES = 2
# What decides how a file is read, whether it is loaded, and who may confirm it.
VOUCHED = ["kind", "is_report", "name", "sha256", "channel", "sender", "business_date", "choices", "status", "result"]
VOUCHED += ["uploaded_by_id", "confirmed_by_id"]


def store_upload(
    actor: Actor,
    kind: str,
    file: IO[bytes],
    name: str,
    load: Load,
    notation: Notation,
    held: LoadSummary | None = None,
    layout: Layout | None = None,
) -> Upload:
    """Keep the file, to be checked. With `held`, it has been checked already and awaits confirmation."""
    actor.require("corpactions.add_upload", "upload files")
    if file.seek(0, 2) > MOST_BYTES:
        raise FileTooLarge(name, MOST_BYTES)
    file.seek(0)
    checked = {"status": Status.HELD, "result": result_of(held)} if held else {}
    with copied(file, name) as original, operation(actor) as op:
        return add_upload(op, kind, original, choices_of(load, notation), layout=layout, **checked)


def choices_of(load: Load, notation: Notation) -> dict[str, Any]:
    choices: dict[str, object] = {
        "day": load.day,
        "skip_held": load.skip_held,
        "rows": load.rows,
        "accounts": sorted(load.accounts),
    }
    # A file without dates stays with the day on which it was handed in, however long it waits.
    choices |= {"default_day": load.default_day or stored_business_date()}
    choices |= {"vendor": load.vendor, "includes_exercises": load.includes_exercises}
    choices |= {"skip_bad": load.skip_bad, "list_new": load.list_new}
    return dict(plain(choices | asdict(notation)))


def add_upload(op: Operation, kind: str, original: Original, choices: dict[str, Any], **fields: Any) -> Upload:
    actor, stored = op.actor, choices | {"ends_within_a_line": original.ends_within_a_line}
    upload = Upload(kind=kind, name=original.name[:255], sha256=original.sha256, choices=stored, **fields)
    upload.channel = actor.channel if actor.channel in Upload.Channel.values else Upload.Channel.COMMAND
    upload.uploaded_by, upload.business_date = actor.user, _day_of(upload)
    upload.sender = actor.name if upload.channel == Upload.Channel.API else ""
    upload.save()
    keep_original(upload, original)
    op.record("made", upload, after={"kind": kind, "sha256": upload.sha256, **choices, **checksum_of(upload, VOUCHED)})
    return upload


def answer_upload(actor: Actor, upload: Upload, notation: Notation, layout: Layout | None, **choices: object) -> None:
    """Have the file checked again as a person says. It is theirs from now on, so another must confirm it."""
    user = actor.require_person("corpactions.add_upload", "upload files")
    with operation(actor) as op:
        upload = lock_upload(upload, Message("checked again"), *Upload.WAITING, Status.REFUSED)
        if not upload.chunks.exists():
            raise Refusal("{name} is no longer kept. Upload it again.", name=upload.name)
        answers = plain(asdict(notation) | choices)
        upload.choices |= {**answers, "is_answered": True}
        upload.layout, upload.uploaded_by, upload.result = layout, user, {}
        set_status(op, upload, Status.CHECKING, "answered the questions about", **answers)


def release_upload(actor: Actor, upload: Upload) -> None:
    """Whoever releases an arrival becomes its uploader. Nobody knows who put it there, so its doubts need two."""
    user = actor.require_person("corpactions.add_upload", "load files")
    with operation(actor) as op:
        upload = lock_upload(upload, Message("loaded"), Status.READY)
        if upload.is_unattended:
            upload.uploaded_by = user
        if upload.result.get("doubts"):
            set_status(op, upload, Status.HELD, "submitted")
        else:
            set_status(op, upload, Status.LOADING, "released")


@records_refusal
def confirm_upload(actor: Actor, upload: Upload, reason: str) -> None:
    user = actor.require_person("corpactions.confirm_upload", "confirm held files")
    with operation(actor, required_reason(reason)) as op:
        upload = lock_upload(upload, Message("confirmed"), Status.HELD)
        if upload.uploaded_by == user or upload.sender == user.get_username():
            raise Refusal("You made {upload}, so another person must confirm it.", upload=upload)
        check_ties(op, user, [upload.uploaded_by, User.objects.filter(username=upload.sender).first()], upload)
        upload.confirmed_by = user
        set_status(op, upload, Status.LOADING, "confirmed", doubts=upload.result["doubts"])


def discard_upload(actor: Actor, upload: Upload) -> None:
    actor.require_person("corpactions.cancel_upload", "discard files")
    with operation(actor) as op:
        allowed = Upload.OPEN if upload.is_arrival else Upload.WAITING
        set_status(op, lock_upload(upload, Message("discarded"), *allowed), Status.DISCARDED, "discarded")


def process_upload(upload_id: int, compare: Attempt | None = None) -> None:
    """Check or load it, whichever it waits for. A second delivery finds it locked or done, and leaves it alone.

    A report is taken up only with `compare`, and any other file only without, so that no report is ever loaded.
    """
    with one_transaction():
        unclaimed = Upload.objects.select_for_update(no_key=True, skip_locked=True)
        upload = unclaimed.filter(pk=upload_id, status__in=Upload.BUSY, is_report=bool(compare)).first()
        if upload is None:
            return
        if upload.is_unattended:
            Lock.TABLE_LOADING.take()  # one at a time, so that each is judged against those before it
        try:
            status, upload.result = _outcome(upload, compare or _attempt)
        except OpenQuestions as unclear:
            status, upload.result = Status.UNCLEAR, {"questions": list(map(_on_screen, unclear.questions))}
            upload.result["asked"] = [[each.setting, each.subject] for each in unclear.questions]
        except CannotOpen as refusal:
            status, upload.result = Status.REFUSED, {"errors": refusal.sentences, "cannot_open": True}
        except Refusal as refusal:
            faults = refusal.faults if isinstance(refusal, FaultyRows) else []
            status, upload.result = Status.REFUSED, {"errors": refusal.sentences, "faults": list(map(list, faults))}
        except Exception as error:
            logger.exception("The %s failed", upload)
            hint = Message("The server's log has the {error}.", error=type(error).__name__)
            status, upload.result = Status.REFUSED, {"errors": [hint]}
        if status != Status.LOADED:
            upload.confirmed_by = None
        with operation(SYSTEM) as op:
            event = {Status.LOADED: "loaded", Status.REFUSED: "refused"}.get(status, "checked")
            set_status(op, upload, status, event, **upload.result.get("counts", {}))


def _on_screen(question: Question) -> str:
    """The reader names missing columns as a file would have to, which the mapping screen makes needless."""
    unknown = Message("Not all of its headings are known. Say what the columns hold.")
    return unknown if (question.setting, question.subject) == ("columns", "") else question.sentence


def _despite_an_outage_of_redis() -> suppress:
    from redis import RedisError  # slow to import, and every command would

    return suppress(RedisError)


def progress_of(upload: Upload) -> int:
    """How far it has got, in percent. This is kept outside the database, which hides a running load's writes."""
    with _despite_an_outage_of_redis():
        return int(cache.get(_progress_key(upload), 0))
    return 0


def _outcome(upload: Upload, attempt: Attempt) -> tuple[Status, dict[str, Any]]:
    """Try again after losing a race, as when a file for other shares opens the same new account."""
    for _ in range(RETRIES):
        with suppress(IntegrityError, OperationalError):
            return attempt(upload)
    return attempt(upload)


def _attempt(upload: Upload) -> tuple[Status, dict[str, Any]]:
    choices, is_check = upload.choices, upload.status == Status.CHECKING
    actor = Actor.of(upload.uploaded_by) if upload.uploaded_by else SYSTEM
    load = Load(
        parse_date(choices["day"] or ""),
        choices["skip_held"],
        choices["rows"],
        frozenset(choices["accounts"]),
        is_confirmed=True,
        # Release 0.1.0 stored none of these.
        default_day=parse_date(choices.get("default_day") or ""),
        vendor=choices.get("vendor", ""),
        includes_exercises=choices.get("includes_exercises"),
        skip_bad=choices.get("skip_bad", False),
        list_new=choices.get("list_new", False),
    )
    with table_of(upload, load) as table, one_transaction():
        load = with_a_day(upload, table, load) if upload.is_arrival else load
        summary = FILE_KINDS[upload.kind].load(actor, table, load, _reporter(upload, table))
        result = result_of(summary)
        if upload.is_arrival:
            result["concerns"] = concerns_about(upload, table, load, summary)
            result["is_dated"] = bool(choices["day"]) or "date" in table.columns
        # What was shown is what was agreed to. If the book has moved since, it is shown again.
        is_as_shown = all(result[part] == upload.result.get(part) for part in ("counts", "doubts", "changes"))
        is_kept = (is_as_shown and not is_check) or (upload.is_unattended and not result["concerns"])
        warn_of_runs(summary, is_kept=is_kept)
        result["warnings"] = summary.warnings[:MOST_SHOWN]
        if is_kept:
            link_operations(upload)
            return Status.LOADED, result
        transaction.set_rollback(True)
    if not is_check:
        changed = Message("The book has changed since the file was checked. This is what it would do now.")
        result["warnings"].insert(0, changed)
    return Status.HELD if summary.doubts and not upload.is_unattended else Status.READY, result


@contextmanager
def table_of(upload: Upload, load: Load) -> Iterator[Table]:
    """A layout is looked for once. Its answers become the upload's own, so that a later change does not reach it."""
    with opened(upload) as opener:
        if answer := answer_table(upload, opener, load):
            yield answer
            return
        upload.kind = upload.kind or _kind_of(opener, upload.name)
        if upload.status == Status.CHECKING and not upload.choices.get("is_answered"):
            upload.layout = upload.layout or layout_of(opener, upload.name, upload.kind)
            notation = Notation.from_json(upload.choices).over(notation_of(upload.layout))
            upload.choices |= plain({**asdict(notation), "is_answered": True})
        try:
            yield Table(opener, upload.name, Notation.from_json(upload.choices))
        except OpenQuestions:
            if not upload.choices.get("columns"):
                check_is_no_other_kind(opener, upload.name, upload.kind)
            raise


def _kind_of(opener: Opener, name: str) -> str:
    kinds = kinds_of(opener, name)
    if len(kinds) != 1:
        sentence = Message("The headings of {name} do not tell which kind of table it is.", name=name)
        raise OpenQuestions([Question(sentence, "kind", "kind")])
    return kinds.pop()


def _day_of(upload: Upload) -> date:
    days = upload.result.get("days") or [upload.choices.get("day") or upload.choices.get("default_day") or ""]
    return parse_date(days[-1]) or business_date()


def _progress_key(upload: Upload) -> str:
    return f"upload-{upload.pk}-{upload.status}"


def _reporter(upload: Upload, table: Table) -> Callable[[int], None]:
    done = 0

    def report(rows: int) -> None:
        nonlocal done
        done += rows
        with _despite_an_outage_of_redis():
            cache.set(_progress_key(upload), 100 * done // table.row_count, 3600)

    return report


def result_of(summary: LoadSummary) -> dict[str, Any]:
    lists = {"warnings": summary.warnings, "doubts": summary.doubts, "changes": summary.changes, "held": summary.held}
    days = [str(day) for day in sorted(summary.days)]
    return {
        "counts": summary.counts(),
        "days": days,
        "faults": list(map(list, summary.faults)),
        **{name: lines[:MOST_SHOWN] for name, lines in lists.items()},
    }


def lock_upload(upload: Upload, step: str, *allowed: Status) -> Upload:
    upload = Upload.objects.select_for_update(no_key=True).get(pk=upload.pk)
    if upload.status not in allowed:
        status = Message("held for a second person") if upload.status == Status.HELD else Message(upload.status)
        raise Refusal("The file is {status}, so it cannot be {step}.", status=status, step=step)
    return upload


def set_status(op: Operation, upload: Upload, status: Status, event: str, **details: object) -> None:
    before, upload.status = upload.status, status
    upload.status_at, upload.business_date = timezone.now(), _day_of(upload)
    upload.save()
    if status == Status.DISCARDED:
        upload.chunks.only("pk").delete()
    op.record(event, upload, {"status": before}, {"status": status, **details, **checksum_of(upload, VOUCHED)})
