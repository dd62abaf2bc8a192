import time
from concurrent.futures import ThreadPoolExecutor

from django.db import connection

from backoffice.actors import SYSTEM
from backoffice.audit.trail import operation
from backoffice.models import AuditEntry
from series.identities import change_identity
from series.models import Hold, Underlying
from tests.desk import EVN_ISIN, EX


def test_a_step_that_refers_to_a_share_does_not_hold_the_chain_against_its_renaming(postgresql, listed):
    """A draft names its acquirer without locking it, while a run gives that share a new ISIN."""
    share = Underlying.objects.get()

    def refer():
        try:
            with operation(SYSTEM) as op:
                op.record("held", Hold.objects.create(underlying=share, from_date=EX, cause="CA-1"))
        finally:
            connection.close()

    with ThreadPoolExecutor() as pool, connection.cursor() as cursor:
        with operation(SYSTEM) as op:
            change_identity(op, share, {"isin": EVN_ISIN}, EX, "CA-2")
            other = pool.submit(refer)
            blocked = "SELECT 1 FROM pg_locks WHERE NOT granted AND pg_backend_pid() = ANY(pg_blocking_pids(pid))"
            while not (other.done() or cursor.execute(blocked).fetchone()):
                time.sleep(0.01)
        other.result()
    assert list(AuditEntry.objects.order_by("pk").values_list("event", flat=True))[-2:] == ["changed", "held"]
