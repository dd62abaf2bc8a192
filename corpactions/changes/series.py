"""Withdrawing a series that was listed by mistake, correcting its first terms, and moving its expiry."""

from copy import copy
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal

from django.db.models import QuerySet

from backoffice.audit.trail import Operation
from backoffice.errors import Refusal
from backoffice.message import ApprovalWarning, Message
from backoffice.models import Fact
from backoffice.values import show
from corpactions.adjustment.rewind import Mandate
from corpactions.adjustment.undo import TERMS
from corpactions.changes.base import Change, applied_to
from corpactions.models import CorporateAction, SeriesFigures
from positions.amendments import amend
from positions.exercise import write_settlement
from positions.exercise_checks import is_early
from positions.models import Account, Exercise, MarketOpenInterest, Order, Position
from positions.orders import append_deletions
from positions.settlement import Settlement
from positions.timeline import PositionTimeline
from series.days import business_date, calendar_for, check_has_come
from series.doubts import end_doubts
from series.keys import SeriesKey
from series.listing import NewContract, append_contracts, check_key, check_size
from series.listing_questions import listing_questions
from series.models import Contract, Doubt, Product, SeriesVersion, SettlementPrice, Underlying
from series.ways_out import to_book_change


@dataclass(frozen=True)
class SeriesChange(Change):
    goes_beneath_actions = True

    contract: Contract

    @property
    def share(self) -> Underlying:
        return self.contract.product.underlying

    @property
    def since(self) -> date:
        """Before anyone held it, it changed nothing."""
        held = Position.objects.filter(contract__in=self.contracts()).standing().exclude(long=0, short=0)
        days = held.order_by("business_date").values_list("business_date", flat=True)
        exercised = Exercise.objects.filter(contract__in=self.contracts()).values_list("business_date", flat=True)
        return min([business_date(), *days[:1], *exercised])

    def contracts(self) -> list[Contract]:
        return [self.contract]

    def products(self) -> list[Product]:
        return list({contract.product for contract in self.contracts()})

    def actions(self) -> list[CorporateAction]:
        first = min(contract.listed_date for contract in self.contracts())
        return applied_to(self.products(), last_cum_date__gte=first, ex_date__lte=self._last_day())

    def _last_day(self) -> date:
        return self.contract.expiry_date


def _latest_terms(contract: Contract) -> SeriesVersion:
    latest = SeriesVersion.objects.filter(contract=contract).latest("pk")
    if latest.is_withdrawn:
        raise Refusal("{key} has been withdrawn.", key=latest)
    return latest


def _check_key_is_free(contract: Contract, key: SeriesKey) -> None:
    """Two contracts with one key could not be told apart in a file."""
    similar = Contract.objects.not_withdrawn().filter(
        product=contract.product, expiry_date=key.expiry, call_put=key.call_put
    )
    for other in similar.exclude(pk=contract.pk).prefetch_related("versions"):
        if other.terms_on(contract.listed_date).key.terms == key.terms and other.listed_date <= contract.listed_date:
            raise Refusal(
                "{key} is listed already. Correct the positions so that they are in it, and withdraw the other series.",
                key=key,
                way_out=to_book_change("position", contract=other.pk),
            )


def _as_warnings(product: Product, key: SeriesKey, size: Decimal | None, day: date) -> list[str]:
    """What the form for a new series would ask about it."""
    questions = listing_questions(product, key, size, day)
    return [ApprovalWarning("unlikely_series", "Check it. {why}", why=each) for each in questions]


def _withdraw(op: Operation, contract: Contract, cause: str) -> None:
    latest = _latest_terms(contract)
    end = {"effective_date": contract.listed_date, "cause": cause, "is_withdrawn": True}
    op.append(
        [SeriesVersion(contract=contract, previous=latest, **{name: getattr(latest, name) for name in TERMS}, **end)]
    )
    append_deletions(op, Order.objects.filter(contract=contract), business_date(), cause)
    end_doubts(op, Doubt.objects.open().filter(contract=contract))
    op.record("withdrew", contract)


@dataclass(frozen=True)
class SeriesWithdrawal(SeriesChange):
    kind = "withdrawal"

    def describe(self) -> str:
        return Message("{key} is withdrawn, as if it had never been listed.", key=self.contract)

    def write(self, op: Operation, mandate: Mandate) -> list[str]:
        contract = self.contract
        for side in contract.exercises.filter(amends=None):
            if Settlement.so_far(side).quantity:
                cancel = to_book_change("exercise_correction", exercise=side.pk, quantity=0)
                raise Refusal("The {exercise} stands. Cancel that first.", exercise=side, way_out=cancel)
        held = Position.objects.filter(contract=contract).standing().exclude(long=0, short=0)
        if first := held.order_by("business_date").first():
            where = {"account": first.account_id, "contract": contract.pk, "day": first.business_date}
            raise Refusal(
                "{account} held {key} on {day}. Correct that position first, or correct the series' terms instead.",
                account=first.account,
                key=contract,
                day=first.business_date,
                way_out=to_book_change("position", long=0, short=0, last_day=business_date(), **where),
            )
        _withdraw(op, contract, mandate.cause)
        return []


@dataclass(frozen=True)
class TermsChange(SeriesChange):
    """The strike and the size that it was listed with. Adjustments since then are worked out again from them."""

    kind = "terms"

    contract_size: Decimal | None = None
    strike: Decimal | None = None

    def describe(self) -> str:
        first = self.contract.terms_on(self.contract.listed_date)
        old = Message("{key} with the size {size}", key=first.key, size=show(first.contract_size))
        new = Message("{key} with the size {size}", key=self._key(first), size=show(self._size(first)))
        return Message("From its listing on, {old} becomes {new}.", old=old, new=new)

    def _key(self, terms: SeriesVersion) -> SeriesKey:
        return terms.key if self.strike is None else replace(terms.key, strike=Decimal(show(self.strike, 2)))

    def _size(self, terms: SeriesVersion) -> Decimal:
        return terms.contract_size if self.contract_size is None else self.contract_size

    def write(self, op: Operation, mandate: Mandate) -> list[str]:
        contract, old = self.contract, _latest_terms(self.contract)
        key, size = self._key(old), self._size(old)
        key.check_shape(contract.product.is_option)
        check_key(contract.product, key, contract.listed_date)
        check_size(key, size, None)
        if (key.strike, size) == (old.strike, old.contract_size):
            raise Refusal("The book already has these terms.")
        changed = key if key.strike != old.strike else replace(key, strike=None)
        warnings = _as_warnings(contract.product, changed, self.contract_size, contract.listed_date)
        shares = old.deliverable_shares if size == old.contract_size else int(size)
        terms = {"version": old.version, "strike": key.strike, "contract_size": size, "deliverable_shares": shares}
        new = SeriesVersion(
            contract=contract, previous=old, effective_date=contract.listed_date, cause=mandate.cause, **terms
        )
        if key.strike != old.strike:
            _check_key_is_free(contract, new.key)
        op.append([new])
        append_deletions(op, Order.objects.filter(contract=contract), business_date(), mandate.cause)
        before, after = ({"strike": each.strike, "contract_size": each.contract_size} for each in (old, new))
        op.record("corrected", contract, before, after)
        return warnings


@dataclass(frozen=True)
class DeliveryChange(SeriesChange):
    """How many whole shares it delivers, from a day until its next adjustment. The rest of its size is paid in cash."""

    kind = "delivery"

    day: date
    deliverable_shares: int

    @property
    def since(self) -> date:
        return self.day

    def actions(self) -> list[CorporateAction]:
        return applied_to(self.products(), last_cum_date__gte=self.day, ex_date__lte=self._last_day())

    def describe(self) -> str:
        terms = self.contract.terms_on(self.day)
        about = {"key": terms, "day": self.day, "new": self.deliverable_shares, "old": terms.deliverable_shares}
        return Message("From {day} on, {key} delivers {new} whole shares in place of {old}.", **about)

    def write(self, op: Operation, mandate: Mandate) -> list[str]:
        check_has_come(self.day)
        old = _latest_terms(self.contract)
        check_size(old.key, old.contract_size, self.deliverable_shares)
        if self.contract.terms_on(self.day).deliverable_shares == self.deliverable_shares:
            raise Refusal("The book already has these terms.")
        terms = {name: getattr(old, name) for name in TERMS} | {"deliverable_shares": self.deliverable_shares}
        start = {"effective_date": max(self.day, self.contract.listed_date), "cause": mandate.cause}
        op.append([SeriesVersion(contract=self.contract, previous=old, **start, **terms)])
        before, after = ({"deliverable_shares": count} for count in (old.deliverable_shares, self.deliverable_shares))
        op.record("corrected", self.contract, before, after)
        return []


@dataclass(frozen=True)
class ExpiryChange(SeriesChange):
    """A contract's expiry is part of what it is. So a new contract takes over its prices, positions and exercises."""

    kind = "expiry"
    moves_open_interest = True

    expiry: date
    whole_day: bool = False  # all of the share's contracts that expire on that day

    def contracts(self) -> list[Contract]:
        if not self.whole_day:
            return [self.contract]
        same_day = Contract.objects.filter(product__underlying=self.share, expiry_date=self.contract.expiry_date)
        return list(same_day.not_withdrawn().select_related("product").order_by("pk")) or [self.contract]

    def _last_day(self) -> date:
        return max(self.contract.expiry_date, self.expiry)

    def describe(self) -> str:
        about = {"old": self.contract.expiry_date, "new": self.expiry}
        if self.whole_day:
            return Message(
                "All contracts on {share} that expire on {old} expire on {new} instead.", share=self.share, **about
            )
        return Message("{key} expires on {new} instead.", key=self.contract, **about)

    def write(self, op: Operation, mandate: Mandate) -> list[str]:
        calendar_for(self.share).check_open(self.expiry, Message("The expiry"))
        if self.expiry == self.contract.expiry_date:
            raise Refusal("The book already has this expiry.")
        contracts, key = self.contracts(), replace(_latest_terms(self.contract).key, expiry=self.expiry, strike=None)
        # All before the first is moved. With its action undone, a series has the key of one that the action listed.
        for old in contracts:
            _check_key_is_free(old, replace(_latest_terms(old).key, expiry=self.expiry))
        warnings = _as_warnings(self.contract.product, key, None, business_date())
        for old in contracts:
            new = self._list_again(op, old)
            self._copy_figures(op, old, new)
            self._move_positions(op, old, new)
            self._move_exercises(op, old, new, mandate.cause)
            _withdraw(op, old, mandate.cause)
        return warnings

    def _list_again(self, op: Operation, old: Contract) -> Contract:
        terms = _latest_terms(old)
        key = replace(terms.key, expiry=self.expiry)
        check_key(old.product, key, old.listed_date)
        append_contracts(
            op, [NewContract(old.product, key, terms.contract_size, terms.deliverable_shares)], old.listed_date
        )
        new = Contract.objects.filter(operation=op.id).latest("pk")
        op.record("listed", new, after={"expiry_date": self.expiry})
        return new

    def _copy_figures(self, op: Operation, old: Contract, new: Contract) -> None:
        """A doubtful price stays behind, so the new contract waits for a sound one."""
        doubted = Doubt.objects.unconfirmed().filter(figure=Doubt.Figure.SETTLEMENT, contract=old).values("row_id")
        of_its_days = {"contract": old, "business_date__lte": self.expiry}
        tables: list[QuerySet[Fact]] = [
            SettlementPrice.objects.filter(**of_its_days).exclude(pk__in=doubted),
            MarketOpenInterest.objects.filter(**of_its_days),
            SeriesFigures.objects.filter(contract=old),
        ]
        for rows in tables:
            copies = [copy(row) for row in rows.order_by("pk")]
            for row in copies:
                row.contract = new  # type: ignore[attr-defined]
            op.append(copies)

    def _move_positions(self, op: Operation, old: Contract, new: Contract) -> None:
        for account in Account.objects.filter(pk__in=old.positions.values("account")):
            before, after = PositionTimeline(account, old), PositionTimeline(account, new)
            after.steps = {day: step for day, step in before.steps.items() if day <= self.expiry}
            before.steps = {}
            before.write(op)
            after.write(op)

    def _move_exercises(self, op: Operation, old: Contract, new: Contract, cause: str) -> None:
        for side in old.exercises.filter(amends=None).order_by("pk"):
            settled = Settlement.so_far(side)
            if not settled.quantity:
                continue
            cancel = to_book_change("exercise_correction", exercise=side.pk, quantity=0)
            about = {"exercise": side, "day": side.business_date, "way_out": cancel}
            if side.business_date > self.expiry:
                raise Refusal("The {exercise} on {day} would come after the expiry. Cancel that first.", **about)
            if old.product.is_european and is_early(new, side.business_date) and not is_early(old, side.business_date):
                raise Refusal(
                    "The {exercise} on {day} would come before the expiry of a European option. Cancel that first.",
                    **about,
                )
            amend(op, side, cause, quantity=0)
            same = {name: getattr(side, name) for name in ("account", "business_date", "side", "settlement")}
            write_settlement(op, Exercise(contract=new, cause=cause, **same), settled)
