"""The pages of the admin and the API, found from their routes, so that a new one is measured too."""

import re
from base64 import b64encode
from collections.abc import Iterator
from typing import Any
from urllib.parse import urlencode

from django.contrib import admin
from django.db.models import Model
from django.test import Client
from django.urls import NoReverseMatch, URLResolver, get_resolver, reverse

from backoffice.screens.keyset import LAST
from benchmarks.market import ACCOUNTS, Share
from corpactions.models import CorporateAction

API = "/api/"
FILE = re.compile(r"\.[a-z]+\Z|/schema/\Z")  # a download grows with what it holds
LAST_CURSOR = b64encode(b"r=1").decode()  # backwards from the end
PAGE = 100
STRIKE = next(str(key.strike) for key in Share(1).keys if key.strike)


def _routes(resolver: URLResolver, namespace: str = "") -> Iterator[tuple[str, list[str]]]:
    """Names, and the names of their arguments."""
    for each in resolver.url_patterns:
        if isinstance(each, URLResolver):
            yield from _routes(each, f"{each.namespace}:" if each.namespace else namespace)
        elif each.name:
            yield namespace + each.name, list(each.pattern.regex.groupindex)


def _examples(model: type[Model], name: str) -> list[Any]:
    """The first row, which is the same in a book of any size. An action's own page is seen at every stage."""
    if model is CorporateAction and name.endswith(("_change", "_approve")):
        firsts = CorporateAction.objects.order_by("status", "pk").distinct("status")
        return [action.pk for action in firsts if name.endswith("_change") or action.status == action.Status.SUBMITTED]
    return list(model._base_manager.order_by("pk").values_list("pk", flat=True)[:1])


def _arguments(name: str, wanted: list[str]) -> list[list[Any]]:
    share = Share(1)
    if not wanted:
        return [[]]
    for model in admin.site._registry:
        if name.startswith(f"admin:{model._meta.app_label}_{model._meta.model_name}_"):
            return [[pk] for pk in _examples(model, name)]
    return [[{"isin": share.isin, "code": share.option}.get(argument, 1) for argument in wanted]]


def _queries(name: str) -> list[dict[str, str]]:
    """What a route is asked, with the searches and filters that have a way of their own through the book."""
    share = Share(1)
    if name.endswith("_search"):
        return [{"q": text} for text in (share.option, share.name, f"{share.option} C {STRIKE}", STRIKE)]
    further = {
        "admin:series_contract_changelist": [{"q": STRIKE}],
        "admin:series_product_changelist": [{"status": "run_off"}],
        "admin:positions_cashentry_changelist": [{"q": text} for text in (share.future, ACCOUNTS[0], "CA-1", "CA-2")],
    }
    return [{}, *further.get(name, [])]


def _addresses() -> Iterator[tuple[str, str]]:
    for name, wanted in _routes(get_resolver()):
        for arguments in _arguments(name, wanted):
            try:
                url = reverse(name, args=arguments)
            except NoReverseMatch:
                continue
            if url.startswith((API, reverse("admin:index"))) and not FILE.search(url):
                yield from ((name, f"{url}?{urlencode(query)}" if query else url) for query in _queries(name))


def _last_page(name: str, url: str, answer: Any) -> str | None:
    if name.endswith("_changelist"):
        return f"{url}{'&' if '?' in url else '?'}p={LAST}"
    content = answer.json() if answer["Content-Type"] == "application/json" else {}
    if "last" in content:
        return f"{url}?after={max(int(answer['Feed-Position']) - PAGE, 0)}"
    return f"{url}?cursor={LAST_CURSOR}" if "next" in content else None


def pages(client: Client) -> dict[str, str]:
    """Addresses by label, of all that answers a GET in the book that is in use."""
    found = {}
    for name, url in _addresses():
        answer = client.get(url)
        if answer.status_code == 200 and not answer.streaming:
            found[f"`{url}`"] = url
            if last := _last_page(name, url, answer):
                found[f"`{url}`, last page"] = last
    return found
