"""An action's terms source by source, and where the sources conflict."""

import dataclasses
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

from django.db.models import Exists, OuterRef, Q, QuerySet

from backoffice.errors import Refusal
from backoffice.message import Message, joined
from backoffice.ways_out import to_form
from corpactions import rules
from corpactions.actions.stated_values import (
    CANCELLED,
    Value,
    entered_values,
    kind_with_terms,
    label_of,
    outdates_r,
    r_value,
    stated_values,
)
from corpactions.models import CorporateAction, NoticeReceipt, Resolution, Source
from corpactions.models.notices import FIRST_RANK
from corpactions.notices import Purpose, Reading
from series.closing_prices import latest_close

NOTHING = Value("", Message("nothing"))
UNREAD = Message("something that could not be read")


@dataclass(frozen=True)
class Voice:
    """Who speaks in a notice. Banks that share a standard source do not correct each other."""

    source: int
    bank: str
    name: str = dataclasses.field(compare=False)


@dataclass(frozen=True)
class Statement:
    """The latest that one voice has said about one value."""

    value: Value
    receipt: NoticeReceipt
    voice: Voice
    is_withheld: bool  # whether the action had another value, and kept it
    said_in: frozenset[int]  # the receipts in which the voice has said so without a break
    is_late: bool = False

    def __str__(self) -> str:
        about = {"source": self.voice.name, "value": self.value.shown}
        if self.is_late:
            return Message("{source}, in an announcement that arrived after its update: {value}", **about)
        return Message("{source}: {value}", **about)

    def goes_before(self, reading: Reading) -> bool:
        """An announcement that arrives after its own update or cancellation is the older of the two."""
        is_news = self.receipt.reading.purpose in (Purpose.UPDATE, Purpose.CANCELLATION)
        return is_news and reading.purpose == Purpose.ANNOUNCEMENT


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

    def voice_of(self, source: Source | None, rank: int, reading: Reading) -> Voice:
        """Only the exchange has the first rank, and receipts of release 0.1.0 have no source."""
        if source is None or rank == FIRST_RANK:
            return Voice(0, "", str(source or Message("Exchange")))
        bank = self._bank_of(reading) if source.standard else ""
        return Voice(source.pk, bank, Message("{source} ({bank})", source=source, bank=bank) if bank else str(source))

    def _bank_of(self, reading: Reading) -> str:
        """The BIC without its branch. A message without headers is from whoever sent the others about its event."""
        event = reading.references.get("event")
        related = (each.reading for each in self.receipts if event and each.reading.references.get("event") == event)
        return next(filter(None, (each.references.get("sender") for each in (reading, *related))), "")[:8]

    def on_our_day(self, reading: Reading) -> Reading:
        """A regular dividend that goes ex on another day than the action counts as none."""
        days = {reading.ex_date, self.action.ex_date}
        is_apart = reading.is_regular_dividend and None not in days and len(days) > 1
        return replace(reading, terms={"regular_dividend": "0"}) if is_apart else reading

    def values_in(self, reading: Reading) -> dict[str, Value]:
        """What a reading says about this action. The terms of another kind are not comparable with its own."""
        reading = self.on_our_day(reading)
        values, terms = stated_values(reading, self._currency), self.action.parsed_terms()
        if reading.kind == terms.kind and terms.variant and not reading.published_r:
            values["kind"] = self.entered["kind"]  # only the exchange says how a spin-off is adjusted
        own = {"kind", "purpose", "ex_date"}
        if values.get("kind", self.entered["kind"]) != self.entered["kind"]:
            return {name: value for name, value in values.items() if name in own} | {"kind": kind_with_terms(values)}
        own |= {"ratio", "published_r", *terms.fields()}
        return {name: value for name, value in values.items() if name in own or name.startswith("successor:")}

    @cached_property
    def statements(self) -> dict[str, list[Statement]]:
        """By value, the highest rank first. An announcement that came late stands beside the news that outdates it."""
        by_voice: dict[Voice, tuple[dict[str, Statement], dict[str, Statement]]] = {}
        for receipt in self.receipts:
            reading = receipt.reading
            voice, values = self.voice_of(receipt.source, receipt.rank, reading), self.values_in(reading)
            said, late = by_voice.setdefault(voice, ({}, {}))
            outdated = {name for name in values.keys() & said.keys() if said[name].goes_before(reading)}
            if not outdated and outdates_r({name: each.value for name, each in said.items()}, values):
                said.pop("published_r", None)
            if "unread" in receipt.withheld:
                values["unread"] = Value(str(receipt.pk), UNREAD)
            for name, value in values.items():
                before = late.pop(name, None) if name in outdated else said.get(name)
                # Each cancellation is news, even after one that was overruled.
                repeats = before.said_in if before and before.value == value != CANCELLED else frozenset()
                statement = Statement(value, receipt, voice, name in receipt.withheld, repeats | {receipt.pk})
                if name not in outdated:
                    said[name] = statement
                    late.pop(name, None)
                elif value != said[name].value:
                    late[name] = replace(statement, is_late=True)
        found: dict[str, list[Statement]] = {}
        for said, late in by_voice.values():
            for name, statement in (*said.items(), *late.items()):
                found.setdefault(name, []).append(statement)
        return {name: sorted(each, key=lambda one: (one.receipt.rank, -one.receipt.pk)) for name, each in found.items()}

    def is_overruled(self, field: str, statement: Statement) -> bool:
        """A resolution holds while the voice keeps to what it said. If it comes back to that later, it is news."""
        return any(each.field == field and statement.said_in & {*each.overruled} for each in self.resolutions)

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
        return [each for each in others if not self.is_overruled(field, each)]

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
