"""The admin in German, on the demo's book."""

import re
from collections import deque
from html.parser import HTMLParser
from urllib.parse import urljoin, urlsplit

from django.contrib.auth.models import User
from django.test import Client
from django.urls import reverse

from backoffice.models import AuditEntry
from corpactions.models import CorporateAction, Notice
from series.models import Underlying
from tests.desk import EVN_ISIN, EX, HOT_ISIN

ENGLISH = re.compile(
    r"\b(?:the|of|and|for|is|are|to|with|from|not|has|on|at|by|no|it|this|size|price|share|day|date|actions?|entries)\b",
    re.IGNORECASE,
)
NO_PAGE = re.compile(r"csv|xlsx|pdf|zip|json|export|original|circular|logout")
TEXT_OF_PEOPLE = {"pre", "script", "textarea"}


class Page(HTMLParser):
    def __init__(self, markup):
        super().__init__()
        self.texts, self.links, self._is_ours = [], [], True
        self.feed(markup)

    def handle_starttag(self, tag, attrs):
        attrs = dict(attrs)
        self._is_ours &= tag not in TEXT_OF_PEOPLE
        self.links += [attrs["href"]] if tag == "a" and attrs.get("href") else []
        self.texts += [attrs[name] for name in ("title", "placeholder", "aria-label") if attrs.get(name)]
        self.texts += [attrs.get("value", "")] if attrs.get("type") == "submit" else []

    def handle_endtag(self, tag):
        self._is_ours |= tag in TEXT_OF_PEOPLE

    def handle_data(self, data):
        self.texts += [" ".join(data.split())] * self._is_ours


def crawl(client, first):
    """The given pages, and one of each sort that they lead to."""
    waiting, sorts = deque(first), set()
    while waiting:
        url = waiting.popleft()
        response = client.get(url, follow=True)
        assert response.status_code == 200, url
        if response["Content-Type"].startswith("text/html"):
            yield url, (page := Page(response.text))
            for link in (urljoin(url, link) for link in page.links):
                sort = re.sub(r"[0-9]+", "", urlsplit(link).path)
                if link.startswith("/admin/") and sort not in sorts and not NO_PAGE.search(link):
                    sorts.add(sort)
                    waiting.append(link)


def test_no_english_is_left_on_the_pages(demo, without_the_matcher):
    client = Client(headers={"Accept-Language": "de"})
    client.force_login(User.objects.create_superuser("root"))
    typed = {*AuditEntry.objects.values_list("reason", flat=True), *Notice.objects.values_list("name", flat=True)}
    theirs = re.compile("|".join([*map(re.escape, sorted(typed - {""}, key=len, reverse=True)), "Demo Share"]))

    first = [reverse("admin:index"), *(action.get_absolute_url() for action in CorporateAction.objects.all())]
    pages = dict(crawl(client, first))

    assert len(pages) > 80
    texts = {text: url for url, page in pages.items() for text in page.texts}
    assert {text: url for text, url in texts.items() if ENGLISH.search(theirs.sub("", text))} == {}


def test_an_operator_types_a_basket_with_commas(hochtief):
    client = Client(headers={"Accept-Language": "de"})
    client.force_login(hochtief.operator.user)
    page = reverse("admin:corpactions_corporateaction_add")
    hochtief.add_products(EVN_ISIN, "EVN AG", EVN="option")
    data = {"underlying": Underlying.objects.get(isin=HOT_ISIN).pk, "kind": "spin_off_basket", "ex_date": "07.05.2015"}

    asked = client.post(page, data | {"spin_off_basket-components": f"{EVN_ISIN}=1.500"})
    assert "Meinen Sie 1,50 oder 1500?" in asked.text

    client.post(page, data | {"spin_off_basket-components": f"{EVN_ISIN}=1,1250", "spin_off_basket-cash": "1,70"})
    action = CorporateAction.objects.get()
    assert (action.terms["components"], action.terms["cash"], action.ex_date) == ({EVN_ISIN: "1.125"}, "1.70", EX)
    edit = client.get(reverse("admin:corpactions_corporateaction_edit", args=[action.pk]), {"revision": 1})
    assert f'value="{EVN_ISIN}=1,1250"' in edit.text
