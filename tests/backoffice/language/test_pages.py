"""The admin in German."""

import re
from functools import cache
from html.parser import HTMLParser
from pathlib import Path

import django
import pytest
from babel.messages.mofile import read_mo
from django.contrib.auth.models import User
from django.test import Client
from django.urls import reverse
from django.utils.text import capfirst

from backoffice.message import Message
from backoffice.models import AuditEntry
from corpactions.models import CorporateAction, Layout, Notice, ResultPost, Upload
from positions.models import Account, Client as HouseClient
from series.models import FormerShare, Underlying
from tests.desk import EVN_ISIN, EX, HOT_ISIN
from tests.system.every_screen import MARKUP, german_pages  # noqa: F401  (a fixture)
from tests.system.walk import linked_pages
from tools.catalogue.upkeep import MO

# Not a code in capitals, nor part of a name such as call_put or book.csv, nor of a password's masked hash.
WORD = re.compile(r"(?<![\w.])[^\W\d_][a-zäöüß]+(?!\w|\.\w|\S*\*{6})")
PLACEHOLDER = re.compile(r"%\(\w+\)\w|\{[^}]*\}|<[^>]*>")
# English words that a German text of the catalogues happens to quote.
ENGLISH = re.compile(
    "the|of|and|for|is|are|to|with|from|not|has|on|at|by|no|it|this|size|price|share|day|date|actions?|entries|about|"
    "account|all|allow|contract|empty|false|form|identifier|last|new|none|pages?|result|same|search|settings|staff|"
    "terms|true|user"
)
SAME_IN_GERMAN = {"corpactions", "english", "flex", "equalisation"}  # the last is the name of a file's column
NOT_OURS = {"pre", "script", "textarea", "code"}


@cache
def german_words():
    """Those of our catalogue and of Django's. A word that is in neither was not translated."""
    words = set()
    for path in [MO, *Path(django.__file__).parent.glob("**/locale/de/LC_MESSAGES/django.mo")]:
        with path.open("rb") as file:
            texts = [entry.string for entry in read_mo(file) if entry.id]
        for text in (text if isinstance(text, str) else " ".join(text) for text in texts):
            words.update(re.findall(r"[^\W\d_]+", PLACEHOLDER.sub(" ", text).lower()))
    return {word for word in words if not ENGLISH.fullmatch(word)} | SAME_IN_GERMAN


class Page(HTMLParser):
    """What is shown or read aloud, but for what says that it is in English."""

    def __init__(self, markup):
        super().__init__()
        self.texts, self._skipped = [], None
        self.feed(markup)

    def handle_starttag(self, tag, attrs):
        attrs = dict(attrs)
        if not self._skipped and (tag in NOT_OURS or (tag != "html" and attrs.get("lang") == "en")):
            self._skipped = tag
        spoken = ["title", "placeholder", "alt", "aria-label", "aria-description"]
        self.texts += [attrs.get(name) or "" for name in spoken + (["value"] if attrs.get("type") == "submit" else [])]

    def handle_endtag(self, tag):
        if tag == self._skipped:
            self._skipped = None

    def handle_data(self, data):
        if not self._skipped:
            self.texts.append(" ".join(data.split()))


def english_in(pages):
    """By text, its words that are not German and a page that has it. What people typed does not count."""
    reasons = [entry.reason for entry in AuditEntry.objects.all() if not isinstance(entry.reason, Message)]
    named = (Underlying, FormerShare, Account, HouseClient, Notice, ResultPost, Upload)
    names = [name for model in named for name in model.objects.values_list("name", flat=True)]
    names += AuditEntry.objects.filter(subject_type="series.underlying").values_list("subject", flat=True)
    names += Layout.objects.values_list("signature", flat=True)
    names += [address for client in HouseClient.objects.all() for address in client.mail_addresses]
    typed = {MARKUP, *reasons, *names, *User.objects.values_list("username", flat=True)} - {""}
    typed |= set(map(capfirst, typed))
    theirs = re.compile("|".join(rf"(?<!\w){re.escape(each)}(?!\w)" for each in sorted(typed, key=len, reverse=True)))
    texts = {text: name for name, markup in pages.items() for text in Page(markup).texts}
    strange = {text: {word.lower() for word in WORD.findall(theirs.sub(" ", text))} - german_words() for text in texts}
    return "\n".join(f"{texts[text]}: {sorted(words)} in {text[:200]!r}" for text, words in strange.items() if words)


def test_no_english_is_left_in_the_demo(demo, without_the_matcher):
    pages = linked_pages("de")
    assert len(pages) > 80
    assert not (found := english_in(pages)), found


@pytest.mark.long
@pytest.mark.web
def test_no_english_is_left_on_any_route_or_error_page(german_pages):  # noqa: F811
    assert not (found := english_in(german_pages)), found


def test_the_walk_tells_english_from_german(hochtief):
    markup = '<h1>Hochtief AG: Kapitalmaßnahme</h1><img alt="Tick"><th>Action underlying</th><pre>Their own</pre>'
    assert english_in({"page": markup}).splitlines() == [
        "page: ['tick'] in 'Tick'",
        "page: ['action', 'underlying'] in 'Action underlying'",
    ]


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
