"""Which blocked shares the API tells of, in the field `held`."""

from datetime import date

from django.db.models import CharField, Q, QuerySet, Value
from django.db.models.functions import Concat

from corpactions.models import CorporateAction
from series.days import business_date
from series.models import Hold


def told_holds(day: date) -> QuerySet[Hold]:
    """The holds of approved actions, and of others once the business date has reached their ex-date.

    Drafts block their shares too, and asking for one day after another would give their ex-dates away. From the ex-date
    on the share's book stands still, and silence would pass off the old terms as that day's.
    """
    reference = Concat(Value(CorporateAction.REFERENCE_PREFIX), "pk", output_field=CharField())
    approved = CorporateAction.objects.filter(status=CorporateAction.Status.APPROVED).values(cause=reference)
    return Hold.objects.filter(Q(cause__in=approved) | Q(from_date__lte=business_date()), from_date__lte=day)
