"""A production installation, and the locks with which a test stops it at a chosen point."""

import os
import signal
import sys
from collections import Counter
from contextlib import contextmanager
from itertools import count

from django.apps import apps
from django.conf import settings
from psycopg import sql

from backoffice.database.locks import Lock
from series.models import Underlying
from tests.faults.services import PATIENCE, Process, wait_for
from tests.support import ROOT

DATABASE = "book"
MODELS = {model._meta.db_table: model for model in apps.get_models()}


class Barrier:
    """An open transaction whose lock others run into."""

    def __init__(self, cluster, session):
        self.cluster, self.pid = cluster, session.info.backend_pid

    def wait(self, sessions=1):
        """Until so many wait here, or behind one that does. Returns how many of them have written to each model."""
        stopped = """
            WITH RECURSIVE stopped(pid) AS (
                SELECT %s::integer UNION
                SELECT waiter.pid FROM pg_locks waiter JOIN stopped ON stopped.pid = ANY(pg_blocking_pids(waiter.pid))
                WHERE NOT waiter.granted)
            SELECT array_agg(pid) FROM stopped WHERE pid <> %s HAVING count(*) >= %s"""
        written = """
            SELECT relation::regclass::text FROM pg_locks
            WHERE pid = ANY(%s) AND granted AND mode = 'RowExclusiveLock' AND relation IS NOT NULL"""
        with self.cluster.postgres.connect(DATABASE) as watch:
            arguments = self.pid, self.pid, sessions
            found = self.cluster.wait_for(lambda: watch.execute(stopped, arguments).fetchone(), "work to reach a lock")
            return Counter(MODELS[table] for (table,) in watch.execute(written, found) if table in MODELS)


class Cluster:
    def __init__(self, postgres, redis, folder):
        self.postgres, self.redis, self.folder = postgres, redis, folder
        self.processes, self._numbers = [], count(1)

    # Processes

    def start(self, command, *arguments, **variables):
        folder = self.folder / f"{command}-{next(self._numbers)}"  # as on a machine of its own
        folder.mkdir()
        unwanted = ("DJANGO_", "CORPACTIONS_", "CELERY_", "PG")
        environment = {
            **{name: value for name, value in os.environ.items() if not name.startswith(unwanted)},
            "DATABASE_URL": self.postgres.url(DATABASE),
            "REDIS_URL": self.redis.url,
            "SECRET_KEY": str(settings.SECRET_KEY),
            "CORPACTIONS_BUSY_SECONDS": str(PATIENCE),
            **variables,
        }
        program = [sys.executable, ROOT / "manage.py", command, *map(str, arguments)]
        self.processes.append(Process(program, folder / "output", cwd=folder, env=environment))
        return self.processes[-1]

    def worker(self, concurrency=1):
        return self.start("worker", "--concurrency", concurrency)

    def beat(self):
        return self.start("beat", CORPACTIONS_SWEEP_SECONDS="2")

    def running(self, command=None):
        alive = [process for process in self.processes if process.popen.returncode is None]
        return [process for process in alive if command in (None, process.popen.args[2])]

    def wait_for(self, condition, what):
        """It gives up early if a process has ended by itself."""

        def check():
            for process in self.running():
                process.check_is_running()
            return condition()

        return wait_for(check, what)

    def queued(self):
        """Tasks that no worker has taken yet."""
        return self.redis.client.llen("celery")

    def drain(self):
        """Let the workers finish all that is queued, second deliveries included, and stop them."""
        for beat in self.running("beat"):
            beat.kill()
        self.wait_for(lambda: not self.queued(), "the queue to be empty")
        for worker in self.running("worker"):
            worker.stop(signal.SIGTERM)

    def kill_all(self):
        for process in self.running():
            process.kill()

    # Barriers

    def before_writing(self, model):
        """Readers pass."""
        return self._barrier(sql.SQL("LOCK TABLE {} IN SHARE MODE").format(sql.Identifier(model._meta.db_table)))

    def before_reading(self, model):
        return self._barrier(sql.SQL("LOCK TABLE {}").format(sql.Identifier(model._meta.db_table)))

    def before_locking(self, share):
        table = sql.Identifier(Underlying._meta.db_table)
        return self._barrier(sql.SQL("SELECT FROM {} WHERE isin = %s FOR NO KEY UPDATE").format(table), [share.isin])

    def before_taking(self, lock):
        return self._barrier("SELECT pg_advisory_xact_lock(%s)", [lock.value])

    def before_committing(self):
        """The chain's lock is the last thing that any step takes."""
        return self.before_taking(Lock.AUDIT_CHAIN)

    @contextmanager
    def _barrier(self, statement, arguments=None):
        session = self.postgres.connect(DATABASE)
        try:
            session.execute("BEGIN")
            session.execute(statement, arguments)
            yield Barrier(self, session)
        finally:
            session.close()
