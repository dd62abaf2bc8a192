from django.db import models

from backoffice.models import Fact


class Notice(Fact):
    """An announcement as it arrived, and what was read from it."""

    name = models.CharField(max_length=255)
    original = models.BinaryField()
    text = models.TextField()
    reading = models.JSONField()

    class Meta:
        default_permissions = ["view"]

    def __str__(self) -> str:
        return self.name
