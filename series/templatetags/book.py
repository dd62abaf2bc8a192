"""What the pages of series and products share."""

from django import template

from backoffice.screens.columns import as_written
from series.admin.shared import badge, cause_link
from series.admin.timelines import succession, version_cause, with_states

register = template.Library()
register.filter(as_written)
register.filter(badge)
register.filter(cause_link)
register.filter(succession)
register.filter(version_cause)
register.filter(with_states)
