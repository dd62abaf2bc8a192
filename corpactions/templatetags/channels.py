"""The home page's word on the inbox's channels."""

from django import template

from corpactions.inbox.polling import failing_channels

register = template.Library()
register.simple_tag(failing_channels)
