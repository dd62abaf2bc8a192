"""What an action's page shows of its corrections, its reversals and its reconciliation."""

from typing import Any

from django import template
from django.core.paginator import Paginator

from backoffice.audit.trail import history
from corpactions.admin.action.corrections import CorrectionStatus
from corpactions.controls.reconciliation import ReconciliationStatus
from corpactions.models import CorporateAction
from corpactions.workflow.reversals import undo_for_reversal
from series.models.contracts import KEY_RELATIONS

register = template.Library()
ROWS_PER_PAGE = 50


@register.simple_tag
def correction_standing(action: CorporateAction) -> CorrectionStatus:
    return CorrectionStatus.of(action)


@register.filter
def why_corrected(correction: CorporateAction) -> str:
    return history(correction).values_list("reason", flat=True).first() or ""


@register.inclusion_tag("admin/corpactions/corrections/effect.html", takes_context=True)
def effect_of_undoing(context: dict[str, Any], action: CorporateAction) -> dict[str, Any]:
    undoing, request = undo_for_reversal(action), context["request"]
    orders = undoing.deleted_orders.select_related("account").prefetch_related(*KEY_RELATIONS).order_by("pk")
    page = Paginator(orders, ROWS_PER_PAGE).get_page(request.GET.get("page"))
    return {"action": action, "undoing": undoing, "request": request, "page": page}


@register.simple_tag
def standing_of(action: CorporateAction) -> ReconciliationStatus:
    return ReconciliationStatus.of(action)
