"""Every URL, with every role and with none. A new one counts as a page for all staff until it is entered here."""

import logging
import re
from datetime import timedelta
from functools import cache
from itertools import product
from urllib.parse import urljoin

import pytest
from django.contrib.auth.models import User
from django.test import Client
from django.urls import resolve
from knox.models import AuthToken

from backoffice.audit.refusals import REFUSED
from backoffice.models import AuditEntry
from backoffice.signin.roles import Role
from tests.corpactions.evidence.packs import unpacked
from tests.corpactions.outputs.reading import pdf_text
from tests.desk import everything
from tests.system.every_screen import MARKUP, every_screen  # noqa: F401  (a fixture)
from tests.system.routes import Route, all_routes

OPERATOR, APPROVER, AUDITOR, CLIENT, SENDER, LOADER, LEDGER = Role
ROLELESS, ANONYMOUS = "staff without a role", "nobody"
STAFF = {OPERATOR, APPROVER, AUDITOR}
SIGNED_IN = {*STAFF, ROLELESS}
EVERYONE = {*SIGNED_IN, CLIENT, SENDER, LOADER, LEDGER, ANONYMOUS}

# By the URL's name, who may use it. The first pattern that fits counts.
ALLOWED = {
    r"login|set_language|live|ready|api-schema|api-docs": EVERYONE,
    r"index|corpactions_corporateaction_search|password_change(_done)?|authenticator|jsi18n": SIGNED_IN,
    r"metrics": set(),  # for its own token alone
    r"oversight": {APPROVER, AUDITOR},
    r"access.*|auth_user_(add|password_change)": set(),
    r"(series_closedday|corpactions_layout|corpactions_ledgerrule)_delete": {OPERATOR},
    r".*_delete": set(),
    r"auth_user_.*|backoffice_verification_.*|backoffice_auditentry_(?!add).*": {AUDITOR},
    r".*_(auditentry|shareprogress|businessday|seriesversion|notice|resultbreak|reversal|cashentry|doubt)_add": set(),
    r"corpactions_(inboxitem|layout|journal)_add": set(),
    r"corpactions_clientdocument_add": set(),
    r"corpactions_corporateaction_(prepare|archive)": {OPERATOR},
    r"corpactions_corporateaction_release": {APPROVER},
    r".*_(resolve|takeoff|file|aside|map|retry|describe|posted)": {OPERATOR},
    r".*_(add|add_.*|edit|figures|submit|notice|words|close|begin|correct|late|reverse|price|load)": {OPERATOR},
    r".*_(approve|reject|confirm|accept|dividends)": {APPROVER},
    r".*_(cancel|comment|handover|discard)": {OPERATOR, APPROVER},
    r".*": STAFF,
}
# They end the session, or are the auditor's own to use.
NO_POST = {"logout", "backoffice_verification_add"}
# Enough for the simpler forms to go through, if they were let.
FORM = {"reason": "Mine.", "comment": "Mine.", "revision": 1, "post": "yes", "days": 1, "code": "Z", "name": "Z"}
SHOWING_MARKUP = {
    "backoffice_auditentry_changelist",
    "corpactions_bookchange_change",
    "corpactions_bookreport_change",
    "corpactions_clientdocument_change",
    "corpactions_clientdocument_pdf",
    "corpactions_corporateaction_change",
    "corpactions_corporateaction_release",
    "corpactions_corporateaction_circular_de_pdf",
    "corpactions_evidence",
    "corpactions_inboxitem_change",
    "corpactions_journal_change",
    "corpactions_layout_change",
    "corpactions_notice_change",
    "corpactions_resultbreak_change",
    "corpactions_reversal_change",
    "corpactions_upload_map",
    "series_seriesversion_why",
}


@cache
def allowed(route):
    return next(roles for pattern, roles in ALLOWED.items() if re.fullmatch(pattern, route.name))


@pytest.fixture
def people(desk):
    users = {role: desk.person(f"the-{role}", role).user for role in Role}
    return users | {ROLELESS: User.objects.create_user("roleless", is_staff=True), ANONYMOUS: None}


def clients_of(people):
    """Each with a session and a token, so that neither can stand in for a role."""
    clients = {}
    for who, user in people.items():
        token = user and AuthToken.objects.create(user, expiry=timedelta(days=1))[1]
        clients[who] = Client(headers={"Authorization": f"Token {token}"} if token else {})
        if user:
            clients[who].force_login(user)
    return clients


def outcome(response):
    if response.status_code == 302 and response.url.startswith("/admin/login/"):
        return "denied"
    return {401: "denied", 403: "denied", 404: "missing"}.get(response.status_code, "open")


def expected(route, who):
    if route.url == "/" or route.name in ("", "view_on_site", "autocomplete", "logout") or "login_" in route.name:
        return None  # they lead on, or need more than a URL, and show nothing themselves
    is_api = route.url.startswith("/api/") and allowed(route) != EVERYONE
    api_roles = {"api-inbox": {SENDER}, "api-tables": {LOADER}, "api-posted": {LEDGER}}.get(
        route.name, {CLIENT, LEDGER}
    )
    if who in (api_roles if is_api else allowed(route)):
        return "open"
    return "missing" if (route.name, who) == ("app_list", ROLELESS) else "denied"


def markup_in(response):
    """Whether it is there as "text" or as "markup". A PDF would swallow markup."""
    kind = response.get("Content-Type", "") if response.status_code == 200 else ""
    if "html" in kind:
        return "markup" if "<img src=x" in response.text else "text" if "&lt;img src=x" in response.text else None
    if kind in ("application/pdf", "application/zip"):
        pdf = unpacked(response.content)["summary.pdf"] if kind.endswith("zip") else response.content
        return "text" if MARKUP in pdf_text(pdf) else "markup"
    return None


def links_in(response):
    is_page = response.status_code == 200 and "html" in response.get("Content-Type", "")
    written = re.findall(r'<a [^>]*href="([^"?#]+)', response.text) if is_page else ()
    urls = {urljoin(response.wsgi_request.path, each) for each in written}
    return [route_to(url) for url in urls if url.startswith("/admin/")]


@cache
def route_to(url):
    return Route(resolve(url).url_name or "", url, None)


def whole_book():
    """Without the refused approvals, which the history keeps."""
    book = everything()
    book["backoffice.AuditEntry"] = [entry for entry in book["backoffice.AuditEntry"] if entry["event"] != REFUSED]
    return book, list(User.objects.values()), list(AuthToken.objects.values())


@pytest.mark.long
@pytest.mark.web
def test_every_url_with_every_role_and_with_none(every_screen, people, caplog, settings):  # noqa: F811
    routes = list(all_routes(*every_screen))
    settings.API_RATE, settings.METRICS_TOKEN = None, "nobody here has it"
    settings.READINESS_CHECKS = {"database": settings.READINESS_CHECKS["database"]}  # this book has no worker or beat
    caplog.set_level(logging.ERROR, "django.request")
    clients, wrong, showing = clients_of(people), [], {"text": set(), "markup": set(), None: set()}
    before = whole_book()
    for route, (who, client) in product(routes, clients.items()):
        response, wanted = client.get(route.url), expected(route, who)
        content = response.getvalue()  # a stream does its work only when it is read
        showing[markup_in(response)].add(route.name)
        if (outcome(response) != wanted) if wanted else (response.status_code == 200):
            wrong.append(f"GET {route.url} ({route.name}) as {who}: {response.status_code}")
        if b">None<" in content:
            wrong.append(f"{route.url} shows None for an empty value")
        for link in links_in(response):
            if expected(link, who) != "open" and link.name != "index":  # the sign-in page leads there
                wrong.append(f"{route.url} offers {who} a link to {link.url}")
        if wanted == "denied" or (who in (AUDITOR, CLIENT) and route.name not in NO_POST):
            posted = client.post(route.url, FORM)
            if wanted == "denied" and outcome(posted) != "denied":
                wrong.append(f"POST {route.url} ({route.name}) as {who}: {posted.status_code}")
    assert not wrong, "\n".join(wrong)
    assert (showing["markup"], SHOWING_MARKUP - showing["text"]) == (set(), set())

    for url in ("/admin/", "/admin/corpactions/corporateaction/search/?q=HOT"):
        assert ["Hochtief" in clients[who].get(url).text for who in (AUDITOR, ROLELESS)] == [True, False], url
    choices = "/admin/autocomplete/?app_label=series&model_name=product&field_name=underlying"
    assert {who for who, client in clients.items() if client.get(choices).status_code == 200} == STAFF

    lists = [route for route in routes if route.name.endswith("_changelist")]
    bulk = [(route, name) for route in lists for name in (*route.screen.actions, "delete_selected")]
    assert {"take_out", "revoke_tokens"} <= {name for _, name in bulk}
    for route, name in bulk:
        chosen = list(route.screen.model._base_manager.values_list("pk", flat=True))
        clients[AUDITOR].post(route.url, {"action": name, "_selected_action": chosen, "index": 0, **FORM})
    assert whole_book() == before
    approvals = [route for route in routes if allowed(route) == {APPROVER} and not route.name.endswith("_reject")]
    assert AuditEntry.objects.filter(event=REFUSED, actor=people[OPERATOR].username).count() == len(approvals)
