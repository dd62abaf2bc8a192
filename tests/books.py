"""Books that are built once in a run, by whichever process asks first. Each test works on a copy."""

import os
import pickle
import shutil
import sqlite3
from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

import psycopg
import pytest
from django.db import connection
from filelock import FileLock
from psycopg import sql

from tests.desk import Desk
from tests.installation import Installation
from tests.support import command


def run_folder():
    """It is new in each run, and all of the run's processes share it."""
    return Path(os.environ["CORPACTIONS_TEST_RUN"])


def once(name, build):
    """What `build` returns. Only the first process to ask calls it, and the others wait for that."""
    result = run_folder() / f"{name}.pickle"
    with FileLock(result.with_suffix(".lock")):
        if not result.exists():
            result.write_bytes(pickle.dumps(build()))
        return pickle.loads(result.read_bytes())


class SQLite:
    def database(self, name):
        return str(run_folder() / f"{name}.sqlite3")

    def create(self, name):
        for file in run_folder().glob(f"{name}.sqlite3*"):
            file.unlink()

    def copy(self, source, target):
        self.create(target)
        if Path(f"{self.database(source)}-wal").exists():  # another thread still has it open
            with self._connect(source) as old, self._connect(target) as new:
                old.backup(new)
        else:
            shutil.copyfile(self.database(source), self.database(target))

    def drop_all(self):
        """They go with the run's folder."""

    def _connect(self, name):
        return closing(sqlite3.connect(self.database(name)))


class PostgreSQL:
    def database(self, name):
        return f"{run_folder().name}_{name}"

    def create(self, name, template="template0"):
        with self._server() as server:
            self._drop(server, self.database(name))
            names = map(sql.Identifier, (self.database(name), template))
            server.execute(sql.SQL("CREATE DATABASE {} TEMPLATE {}").format(*names))

    def copy(self, source, target):
        self.create(target, self.database(source))

    def drop_all(self):
        ours = "SELECT datname FROM pg_database WHERE starts_with(datname, %s)"
        with self._server() as server:
            for (database,) in server.execute(ours, [self.database("")]).fetchall():
                self._drop(server, database)

    def _server(self):
        return psycopg.connect(os.environ["DATABASE_URL"], autocommit=True)

    def _drop(self, server, database):
        server.execute(sql.SQL("DROP DATABASE IF EXISTS {} WITH (FORCE)").format(sql.Identifier(database)))


STORE = PostgreSQL() if connection.vendor == "postgresql" else SQLite()
OWN = f"process_{os.getpid()}"  # the copy on which this process works


@dataclass(frozen=True)
class Book:
    name: str
    steps: Callable[[], object]
    base: "Book | None" = None

    def lineage(self):
        return {self, *(self.base.lineage() if self.base else ())}

    def open(self):
        """Replaces the database of this process with a copy of the book."""
        self.outcome()
        connection.close()
        STORE.copy(self.name, OWN)

    def outcome(self):
        """A copy of what the steps returned."""
        return once(self.name, self._build)

    def _build(self):
        if self.base:
            self.base.open()
        else:
            STORE.create(OWN)
        outcome = self.steps()
        connection.close()
        STORE.copy(OWN, self.name)
        return outcome


def demo_by_the_program():
    """How the program ended when it built the demo in an empty folder, on SQLite. It does so once in a run."""
    folder = run_folder() / "first_demo"
    folder.mkdir(exist_ok=True)
    done = once(folder.name, lambda: Installation(folder).run("demo", "--no-serve"))
    assert done.returncode == 0, done.stdout + done.stderr
    return done


def _demo():
    if connection.vendor == "postgresql":
        command("demo", "--no-serve")
    else:
        demo_by_the_program()
        shutil.copyfile(run_folder() / "first_demo/corpactions-data/book.sqlite3", STORE.database(OWN))


EMPTY = Book("book", lambda: command("migrate"))
BOOKS = {book.name: book for book in (EMPTY, Book("desk", Desk, EMPTY), Book("demo", _demo, EMPTY))}


def built_once(on):
    """Makes a fixture of steps that a desk takes on the book named `on`. It gives what they return, or the desk."""

    def register(steps):
        name = steps.__name__
        assert name not in BOOKS, f"There is a book named {name} already."
        book = BOOKS[name] = Book(name, lambda: steps(Desk()), BOOKS[on])

        @pytest.fixture(name=name)
        def fixture(desk):
            return book.outcome() or desk

        return fixture

    return register


def book_for(fixture_names):
    """Of the books that a test names, the one that is built on all the others."""
    named = {BOOKS[name] for name in fixture_names if name in BOOKS}
    last = max(named, key=lambda book: len(book.lineage()))
    assert named <= last.lineage(), f"A test has one book, not {sorted(book.name for book in named)}."
    return last
