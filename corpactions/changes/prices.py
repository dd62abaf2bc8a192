"""Correcting a settlement price or a closing price of any past day."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from backoffice.audit.trail import Operation
from backoffice.errors import Refusal
from backoffice.message import ApprovalWarning, Message
from backoffice.values import PRICE, show
from corpactions.adjustment.rewind import Mandate
from corpactions.changes.base import ContractDayChange, ShareDayChange, applied_to
from corpactions.models import CorporateAction
from positions.amendments import correct_close, valued_at
from series.closing_prices import close_on, typed_close_doubt
from series.doubts import end_doubts, open_doubts
from series.lookup import SeriesIndex, SeriesRef
from series.models import Contract, Doubt, Product, SettlementPrice
from series.price_checks import PriceCheck
from series.settlement_prices import price_doubt, prices_on
from series.shares import ShareDay


def _check_it(price: Decimal, why: str | None) -> list[str]:
    about = {"price": show(price, 2), "why": why}
    return [ApprovalWarning("doubtful_price", "Check the price {price}, because {why}.", **about)] if why else []


def _or_none(price: Decimal | None) -> str:
    return Message("nothing") if price is None else show(price, 2)


@dataclass(frozen=True)
class SettlementPriceChange(ContractDayChange):
    kind = "settlement_price"

    contract: Contract
    day: date
    price: Decimal

    def actions(self) -> list[CorporateAction]:
        return applied_to(self.products(), last_cum_date=self.day)

    def describe(self) -> str:
        about = {"key": self.contract.terms_on(self.day), "day": self.day, "new": show(self.price, 2)}
        return Message(
            "The settlement price of {key} for {day} becomes {new} in place of {old}.",
            old=_or_none(self._old()),
            **about,
        )

    def _old(self) -> Decimal | None:
        return prices_on(self.day, contract=self.contract).get(self.contract.pk)

    def write(self, op: Operation, mandate: Mandate) -> list[str]:
        day, old = self.day, self._old()
        index = SeriesIndex([self.contract.product.on(day).code], day)
        terms = index.find(SeriesRef.to(self.contract, day))
        index.share_day.check_has_traded(terms.contract.product.underlying_id)
        PRICE.check(self.price, "settlement price", allow_zero=True)
        if old == self.price:
            raise Refusal("The book already has this price.")
        why = PriceCheck(index).doubt_about(index.listed[terms.contract_id], self.price)

        row = op.append_one(SettlementPrice(contract=self.contract, business_date=day, price=self.price))
        doubted = open_doubts(Doubt.Figure.SETTLEMENT, day, index.share_day.shares).values()
        end_doubts(op, (each for each in doubted if each.contract_id == self.contract.pk))
        if mandate.checker:  # so that later prices are compared with it, as with any that two people have seen
            seen = price_doubt(row, terms, Message("it was changed by {cause}", cause=mandate.cause))
            seen.entered_by = mandate.maker
            end_doubts(op, [op.append_one(seen)], mandate.checker)
        op.record("corrected", row, {"price": old}, {"price": self.price})
        return _check_it(self.price, why)


@dataclass(frozen=True)
class ClosingPriceChange(ShareDayChange):
    kind = "closing_price"

    price: Decimal

    def products(self) -> list[Product]:
        close = close_on(self.underlying, self.day)
        return list({side.contract.product for side in valued_at(close)}) if close else []

    def actions(self) -> list[CorporateAction]:
        applied = self.underlying.actions.filter(status=CorporateAction.Status.APPLIED, last_cum_date=self.day)
        return list(applied.order_by("adjustment"))

    def describe(self) -> str:
        about = {"share": self.underlying, "day": self.day, "new": show(self.price, 2), "old": _or_none(self._old())}
        return Message("The closing price of {share} for {day} becomes {new} in place of {old}.", **about)

    def _old(self) -> Decimal | None:
        close = close_on(self.underlying, self.day)
        return close.price if close else None

    def write(self, op: Operation, mandate: Mandate) -> list[str]:
        share, day, old = self.underlying, self.day, self._old()
        ShareDay([share.pk], day).check_has_traded(share.pk)
        PRICE.check(self.price, "closing price")
        if old == self.price:
            raise Refusal("The book already has this price.")
        why = typed_close_doubt(share, day, self.price)
        correct_close(op, share, day, self.price, mandate.cause, mandate.maker, mandate.checker)
        return _check_it(self.price, why)
