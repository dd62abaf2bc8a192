"""Every page of the admin as markup, for the tests that look at all of them."""

import re
from collections import deque
from html import unescape
from unittest.mock import patch
from urllib.parse import urljoin, urlsplit

from django.contrib.auth.models import User
from django.test import Client, override_settings
from django.urls import reverse

from backoffice.signin.roles import Role
from backoffice.signin.sso.models import Identity
from corpactions.models import CorporateAction
from tests.provider import NO_PROVIDER, configuration
from tests.support import database_is_away

NO_PAGE = re.compile(r"csv|xlsx|pdf|zip|json|export|original|logout")


def client_of(user, language, **options):
    client = Client(headers={"Accept-Language": language}, **options)
    if user:
        client.force_login(user)
    return client


def _root():
    return User.objects.filter(username="root").first() or User.objects.create_superuser("root", password="made up")


def _is_page(response):
    return response.status_code == 200 and response["Content-Type"].startswith("text/html")


def routed_pages(routes, language):
    """By address, what each route shows to someone who may do everything, and each form again with its errors."""
    root, pages = client_of(_root(), language), {}
    for route in (each for each in routes if each.url.startswith("/admin/") and not NO_PAGE.search(each.url)):
        if _is_page(response := root.get(route.url)):
            pages[route.url] = response.text
            form = response.context.get("adminform") and response.context["adminform"].form
            if form and any(field.field.required for field in form.visible_fields()):
                pages[f"{route.url} with errors"] = root.post(route.url).text
    auditor = client_of(User.objects.filter(groups__name=Role.AUDITOR).first(), language)
    read_only = reverse("admin:auth_user_change", args=[_root().pk])
    found = reverse("admin:corpactions_corporateaction_search", query={"q": "64"})
    return pages | {f"{url} to an auditor": auditor.get(url).text for url in ("/admin/", read_only, found)}


def pages_without_a_route(language):
    """Signing in and out, and the error pages. The 500 and the 503 each log an error."""
    nobody, root = client_of(None, language), client_of(_root(), language, raise_request_exception=False)
    roleless = client_of(User.objects.get_or_create(username="roleless", is_staff=True)[0], language)
    with patch("corpactions.templatetags.desk.Home", side_effect=RuntimeError("made up")):
        failed = root.get("/admin/")
    with patch("corpactions.templatetags.desk.Home", side_effect=database_is_away()):
        unavailable = root.post("/admin/")
    responses = {
        "200 sign-in": nobody.get("/admin/login/"),
        "200 wrong password": nobody.post("/admin/login/", {"username": "root", "password": "wrong"}),
        "200 no role": roleless.get("/admin/"),
        "400": nobody.get("/admin/", headers={"Host": "not a host"}),
        "403": roleless.get(reverse("admin:series_product_changelist")),
        "403 expired form": client_of(None, language, enforce_csrf_checks=True).post("/admin/login/"),
        "404": root.get("/admin/nothing/"),
        "404 outside the admin": nobody.get("/nothing/"),
        "500": failed,
        "503": unavailable,
        "200 signed out": root.post("/admin/logout/"),
    }
    with override_settings(SINGLE_SIGN_ON=configuration(emergency_users=["root"])):
        waiting = Identity.objects.get_or_create(issuer=NO_PROVIDER, subject="1", name="root")[0]
        administrator = client_of(_root(), language)
        responses |= {
            "200 single sign-on": nobody.get("/admin/login/"),
            "200 emergency sign-in": nobody.get("/admin/login/?emergency=1"),
            "200 waiting to be linked": administrator.get(reverse("admin:access")),
            "200 link": administrator.post(reverse("admin:access_link", args=[waiting.pk])),
        }
    assert [response.status_code for response in responses.values()] == [int(name[:3]) for name in responses]
    return {name: response.text for name, response in responses.items()}


def linked_pages(language):
    """The home page, every action's page, and one of each sort that they lead to."""
    root, pages, sorts = client_of(_root(), language), {}, set()
    waiting = deque(["/admin/", *(action.get_absolute_url() for action in CorporateAction.objects.all())])
    while waiting:
        response = root.get(url := waiting.popleft(), follow=True)
        assert response.status_code == 200, url
        if _is_page(response):
            pages[url] = response.text
            for link in (urljoin(url, unescape(each)) for each in re.findall(r'<a [^>]*href="([^"]+)', response.text)):
                sort = re.sub(r"[0-9]+", "", urlsplit(link).path)
                if link.startswith("/admin/") and sort not in sorts and not NO_PAGE.search(link):
                    sorts.add(sort)
                    waiting.append(link)
    return pages
