"""The built-in web server."""

import signal
from collections.abc import Callable
from typing import Any

from django.conf import settings
from django.core.wsgi import get_wsgi_application
from waitress.server import create_server

from backoffice.errors import Refusal

THREADS = 8


def serve(host: str, port: int, announce: Callable[[str], None]) -> None:
    """Serve until interrupted. `announce` gets the address once the port is ours."""
    if not 0 < port < 65536:
        raise Refusal(f"{port} is not a port. Choose one from 1 to 65535.")
    try:
        server = create_server(get_wsgi_application(), host=host, port=port, threads=THREADS, **_proxy_options())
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
