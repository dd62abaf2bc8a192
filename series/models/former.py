"""What shares and products used to be called. Their own rows always hold the present."""

from typing import Self, TypeVar

from django.db import models

from backoffice.fields import shape
from backoffice.models import Fact
from backoffice.values import SIZE, show
from series.models.products import Product, Underlying

F = TypeVar("F", bound="Former")


class FormerQuerySet(models.QuerySet[F]):
    def standing(self) -> Self:
        """Without the changes that were undone."""
        return self.filter(revokes=None, revocation=None)


class Former(Fact):
    until_date = models.DateField(help_text="The first day on which it no longer applies.")
    cause = models.CharField(max_length=40)
    # A row that undoes a change keeps the values which that change had brought.
    revokes = models.OneToOneField("self", models.PROTECT, null=True, blank=True, related_name="revocation")

    class Meta:
        abstract = True
        default_permissions = ["view"]


class FormerShare(Former):
    share = models.ForeignKey(Underlying, models.PROTECT, related_name="formers")
    isin = models.CharField("ISIN", max_length=12, db_index=True)
    name = models.CharField(max_length=200)

    objects = FormerQuerySet["FormerShare"].as_manager()

    def __str__(self) -> str:
        return f"{self.name} ({self.isin}) before {self.until_date}"


class FormerProduct(Former):
    product = models.ForeignKey(Product, models.PROTECT, related_name="formers")
    code = models.CharField(max_length=8, db_index=True)
    isin = models.CharField("product ISIN", max_length=12, blank=True)
    underlying = models.ForeignKey(Underlying, models.PROTECT, related_name="+")
    contract_size = models.DecimalField(**shape(SIZE))

    objects = FormerQuerySet["FormerProduct"].as_manager()

    def __str__(self) -> str:
        return f"{self.code} on {self.underlying}, standard size {show(self.contract_size)}, before {self.until_date}"
