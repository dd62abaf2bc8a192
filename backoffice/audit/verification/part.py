"""The part of the history that one verification reads."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from django.db import models
from django.db.models import Q

from backoffice.models import AuditEntry


@dataclass(frozen=True)
class Part:
    """Some audit entries, with the rows that they wrote and the records that they are about."""

    ranges: Sequence[tuple[int, int]] | None = None  # rising, each a first and a last entry. None is everything

    @property
    def is_whole(self) -> bool:
        return self.ranges is None

    def includes(self, column: str) -> Q:
        """A filter on a column that holds the number of an entry."""
        if self.ranges is None:
            return Q()
        return Q(Q(pk__in=[]), *(Q(**{f"{column}__range": each}) for each in self.ranges), _connector=Q.OR)

    def entries(self) -> models.QuerySet[AuditEntry]:
        return AuditEntry.objects.filter(self.includes("sequence")).order_by("sequence")

    def wrote(self, *columns: str) -> Q:
        """A filter for the rows that have one of its operations in any of these columns."""
        if self.is_whole:
            return Q()
        operations = self.entries().order_by().values("operation")
        return Q(*(Q(**{f"{column}__in": operations}) for column in columns), _connector=Q.OR)

    def is_about(self, model: type[models.Model], or_else: Q | None = None) -> Q:
        """A filter for the records that its entries are about, and for those that `or_else` lets through."""
        if self.is_whole:
            return Q()
        return Q(pk__in=[int(pk) for pk in self.subjects(model) if pk.isdecimal()]) | (or_else or Q())

    def subjects(self, model: type[models.Model]) -> set[str]:
        """The ids that its entries name, whether or not the rows are still there."""
        if self.is_whole:
            entries = AuditEntry.objects.filter(subject_type=model._meta.label_lower)
            return set(entries.values_list("subject_id", flat=True).distinct())
        return self._subjects[model._meta.label_lower]

    @cached_property
    def _subjects(self) -> dict[str, set[str]]:
        found = defaultdict(set)
        for table, pk in self.entries().order_by().values_list("subject_type", "subject_id").distinct():
            found[table].add(pk)
        return found


EVERYTHING = Part()
