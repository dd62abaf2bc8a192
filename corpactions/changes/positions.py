"""Correcting a position of any day, and withdrawing all that was stated about a share's positions for a day."""

from dataclasses import dataclass
from datetime import date, timedelta

from backoffice.audit.trail import Operation
from backoffice.errors import Refusal
from backoffice.message import ApprovalWarning, Message
from corpactions.adjustment.rewind import Mandate
from corpactions.changes.base import ContractDayChange, ShareDayChange, applied_to
from corpactions.runoff.retirement import was_retired_by_an_action
from positions.holdings import exercised_on, in_words
from positions.models import Account, Position, PositionStatement
from positions.quantity_checks import LongShort, doubtful_quantities
from positions.timeline import PositionTimeline, Step
from series.days import check_has_come
from series.doubts import end_doubts
from series.lookup import SeriesIndex, SeriesRef
from series.models import Contract, Doubt, Product
from series.ways_out import to_book_change


@dataclass(frozen=True)
class PositionChange(ContractDayChange):
    """It holds until the position is next stated, or at least through `last_day`."""

    kind = "position"
    moves_open_interest = True

    account: Account
    contract: Contract
    day: date
    long: int
    short: int
    last_day: date | None = None

    def describe(self) -> str:
        old = PositionTimeline(self.account, self.contract).on(self.day)
        days = Message("from {first} through {last}", first=self.day, last=self.last_day) if self.last_day else None
        return Message(
            "The position of {account} in {key} {when} becomes {new} in place of {old}.",
            account=self.account,
            key=self.contract.terms_on(self.day),
            when=days or Message("on {day}", day=self.day),
            new=in_words((self.long, self.short)),
            old=in_words(old[:2]),
        )

    def write(self, op: Operation, mandate: Mandate) -> list[str]:
        day, last_day, product = self.day, self.last_day or self.day, self.contract.product
        index = SeriesIndex([product.on(day).code], day)
        terms = index.find(SeriesRef.to(self.contract, day))
        index.share_day.check_has_traded(terms.contract.product.underlying_id)
        check_has_come(last_day)
        if last_day < day:
            raise Refusal("The last day {last} is before the first.", last=last_day)
        if terms.retired and was_retired_by_an_action(product):
            raise Refusal("{product} is retired, so nobody can hold {key}.", product=product, key=terms.key)

        timeline, step = PositionTimeline(self.account, self.contract), Step(self.long, self.short)
        old, slot = timeline.on(day), (self.account.pk, self.contract.pk)
        doubts = doubtful_quantities(index, {slot: step[:2]}, {slot: old[:2]})
        days = [day]
        while (stated := timeline.next_stated(days[-1])) <= min(last_day, self.contract.expiry_date):
            days.append(stated)
        if all(timeline.on(each)[:2] == step[:2] for each in days):
            raise Refusal("The book already has this position.")
        for each in days:
            timeline.set(each, step)
        timeline.write(op)

        doubted = Doubt.objects.open().filter(contract=self.contract, account_id=self.account.pk)
        end_doubts(op, doubted.filter(business_date__range=(day, last_day)))
        subject = Message("the position of {account} in {key} for {day}", account=self.account, key=terms, day=day)
        op.record(
            "corrected", subject, {"long": old.long, "short": old.short}, {"long": self.long, "short": self.short}
        )
        return [
            ApprovalWarning("doubtful_quantity", "Check the quantity, because {why}.", why=why)
            for why in doubts.values()
        ]


@dataclass(frozen=True)
class StatementWithdrawal(ShareDayChange):
    """The day is then as if no file had come and nothing had been typed: the day before carries on, less exercises."""

    kind = "statement"
    moves_open_interest = True

    def products(self) -> list[Product]:
        return list(Product.objects.of_shares([self.underlying.pk], self.day))

    def describe(self) -> str:
        about = {"share": self.underlying, "day": self.day}
        return Message(
            "All positions in {share} that were loaded, typed or confirmed for {day} are withdrawn.", **about
        )

    def write(self, op: Operation, mandate: Mandate) -> list[str]:
        share, day, products = self.underlying, self.day, self.products()
        if actions := applied_to(products, last_cum_date=day):
            raise Refusal(
                "{action} was applied to the positions of {day}, so they cannot be withdrawn. Correct them instead.",
                action=actions[0],
                day=day,
                way_out=to_book_change("position", day=day),
            )
        of_the_day = Position.objects.filter(contract__product__in=products, business_date=day).standing()
        is_confirmed = share.statements.standing().filter(business_date=day).exists()
        rows = [row for row in of_the_day.order_by("pk") if _was_stated(row)]
        if not rows and not is_confirmed:
            raise Refusal("Nothing was stated about the positions in {share} for {day}.", share=share, day=day)

        if is_confirmed:
            op.append([PositionStatement(underlying=share, business_date=day, is_complete=False)])
        exercised = exercised_on(day, products)
        slots = {(row.account_id, row.contract_id) for row in rows} | set(exercised if is_confirmed else ())
        for slot in sorted(slots):
            _carry_over(op, Account.objects.get(pk=slot[0]), Contract.objects.get(pk=slot[1]), day, exercised.get(slot))
        end_doubts(op, share.doubts.open().filter(figure=Doubt.Figure.POSITION, business_date=day))
        op.record(
            "withdrew", Message("the positions in {share} for {day}", share=share, day=day), after={"rows": len(rows)}
        )
        return []


def _was_stated(row: Position) -> bool:
    """What an exercise left of a loaded figure goes with the file's statement, so it does not count here."""
    if row.source == Position.Source.EXERCISE:
        return row.business_date in PositionTimeline(row.account, row.contract).typed
    return row.source in (Position.Source.LOADED, Position.Source.TYPED)


def _carry_over(op: Operation, account: Account, contract: Contract, day: date, exercised: LongShort | None) -> None:
    timeline = PositionTimeline(account, contract)
    before = timeline.on(day - timedelta(1))
    timeline.set(day, before)
    del timeline.steps[day]
    timeline.write(op)
    if exercised:
        timeline, (long, short) = PositionTimeline(account, contract), exercised
        timeline.set(day, Step(max(before.long - long, 0), max(before.short - short, 0), Position.Source.EXERCISE))
        timeline.write(op)
