"""What shares and products used to be called. Their own rows always hold the present."""

from django.db import models

from backoffice.fields import shape
from backoffice.models import Fact
from backoffice.values import SIZE, show
from series.models.products import Product, Underlying


class Former(Fact):
    until_date = models.DateField(help_text="The first day on which it no longer applies.")
    cause = models.CharField(max_length=40)

    class Meta:
        abstract = True
        default_permissions = ["view"]


class FormerShare(Former):
    share = models.ForeignKey(Underlying, models.PROTECT, related_name="formers")
    isin = models.CharField("ISIN", max_length=12, db_index=True)
    name = models.CharField(max_length=200)

    def __str__(self) -> str:
        return f"{self.name} ({self.isin}) before {self.until_date}"


class FormerProduct(Former):
    product = models.ForeignKey(Product, models.PROTECT, related_name="formers")
    code = models.CharField(max_length=8, db_index=True)
    isin = models.CharField("product ISIN", max_length=12, blank=True)
    underlying = models.ForeignKey(Underlying, models.PROTECT, related_name="+")
    contract_size = models.DecimalField(**shape(SIZE))

    def __str__(self) -> str:
        return f"{self.code} on {self.underlying}, standard size {show(self.contract_size)}, before {self.until_date}"
