"""Where an action's reconciliation stands, for its page."""

from django import template

from corpactions.controls.reconciliation import ReconciliationStatus
from corpactions.models import CorporateAction

register = template.Library()


@register.simple_tag
def standing_of(action: CorporateAction) -> ReconciliationStatus:
    return ReconciliationStatus.of(action)
