"""Kinds that hand cash or other shares to shareholders."""

from dataclasses import replace
from fractions import Fraction
from functools import reduce

from backoffice.errors import Refusal
from backoffice.message import Figure, Message, joined
from backoffice.values import parse_isin
from corpactions.rules.fields import Amount, Number, Pairs
from corpactions.rules.method import BasketMethod, Exceptions, Method, Setting, Step, figure
from corpactions.rules.ratio_terms import Close, RatioTerms
from corpactions.rules.series import CASH_PART, OWN_SHARE
from corpactions.rules.terms import CashTerms
from series.keys import ProductType


class RegularDividend(CashTerms):
    kind, label = "regular_dividend", Message("regular dividend")
    has_result_post = False
    concerned_types = (ProductType.TRACKING_FUTURE,)

    regular_dividend = Amount("regular dividend", "Gross, per share. Only tracking futures are compensated for it.")

    def summary(self) -> str:
        return Message("A regular dividend of {dividend} a share.", dividend=self.money("regular_dividend"))

    def exceptions(self, setting: Setting) -> Exceptions:
        return Exceptions(dividend=self.regular_dividend)

    def method(self, setting: Setting) -> Method:
        if setting.closing_price is not None:  # it needs none, but `calculate` may be given one
            Close(setting.closing_price).less(self.regular_dividend, "The regular dividend")
        in_currency = Message(
            "{label} in {currency}", label=RegularDividend.regular_dividend.label, currency=self.currency
        )
        return Method(
            steps=(Step.of("", in_currency, self.regular_dividend),),
            note=Message("Tracking futures are paid the dividend. Terms, positions and orders stay as they are."),
            warnings=tuple(self.warnings()),
        )


class SpecialDividend(CashTerms, RatioTerms):
    kind, label = "special_dividend", Message("special dividend")
    formula, plausible = Message("S3 / S2"), ("0.75", "0.9999")
    is_only_cash = True

    special_dividend = Amount("special dividend", "Per share.")
    regular_dividend = Amount(
        "regular dividend",
        "Per share, if it goes ex on the same day. Enter 0 if none does.",
        ask="No regular dividend is given. Does one go ex on the same day? Enter it, or 0 if none does.",
    )

    def summary(self) -> str:
        amounts = {"special": self.money("special_dividend"), "regular": self.money("regular_dividend")}
        if self.has("regular_dividend"):
            return Message("A special dividend of {special} a share on top of a regular {regular}.", **amounts)
        return Message("A special dividend of {special} a share.", **amounts)

    def ratio(self, close: Close) -> Fraction:
        """The regular dividend is priced in, so only the special one is compensated."""
        total = self.special_dividend + self.regular_dividend
        if total >= close.price:
            figures = {"total": figure(total), "price": figure(close.price)}
            raise Refusal("The dividends of {total} a share are at or above the share price of {price}.", **figures)
        return (close.price - total) / self.compensated_price(close.price)

    def compensated_price(self, close: Fraction) -> Fraction:
        return close - self.regular_dividend

    def exceptions(self, setting: Setting) -> Exceptions:
        """R leaves the regular dividend out, so a tracking future is paid it on top."""
        return replace(super().exceptions(setting), dividend=self.dividend_for_tracking(setting))

    def steps(self, close: Close) -> list[Step]:
        s2 = self.compensated_price(close.price)
        return [
            Step.of("S1", Message("closing price"), close.price),
            Step.of("S2", Message("S1 − regular dividend"), s2),
            Step.of("S3", Message("S2 − special dividend"), s2 - self.special_dividend),
        ]


class CapitalRepayment(CashTerms, RatioTerms):
    kind, label = "capital_repayment", Message("capital repayment")
    formula, plausible = Message("(S − cash) / S"), ("0.5", "0.9999")
    is_only_cash = True

    cash = Amount("repayment", "Per share.")

    def summary(self) -> str:
        return Message("A repayment of {cash} a share.", cash=self.money("cash"))

    def ratio(self, close: Close) -> Fraction:
        return close.less(self.cash, "The repayment") / close.price


class SpinOff(CashTerms, RatioTerms):
    kind, label = "spin_off", Message("spin-off by ratio")
    formula, plausible = Message("(S − shares × price − cash) / S"), ("0.3", "0.9999")

    distributed_per_share = Number("number of distributed shares", "For each share held.")
    distributed_price = Amount("price of a distributed share")
    cash = Amount("cash", "Per share held, if any.", optional=True)

    def summary(self) -> str:
        shares = {"count": self.text("distributed_per_share"), "price": self.money("distributed_price")}
        if self.has("cash"):
            return Message(
                "Each share receives {count} shares worth {price} each, and {cash} in cash.",
                cash=self.money("cash"),
                **shares,
            )
        return Message("Each share receives {count} shares worth {price} each.", **shares)

    def ratio(self, close: Close) -> Fraction:
        payout = self.distributed_per_share * self.distributed_price + self.cash
        return close.less(payout, "The distribution") / close.price


class BasketSpinOff(CashTerms):
    kind, variant, label = "spin_off", "basket", Message("spin-off by basket")
    has_switches = lists_anew = True

    components = Pairs(
        "list of distributed shares",
        parse_isin,
        Number("number of distributed shares").parse_text,
        "Each one's ISIN, and how many of it one share receives, such as DE000ENER6Y0=0.5.",
    )
    cash = Amount("cash", "Per share held, if any.", optional=True)

    def summary(self) -> str:
        components = self.values.get("components", {})
        parts: list[str] = [joined([Figure(count), isin], " × ") for isin, count in components.items()] or ["?"]
        if self.has("cash"):
            parts.append(self.money("cash"))
        package = reduce(lambda first, last: Message("{first} and {last}", first=first, last=last), parts)
        return Message("In place of each share, contracts deliver that share and {package}.", package=package)

    @property
    def other_isins(self) -> list[str]:
        return list(self.values.get("components", {}))

    def method(self, setting: Setting) -> Method:
        parts = {OWN_SHARE: Fraction(1), **{isin: Fraction(count) for isin, count in self.components.items()}}
        return BasketMethod(
            share_becomes=parts | ({CASH_PART: self.cash} if self.cash else {}),
            note=Message("Strikes, sizes and versions stay. The deliverable becomes the package."),
            warnings=tuple(self.warnings()),
        )
