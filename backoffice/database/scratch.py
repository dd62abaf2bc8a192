"""An empty database that takes the book's place for a while, and is then deleted."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from uuid import uuid4

from django.contrib.contenttypes.models import ContentType
from django.db import DEFAULT_DB_ALIAS, ProgrammingError, connection, connections

from backoffice.database.pg_programs import refuse_pooler
from backoffice.errors import Refusal

PREFIX = "corpactions_scratch_"


@contextmanager
def scratch_database() -> Iterator[None]:
    """Within it, this thread's queries cannot reach the book."""
    book = connections[DEFAULT_DB_ALIAS]
    with _file() if book.vendor == "sqlite" else _on_the_server() as name, closing(book.copy()) as scratch:
        scratch.settings_dict["NAME"] = name
        scratch.settings_dict["OPTIONS"].pop("dbname", None)  # it would win over the name
        connections[DEFAULT_DB_ALIAS] = scratch
        ContentType.objects.clear_cache()
        try:
            yield
        finally:
            connections[DEFAULT_DB_ALIAS] = book
            ContentType.objects.clear_cache()


@contextmanager
def _file() -> Iterator[str]:
    with TemporaryDirectory(prefix=PREFIX) as folder:
        yield str(Path(folder, "book.sqlite3"))


@contextmanager
def _on_the_server() -> Iterator[str]:
    refuse_pooler()
    name = f"{PREFIX}{uuid4().hex[:12]}"
    with connection.cursor() as cursor:
        cursor.execute("SELECT datcollate, datctype FROM pg_database WHERE datname = current_database()")
        create = f"CREATE DATABASE {name} TEMPLATE template0 ENCODING 'UTF8' LC_COLLATE %s LC_CTYPE %s"
        try:
            cursor.execute(create, cursor.fetchone())
        except ProgrammingError as error:
            reason = " ".join(str(error).split())
            raise Refusal(f"No scratch database can be made: {reason}. The database user needs CREATEDB.") from None
    try:
        with connection.cursor() as cursor:
            cursor.execute(f"REVOKE CONNECT ON DATABASE {name} FROM PUBLIC")
        yield name
    finally:
        connection.close()  # it may have been idle for longer than the server allows
        with connection.cursor() as cursor:
            cursor.execute(f"DROP DATABASE {name}")
