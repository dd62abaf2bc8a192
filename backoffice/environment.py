"""Reading settings from environment variables."""

import os
import secrets
import tempfile
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import TypeVar

from django.core.exceptions import ImproperlyConfigured

from backoffice.errors import Refusal

T = TypeVar("T")


def setting(name: str, parse: Callable[[str], T], default: str) -> T:
    try:
        return parse(os.environ.get(name) or default)
    except (Refusal, ValueError) as error:
        raise ImproperlyConfigured(f"{name} cannot be used: {error}") from None


def comma_separated(text: str) -> list[str]:
    return [part.strip() for part in text.split(",") if part.strip()]


def stored_secret_key(data_dir: Path) -> str:
    """The embedded installation's key, generated on first use."""
    path = data_dir / "secret-key"
    if not path.exists():
        data_dir.mkdir(mode=0o700, parents=True, exist_ok=True)
        with tempfile.NamedTemporaryFile("w", dir=data_dir, delete=False) as draft:
            draft.write(secrets.token_urlsafe(50))
        # A link never replaces a file, so two processes that start together agree on one key.
        with suppress(FileExistsError):
            path.hardlink_to(draft.name)
        Path(draft.name).unlink()
    return path.read_text()
