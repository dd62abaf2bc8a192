"""Reading settings from environment variables."""

import os
import re
import secrets
import tempfile
from collections.abc import Callable
from contextlib import suppress
from ipaddress import ip_address
from pathlib import Path
from typing import Any, TypeVar
from urllib.parse import parse_qsl, urlencode, urlsplit

import dj_database_url
from django.core.exceptions import ImproperlyConfigured

from backoffice.errors import Refusal
from backoffice.values import parse_flag

T = TypeVar("T")


def setting(name: str, parse: Callable[[str], T], default: str) -> T:
    try:
        return parse(os.environ.get(name) or default)
    except (Refusal, ValueError) as error:
        raise ImproperlyConfigured(f"{name} cannot be used: {error}") from None


def comma_separated(text: str) -> list[str]:
    return [part.strip() for part in text.split(",") if part.strip()]


def whole_number(text: str) -> int:
    if not (text.isdecimal() and int(text) > 0):
        raise ValueError(f"{text} is not a whole number above zero.")
    return int(text)


def days(text: str) -> int:
    if whole_number(text) > 36_500:
        raise ValueError(f"{text} days are more than a hundred years.")
    return int(text)


def seconds(text: str) -> int:
    if whole_number(text) > 3600:
        raise ValueError(f"{text} seconds are more than an hour.")
    return int(text)


def optional_flag(text: str) -> bool | None:
    return parse_flag(text) if text else None


def one_of(*choices: str) -> Callable[[str], str]:
    def parse(text: str) -> str:
        if text.lower() not in choices:
            raise ValueError(f"{text} is not one of {', '.join(choices)}.")
        return text.lower()

    return parse


def site_address(text: str) -> str:
    """The address as a browser names an origin: in lower case, with no slash at the end and no default port."""
    url = urlsplit(text.lower())
    if url.scheme not in ("http", "https") or not url.hostname or url.username or url.path.strip("/") or url.query:
        raise ValueError("Give a scheme and a host with no path, such as https://desk.example.com.")
    is_default_port = url.port == {"http": 80, "https": 443}[url.scheme]
    return f"{url.scheme}://{url.netloc.rpartition(':')[0] if is_default_port else url.netloc}"


def proxy_address(text: str) -> str:
    return text if text in ("", "*") else str(ip_address(text))


def is_loopback(host: str) -> bool:
    try:
        return ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def service_address(text: str) -> str:
    """An address to which a key is sent. No error quotes the text, in case the key was put there."""
    if not text:
        return text
    try:
        url = urlsplit(text)
        is_safe = url.scheme == "https" or (url.scheme == "http" and is_loopback(url.hostname or ""))
        if is_safe and url.hostname and url.port != 0 and not (url.username or url.password or url.query):
            return text
    except ValueError:
        pass
    raise ValueError("Give an https:// address without a user or a query. http:// is only for this machine.")


def service_key(text: str) -> str:
    if text and not re.fullmatch(r"[A-Za-z0-9._~+/=-]{8,500}", text.strip()):
        raise ValueError("A key has at least eight letters, digits or dashes, and no spaces or quotation marks.")
    return text.strip()


def long_token(text: str) -> str:
    if text and not re.fullmatch(r"[A-Za-z0-9._~+/=-]{32,500}", text.strip()):
        raise ValueError("A token has at least 32 letters, digits or dashes, and no spaces or quotation marks.")
    return text.strip()


def optional_folder(text: str) -> Path | None:
    return Path(text).expanduser().absolute() if text else None


def database(url: str) -> dict[str, Any]:
    parsed = dj_database_url.parse(url)
    if parsed["ENGINE"] not in ("django.db.backends.postgresql", "django.db.backends.sqlite3"):
        raise ValueError("It must begin with postgres:// or sqlite://.")
    return dict(parsed)


def redis_address(text: str) -> str:
    """With TLS, in the one spelling that makes both Celery and the cache check the certificate."""
    scheme = urlsplit(text).scheme
    if text and scheme not in ("redis", "rediss"):
        raise ValueError("It must begin with redis:// or rediss://.")  # without the text, which may hold a password
    if scheme != "rediss":
        return text
    address, _, query = text.partition("?")
    options = dict(parse_qsl(query))
    checking = options.get("ssl_cert_reqs", "required").lower().removeprefix("cert_")
    if checking not in ("required", "optional", "none"):  # Celery would take any other word for none
        raise ValueError("Its ssl_cert_reqs must be required, optional or none.")
    options["ssl_cert_reqs"] = checking
    options.setdefault("ssl_check_hostname", "false" if checking == "none" else "true")
    return f"{address}?{urlencode(options)}"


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
