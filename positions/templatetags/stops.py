"""What a share's page shows of its exercise stops."""

from django import template

from positions.stops import standing_stops

register = template.Library()
register.filter(standing_stops)
