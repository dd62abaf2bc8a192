"""A book that was put right three days late equals one that was right from the start. The events are made up."""

from collections import Counter

import pytest
from django.core.management import call_command

from positions.models import CashEntry
from tests.corpactions.adjustment.test_baskets import SPIN_OFF
from tests.corpactions.adjustment.test_identities import EXCHANGE
from tests.corpactions.workflow.test_reversals import THIRDS, verifies
from tests.desk import CUM, EVN_ISIN, HOCHTIEF, Desk, may
from tests.support import drop_triggers


def three_days(particulars):
    desk = Desk()
    desk.list_hochtief()
    desk.add_products(EVN_ISIN, "EVN AG", EVN="option")
    desk.load_last_cum_day()
    action = particulars and desk.applied(particulars)
    desk.end_of_day(CUM)
    for day, price in ((7, "66.5"), (8, "65.25"), (11, "67.125")):
        desk.settle(may(day), {"HOTF 2015-06-19": price})
        desk.confirm_doubts()  # after a wrong action, the right price looks like a jump
        desk.end_of_day(may(day))
    return desk, action


def outcome(desk):
    cash = Counter()
    for entry in CashEntry.objects.all():
        cash[entry.account.code, entry.business_date] += entry.amount
    sizes = [{key: terms.contract_size for key, terms in desk.series(may(day)).items()} for day in (6, 7, 12)]
    assert len(cash) == 6
    assert verifies()
    return cash, sizes, desk.positions(may(12)), desk.export("products", may(12))


@pytest.mark.parametrize(("wrong", "right"), [(EXCHANGE, None), (SPIN_OFF, HOCHTIEF), (THIRDS, EXCHANGE)])
@pytest.mark.long
def test_nothing_of_the_wrong_action_remains(book, wrong, right):
    expected = outcome(three_days(right)[0])
    drop_triggers()
    call_command("flush", interactive=False, verbosity=0)

    desk, action = three_days(wrong)
    if right:
        desk.corrected(action, kind=right.kind, terms=right.terms)
    else:
        desk.reversed(action)
    assert outcome(desk) == expected
