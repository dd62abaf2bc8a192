"""Behind a pooler each transaction may get another session, so nothing may be kept in one."""

from typing import Any

from django.conf import settings
from django.db.backends.postgresql import base


class DatabaseWrapper(base.DatabaseWrapper):
    def is_pooled(self) -> bool:
        """A pooler greets its client with a process id of its own making, which no session of the server has."""
        if settings.DATABASE_IS_POOLED is not None:
            return bool(settings.DATABASE_IS_POOLED)
        with self.cursor() as cursor:
            cursor.execute("SELECT pg_backend_pid()")
            return bool(cursor.fetchone()[0] != self.connection.info.backend_pid)

    def chunked_cursor(self) -> Any:
        """Within a transaction a server-side cursor is safe, and keeps a long list out of memory."""
        return super().chunked_cursor() if self.in_atomic_block or not self.is_pooled() else self.cursor()
