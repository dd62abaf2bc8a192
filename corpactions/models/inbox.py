"""What has arrived from outside, and what became of it."""

from django.db import models
from django.db.models import PROTECT
from django.utils.translation import gettext_lazy as _

from backoffice.language.wording import KeepsWording
from backoffice.models import Fact, HasPage
from corpactions.models.actions import CorporateAction
from corpactions.models.notices import Notice, Source
from series.models import Underlying


class InboxDelivery(Fact, KeepsWording):
    """A file, a mail or a text as it arrived. It is stored before anything reads it."""

    class Channel(models.TextChoices):
        SCREEN = "screen", _("Pasted or uploaded")
        FOLDER = "folder", _("Watched folder")
        MAILBOX = "mailbox", _("Mailbox")
        API = "api", _("API")

    name = models.CharField(_("name"), max_length=255)
    original = models.BinaryField(_("original"))
    sha256 = models.CharField(_("SHA-256"), max_length=64, unique=True, help_text=_("Of the original."))
    channel = models.CharField(_("channel"), max_length=10, choices=Channel)
    sender = models.CharField(_("sender"), max_length=255, blank=True)

    class Meta(Fact.Meta):
        verbose_name = _("delivery")
        verbose_name_plural = _("deliveries")

    def __str__(self) -> str:
        return self.name


class InboxItem(KeepsWording, HasPage):
    """One announcement of a delivery."""

    class Status(models.TextChoices):
        UNREAD = "unread", _("Not read yet")
        READ = "read", _("Not sorted yet")
        NEEDS_PERSON = "needs_person", _("Needs a person")
        FILED = "filed", _("Filed")
        SET_ASIDE = "set_aside", _("Set aside")

    UNSORTED = (Status.UNREAD, Status.READ)
    REFERENCE_PREFIX = "IN-"

    delivery = models.ForeignKey(InboxDelivery, PROTECT, verbose_name=_("delivery"), related_name="items")
    notice = models.OneToOneField(Notice, PROTECT, verbose_name=_("notice"), null=True, related_name="item")
    status = models.CharField(_("status"), max_length=15, choices=Status, default=Status.UNREAD, db_index=True)
    source = models.ForeignKey(Source, PROTECT, verbose_name=_("source"), null=True, related_name="+")
    underlying = models.ForeignKey(Underlying, PROTECT, verbose_name=_("share"), null=True, related_name="+")
    action = models.ForeignKey(CorporateAction, PROTECT, verbose_name=_("action"), null=True, related_name="+")
    reasons = models.JSONField(_("reasons"), default=list, help_text=_("Why it has this status."))
    # A file that brings its reader down must not do so for ever.
    attempts = models.PositiveSmallIntegerField(_("attempts"), default=0)

    class Meta:
        verbose_name = _("inbox item")
        verbose_name_plural = _("inbox")
        default_permissions = ["view", "change"]

    def __str__(self) -> str:
        return f"{self.REFERENCE_PREFIX}{self.pk}"
