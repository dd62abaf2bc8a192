"""What the general ledger and the settlement system take."""

from rest_framework import serializers

from backoffice.api.fields import Figure, Moment, Whole
from corpactions.api.records.base import AboutShare, NamedSerializer
from corpactions.models import JournalLine
from positions.models import CashEntry


class JournalSerializer(NamedSerializer):
    """The cash of one business day, as double entries. Only its posting is ever added to it."""

    id = Whole()
    number = Whole(help_text="Journals are numbered from 1, without gaps.")
    business_date = serializers.DateField()
    line_count = Whole()
    totals = serializers.DictField(
        child=serializers.CharField(), help_text="By currency: the sum of the debits, which is that of the credits."
    )
    posted_at = Moment(allow_null=True)
    posting_reference = serializers.CharField(allow_null=True)


class JournalLineSerializer(serializers.Serializer[JournalLine]):
    """One side of a cash entry. One of `debit` and `credit` is zero."""

    id = Whole()
    journal = Whole(source="journal.number", help_text="Its number.")
    business_date = serializers.DateField(source="journal.business_date")
    entry = Whole(source="entry_id", help_text="The id of the cash entry.")
    entry_date = serializers.DateField(source="entry.business_date")
    value_date = serializers.DateField(source="entry.value_date")
    ledger_account = serializers.CharField()
    currency = serializers.CharField(source="entry.currency")
    debit = Figure(2)
    credit = Figure(2)
    account = serializers.CharField(source="account_code", help_text="Its code when the journal was issued.")
    kind = serializers.ChoiceField(CashEntry.Kind.values, source="entry.kind")
    cause = serializers.CharField(source="entry.cause")


class ShareDeliverySerializer(AboutShare):
    """Shares that an exercise moves, positive when the account receives them. An amendment has the difference."""

    id = Whole()
    exercise = Whole(source="exercise_id")
    account_id = Whole()
    account = serializers.CharField(source="account.code")
    business_date = serializers.DateField()
    delivery_date = serializers.DateField()
    shares = Whole()
    cause = serializers.CharField()
