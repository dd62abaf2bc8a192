"""What shares and products used to be called. Their own rows always hold the present."""

from typing import ClassVar, Self, TypeVar

from django.db import models
from django.db.models import PROTECT
from django.utils.translation import gettext_lazy as _

from backoffice.database.fields import shape
from backoffice.message import Message
from backoffice.models import Fact
from backoffice.values import SIZE, show
from series.models.products import Product, Underlying

F = TypeVar("F", bound="Former")


class FormerQuerySet(models.QuerySet[F]):
    """Earlier values. It ignores `as_known_at`, because a row recorded later holds what was known before."""

    def standing(self) -> Self:
        """Without the changes that were undone."""
        return self.filter(revokes=None, revocation=None)


class Former(Fact):
    until_date = models.DateField(_("until date"), help_text=_("The first day on which it no longer applies."))
    cause = models.CharField(_("cause"), max_length=40)
    # A row that undoes a change keeps the values which that change had brought.
    revokes = models.OneToOneField(
        "self", PROTECT, verbose_name=_("revokes"), null=True, blank=True, related_name="revocation"
    )

    class Meta(Fact.Meta):
        abstract = True


class FormerShare(Former):
    share = models.ForeignKey(Underlying, PROTECT, verbose_name=_("share"), related_name="formers")
    isin = models.CharField(_("ISIN"), max_length=12, db_index=True)
    name = models.CharField(_("name"), max_length=200)

    objects: ClassVar = FormerQuerySet["FormerShare"].as_manager()  # type: ignore[assignment]

    class Meta(Former.Meta):
        verbose_name = _("former share")
        verbose_name_plural = _("former shares")

    def __str__(self) -> str:
        return Message("{name} ({isin}) before {day}", name=self.name, isin=self.isin, day=self.until_date)


class FormerProduct(Former):
    product = models.ForeignKey(Product, PROTECT, verbose_name=_("product"), related_name="formers")
    code = models.CharField(_("code"), max_length=8, db_index=True)
    isin = models.CharField(_("product ISIN"), max_length=12, blank=True)
    underlying = models.ForeignKey(Underlying, PROTECT, verbose_name=_("underlying"), related_name="+")
    contract_size = models.DecimalField(_("contract size"), **shape(SIZE))

    objects: ClassVar = FormerQuerySet["FormerProduct"].as_manager()  # type: ignore[assignment]

    class Meta(Former.Meta):
        verbose_name = _("former product")
        verbose_name_plural = _("former products")

    def __str__(self) -> str:
        code, share, size, day = self.code, self.underlying, show(self.contract_size), self.until_date
        return Message(
            "{code} on {share}, standard size {size}, before {day}", code=code, share=share, size=size, day=day
        )
