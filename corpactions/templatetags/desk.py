"""What the shared admin templates show of the book."""

from dataclasses import dataclass
from datetime import date
from typing import Any

from django import template
from django.db.models import F

from corpactions.models import CorporateAction, SuccessorListing, Upload
from corpactions.run_off import retirement_waits_for
from series import days
from series.models import Contract, Product, ProductStatus, ShareProgress, Underlying

register = template.Library()
register.simple_tag(days.business_date)


@dataclass(frozen=True)
class RunOff:
    status: ProductStatus
    waits: list[str]


def _run_offs(**filters: Any) -> list[RunOff]:
    day = days.business_date()
    statuses = ProductStatus.objects.as_of(day).filter(status=ProductStatus.Status.RUN_OFF, **filters)
    return [
        RunOff(status, retirement_waits_for(status, day) or ["the end of day"])
        for status in statuses.select_related("product__underlying").order_by("product__code")
    ]


@register.simple_tag
def open_work() -> dict[str, Any]:
    actions = CorporateAction.objects.exclude(status__in=["applied", "cancelled"]).select_related("underlying", "run")
    return {
        "has_shares": Underlying.objects.exists(),
        "actions": actions.order_by(F("ex_date").asc(nulls_first=True), "pk"),
        "listings": SuccessorListing.objects.filter(status__in=SuccessorListing.PENDING).select_related("predecessor"),
        "waiting": ShareProgress.objects.exclude(waiting_for="").select_related("underlying"),
        "uploads": Upload.objects.filter(status__in=Upload.WAITING).order_by("pk"),
        "run_offs": _run_offs(),
        "applied": CorporateAction.objects.filter(status="applied")
        .select_related("underlying", "adjustment")
        .order_by("-ex_date", "-pk")[:8],
    }


@register.simple_tag
def run_off_of(product: Product) -> RunOff | None:
    return next(iter(_run_offs(product=product)), None)


@register.filter
def key_on(contract: Contract, day: date) -> str:
    return str(contract.terms_on(day))


@register.filter
def action_id(cause: str) -> str:
    return cause.removeprefix(CorporateAction.REFERENCE_PREFIX)
