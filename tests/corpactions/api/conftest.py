import threading

import pytest
from django.core.wsgi import get_wsgi_application
from django.db import connections
from waitress.server import create_server

from backoffice.actors import SYSTEM
from backoffice.signin import users
from backoffice.signin.roles import Role
from docs.reference.mirror import Mirror
from tests.books import built_once
from tests.corpactions.api import story
from tests.corpactions.api.reader import Reader


@built_once(on="desk")
def whole_story(desk):
    story.tell(desk)


@pytest.fixture
def token(desk, settings):
    settings.API_RATE = None
    return users.issue_token(SYSTEM, desk.person("feed", Role.API_CLIENT).user, 1)


@pytest.fixture
def api(token):
    return Reader(token)


@pytest.fixture
def site(book, monkeypatch):
    """The address of the real web server, which runs in threads of this process."""
    monkeypatch.setitem(connections.settings["default"], "CONN_MAX_AGE", 0)  # or the database cannot be dropped
    server = create_server(get_wsgi_application(), host="127.0.0.1", port=0, threads=2)
    thread = threading.Thread(target=server.run)
    thread.start()
    yield f"http://127.0.0.1:{server.effective_port}"
    server.task_dispatcher.shutdown(timeout=60)
    server.trigger.pull_trigger(lambda: [channel.close() for channel in list(server._map.values())])
    thread.join(60)


@pytest.fixture
def new_mirror(site, token, tmp_path):
    mirrors = []

    def new_mirror(kind=Mirror, **options):
        mirrors.append(kind(site, token, tmp_path / f"{len(mirrors)}.sqlite3", **options))
        return mirrors[-1]

    yield new_mirror
    for mirror in mirrors:
        mirror.db.close()
