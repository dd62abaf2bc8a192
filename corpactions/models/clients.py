"""Documents to clients: where each stands, its files, and each time that it went out or failed to."""

from django.db import models
from django.db.models import CASCADE, PROTECT, Q
from django.utils.translation import gettext_lazy as _, pgettext_lazy

from backoffice.four_eyes import UnderFourEyes
from backoffice.language.wording import KeepsWording
from backoffice.models import Fact
from corpactions.models.actions import CorporateAction
from positions.models import Client


class ClientDocument(UnderFourEyes):
    """One document to one client. The program writes it, so its makers are those of the step that it tells of."""

    class Kind(models.TextChoices):
        ADVICE = "advice", _("Advice")
        UPDATE = "update", _("Notice of update")
        CANCELLATION = "cancellation", _("Notice of cancellation")
        CONFIRMATION = "confirmation", _("Confirmation")
        CORRECTION = "correction", _("Notice of correction")
        REVERSAL = "reversal", _("Notice of reversal")

    class Status(models.TextChoices):
        SUBMITTED = "submitted", _("Waits for release")
        SUPERSEDED = "superseded", _("Superseded")
        REJECTED = "rejected", _("Withheld")
        RELEASED = "released", pgettext_lazy("document", "Released")
        FAILED = "failed", _("Failed")
        DELIVERED = "delivered", pgettext_lazy("document", "Delivered")

    ON_ITS_WAY = (Status.RELEASED, Status.FAILED)
    TOLD = (*ON_ITS_WAY, Status.DELIVERED)
    REFERENCE_PREFIX = "CD-"

    client = models.ForeignKey(Client, PROTECT, verbose_name=_("client"), related_name="documents")
    action = models.ForeignKey(CorporateAction, PROTECT, verbose_name=_("action"), related_name="+")
    # An action and its corrections make one correspondence.
    first_action = models.ForeignKey(
        CorporateAction, PROTECT, verbose_name=_("first action"), related_name="client_documents"
    )
    kind = models.CharField(_("kind"), max_length=12, choices=Kind)
    business_date = models.DateField(_("business date"))
    recipients = models.JSONField(_("mail addresses"), default=list)
    status = models.CharField(_("status"), max_length=10, choices=Status, default=Status.SUBMITTED, db_index=True)
    sha256 = models.CharField(_("SHA-256 of the PDF"), max_length=64)
    table_sha256 = models.CharField(_("SHA-256 of the table"), max_length=64)

    class Meta:
        verbose_name = _("client document")
        verbose_name_plural = _("client documents")
        default_permissions = ["view", "add", "change", "approve"]
        constraints = [
            *UnderFourEyes.Meta.constraints,
            models.CheckConstraint(
                name="clientdocument_released_by_someone",
                condition=~Q(status__in=["released", "failed", "delivered"]) | Q(approved_by__isnull=False),
            ),
            models.UniqueConstraint(
                fields=["first_action", "client"], condition=Q(status="submitted"), name="one_document_waits"
            ),
        ]

    def __str__(self) -> str:
        return self.reference

    @property
    def reference(self) -> str:
        return f"{self.REFERENCE_PREFIX}{self.pk}"

    @property
    def file_stem(self) -> str:
        return f"{self.reference}-{self.kind}-{self.action.reference}"


class DocumentContent(Fact):
    """What a document says. The audit entry's digest covers every byte."""

    document = models.OneToOneField(ClientDocument, PROTECT, related_name="content")
    subject = models.TextField()
    body = models.TextField(help_text="Of the mail.")
    pdf = models.BinaryField()
    table = models.BinaryField()
    accounts = models.JSONField(help_text="The ids of those that it shows.")
    basis = models.JSONField(help_text="Fingerprints of what the client must hear of if it changes.")
    fingerprint = models.CharField(max_length=64, help_text="Of all that it shows, but for its number and its date.")

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return str(self.document)


class Dispatch(Fact):
    """That a document went to one address or was handed over, or why it did not go."""

    class Outcome(models.TextChoices):
        SENT = "sent", _("Sent")
        HANDED_OVER = "handed_over", _("Handed over")
        DEFERRED = "deferred", _("Not sent yet, and tried again")
        REFUSED = "refused", _("Refused")

    ARRIVED = (Outcome.SENT, Outcome.HANDED_OVER)

    document = models.ForeignKey(ClientDocument, PROTECT, related_name="dispatches")
    address = models.TextField(blank=True)
    outcome = models.CharField(max_length=11, choices=Outcome)
    reply = models.TextField(blank=True, help_text="The mail server's own words.")

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return f"{self.document} {self.address}".strip()


class Preparation(KeepsWording):
    """How an action stood when its documents were last worked out. It is no part of the book."""

    action = models.OneToOneField(CorporateAction, CASCADE, primary_key=True, related_name="preparation")
    status = models.CharField(max_length=10)
    revision = models.PositiveIntegerField()
    last_entry = models.PositiveBigIntegerField(help_text="Of the history.")
    problem = models.TextField(blank=True)

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return str(self.action)
