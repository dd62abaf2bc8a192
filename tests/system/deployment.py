"""The files of docs/operations/deploy at work on loopback. Only ports, paths, host names and secrets are changed."""

import re
import shlex
import shutil
import socket
import ssl
from configparser import ConfigParser
from contextlib import closing, suppress
from http.client import HTTPConnection, HTTPSConnection
from http.cookies import SimpleCookie
from urllib.parse import urlencode

from tests.certificates import write_certificate
from tests.clerk import Form
from tests.faults.services import PATIENCE, Process, as_postgres, free_port
from tests.support import ROOT

SHIPPED = ROOT / "docs/operations/deploy"
NGINX, PGBOUNCER = (shutil.which(name) or shutil.which(name, path="/usr/sbin") for name in ("nginx", "pgbouncer"))
SERVICE_PASSWORD = "made-up-for-this-test"
# What the distribution's own nginx.conf would give.
AROUND_THE_SITE = """
daemon off; master_process off; pid nginx.pid; events {}
http {
    client_body_temp_path body; proxy_temp_path proxy; fastcgi_temp_path fastcgi; uwsgi_temp_path uwsgi;
    scgi_temp_path scgi; access_log off; include site.conf;
}
"""


def shipped(name, changes):
    text = (SHIPPED / name).read_text()
    for old, new in changes.items():
        assert old in text, f"{name} no longer has {old}"
        text = text.replace(old, str(new))
    return text


def environment(changes):
    return dict(word.split("=", 1) for word in shlex.split(shipped("environment", changes), comments=True))


def arguments_of(unit, changes):
    """What the unit gives to the program."""
    parser = ConfigParser(interpolation=None)
    parser.read_string(shipped(f"corpactions-{unit}.service", changes))
    program, *arguments = shlex.split(parser["Service"]["ExecStart"])
    assert program == "/opt/corpactions/bin/corpactions"
    assert parser["Service"]["EnvironmentFile"] == "/etc/corpactions/environment"
    return arguments


class Server:
    def __init__(self, folder):
        self.folder, self.port = folder, free_port()

    def run(self, program, **options):
        self.process = Process(program, self.folder / "output", **options)
        self.process.wait_until(self._listens, f"{program[0]} to start")

    def crash(self):
        self.process.kill()

    def _listens(self):
        with suppress(ConnectionRefusedError), socket.create_connection(("127.0.0.1", self.port)):
            return True


class PgBouncer(Server):
    def start(self, postgres):
        changes = {"port=5432": f"port={postgres.port}", "6432": self.port, "/etc/pgbouncer": self.folder}
        # Wiping the session after each transaction shows at once what a busy pool would show by chance.
        harsh = "server_reset_query_always = 1\n"
        (self.folder / "pgbouncer.ini").write_text(shipped("pgbouncer.ini", changes) + harsh)
        (self.folder / "userlist.txt").write_text(f'"corpactions" "{SERVICE_PASSWORD}"\n')
        self.run([PGBOUNCER, "pgbouncer.ini"], **as_postgres(self.folder))


class Nginx(Server):
    def start(self, web_port):
        self.plain_port, self.address = free_port(), f"https://127.0.0.1:{self.port}"
        self.trust = ssl.create_default_context(cafile=write_certificate(self.folder))
        changes = {
            "127.0.0.1:8000": f"127.0.0.1:{web_port}",
            "listen 80;": f"listen 127.0.0.1:{self.plain_port};",
            "listen 443 ": f"listen 127.0.0.1:{self.port} ",
            "https://desk.example.com": self.address,
            "desk.example.com": "127.0.0.1",
            "/etc/corpactions/tls": self.folder,
            "/var/log/nginx": self.folder,
        }
        (self.folder / "site.conf").write_text(shipped("nginx.conf", changes))
        (self.folder / "nginx.conf").write_text(AROUND_THE_SITE)
        self.run([NGINX, "-p", self.folder, "-c", "nginx.conf", "-e", "stderr"])


def ask(connection, path, body=None, headers=None):
    with closing(connection):
        connection.request("GET" if body is None else "POST", path, body, headers or {})
        response = connection.getresponse()
        response.text = response.read().decode()
    return response


def ask_plainly(port, path, source="127.0.0.1", **headers):
    return ask(HTTPConnection("127.0.0.1", port, PATIENCE, (source, 0)), path, headers=headers)


class Browser:
    """At 127.0.0.2, so that it can be told from nginx. It checks the certificate, and follows no redirect."""

    def __init__(self, nginx, **headers):
        self.nginx, self.headers, self.cookies = nginx, headers, SimpleCookie()

    def send(self, path, body=None):
        headers = {**self.headers, "Cookie": "; ".join(f"{name}={each.value}" for name, each in self.cookies.items())}
        if body is not None:
            headers |= {"Origin": self.nginx.address, "Content-Type": "application/x-www-form-urlencoded"}
        how = {"timeout": PATIENCE, "source_address": ("127.0.0.2", 0), "context": self.nginx.trust}
        response = ask(HTTPSConnection("127.0.0.1", self.nginx.port, **how), path, body, headers)
        for cookie in response.headers.get_all("Set-Cookie", []):
            self.cookies.load(cookie)
        return response

    def complete(self, path, tick_all=False, **typed):
        """Fill in the page's form and click through any preview. Returns the redirect."""
        page = self.send(path)
        for _ in range(2):
            assert page.status == 200, page.text
            form = Form(page.text)
            page = self.send(path, urlencode(form.values | (form.boxes if tick_all else {}) | typed, doseq=True))
            if page.status == 302:
                return page
        raise AssertionError(re.findall(r'class="error.*?</[pu]', page.text, re.S) or page.text)
