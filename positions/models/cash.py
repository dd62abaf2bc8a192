"""What accounts pay and receive."""

from django.db import models
from django.db.models import PROTECT, Q
from django.utils.translation import gettext_lazy as _

from backoffice.database.fields import shape
from backoffice.language import translate_message
from backoffice.message import Message, joined
from backoffice.models import Fact
from backoffice.values import AMOUNT, PRICE, SIZE
from positions.models.accounts import Account
from series.models import Contract


class CashEntry(Fact):
    """A payment, positive when the account receives it. The other figures show what it was worked out from."""

    class Kind(models.TextChoices):
        VARIATION_MARGIN = "variation_margin", _("Variation margin")
        FINAL_SETTLEMENT = "final_settlement", _("Final settlement")
        MARGIN_CORRECTION = "margin_correction", _("Margin correction")
        STRIKE = "strike", _("Strike amount")
        FRACTION = "fraction", _("Cash for the fraction")
        CASH_SETTLEMENT = "cash_settlement", _("Cash settlement")
        EQUALISATION = "equalisation", _("Equalisation payment")
        CLOSE_OUT = "close_out", _("Close-out at fair value")
        DIVIDEND = "dividend_payment", _("Dividend payment")
        MANUAL = "manual", _("Manual entry")

    account = models.ForeignKey(Account, PROTECT, verbose_name=_("account"), related_name="cash_entries")
    contract = models.ForeignKey(
        Contract, PROTECT, verbose_name=_("contract"), related_name="cash_entries", db_index=False
    )
    business_date = models.DateField(_("business date"))
    value_date = models.DateField(_("value date"))
    kind = models.CharField(_("kind"), max_length=20, choices=Kind)
    amount = models.DecimalField(_("amount"), **shape(AMOUNT))
    currency = models.CharField(_("currency"), max_length=3)
    quantity = models.BigIntegerField(_("quantity"), help_text=_("Long less short."))
    size = models.DecimalField(_("size"), null=True, blank=True, **shape(SIZE))
    price = models.DecimalField(_("price"), null=True, blank=True, **shape(PRICE))
    base_price = models.DecimalField(_("base price"), null=True, blank=True, **shape(PRICE))
    cause = models.CharField(_("cause"), max_length=40, blank=True)
    offsets = models.ForeignKey(
        "self",
        PROTECT,
        verbose_name=_("offsets"),
        null=True,
        blank=True,
        related_name="+",
        db_index=False,
        help_text=_("The payment that this entry takes back, because its action was undone."),
    )

    class Meta(Fact.Meta):
        verbose_name = _("cash entry")
        verbose_name_plural = _("cash entries")
        indexes = [
            models.Index(fields=["contract", "business_date"], name="cash_by_contract"),
            models.Index(fields=["business_date", "id"], name="cash_by_day"),
            models.Index(fields=["cause", "id"], condition=~Q(cause=""), name="cash_by_cause"),
        ]
        constraints = [
            models.UniqueConstraint(
                fields=["contract", "account", "business_date"],
                condition=Q(kind__in=["variation_margin", "final_settlement"]),
                name="margin_once_a_day",
            ),
            models.UniqueConstraint(fields=["offsets"], condition=Q(offsets__isnull=False), name="offset_once"),
        ]

    def __str__(self) -> str:
        kind, money = Message(self.get_kind_display()), joined([self.amount, self.currency], " ")
        name = Message("{kind} of {money} for {account}", kind=kind, money=money, account=self.account)
        return translate_message(name)
