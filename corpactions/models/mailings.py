"""Which mail has been sent."""

from django.db import models


class Mailing(models.Model):
    """That the mail about one occasion has been sent, or is being tried."""

    occasion = models.CharField(max_length=100, primary_key=True)
    tried_at = models.DateTimeField(null=True, blank=True)
    sent_at = models.DateTimeField(null=True, blank=True)

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return self.occasion
