"""The built-in web server."""

from collections.abc import Callable

from django.core.wsgi import get_wsgi_application
from waitress.server import create_server

from backoffice.errors import Refusal


def serve(host: str, port: int, announce: Callable[[str], None]) -> None:
    """Serve until interrupted. `announce` gets the address once the port is ours."""
    if not 0 < port < 65536:
        raise Refusal(f"{port} is not a port. Choose one from 1 to 65535.")
    try:
        server = create_server(get_wsgi_application(), host=host, port=port)
    except (OSError, ValueError) as error:
        raise Refusal(f"Cannot listen on {host}:{port} ({error}). Choose another port with --port.") from None
    announce(f"http://{host}:{port}")
    server.run()
