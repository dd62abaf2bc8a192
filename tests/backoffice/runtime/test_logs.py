import io
import json
import logging

import pytest

from backoffice.runtime.logs import JsonFormatter, TextFormatter


@pytest.fixture
def log(caplog):
    """`log(formatter)` gives the stream to which it writes from then on."""
    caplog.set_level(logging.INFO)
    handler = logging.StreamHandler(io.StringIO())
    logging.root.addHandler(handler)
    yield lambda formatter: handler.setFormatter(formatter) or handler.stream
    logging.root.removeHandler(handler)


def test_a_request_has_one_line_and_its_id_is_on_every_line(desk, client, log):
    stream = log(JsonFormatter())
    client.force_login(desk.operator.user)
    found = client.get("/admin/password_change/?q=private", headers={"X-Request-ID": "from-the-proxy"})
    missing = client.get("/no%0Awhere/", headers={"X-Request-ID": "not an id"})

    first, *others = map(json.loads, stream.getvalue().splitlines())
    expected = {"level": "info", "method": "GET", "path": "/admin/password_change/", "status": 200, "user": "operator"}
    assert first.items() >= expected.items()
    assert first["request_id"] == found["X-Request-ID"] == "from-the-proxy"
    assert [line["logger"] for line in others] == ["backoffice.requests", "django.request"]
    assert {line["request_id"] for line in others} == {missing["X-Request-ID"]} != {"not an id"}
    assert others[0]["path"] == "/no%0Awhere/"
    assert "private" not in stream.getvalue()


@pytest.mark.parametrize("formatter", [JsonFormatter(), TextFormatter()])
def test_secrets_that_an_error_quotes_are_masked(formatter, log):
    stream = log(formatter)
    quoted = {
        "postgres://desk:hunter2@db/book": "postgres://desk:***@db/book",
        "redis://:hun@ter2@queue:6379/0": "redis://:***@queue:6379/0",
        f"Authorization: Token {'hunter2' * 9}": "Authorization: Token ***",
        "host=db password=hunter2 port=5432": "host=db password=*** port=5432",
        "http://127.0.0.1:8000/admin/ issued a token to risk": "http://127.0.0.1:8000/admin/ issued a token to risk",
    }
    for text, masked in quoted.items():
        logging.getLogger("library").warning("cannot use %s", text, exc_info=ValueError(text))
        assert stream.getvalue().count(masked) == 2
    assert "ter2" not in stream.getvalue()
