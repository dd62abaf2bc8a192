"""Tables that arrive without a person, from the watched folder or the API. They are stored as uploads."""

from collections.abc import Mapping
from dataclasses import asdict
from datetime import date, datetime, timedelta

from django.conf import settings
from django.db.models import Exists, OuterRef, Q
from django.utils import timezone

from backoffice.actors import SYSTEM, Actor
from backoffice.audit.hashing import plain
from backoffice.audit.trail import Operation, operation
from backoffice.database.locks import Lock
from backoffice.errors import Refusal
from backoffice.message import Message
from backoffice.tables import Notation
from corpactions.files.arrival_days import day_in_name
from corpactions.files.originals import Original
from corpactions.files.uploads import add_upload, choices_of, lock_upload, process_upload, set_status
from corpactions.models import Upload
from corpactions.models.uploads import UploadQuerySet
from series.files.kind import Load

Status = Upload.Status
LISTING_KINDS = ("products", "series")  # in the order in which other files need them
RETRY_PERIOD = timedelta(days=4)  # over a long weekend


def receive_table(
    actor: Actor, original: Original, kind: str, load: Load, written_at: datetime | None = None
) -> tuple[Upload, bool]:
    """Store the file, unless it only repeats one. Returns its upload, and whether that is new. `kind` may be empty."""
    if not original.size:
        raise Refusal("{name} is empty.", name=original.name)
    said = [kind, load.day, load.rows, load.includes_exercises, load.vendor, day_in_name(original.name)]
    sent_as, now = " ".join(map(str, said)), timezone.now()
    with operation(actor) as op:
        Lock.TABLE_RECEIVING.take()
        choices = choices_of(load, Notation()) | {"sent_as": sent_as}
        earlier = Upload.objects.filter(sha256=original.sha256, choices__sent_as=sent_as).order_by("pk").last()
        if earlier and _is_repeated(earlier, choices["default_day"]):
            op.record("received a second copy of", earlier)
            if earlier.is_unattended:
                _check_again(op, earlier.pk)
            return earlier, False
        choices["written_at"] = min(written_at or now, now).isoformat()
        return add_upload(op, kind, original, choices), True


def _is_repeated(earlier: Upload, today: object) -> bool:
    """Whether the same bytes can mean nothing new. On another day, or after a correction, they can."""
    if earlier.status == Status.DISCARDED or not earlier.chunks.exists():
        return False
    if earlier.choices.get("is_service_answer") and earlier.status == Status.LOADED:
        return False  # which of its rows count depends on the book
    if earlier.choices["default_day"] != today and not earlier.result.get("is_dated"):
        return False
    alike = Upload.objects.filter(kind=earlier.kind, business_date=earlier.business_date, status=Status.LOADED)
    since = alike.filter(status_at__gt=earlier.status_at) if earlier.status == Status.LOADED else alike.none()
    # A correction that is still in the queue has no kind or day yet.
    queued = Upload.objects.filter(pk__gt=earlier.pk, status__in=Upload.BUSY, kind__in=("", earlier.kind))
    return not (since.exists() or queued.exists())


def receive_untaken(actor: Actor, name: str, kind: str, facts: Mapping[str, object], reasons: list[str]) -> bool:
    """Have a person hear of a file that cannot be stored, once for the same `facts`. Returns whether it is new."""
    with operation(actor) as op:
        Lock.TABLE_RECEIVING.take()
        sent_as = " ".join(map(str, facts.values()))
        if Upload.objects.filter(sha256="", choices__sent_as=sent_as).exists():
            return False
        choices = choices_of(Load(), Notation()) | {"sent_as": sent_as}
        upload = Upload(kind=kind, name=name[:255], channel=actor.channel, choices=choices, result={"errors": reasons})
        set_status(op, upload, Status.REFUSED, "refused")
    return True


def load_arrivals() -> None:
    """Check what has arrived, oldest first, and load what is clean."""
    tried = set[tuple[int, datetime]]()
    while True:
        retry_refused()
        due = Upload.objects.unattended().filter(status=Status.CHECKING).values_list("pk", "status_at", "kind")
        fresh = [each for each in due.order_by("pk") if each[:2] not in tried]
        if not fresh:
            return
        for pk, status_at, _ in sorted(fresh, key=lambda each: _rank(each[2])):
            tried.add((pk, status_at))  # another worker may have it
            process_upload(pk)


def _rank(kind: str) -> int:
    return LISTING_KINDS.index(kind) if kind in LISTING_KINDS else len(LISTING_KINDS)


def retry_refused() -> list[int]:
    """Have the refused files checked again that may have lacked products or series that came later."""
    listed = Upload.objects.filter(kind__in=LISTING_KINDS, status=Status.LOADED, status_at__gt=OuterRef("status_at"))
    recent = needing_a_person().unattended().filter(uploaded_at__gte=timezone.now() - RETRY_PERIOD)
    due = recent.filter(Exists(listed), status=Status.REFUSED).exclude(sha256="")
    ids = list(due.order_by("pk").values_list("pk", flat=True))
    for pk in ids:
        with operation(SYSTEM) as op:
            _check_again(op, pk)
    return ids


def _check_again(op: Operation, upload_id: int) -> None:
    refused = Upload.objects.unattended().filter(pk=upload_id, status=Status.REFUSED)
    upload = refused.select_for_update(no_key=True, skip_locked=True).first()
    if upload and upload.chunks.exists():
        _forget_reading(upload)
        set_status(op, upload, Status.CHECKING, "asked for another check of")


def _forget_reading(upload: Upload) -> None:
    upload.choices |= plain({**asdict(Notation()), "is_answered": False})
    upload.layout, upload.result = None, {}


def describe_arrival(actor: Actor, upload: Upload, kind: str, day: date | None) -> None:
    """Have the file checked again as that kind and for that day. It is this person's upload from now on."""
    user = actor.require_person("corpactions.add_upload", "upload files")
    with operation(actor) as op:
        upload = lock_upload(upload, Message("checked again"), *Upload.WAITING, Status.REFUSED)
        if not (upload.is_arrival and upload.chunks.exists()):
            raise Refusal("{name} is no longer kept. Upload it again.", name=upload.name)
        if kind != upload.kind or (upload.layout is None and upload.is_unattended):
            _forget_reading(upload)
        upload.kind, upload.uploaded_by, upload.result = kind, user, {}
        upload.choices |= plain({"day": day})
        set_status(op, upload, Status.CHECKING, "asked for another check of", kind=kind, day=day)


def needing_a_person() -> UploadQuerySet:
    """The files that an operator must look at. A refused arrival is one until it is discarded, replaced or purged."""
    same = {name: OuterRef(name) for name in ("kind", "name")}
    corrections = Upload.objects.filter(status=Status.LOADED, pk__gt=OuterRef("pk"), **same)
    corrected = Exists(corrections.filter(business_date=OuterRef("business_date")))
    since = timezone.now() - timedelta(settings.KEEP_REFUSED_DAYS)
    refused = Q(~corrected, status=Status.REFUSED, channel__in=Upload.ARRIVING, status_at__gte=since)
    return Upload.objects.filter(Q(status__in=(Status.UNCLEAR, Status.READY)) | refused)


def why_it_waits(upload: Upload) -> list[str]:
    parts = ("errors", "questions", "concerns", "doubts")
    return [sentence for part in parts for sentence in upload.result.get(part, [])]
