"""Filing a notice for its action: a new draft, an update, an agreement, a conflict or a call to cancel."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from enum import Enum, auto

from django.contrib.auth.models import User

from backoffice.audit.trail import Operation
from backoffice.errors import Refusal, some_of
from backoffice.message import Message, capitalised
from backoffice.ways_out import to_page
from corpactions import rules
from corpactions.actions.dividends import REGULAR
from corpactions.actions.record import NOTHING, Record, Statement
from corpactions.actions.stated_values import AMOUNTS, CANCELLED, Value, field_of, label_of, stated_values
from corpactions.actions.status import Status
from corpactions.models import CorporateAction, Notice, NoticeReceipt, Source
from corpactions.models.notices import FIRST_RANK
from corpactions.notices import Purpose, Reading
from corpactions.notices.prose.purpose import UPDATE_NOT_READ
from corpactions.notices.reading import Proof
from corpactions.workflow.drafting import ActionDetails, objections_to, record_draft, revise_draft
from corpactions.workflow.notice_values import changes, merge_reading, part_of
from series.days import business_date
from series.models import Product, Underlying
from series.shares import announce_inputs

MOST_PRODUCTS = 200


class IntakeResult(Enum):
    DRAFTED = auto()
    KNOWN = auto()
    UPDATED = auto()
    TO_CANCEL = auto()
    AGREES = auto()
    CONFLICTS = auto()


@dataclass(frozen=True)
class Intake:
    action: CorporateAction
    outcome: IntakeResult


class Filing:
    """One notice on its way into one action. The caller holds the share's lock."""

    def __init__(self, op: Operation, user: User, notice: Notice, reading: Reading, source: Source) -> None:
        self.op, self.user, self.notice, self.reading, self.source = op, user, notice, reading, source
        self.taken_as = reading.to_json()
        self.withheld: list[str] = []
        self.notes: list[str] = []

    def draft(self, share: Underlying) -> Intake:
        reading = self.reading
        kind = str(reading.kind)
        action = CorporateAction.objects.create(underlying=share, prepared_by=self.user, kind=kind, notice=self.notice)
        codes = self._products(share)
        if not codes:
            live = share.products.live_on(reading.ex_date or business_date())
            codes = [product.code for product in live.filter(type__in=rules.KINDS[kind].concerned_types)]
            if kind != REGULAR:
                self.notes.append(Message("The action has all of the share's live products."))
        bare = ActionDetails(kind, {"method": reading.terms.get("method")}, None, codes)
        fields = [name for name in stated_values(reading, share.currency) if not self._is_doubtful_r(name)]
        record_draft(self.op, action, self._with_switches(self._as_far_as_possible(action, bare, fields)))
        self.withheld = []  # a gap in a new draft is asked for, and is no conflict
        return self._receipt(action, [], IntakeResult.DRAFTED)

    def add_to(self, action: CorporateAction) -> Intake:
        record = Record(action)
        self.reading = record.on_our_day(self.reading)
        stated = record.values_in(self.reading)
        differing = {name: value for name, value in stated.items() if value != record.entered.get(name)}
        if not action.is_open:
            return self._confirm_applied(record, differing)
        taken = [name for name, value in differing.items() if self._may_take(record, name, value)]
        self.withheld = [name for name in differing if name not in taken]
        if self.withheld and "published_r" in taken:  # it belongs to terms that the action does not have
            taken.remove("published_r")
            self.withheld.append("published_r")
        if stated.get("purpose") == CANCELLED and taken:
            revise_draft(self.op, self.user, action, None, self.notice)
            return self._receipt(action, [], IntakeResult.TO_CANCEL)
        present = details = ActionDetails.of(action)
        if self.reading.kind == action.kind and self._is_first_in_rank(record):
            products = list(dict.fromkeys([*present.products, *self._products(action.underlying)]))
            details = self._with_switches(replace(present, products=products))
        details = self._as_far_as_possible(action, details, taken)
        if self._has_unread_news(record, stated):
            self.withheld.append("unread")
        if changed := changes(present, details, action.underlying.currency):
            revise_draft(self.op, self.user, action, details, self.notice)
        intake = self._receipt(action, changed, IntakeResult.UPDATED if changed else IntakeResult.AGREES)
        announce_inputs({action.underlying_id})  # a run may have waited for the sources to agree
        in_conflict = (
            each.receipt.notice
            for conflict in Record(action).conflicts
            for each in conflict.statements
            if each.value != conflict.entered
        )
        return Intake(action, IntakeResult.CONFLICTS) if not changed and self.notice in in_conflict else intake

    def _confirm_applied(self, record: Record, differing: dict[str, Value]) -> Intake:
        stated = [name for name, value in differing.items() if record.value_of(name) not in (NOTHING, value)]
        if stated or differing.keys() & AMOUNTS:
            raise Refusal(
                "The notice is about {action}, which has been applied. Reverse or correct it on its page.",
                action=record.action,
                way_out=to_page(record.action),
            )
        return self._receipt(record.action, [], IntakeResult.AGREES)

    def _is_first_in_rank(self, record: Record) -> bool:
        return all(self.source.rank <= each.rank for each in record.receipts) and (
            self.source.rank == FIRST_RANK or record.action.status == Status.DRAFT
        )

    def _is_doubtful_r(self, name: str) -> bool:
        """A published R wins over the terms, so one that they contradict is left for a person to enter."""
        return name == "published_r" and name in self.reading.candidates

    def _may_take(self, record: Record, name: str, value: Value) -> bool:
        """Whether the action takes a value that differs from its own without asking anybody."""
        rank = self.source.rank
        own = self._own_statements(record).get(name, [])
        is_overruled = any(each.value == value != CANCELLED and record.is_overruled(name, each) for each in own)
        if name == "kind" or self._is_doubtful_r(name) or is_overruled:
            return False
        if name == "published_r" and any(each.rank < rank for each in record.receipts):
            return False  # it would win over the terms of a higher source
        is_in_review = record.action.status in (Status.SUBMITTED, Status.APPROVED)
        if name not in record.entered:
            if name == "published_r" and is_in_review and self.reading.proof == Proof.PROVEN:
                return False  # the run works out the same R, or else finds the conflict
            return rank == FIRST_RANK or not is_in_review
        if name in map(field_of, self.reading.candidates):
            return False
        holders = [each for each in record.statements.get(name, ()) if each.value == record.entered[name]]
        for holder in holders:
            if holder.goes_before(self.reading) if holder in own else holder.receipt.rank <= rank:
                return False
        return bool(holders) or rank == FIRST_RANK  # only the exchange goes before what a person typed

    def _own_statements(self, record: Record) -> dict[str, list[Statement]]:
        voice = record.voice_of(self.source, self.source.rank, self.reading)
        return {name: [one for one in each if one.voice == voice] for name, each in record.statements.items()}

    def _has_unread_news(self, record: Record, stated: dict[str, Value]) -> bool:
        """Whether the notice may bring a change that the reader could not make out."""
        reading = self.reading
        if reading.purpose != Purpose.UPDATE:
            return False
        if UPDATE_NOT_READ in reading.warnings:
            return True
        unread = {field_of(name) for name in reading.candidates}
        if reading.references and reading.kind == record.action.kind:  # a replacement is complete
            event = reading.references.get("event")
            unread |= {
                name
                for name, own in self._own_statements(record).items()
                if name != REGULAR and any(each.receipt.reading.references.get("event", "") == event for each in own)
            }
        unread -= stated.keys()
        return bool(unread & record.entered.keys()) or (stated.keys() <= {"kind", "purpose"} and not reading.references)

    def _products(self, share: Underlying) -> list[str]:
        """The notice's codes that are products on this share. The others are noted."""
        named = self.reading.products[:MOST_PRODUCTS]
        known = {each.code: each for each in Product.objects.filter(code__in=named).select_related("underlying")}
        if unknown := [code for code in named if code not in known]:
            self.notes.append(Message("The book has no product {codes}, so it was left out.", codes=some_of(unknown)))
        for product in known.values():
            if product.underlying_id != share.pk:
                about = {"code": product.code, "share": product.underlying}
                self.notes.append(Message("{code} is a product on {share}, which needs an action of its own.", **about))
        return [code for code in named if code in known and known[code].underlying_id == share.pk]

    def _with_switches(self, details: ActionDetails) -> ActionDetails:
        return replace(details, **self.reading.switches) if self.reading.has_procedure else details  # type: ignore[arg-type]

    def _as_far_as_possible(self, action: CorporateAction, details: ActionDetails, fields: list[str]) -> ActionDetails:
        """The details with all of these values, or else with each that the action can have. The rest is noted."""
        fields = [name for name in fields if name not in ("kind", "purpose")]
        whole, objections = self._tried(action, details, fields) if fields else (details, [])
        if not objections:
            return whole
        for group in _groups(fields):
            merged, objections = self._tried(action, details, group)
            if objections:
                self.withheld += group
                label = capitalised(some_of([label_of(name, action.kind) for name in group]))
                self.notes += [Message("{label}: not taken. {why}", label=label, why=why) for why in objections]
            else:
                details = merged
        return details

    def _tried(
        self, action: CorporateAction, details: ActionDetails, fields: list[str]
    ) -> tuple[ActionDetails, list[str]]:
        try:
            merged = merge_reading(details, part_of(self.reading, fields), action.underlying.currency)
        except Refusal as refusal:
            return details, list(refusal.sentences)
        return merged, list(objections_to(action, merged))

    def _receipt(self, action: CorporateAction, changed: list[list[str]], outcome: IntakeResult) -> Intake:
        receipt = NoticeReceipt(
            action=action,
            notice=self.notice,
            changes=changed,
            source=self.source,
            rank=self.source.rank,
            taken_as=None if self.taken_as == self.notice.reading else self.taken_as,
            withheld=self.withheld,
            notes=self.notes,
        )
        self.op.append_one(receipt)
        filed = {"notice": self.notice.name, "sha256": self.notice.sha256, "source": str(self.source)}
        self.op.record("filed a notice for", action, after=filed)
        return Intake(action, outcome)


def _groups(fields: list[str]) -> Iterator[list[str]]:
    """The amounts go together, since they share a currency. R comes last, so that new terms do not drop it."""
    if amounts := [name for name in fields if name in AMOUNTS]:
        yield amounts
    yield from ([name] for name in sorted(fields, key=lambda name: name == "published_r") if name not in AMOUNTS)
