"""Shares, the products on them, and a product's status over time."""

from collections.abc import Iterable
from copy import copy
from datetime import date
from decimal import Decimal
from typing import Any, ClassVar, Self

from django.apps import apps
from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, RegexValidator
from django.db import models
from django.db.models import PROTECT, F, OuterRef, Q, Subquery
from django.db.models.functions import Coalesce
from django.dispatch import Signal
from django.utils.translation import gettext_lazy as _

from backoffice.database.fields import is_referred_to, positive, shape
from backoffice.errors import Refusal
from backoffice.language import as_message, translate_message
from backoffice.message import Message
from backoffice.models import DatedFact, DatedQuerySet
from backoffice.values import SIZE, STRIKE, parse_isin
from series.keys import PRODUCT_CODE, ExerciseStyle, ProductType, SettlementMethod

# Sent with `code` before a product takes a new one. A receiver that has reserved it raises `ValidationError`.
code_wanted = Signal()
# Sent with `product` before an option's style or settlement is edited. A receiver may raise `ValidationError`.
changing_exercise_terms = Signal()

STYLE_CHOICES = [(ExerciseStyle.AMERICAN.value, _("American")), (ExerciseStyle.EUROPEAN.value, _("European"))]
SETTLEMENT_CHOICES = [(SettlementMethod.PHYSICAL.value, _("By delivery")), (SettlementMethod.CASH.value, _("In cash"))]
EXERCISE_TERMS = ("exercise_style", "settlement")

validate_currency = RegexValidator(r"^[A-Z]{3}\Z", Message("A currency is three capital letters, such as EUR."))
validate_code = RegexValidator(rf"^{PRODUCT_CODE}\Z", Message("A code is one to eight capital letters or digits."))
validate_market = RegexValidator(
    r"^[A-Z0-9]{4}\Z", Message("A market is four capital letters or digits, such as XETR.")
)
SIZE_NOT_POSITIVE = Message("The contract size must be more than zero.")
STEP_NOT_POSITIVE = Message("The strike step must be more than zero.")


def validate_isin(text: str) -> None:
    try:
        if parse_isin(text) != text:
            raise Refusal("Write the ISIN in capitals, without spaces.")
    except Refusal as refusal:
        raise ValidationError(str(refusal)) from None


def exercise_terms_in_words(exercise_style: str, settlement: str) -> str:
    style = Message("a European option") if exercise_style == ExerciseStyle.EUROPEAN else Message("an American option")
    if settlement == SettlementMethod.CASH:
        return Message("{option} with cash settlement", option=style)
    return Message("{option} with delivery", option=style)


def _keep(record: models.Model, *names: str) -> None:
    """Refuse an edit of these fields."""
    stored = type(record)._base_manager.get(pk=record.pk)
    for name in names:
        value = getattr(stored, name)
        if value != getattr(record, name, None):
            label = as_message(getattr(record._meta.get_field(name), "verbose_name", name))
            about = {"label": label, "name": stored, "value": value}
            sentence = Message(
                "The {label} of {name} is {value} and cannot change, other than by a corporate action.", **about
            )
            raise ValidationError(sentence)


# For many rows of their own. Unlike the plain prefetch, it builds no queryset for each.
FORMERS: Any = models.Prefetch("formers", to_attr="_formers")


class Renamable:
    """A share or product whose `formers` keep the earlier values of its `dated_fields`."""

    dated_fields: ClassVar[tuple[str, ...]]
    _present: Any = None

    def all_formers(self) -> list[Any]:
        """Its earlier values, in the order in which they were recorded. Prefetch `formers`, or `FORMERS`."""
        formers = self._formers if hasattr(self, "_formers") else self.formers.all()  # type: ignore[attr-defined]
        return sorted(formers, key=lambda each: each.pk)

    def on(self, day: date) -> Self:
        """A copy with that day's values, to read and never to save. See `all_formers`."""
        present = self._present or self
        formers = present.all_formers()
        undone = {pk for each in formers if each.revokes_id and each.is_known for pk in (each.pk, each.revokes_id)}
        # The first change that was not known yet keeps what was then the present.
        standing = (each for each in formers if each.pk not in undone)
        former = next((each for each in standing if each.until_date > day or not each.is_known), None)
        if former is None:
            return present
        then = copy(present)
        then._present = present
        for name in self.dated_fields:
            setattr(then, name, getattr(former, name))
        return then


class Underlying(Renamable, models.Model):
    isin = models.CharField(_("ISIN"), max_length=12, unique=True, validators=[validate_isin])
    name = models.CharField(_("name"), max_length=200)
    currency = models.CharField(
        _("currency"),
        max_length=3,
        default="EUR",
        validators=[validate_currency],
        help_text=_("GBX for a share quoted in pence."),
    )
    home_market = models.CharField(
        _("home market"),
        max_length=4,
        blank=True,
        validators=[validate_market],
        help_text=_("Its products also follow the closed days of this market, such as XETR."),
    )

    dated_fields = ("isin", "name")

    class Meta:
        verbose_name = _("underlying")
        verbose_name_plural = _("underlyings")
        ordering = ["name"]
        default_permissions = ["view", "add", "change"]

    def __str__(self) -> str:
        return self.name

    def clean(self) -> None:
        formers = apps.get_model("series", "FormerShare").objects.standing()
        if former := formers.filter(isin=self.isin).exclude(share=self.pk).first():
            share, day = former.share, former.until_date
            sentence = Message("{isin} was the ISIN of {share} before {day}.", isin=self.isin, share=share, day=day)
            raise ValidationError(sentence)
        if self.pk and (self.products.filter(contracts__isnull=False).exists() or self._is_referred_to()):
            _keep(self, "isin", "currency")

    def _is_referred_to(self) -> bool:
        """By a price, a basket, an action or a product's past, in this app or any above it."""
        return is_referred_to(self, self._meta.get_fields(include_hidden=True), but=("products", "progress"))


class ProductQuerySet(models.QuerySet["Product"]):
    def with_status(self, day: date) -> Self:
        """Adds `status` and `status_date`, which are None before a product is listed."""
        status = ProductStatus.objects.as_of(day).filter(product=OuterRef("pk"))
        return self.annotate(
            status=Subquery(status.values("status")), status_date=Subquery(status.values("effective_date"))
        )

    def of_shares(self, share_ids: Iterable[int], day: date) -> Self:
        """The products that were on these shares on that day. A share exchange moves them to the acquirer."""
        ids = list(share_ids)
        formers = apps.get_model("series", "FormerProduct").objects.standing().filter(until_date__gt=day)
        then = formers.filter(product=OuterRef("pk")).order_by("until_date", "pk").values("underlying")[:1]
        ever = self.filter(Q(underlying__in=ids) | Q(pk__in=formers.filter(underlying__in=ids).values("product")))
        share_then = Coalesce(Subquery(then), F("underlying"), output_field=models.BigIntegerField())
        return ever.alias(share_then=share_then).filter(share_then__in=ids)

    def in_status(self, day: date, *statuses: str) -> Self:
        return self.filter(pk__in=ProductStatus.objects.as_of(day).filter(status__in=statuses).values("product"))

    def live_on(self, day: date) -> Self:
        return self.in_status(day, ProductStatus.Status.ACTIVE, ProductStatus.Status.RUN_OFF)


class Product(Renamable, models.Model):
    code = models.CharField(_("code"), max_length=8, unique=True, validators=[validate_code])
    underlying = models.ForeignKey(Underlying, PROTECT, verbose_name=_("underlying"), related_name="products")
    type = models.CharField(_("type"), max_length=20, choices=[(kind.value, _(kind.label)) for kind in ProductType])
    isin = models.CharField(_("product ISIN"), max_length=12, blank=True, validators=[validate_isin])
    currency = models.CharField(_("currency"), max_length=3, default="EUR", validators=[validate_currency])
    contract_size = models.DecimalField(_("standard contract size"), default=Decimal(100), **shape(SIZE))
    strike_decimals = models.PositiveSmallIntegerField(
        _("strike decimals"),
        default=2,
        validators=[MaxValueValidator(4)],
        help_text=_("Adjusted strikes are rounded to these."),
    )
    price_decimals = models.PositiveSmallIntegerField(
        _("price decimals"),
        default=4,
        validators=[MaxValueValidator(8)],
        help_text=_("Adjusted futures prices are rounded to these."),
    )
    strike_step = models.DecimalField(
        _("strike step"),
        null=True,
        blank=True,
        help_text=_("For new series. Leave it empty to follow the strikes that each expiry has."),
        **shape(STRIKE),
    )
    strikes_either_side = models.PositiveSmallIntegerField(
        _("strikes either side"),
        default=3,
        validators=[MaxValueValidator(50)],
        help_text=_("New strikes above and below the one at the money."),
    )
    exercise_style = models.CharField(
        _("exercise style"),
        max_length=8,
        choices=STYLE_CHOICES,
        default=ExerciseStyle.AMERICAN.value,
        help_text=_("A European option can be exercised only on its expiry day."),
    )
    settlement = models.CharField(
        _("settlement of exercises"),
        max_length=8,
        choices=SETTLEMENT_CHOICES,
        default=SettlementMethod.PHYSICAL.value,
    )
    predecessor = models.OneToOneField(
        "self", PROTECT, verbose_name=_("predecessor"), null=True, blank=True, editable=False, related_name="successor"
    )

    dated_fields = ("code", "isin", "underlying_id", "contract_size")
    objects = ProductQuerySet.as_manager()

    status: str | None
    status_date: date | None

    class Meta:
        verbose_name = _("product")
        verbose_name_plural = _("products")
        ordering = ["code"]
        default_permissions = ["view", "add", "change"]
        constraints = [
            positive("product_size_positive", "contract_size", message=SIZE_NOT_POSITIVE),
            positive("product_strike_step_positive", "strike_step", message=STEP_NOT_POSITIVE),
        ]

    def __str__(self) -> str:
        return self.code

    @property
    def is_option(self) -> bool:
        return self.type == ProductType.OPTION

    @property
    def is_european(self) -> bool:
        return self.is_option and self.exercise_style == ExerciseStyle.EUROPEAN

    @property
    def exercise_terms(self) -> dict[str, str]:
        return {name: getattr(self, name) for name in EXERCISE_TERMS}

    def status_on(self, day: date) -> "ProductStatus | None":
        return ProductStatus.objects.as_of(day).filter(product=self).first()

    def clean(self) -> None:
        if self.pk and self.contracts.exists():
            _keep(self, "code", "underlying", "type", "currency")
            if self.is_option and not Product.objects.filter(pk=self.pk, **self.exercise_terms).exists():
                changing_exercise_terms.send(Product, product=self)
        if self.predecessor_id is None and not Product.objects.filter(code=self.code).exists():
            code_wanted.send(Product, code=self.code)
        share = getattr(self, "underlying", None)
        if share and self.is_option and self.currency != share.currency:
            sentence = Message(
                "Strikes are in the share's currency, {right}, not {wrong}.", right=share.currency, wrong=self.currency
            )
            raise ValidationError(sentence)


class ProductStatus(DatedFact):
    class Status(models.TextChoices):
        ACTIVE = "active", _("Active")
        RUN_OFF = "run_off", _("Run-off")
        RETIRED = "retired", _("Retired")

    product = models.ForeignKey(Product, PROTECT, verbose_name=_("product"), related_name="statuses")
    effective_date = models.DateField(_("effective date"))
    status = models.CharField(_("status"), max_length=10, choices=Status)
    cause = models.CharField(_("cause"), max_length=40, blank=True)
    # How a run-off proceeds. Its action decides.
    suspend_empty_months = models.BooleanField(_("suspend empty months"), default=False)
    wait_for_successor = models.BooleanField(_("wait for successor"), default=False)
    review_date = models.DateField(
        _("review date"),
        null=True,
        blank=True,
        help_text=_("After a reinstatement: the first close that may suspend or retire it again."),
    )

    date_field, about = "effective_date", ("product",)
    objects: ClassVar = DatedQuerySet["ProductStatus"].as_manager()

    class Meta(DatedFact.Meta):
        verbose_name = _("product status")
        verbose_name_plural = _("product statuses")
        constraints = [
            models.CheckConstraint(
                name="status_switches_only_in_run_off",
                condition=Q(status="run_off") | Q(suspend_empty_months=False, wait_for_successor=False),
            )
        ]

    def __str__(self) -> str:
        status = Message(self.get_status_display())
        return translate_message(Message("{status} from {day}", status=status, day=self.effective_date))
