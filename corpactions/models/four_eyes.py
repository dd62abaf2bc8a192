from django.conf import settings
from django.contrib.auth.models import User
from django.db import models
from django.utils.translation import gettext_lazy as _

from backoffice.database.fields import different_people
from backoffice.errors import Refusal


class UnderFourEyes(models.Model):
    """Something that one person prepares and another approves."""

    revision = models.PositiveIntegerField(_("revision"), default=1, editable=False)
    prepared_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, verbose_name=_("prepared by"), related_name="+", editable=False
    )
    editors = models.ManyToManyField(
        settings.AUTH_USER_MODEL, verbose_name=_("editors"), related_name="+", editable=False
    )
    approved_by = models.ForeignKey(
        settings.AUTH_USER_MODEL,
        models.PROTECT,
        verbose_name=_("approved by"),
        null=True,
        blank=True,
        related_name="+",
        editable=False,
    )
    approved_at = models.DateTimeField(_("approved at"), null=True, blank=True, editable=False)

    class Meta:
        abstract = True
        constraints = [different_people("%(class)s_four_eyes", "approved_by", "prepared_by")]

    def is_maker(self, user: User) -> bool:
        return user.pk == self.prepared_by_id or self.editors.filter(pk=user.pk).exists()

    def check_second_person(self, user: User) -> None:
        if self.is_maker(user):
            raise Refusal("You prepared or edited {eyes}, so another person must approve it.", eyes=self)

    def check_revision(self, seen: int) -> None:
        if seen != self.revision:
            raise Refusal("{eyes} was changed after you opened it. Look at it again.", eyes=self)
