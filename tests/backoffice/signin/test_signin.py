import base64
import re
import time
from contextlib import suppress
from datetime import timedelta

import pytest
from axes.models import AccessAttempt
from django.contrib import admin
from django.contrib.auth import SESSION_KEY
from django.contrib.auth.models import Permission, User
from django.core.management import CommandError
from django.db.models import F
from django.test import Client
from django.urls import URLResolver
from django.utils import timezone
from django_otp.plugins.otp_totp.models import TOTPDevice

from backoffice.audit.trail import history
from backoffice.signin import totp, views
from tests.authenticator import code_for, wrong_code_for
from tests.support import command

PASSWORD = "made up for this test"
LOGIN, CODE = "/admin/login/", "/admin/login/code/"


@pytest.fixture
def user(desk):
    for actor in (desk.approver, desk.operator):
        actor.user.set_password(PASSWORD)
        actor.user.save()
    return desk.operator.user


@pytest.fixture
def compulsory(settings):
    settings.REQUIRE_TOTP = True


def give_password(client, password=PASSWORD, name="operator", **extra):
    return client.post(LOGIN, {"username": name, "password": password}, **extra)


def offered_key(client, path=CODE):
    return re.search(r'id="key">([A-Z2-7 ]+)<', client.get(path).text)[1]


def enrolled(name="operator"):
    """A client that is signed in, and its key."""
    client = Client()
    give_password(client, name=name)
    key = offered_key(client)
    assert client.post(CODE, {"code": code_for(key)}).url == "/admin/"
    return client, key


def is_signed_in(client):
    return client.get("/admin/password_change/").status_code == 200


def told_of(user, *events):
    return [(entry.actor, entry.event, entry.reason) for entry in history(user).filter(event__in=events)]


def let_the_wait_pass():
    TOTPDevice.objects.update(throttling_failure_timestamp=F("throttling_failure_timestamp") - timedelta(hours=1))


def test_five_failures_lock_a_name_from_any_address_and_no_other_name(user, client):
    answers = [give_password(client, "wrong", REMOTE_ADDR=f"127.0.0.{n}").status_code for n in range(1, 6)]
    assert answers == [200, 200, 200, 200, 429]
    refused = give_password(client)
    assert (refused.status_code, is_signed_in(client)) == (429, False)
    assert "Wait 15 minutes" in refused.text
    assert give_password(Client(), name="approver").status_code == 302
    assert told_of(user, "locked out") == [("system", "locked out", "")]
    assert "wrong" not in str(list(AccessAttempt.objects.values()))

    AccessAttempt.objects.update(attempt_time=F("attempt_time") - timedelta(minutes=10))
    assert give_password(client).status_code == 429  # and this attempt does not start the wait again
    AccessAttempt.objects.update(attempt_time=F("attempt_time") - timedelta(minutes=5))
    assert give_password(client).status_code == 302


def test_an_unknown_name_is_locked_like_a_known_one(user, client):
    assert [give_password(client, name="nobody").status_code for _ in range(5)] == [200, 200, 200, 200, 429]


def test_signing_in_forgets_earlier_failures(user):
    for _ in range(2):
        client = Client()
        assert [give_password(client, "wrong").status_code for _ in range(4)] == [200] * 4
        assert give_password(client).status_code == 302


def test_an_administrator_or_the_command_unlocks(user, client, admin_client):
    unlock = f"/admin/access/{user.pk}/unlock/"
    assert "operator is not locked out" in admin_client.post(unlock, {"go": ""}).text
    for way in (lambda: admin_client.post(unlock, {"go": ""}), lambda: command("unlock", "operator")):
        for _ in range(5):
            give_password(Client(), "wrong")
        assert unlock in admin_client.get("/admin/access/").text
        way()
        assert give_password(Client()).status_code == 302
    assert [entry.channel for entry in history(user).filter(event="unlocked")] == ["admin", "command"]
    with pytest.raises(CommandError, match="There is no user nobody"):
        command("unlock", "nobody")


def test_no_role_reaches_attempts_keys_or_the_administrators_page(desk, user, client):
    libraries = ["axes", "otp_totp"]
    assert not Permission.objects.filter(content_type__app_label__in=libraries, group__isnull=False).exists()
    assert not [model for model in admin.site._registry if model._meta.app_label in libraries]
    client.force_login(desk.person("everything", "operator", "approver", "auditor").user)
    for path in ("", f"{user.pk}/unlock/", f"{user.pk}/reset/"):
        assert client.post(f"/admin/access/{path}", {"reason": "lost"}).status_code == 403


def test_the_test_clients_login_needs_no_request(user, client):
    assert client.login(username="operator", password=PASSWORD)
    assert is_signed_in(client)


def test_the_first_sign_in_sets_up_an_authenticator_and_later_ones_ask_for_its_code(user, compulsory, client):
    assert client.post(f"{LOGIN}?next=/admin/series/", {"username": "operator", "password": PASSWORD}).url == CODE
    key = offered_key(client)
    for typed, problem in (
        (wrong_code_for(key), "That code is wrong"),
        ("12345", "six digits"),
    ):
        assert problem in client.post(CODE, {"code": typed}).text
    assert (offered_key(client), TOTPDevice.objects.count()) == (key, 0)
    first = code_for(key)
    assert client.post(CODE, {"code": f"{first[:3]} {first[3:]}"}).url == "/admin/series/"
    assert is_signed_in(client)
    assert told_of(user, "set up an authenticator for") == [("operator", "set up an authenticator for", "")]
    assert TOTPDevice.objects.get().key not in str(list(history(user).values()))

    again = Client()
    give_password(again)
    assert 'id="key"' not in again.get(CODE).text
    assert "has been used" in again.post(CODE, {"code": first}).text
    TOTPDevice.objects.update(throttling_failure_count=9)
    assert "Try again in" in again.post(CODE, {"code": code_for(key, 30)}).text
    let_the_wait_pass()
    assert again.post(CODE, {"code": code_for(key, 30)}).url == "/admin/"


@pytest.mark.parametrize("first_is_off_by", [-30, 0, 30])
def test_a_code_that_came_late_or_early_does_not_shift_which_later_ones_are_taken(user, monkeypatch, first_is_off_by):
    def stop_the_clock_at(seconds):
        monkeypatch.setattr(time, "time", lambda: seconds)

    def is_taken(seconds_ahead):
        let_the_wait_pass()
        with suppress(totp.WrongCode):
            return totp.check_code(user, code_for(key, seconds_ahead))

    secret = bytes(range(20))
    key = base64.b32encode(secret).decode()
    stop_the_clock_at(3000)
    totp.enrol(user, secret.hex(), code_for(key, first_is_off_by))
    stop_the_clock_at(6000)
    assert [ahead for ahead in (-60, 60, -30, 0, 30) if is_taken(ahead)] == [-30, 0, 30]


def test_each_browser_is_offered_its_own_key_and_only_the_first_counts(user, compulsory, client):
    give_password(client)
    seen = offered_key(client)
    _, key = enrolled()
    assert key != seen
    assert "That code is wrong" in client.post(CODE, {"code": code_for(seen, 30)}).text
    assert (is_signed_in(client), TOTPDevice.objects.count()) == (False, 1)


def test_wrong_codes_lock_the_name_though_the_password_is_right(user, compulsory, client):
    _, key = enrolled()
    answers = []
    for _ in range(5):
        give_password(client)
        let_the_wait_pass()
        answers.append(client.post(CODE, {"code": wrong_code_for(key)}).status_code)
    assert answers == [200, 200, 200, 200, 429]
    assert client.post(CODE, {"code": code_for(key, 30)}).status_code == 429
    command("unlock", "operator")
    assert client.post(CODE, {"code": code_for(key, 30)}).url == "/admin/"


def admin_paths(patterns, prefix="/admin/"):
    for pattern in patterns:
        route = re.sub(r"\(\?P<\w+>.*?\)|<.+?>", "1", str(pattern.pattern)).strip("^$")
        yield from (
            admin_paths(pattern.url_patterns, prefix + route) if isinstance(pattern, URLResolver) else [prefix + route]
        )


def test_no_admin_page_opens_without_the_code(user, settings):
    User.objects.update(is_superuser=True)
    earlier, halfway = Client(), Client()
    earlier.force_login(user)
    settings.REQUIRE_TOTP = True
    give_password(halfway)
    assert not is_signed_in(earlier)
    assert SESSION_KEY not in earlier.session

    paths = set(admin_paths(admin.site.get_urls())) - {LOGIN, CODE, "/admin/logout/"}
    assert len(paths) > 100
    for path in paths:
        for response in (halfway.get(path), halfway.post(path)):
            assert (response.status_code, response.url.partition("?")[0]) == (302, LOGIN), path


def test_the_password_step_lapses(user, compulsory, monkeypatch):
    def lapses_when(change):
        client = Client()
        give_password(client)
        key = offered_key(client)
        change()
        answer = client.post(CODE, {"code": code_for(key)})
        user.save()  # as it was
        return answer.url == LOGIN and not TOTPDevice.objects.exists()

    assert lapses_when(lambda: User.objects.update(is_active=False))
    assert lapses_when(lambda: User.objects.update(password="another"))
    now = views.time.time()
    assert lapses_when(lambda: monkeypatch.setattr(views.time, "time", lambda: now + 900))


def test_a_lost_authenticator_is_reset_by_an_administrator_or_the_command(user, compulsory):
    User.objects.filter(username="approver").update(is_superuser=True)
    administrator, _ = enrolled("approver")
    reset = f"/admin/access/{user.pk}/reset/"
    ways = [
        lambda: administrator.post(reset, {"reason": "phone lost"}),
        lambda: command("reset_totp", "operator", "--reason", "phone broken"),
    ]
    for way in ways:
        client, _ = enrolled()
        assert reset in administrator.get("/admin/access/").text
        assert "required" in administrator.post(reset, {"reason": " "}).text
        assert is_signed_in(client)
        way()
        assert not is_signed_in(client)
    entries = told_of(user, "reset the authenticator of")
    assert [reason for _, _, reason in entries] == ["phone lost", "phone broken"]
    assert entries[0][0] == "approver"
    with pytest.raises(CommandError, match="operator has no authenticator"):
        ways[1]()


def test_where_codes_are_optional_a_user_who_chooses_them_is_asked(user, client):
    assert give_password(client).url == "/admin/"
    key = offered_key(client, "/admin/authenticator/")
    assert client.post("/admin/authenticator/", {"code": code_for(key)}).url == "/admin/"
    assert 'id="key"' not in client.get("/admin/authenticator/").text
    again = Client()
    assert (give_password(again).url, is_signed_in(again)) == (CODE, False)
    command("reset_totp", "operator", "--reason", "lost")
    assert not is_signed_in(client)


def test_an_expired_form_is_explained_without_inline_styles(user):
    page = give_password(Client(enforce_csrf_checks=True))
    assert (page.status_code, "The form has expired" in page.text, "<style" in page.text) == (403, True, False)


def test_unlocking_ends_the_doubling_wait_even_after_the_lockout_has_run_out(user, compulsory):
    _, key = enrolled()
    TOTPDevice.objects.update(throttling_failure_count=15, throttling_failure_timestamp=timezone.now(), last_t=-1)
    give_password(client := Client())
    assert "Try again in 16" in client.post(CODE, {"code": code_for(key)}).text  # 2 to the 14th is 16,384 s
    command("unlock", "operator")
    assert client.post(CODE, {"code": code_for(key)}).url == "/admin/"


def test_the_reset_commands_of_the_library_are_in_the_history(user):
    ways = [[""], ["_username", "operator"], ["_ip", "127.0.0.1"], ["_ip_username", "127.0.0.1", "operator"]]
    for count, (suffix, *arguments) in enumerate(ways, 1):
        for _ in range(5):
            give_password(Client(), "wrong")
        command(f"axes_reset{suffix}", *arguments)
        assert (len(told_of(user, "unlocked")), give_password(Client()).status_code) == (count, 302)
