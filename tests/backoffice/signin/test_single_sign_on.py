"""Against a provider on loopback. All people are made up."""

import socket
from datetime import timedelta
from urllib.parse import urlsplit

import pytest
from django.contrib.auth.models import Group, User
from django.core.exceptions import ImproperlyConfigured
from django.core.handlers.wsgi import WSGIHandler
from django.core.management import CommandError
from django.db.models import F
from django.test import Client
from joserfc import jwt
from playwright.sync_api import expect, sync_playwright

from backoffice.actors import SYSTEM, Actor
from backoffice.audit.trail import history
from backoffice.errors import Refusal
from backoffice.models import AuditEntry
from backoffice.signin import users
from backoffice.signin.sso.configuration import from_environment
from backoffice.signin.sso.models import Identity, ProviderGrant
from backoffice.signin.ties import FLAGGED
from corpactions.controls.verification import verify
from corpactions.workflow import approval
from tests.clerk import Clerk
from tests.corpactions.admin.reading import links, words
from tests.corpactions.test_tasks import together
from tests.provider import configuration, new_key, running_provider, served
from tests.support import command
from tests.system.browsing import follow, press
from tests.system.conftest import PATIENCE

HOME, LOGIN, API = "/admin/", "/admin/login/", "/api/v1/products/"
PASSWORD = "made up for this test"


@pytest.fixture(scope="module")
def server():
    with running_provider() as running:
        yield running


@pytest.fixture
def provider(book, server, settings):
    server.reset()
    settings.SINGLE_SIGN_ON = configuration(issuer=server.issuer)
    return server


def way_back(provider, client, destination=HOME, **form):
    back = urlsplit(provider.authorize(client.get(f"{LOGIN}sso/", {"next": destination}).url, **form))
    return f"{back.path}?{back.query}"


def sign_in(provider, subject, destination=HOME):
    """The client, with the page on which it ends."""
    client = Client()
    client.page = client.get(way_back(provider, client, destination, sub=subject), follow=True)
    return client


def by_password(name):
    client = Client()
    client.page = client.post(LOGIN, {"username": name, "password": PASSWORD}, follow=True)
    return client


def with_password(user):
    user.set_password(PASSWORD)
    user.save()
    return user


def who(client):
    response = client.get(HOME)
    return response.wsgi_request.user.username if response.status_code == 200 else None


def roles(name):
    return sorted(Group.objects.filter(user__username=name).values_list("name", flat=True))


def minutes_pass(count):
    gone = timedelta(minutes=count)
    ProviderGrant.objects.update(confirmed_at=F("confirmed_at") - gone, asked_at=F("asked_at") - gone)


def signed_anew(provider, key=None, **changes):
    def change(tokens):
        token = jwt.decode(tokens["id_token"], provider.key)
        claims = {name: value for name, value in (token.claims | changes).items() if value is not None}
        return tokens | {"id_token": jwt.encode(token.header, claims, key or provider.key)}

    return change


def test_it_is_off_until_it_is_set_up(book, monkeypatch):
    assert from_environment() is None
    assert "single sign-on" not in Client().get(LOGIN).text
    assert "Single sign-on is not set up." in Client().get(f"{LOGIN}sso/", follow=True).text

    good = {"ISSUER": "https://id.example.com/", "CLIENT_ID": "desk", "CLIENT_SECRET": "made up"}
    good["ROLES"] = "operator=CN=Desk,OU=Groups; approver=Heads; auditor=Heads;"

    def read(**changes):
        for name, value in (good | {"SCOPES": ""} | changes).items():
            monkeypatch.setenv(f"CORPACTIONS_OIDC_{name}", value)
        return from_environment()

    assert read().roles_of(["Heads", "Desk"]) == {"approver", "auditor"}
    assert read().roles_of(["CN=Desk,OU=Groups"]) == {"operator"}
    slips = [("ISSUER", "http://id.example.com"), ("ISSUER", ""), ("CLIENT_SECRET", ""), ("SCOPES", "profile")]
    slips += [("ROLES", each) for each in ("", "aprover=Heads", "approver", "operator=Desk,approver=Heads")]
    for name, value in slips:
        with pytest.raises(ImproperlyConfigured, match=f"CORPACTIONS_OIDC_{name}"):
            read(**{name: value})


def test_a_person_is_their_subject_and_has_the_roles_of_their_groups(provider, settings):
    settings.REQUIRE_TOTP = True  # which is for passwords
    provider.person("s1", "operator", preferred_username="first", email="first@example.com")
    client = sign_in(provider, "s1", "/admin/series/product/?q=a&o=1")
    assert client.page.redirect_chain == [("/admin/series/product/?q=a&o=1", 302)]
    assert (who(client), roles("first")) == ("first", ["operator"])
    assert list(provider.refresh_tokens)[-1] not in ProviderGrant.objects.get().sealed
    for path in ("/admin/password_change/", "/admin/authenticator/"):
        assert "kept by the sign-on service" in client.get(path, follow=True).text

    provider.person("s1", "approver", "administrator", preferred_username="renamed", email="new@example.com")
    assert sign_in(provider, "s1", "//elsewhere.invalid/").page.redirect_chain == [(HOME, 302)]
    user = User.objects.get()
    assert (user.username, user.email, user.is_superuser) == ("first", "new@example.com", True)
    change = history(user).filter(event="changed").last()
    assert (change.actor, change.before["groups"], change.after["groups"]) == ("system", ["operator"], ["approver"])

    provider.person("s2", "approver", preferred_username="First", email="new@example.com")
    assert "Ask an administrator to link First" in sign_in(provider, "s2").page.text
    provider.person("s3")
    assert "None of your groups" in sign_in(provider, "s3").page.text
    assert list(Identity.objects.order_by("pk").values_list("subject", "user")) == [("s1", user.pk), ("s2", None)]
    assert AuditEntry.objects.filter(event="failed to sign in as").count() == 2

    settings.SINGLE_SIGN_ON = None
    assert who(client) is None
    assert verify().findings == []
    Identity.objects.filter(subject="s1").update(subject="s9")
    assert "subject is" in verify().findings[0]


def test_only_a_sound_answer_signs_anyone_in(provider):
    provider.person("s1", "operator")
    faults = [{"iss": "https://other.invalid"}, {"aud": "other"}, {"nonce": "other"}, {"nonce": None}, {"exp": 1}]
    changes = [signed_anew(provider, **fault) for fault in faults]
    changes.append(signed_anew(provider, new_key()))
    changes.append(signed_anew(provider, sub="s2", groups=None))  # the user info is about another person
    changes.append(lambda tokens: {"access_token": tokens["access_token"], "userinfo": {"sub": "s1"}})
    for provider.change_tokens in changes:
        assert "did not confirm who you are" in sign_in(provider, "s1").page.text
    provider.reset()
    client = Client()
    assert "did not confirm" in client.get(way_back(provider, client), follow=True).text
    back = way_back(provider, client, sub="s1")
    assert "begun in another browser" in Client().get(back, follow=True).text
    assert not User.objects.exists()

    provider.change_tokens = signed_anew(provider, groups=None)  # so they come from the user info
    assert [client.get(back).url for _ in range(2)] == [HOME, HOME]  # the back button does no harm
    assert roles("s1") == ["operator"]
    provider.reset()
    provider.key = new_key()
    assert who(sign_in(provider, "s1")) == "s1"


def test_losing_a_group_ends_the_role_in_open_sessions_and_for_tokens(provider):
    provider.person("s1", "auditor", "approver", "api-client")
    client, user = sign_in(provider, "s1"), User.objects.get()

    def program_of(user):
        return Client(headers={"Authorization": f"Token {users.issue_token(SYSTEM, user, 1)}"})

    program, feed = program_of(user), program_of(users.add_user(SYSTEM, "feed", ["api-client"]))
    provider.person("s1", "approver", "api-client")
    minutes_pass(4)
    assert client.get("/admin/backoffice/auditentry/").status_code == 200
    minutes_pass(1)
    assert client.get("/admin/backoffice/auditentry/").status_code == 403

    provider.person("s1", "approver")
    provider.change_tokens = lambda tokens: {name: tokens[name] for name in tokens.keys() - {"id_token"}}
    assert program.get(API).status_code == 200
    minutes_pass(5)
    assert [program.get(API).status_code for _ in range(2)] == [403, 401]

    provider.reset()
    provider.person("s1")
    minutes_pass(5)
    refused = client.post("/admin/series/product/add/", follow=True).text
    assert "Nothing was changed." in refused
    assert "None of your groups" in refused
    changes = history(user).filter(event="changed")
    assert [each.after["groups"] for each in changes][1:] == [["api-client", "approver"], ["approver"], []]

    provider.person("s1", "approver", "api-client")
    client, program = sign_in(provider, "s1"), program_of(User.objects.get(username="s1"))
    provider.disable("s1")
    minutes_pass(5)
    assert [program.get(API).status_code, feed.get(API).status_code] == [401, 200]
    assert "no longer confirms your roles" in client.get(HOME, follow=True).text

    provider.change_tokens = lambda tokens: {name: tokens[name] for name in tokens.keys() - {"refresh_token"}}
    client = sign_in(provider, "s1")
    assert who(client) == "s1"
    minutes_pass(5)
    assert who(client) is None


def test_requests_that_come_together_ask_once_and_none_has_the_old_role(provider, postgresql):
    provider.person("s1", "auditor", "operator")
    clients = [sign_in(provider, "s1") for _ in range(2)]
    provider.person("s1", "operator")
    minutes_pass(5)
    provider.reset()
    steps = [lambda client=client: client.get("/admin/backoffice/auditentry/").status_code for client in clients]
    assert list(together(*steps)) == [403, 403]
    assert provider.paths.count("/token") == 1


def test_a_provider_that_is_down_leaves_an_hour_and_a_way_on(provider, settings):
    provider.person("s1", "operator")
    client = sign_in(provider, "s1")
    provider.reset()
    provider.is_down = True
    minutes_pass(64)
    assert [who(client), who(client), len(provider.paths)] == ["s1", "s1", 1]
    minutes_pass(2)
    assert "does not answer" in client.get(HOME, follow=True).text
    assert who(client) is None

    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        settings.SINGLE_SIGN_ON = configuration(issuer=f"http://127.0.0.1:{closed.getsockname()[1]}")
        page = Client(headers={"Accept-Language": "de"}).get(f"{LOGIN}sso/", follow=True).text
    assert "Der Anmeldedienst antwortet nicht." in page
    assert {"Über den Anmeldedienst anmelden", "Notfallzugang benutzen"} <= links(page).keys()


def test_an_existing_user_is_linked_and_not_doubled(hochtief, provider, settings):
    desk, sso, settings.SINGLE_SIGN_ON = hochtief, settings.SINGLE_SIGN_ON, None
    action, operator = desk.submitted(), with_password(desk.operator.user)
    earlier = by_password("operator")
    assert who(earlier) == "operator"
    settings.SINGLE_SIGN_ON = sso
    assert [who(earlier), who(by_password("operator"))] == [None, None]

    provider.person("s1", "operator", "approver", preferred_username="another.spelling")
    provider.person("s2", "approver")
    for subject in ("s1", "s2"):
        assert "You may already have a user here" in sign_in(provider, subject).page.text
    root = Clerk(users.add_user(SYSTEM, "emergency", [], is_superuser=True))
    waiting = links(root.open("access"))
    root.follow(waiting["s2"])
    for user, username in (("", ""), (operator, "second"), ("", "operator"), ("", "two words")):
        assert root.click(user=user, username=username) is None
    assert root.click(username="second")[1] == ["s2 can now sign in as second."]
    assert who(sign_in(provider, "s2")) == "second"

    def approve(name):
        return approval.approve(Actor.of(User.objects.get(username=name)), action, action.revision, acknowledged=[])

    with pytest.raises(Refusal, match="operator is not linked to the sign-on service"):
        approve("second")
    root.follow(waiting["another.spelling"])
    root.complete(user=operator)
    assert who(sign_in(provider, "s1")) == "operator"
    assert not User.objects.get(username="operator").has_usable_password()
    with pytest.raises(Refusal, match="You prepared or edited"):
        approve("operator")
    assert approve("second").status == "approved"
    assert not AuditEntry.objects.filter(event=FLAGGED).exists()

    root.open("auth_user_change", operator)
    root.complete(groups=[Group.objects.get(name="auditor").pk], is_superuser="on")
    assert (roles("operator"), User.objects.get(pk=operator.pk).is_superuser) == (["approver", "operator"], False)
    assert "sign-on service" in root.client.get(f"/admin/auth/user/{operator.pk}/password/", follow=True).text

    for name, subject in (("approver", "s1"), ("operator", "s7")):
        with pytest.raises(CommandError, match="already linked to operator"):
            command("link_user", name, subject)
    client = sign_in(provider, "s1")
    command("unlink_user", "operator", "--reason", "The wrong person.")
    command("link_user", "operator", "s7")
    assert who(client) is None
    User.objects.filter(username="second").update(is_active=False)
    assert "has been made inactive" in sign_in(provider, "s2").page.text
    User.objects.filter(username="second").update(is_active=True)
    assert verify().findings == []


def test_emergency_accounts_work_while_the_provider_is_down_and_are_seen(hochtief, provider, settings):
    desk = hochtief
    settings.SINGLE_SIGN_ON = configuration(issuer=provider.issuer, emergency_users=["emergency", "approver"])
    with_password(users.add_user(SYSTEM, "emergency", [], is_superuser=True))
    with_password(desk.approver.user)
    for subject, name in (("s1", "operator"), ("s2", "approver")):
        command("link_user", name, subject)
        provider.person(subject, name)
    action = desk.submitted()
    for _ in range(5):
        Client().post(LOGIN, {"username": "approver", "password": "wrong"})
    assert who(by_password("approver")) is None
    assert who(sign_in(provider, "s2")) == "approver"  # a lockout is about the password
    assert history(desk.approver.user).filter(event="unlocked").exists()

    provider.is_down = True
    minutes_pass(600)
    root, approver = by_password("emergency"), by_password("approver")
    assert "You are signed in with an emergency account." in root.page.text
    approve, form = f"/admin/corpactions/corporateaction/{action.pk}/approve/", {"revision": action.revision}
    assert "only manages users" in root.post(approve, form, follow=True).text
    with pytest.raises(Refusal, match="emergency is not linked"):
        approval.approve(Actor.of(User.objects.get(username="emergency")), action, action.revision)
    assert "emergency used the emergency account" in words(approver.page.text)
    approver.post(approve, form)
    action.refresh_from_db()
    assert action.approved_by == desk.approver.user

    provider.is_down = False
    provider.person("s2", "auditor")
    minutes_pass(1)
    assert (who(approver), roles("approver")) == ("approver", ["auditor"])


def test_in_the_browser(provider, chromium, settings):
    with_password(users.add_user(SYSTEM, "emergency", [], is_superuser=True))
    provider.person("s1", "approver", preferred_username="checker")
    errors = []
    expect.set_options(timeout=PATIENCE)
    with served(WSGIHandler()) as settings.SITE_URL, sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=chromium).new_page(locale="en-GB")
        page.set_default_timeout(PATIENCE)
        page.on("console", lambda message: message.type == "error" and errors.append(message.text))
        page.goto(f"{settings.SITE_URL}/admin/approvers/")
        follow(page, "Sign in with single sign-on")
        page.get_by_role("textbox").fill("s1")
        press(page, "Authorize")
        expect(page.get_by_text("system gave checker the right to approve")).to_be_visible()
        press(page, "Log out")

        provider.is_down = True
        follow(page, "Log in again")
        follow(page, "Sign in with single sign-on")
        expect(page.get_by_text("The sign-on service does not answer.")).to_be_visible()
        follow(page, "Use an emergency account")
        page.get_by_label("Username").fill("emergency")
        page.get_by_label("Password").fill(PASSWORD)
        press(page, "Log in")
        expect(page.get_by_text("emergency used the emergency account")).to_be_visible()
    assert errors == []
