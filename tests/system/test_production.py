"""The installation of docs/operations/production.md, from the files that are shipped for it."""

import json
import re
import secrets
import signal
from contextlib import ExitStack, closing, contextmanager
from datetime import date

import pytest
from django.conf import global_settings
from django.core.management import CommandError
from django.db import connection, transaction
from django.urls import reverse
from django.utils import timezone

from backoffice.actors import SYSTEM
from backoffice.database.locks import Lock
from backoffice.models import AuditEntry
from backoffice.signin import users
from backoffice.signin.roles import Role
from tests.authenticator import code_for
from tests.faults.book import CUM, EX, FIRST, NamedDesk
from tests.faults.conftest import working_on
from tests.faults.services import Postgres, Process, Redis, free_port, private
from tests.support import command, require_service
from tests.system import deployment
from tests.system.deployment import SERVICE_PASSWORD, Browser, Nginx, PgBouncer, ask_plainly


@pytest.fixture
def production(installation):
    changes = {
        "RANDOM-KEY": secrets.token_urlsafe(50),
        "RANDOM-TOKEN": secrets.token_urlsafe(50),
        "/var/lib/corpactions": installation.folder / "data",
        ":PASSWORD@": f":{SERVICE_PASSWORD}@",
        # Nothing listens here. A test that starts services names its own.
        ":6432/": f":{free_port()}/",
        ":6379/": f":{free_port()}/",
    }
    installation.env |= deployment.environment(changes)
    return installation


def test_the_documented_settings_pass_the_deployment_check_and_plain_http_does_not(production):
    checked = production.run("check", "--deploy", "--fail-level=WARNING")
    assert (checked.returncode, checked.stderr) == (0, "")
    assert "no issues (1 silenced)" in checked.stdout
    del production.env["CORPACTIONS_SITE_URL"]
    assert "security.W012" in production.run("check", "--deploy").stderr


class Site:
    def __init__(self, installation, stack):
        self.installation, self.stack, self.port, self.processes = installation, stack, free_port(), {}
        self.postgres, self.redis = (stack.enter_context(private(kind)) for kind in (Postgres, Redis))
        self.pooler = stack.enter_context(private(PgBouncer, self.postgres))
        self.nginx = stack.enter_context(private(Nginx, self.port))
        with self.postgres.connect() as session:
            session.execute("CREATE USER corpactions")
            session.execute("CREATE DATABASE corpactions OWNER corpactions")
            # Defaults that a bank's server may have.
            session.execute("ALTER USER corpactions SET default_transaction_isolation = 'repeatable read'")
            session.execute("ALTER USER corpactions SET timezone = 'Europe/Berlin'")
        installation.env |= {
            "DATABASE_URL": re.sub(r":\d+/", f":{self.pooler.port}/", installation.env["DATABASE_URL"]),
            "REDIS_URL": self.redis.url.replace("//", f"//default:{SERVICE_PASSWORD}@"),
            "CORPACTIONS_SITE_URL": self.nginx.address,
            "CORPACTIONS_SWEEP_SECONDS": "2",
            "CORPACTIONS_BUSY_SECONDS": "300",
        }

    def start(self, unit):
        arguments = deployment.arguments_of(unit, {"8000": self.port} if unit == "web" else {})
        folder, env = self.installation.folder, self.installation.env
        self.processes[unit] = Process([*self.installation.program, *arguments], folder / unit, cwd=folder, env=env)
        self.stack.callback(self.processes[unit].kill)
        return self.processes[unit]

    def checks(self):
        return json.loads(ask_plainly(self.port, "/health/ready/").text)["checks"]

    def wait_until_failing(self, *names):
        def is_so():
            return {name for name, check in self.checks().items() if check["status"] != "ok"} == set(names)

        self.processes["web"].wait_until(is_so, f"exactly {names} to fail")

    def log(self, command):
        """Besides it, there is only one line on standard output."""
        lines = filter(None, self.processes[command].output().splitlines())
        return [
            json.loads(line)
            for line in lines
            if not line.startswith(("Serving http", "This book has no admin", "worker: Warm shutdown"))
        ]


@contextmanager
def hanging(server):
    server.process.popen.send_signal(signal.SIGSTOP)
    try:
        yield
    finally:
        server.process.popen.send_signal(signal.SIGCONT)


@pytest.fixture
def site(servers, production, django_db_blocker, settings):
    """The test's own steps go through PgBouncer too."""
    require_service(deployment.NGINX and deployment.PGBOUNCER, "nginx and PgBouncer")
    settings.PASSWORD_HASHERS = global_settings.PASSWORD_HASHERS  # as the web server has them
    with ExitStack() as stack:
        site = Site(production, stack)
        login = {"USER": "corpactions", "PASSWORD": SERVICE_PASSWORD}
        with working_on(site.pooler, site.redis, "corpactions", django_db_blocker, **login):
            yield site


def signed_in(site, role, told):
    """`told` gets the secrets that no log may have."""
    name, browser = role.value, Browser(site.nginx, **{"X-Forwarded-For": "192.0.2.7"})
    password = command("add_user", name, name)[0].split()[-1]
    browser.complete("/admin/login/", username=name, password=password)
    key = re.search(r'id="key">(.+?)<', browser.send("/admin/login/code/").text)[1]
    assert browser.complete("/admin/login/code/", code=code_for(key)).headers["Location"] == "/admin/"
    assert browser.cookies["sessionid"]["secure"]
    told += [password, key.replace(" ", ""), browser.cookies["sessionid"].value]
    return browser


def draft_approve_and_close(operator, approver):
    """Returns the answer to the end of day."""
    terms = {"special_dividend-special_dividend": "0.20", "special_dividend-regular_dividend": "1.70"}
    about = {"kind": "special_dividend", "underlying": FIRST.pk, "ex_date": EX}
    operator.complete(reverse("admin:corpactions_corporateaction_add"), **about, **terms)
    operator.complete(reverse("admin:corpactions_corporateaction_submit", args=[FIRST.action.pk]))
    approver.complete(reverse("admin:corpactions_corporateaction_approve", args=[FIRST.action.pk]), tick_all=True)
    return operator.complete(reverse("admin:series_businessday_close"), day=CUM)


def check_the_proxy(site, token):
    redirected = ask_plainly(site.nginx.plain_port, "/admin/?q=1")
    assert (redirected.status, redirected.headers["Location"]) == (301, f"{site.nginx.address}/admin/?q=1")
    # Only the proxy is believed that the browser spoke HTTPS.
    redirected = ask_plainly(site.port, "/admin/login/", "127.0.0.2", **{"X-Forwarded-Proto": "https"})
    assert (redirected.status, redirected.headers["Location"]) == (301, f"{site.nginx.address}/admin/login/")
    nobody = Browser(site.nginx)
    assert ".desk" in nobody.send("/static/backoffice/desk.css").text
    assert nobody.send("/api/v1/inbox/", b"x" * 2_000_000).status == 401  # beyond nginx's usual limit
    assert nobody.send("/metrics").status == 401
    listing = Browser(site.nginx, Authorization=f"Token {token}").send(f"/api/v1/series.csv?as_of={EX}")
    assert FIRST.adjusted_call in listing.text
    assert "as_of" not in (site.nginx.folder / "corpactions.log").read_text()


def check_the_pooler(site):
    numbers = AuditEntry.objects.order_by("sequence").values_list("sequence", flat=True)[:5]
    assert list(numbers.iterator(2)) == [1, 2, 3, 4, 5]
    with transaction.atomic(), closing(numbers.iterator(2)) as rows, connection.cursor() as cursor:
        next(rows)
        cursor.execute("SELECT current_setting('transaction_isolation'), count(*) FROM pg_cursors")
        assert cursor.fetchone() == ("read committed", 1)
    for _ in range(2):
        with Lock.INBOX_MAILBOX.if_free() as first, Lock.INBOX_MAILBOX.if_free() as second:
            assert (first, second) == (True, False)
    with pytest.raises(CommandError, match="leads to a pooler"):
        command("backup", site.installation.folder / "backup")


def test_the_shipped_files_take_an_action_from_draft_to_run(site):
    web = site.start("web")
    web.wait_until(lambda: "Ctrl-C" in web.output(), "the web server")
    metrics_token = site.installation.env["CORPACTIONS_METRICS_TOKEN"]
    told = [SERVICE_PASSWORD, metrics_token]
    operator, approver = (signed_in(site, role, told) for role in (Role.OPERATOR, Role.APPROVER))
    desk = NamedDesk()
    desk.load_files(FIRST)
    told.append(token := users.issue_token(SYSTEM, desk.person("risk", Role.API_CLIENT).user, 1))
    prometheus = Browser(site.nginx, Authorization=f"Bearer {metrics_token}")

    closed = draft_approve_and_close(operator, approver)
    assert "max-age=31536000" in closed.headers["Strict-Transport-Security"]
    assert "corpactions_overdue_actions 1.0" in prometheus.send("/metrics").text
    site.wait_until_failing("worker", "end_of_day")
    worker = site.start("worker")
    worker.wait_until(lambda: FIRST.action.status == "applied", "the run")
    assert FIRST.look() == FIRST.adjusted()
    assert "corpactions_overdue_actions 0.0" in prometheus.send("/metrics").text
    check_the_proxy(site, token)
    check_the_pooler(site)

    site.start("beat")
    site.wait_until_failing()
    web.wait_until(lambda: site.checks()["end_of_day"].get("shares_behind") == 0, "the share to catch up")
    assert date.fromisoformat(site.checks()["end_of_day"]["business_date"]) >= timezone.localdate()
    assert list((site.installation.folder / "data").glob("beat-schedule*"))

    with hanging(site.redis):
        site.wait_until_failing("broker", "worker")
        assert ask_plainly(site.port, "/health/ready/").status == 503
    with hanging(site.pooler):
        site.wait_until_failing("database", "end_of_day")
        assert Browser(site.nginx).send("/health/live/").status == 200
    site.redis.crash()
    site.redis.start()
    site.wait_until_failing()
    site.redis.client.flushall()
    site.wait_until_failing()

    for process in site.processes.values():
        process.stop()
        assert process.popen.returncode == 0, process.output()
        assert [secret for secret in told if secret in process.output()] == []
    request_id = closed.headers["X-Request-ID"]
    assert request_id in (site.nginx.folder / "corpactions.log").read_text()
    (request,) = (line for line in site.log("web") if line.get("request_id") == request_id and "status" in line)
    assert (request["user"], request["client"]) == ("operator", "127.0.0.2")
    caused = [line for line in site.log("worker") if line.get("request_id") == request_id]
    assert caused, worker.output()
    assert all(line["task"].startswith("corpactions.tasks.") and line["task_id"] for line in caused)
    assert any("sweep" in line["message"] for line in site.log("beat"))
    assert "Actions recomputed: 1." in command("verify_audit")[0]
