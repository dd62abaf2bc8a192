import gc
import logging
import os
import shutil
from contextlib import ExitStack
from tempfile import TemporaryDirectory

import pytest
from django.core.cache import cache
from django.db import connection
from django.utils import translation
from hypothesis import HealthCheck, settings

from tests import books, worker
from tests.common_books import (  # noqa: F401  (fixtures)
    applied,
    applied_alone,
    approved,
    hochtief,
    listed,
    renamed,
    rtl_dividend,
    taken_over,
)
from tests.desk import Desk
from tests.faults import services
from tests.support import ROOT, require_service

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")

HAS_SERVICES = bool(os.environ.get("REDIS_URL")) and connection.vendor == "postgresql"

# A test gets these markers from the fixtures that it uses and from the folders that it is in.
BY_FIXTURE = {
    "book": "database",
    "chromium": "browser",
    "installation": "subprocess",
    "first_demo": "subprocess",
    "postgresql": "services",
    "servers": "services",
    "real_worker": "services",
    "client": "web",
    "demo": "long",
}
BY_FOLDER = {"admin": "screens", "api": "web", "signin": "web", "evidence": "documents", "outputs": "documents"}
BY_FOLDER |= dict.fromkeys(["clients", "controls", "inbox", "ledger", "mail", "reference_data", "results"], "side_path")
LONGEST_FIRST = ("services", "browser", "subprocess", "long", "database")


def pytest_configure(config):
    if not hasattr(config, "workerinput"):  # xdist's processes inherit the folder
        folder = TemporaryDirectory(prefix="test_corpactions_")
        os.environ["CORPACTIONS_TEST_RUN"] = folder.name
        config.add_cleanup(folder.cleanup)
        config.add_cleanup(books.STORE.drop_all)


@pytest.hookimpl(tryfirst=True)  # before -m selects
def pytest_collection_modifyitems(items):
    for item in items:
        for markers, names in ((BY_FIXTURE, item.fixturenames), (BY_FOLDER, item.path.relative_to(ROOT).parts)):
            for name in markers.keys() & names:
                item.add_marker(markers[name])
    # The long ones go first, so that no process is left alone with one at the end.
    items.sort(key=lambda item: [not item.get_closest_marker(name) for name in LONGEST_FIRST])


def pytest_collection_finish():
    """The modules and tests stay to the end. Without them to search, small and frequent collections are cheapest."""
    gc.freeze()
    gc.set_threshold(10_000)


@pytest.fixture(autouse=True)
def no_swallowed_errors(request, caplog):
    """A failing task is logged and not raised, by design. A test must not pass over it."""
    yield
    errors = [record.getMessage() for record in caplog.get_records("call") if record.levelno >= logging.ERROR]
    assert bool(errors) == bool(request.node.get_closest_marker("logs_an_error")), errors


@pytest.fixture(autouse=True)
def in_english():
    """A request leaves its language active, and the next test would inherit it."""
    translation.deactivate()


# What a test may need besides Python


@pytest.fixture
def chromium():
    """The headless shell shows the same pages in half the processor time."""
    path = shutil.which("chromium-headless-shell") or shutil.which("chromium") or shutil.which("chromium-browser")
    require_service(path, "Chromium", "CORPACTIONS_TEST_BROWSER")
    return path


@pytest.fixture(scope="session")
def postgresql():
    require_service(connection.vendor == "postgresql", "PostgreSQL")


@pytest.fixture(scope="session")
def servers():
    """For a test that starts a PostgreSQL or a Redis of its own."""
    require_service(HAS_SERVICES and services.are_installed(), "PostgreSQL and Redis, and their server programs")


@pytest.fixture(scope="session")
def real_worker(django_db_setup):
    require_service(HAS_SERVICES, "PostgreSQL and Redis")
    with worker.running_worker():
        yield


# Books


@pytest.fixture(scope="session")
def django_db_setup():
    """In place of pytest-django's, which would migrate once in each process."""
    connection.settings_dict["NAME"] = books.STORE.database(books.OWN)


@pytest.fixture(autouse=True)
def book_comes_first(request):
    """So that no patch or setting of one test gets into a book that others share."""
    if "book" in request.fixturenames:
        request.getfixturevalue("book")


@pytest.fixture
def book(django_db_setup, django_db_blocker, request):
    """A database with real commits. It is empty, unless the test names one of the books below."""
    with django_db_blocker.unblock(), ExitStack() as stack:
        books.book_for(request.fixturenames).open()
        _empty_the_cache()
        if HAS_SERVICES and request.node.get_closest_marker("worker"):
            request.getfixturevalue("real_worker")
            stack.enter_context(worker.tasks_are_waited_for())
        yield
        connection.close()


def _empty_the_cache():
    """Its keys hold ids, which are the same in every copy of a book."""
    if not os.environ.get("REDIS_URL"):
        cache.clear()
    elif keys := worker.broker().keys(cache.make_key("*")):  # clear() would empty all of Redis
        worker.broker().delete(*keys)


@pytest.fixture
def demo(book):
    """The book as `corpactions demo` leaves it."""


@pytest.fixture
def desk(book):
    return Desk()
