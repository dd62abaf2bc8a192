"""Notices as they arrived, and the actions that they were filed for."""

from django.db import models
from django.db.models import PROTECT
from django.utils.translation import gettext_lazy as _

from backoffice.language.wording import KeepsWording
from backoffice.message import Message
from backoffice.models import Fact


class Notice(Fact, KeepsWording):
    """An announcement as it arrived, and what was read from it."""

    name = models.CharField(_("name"), max_length=255)
    original = models.BinaryField(_("original"))
    sha256 = models.CharField(_("SHA-256"), max_length=64, db_index=True, help_text=_("Of the original."))
    text = models.TextField(_("text"))
    reading = models.JSONField(_("reading"))
    places = models.JSONField(_("places"), default=dict, help_text=_("Where in the text each value was found."))

    class Meta(Fact.Meta):
        verbose_name = _("notice")
        verbose_name_plural = _("notices")

    def __str__(self) -> str:
        return self.name


class NoticeReceipt(Fact, KeepsWording):
    """That a notice was taken in for an action, and what it changed there."""

    action = models.ForeignKey(
        "corpactions.CorporateAction", PROTECT, verbose_name=_("action"), related_name="receipts"
    )
    notice = models.ForeignKey(Notice, PROTECT, verbose_name=_("notice"), related_name="receipts")
    changes = models.JSONField(
        _("changes"), default=list, help_text=_("Each a label, the value before and the value after.")
    )

    class Meta(Fact.Meta):
        verbose_name = _("notice receipt")
        verbose_name_plural = _("notice receipts")

    def __str__(self) -> str:
        return Message("{notice} for {action}", notice=self.notice, action=self.action)
