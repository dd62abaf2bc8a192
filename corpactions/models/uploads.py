"""Uploaded tables on their way into the book."""

from typing import Self

from django.contrib.auth.models import User
from django.db import models
from django.db.models import PROTECT
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from backoffice.database.fields import different_people
from backoffice.language.wording import KeepsWording
from backoffice.message import Message
from backoffice.models import HasPage


class Layout(HasPage):
    """How one sender's files are read: a person's answers, kept for every file with the same headings."""

    name = models.CharField(_("name"), max_length=100, unique=True)
    kind = models.CharField(_("kind"), max_length=20)
    signature = models.TextField(_("headings"))
    answers = models.JSONField(_("answers"), default=dict, blank=True)
    is_expected = models.BooleanField(_("expected on every business day"), default=False)

    class Meta:
        verbose_name = _("layout")
        verbose_name_plural = _("layouts")
        ordering = ["name"]
        default_permissions = ["view", "add", "change", "delete"]

    def __str__(self) -> str:
        return self.name


class UploadQuerySet(models.QuerySet["Upload"]):
    def unattended(self) -> Self:
        return self.filter(channel__in=Upload.ARRIVING, uploaded_by=None)


class Upload(HasPage, KeepsWording):
    """A table on its way into the book: checked, shown, and then loaded by a task."""

    class Status(models.TextChoices):
        CHECKING = "checking", _("Checking")
        UNCLEAR = "unclear", _("Needs answers")
        READY = "ready", _("Ready")
        HELD = "held", _("Held for a second person")
        LOADING = "loading", _("Loading")
        LOADED = "loaded", _("Loaded")
        COMPARED = "compared", _("Compared")
        REFUSED = "refused", _("Refused")
        DISCARDED = "discarded", _("Discarded")

    class Channel(models.TextChoices):
        SCREEN = "admin", _("Upload form")
        COMMAND = "command", _("Command line")
        FOLDER = "folder", _("Watched folder")
        API = "api", _("API")
        SERVICE = "service", _("Eurex's reference data")

    ARRIVING = (Channel.FOLDER, Channel.API, Channel.SERVICE)
    BUSY = (Status.CHECKING, Status.LOADING)
    WAITING = (Status.UNCLEAR, Status.READY, Status.HELD)
    OPEN = (*WAITING, Status.REFUSED)

    kind = models.CharField(_("kind"), max_length=20)  # empty while that of an arrival is not known
    is_report = models.BooleanField(default=False, editable=False)  # it is compared with the book, and never loaded
    name = models.CharField(_("name"), max_length=255)
    sha256 = models.CharField(_("SHA-256"), max_length=64, db_index=True)
    channel = models.CharField(_("channel"), max_length=10, choices=Channel, default=Channel.SCREEN)
    sender = models.CharField(_("sender"), max_length=200, blank=True)
    # The last day that its rows are for. Until they have been read, the day on which it came.
    business_date = models.DateField(_("business date"), null=True, blank=True, db_index=True)
    choices = models.JSONField(_("choices"), default=dict, blank=True)
    layout = models.ForeignKey(
        Layout, models.SET_NULL, verbose_name=_("layout"), null=True, blank=True, related_name="uploads"
    )
    status = models.CharField(_("status"), max_length=10, choices=Status, default=Status.CHECKING, db_index=True)
    status_at = models.DateTimeField(default=timezone.now, editable=False)
    result = models.JSONField(_("result"), default=dict, blank=True)
    uploaded_at = models.DateTimeField(_("uploaded at"), auto_now_add=True)
    uploaded_by = models.ForeignKey(
        User, PROTECT, verbose_name=_("uploaded by"), null=True, blank=True, related_name="+"
    )
    confirmed_by = models.ForeignKey(
        User, PROTECT, verbose_name=_("confirmed by"), null=True, blank=True, related_name="+"
    )

    objects = UploadQuerySet.as_manager()

    class Meta:
        verbose_name = _("upload")
        verbose_name_plural = _("uploads")
        default_permissions = ["view", "add"]
        permissions = [
            ("confirm_upload", "Can confirm a held upload"),
            ("cancel_upload", "Can discard an upload"),
            ("deliver_tables", "Can send tables to the API"),
        ]
        constraints = [different_people("upload_four_eyes", "confirmed_by", "uploaded_by")]

    def __str__(self) -> str:
        return Message("upload {pk} ({name})", pk=self.pk, name=self.name)

    @property
    def is_arrival(self) -> bool:
        return self.channel in self.ARRIVING

    @property
    def is_unattended(self) -> bool:
        """Whether it arrived by itself, and no person has taken it over."""
        return self.is_arrival and self.uploaded_by_id is None


class UploadOperation(models.Model):
    """That an operation, whose id every row of the book has, was part of loading a file."""

    operation = models.UUIDField(primary_key=True)
    upload = models.ForeignKey(Upload, PROTECT, related_name="operations")

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return str(self.operation)


class UploadChunk(models.Model):
    """The file is kept in the database, where every worker finds it."""

    upload = models.ForeignKey(Upload, models.CASCADE, verbose_name=_("upload"), related_name="chunks")
    content = models.BinaryField(_("content"))
    is_compressed = models.BooleanField(default=False)

    class Meta:
        verbose_name = _("upload chunk")
        verbose_name_plural = _("upload chunks")
        default_permissions = ()

    def __str__(self) -> str:
        return Message("part of {upload}", upload=self.upload)
