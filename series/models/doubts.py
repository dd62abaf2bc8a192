"""Figures that failed a check, and what became of them."""

from typing import ClassVar, Self

from django.contrib.auth.models import User
from django.db import models
from django.db.models import PROTECT
from django.utils.translation import gettext_lazy as _

from backoffice.database.fields import different_people
from backoffice.language import translate_message
from backoffice.language.wording import KeepsWording
from backoffice.message import Message
from backoffice.models import Fact, FactQuerySet, HasPage
from series.models.contracts import Contract
from series.models.products import Underlying


class DoubtQuerySet(FactQuerySet["Doubt"]):
    def open(self) -> Self:
        return self.filter(outcome=None)

    def confirmed(self) -> Self:
        return self.filter(outcome__confirmed_by__isnull=False)

    def unconfirmed(self) -> Self:
        """The open ones, and those whose figure was replaced."""
        return self.filter(outcome__confirmed_by=None)


class Doubt(Fact, HasPage, KeepsWording):
    """A figure that is in the book, but moves no money until a second person confirms it."""

    class Figure(models.TextChoices):
        CLOSE = "closing_price", _("Closing price")
        SETTLEMENT = "settlement_price", _("Settlement price")
        POSITION = "open_position", _("Position")

    underlying = models.ForeignKey(Underlying, PROTECT, verbose_name=_("share"), related_name="doubts")
    business_date = models.DateField(_("business date"))
    figure = models.CharField(_("figure"), max_length=20, choices=Figure)
    contract = models.ForeignKey(Contract, PROTECT, verbose_name=_("contract"), null=True, blank=True, related_name="+")
    # Plain ids, since accounts and positions belong to an app above this one.
    account_id = models.BigIntegerField(null=True, blank=True, editable=False)
    row_id = models.BigIntegerField(editable=False)
    subject = models.TextField(_("subject"))
    why = models.TextField(_("reason"))
    entered_by = models.ForeignKey(User, PROTECT, verbose_name=_("entered by"), null=True, blank=True, related_name="+")

    objects: ClassVar = DoubtQuerySet.as_manager()

    class Meta(Fact.Meta):
        verbose_name = _("doubtful figure")
        verbose_name_plural = _("doubtful figures")
        permissions = [("confirm_doubt", "Can confirm a doubtful figure")]

    def __str__(self) -> str:
        return translate_message(self.subject)

    @property
    def sentence(self) -> str:
        """It ends with a link to the doubt's page."""
        about = {"subject": self.subject, "why": self.why, "way_out": self.get_absolute_url()}
        return Message("A second person must confirm {subject}, because {why}.", **about)


class DoubtOutcome(Fact):
    """A second person has confirmed the figure or, if none is named, another figure has replaced it."""

    doubt = models.OneToOneField(Doubt, PROTECT, verbose_name=_("doubtful figure"), related_name="outcome")
    # A copy of the doubt's own column, because a constraint cannot look into another table.
    entered_by = models.ForeignKey(User, PROTECT, verbose_name=_("entered by"), null=True, blank=True, related_name="+")
    confirmed_by = models.ForeignKey(
        User, PROTECT, verbose_name=_("confirmed by"), null=True, blank=True, related_name="+"
    )

    class Meta:
        default_permissions = ()
        constraints = [different_people("doubt_four_eyes", "confirmed_by", "entered_by")]

    def __str__(self) -> str:
        if self.confirmed_by:
            return Message("Confirmed by {person}", person=self.confirmed_by)
        return Message("Replaced by another figure")
