"""An action's terms source by source, and where the sources conflict."""

from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

from django.db.models import Exists, OuterRef, Q, QuerySet

from backoffice.errors import Refusal
from backoffice.message import Message, joined
from backoffice.ways_out import to_form
from corpactions import rules
from corpactions.actions.stated_values import Value, entered_values, label_of, outdates_r, r_value, stated_values
from corpactions.models import CorporateAction, NoticeReceipt, Resolution
from corpactions.models.notices import FIRST_RANK
from corpactions.notices import Reading
from series.closing_prices import latest_close

NOTHING = Value("", Message("nothing"))
UNREAD = Message("something that could not be read")


@dataclass(frozen=True)
class Statement:
    """The latest that one source has said about one value."""

    value: Value
    receipt: NoticeReceipt
    is_withheld: bool = False  # whether the action had another value, and kept it

    @property
    def source(self) -> int:
        return source_key(self.receipt.source_id, self.receipt.rank)

    def __str__(self) -> str:
        return Message("{source}: {value}", source=self.receipt.source_name, value=self.value.shown)


def source_key(source_id: int | None, rank: int) -> int:
    """Only the exchange has the first rank, and receipts of release 0.1.0 have no source."""
    return 0 if rank == FIRST_RANK or source_id is None else source_id


@dataclass(frozen=True)
class Conflict:
    action: CorporateAction
    field: str
    entered: Value
    statements: list[Statement]  # of all sources, the highest rank first

    @property
    def label(self) -> str:
        return label_of(self.field, self.action.kind)

    @property
    def sentence(self) -> str:
        if self.field == "unread":
            notice = self.statements[0].receipt.notice
            return Message(
                "The notice {notice} may change the action, but could not be read in full. A person must look at it.",
                notice=notice.name,
                way_out=self._way_out,
            )
        return Message(
            "There is a conflict about the {label}. {statements}. The action has: {value}.",
            label=self.label,
            statements=joined(map(str, self.statements), "; "),
            value=self.entered.shown,
            way_out=self._way_out,
        )

    @property
    def wait(self) -> str:
        return Message("a person to resolve the conflict about the {label}", label=self.label, way_out=self._way_out)

    @property
    def _way_out(self) -> str:
        permission = "corpactions.change_corporateaction"
        return to_form("corpactions_corporateaction_resolve", permission, self.action.pk, field=self.field)


class Record:
    """A correction's record goes on from that of the action that it corrects."""

    def __init__(self, action: CorporateAction) -> None:
        self.action, self._currency = action, action.underlying.currency
        self._chain = [action]
        while self._chain[-1].corrects:
            self._chain.append(self._chain[-1].corrects)

    @cached_property
    def receipts(self) -> list[NoticeReceipt]:
        receipts = NoticeReceipt.objects.standing().filter(action__in=self._chain).select_related("notice", "source")
        return list(receipts.defer("notice__original", "notice__text", "notice__places").order_by("pk"))

    @cached_property
    def resolutions(self) -> list[Resolution]:
        return list(Resolution.objects.filter(action__in=self._chain).select_related("resolved_by").order_by("pk"))

    @cached_property
    def entered(self) -> dict[str, Value]:
        return entered_values(self.action, self._currency)

    def values_in(self, reading: Reading) -> dict[str, Value]:
        """What a reading says about this action. The terms of another kind are not comparable with its own."""
        values, terms = stated_values(reading, self._currency), self.action.parsed_terms()
        if reading.kind == terms.kind and terms.variant and not reading.published_r:
            values["kind"] = self.entered["kind"]  # only the exchange says how a spin-off is adjusted
        own = {"kind", "purpose", "ex_date"}
        if values.get("kind", self.entered["kind"]) != self.entered["kind"]:
            return {name: value for name, value in values.items() if name in own}
        own |= {"ratio", "published_r", *terms.fields()}
        return {name: value for name, value in values.items() if name in own or name.startswith("successor:")}

    @cached_property
    def statements(self) -> dict[str, list[Statement]]:
        """By value, the highest rank first."""
        by_source: dict[int, dict[str, Statement]] = {}
        for receipt in self.receipts:
            said = by_source.setdefault(source_key(receipt.source_id, receipt.rank), {})
            values = self.values_in(receipt.reading)
            if outdates_r({name: each.value for name, each in said.items()}, values):
                said.pop("published_r", None)
            if "unread" in receipt.withheld:
                values["unread"] = Value(str(receipt.pk), UNREAD)
            said |= {name: Statement(value, receipt, name in receipt.withheld) for name, value in values.items()}
        found: dict[str, list[Statement]] = {}
        for said in by_source.values():
            for name, statement in said.items():
                found.setdefault(name, []).append(statement)
        return {name: sorted(each, key=lambda one: (one.receipt.rank, -one.receipt.pk)) for name, each in found.items()}

    def is_overruled(self, field: str, source: int, value: Value) -> bool:
        return any(each.field == field and [source, value.meaning] in each.overruled for each in self.resolutions)

    def value_of(self, field: str) -> Value:
        """The action's value. Its R is the published one, or else the one that the run is going to work out."""
        if field == "published_r" and field not in self.entered:
            return self._computed_r or NOTHING
        return self.entered.get(field, NOTHING)

    @cached_property
    def _computed_r(self) -> Value | None:
        day = self.action.last_cum_date
        close = latest_close(self.action.underlying, day) if day else None
        price = self.action.corrected_price or (close.price if close and close.business_date == day else None)
        with suppress(Refusal):
            r_factor = rules.adjust(self.action.for_rules(price), [], {}).method.r_factor if day else None
            return r_value(r_factor) if r_factor else None
        return None

    def dissent(self, field: str) -> list[Statement]:
        """What the sources say against the action's value, and nobody has overruled."""
        entered = self.value_of(field)
        if field == "published_r" and entered == NOTHING:
            return []
        others = [each for each in self.statements.get(field, ()) if each.value != entered]
        return [each for each in others if not self.is_overruled(field, each.source, each.value)]

    @cached_property
    def conflicts(self) -> list[Conflict]:
        """A person who edits what all sources say makes no conflict. The approver is warned of that."""
        return [
            Conflict(self.action, field, self.value_of(field), statements)
            for field, statements in (self.statements.items() if self.action.is_open else ())
            if any(each.receipt.action_id == self.action.pk for each in statements)
            and (len({each.value for each in statements}) > 1 or any(each.is_withheld for each in statements))
            and self.dissent(field)
        ]


def conflicts_of(actions: QuerySet[CorporateAction]) -> dict[CorporateAction, list[Conflict]]:
    """Those of the actions that have conflicts. Only one that has withheld a value or has a second notice can."""
    receipts = NoticeReceipt.objects.standing().filter(action=OuterRef("pk"))
    others = receipts.filter(Exists(NoticeReceipt.objects.filter(action=OuterRef("action"), pk__lt=OuterRef("pk"))))
    may_have = actions.filter(Exists(others) | Exists(receipts.exclude(withheld=[])) | Q(corrects__isnull=False))
    return {action: conflicts for action in may_have if (conflicts := Record(action).conflicts)}
