"""A PostgreSQL and a Redis of the test's own, on free loopback ports, which it may stop and kill."""

import os
import shutil
import signal
import socket
import subprocess
import tempfile
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import psycopg
import redis
from psycopg import sql
from redis.backoff import NoBackoff
from redis.retry import Retry

PATIENCE = 300  # seconds after which a wait counts as a hang, however busy the machine


def wait_for(condition, what):
    """Returns the condition's first true value."""
    deadline = time.monotonic() + PATIENCE
    while not (value := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.05)
    return value


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def postgres_programs():
    """Debian keeps them off the PATH."""
    debian = sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb"), key=lambda path: float(path.parts[-3]))
    initdb = shutil.which("initdb") or (debian and debian[-1])
    return Path(initdb).resolve().parent if initdb else None


def are_installed():
    return bool(postgres_programs() and shutil.which("redis-server"))


def as_postgres(folder):
    """How to start a server in this folder, if it refuses to run as root."""
    if os.geteuid() != 0:
        return {"cwd": folder}
    shutil.chown(folder, "postgres")
    return {"cwd": folder, "user": "postgres"}


class Process:
    """A program in a process group of its own, so that its children can be killed with it."""

    def __init__(self, arguments, log, **options):
        self.log = log
        with log.open("ab") as output:
            self.popen = subprocess.Popen(
                arguments, stdin=subprocess.DEVNULL, stdout=output, stderr=output, start_new_session=True, **options
            )

    def output(self):
        return self.log.read_text(errors="replace")

    def is_running(self):
        return self.popen.poll() is None

    def check_is_running(self):
        assert self.is_running(), f"{self.popen.args} has ended:\n{self.output()}"

    def wait_until(self, condition, what):
        def check():
            self.check_is_running()
            return condition()

        return wait_for(check, what)

    def stop(self, how=signal.SIGTERM):
        self.popen.send_signal(how)
        self.popen.wait(PATIENCE)

    def kill(self):
        if self.popen.returncode is None:  # once it has been waited for, its id may be another's
            with suppress(ProcessLookupError):
                os.killpg(self.popen.pid, signal.SIGKILL)
            self.popen.wait(PATIENCE)


class Postgres:
    def __init__(self, folder):
        self.folder, self.port = folder, free_port()
        self._as_owner = as_postgres(folder)
        options = ["-U", "postgres", "-A", "trust", "-E", "UTF8", "--locale=C", "--no-sync"]
        subprocess.run(
            [postgres_programs() / "initdb", "-D", "data", *options], check=True, capture_output=True, **self._as_owner
        )

    def url(self, database="postgres"):
        return f"postgres://postgres@127.0.0.1:{self.port}/{database}"

    def connect(self, database="postgres"):
        return psycopg.connect(self.url(database), autocommit=True)

    def start(self):
        # Without fsync it still survives its own crash, since the machine stays up.
        options = ["-p", str(self.port), "-h", "127.0.0.1", "-k", "", "-F"]
        program = [postgres_programs() / "postgres", "-D", "data", *options]
        self.process = Process(program, self.folder / "postgres.log", **self._as_owner)
        self.process.wait_until(self._answers, "PostgreSQL to start")

    def stop(self):
        """The orderly way: transactions are rolled back."""
        self.process.stop(signal.SIGINT)

    def crash(self):
        """No checkpoint is written, so the next start has to recover from the log."""
        self.process.stop(signal.SIGQUIT)

    def create_database(self, name, template="template0"):
        """In place of any that has the name. Returns its URL."""
        names = sql.Identifier(name), sql.Identifier(template)
        with self.connect() as session:
            session.execute(sql.SQL("DROP DATABASE IF EXISTS {} WITH (FORCE)").format(names[0]))
            session.execute(sql.SQL("CREATE DATABASE {} TEMPLATE {}").format(*names))
            session.execute("CHECKPOINT")  # or a crash would replay the copy, and set its sequences back
        return self.url(name)

    def _answers(self):
        with suppress(psycopg.OperationalError), self.connect():
            return True


class Redis:
    """It keeps nothing on disk, so it starts empty each time."""

    def __init__(self, folder):
        self.folder, self.port = folder, free_port()
        self.url = f"redis://127.0.0.1:{self.port}/0"
        self.client = redis.Redis("127.0.0.1", self.port, socket_timeout=PATIENCE, retry=Retry(NoBackoff(), 1))

    def start(self, *options):
        program = ["redis-server", "--bind", "127.0.0.1", "--port", str(self.port), "--save", "", *options]
        self.process = Process(program, self.folder / "redis.log", cwd=self.folder)
        self.process.wait_until(self._answers, "Redis to start")

    def crash(self):
        self.process.kill()

    def _answers(self):
        # By its process id, so that a server which took the port meanwhile is never taken for this one.
        with suppress(redis.ConnectionError):
            return self.client.info("server")["process_id"] == self.process.popen.pid


@contextmanager
def private(kind, *options):
    """`with private(Postgres) as server:`. Not under pytest's folder, which the user postgres may not enter."""
    with tempfile.TemporaryDirectory(prefix="corpactions-service-") as folder:
        server = kind(Path(folder))
        server.start(*options)
        try:
            yield server
        finally:
            server.crash()
