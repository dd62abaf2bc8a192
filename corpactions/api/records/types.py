"""Every type of record that the feed and the snapshots carry, and the rows that each is made from."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import Any

from django.db.models import Case, Exists, Model, OuterRef, Q, QuerySet, Subquery, When
from rest_framework.serializers import Serializer

from backoffice.models import is_last_known
from corpactions.api.records import actions, holdings, ledger, listed, reference
from corpactions.api.records.base import NamedSerializer
from corpactions.models import CorporateAction, Journal, JournalPosting
from positions import models as positions
from series import models as series


@dataclass(frozen=True)
class Amendment:
    """A later fact that fills in some of a record's fields, as a deletion does for an order."""

    model: type[Model]
    column: str  # holds the record's id
    before: Mapping[str, object]


@dataclass(frozen=True)
class RecordType:
    name: str
    model: type[Model]
    serializer: type[Serializer[Any]]
    prepare: Callable[[QuerySet[Any]], QuerySet[Any]] = field(default=lambda rows: rows, kw_only=True)
    # A record whose row has dropped out stays in the feed as it was last told, but with these values.
    when_gone: Mapping[str, object] = field(default_factory=dict, kw_only=True)

    def rows(self) -> QuerySet[Any]:
        return self.prepare(self.model._default_manager.all())

    def needed_from(self, day: date) -> QuerySet[Any]:
        """The rows that make up the book on that day and on every later one."""
        return self.rows()


@dataclass(frozen=True)
class DailyType(RecordType):
    """Facts of one day each. Of those that agree in `about`, the one recorded last counts."""

    about: tuple[str, ...] = ()
    amendment: Amendment | None = None

    @property
    def date_field(self) -> str:
        assert issubclass(self.serializer, NamedSerializer)
        return self.serializer.date_field

    def needed_from(self, day: date) -> QuerySet[Any]:
        return self.rows().filter(business_date__gte=day)

    def rivals(self) -> QuerySet[Any]:
        """For a subquery: the rows that are about the same thing as the outer row."""
        return self.model._default_manager.filter(**{name: OuterRef(name) for name in self.about})

    def counting(self) -> QuerySet[Any]:
        """The rows that no later one has replaced."""
        rows = self.rows()
        return rows.filter(is_last_known(self.about)) if self.about else rows

    def with_replaced(self) -> QuerySet[Any]:
        """Adds `replaced_id`: the row about the same thing that was recorded before this one."""
        return self.rows().annotate(replaced_id=_last_before(self.rivals())) if self.about else self.rows()


def _last_before(rivals: QuerySet[Any]) -> Subquery:
    return Subquery(rivals.filter(pk__lt=OuterRef("pk")).order_by("-pk").values("pk")[:1])


class InterestType(DailyType):
    """A whole product's figure has no contract. As null equals nothing, its rivals are looked for apart."""

    def _totals(self) -> QuerySet[Any]:
        same = {"product": OuterRef("product"), "business_date": OuterRef("business_date")}
        return self.model._default_manager.filter(contract=None, **same)

    def counting(self) -> QuerySet[Any]:
        later = self._totals().filter(pk__gt=OuterRef("pk"))
        return super().counting().filter(Q(contract__isnull=False) | ~Exists(later))

    def with_replaced(self) -> QuerySet[Any]:
        of_total = When(contract=None, then=_last_before(self._totals()))
        rows: QuerySet[Any] = self.rows().annotate(replaced_id=Case(of_total, default=_last_before(self.rivals())))
        return rows


class OrderType(DailyType):
    def needed_from(self, day: date) -> QuerySet[Any]:
        # Not a join, of which PostgreSQL expects a single row, and so reads every order.
        deletion = positions.OrderDeletion.objects.filter(order=OuterRef("pk"), effective_date__lte=day)
        return self.counting().filter(~Exists(deletion))


class DatedType(DailyType):
    """Facts that hold from their day on."""

    def needed_from(self, day: date) -> QuerySet[Any]:
        alive = Q(contract__expiry_date__gte=day) if "contract" in self.about else Q()
        return self.rows().filter(alive, is_last_known(self.about, **{self.date_field: day}))


def _with(relation: str) -> Callable[[QuerySet[Any]], QuerySet[Any]]:
    return lambda rows: rows.prefetch_related(relation)


def _with_confirmation(prices: QuerySet[series.ClosingPrice]) -> QuerySet[Any]:
    return prices.annotate(confirmed=Exists(series.PriceConfirmation.objects.filter(price=OuterRef("pk"))))


def _with_deletion(orders: QuerySet[positions.Order]) -> QuerySet[Any]:
    deletion = positions.OrderDeletion.objects.filter(order=OuterRef("pk"))
    day, cause = Subquery(deletion.values("effective_date")), Subquery(deletion.values("cause"))
    return orders.annotate(deleted_date=day, deletion_cause=cause)


def _with_posting(journals: QuerySet[Journal]) -> QuerySet[Any]:
    posting = JournalPosting.objects.filter(journal=OuterRef("pk"))
    moment, text = Subquery(posting.values("recorded_at")), Subquery(posting.values("reference"))
    return journals.annotate(posted_at=moment, posting_reference=text)


UNDERLYING = RecordType("underlying", series.Underlying, reference.UnderlyingRecordSerializer, prepare=_with("formers"))
PRODUCT = RecordType("product", series.Product, reference.ProductRecordSerializer, prepare=_with("formers"))
ACCOUNT = RecordType("account", positions.Account, reference.AccountSerializer)
ACTION = RecordType(
    "action",
    CorporateAction,
    actions.ActionSerializer,
    prepare=actions.approved_actions,
    when_gone={"status": actions.WITHDRAWN},
)
CLOSED_DAY = RecordType(
    "closed_day",
    series.ClosedDay,
    reference.ClosedDaySerializer,
    prepare=lambda days: days.filter(is_open=False),
    when_gone={"withdrawn": True},
)
BUSINESS_DAY = RecordType(
    "business_day",
    series.BusinessDay,
    reference.BusinessDayRecordSerializer,
    prepare=lambda days: days.filter(is_open=True),
)

SHARE_AND_DAY, CONTRACT_AND_DAY = ("underlying", "business_date"), ("contract", "business_date")
CONFIRMATION = Amendment(series.PriceConfirmation, "price_id", {"confirmed": False})
DELETION = Amendment(positions.OrderDeletion, "order_id", {"deleted_date": None, "deletion_cause": None})
POSTING = Amendment(JournalPosting, "journal_id", {"posted_at": None, "posting_reference": None})

_FACTS = (
    DatedType("product_status", series.ProductStatus, listed.ProductStatusSerializer, ("product",)),
    DatedType("basket", series.Basket, listed.BasketSerializer, ("product",), prepare=_with("parts")),
    DatedType("series_version", series.SeriesVersion, listed.SeriesVersionSerializer, ("contract",)),
    DatedType("suspension", series.Suspension, listed.SuspensionSerializer, ("contract",)),
    DatedType("position", positions.Position, holdings.PositionRecordSerializer, ("contract", "account")),
    DailyType("position_statement", positions.PositionStatement, holdings.PositionStatementSerializer, SHARE_AND_DAY),
    InterestType(
        "open_interest", positions.MarketOpenInterest, holdings.OpenInterestSerializer, ("product", *CONTRACT_AND_DAY)
    ),
    DailyType("settlement_price", series.SettlementPrice, listed.SettlementPriceSerializer, CONTRACT_AND_DAY),
    DailyType(
        "closing_price",
        series.ClosingPrice,
        listed.ClosingPriceSerializer,
        SHARE_AND_DAY,
        CONFIRMATION,
        prepare=_with_confirmation,
    ),
    DailyType("cash_entry", positions.CashEntry, holdings.CashEntrySerializer),
    DailyType("exercise", positions.Exercise, holdings.ExerciseSerializer, prepare=_with("deliveries")),
    OrderType("order", positions.Order, holdings.OrderSerializer, amendment=DELETION, prepare=_with_deletion),
    DailyType("journal", Journal, ledger.JournalSerializer, amendment=POSTING, prepare=_with_posting),
)
FACT_TYPES = {each.name: each for each in _FACTS}
RECORD_TYPES = {each.name: each for each in (UNDERLYING, PRODUCT, ACCOUNT, CLOSED_DAY, *_FACTS, ACTION, BUSINESS_DAY)}
