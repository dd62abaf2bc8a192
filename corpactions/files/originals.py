"""The files behind the book: each is kept as it came for a period, and its hash for ever."""

import hashlib
import tempfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from datetime import timedelta
from pathlib import Path
from typing import IO, Protocol
from uuid import UUID

from django.conf import settings
from django.db.models import Exists, OuterRef, Q
from django.utils import timezone

from backoffice.actors import SYSTEM
from backoffice.audit.trail import operation, pending_operations
from backoffice.errors import Refusal
from backoffice.message import Message
from backoffice.models import AuditEntry
from backoffice.tables.cells import Opener
from backoffice.tables.reading import opener_of
from backoffice.tables.sources import CHUNK, MOST_BYTES
from corpactions.models import Upload, UploadChunk, UploadOperation

Status = Upload.Status
PURGED = "deleted the original of"  # not shown
PACKED = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"\x1f\x8b")  # these cannot be read at all if they are cut


class Readable(Protocol):
    def read(self, size: int, /) -> bytes: ...


class FileTooLarge(Refusal):
    def __init__(self, name: str, most: int) -> None:
        super().__init__(Message("{name} is larger than {size:,} MB. Split it.", name=name, size=most // 10**6))


@dataclass(frozen=True)
class Original:
    """Our own copy of a file, which its sender cannot change between hashing, reading and storing."""

    path: Path
    name: str
    sha256: str
    size: int

    @property
    def ends_within_a_line(self) -> bool:
        with self.path.open("rb") as file:
            start = file.read(4)
            file.seek(max(self.size - 64, 0))
            return not (start.startswith(PACKED) or file.read().rstrip(b"\0\x1a \t").endswith((b"\n", b"\r", b">")))


@contextmanager
def copied(file: Readable, name: str, most: int = MOST_BYTES) -> Iterator[Original]:
    with tempfile.TemporaryDirectory() as folder:
        path, digest, size = Path(folder) / "original", hashlib.sha256(), 0
        with path.open("wb") as copy:
            while chunk := file.read(CHUNK):
                digest.update(chunk)
                size += copy.write(chunk)
                if size > most:
                    raise FileTooLarge(name, most)
        yield Original(path, name, digest.hexdigest(), size)


def keep_original(upload: Upload, original: Original) -> None:
    with original.path.open("rb") as file:
        while chunk := file.read(CHUNK):
            UploadChunk.objects.create(upload=upload, content=zlib.compress(chunk, 1), is_compressed=True)


def write_original(upload: Upload, target: IO[bytes]) -> None:
    """Refuses unless the bytes are those that came."""
    digest, is_kept = hashlib.sha256(), False
    for pk in list(upload.chunks.order_by("pk").values_list("pk", flat=True)):
        if not (is_kept := _copy_chunk(pk, target, digest)):
            break
    if not is_kept:
        raise Refusal("{name} is no longer kept. Its SHA-256 checksum stays in the history.", name=upload.name)
    if digest.hexdigest() != upload.sha256:
        raise Refusal("The stored copy of {name} does not have its checksum. It has been altered.", name=upload.name)


def _copy_chunk(pk: int, target: IO[bytes], digest: "hashlib._Hash") -> bool:
    """False if it has been purged meanwhile."""
    chunk = UploadChunk.objects.filter(pk=pk).first()
    if chunk:
        with suppress(zlib.error):  # the checksum will tell
            content = zlib.decompress(chunk.content) if chunk.is_compressed else chunk.content
            digest.update(content)
            target.write(content)
    return chunk is not None


@contextmanager
def opened(upload: Upload) -> Iterator[Opener]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "upload"
        with path.open("wb") as file:
            write_original(upload, file)
        yield opener_of(path)


def link_operations(upload: Upload) -> None:
    """Note that the steps of the current `one_transaction` came from this file."""
    UploadOperation.objects.bulk_create(UploadOperation(operation=each, upload=upload) for each in pending_operations())


def file_behind(operation_id: UUID) -> Upload | None:
    """The file whose load wrote the rows of that operation."""
    return Upload.objects.filter(operations=operation_id).first() or _file_of_first_release(operation_id)


def _file_of_first_release(operation_id: UUID) -> Upload | None:
    """Release 0.1.0 marked an upload as loaded right after its rows, whose entries give its name as their reason."""
    entry = AuditEntry.objects.filter(operation=operation_id).order_by("sequence").last()
    if not (entry and entry.reason):
        return None
    later = AuditEntry.objects.filter(sequence__gt=entry.sequence).exclude(reason=entry.reason)
    mark = later.order_by("sequence").first()
    if mark is None or (mark.event, mark.subject_type) != ("loaded", Upload._meta.label_lower):
        return None
    return Upload.objects.filter(pk=mark.subject_id, name=entry.reason, business_date=None).first()


def purge_originals() -> None:
    """Delete the originals whose period is over. A file that waits is kept however old it is."""
    now, is_kept = timezone.now(), Exists(UploadChunk.objects.filter(upload=OuterRef("pk")))
    loaded = Q(status__in=(Status.LOADED, Status.COMPARED), status_at__lt=now - timedelta(settings.KEEP_LOADED_DAYS))
    refused = Q(status=Status.REFUSED, status_at__lt=now - timedelta(settings.KEEP_REFUSED_DAYS))
    due = Upload.objects.filter(loaded | refused, is_kept)
    for pk in list(due.order_by("pk").values_list("pk", flat=True)):
        with operation(SYSTEM) as op:
            if upload := due.select_for_update(no_key=True, skip_locked=True).filter(pk=pk).first():
                upload.chunks.only("pk").delete()
                op.record(PURGED, upload, after={"sha256": upload.sha256})
