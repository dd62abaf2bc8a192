"""Which mail has been sent."""

from datetime import timedelta

from django.db import models
from django.db.models import Q
from django.utils import timezone

RETRY_AFTER = timedelta(minutes=4)  # just under beat's period, and longer than any one try


class Mailing(models.Model):
    """That the mail about one occasion has been sent, or is being tried."""

    occasion = models.CharField(max_length=100, primary_key=True)
    tried_at = models.DateTimeField(null=True, blank=True)
    sent_at = models.DateTimeField(null=True, blank=True)

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return self.occasion

    @classmethod
    def is_taken(cls, occasion: str) -> bool:
        return cls.objects.filter(occasion=occasion).exclude(_is_free()).exists()

    @classmethod
    def claim(cls, occasion: str) -> bool:
        """Of two workers, only one gets the row. The claim of one that has died lapses."""
        Mailing.objects.bulk_create([Mailing(occasion=occasion)], ignore_conflicts=True)
        return bool(cls.objects.filter(_is_free(), occasion=occasion).update(tried_at=timezone.now()))


def _is_free() -> Q:
    return Q(sent_at=None) & (Q(tried_at=None) | Q(tried_at__lt=timezone.now() - RETRY_AFTER))
