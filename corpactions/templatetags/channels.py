"""The home page's word on the inbox's channels, and on the reference data service."""

from django import template

from corpactions.inbox.polling import failing_channels
from corpactions.reference_data.schedule import failing_fetches

register = template.Library()
register.simple_tag(failing_channels)
register.simple_tag(failing_fetches)
