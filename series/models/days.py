"""Closed days, the business date, and how far each share has come or is blocked."""

from datetime import date

from django.core.exceptions import ValidationError
from django.core.validators import RegexValidator
from django.db import models
from django.db.models import PROTECT, Q
from django.utils.translation import gettext_lazy as _

from backoffice.language import translate_message
from backoffice.language.wording import KeepsWording
from backoffice.message import Message, joined
from series.calendar import WEEKEND, standing_holiday
from series.markets import main_code
from series.models.products import Underlying
from series.ways_out import to_cause

validate_market_or_currency = RegexValidator(
    r"^(?:[A-Z0-9]{4}|[A-Z]{3})\Z", Message("Give a market such as XSWX, or a currency such as SEK, in capitals.")
)


class ClosedDay(models.Model):
    """An exception to the calendars that come with the program: a further closure, or a holiday that is none."""

    date = models.DateField(_("date"))
    market = models.CharField(
        _("market"),
        max_length=4,
        blank=True,
        validators=[validate_market_or_currency],
        help_text=_(
            "A home market such as XWBO, or a currency such as SEK for its payments. "
            "Leave it empty for the whole exchange."
        ),
    )
    is_open = models.BooleanField(
        _("open after all"), default=False, help_text=_("Tick this to override a holiday that the calendar has.")
    )
    reason = models.CharField(_("reason"), max_length=200)

    class Meta:
        verbose_name = _("closed day")
        verbose_name_plural = _("closed days")
        ordering = ["-date"]
        constraints = [models.UniqueConstraint(fields=["date", "market"], name="closed_day_once")]

    def __str__(self) -> str:
        return joined(filter(None, [self.date, self.market]), " ")

    def clean(self) -> None:
        if self.date is None:
            return
        others = ClosedDay.objects.filter(date=self.date).exclude(pk=self.pk).exclude(market=self.market)
        by_market = {main_code(each.market): each for each in others}
        if same := by_market.get(main_code(self.market)):
            raise ValidationError(Message("{row} is entered already, and has the same calendar.", row=same))
        if not self.is_open:
            return
        if why := WEEKEND.get(self.date.weekday()):
            raise ValidationError(Message("{day} cannot be open, because it is {why}.", day=self.date, why=why))
        is_trading = by_market[""].is_open if "" in by_market else not standing_holiday(self.date)
        if len(self.market) == len("XETR") and not is_trading:
            about = {"market": self.market, "day": self.date}
            raise ValidationError(
                Message("{market} cannot be open on {day}, when the whole exchange is closed.", **about)
            )


class BusinessDay(models.Model):
    """The one open row is the business date."""

    date = models.DateField(_("date"), unique=True)
    is_open = models.BooleanField(_("is open"), default=True)
    closed_at = models.DateTimeField(_("closed at"), null=True, blank=True)

    class Meta:
        verbose_name = _("business day")
        verbose_name_plural = _("business days")
        ordering = ["-date"]
        default_permissions = ["view"]
        permissions = [("close_businessday", "Can run the end of day")]
        constraints = [models.UniqueConstraint(fields=["is_open"], condition=Q(is_open=True), name="one_open_day")]

    def __str__(self) -> str:
        return translate_message(Message("business day {date}", date=self.date))


class ShareProgress(KeepsWording):
    """How far the end of day has come for one share. It can lag behind the business date."""

    underlying = models.OneToOneField(
        Underlying, PROTECT, verbose_name=_("underlying"), primary_key=True, related_name="progress"
    )
    margined_date = models.DateField(_("margin done through"), null=True, blank=True)
    paid_date = models.DateField(_("latest day with margin to pay"), null=True, blank=True)
    margin_cause = models.CharField(_("cause of margin corrections"), max_length=40, blank=True, editable=False)
    closed_date = models.DateField(_("end of day done through"), null=True, blank=True)
    adjusted_date = models.DateField(_("latest ex-date applied"), null=True, blank=True)
    # Between an applied action's last cum day and its ex-date. Its adjusted prices cover them, so they stay closed.
    bridged_days = models.JSONField(_("days that an adjustment passed over"), default=list, editable=False)
    waiting_for = models.TextField(_("waiting for"), blank=True)

    class Meta:
        verbose_name = _("share progress")
        verbose_name_plural = _("share progress")
        default_permissions = ["view"]

    def __str__(self) -> str:
        return str(self.underlying)

    @property
    def bridged(self) -> frozenset[date]:
        return frozenset(map(date.fromisoformat, self.bridged_days))


class Hold(models.Model):
    """Blocks a share: keeps its activity from a date on out of the book, until its cause is applied or cancelled."""

    underlying = models.ForeignKey(Underlying, PROTECT, verbose_name=_("underlying"), related_name="holds")
    from_date = models.DateField(_("from date"))
    cause = models.CharField(_("cause"), max_length=40)
    stops_listing = models.BooleanField(
        _("stops listing"), default=False, help_text=_("No new series, even before that date.")
    )

    class Meta:
        verbose_name = _("hold")
        verbose_name_plural = _("holds")
        default_permissions = ["view"]
        constraints = [models.UniqueConstraint(fields=["cause", "underlying"], name="hold_once")]

    def __str__(self) -> str:
        about = {"share": self.underlying, "day": self.from_date, "cause": self.cause, "way_out": to_cause(self.cause)}
        return Message("{share} is held from {day} until {cause} is applied or cancelled.", **about)
