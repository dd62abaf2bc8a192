"""The record of each verification of the history."""

from django.conf import settings
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from backoffice.audit.verification.chain import Head
from backoffice.language.wording import KeepsWording
from backoffice.message import Message
from backoffice.models import HasPage


class Verification(HasPage, KeepsWording):
    """One check of the history, asked for by a person or by the nightly schedule."""

    class State(models.TextChoices):
        QUEUED = "queued", _("Under way")
        PASSED = "passed", _("Verified")
        FAILED = "failed", _("Does not verify")

    requested_by = models.CharField(_("requested by"), max_length=200)
    requested_at = models.DateTimeField(_("requested at"), auto_now_add=True)
    earlier_head = models.JSONField(null=True, blank=True, help_text="An exported head to look for in the chain.")
    state = models.CharField(_("result"), max_length=10, choices=State, default=State.QUEUED)
    finished_at = models.DateTimeField(_("finished at"), null=True, blank=True)
    head = models.JSONField(null=True, blank=True, help_text="Of the chain that was checked.")
    rows = models.PositiveBigIntegerField(default=0)
    actions = models.PositiveIntegerField(default=0)
    findings = models.JSONField(default=list, blank=True)
    checked = models.JSONField(null=True, blank=True, help_text="Ranges of entries, unless it checked everything.")
    covered_since = models.DateTimeField(_("everything checked since"), null=True, blank=True)
    progress = models.JSONField(null=True, blank=True, help_text="For the next night. Only the latest one keeps it.")

    class Meta:
        verbose_name = _("verification")
        verbose_name_plural = _("verifications")
        default_permissions = ["view", "add"]

    def __str__(self) -> str:
        return Message("verification {number}", number=self.pk)

    @property
    def entries_checked(self) -> int:
        """By a check in part."""
        return int(sum(last - first + 1 for first, last in self.checked or ()))

    @property
    def is_overdue(self) -> bool:
        """Whether some of the history has gone unchecked for longer than it should. Only the latest one can tell."""
        since = self.covered_since if self.progress else None
        return since is not None and (timezone.localdate() - timezone.localdate(since)).days > self.period

    @property
    def period(self) -> int:
        return int(settings.VERIFY_WITHIN_DAYS)

    @property
    def heads_to_find(self) -> list[Head]:
        return [Head(**self.earlier_head)] if self.earlier_head else []
