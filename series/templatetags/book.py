"""What the pages of series and products share."""

from datetime import date

from django import template

from backoffice.screens.columns import as_written
from series.admin.shared import badge, cause_link
from series.admin.timelines import UNDONE, succession, version_cause, with_states
from series.models import Product
from series.products import Status, suspensions_since

register = template.Library()
register.filter(as_written)
register.filter(badge)
register.filter(cause_link)
register.filter(succession)
register.filter(version_cause)
register.filter(with_states)


@register.filter
def was_wound_down(product: Product) -> bool:
    """Whether its run-off has led to a suspension or its retirement, which wrong positions may have caused."""
    statuses = [row.status for row, state in with_states(product.statuses.all()) if state != UNDONE]
    is_retired = statuses[-2:] == [Status.RUN_OFF, Status.RETIRED]
    return is_retired or (statuses[-1:] == [Status.RUN_OFF] and suspensions_since(product, date.min).exists())
