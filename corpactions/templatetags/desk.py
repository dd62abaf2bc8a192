"""What the shared admin templates show of the book."""

from datetime import date
from typing import Any

from django import template
from django.contrib.auth.models import User
from django.core.paginator import Page
from django.http import HttpRequest
from django.template import Context
from django.utils.html import format_html
from django.utils.translation import gettext as _

from backoffice.language.notation import local_value
from backoffice.message import Message
from corpactions.admin.action.owners import is_for_own
from corpactions.admin.dashboard.home import Home
from corpactions.admin.links import source_name
from corpactions.runoff.plain_products import applied_spin_off
from corpactions.runoff.retirement import retirement_waits_for
from series import days
from series.models import Contract, Product, ProductStatus

register = template.Library()
register.simple_tag(days.business_date)


@register.simple_tag
def home_of(user: User, request: HttpRequest) -> Home:
    return Home(user, only_own=is_for_own(request))


@register.simple_tag
def run_off_of(product: Product) -> dict[str, object] | None:
    """For a product in run-off, its status and what its retirement waits for."""
    day = days.business_date()
    status = product.status_on(day)
    if status is None or status.status != ProductStatus.Status.RUN_OFF:
        return None
    return {"status": status, "waits": retirement_waits_for(status, day) or [Message("the end of day")]}


@register.filter
def awaits_successor(product: Product) -> bool:
    day = days.business_date()
    live = Product.objects.filter(pk=product.pk, successor=None).live_on(day)
    return live.in_status(day, ProductStatus.Status.RUN_OFF).exists() or (
        live.exists() and bool(applied_spin_off(product))
    )


@register.simple_tag(takes_context=True)
def page_links(context: Context, page: Page[Any], parameter: str) -> list[tuple[int | str, str]]:
    """Numbers near this page and at both ends, with their query strings. This page and the gaps have none."""
    query, links = context["request"].GET.copy(), []
    for number in page.paginator.get_elided_page_range(page.number, on_each_side=2, on_ends=1):
        query[parameter or "page"] = str(number)
        links.append((number, f"?{query.urlencode()}" if isinstance(number, int) and number != page.number else ""))
    return links


@register.filter
def why(text: str, address: str) -> str:
    """A figure that links to its explanation, if it has one."""
    return format_html('<a class="why" href="{}" title="{}">{}</a>', address, _("Why?"), text) if address else text


@register.filter
def local(text: str) -> str:
    """A stored figure or date in the reader's notation. Any other text stays as it is."""
    return local_value(str(text)) or text


@register.filter
def key_on(contract: Contract, day: date) -> str:
    return str(contract.terms_on(day))


register.filter(source_name)
