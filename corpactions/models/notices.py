from django.db import models

from backoffice.models import Fact


class Notice(Fact):
    """An announcement as it arrived, and what was read from it."""

    name = models.CharField(max_length=255)
    original = models.BinaryField()
    sha256 = models.CharField("SHA-256", max_length=64, db_index=True, help_text="Of the original.")
    text = models.TextField()
    reading = models.JSONField()
    places = models.JSONField(default=dict, help_text="Where in the text each value was found.")

    class Meta:
        default_permissions = ["view"]

    def __str__(self) -> str:
        return self.name


class NoticeReceipt(Fact):
    """That a notice was taken in for an action, and what it changed there."""

    action = models.ForeignKey("corpactions.CorporateAction", models.PROTECT, related_name="receipts")
    notice = models.ForeignKey(Notice, models.PROTECT, related_name="receipts")
    changes = models.JSONField(default=list, help_text="Each a label, the value before and the value after.")

    class Meta:
        default_permissions = ["view"]

    def __str__(self) -> str:
        return f"{self.notice} for {self.action}"
