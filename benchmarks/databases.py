"""Scratch databases on the server in DATABASE_URL. The database that it names is never touched."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any
from uuid import uuid4

from django.contrib.contenttypes.models import ContentType
from django.core.management import call_command
from django.db import connection

from backoffice.errors import Refusal

HOME = connection.settings_dict["NAME"]


def sql(statement: str, parameters: Any = None) -> list[tuple[Any, ...]]:
    with connection.cursor() as cursor:
        cursor.execute(statement, parameters)
        return list(cursor.fetchall()) if cursor.description else []


def _connect_to(name: str) -> None:
    connection.close()
    connection.settings_dict["NAME"] = name
    ContentType.objects.clear_cache()


def _on_server(statement: str) -> None:
    if connection.vendor != "postgresql":
        raise Refusal("The benchmarks need PostgreSQL. Set DATABASE_URL to a user who may create databases.")
    _connect_to(HOME)
    sql(statement)


@dataclass(frozen=True)
class Database:
    name: str

    def __str__(self) -> str:
        return connection.ops.quote_name(self.name)

    @property
    def url(self) -> str:
        """For another process."""
        return re.sub(r"^([^:]+://[^/?]*)[^?]*", rf"\1/{self.name}", os.environ["DATABASE_URL"])

    def use(self) -> None:
        _connect_to(self.name)

    def create(self, template: "Database | None" = None) -> None:
        """Migrated and empty, or a copy of `template`. It is in use afterwards."""
        _on_server(f"CREATE DATABASE {self}" + (f" TEMPLATE {template} STRATEGY FILE_COPY" if template else ""))
        self.use()
        if template is None:
            call_command("migrate", verbosity=0)

    def drop(self) -> None:
        _on_server(f"DROP DATABASE IF EXISTS {self} WITH (FORCE)")


@contextmanager
def reserved() -> Iterator[Database]:
    """A name for a database, which is dropped afterwards."""
    database = Database(f"corpactions_bench_{uuid4().hex[:12]}")
    try:
        yield database
    finally:
        database.drop()


@contextmanager
def scratch(template: Database | None = None) -> Iterator[Database]:
    with reserved() as database:
        database.create(template)
        yield database


def settle() -> None:
    """What autovacuum would have done by the evening."""
    sql("VACUUM (ANALYZE)")
