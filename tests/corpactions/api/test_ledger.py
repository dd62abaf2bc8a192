from decimal import Decimal

import pytest

from backoffice.actors import SYSTEM
from backoffice.signin import users
from backoffice.signin.roles import Role
from corpactions.models import JournalPosting
from positions.exercise import exercise
from tests.corpactions.api.reader import Reader
from tests.desk import CALL, CUM, EX, HOT_ISIN, JUNE


@pytest.fixture
def ledger(hochtief, settings):
    settings.API_RATE = None
    hochtief.settle(EX, {JUNE: "66"})  # A is long 10 from 66.3125
    hochtief.end_of_day(EX)
    return Reader(users.issue_token(SYSTEM, hochtief.person("ledger", Role.API_LEDGER).user, 1))


def post(reader, path, body=""):
    return reader.client.generic("POST", f"/api/v1/journals/{path}", body)


def test_the_ledger_takes_a_journal_and_marks_it_as_posted(ledger):
    assert ledger.column("journals/", "number", "business_date", "posted_at") == [
        (1, "2015-05-06", None),
        (2, "2015-05-07", None),
    ]
    lines = [each for each in ledger.rows("journal-lines/?journal=2") if each["account"] == "A"]
    assert [(each["debit"], each["credit"]) for each in lines] == [("312.50", "0.00"), ("0.00", "312.50")]
    assert ledger.rows("journal-lines/?business_date=2015-05-06") == []

    position = ledger.position
    first, again = (post(ledger, "2/posted/?reference=GL-1") for _ in range(2))
    assert (first.status_code, again.json()) == (200, first.json())
    [change] = ledger.changes(position)
    assert (change["type"], change["old"]["posted_at"]) == ("journal", None)
    assert change["new"] == {**change["old"], **first.json()} == ledger.rows("journals/")[1]
    assert post(ledger, "2/posted/?reference=GL-2").status_code == 400


def test_a_wrong_request_marks_nothing(ledger):
    answers = post(ledger, "3/posted/"), post(ledger, "2/posted/?ref=1"), post(ledger, "2/posted/", '{"reference": 1}')
    assert [each.status_code for each in answers] == [404, 400, 400]
    assert not JournalPosting.objects.exists()


def test_share_deliveries(hochtief, api):
    sides = {"holder": hochtief.account("A"), "writer": hochtief.account("B"), "reference_price": Decimal(68)}
    exercise(hochtief.operator, CUM, hochtief.contract(CALL, CUM), 3, **sides)
    assert api.column("deliveries/?delivery_date=2015-05-08", "account", "underlying_isin", "shares") == [
        ("A", HOT_ISIN, 300),
        ("B", HOT_ISIN, -300),
    ]
    assert api.rows("deliveries/?from_date=2015-05-07") == []
