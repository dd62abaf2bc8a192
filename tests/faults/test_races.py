"""People and files that reach a share at the same moment as each other, or as its run."""

import io

from backoffice.audit.trail import history
from backoffice.tables import Notation
from corpactions import tasks
from corpactions.files import uploads
from corpactions.models import Upload
from positions.models import Account, Position
from series.files.kind import Load
from tests.desk import KEY_HEADER, key_cells
from tests.faults.book import CUM, EX, FIRST, Share
from tests.faults.clients import meanwhile


def positions_file(calls, key=FIRST.call):
    held = {key: calls, FIRST.future: 10}
    rows = [f"A,{key_cells(key)},{n},0\nB,{key_cells(key)},0,{n}" for key, n in held.items()]
    return "\n".join([f"account,{KEY_HEADER},long,short", *rows])


def released(staff, text):
    upload = uploads.store_upload(
        staff.operator, "positions", io.BytesIO(text.encode()), "a.csv", Load(CUM), Notation()
    )
    uploads.process_upload(upload.pk)
    uploads.release_upload(staff.operator, upload)
    tasks.queue_upload(upload.pk)
    return upload


def loads_are_done():
    return not Upload.objects.filter(status__in=Upload.BUSY).exists()


def test_two_approvers_at_once(cluster, staff, sign_in, ends_as):
    staff.end_of_day(CUM)
    first, second = (sign_in(name).step("approve", FIRST.action) for name in ("approver", "second"))
    with cluster.before_committing() as barrier, meanwhile(first) as winner:
        barrier.wait()
        with meanwhile(second) as loser:
            barrier.wait(sessions=2)
    assert "Approved CA-1." in winner.result()
    assert "CA-1 is approved, so it cannot be approved." in loser.result()
    cluster.worker()
    ends_as(FIRST.adjusted())
    assert [entry.actor for entry in history(FIRST.action).filter(event="approved")] == ["approver"]
    assert (FIRST.action.approved_by.username, FIRST.run_states()) == ("approver", ["scheduled", "applied"])


def test_a_cancellation_just_ahead_of_the_run(cluster, staff, sign_in, ends_as):
    cancel = sign_in("operator").step("cancel", staff.enter_late(FIRST), reason="Withdrawn by the company.")
    with cluster.before_committing() as barrier, meanwhile(cancel) as page:
        barrier.wait()
        cluster.worker()
        barrier.wait(sessions=2)
    assert "Cancelled CA-2." in page.result()
    ends_as(FIRST.untouched(), runs=0)
    assert (FIRST.action.status, FIRST.run_states()) == ("cancelled", ["scheduled", "withdrawn"])


def test_a_cancellation_just_behind_the_run(cluster, staff, sign_in, ends_as):
    staff.make_due(FIRST)
    cancel = sign_in("operator").step("cancel", FIRST.action, reason="Withdrawn by the company.")
    with cluster.before_committing() as barrier:
        cluster.worker()
        barrier.wait()
        with meanwhile(cancel) as page:
            barrier.wait(sessions=2)
    assert "CA-1 is applied, so it cannot be cancelled." in page.result()
    ends_as(FIRST.adjusted())


def test_positions_just_ahead_of_the_run_are_the_ones_that_it_pays(cluster, staff, ends_as):
    staff.enter_late(FIRST)
    with cluster.before_committing() as barrier, meanwhile(lambda: staff.load("positions", positions_file(30), CUM)):
        barrier.wait()
        cluster.worker()
        barrier.wait(sessions=2)
    ends_as(FIRST.adjusted(payment="28.05"))  # 30 × 3.10 × 0.301659
    assert staff.positions(EX) == {FIRST.adjusted_call: (30, 0), FIRST.future: (10, 0)}


def test_positions_just_behind_the_run_are_taken_only_for_the_ex_date(cluster, staff, ends_as):
    staff.make_due(FIRST)
    with cluster.before_committing() as barrier:
        cluster.worker()
        barrier.wait()
        with (
            meanwhile(lambda: staff.load("positions", positions_file(30), CUM)) as too_late,
            meanwhile(lambda: staff.load("positions", positions_file(25, key=FIRST.adjusted_call), EX)) as in_time,
        ):
            barrier.wait(sessions=3)
    assert f"for {CUM} is final, because its contracts were adjusted" in str(too_late.exception())
    assert in_time.result().changed == 2
    ends_as(FIRST.adjusted())
    assert staff.positions(CUM) == {FIRST.call: (20, 0), FIRST.future: (10, 0)}
    assert staff.positions(EX) == {FIRST.adjusted_call: (25, 0), FIRST.future: (10, 0)}


def test_a_worker_killed_while_it_loads_a_file(cluster, staff, ends_as):
    upload = released(staff, positions_file(30))
    with cluster.before_committing() as barrier:
        worker = cluster.worker()
        assert Position in barrier.wait()
        worker.kill()
    assert staff.positions(CUM)[FIRST.call] == (20, 0)
    cluster.worker(), cluster.beat()
    cluster.wait_for(loads_are_done, "the sweep to load the file")
    staff.approve(FIRST.action)
    ends_as(FIRST.adjusted(payment="28.05"))
    assert [entry.event for entry in history(upload)] == ["made", "checked", "released", "loaded"]


def test_two_files_that_open_the_same_account_are_both_loaded(cluster, staff, ends_as):
    staff.stock(other := Share(2))
    for share in (FIRST, other):
        released(staff, f"account,{KEY_HEADER},long,short\nNEW,{key_cells(share.future)},3,3")
    with cluster.before_committing() as barrier:
        cluster.worker(concurrency=2)
        assert barrier.wait(sessions=2)[Account] == 2
    cluster.wait_for(loads_are_done, "both files")
    ends_as(FIRST.untouched(), runs=0)
    assert staff.positions(CUM, "NEW") == {FIRST.future: (3, 3), other.future: (3, 3)}
