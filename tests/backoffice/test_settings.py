import re
import runpy
import sys
from dataclasses import astuple

import pytest
import redis
from celery import Celery
from django.core.cache.backends.redis import RedisCache
from django.core.exceptions import ImproperlyConfigured
from django.core.management import CommandError, get_commands

from tests.certificates import write_certificate
from tests.faults.services import Redis, free_port, private
from tests.support import ROOT, command


@pytest.fixture
def settings_with(monkeypatch):
    def read(**variables):
        with monkeypatch.context() as patch:
            patch.setattr("os.environ", variables)
            patch.delitem(sys.modules, "backoffice.signin.settings")
            return runpy.run_module("backoffice.settings")

    with pytest.warns(RuntimeWarning, match="found in sys.modules"):
        yield read


def test_by_default_it_speaks_plain_http_and_sends_no_mail(settings_with):
    found = settings_with()
    off = [
        "MAIL_IS_CONFIGURED",
        "SECURE_SSL_REDIRECT",
        "SESSION_COOKIE_SECURE",
        "TRUSTED_PROXY",
        "REQUIRE_TOTP",
        "DEBUG",
    ]
    assert [name for name in off if found[name]] == []
    assert found["EMAIL_BACKEND"] == "django.core.mail.backends.dummy.EmailBackend"


def test_mail_and_the_site_follow_from_a_few_variables(settings_with):
    found = settings_with(
        CORPACTIONS_SITE_URL="https://Desk.example.com:443/",
        CORPACTIONS_SMTP_HOST="mail",
        CORPACTIONS_SMTP_TLS="implicit",
    )
    expected = {
        "SITE_URL": "https://desk.example.com",
        "ALLOWED_HOSTS": ["desk.example.com", "127.0.0.1", "localhost"],
        "DEFAULT_FROM_EMAIL": "corpactions@desk.example.com",
        "EMAIL_BACKEND": "django.core.mail.backends.smtp.EmailBackend",
        "EMAIL_PORT": 465,
        "EMAIL_USE_SSL": True,
        "EMAIL_USE_TLS": False,
    }
    assert {name: found[name] for name in expected} == expected


def test_the_mailbox_follows_from_its_address_and_hides_its_password(settings_with):
    found = settings_with(CORPACTIONS_INBOX_MAILBOX_URL="imaps://desk@example.com:hunter%2F2@mail")["INBOX_MAILBOX"]
    assert astuple(found) == ("imaps", "mail", 993, "desk@example.com", "hunter/2", "INBOX")
    assert "hunter" not in repr(found)


def test_a_bad_value_names_its_variable_and_shows_no_password(settings_with):
    bad = {
        "CORPACTIONS_SITE_URL": ["desk.example.com", "https://example.com/desk", "https://a:hunter2@x", "http://x:y"],
        "CORPACTIONS_SWEEP_SECONDS": ["0", "-5", "1.5"],
        "CORPACTIONS_TRUSTED_PROXY": ["proxy", "10.0.0.0/8"],
        "CORPACTIONS_MAIL_LANGUAGE": ["fr"],
        "CORPACTIONS_LOG_FORMAT": ["xml"],
        "CORPACTIONS_REQUIRE_TOTP": ["perhaps"],
        "CORPACTIONS_INBOX_MAILBOX_URL": [
            "pop3://desk:hunter2@mail",
            "imaps://desk@mail",
            "imaps://desk:hunter2/x@mail",
            "imaps://desk:[hunter2]@mail",
            "imaps://desk:hunter2%0A@mail",
            "imaps://desk:hunter2@mail?verify=no",
            "imap+plain://desk:hunter2@mail.example.com",
            "imap+plain://desk:hunter2@127.0.0.1.example.com",
        ],
        "REDIS_URL": ["amqp://guest:hunter2@queue", "rediss://:hunter2@queue?ssl_cert_reqs=yes"],
        "CORPACTIONS_METRICS_TOKEN": ["hunter2"],
        "CORPACTIONS_BUSY_SECONDS": ["0", "9999999"],
        "DATABASE_URL": ["postgre://desk:hunter2@db/book", "mysql://desk:hunter2@db/book"],
    }
    for name, values in bad.items():
        for value in values:
            with pytest.raises(ImproperlyConfigured, match=f"^{name} cannot be used") as caught:
                settings_with(**{name: value})
            assert "hunter2" not in str(caught.value)


def test_the_queue_and_the_cache_both_check_the_certificate_of_redis(servers, settings_with, tmp_path):
    certificate, port = write_certificate(tmp_path), free_port()
    tls = ["--tls-port", str(port), "--tls-cert-file", certificate, "--tls-key-file", tmp_path / "key.pem"]

    def queue(found):
        with Celery(broker=found["CELERY_BROKER_URL"], set_as_current=False).connection_for_write() as broker:
            broker.channel().client.ping()

    def cache(found):
        RedisCache(found["CACHES"]["default"]["LOCATION"], found["CACHES"]["default"]).get("anything")

    trusting = f"ssl_ca_certs={certificate}"
    with private(Redis, *tls, "--tls-auth-clients", "no"):
        for use in (queue, cache):
            for query in (trusting, f"{trusting}&ssl_cert_reqs=CERT_REQUIRED", "ssl_cert_reqs=CERT_NONE"):
                use(settings_with(REDIS_URL=f"rediss://127.0.0.1:{port}/0?{query}"))
            for address in (f"127.0.0.1:{port}/0", f"localhost:{port}/0?{trusting}"):  # it is not for localhost
                with pytest.raises(redis.ConnectionError, match="certificate verify failed"):
                    use(settings_with(REDIS_URL=f"rediss://{address}"))


def test_the_manual_names_every_variable_and_every_command():
    sources = "".join(path.read_text() for path in (ROOT / "backoffice").rglob("settings.py"))
    variables = set(re.findall(r'setting\(\s*"(\w+)"', sources))
    manual = (ROOT / "docs/reference/settings.md").read_text()
    assert len(variables) > 20
    assert {name for name in variables if f"`{name}`" not in manual} == set()

    ours = {name for name, app in get_commands().items() if app in ("backoffice", "series", "positions", "corpactions")}
    assert ours - set(re.findall(r"`(\w+)", (ROOT / "docs/reference/commands.md").read_text())) == set()


def test_every_page_has_the_content_security_policy(book, client):
    for path in ("/admin/login/", "/api/v1/products/", "/nowhere/"):
        policy = client.get(path)["Content-Security-Policy"]
        assert "default-src 'self'" in policy.split("; ")
        assert "unsafe" not in policy


def test_worker_and_beat_need_a_broker(book, settings):
    settings.REDIS_URL = ""
    for name in ("worker", "beat"):
        with pytest.raises(CommandError, match="Set REDIS_URL"):
            command(name)
