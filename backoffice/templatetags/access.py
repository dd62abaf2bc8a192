"""What the pages say about signing in and about who may approve."""

from django import template
from django.contrib.auth.models import User
from django.http import HttpRequest

from backoffice.signin import oversight
from backoffice.signin.sso import links
from backoffice.signin.sso.views import BY_PROVIDER

register = template.Library()


@register.inclusion_tag("admin/signin/news.html")
def access_news(user: User) -> dict[str, object]:
    events, left_out = oversight.news_for(user)
    return {"title": oversight.TITLE, "events": events, "left_out": left_out}


@register.filter
def is_by_provider(request: HttpRequest) -> bool:
    return BY_PROVIDER in request.session


@register.filter
def is_emergency(request: HttpRequest) -> bool:
    return links.configured() is not None and not is_by_provider(request)
