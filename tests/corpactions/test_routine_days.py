"""The end of day for many made-up shares at once. A is long and B is short 10 June futures of size 100 in each."""

import threading
from datetime import date

import pytest
from django.db import connection, transaction
from django.test.utils import CaptureQueriesContext
from stdnum import isin

from backoffice.audit.trail import dry_run
from backoffice.models import AuditEntry
from corpactions import end_of_day, tasks
from corpactions.controls.verification import verify
from corpactions.models import Journal
from corpactions.open_items import open_items
from corpactions.workflow.drafting import ActionDetails
from positions import daily_settlement
from positions.models import CashEntry, OrderDeletion, Position
from series.days import close_days
from series.models import ShareProgress, Underlying
from series.shares import lock_share
from tests.books import built_once
from tests.desk import CUM, EX, may

NUMBERS = range(12)
UNPRICED, DOUBTED, EXPIRING, DRAFTED, UNHELD = 1, 2, 3, 4, 5
ISINS = [f"DE000XX{number:04}{isin.calc_check_digit(f'DE000XX{number:04}')}" for number in NUMBERS]


def future(number):
    return f"F{number} {EX if number == EXPIRING else date(2015, 6, 19)}"


@built_once(on="desk")
def many_shares(desk):
    """Each future settles at 50.00, and a day later at as many cents more as its number."""
    rows = (f"F{number},stock_future,{ISINS[number]},Share {number},EUR" for number in NUMBERS)
    desk.load("products", "\n".join(["product,type,underlying_isin,underlying_name,currency", *rows]))
    desk.list_series(*map(future, NUMBERS))
    desk.hold(CUM, {future(number): 10 for number in NUMBERS if number != UNHELD})
    desk.order("1", future(EXPIRING), CUM)
    desk.settle(CUM, dict.fromkeys(map(future, NUMBERS), "50"))
    desk.end_of_day(CUM)
    prices = {future(number): f"50.{number:02}" for number in NUMBERS if number != UNPRICED}
    desk.settle(EX, prices | {future(DOUBTED): "5002"})
    split = ActionDetails("split", {"old_shares": "1", "new_shares": "2"}, date(2015, 6, 1), [f"F{DRAFTED}"])
    desk.draft(split, ISINS[DRAFTED])


def share_ids():
    return list(Underlying.objects.order_by("isin").values_list("pk", flat=True))


def outcome():
    """All that an end of day writes, but for ids and stamps."""

    def rows(model):
        names = [each.attname for each in model._meta.fields if each.name not in ("id", "operation", "recorded_at")]
        return sorted(model.objects.values_list(*names), key=str)

    told = sorted(AuditEntry.objects.values_list("actor", "channel", "event", "subject", "after"), key=str)
    return [*map(rows, (CashEntry, Position, OrderDeletion, ShareProgress, Journal)), told]


def test_the_check_before_a_close_takes_no_queries_for_each_share_without_prices(many_shares):
    def check():
        with CaptureQueriesContext(connection) as queries:
            unfinished = open_items(may(8)).unfinished
        return len(unfinished), len(queries)

    many, queries_for_many = check()
    many_shares.settle(may(8), {future(number): "50" for number in NUMBERS[EXPIRING + 1 : -1]})
    few, queries_for_few = check()
    assert (many, few, queries_for_many) == (10, 4, queries_for_few)


def test_a_group_writes_what_its_shares_would_write_one_by_one(many_shares, monkeypatch):
    assert [each.split(",")[0] for each in open_items(EX).unfinished] == [
        "The margin for 2015-05-07 waits for the settlement price of F1 2015-06-19 for 2015-05-07.",
        "A second person must confirm the settlement price 5002.00 of F2 2015-06-19 for 2015-05-07",
    ]
    with dry_run():
        close_days(many_shares.operator, EX)
        for share in Underlying.objects.all():
            end_of_day.advance_share(share)
        *one_by_one, _ = outcome()  # its entries would be chained at the commit
    alone, advance = [], end_of_day.advance_share
    monkeypatch.setattr(end_of_day, "advance_share", lambda share: (alone.append(share.isin), advance(share)))
    many_shares.end_of_day(EX)

    *together, told = outcome()
    assert together == one_by_one
    assert alone == [ISINS[DRAFTED], ISINS[UNPRICED], ISINS[DOUBTED]]
    paid = CashEntry.objects.filter(account__code="A").values_list("contract__product__code", "kind", "amount")
    assert set(paid) == {
        (f"F{number}", "final_settlement" if number == EXPIRING else "variation_margin", 10 * number)
        for number in set(NUMBERS) - {UNPRICED, DOUBTED, UNHELD}
    }
    assert ("system", "task", "booked", "variation margin in Share 7 for 2015-05-07", {"entries": 2}) in told
    assert AuditEntry.objects.filter(event="booked").values("operation").distinct().count() == 9
    assert (OrderDeletion.objects.count(), Position.objects.filter(source="expiry").count()) == (1, 2)
    assert verify().findings == []

    before = outcome()
    tasks.advance_shares(share_ids())
    assert outcome() == before


def test_a_larger_group_takes_no_more_queries(many_shares):
    close_days(many_shares.operator, EX)
    counts = []
    for group in (share_ids()[6:7], share_ids()[7:]):
        with CaptureQueriesContext(connection) as queries:
            assert end_of_day.advance_together(group) == []
        counts.append(sum(" times: INSERT" not in each["sql"] for each in queries))  # SQLite has no COPY
    assert counts[0] == counts[1]


@pytest.mark.logs_an_error
def test_a_group_that_fails_is_rolled_back_and_its_shares_go_on_alone(many_shares, monkeypatch):
    close_out = daily_settlement.close_out_expired

    def failing(op, share, day):
        close_out(op, share, day)
        return 1 / (share.isin != ISINS[EXPIRING])

    monkeypatch.setattr(daily_settlement, "close_out_expired", failing)
    many_shares.end_of_day(EX)
    assert (
        ShareProgress.objects.exclude(closed_date=EX).get().waiting_for.startswith("The end of day of Share 3 failed")
    )
    assert (CashEntry.objects.count(), OrderDeletion.objects.count()) == (16, 0)
    assert verify().findings == []


def test_a_busy_share_does_not_hold_up_its_group(postgresql, many_shares):
    close_days(many_shares.operator, EX)
    busy, *free = share_ids()[6:]
    left = []

    def advance():
        left.extend(end_of_day.advance_together([busy, *free]))
        connection.close()

    with transaction.atomic():
        lock_share(busy)
        other = threading.Thread(target=advance)
        other.start()
        other.join(60)
        assert left == [busy]
    assert set(ShareProgress.objects.filter(closed_date=EX).values_list("pk", flat=True)) == set(free)
