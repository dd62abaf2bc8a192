import re
from datetime import timedelta

import pytest
from django.contrib.auth.models import User
from django.test import Client
from django.urls import reverse
from django.utils import timezone
from knox.models import AuthToken

from backoffice.actors import SYSTEM
from backoffice.api import throttling
from backoffice.api.settings import parse_rate
from backoffice.audit.trail import history
from backoffice.signin import users
from backoffice.signin.roles import Role
from tests.corpactions.api.reader import Reader
from tests.desk import everything
from tests.faults import services
from tests.support import require_service


def signed_in(user):
    client = Client()
    client.force_login(user)
    return client


def test_a_token_is_shown_once_stored_as_a_hash_and_revoked_on_its_own(desk):
    feed, root = desk.person("feed", Role.API_CLIENT).user, signed_in(User.objects.create_superuser("root"))
    page, tokens = reverse("admin:auth_user_tokens", args=[feed.pk]), []
    for days in ("30", "1"):
        response = root.post(page, {"days": days})
        tokens += re.findall(r'id="new-token">(\w{64})<', response.text)
        assert ("no-store" in response["Cache-Control"], "messages" in response.cookies) == (True, False)
    first, second = tokens
    assert page in root.get(reverse("admin:auth_user_changelist")).text
    listing = root.get(page).text
    assert (first[:8] in listing, first[:9] in listing) == (True, False)
    assert first not in str([everything(), list(AuthToken.objects.values())])

    assert "is revoked" in root.post(page, {"revoke": first[:8]}, follow=True).text
    Reader(first)("status/", 401)
    Reader(second)("status/")
    assert "revoked already" in root.post(page, {"revoke": first[:8]}, follow=True).text
    assert [(str(entry), (entry.after or entry.before)["token"]) for entry in history(feed)[1:]] == [
        ("root issued a token to feed", first[:8]),
        ("root issued a token to feed", second[:8]),
        ("root revoked a token of feed", first[:8]),
    ]
    assert "from 1 to 3650 days" in root.post(page, {"days": "4000"}).text
    assert AuthToken.objects.count() == 1


def test_an_auditor_sees_tokens_and_nobody_but_an_administrator_changes_them(desk, token):
    page = reverse("admin:auth_user_tokens", args=[User.objects.get(username="feed").pk])
    auditor, operator = signed_in(desk.person("auditor", Role.AUDITOR).user), signed_in(desk.operator.user)
    listing = auditor.get(page).text
    assert (token[:8] in listing, "Revoke" in listing, operator.get(page).status_code) == (True, False, 403)
    for client in (auditor, operator):
        assert [client.post(page, data).status_code for data in ({"days": "1"}, {"revoke": token[:8]})] == [403, 403]
    assert AuthToken.objects.count() == 1


def test_a_token_ends_with_its_time_or_its_user(api, token):
    assert Reader(token[:-1] + "g")("status/", 401) == {"detail": "Invalid token."}
    User.objects.filter(username="feed").update(is_active=False)
    assert "inactive" in api("status/", 401)["detail"]
    AuthToken.objects.update(expiry=timezone.now() - timedelta(seconds=1))
    assert "This token expired on" in api("status/", 401)["detail"]


@pytest.fixture
def three_a_minute(token, settings, monkeypatch):
    """The clock stands 15 seconds before the end of a minute."""
    settings.API_RATE = parse_rate("3/minute")
    clock = type("Clock", (), {"now": 6045.0, "time": lambda self: self.now})()
    monkeypatch.setattr(throttling, "time", clock)
    yield clock
    throttling.own_memory.clear()


def statuses(api, count):
    return [api.client.get("/api/v1/status/").status_code for _ in range(count)]


def test_each_token_has_a_rate_limit_of_its_own(api, three_a_minute):
    assert statuses(api, 4) == [200, 200, 200, 429]
    assert api.response("series.csv", 429)["Retry-After"] == "15"
    Reader(users.issue_token(SYSTEM, User.objects.get(username="feed"), 1))("status/")
    three_a_minute.now += 15
    api("status/")


def test_the_limit_is_kept_in_redis_and_outlives_it(api, three_a_minute, settings, caplog):
    require_service(services.are_installed(), "the programs of PostgreSQL and Redis")
    with services.private(services.Redis) as redis:
        cache = {"BACKEND": "django.core.cache.backends.redis.RedisCache", "LOCATION": redis.url}
        settings.CACHES = {"default": cache}
        assert statuses(api, 2) == [200, 200]
        assert redis.client.mget(redis.client.keys()) == [b"2"]
        redis.crash()
        assert statuses(api, 4) == [200, 200, 200, 429]
    assert caplog.text.count("until Redis answers again") == 1


def test_the_setting():
    assert [parse_rate(text) for text in ("5/second", "1000/hour", "off")] == [(5, 1), (1000, 3600), None]
    with pytest.raises(ValueError, match="Write it like 600/minute"):
        parse_rate("0/minute")
