"""Faults while an applied action is being undone."""

from corpactions import tasks
from corpactions.models import Adjustment, Revocation
from corpactions.workflow import reversals
from series.models import SeriesVersion
from tests.faults.book import FIRST
from tests.faults.clients import meanwhile


def test_a_worker_killed_in_a_correction_leaves_the_first_adjustment_standing(cluster, staff, reader, ends_as):
    staff.approve(staff.correction(staff.apply_here(FIRST), price="66.00"))
    points = [
        (cluster.before_writing(Adjustment), {Revocation, SeriesVersion}),  # undone, and not yet applied anew
        (cluster.before_committing(), {Revocation, SeriesVersion, Adjustment}),
    ]
    for point, written in points:
        tasks.sweep()
        with point as barrier:
            worker = cluster.worker()
            assert written <= set(barrier.wait())
            assert reader.sees(FIRST.adjusted())
            worker.kill()
        assert reader.sees(FIRST.adjusted())
    cluster.worker(), cluster.beat()
    ends_as(FIRST.corrected(), via=[FIRST.adjusted()], runs=2)
    assert (FIRST.action.corrects.status, FIRST.run_states()) == ("corrected", ["scheduled", "applied"])


def test_two_approvers_of_one_reversal(cluster, staff, sign_in, reader, ends_as):
    reversal = reversals.propose_reversal(staff.operator, staff.apply_here(FIRST), "Revoked by the exchange.")
    first, second = (sign_in(name).step("approve", reversal) for name in ("approver", "second"))
    with cluster.before_committing() as barrier, meanwhile(first) as winner:
        assert Revocation in barrier.wait()
        with meanwhile(second) as loser:
            barrier.wait(sessions=2)
        assert reader.sees(FIRST.adjusted())
    assert "Approved the reversal of CA-1." in winner.result()
    assert "is done, so it cannot be approved." in loser.result()
    cluster.worker()
    ends_as(FIRST.reversed(), via=[FIRST.adjusted()])
    assert Revocation.objects.count() == 1
