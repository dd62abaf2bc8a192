"""What a share's page shows of its exercise stops."""

from django import template

from positions.models import ExerciseStop
from positions.stops import standing_stops, stops_on
from series.days import business_date
from series.models import Underlying

register = template.Library()
register.filter(standing_stops)


@register.filter
def stop_in_force(share: Underlying) -> ExerciseStop | None:
    return stops_on([share], business_date()).get(share)
