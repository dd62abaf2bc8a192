"""Notices as they arrived, who sent them, and the actions that they were filed for."""

from typing import ClassVar, Self

from django.contrib.auth.models import User
from django.core.exceptions import ValidationError
from django.core.validators import MinValueValidator
from django.db import models
from django.db.models import PROTECT
from django.utils.translation import gettext_lazy as _

from backoffice.language.wording import KeepsWording
from backoffice.message import Message
from backoffice.models import Fact, FactQuerySet, HasPage
from corpactions.notices.reading import Reading

FIRST_RANK = 1


class Source(HasPage):
    """Somebody who sends announcements. Where two differ, the one with the lower number for its rank goes first."""

    class Standard(models.TextChoices):
        EXCHANGE = "exchange", _("Exchange")
        ISSUER = "issuer", _("Issuer")
        CUSTODIAN = "custodian", _("Custodian")
        OTHER = "other", _("Other")

    name = models.CharField(_("name"), max_length=60, unique=True)
    rank = models.PositiveSmallIntegerField(
        _("rank"), validators=[MinValueValidator(FIRST_RANK)], help_text=_("The exchange has rank 1, and goes first.")
    )
    senders = models.TextField(
        _("senders"),
        blank=True,
        help_text=_(
            "One on each line: a mail address, a domain such as @example.com, a BIC, or the name of an API user."
        ),
    )
    # Every book has one source of each standard sort, for texts whose sender is not known by name.
    standard = models.CharField(max_length=10, choices=Standard, blank=True, editable=False)

    is_seeded = True  # `migrate` adds the standard ones

    class Meta:
        verbose_name = _("source")
        verbose_name_plural = _("sources")
        ordering = ["rank", "pk"]
        default_permissions = ["view", "add", "change"]

    def __str__(self) -> str:
        is_default_name = self.standard and self.name == self.standard.capitalize()
        return Message(self.name) if is_default_name else self.name

    def clean(self) -> None:
        if (self.rank == FIRST_RANK) != (self.standard == self.Standard.EXCHANGE):
            raise ValidationError({"rank": _("The exchange, and no other source, has rank 1.")})
        for other in Source.objects.exclude(pk=self.pk):
            if shared := sorted(other.known_senders & self.known_senders):
                taken = Message("{sender} is already a sender of {source}.", sender=shared[0], source=other)
                raise ValidationError({"senders": taken})

    @property
    def known_senders(self) -> set[str]:
        return set(self.senders.lower().replace(",", " ").replace(";", " ").split())

    @classmethod
    def of_sender(cls, sender: str) -> "Source | None":
        """The source that lists the sender itself, or else its mail domain or its BIC without the branch."""
        sender, sources = sender.lower(), list(cls.objects.exclude(senders=""))
        wider = f"@{sender.rpartition('@')[2]}" if "@" in sender else sender[:8] if len(sender) in (11, 12) else ""
        return next((each for name in (sender, wider) for each in sources if name in each.known_senders), None)


def standard_sources() -> dict[str, dict[str, object]]:
    """The values with which each is installed."""
    ranked = enumerate(Source.Standard.values, start=FIRST_RANK)
    return {standard: {"standard": standard, "name": standard.capitalize(), "rank": rank} for rank, standard in ranked}


def install_sources() -> None:
    for standard, values in standard_sources().items():
        Source.objects.get_or_create(standard=standard, defaults=values)


class Notice(Fact, KeepsWording, HasPage):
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


class ReceiptQuerySet(FactQuerySet["NoticeReceipt"]):
    def standing(self) -> Self:
        return self.filter(withdrawal=None)


class NoticeReceipt(Fact, KeepsWording):
    """That a notice was taken in for an action, and what it changed there."""

    action = models.ForeignKey(
        "corpactions.CorporateAction", PROTECT, verbose_name=_("action"), related_name="receipts"
    )
    notice = models.ForeignKey(Notice, PROTECT, verbose_name=_("notice"), related_name="receipts")
    changes = models.JSONField(
        _("changes"), default=list, help_text=_("Each a label, the value before and the value after.")
    )
    # Release 0.1.0 knew no sources. Its receipts count as the exchange's.
    source = models.ForeignKey(Source, PROTECT, verbose_name=_("source"), null=True, related_name="+")
    rank = models.PositiveSmallIntegerField(_("rank"), default=FIRST_RANK, help_text=_("The source's, at the time."))
    taken_as = models.JSONField(
        _("taken as"), null=True, help_text=_("The reading, if other messages about the event completed it.")
    )
    withheld = models.JSONField(_("withheld"), default=list, help_text=_("The values that the action did not take."))
    notes = models.JSONField(_("notes"), default=list)

    objects: ClassVar = ReceiptQuerySet.as_manager()

    class Meta(Fact.Meta):
        verbose_name = _("notice receipt")
        verbose_name_plural = _("notice receipts")

    def __str__(self) -> str:
        return Message("{notice} for {action}", notice=self.notice, action=self.action)

    @property
    def reading(self) -> Reading:
        return Reading.from_json(self.taken_as or self.notice.reading)

    @property
    def source_name(self) -> str:
        return str(self.source) if self.source else Message("Exchange")


class ReceiptWithdrawal(Fact):
    """That a notice was taken off an action, because it is not about it or came from somebody else."""

    receipt = models.OneToOneField(NoticeReceipt, PROTECT, verbose_name=_("notice receipt"), related_name="withdrawal")

    class Meta(Fact.Meta):
        verbose_name = _("withdrawal of a notice")
        verbose_name_plural = _("withdrawals of notices")

    def __str__(self) -> str:
        return Message("withdrawal of {receipt}", receipt=self.receipt)


class Resolution(Fact, KeepsWording):
    """A person's decision against what some sources say about one value of an action."""

    action = models.ForeignKey(
        "corpactions.CorporateAction", PROTECT, verbose_name=_("action"), related_name="resolutions"
    )
    field = models.CharField(_("field"), max_length=40)
    overruled = models.JSONField(_("overruled"), help_text=_("The receipts of the notices that said otherwise."))
    summary = models.TextField(_("summary"))
    reason = models.TextField(_("reason"))
    resolved_by = models.ForeignKey(User, PROTECT, verbose_name=_("resolved by"), related_name="+")

    class Meta(Fact.Meta):
        verbose_name = _("resolution of a conflict")
        verbose_name_plural = _("resolutions of conflicts")

    def __str__(self) -> str:
        return self.summary
