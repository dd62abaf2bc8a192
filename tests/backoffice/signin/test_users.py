"""The administrator's screens for users, and the pages that tell of an error."""

import re

import pytest
from django.contrib.auth.models import Group, User
from django.db import connection
from django.test import Client
from django.test.utils import CaptureQueriesContext
from django.views.defaults import server_error

from backoffice.actors import Actor
from backoffice.signin.roles import Role
from tests.corpactions.admin.reading import links, read, words
from tests.corpactions.admin.test_screens import post, signed_in, url
from tests.system.walk import pages_without_a_route


@pytest.fixture
def root(desk):
    return Actor.of(User.objects.create_superuser("root"))


def test_a_role_lets_a_user_sign_in(root):
    def can_sign_in(*roles, **ticked):
        groups = list(Group.objects.filter(name__in=roles).values_list("pk", flat=True))
        post(signed_in(root.user), "auth_user_change", user.pk, username="new", is_active="on", groups=groups, **ticked)
        return Client().post(url("login"), {"username": "new", "password": "made up"}).status_code == 302

    user = User.objects.create_user("new", password="made up")
    assert not can_sign_in(Role.API_CLIENT)
    assert not can_sign_in(Role.API_CLIENT, Role.API_SENDER)
    assert can_sign_in(Role.API_CLIENT, Role.AUDITOR)
    assert not can_sign_in(Role.AUDITOR)  # the staff status was taken away on purpose
    assert can_sign_in(is_superuser="on")


def test_roles_are_named_in_german(root, desk):
    form = words(read(root, url("auth_user_change", desk.approver.user.pk), "de"))
    assert "Rollen: Operator Freigeber Revisor API-Client" in form
    assert "approver Freigeber" in words(read(root, url("auth_user_changelist"), "de"))


def test_the_header_on_the_token_page_opens_the_api(root, desk):
    program = desk.person("program", Role.API_CLIENT).user
    page = signed_in(root.user).post(url("auth_user_tokens", program.pk), {"days": 1}).text
    name, value = words(re.search(r'id="token-header">(.*?)</p>', page)[1]).split(": ")
    assert Client().get("/api/v1/products/", headers={name: value}).status_code == 200


@pytest.mark.logs_an_error
def test_every_error_page_says_what_happened_and_leads_home(desk):
    pages = {name: page for name, page in pages_without_a_route("en").items() if not name.startswith("200")}
    assert {name: words(re.search("<h1>(.*?)</h1>", page)[1]) for name, page in pages.items()} == {
        "400": "The request could not be read",
        "403": "You may not do this",
        "403 expired form": "The form has expired",
        "404": "There is no such page",
        "404 outside the admin": "There is no such page",
        "500": "Something went wrong",
        "503": "Not available just now",
    }
    assert {links(page)["Go to the home page"] for page in pages.values()} == {"/admin/"}


def test_the_page_of_a_failure_needs_no_database(book, rf):
    with CaptureQueriesContext(connection) as queries:
        assert "Something went wrong" in server_error(rf.get("/admin/")).text
    assert len(queries) == 0
