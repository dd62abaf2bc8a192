"""The rows of the API's feed of changes."""

from django.db import models
from django.db.models import PROTECT, F, Q

from backoffice.models import AppendOnly, Batch


class FeedRow(AppendOnly):
    """Changes `first` to `last` of the API's feed: a batch of facts, or one record that is edited in place."""

    last = models.PositiveBigIntegerField(primary_key=True)
    first = models.PositiveBigIntegerField()
    transaction_end = models.PositiveBigIntegerField()
    type = models.CharField(max_length=30)
    batch = models.ForeignKey(Batch, PROTECT, null=True, blank=True, related_name="+", db_index=False)
    last_version_id = models.PositiveBigIntegerField(help_text="Later series versions do not name these facts.")
    record_id = models.PositiveBigIntegerField(null=True, blank=True)
    old = models.JSONField(null=True, blank=True)
    new = models.JSONField(null=True, blank=True)

    class Meta:
        default_permissions = ()
        indexes = [
            models.Index(
                fields=["type", "record_id", "last"], condition=Q(record_id__isnull=False), name="feed_by_record"
            )
        ]
        constraints = [
            models.CheckConstraint(
                name="feed_row_in_order", condition=Q(first__lte=F("last"), last__lte=F("transaction_end"))
            )
        ]

    def __str__(self) -> str:
        return f"changes {self.first} to {self.last}"  # not shown
