"""Random slips among ordinary days, put right in random order, must leave the book that never had them."""

import os

import pytest

from series.models import ShareProgress
from tests.corpactions.changes.twins import live_with_slips
from tests.corpactions.workflow.test_reversals import verifies

# CORPACTIONS_TEST_SEEDS=200 tries that many.
SEEDS = range(int(os.environ.get("CORPACTIONS_TEST_SEEDS", "1")))


@pytest.mark.long
@pytest.mark.both_databases
@pytest.mark.parametrize("seed", SEEDS)
def test_no_slip_leaves_a_trace(desk, seed):
    right, tired = live_with_slips(desk, seed)

    expected, found = right.book(), tired.book()
    assert tired.made
    assert all(expected["cash"].values())
    assert expected["statuses", right.days[-1].date]["F"] == "retired"
    for part in expected:
        assert found[part] == expected[part], part
    assert not ShareProgress.objects.exclude(waiting_for="").exists()
    assert verifies()
