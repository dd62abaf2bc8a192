"""`IsLast` against the same question, asked of the rows in Python."""

import random
from datetime import timedelta
from uuid import uuid4

from django.db.models import F
from django.utils import timezone

from backoffice.database.replaced import IsLast
from backoffice.models import as_known_at
from positions.models import Account, Position
from series.models import Contract
from tests.desk import may


def random_positions(count):
    """One is recorded each hour from now on."""
    chance, accounts, contracts = random.Random(1), list(Account.objects.all()), list(Contract.objects.all()[:3])
    for hour in range(1, count + 1):
        Position.objects.create(
            account=chance.choice(accounts),
            contract=chance.choice(contracts),
            business_date=may(chance.randint(4, 12)),
            operation=uuid4(),
            recorded_at=timezone.now() + timedelta(hours=hour),
        )
    return list(Position.objects.order_by("pk"))


def last_of_each(rows):
    return set({(row.account_id, row.contract_id): row for row in rows}.values())


def test_a_day_has_the_last_of_the_rows_that_have_begun_and_were_known(hochtief):
    rows = random_positions(60)
    assert set(Position.objects.filter(IsLast(Position.about))) == last_of_each(rows)
    for day in map(may, (3, 6, 9, 12)):
        begun = [row for row in rows if row.business_date <= day]
        assert set(Position.objects.as_of(day)) == last_of_each(begun)
        # In Frankfurt's time, which is not the database's.
        with as_known_at(moment := timezone.localtime() + timedelta(hours=30)):
            known_then = Position.objects.as_of(day)
        expected = last_of_each(row for row in begun if row.recorded_at <= moment)
        assert set(known_then) == set(Position.objects.filter(pk__in=known_then.values("pk"))) == expected


def test_a_limit_can_be_a_field_of_the_row_in_question(hochtief):
    rows = random_positions(60)
    expected = {
        row for row in rows if row in last_of_each(each for each in rows if each.business_date <= row.business_date)
    }
    assert len(last_of_each(rows)) < len(expected) < len(rows)
    assert set(Position.objects.filter(IsLast(Position.about, business_date=F("business_date")))) == expected
