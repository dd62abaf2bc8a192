"""What several test modules need besides a desk."""

import io
import os
from contextlib import contextmanager
from pathlib import Path

import psycopg
import pytest
from django.core.management import call_command
from django.db import OperationalError, connection

from backoffice.database.triggers import append_only_tables, install_triggers
from backoffice.errors import Refusal

ROOT = Path(__file__).parent.parent
SHARED = ROOT.parent / "shared"
needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="the reference material is not beside the checkout")


def require_service(is_there, name, switch="CORPACTIONS_TEST_SERVICES"):
    if not is_there:
        stop = pytest.fail if os.environ.get(switch) == "required" else pytest.skip
        stop(f"needs {name}")


@contextmanager
def refused(*phrases):
    with pytest.raises(Refusal) as caught:
        yield caught
    for phrase in phrases:
        assert phrase in str(caught.value)


def command(*args):
    """Standard output and standard error."""
    out, err = io.StringIO(), io.StringIO()
    call_command(*map(str, args), stdout=out, stderr=err)
    return out.getvalue(), err.getvalue()


def drop_triggers():
    with connection.cursor() as cursor:
        for table in append_only_tables():
            if connection.vendor == "postgresql":
                cursor.execute(f"DROP TRIGGER IF EXISTS append_only ON {table}")
            else:
                cursor.execute(f"DROP TRIGGER IF EXISTS {table}_no_update")
                cursor.execute(f"DROP TRIGGER IF EXISTS {table}_no_delete")


@contextmanager
def behind_the_triggers():
    drop_triggers()
    yield
    install_triggers()


def database_is_away():
    """The error of a connection that could not be made."""
    error = OperationalError("connection to server at db.internal failed:\n\tConnection refused")
    error.__cause__ = psycopg.OperationalError(*error.args)
    return error
