from datetime import date
from typing import ClassVar, Self, TypeVar

from django.db import models
from django.db.models import Exists, OuterRef, Q


class AppendOnly(models.Model):
    """A table whose rows the database refuses to change or delete; see `backoffice.triggers`."""

    operation = models.UUIDField(db_index=True, editable=False)
    recorded_at = models.DateTimeField(editable=False)

    class Meta:
        abstract = True


class Fact(AppendOnly):
    """A row of the book. `Operation.append` writes it, and an audit entry holds its digest."""

    class Meta:
        abstract = True


class DatedFact(Fact):
    """A fact that holds from its date until a later row about the same thing replaces it."""

    date_field: ClassVar[str]
    about: ClassVar[tuple[str, ...]]

    class Meta:
        abstract = True


D = TypeVar("D", bound=DatedFact)


class DatedQuerySet(models.QuerySet[D]):
    def as_of(self, day: date) -> Self:
        """The rows in force on that day. Of two with the same date, the one recorded later wins."""
        dated = self.model.date_field
        known = Q(**{f"{dated}__lte": day})
        same = Q(**{name: OuterRef(name) for name in self.model.about})
        later = Q(**{f"{dated}__gt": OuterRef(dated)}) | Q(**{dated: OuterRef(dated)}, pk__gt=OuterRef("pk"))
        return self.filter(known, ~Exists(self.model._base_manager.filter(known, same, later)))


class AuditEntry(AppendOnly):
    """One link of the hash chain. It stands alone: names and labels are copies, not references."""

    sequence = models.PositiveBigIntegerField(primary_key=True)
    actor = models.CharField(max_length=200, db_index=True)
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
        verbose_name_plural = "audit entries"
        indexes = [models.Index(fields=["subject_type", "subject_id"], name="audit_by_subject")]
        default_permissions = ["view"]
        permissions = [("use_api", "Can read the API")]

    def __str__(self) -> str:
        return f"{self.actor} {self.event} {self.subject}"
