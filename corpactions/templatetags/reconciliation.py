"""Where an action's reconciliation stands, for its page."""

from django import template

from corpactions.controls.reconciliation import ReconciliationStatus

register = template.Library()
register.simple_tag(ReconciliationStatus.of, name="standing_of")
