"""Each case gets a fresh copy of one book. The servers and the web process last for all of them."""

from contextlib import contextmanager
from dataclasses import dataclass

import pytest
from celery import Celery
from django.contrib.auth.hashers import PBKDF2PasswordHasher
from django.contrib.auth.models import User
from django.contrib.contenttypes.models import ContentType
from django.db import connection

from backoffice.actors import SYSTEM
from backoffice.celery import app
from backoffice.signin import users
from backoffice.signin.roles import Role
from tests.faults.book import FIRST, NamedDesk
from tests.faults.clients import PASSWORD, Person, Reader, meanwhile
from tests.faults.cluster import DATABASE, Cluster
from tests.faults.services import Postgres, Redis, free_port, private
from tests.support import command
from tests.worker import tasks_are_queued

TEMPLATE = "first_book"


@dataclass
class Site:
    postgres: Postgres
    redis: Redis
    address: str
    token: str


@contextmanager
def working_on(postgres, redis, database, blocker, **otherwise):
    """The test's own steps go to the private servers, as those of one more process would."""
    where = {"HOST": "127.0.0.1", "PORT": postgres.port, "USER": "postgres", "NAME": database}
    where |= {"OPTIONS": {"isolation_level": connection.settings_dict["OPTIONS"]["isolation_level"]}, **otherwise}
    with blocker.unblock(), pytest.MonkeyPatch.context() as patch, Celery(set_as_current=False) as sender:
        sender.conf.broker_write_url = redis.url
        patch.setattr(app, "send_task", lambda name, args=(), kwargs=None, **_: sender.send_task(name, args, kwargs))
        for name, value in where.items():
            patch.setitem(connection.settings_dict, name, value)
        _forget_database()
        try:
            with tasks_are_queued():
                yield
        finally:
            _forget_database()


def _forget_database():
    connection.close()
    ContentType.objects.clear_cache()


def _write_first_book():
    """Returns an API token."""
    command("migrate")
    desk = NamedDesk()
    desk.person("second", Role.APPROVER)
    User.objects.update(password=PBKDF2PasswordHasher().encode(PASSWORD, PBKDF2PasswordHasher().salt()))
    desk.stock(FIRST)
    return users.issue_token(SYSTEM, desk.person("client", Role.API_CLIENT).user, 1)


@pytest.fixture(scope="package")
def site(servers, django_db_blocker, tmp_path_factory):
    with private(Postgres) as postgres, private(Redis) as redis:
        postgres.create_database(TEMPLATE)
        with working_on(postgres, redis, TEMPLATE, django_db_blocker):
            token = _write_first_book()
        postgres.create_database(DATABASE, TEMPLATE)
        port = free_port()
        web = Cluster(postgres, redis, tmp_path_factory.mktemp("site")).start("serve", "--port", port)
        try:
            web.wait_until(lambda: "Ctrl-C" in web.output(), "the web server to start")
            yield Site(postgres, redis, f"http://127.0.0.1:{port}", token)
        finally:
            web.kill()


@pytest.fixture
def cluster(site, django_db_blocker, tmp_path):
    """The first share has all its files and a submitted action. No worker and no beat runs yet."""
    for server in (site.postgres, site.redis):
        if not server.process.is_running():  # a case failed half-way
            server.start()
    site.postgres.create_database(DATABASE, TEMPLATE)
    site.redis.client.flushall()
    cluster = Cluster(site.postgres, site.redis, tmp_path)
    with working_on(site.postgres, site.redis, DATABASE, django_db_blocker):
        try:
            yield cluster
        finally:
            cluster.kill_all()
            for process in cluster.processes:
                print(process.log, process.output(), sep="\n")  # pytest shows it if the case failed


@pytest.fixture
def staff(cluster):
    return NamedDesk()


@pytest.fixture
def sign_in(site, cluster):
    return lambda name: Person(site.address, name)


@pytest.fixture
def reader(site, cluster):
    reader = Reader(site.address, site.token, FIRST)
    assert reader.sees(FIRST.untouched())
    with meanwhile(reader.keep_reading) as reader.reading:
        try:
            yield reader
        finally:
            reader.stop()
            reader.reading.result()


@pytest.fixture
def ends_as(cluster, reader):
    """What must hold at the end of every case. `via` is any other whole state through which the share passed."""
    logged = len(cluster.postgres.process.output())

    def check(last, via=(), runs=1, had_outage=False):
        cluster.wait_for(lambda: reader.look() == last, last)
        cluster.drain()
        reader.stop()
        reader.reading.result()
        assert reader.sees(last)
        whole = {FIRST.untouched(), *via, last}
        assert reader.sights <= whole
        assert reader.listings <= {sight.sizes for sight in whole}
        assert had_outage or not reader.errors
        assert had_outage or not any("Traceback" in process.output() for process in cluster.processes)
        assert "deadlock detected" not in cluster.postgres.process.output()[logged:]
        assert f"Actions recomputed: {runs}." in command("verify_audit")[0]

    return check
