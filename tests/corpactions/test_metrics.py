import re
from datetime import timedelta

import pytest
from django.utils import timezone
from prometheus_client.parser import text_string_to_metric_families

from backoffice.actors import SYSTEM
from backoffice.audit.models import Verification
from corpactions.controls.reconciliation import enter_post
from corpactions.controls.verification import verify_audit
from corpactions.inbox.receiving import receive
from corpactions.inbox.sorting import sort_inbox
from series.models import BusinessDay
from tests.desk import CUM, may
from tests.support import ROOT

TOKEN, DAY = "made-up-" * 4, 86_400


@pytest.fixture
def scrape(client, settings):
    settings.METRICS_TOKEN = TOKEN

    def read():
        answer = client.get("/metrics", headers={"Authorization": f"Bearer {TOKEN}"})
        samples = (sample for family in text_string_to_metric_families(answer.text) for sample in family.samples)
        return {
            " ".join([each.name.removeprefix("corpactions_"), *each.labels.values()]): each.value for each in samples
        }

    return read


def test_only_its_token_opens_the_page(book, client, settings):
    def status(header):
        return client.get("/metrics", headers={"Authorization": header}).status_code

    assert [status("Bearer "), status(f"Bearer {TOKEN}")] == [404, 404]
    settings.METRICS_TOKEN = TOKEN
    wrong = ["", "Bearer ", TOKEN, f"Token {TOKEN}", f"Bearer {TOKEN[:-1]}", "Bearer größe"]
    assert ({status(header) for header in wrong}, status(f"Bearer {TOKEN}")) == ({401}, 200)


def test_what_has_never_happened_has_no_age_and_nothing_is_wrong_with_a_new_book(book, scrape):
    found = scrape()
    assert set(found.values()) == {0}
    assert found.keys().isdisjoint({"last_end_of_day_age_seconds", "last_verification_age_seconds"})


def test_the_figures_follow_an_action_from_overdue_to_a_break(hochtief, scrape, settings, tmp_path, monkeypatch):
    def shows(**expected):
        found = scrape()
        assert {name: found[name] for name in expected} == expected
        return found

    action = hochtief.submitted()
    shows(overdue_actions=0, unfinished_shares=0, end_of_day_late=1)  # the book is in 2015
    hochtief.end_of_day(CUM)
    shows(overdue_actions=1, unfinished_shares=1)
    hochtief.approve_submitted(action, acknowledged=True)
    action.refresh_from_db()
    enter_post(hochtief.operator, action, b"R-factor: 0.5", "post.txt")
    shows(overdue_actions=0, unfinished_shares=0, open_breaks=1, oldest_break_age_seconds=0)

    hochtief.end_of_day(may(8))
    settings.INBOX_FOLDER = tmp_path
    with_a_note, _ = receive(SYSTEM, b"Hochtief AG gives its holders something new.", "note.txt", "folder")
    sort_inbox()
    verify_audit()
    now = timezone.now() + timedelta(hours=2)
    BusinessDay.objects.filter(date=may(8)).update(closed_at=now - timedelta(minutes=20))
    Verification.objects.update(finished_at=now - timedelta(hours=1))
    Verification.objects.create(requested_by="still under way")
    monkeypatch.setattr(timezone, "now", lambda: now)
    found = shows(
        oldest_break_age_seconds=4 * DAY,  # from Thursday's ex-date to the business date, which is Monday
        last_end_of_day_age_seconds=1200,
        last_verification_age_seconds=3600,
        last_verification_failed=0,
        oldest_inbox_item_age_seconds=round((now - with_a_note.recorded_at).total_seconds()),
        **{"inbox_items unread": 0, "inbox_items needs_person": 1, "inbox_channel_failing folder": 1},
    )
    Verification.objects.create(requested_by="later", state="failed", finished_at=now)
    shows(last_verification_age_seconds=0, last_verification_failed=1)

    names = {name.split()[0] for name in found}
    alerts, manual = ((ROOT / "docs/operations" / name).read_text() for name in ("deploy/alerts.yml", "monitoring.md"))
    assert set(re.findall(r"corpactions_(\w+)", alerts)) <= names == set(re.findall(r"`corpactions_(\w+)`", manual))
