from django import template

from corpactions.models import CorporateAction
from corpactions.reconciling import Standing

register = template.Library()


@register.simple_tag
def standing_of(action: CorporateAction) -> Standing:
    return Standing.of(action)
