"""Pages as a person reads them."""

import html
import re

from django.contrib.auth.models import Permission

from tests.corpactions.admin.test_screens import signed_in


def section(page, anchor):
    found = re.search(rf'<section id="{anchor}".*?</section>', page, re.S)
    return found[0] if found else ""


def words(markup):
    return " ".join(html.unescape(re.sub("<[^>]*>", " ", markup)).split())


def links(markup):
    """Addresses by the words that link to them."""
    found = re.findall(r'<a [^>]*?href="([^"]*)"[^>]*>(.*?)</a>', markup, re.S)
    return {words(label): html.unescape(address) for address, label in found}


def read(actor, address, language="en", **query):
    response = signed_in(actor.user).get(address, query, headers={"Accept-Language": language})
    assert response.status_code == 200
    return response.text


def person_with(desk, *codenames):
    person = desk.person("limited")
    person.user.is_staff = True
    person.user.save()
    person.user.user_permissions.set(Permission.objects.filter(codename__in=codenames))
    return person
