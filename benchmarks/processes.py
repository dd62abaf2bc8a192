"""The program in processes of its own: a release that takes commands, and workers with their Redis."""

import json
import os
import shutil
import socket
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from celery import Celery
from redis import Redis

from backoffice.errors import Refusal
from benchmarks.databases import HOME, Database

HERE = Path(__file__).resolve().parent.parent
FIRST_RELEASE = "70eec5d"  # 0.1.0
PATIENCE = 1800  # seconds
# Commands are the same in every release. Each is answered with an empty line, so that starting Python is not timed.
TAKING_COMMANDS = """
import io, json, sys, django
from django.core.management import call_command, load_command_class
from django.db import close_old_connections
django.setup()
for name in ("load", "end_of_day"):
    load_command_class("corpactions", name)
for line in sys.stdin:
    close_old_connections()
    call_command(*json.loads(line), stdout=io.StringIO())
    print(flush=True)
"""


@contextmanager
def first_release(folder: Path | None) -> Iterator[Path | None]:
    """Its source: this folder, or else from git's history. None where there is no history."""
    if folder and not (folder / "benchmarks" / "keep.py").is_file():
        raise Refusal(f"{folder} is not a checkout of corpactions.")
    if folder or not shutil.which("git"):
        yield folder and folder.resolve()
        return
    with TemporaryDirectory() as temporary:
        archive, source = Path(temporary) / "source.zip", Path(temporary) / "source"
        command = ["git", "archive", f"--output={archive}", FIRST_RELEASE]
        if not subprocess.run(command, cwd=HERE, capture_output=True).returncode:
            shutil.unpack_archive(archive, source)
        yield source if source.exists() else None


@contextmanager
def _running(*command: str, source: Path = HERE, **settings: str) -> Iterator["subprocess.Popen[str]"]:
    settings |= {"PYTHONPATH": str(source), "DJANGO_SETTINGS_MODULE": "backoffice.settings"}
    settings |= {"DEBUG": "false", "EMAIL_HOST": "", "CORPACTIONS_LOG_LEVEL": "error"}
    pipe = subprocess.PIPE
    with subprocess.Popen(
        command, cwd=source, env=os.environ | settings, stdin=pipe, stdout=pipe, text=True
    ) as process:
        try:
            yield process
        finally:
            process.terminate()


def build_traded(source: Path, database: Database, shares: int) -> None:
    """Have that release create the database, and put the made-up book into it."""
    command = sys.executable, "-m", "benchmarks.keep", database.name, f"--shares={shares}", "--until=traded"
    with _running(*command, source=source, DATABASE_URL=Database(HOME).url) as process:
        if process.wait():
            raise Refusal(f"The release in {source} could not build its book.")


class Commands(ExitStack):
    """A process in which one release runs commands on one book."""

    def __init__(self, source: Path, database: Database, **settings: str) -> None:
        super().__init__()
        command = sys.executable, "-c", TAKING_COMMANDS
        self._process = self.enter_context(_running(*command, source=source, DATABASE_URL=database.url, **settings))
        self.pid = self._process.pid
        self.run("check")  # which imports nearly everything

    def run(self, *command: str) -> None:
        assert self._process.stdout
        print(json.dumps(command), file=self._process.stdin, flush=True)
        if not self._process.stdout.readline():
            raise Refusal(f"The command {' '.join(command)} failed.")


@contextmanager
def workers(database: Database, count: int) -> Iterator[tuple[str, list[int]]]:
    """Idle workers, each with one task at a time, on a Redis of their own. Gives its URL and their process ids."""
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    url = f"redis://127.0.0.1:{port}/0"
    with ExitStack() as stack:
        stack.enter_context(_running("redis-server", "--bind", "127.0.0.1", "--port", str(port), "--save", ""))
        worker = sys.executable, "-m", "celery", "--quiet", "--app=backoffice", "worker", "--concurrency=1"
        settings = {"DATABASE_URL": database.url, "REDIS_URL": url, "C_FORCE_ROOT": "true"}
        started = [
            stack.enter_context(_running(*worker, "--without-mingle", f"--hostname={number}", source=HERE, **settings))
            for number in range(count)
        ]
        app = stack.enter_context(Celery(broker=url, set_as_current=False))
        wait_until(lambda: _answers(port), "Redis did not start.", 30)
        wait_until(lambda: len(app.control.ping(timeout=0.3) or ()) == count, "The workers did not start.", 120)
        yield url, [each.pid for each in started]


def are_idle(queue: Redis) -> bool:
    """A task is in the queue until a worker takes it, and is unacknowledged until it has ended."""
    return not queue.exists("celery", "unacked")


def _answers(port: int) -> bool:
    with socket.socket() as probe:
        return not probe.connect_ex(("127.0.0.1", port))


def wait_until(is_done: Callable[[], bool], otherwise: str, seconds: float = PATIENCE) -> None:
    deadline = time.monotonic() + seconds
    while not is_done():
        if time.monotonic() > deadline:
            raise Refusal(otherwise)
        time.sleep(0.02)
