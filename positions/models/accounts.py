"""The house, its clients, and their accounts."""

from django.conf import settings
from django.db import models
from django.db.models import PROTECT
from django.utils.translation import gettext_lazy as _

from backoffice.four_eyes import UnderFourEyes
from backoffice.message import Message
from positions.mail_addresses import split_addresses, validate_addresses


class HouseDetails(UnderFourEyes):
    """One answer to the question whose book it is. The last that is done counts."""

    class Coverage(models.TextChoices):
        MEMBER = "member", _("A clearing member's own and its clients' positions")
        MARKET = "market", _("The whole market")

    class Status(models.TextChoices):
        SUBMITTED = "submitted", _("Submitted")
        DONE = "done", _("Done")
        REJECTED = "rejected", _("Rejected")
        CANCELLED = "cancelled", _("Cancelled")

    name = models.CharField(_("name"), max_length=200)
    coverage = models.CharField(_("coverage"), max_length=10, choices=Coverage)
    reason = models.TextField(_("reason"), blank=True)
    status = models.CharField(_("status"), max_length=10, choices=Status, default=Status.SUBMITTED)

    class Meta(UnderFourEyes.Meta):
        verbose_name = _("details of the house")
        verbose_name_plural = _("details of the house")
        default_permissions = ["view", "add", "approve", "cancel"]

    def __str__(self) -> str:
        return Message("the details of {name}", name=self.name)

    @property
    def summary(self) -> str:
        if self.coverage == self.Coverage.MEMBER:
            return Message("{name} keeps this book as a clearing member.", name=self.name)
        return Message("{name} keeps this book for the whole market.", name=self.name)


class Client(models.Model):
    """Someone for whom the house holds positions."""

    name = models.CharField(_("name"), max_length=200, unique=True)
    language = models.CharField(
        _("language"),
        max_length=2,
        choices=settings.LANGUAGES,
        default="en",
        help_text=_("The language of the client's documents."),
    )
    emails = models.TextField(
        _("mail addresses"),
        blank=True,
        validators=[validate_addresses],
        help_text=_("One on each line. Without any, the client's documents are downloaded and handed over."),
    )
    address = models.TextField(_("postal address"), max_length=500, blank=True)

    class Meta:
        verbose_name = _("client")
        verbose_name_plural = _("clients")
        ordering = ["name"]
        default_permissions = ["view", "add", "change"]

    def __str__(self) -> str:
        return self.name

    def clean(self) -> None:
        self.emails = "\n".join(self.mail_addresses)
        self.address = "\n".join(line.strip() for line in self.address.splitlines() if line.strip())

    @property
    def mail_addresses(self) -> list[str]:
        return split_addresses(self.emails)


class Account(models.Model):
    code = models.CharField(_("code"), max_length=40, unique=True)
    name = models.CharField(_("name"), max_length=200, blank=True)
    client = models.ForeignKey(
        Client,
        PROTECT,
        verbose_name=_("client"),
        null=True,
        blank=True,
        related_name="accounts",
        help_text=_("Leave it empty for an account of the house."),
    )
    clearing_account = models.CharField(
        _("clearing account"),
        max_length=40,
        blank=True,
        help_text=_("The account in which the clearing house reports its positions, if that has another code."),
    )

    class Meta:
        verbose_name = _("account")
        verbose_name_plural = _("accounts")
        ordering = ["code"]
        default_permissions = ["view", "add", "change"]

    def __str__(self) -> str:
        return self.code

    def clean(self) -> None:
        self.code, self.clearing_account = self.code.upper(), self.clearing_account.upper()
