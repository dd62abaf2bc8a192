"""The installation of docs/operations/production.md, with the settings and the commands read from that page."""

import json
import re
import secrets
import signal
from contextlib import ExitStack, closing, contextmanager
from datetime import date, timedelta
from http.client import HTTPConnection
from http.cookies import SimpleCookie
from urllib.parse import urlencode

import pytest
from django.urls import reverse
from django.utils import timezone

from series.calendar import Calendar
from tests.authenticator import code_for
from tests.faults.services import PATIENCE, Postgres, Process, Redis, free_port, private
from tests.support import ROOT

MANUAL = (ROOT / "docs/operations/production.md").read_text().partition("## Production")[2]
SETTINGS, SET_UP, PROCESSES = (block.splitlines() for block in re.findall(r"```sh\n(.*?)```", MANUAL, re.S)[:3])
HOST = "desk.example.com"  # only ever sent as a header, to the server on loopback
SERVICE_PASSWORD = "made-up-for-this-test"


@pytest.fixture
def production(installation):
    installation.env |= dict(line.removeprefix("export ").split("=", 1) for line in SETTINGS)
    installation.env |= {
        "SECRET_KEY": secrets.token_urlsafe(50),
        "CORPACTIONS_DATA_DIR": str(installation.folder / "data"),
        # Nothing listens here. A test that starts services names its own.
        "DATABASE_URL": f"postgres://corpactions@127.0.0.1:{free_port()}/corpactions",
        "REDIS_URL": f"redis://127.0.0.1:{free_port()}/0",
    }
    return installation


def test_the_documented_settings_pass_the_deployment_check_and_plain_http_does_not(production):
    checked = production.run("check", "--deploy", "--fail-level=WARNING")
    assert (checked.returncode, checked.stderr) == (0, "")
    assert "no issues (1 silenced)" in checked.stdout
    del production.env["CORPACTIONS_SITE_URL"]
    assert "security.W012" in production.run("check", "--deploy").stderr


class Proxy:
    """A browser behind a TLS proxy, as the server sees it."""

    def __init__(self, port, source="127.0.0.1"):
        self.port, self.source, self.cookies = port, source, SimpleCookie()
        self.headers = {"Host": HOST, "X-Forwarded-Proto": "https", "X-Forwarded-For": "192.0.2.7"}

    def send(self, path, form=None):
        headers = {**self.headers, "Cookie": "; ".join(f"{name}={each.value}" for name, each in self.cookies.items())}
        if form is not None:
            form = urlencode({**form, "csrfmiddlewaretoken": self.cookies["csrftoken"].value})
            headers |= {"Origin": f"https://{HOST}", "Content-Type": "application/x-www-form-urlencoded"}
        with closing(HTTPConnection("127.0.0.1", self.port, PATIENCE, (self.source, 0))) as connection:
            connection.request("GET" if form is None else "POST", path, form, headers)
            response = connection.getresponse()
            response.text = response.read().decode()
        for cookie in response.headers.get_all("Set-Cookie", []):
            self.cookies.load(cookie)
        return response


class Site:
    def __init__(self, installation, stack):
        self.installation, self.stack, self.port, self.processes = installation, stack, free_port(), {}
        self.probe = Proxy(self.port)
        self.probe.headers = {}

    def run(self, *args):
        done = self.installation.run(*args)
        assert done.returncode == 0, done.stderr
        return done.stdout

    def start(self, command):
        (line,) = (line.replace("8000", str(self.port)) for line in PROCESSES if line.split()[1] == command)
        arguments, folder = [*self.installation.program, *line.split()[1:]], self.installation.folder
        self.processes[command] = Process(arguments, folder / command, cwd=folder, env=self.installation.env)
        self.stack.callback(self.processes[command].kill)
        return self.processes[command]

    def checks(self):
        return json.loads(self.probe.send("/health/ready/").text)["checks"]

    def wait_until_failing(self, *names):
        def is_so():
            return {name for name, check in self.checks().items() if check["status"] != "ok"} == set(names)

        self.processes["serve"].wait_until(is_so, f"exactly {names} to fail")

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


def begin_book(site, day):
    products = "product,type,underlying_isin,underlying_name,currency\nHOT,option,DE0006070006,Hochtief AG,EUR"
    (site.installation.folder / "products.csv").write_text(products)
    site.run("load", "products", "products.csv")
    site.run("end_of_day", "--date", str(day))


def sign_in(browser, password):
    browser.send("/admin/login/")
    assert browser.send("/admin/login/", {"username": "operator", "password": password}).status == 302
    key = re.search(r'id="key">(.+?)<', browser.send("/admin/login/code/").text)[1]
    assert browser.send("/admin/login/code/", {"code": code_for(key)}).headers["Location"] == "/admin/"
    return key.replace(" ", "")


def test_the_three_documented_commands_run_a_book(servers, production):
    with private(Postgres) as postgres, private(Redis) as redis, ExitStack() as stack:
        production.env |= {
            "DATABASE_URL": postgres.create_database("book").replace("@", f":{SERVICE_PASSWORD}@"),
            "REDIS_URL": redis.url.replace("//", f"//default:{SERVICE_PASSWORD}@"),
            "CORPACTIONS_SWEEP_SECONDS": "2",
        }
        site = Site(production, stack)
        for line in SET_UP:
            site.run(*line.split()[1:])
        password = site.run("add_user", "operator", "operator").split()[-1]
        site.run("add_user", "risk", "api-client")
        token = site.run("issue_token", "risk").strip()
        calendar = Calendar(frozenset())
        first_day = calendar.before(timezone.localdate() - timedelta(days=14))
        begin_book(site, first_day)

        web = site.start("serve")
        web.wait_until(lambda: "Ctrl-C" in web.output(), "the web server")
        site.wait_until_failing("worker", "end_of_day")
        worker = site.start("worker")
        site.wait_until_failing("end_of_day")

        # Only the proxy is believed that the browser spoke HTTPS.
        redirected = Proxy(site.port, source="127.0.0.2").send("/admin/login/")
        assert (redirected.status, redirected.headers["Location"]) == (301, f"https://{HOST}/admin/login/")
        browser = Proxy(site.port)
        key = sign_in(browser, password)
        assert browser.cookies["sessionid"]["secure"]
        closed = browser.send(reverse("admin:series_businessday_close"), {"day": calendar.after(first_day)})
        assert (closed.status, "max-age=31536000" in closed.headers["Strict-Transport-Security"]) == (302, True)
        browser.headers["Authorization"] = f"Token {token}"
        assert browser.send("/api/v1/products/").status == 200

        site.start("beat")
        site.wait_until_failing()
        web.wait_until(lambda: site.checks()["end_of_day"].get("shares_behind") == 0, "the share to catch up")
        assert date.fromisoformat(site.checks()["end_of_day"]["business_date"]) >= timezone.localdate()
        assert list((production.folder / "data").glob("beat-schedule*"))

        with hanging(redis):
            site.wait_until_failing("broker", "worker")
            assert site.probe.send("/health/ready/").status == 503
        with hanging(postgres):
            site.wait_until_failing("database", "end_of_day")
            assert site.probe.send("/health/live/").status == 200
        redis.crash()
        redis.start()
        site.wait_until_failing()
        redis.client.flushall()
        site.wait_until_failing()

        for process in site.processes.values():
            process.stop()
            assert process.popen.returncode == 0, process.output()
            for secret in (password, token, key, SERVICE_PASSWORD, browser.cookies["sessionid"].value):
                assert secret not in process.output()
        request_id = closed.headers["X-Request-ID"]
        (request,) = (line for line in site.log("serve") if line.get("request_id") == request_id and "status" in line)
        assert (request["user"], request["client"]) == ("operator", "192.0.2.7")
        caused = [line for line in site.log("worker") if line.get("request_id") == request_id]
        assert caused, worker.output()
        assert all(line["task"].startswith("corpactions.tasks.") and line["task_id"] for line in caused)
        assert any("sweep" in line["message"] for line in site.log("beat"))
        assert "Verified" in site.run("verify_audit")
