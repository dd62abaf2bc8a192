"""Which holds the API tells of as `held`."""

from datetime import date

from django.db.models import CharField, Q, QuerySet, Value
from django.db.models.functions import Concat

from corpactions.models import CorporateAction
from series.days import business_date
from series.models import Hold


def told_holds(day: date) -> QuerySet[Hold]:
    """Drafts hold their shares too, and asking for one day after another would give their ex-dates away.

    So an action without approval counts only once the business date has reached its ex-date. From then on the share's
    book stands still, and silence would pass off the old terms as that day's.
    """
    reference = Concat(Value(CorporateAction.REFERENCE_PREFIX), "pk", output_field=CharField())
    approved = CorporateAction.objects.filter(status=CorporateAction.Status.APPROVED).values(cause=reference)
    return Hold.objects.filter(Q(cause__in=approved) | Q(from_date__lte=business_date()), from_date__lte=day)
