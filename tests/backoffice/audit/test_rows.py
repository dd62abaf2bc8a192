from datetime import UTC, datetime, timedelta, timezone
from decimal import Decimal
from uuid import UUID

import pytest
from django.db import IntegrityError, models

from backoffice.actors import SYSTEM
from backoffice.audit.rows import lines, marks_of, new_digest, text_of
from backoffice.audit.trail import operation
from backoffice.database.bulk import Stream, checking_foreign_keys
from backoffice.errors import Refusal
from backoffice.models import Batch
from corpactions.models import Notice
from series.models import ClosingPrice, Underlying
from tests.desk import CUM, everything
from tests.support import command


def test_the_spelling_of_rows_never_changes():
    """Stored digests depend on it. The hash is from sha256sum, and the mark is CRC-32's check value."""
    columns = [
        (models.BigIntegerField(), 1, b"1"),
        (models.DecimalField(), Decimal("100.3000"), b"100.3"),
        (models.DecimalField(), Decimal("1E+2"), b"100"),
        (models.DecimalField(), Decimal("-0.00"), b"0"),
        (models.DecimalField(), Decimal("1E-8"), b"0.00000001"),
        (models.BigIntegerField(null=True), None, rb"\N"),
        (models.DateField(), CUM, b"2015-05-06"),
        (
            models.DateTimeField(),
            datetime(2015, 5, 6, 20, tzinfo=timezone(timedelta(hours=2))),
            b"2015-05-06T18:00:00.000000+00:00",
        ),
        (models.UUIDField(), UUID(int=1), b"00000000-0000-0000-0000-000000000001"),
        (models.BooleanField(), True, b"t"),
        (models.TextField(), "Rück\t\\N\r\n", "Rück".encode() + rb"\t\\N\r\n"),
        (models.JSONField(), {"b": "ü", "a": [1]}, rb'{"a":[1],"b":"\\u00fc"}'),
        (models.BinaryField(), b"\x00\xff", rb"\\x00ff"),
    ]
    fields, row, cells = zip(*columns, strict=True)
    assert lines(fields, [row]) == [b"\t".join(cells)]
    digest = new_digest(text_of([b"1\ta", b"2\tb"]))
    assert digest.hexdigest() == "d8cc943c9829fce3b80307654c57229ec9a4a46a30a5a832f66be540402fe667"
    assert marks_of([b"123456789", b""]).hex() == "cbf4392600000000"


def test_awkward_text_is_stored_as_it_was_and_verifies(book):
    text = 'a\tb\\N\r\n\\.\n"ü\u2028'
    with operation(SYSTEM) as op:
        notice = op.append_one(Notice(name="\\N", original=b"\0\t\\", sha256="", text=text, reading={text: text}))
        op.record("read", notice)
    stored = Notice.objects.get(pk=notice.pk)
    assert (stored.name, bytes(stored.original), stored.text, stored.reading) == ("\\N", b"\0\t\\", text, {text: text})
    assert stored.recorded_at <= datetime.now(UTC)
    assert "Verified" in command("verify_audit")[0]


def test_many_rows_are_sealed_in_batches_that_name_them(listed):
    shared = {"underlying_id": Underlying.objects.get().pk, "business_date": CUM, "source": "loaded"}
    with operation(SYSTEM) as op:
        ids = op.append_values(ClosingPrice, ["price"], [(Decimal(n),) for n in range(1, 2002)], **shared)
        op.record("loaded", "prices")
    assert list(ClosingPrice.objects.filter(business_date=CUM).order_by("price").values_list("pk", flat=True)) == [*ids]
    batches = list(Batch.objects.filter(operation=op.id).order_by("pk"))
    assert [len(batch.marks) for batch in batches] == [4000, 4000, 4]
    assert [pk for batch in batches for pk in batch.ids] == [*ids]
    assert {batch.entry.subject for batch in batches} == {"prices"}
    assert "Verified" in command("verify_audit")[0]
    with pytest.raises(TypeError, match="has no column prize"), operation(SYSTEM) as op:
        op.append_values(ClosingPrice, ["prize"], [(1,)], **shared)


def test_a_batch_keeps_ids_with_gaps():
    assert Batch(ids=[3, 4, 5, 9, 11, 12]).id_ranges == [[3, 5], [9, 9], [11, 12]]


@pytest.mark.parametrize(
    ("figure", "cause"),
    [
        ("1.000000001", "price 1.000000001 has more than 8 decimals"),
        ("-0.000000001", "price 0.000000001 has more than 8 decimals"),
        ("10000000", "price 10000000 has more than 7 digits"),
        ("-10000000", "price 10000000 has more than 7 digits"),
    ],
)
def test_a_figure_that_its_column_would_round_is_refused_among_any_number(listed, figure, cause):
    shared = {"underlying_id": Underlying.objects.get().pk, "business_date": CUM, "source": "loaded"}
    sound = [(Decimal("9999999.99999999"),), (Decimal("1.5000000000"),)] * 600
    with operation(SYSTEM) as op:
        with pytest.raises(Refusal, match=cause):
            op.append_values(ClosingPrice, ["price"], [*sound, (Decimal(figure),)], **shared)
        op.append_values(ClosingPrice, ["price"], sound, **shared)
        op.record("loaded", "prices")
    assert ClosingPrice.objects.filter(business_date=CUM).count() == 1200


@pytest.mark.parametrize("count", [1499, 1501])
def test_a_stream_with_another_number_of_rows_than_it_says_leaves_none(listed, count):
    shared = {"underlying_id": Underlying.objects.get().pk, "business_date": CUM, "source": "loaded"}
    before = everything()
    with operation(SYSTEM) as op, pytest.raises(ValueError, match="zip"):
        op.append_values(ClosingPrice, ["price"], Stream(((Decimal(1),) for _ in range(1500)), count), **shared)
    assert everything() == before


def test_a_foreign_key_that_is_checked_in_passing_still_stops_the_transaction(postgresql, listed):
    before, steps = everything(), []

    def write():
        with operation(SYSTEM) as op:
            op.append([ClosingPrice(underlying_id=-1, business_date=CUM, source="loaded", price=Decimal(1))])
            op.record("loaded", "prices")
            with checking_foreign_keys():
                pass
            steps.append("went on")

    with pytest.raises(IntegrityError, match="underlying_id"):
        write()
    assert (steps, everything()) == ([], before)
