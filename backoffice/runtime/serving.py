"""The built-in web server."""

import signal
from collections.abc import Callable
from typing import Any

from django.conf import settings
from django.core.wsgi import get_wsgi_application
from django.urls import reverse
from waitress.server import create_server
from waitress.task import ThreadedTaskDispatcher

from backoffice.errors import Refusal

THREADS = 8
# Requests that wait for a thread keep their connections, and the liveness check needs one too.
CONNECTIONS = 500


class Dispatcher(ThreadedTaskDispatcher):
    """Keeps a thread for the liveness check, which must answer while all others wait for the database."""

    def __init__(self) -> None:
        super().__init__()
        self.set_thread_count(THREADS)
        self.liveness_path, self.liveness = reverse("live"), ThreadedTaskDispatcher()
        self.liveness.set_thread_count(1)

    def add_task(self, task: Any) -> None:
        if getattr(task.requests[0], "path", None) == self.liveness_path:  # a malformed request has no path
            self.liveness.add_task(task)
        else:
            super().add_task(task)


def serve(host: str, port: int, announce: Callable[[str], None]) -> None:
    """Serve until interrupted. `announce` gets the address once the port is ours."""
    if not 0 < port < 65536:
        raise Refusal(f"{port} is not a port. Choose one from 1 to 65535.")
    options = {"host": host, "port": port, "connection_limit": CONNECTIONS, "asyncore_use_poll": True}
    try:
        server = create_server(get_wsgi_application(), _dispatcher=Dispatcher(), **_proxy_options() | options)
    except (OSError, ValueError) as error:
        raise Refusal(f"Cannot listen on {host}:{port} ({error}). Choose another port with --port.") from None
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # as Ctrl-C: steps under way get time to finish
    announce(f"http://{host}:{port}")
    server.run()


def _proxy_options() -> dict[str, Any]:
    """Waitress takes the scheme and the client's address from this one peer, and drops anyone else's headers."""
    if not settings.TRUSTED_PROXY:
        return {}
    return {"trusted_proxy": settings.TRUSTED_PROXY, "trusted_proxy_headers": {"x-forwarded-proto", "x-forwarded-for"}}
