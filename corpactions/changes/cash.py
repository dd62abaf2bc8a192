"""A manual cash entry, for a payment that no rule of the book produces."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from backoffice.audit.trail import Operation
from backoffice.errors import Refusal
from backoffice.message import Message, joined
from backoffice.values import AMOUNT, show
from corpactions.adjustment.rewind import Mandate
from corpactions.changes.base import Change
from positions.models import Account, CashEntry
from series.days import business_date, calendar_for
from series.models import Contract, Underlying


@dataclass(frozen=True)
class ManualCashEntry(Change):
    """It is booked on the business date of its approval, in the currency of the contract that it concerns."""

    kind = "cash"

    account: Account
    contract: Contract
    amount: Decimal  # positive when the account receives it

    @property
    def share(self) -> Underlying:
        return self.contract.product.underlying

    @property
    def since(self) -> date:
        return business_date()

    def describe(self) -> str:
        money = joined([show(abs(self.amount), AMOUNT.places), self.contract.product.currency], " ")
        about = {"account": self.account, "money": money, "key": self.contract.terms_on(self.since)}
        if self.amount > 0:
            return Message("{account} receives {money} for {key}.", **about)
        return Message("{account} pays {money} for {key}.", **about)

    def write(self, op: Operation, mandate: Mandate) -> list[str]:
        if not self.amount:
            raise Refusal("The amount cannot be zero.")
        AMOUNT.check(abs(self.amount), "amount")
        entry = CashEntry(
            account=self.account,
            contract=self.contract,
            business_date=self.since,
            value_date=calendar_for(self.share).value_date(self.contract.product.currency, self.since),
            kind=CashEntry.Kind.MANUAL,
            amount=self.amount,
            currency=self.contract.product.currency,
            quantity=0,
            cause=mandate.cause,
        )
        op.record("booked", op.append_one(entry))
        return []
