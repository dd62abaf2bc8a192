"""The journals that hand each day's cash to the general ledger, and the ledger accounts that they use."""

from django.db import models
from django.db.models import PROTECT, Q
from django.utils.translation import gettext_lazy as _

from backoffice.database.fields import shape
from backoffice.language import translate_message
from backoffice.message import Message, joined
from backoffice.models import Fact, HasPage
from backoffice.values import AMOUNT
from positions.models import CashEntry

LONGEST_LEDGER_ACCOUNT = 60


class LedgerRule(models.Model):
    """The two ledger accounts for one kind of cash entry on the house's accounts, or on the clients'."""

    class Holder(models.TextChoices):
        HOUSE = "house", _("The house")
        CLIENT = "client", _("Clients")

    holder = models.CharField(_("accounts of"), max_length=10, choices=Holder)
    kind = models.CharField(
        _("kind of cash entry"),
        max_length=20,
        choices=CashEntry.Kind,
        blank=True,
        help_text=_("Leave it empty for all kinds that have no rule of their own."),
    )
    ledger_account = models.CharField(
        _("ledger account"),
        max_length=LONGEST_LEDGER_ACCOUNT,
        help_text=_("It is credited with what the account receives, and debited with what it pays."),
    )
    contra_account = models.CharField(
        _("contra account"),
        max_length=LONGEST_LEDGER_ACCOUNT,
        help_text=_("It takes the other side, and usually stands for the clearing house."),
    )

    class Meta:
        verbose_name = _("ledger rule")
        verbose_name_plural = _("ledger rules")
        ordering = ["holder", "kind"]
        constraints = [
            models.UniqueConstraint(
                fields=["holder", "kind"],
                name="one_ledger_rule",
                violation_error_message=_("There is already a rule for these accounts and this kind. Change that one."),
            ),
            models.CheckConstraint(
                name="ledger_accounts_differ",
                condition=~Q(ledger_account=models.F("contra_account")),
                violation_error_message=_("The ledger account and the contra account must differ."),
            ),
        ]

    def __str__(self) -> str:
        return joined([self.ledger_account, self.contra_account], " / ")


class Journal(Fact, HasPage):
    """The cash that was booked on one business day, with whatever came too late for an earlier journal."""

    number = models.PositiveIntegerField(_("number"), unique=True)
    business_date = models.DateField(_("business date"), unique=True)
    line_count = models.PositiveIntegerField(_("lines"))
    totals = models.JSONField(_("totals"))  # by currency: the sum of the debits, which is that of the credits

    class Meta(Fact.Meta):
        verbose_name = _("journal")
        verbose_name_plural = _("journals")

    def __str__(self) -> str:
        return translate_message(Message("journal {number} for {day}", number=str(self.number), day=self.business_date))


class JournalLine(Fact):
    """One side of a cash entry. It has copies of the names that could change later."""

    journal = models.ForeignKey(Journal, PROTECT, verbose_name=_("journal"), related_name="lines")
    entry = models.ForeignKey(
        CashEntry, PROTECT, verbose_name=_("cash entry"), related_name="journal_lines", db_index=False
    )
    is_debit = models.BooleanField(_("debit"))
    ledger_account = models.CharField(_("ledger account"), max_length=LONGEST_LEDGER_ACCOUNT)
    account_code = models.CharField(_("account"), max_length=40)
    amount = models.DecimalField(_("amount"), **shape(AMOUNT))

    class Meta:
        verbose_name = _("journal line")
        verbose_name_plural = _("journal lines")
        default_permissions = ()  # they are seen with their journal
        constraints = [models.UniqueConstraint(fields=["entry", "is_debit"], name="entry_in_one_journal")]

    def __str__(self) -> str:
        return joined([self.ledger_account, self.amount], " ")


class JournalPosting(Fact):
    """Says that the general ledger has taken a journal."""

    journal = models.OneToOneField(Journal, PROTECT, verbose_name=_("journal"), related_name="posting")
    reference = models.CharField(_("reference"), max_length=40, blank=True)

    class Meta:
        verbose_name = _("posting")
        verbose_name_plural = _("postings")
        default_permissions = ["add"]
        permissions = [("post_journals", "Can mark journals as posted through the API")]

    def __str__(self) -> str:
        return str(self.journal)
