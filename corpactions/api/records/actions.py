"""Corporate actions. Terms that no second person has approved stay in the house."""

from django.db.models import QuerySet
from rest_framework import serializers

from backoffice.api.fields import Figure, Moment, Whole
from corpactions.models import CorporateAction

Status = CorporateAction.Status

STANDING = [each.value for each in Status if each not in (Status.DRAFT, Status.SUBMITTED, Status.REJECTED)]
WITHDRAWN = "withdrawn"


def approved_actions() -> QuerySet[CorporateAction]:
    actions = CorporateAction.objects.filter(approved_by__isnull=False, status__in=STANDING)
    joined = actions.select_related("underlying", "adjustment__closing_price")
    return joined.prefetch_related("products__formers", "underlying__formers")


class ActionSerializer(serializers.Serializer[CorporateAction]):
    """An action as it was approved, with the names of its last cum day."""

    id = Whole()
    reference = serializers.CharField(help_text="The `cause` in what it wrote.")
    kind = serializers.CharField()
    status = serializers.ChoiceField([*STANDING, WITHDRAWN])
    underlying_id = Whole()
    underlying_isin = serializers.CharField(source="share_then.isin")
    underlying_name = serializers.CharField(source="share_then.name")
    currency = serializers.CharField(source="underlying.currency")
    ex_date = serializers.DateField()
    last_cum_date = serializers.DateField()
    terms = serializers.DictField(help_text="Each kind has its own.")
    description = serializers.CharField(source="parsed_terms.describe")
    published_r_factor = Figure(8, source="published_r", allow_null=True)
    products = serializers.SerializerMethodField()
    successor_codes = serializers.DictField(child=serializers.CharField())
    skip_without_open_interest = serializers.BooleanField()
    suspend_empty_months = serializers.BooleanField()
    wait_for_successor = serializers.BooleanField()
    approved_at = Moment()
    corrects = Whole(source="corrects_id", allow_null=True, help_text="The action that it undoes and replaces.")
    corrected_price = Figure(2, allow_null=True, help_text="The closing price that a correction brings.")
    closing_price = Figure(2, source="adjustment.price", allow_null=True)
    r_factor = Figure(8, source="adjustment.r_factor", allow_null=True)
    rulebook = serializers.CharField(source="adjustment.rulebook", allow_null=True)
    outcomes = serializers.DictField(child=serializers.CharField(), source="adjustment.outcomes", allow_null=True)

    def get_products(self, action: CorporateAction) -> list[str]:
        return sorted(product.on(action.dates[0]).code for product in action.products.all())
