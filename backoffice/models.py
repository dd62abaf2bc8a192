"""The base of the book: rows that are only ever added, and the audit entries that vouch for them."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import date, datetime
from typing import Any, ClassVar, Self, TypeVar

from django.db import models
from django.db.models import PROTECT, Q
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from backoffice.database.replaced import IsLast
from backoffice.language.wording import KeepsWording
from backoffice.message import Message

_known_at: ContextVar[datetime | None] = ContextVar("the moment whose knowledge is read", default=None)


@contextmanager
def as_known_at(moment: datetime | None) -> Iterator[None]:
    """Read the book without what was recorded later. A query keeps the moment under which it was built."""
    token = _known_at.set(moment)
    try:
        yield
    finally:
        _known_at.reset(token)


def known() -> Q:
    """A filter for the facts that `as_known_at` lets through."""
    moment = _known_at.get()
    return Q(recorded_at__lte=moment) if moment else Q()


def is_last_known(about: Sequence[str], **up_to: object) -> IsLast:
    """`IsLast`, among the facts that `as_known_at` lets through."""
    moment = _known_at.get()
    return IsLast(about, **up_to, **({"recorded_at": moment} if moment else {}))


class HasPage(models.Model):
    """A row with a page of its own in the admin."""

    class Meta:
        abstract = True

    def get_absolute_url(self) -> str:
        return reverse(f"admin:{self._meta.app_label}_{self._meta.model_name}_change", args=[self.pk])


class AppendOnly(models.Model):
    """A table whose rows the database refuses to change or delete; see `backoffice.database.triggers`."""

    operation = models.UUIDField(db_index=True, editable=False)
    recorded_at = models.DateTimeField(_("recorded at"), editable=False)

    class Meta:
        abstract = True


F = TypeVar("F", bound="Fact")


class FactQuerySet(models.QuerySet[F]):
    """Under `as_known_at`, it leaves out the rows that were recorded later, so no query has to ask for that."""

    def __init__(self, model: type[F] | None = None, query: Any = None, using: Any = None, hints: Any = None) -> None:
        super().__init__(model, query, using, hints)
        if query is None and _known_at.get():
            self.query.add_q(known())


class Fact(AppendOnly):
    """A row of the book. `Operation.append` writes it, and an audit entry holds its digest."""

    objects: ClassVar[models.Manager[Self]] = FactQuerySet.as_manager()

    class Meta:
        abstract = True
        default_permissions = ["view"]

    @property
    def is_known(self) -> bool:
        moment = _known_at.get()
        return moment is None or self.recorded_at <= moment


class DatedFact(Fact):
    """A fact that holds from its date on, in place of all that was recorded earlier about the same thing.

    So one row undoes a wrong step together with whatever followed from it.
    """

    date_field: ClassVar[str]
    about: ClassVar[tuple[str, ...]]

    class Meta(Fact.Meta):
        abstract = True


D = TypeVar("D", bound=DatedFact)


class DatedQuerySet(FactQuerySet[D]):
    def as_of(self, day: date) -> Self:
        """The rows in force on that day: of those that have begun, the one recorded last."""
        begins = self.model.date_field
        return self.filter(is_last_known(self.model.about, **{begins: day}), **{f"{begins}__lte": day})


class AuditEntry(AppendOnly, KeepsWording):
    """One link of the hash chain. It stands alone: names and labels are copies, not references."""

    sequence = models.PositiveBigIntegerField(primary_key=True)
    actor = models.CharField(max_length=200)
    channel = models.CharField(max_length=10)
    event = models.CharField(max_length=60)
    subject_type = models.CharField(max_length=60, blank=True)
    subject_id = models.CharField(max_length=130, blank=True)
    subject = models.TextField()
    reason = models.TextField(blank=True)
    before = models.JSONField(blank=True)
    after = models.JSONField(blank=True)
    digests = models.JSONField(blank=True)
    previous_hash = models.CharField(max_length=64, unique=True)
    hash = models.CharField(max_length=64)

    class Meta:
        verbose_name = _("audit entry")
        verbose_name_plural = _("audit entries")
        indexes = [
            models.Index(fields=["subject_type", "subject_id"], name="audit_by_subject"),
            models.Index(fields=["recorded_at", "sequence"], name="audit_by_time"),
            models.Index(fields=["actor", "recorded_at", "sequence"], name="audit_by_actor"),
            models.Index(fields=["event", "recorded_at", "sequence"], name="audit_by_event"),
        ]
        default_permissions = ["view"]
        permissions = [("use_api", "Can read the API"), ("deliver_notices", "Can send notices to the API")]

    def __str__(self) -> str:
        return f"{self.actor} {self.event} {self.subject}"


class Batch(AppendOnly):
    """Which rows of one table an entry stands for. It lets verification name a row, and the feed page through a run."""

    MOST_ROWS = 1000

    entry = models.ForeignKey(AuditEntry, PROTECT, related_name="batches")
    table = models.CharField(max_length=60)
    id_ranges = models.JSONField(help_text="Each a first and a last id. Another writer's rows can lie between two.")
    marks = models.BinaryField(help_text="A checksum of each row, in order of id.")

    class Meta:
        verbose_name_plural = "batches"
        default_permissions = ()

    def __str__(self) -> str:
        return Message("rows of {table} for audit entry {entry}", table=self.table, entry=self.entry_id)

    @property
    def ids(self) -> list[int]:
        return [pk for first, last in self.id_ranges for pk in range(first, last + 1)]

    @ids.setter
    def ids(self, rising: Iterable[int]) -> None:
        ranges: list[list[int]] = []
        for pk in rising:
            if ranges and ranges[-1][1] == pk - 1:
                ranges[-1][1] = pk
            else:
                ranges.append([pk, pk])
        self.id_ranges = ranges


class Submission(models.Model):
    """A form that has taken effect, and the answer that a repeat of it gets. It is no part of the book."""

    key = models.CharField(max_length=64, unique=True)
    received_at = models.DateTimeField(auto_now_add=True, db_index=True)
    url = models.TextField(blank=True)
    notes = models.JSONField(default=list, help_text="Each a message's level, its text, and whether that is markup.")

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return self.key


class Poll(KeepsWording):
    """How the latest look at an outside channel went, and where the next one goes on. It is no part of the book."""

    channel = models.CharField(max_length=10, primary_key=True)
    worked_at = models.DateTimeField(null=True, help_text="When a poll last ended without a problem.")
    problems = models.JSONField(default=list)
    bookmark = models.JSONField(default=dict)

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return self.channel
