"""Every URL, with every role and with none. A new one counts as a page for all staff until it is entered here."""

import io
import logging
import re
from datetime import timedelta
from itertools import product
from urllib.parse import urljoin

import pytest
from django.contrib.auth.models import User
from django.test import Client
from django.urls import resolve
from knox.models import AuthToken

from backoffice.audit.records import save_record
from backoffice.audit.refusals import REFUSED
from backoffice.audit.trail import operation
from backoffice.models import AuditEntry
from backoffice.signin.roles import Role
from backoffice.tables import Notation, parse_table
from corpactions.changes.approval import propose_change
from corpactions.changes.positions import PositionChange
from corpactions.clients.archive import hand_over
from corpactions.clients.preparing import prepare_all
from corpactions.clients.release import release
from corpactions.controls.book_reports import Origin, reconcile_positions
from corpactions.controls.breaks import add_note
from corpactions.controls.reconciliation import enter_post
from corpactions.controls.verification import request_verification
from corpactions.files.layouts import save_layout
from corpactions.files.uploads import process_upload, store_upload
from corpactions.inbox.notices import draft_from_notice
from corpactions.models import CorporateAction, LedgerRule, Reinstatement
from corpactions.workflow import approval, reversals
from positions import models
from positions.exercise import exercise
from positions.holdings import PositionEntry
from positions.house import describe_house
from positions.models import Account
from series.files.kind import Load
from series.lookup import SeriesRef
from series.models import ClosedDay, Product, SeriesVersion, Underlying
from tests.corpactions.evidence.packs import unpacked
from tests.corpactions.notices.samples import CIRCULAR
from tests.corpactions.outputs.reading import pdf_text
from tests.desk import CALL, CUM, EVN_ISIN, EX, HOT_ISIN, JUNE, everything, may
from tests.system.routes import Route, all_routes

MARKUP = '<img src=x id="planted">'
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


def allowed(route):
    return next(roles for pattern, roles in ALLOWED.items() if re.fullmatch(pattern, route.name))


@pytest.fixture
def routes(hochtief):
    """A book with a row on every screen, and markup wherever people type."""
    desk, share = hochtief, Underlying.objects.get()
    desk.add_products(EVN_ISIN, "EVN AG", EVN="option")
    with operation(desk.operator, MARKUP) as op:
        share.name = f"Hochtief {MARKUP}"
        save_record(op, share)
        save_record(op, client := models.Client(name=MARKUP))
        save_record(op, Account(code="C", name=MARKUP, client=client))
        holder = desk.account("A")
        holder.client = client
        save_record(op, holder)
        save_record(op, LedgerRule(holder="house", ledger_account=MARKUP, contra_account="1200"))
        save_record(op, ClosedDay(date=may(20), reason=MARKUP))
    describe_house(desk.operator, MARKUP, "market")
    describe_house(desk.operator, MARKUP, "member", MARKUP)
    desk.order("1", CALL)
    desk.load("open-interest", "product,open_interest\nHOT,24", CUM)
    exercise(desk.operator, CUM, desk.contract(CALL, CUM), 1, holder=desk.account("A"), writer=desk.account("B"))
    action = draft_from_notice(desk.operator, f"{CIRCULAR}\n{MARKUP}".encode(), MARKUP)
    approval.approve(
        desk.approver, approval.submit(desk.operator, action, action.revision, MARKUP), action.revision, MARKUP
    )
    [advice] = prepare_all().documents
    hand_over(desk.operator, release(desk.approver, [advice], MARKUP).documents, MARKUP)
    desk.end_of_day(CUM)
    prepare_all()
    enter_post(desk.operator, action, f"R-factor: 0.5\n{MARKUP}".encode(), MARKUP)
    desk.list_successor(may(11))
    reversals.propose_reversal(desk.operator, action, MARKUP)
    desk.settle(EX, {JUNE: "6690"})
    propose_change(desk.operator, PositionChange(desk.account("A"), desk.contract(JUNE, CUM), CUM, 11, 0), MARKUP)
    future = Product.objects.get(code="HOTF")
    Reinstatement.objects.create(product=future, wrong_date=EX, reason=MARKUP, prepared_by=desk.operator.user)
    reported = [PositionEntry(MARKUP, SeriesRef.to(desk.contract(CALL, CUM), CUM), 1, 0, "")]
    report = reconcile_positions(desk.operator, CUM, reported, Origin(name=MARKUP))
    add_note(desk.approver, report.new_breaks.all(), MARKUP, desk.operator.user)
    table = f"{MARKUP},Konto\nZ,{MARKUP}".encode()
    process_upload(store_upload(desk.operator, "orders", io.BytesIO(table), MARKUP, Load(EX), Notation()).pk)
    save_layout(desk.operator, MARKUP, "prices", parse_table(table, MARKUP, Notation(columns={MARKUP: "strike"})))
    request_verification(desk.person("verifier", AUDITOR))
    terms = SeriesVersion.objects.exclude(previous=None).earliest("pk")
    blanks = {
        **dict.fromkeys(["action_id", "id"], action.pk),
        **{"isin": HOT_ISIN, "code": "HOT", "contract": terms.contract_id, "type": "position", "kind": "orders"},
        **{
            "object_id": desk.operator.user.pk,
            "content_type_id": 0,
            "app_label": "series",
            "only": "database",
            "url": "no",
            "number": 1,
        },
    }
    return list(all_routes(blanks, {CorporateAction: action, SeriesVersion: terms, Underlying: share, Product: future}))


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
    return [Route(resolve(url).url_name or "", url, None) for url in urls if url.startswith("/admin/")]


def whole_book():
    """Without the refused approvals, which the history keeps."""
    book = everything()
    book["backoffice.AuditEntry"] = [entry for entry in book["backoffice.AuditEntry"] if entry["event"] != REFUSED]
    return book, list(User.objects.values()), list(AuthToken.objects.values())


@pytest.mark.long
@pytest.mark.web
def test_every_url_with_every_role_and_with_none(routes, people, caplog, settings):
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
