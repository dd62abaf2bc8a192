import re
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from unittest import mock

import pytest
from django.contrib.auth.models import Group
from django.db import connection
from django.test import Client
from django.test.utils import CaptureQueriesContext
from django.urls import reverse
from django.utils import timezone, translation

from backoffice.actors import SYSTEM
from backoffice.audit.history import search
from backoffice.audit.history.display import changes, reason, sentence
from backoffice.audit.history.search import Search
from backoffice.audit.trail import operation
from backoffice.models import AuditEntry
from backoffice.signin import users
from backoffice.signin.roles import Role
from corpactions.controls.verification import verify
from corpactions.workflow import approval
from tests.corpactions.outputs.reading import csv_rows, get, page_text
from tests.desk import DIVIDENDS, HOT_ISIN, everything
from tests.support import command

LIST = "backoffice_auditentry_changelist"


@pytest.fixture
def auditor(desk):
    return desk.person("auditor", Role.AUDITOR).user


def told(user, **query):
    return [str(entry) for entry in get(user, LIST, **query).context["found"].entries]


def test_it_is_filtered_by_person_object_action_and_event(hochtief, auditor):
    action = hochtief.edit(hochtief.draft(), terms={**DIVIDENDS, "special_dividend": "0.25"})
    approval.cancel(hochtief.operator, action, "<b>Called</b> off")
    applied = hochtief.applied()
    assert told(auditor, person="approver") == [f"approver approved {applied}"]
    assert told(auditor, event="drafted") == [f"operator drafted {each}" for each in (applied, action)]
    assert told(auditor, event="drafted", person="approver") == []
    assert told(auditor, action=str(action)) == [
        f"operator {did} {action}" for did in ("cancelled", "changed", "drafted")
    ]
    assert "system began the run-off of HOTF" in told(auditor, action=str(applied).lower())
    assert told(auditor, about="hotf", person="operator") == ["operator activated HOTF", "operator added HOTF"]
    assert told(auditor, about=HOT_ISIN) == told(auditor, about="Hochtief AG") == ["operator added Hochtief AG"]
    assert told(auditor, q="called OFF") == [f"operator cancelled {action}"]

    text = page_text(get(auditor, LIST, action=str(action)))
    assert "special dividend: 0.20 → regular dividend: 1.70; special dividend: 0.25" in text
    assert "<b>Called</b> off status draft → cancelled" in text
    entry = AuditEntry.objects.get(event="cancelled")
    assert "Before After status draft cancelled" in page_text(get(auditor, "backoffice_auditentry_change", entry.pk))
    [header, row] = csv_rows(get(auditor, "backoffice_auditentry_export_csv", event="cancelled"))
    assert dict(zip(header, row, strict=True))["after"] == '{"status":"cancelled"}'

    for query, complaint in [
        ({"about": "Nobody plc"}, "No share, product, account or user is called that"),
        ({"action": "HOT"}, "Name an action by its reference"),
        ({"first_day": "2015-05-07", "last_day": "2015-05-06"}, "The last day is before the first"),
        ({"last_day": "9999-12-31"}, "9999"),
        ({"actor": "approver"}, "no such filter"),
        ({"after": "9" * 30}, "Select a valid choice"),
        ({"q": "\0"}, "Null characters"),
    ]:
        response = get(auditor, LIST, **query)
        assert (complaint in page_text(response), response.context["found"]) == (True, None), query
        assert get(auditor, "backoffice_auditentry_export_csv", **query).status_code == 302


def test_values_are_told_in_the_readers_words_and_figures(applied):
    entry = AuditEntry.objects.get(event="adjusted the contracts for")
    assert {("closing price", "", "68.00"), ("R-factor", "", "0.99698341")} <= set(changes(entry))
    with translation.override("de"):
        assert sentence(entry).startswith("system hat die Kontrakte für CA-")
        assert {"68,00", "0,99698341", "HOT: angepasst; HOTF: angepasst"} <= {each.after for each in changes(entry)}
        named = AuditEntry(subject_type="series.underlying", event="added", subject="approved", before={})
        named.after = {"name": "1.50"}
        assert ("approved" in sentence(named), changes(named)[0].after) == (True, "1.50")


def test_pages_miss_nothing_and_days_are_frankfurts(auditor, monkeypatch):
    start = datetime(2015, 5, 6, 21, 0, tzinfo=UTC)  # an hour before midnight
    for step in range(4):
        moment = start + timedelta(minutes=30 * step)
        with mock.patch("django.utils.timezone.now", return_value=moment), operation(SYSTEM) as op:
            for number in range(30 * step, 30 * step + 30):
                op.record("noted", f"{number} {'rare' * (number % 50 == 7)}")
    monkeypatch.setattr(search, "MOST_READ", 20)

    def walk(**query):
        pages, after = [], {}
        while True:
            found = get(auditor, LIST, event="noted", **query, **after).context["found"]
            pages.append([int(entry.subject.split()[0]) for entry in found.entries])
            if not found.last_read:
                return pages
            after = {"after": found.last_read.pk}

    assert walk() == [list(range(119, 69, -1)), list(range(69, 19, -1)), list(range(19, -1, -1))]
    assert walk(first_day="07.05.2015") == [list(range(119, 69, -1)), list(range(69, 59, -1))]
    assert walk(last_day="2015-05-06")[0][0] == 59
    assert walk(q="rare") == [[107], [], [], [57], [], [7], []]


def test_no_filter_counts_or_reads_the_whole_table(auditor):
    with CaptureQueriesContext(connection) as queries:
        get(auditor, LIST)
    assert not [query for query in queries if re.search(r"(COUNT|DISTINCT).*auditentry", query["sql"])]
    # The planner's choice follows its statistics, so it gets a history of some size in which the filters matter.
    for number in range(40):
        with operation(replace(SYSTEM, name=f"clerk {number}")) as op:
            for _ in range(100):
                op.record(f"noted {number}", "something")
    with connection.cursor() as cursor:
        cursor.execute(f"ANALYZE {AuditEntry._meta.db_table}")
    today = timezone.localdate()
    for index, wanted in {
        "audit_by_time": Search(first_day=today - timedelta(days=1)),
        "audit_by_actor": Search(person="clerk 7", last_day=today),
        "audit_by_event": Search(event="noted 7"),
    }.items():
        plan = wanted.entries()[:5].explain()
        assert (index in plan, bool(re.search("Sort|TEMP B-TREE", plan))) == (True, False), plan


def test_sign_ins_are_kept_and_a_password_typed_as_a_name_is_not(auditor):
    password, client, login = users.generate_password(SYSTEM, auditor), Client(), reverse("admin:login")
    client.post(login, {"username": "auditor", "password": "wrong"})
    client.post(login, {"username": password, "password": "auditor"})
    client.post(login, {"username": "auditor", "password": password})
    client.post(reverse("admin:logout"))
    assert told(auditor)[:4] == [
        "auditor signed out as auditor",
        "auditor signed in as auditor",
        "(unknown) failed to sign in as an unknown user",
        "(unknown) failed to sign in as auditor",
    ]
    assert AuditEntry.objects.latest("pk").after == {"address": "127.0.0.1"}
    assert password not in str(everything())
    assert verify().findings == []


def test_changes_to_users_roles_and_tokens_are_kept(desk, auditor):
    command("createsuperuser", "--noinput", "--username=root", "--email=root@example.org")
    client, user = Client(), desk.operator.user
    client.force_login(type(user).objects.get(username="root"))
    roles = [Group.objects.get(name=name).pk for name in ("approver", "api-client")]
    form = {"username": "operator", "is_active": "on", "is_staff": "on", "groups": roles}
    assert client.post(reverse("admin:auth_user_change", args=[user.pk]), form).status_code == 302
    form = {"username": "new", "usable_password": "false"}
    assert client.post(reverse("admin:auth_user_add"), form).status_code == 302
    command("issue_token", "operator")
    users.revoke_tokens(SYSTEM, user)
    events = [entry.event for entry in get(auditor, LIST, about="operator").context["found"].entries]
    assert [event.split()[0] for event in events] == ["revoked", "issued", "changed", "added"]
    assert "groups operator → api-client, approver" in page_text(get(auditor, "auth_user_history", user.pk))
    assert verify().findings == []


def test_our_words_in_an_entry_of_the_first_release_are_translated():
    drafted = AuditEntry(actor="operator", reason="From the notice circular.pdf.")
    failed = AuditEntry(actor="(unknown)", event="failed to sign in as", subject="auditor", subject_type="auth.user")
    with translation.override("de"):
        assert reason(drafted) == "Aus der Mitteilung circular.pdf."
        assert sentence(failed).startswith("(unbekannt) ")
