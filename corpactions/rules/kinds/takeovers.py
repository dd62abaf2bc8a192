"""Kinds in which the share ceases to be what the contracts are on."""

from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import ClassVar

from backoffice.errors import Refusal
from backoffice.message import Message
from backoffice.values import parse_date, parse_isin
from corpactions.rules.close_out import FairValueMethod
from corpactions.rules.fields import Amount, AmountOrZero, Incomplete, Number, Pairs, Percent, Text
from corpactions.rules.kinds.share_counts import become
from corpactions.rules.method import Method, Setting, Step
from corpactions.rules.ratio_terms import Close, RatioTerms
from corpactions.rules.series import CASH_PART
from corpactions.rules.terms import CashTerms, parse_name
from corpactions.rules.valuation import Market

NO_ACQUIRER_PRICE = Message("The acquirer's share price is missing. The cash is converted into shares at it.")


class ShareExchange(CashTerms, RatioTerms):
    kind, label = "share_exchange", Message("share exchange or mixed offer")
    formula, plausible = Message("1 / (new / old + cash / acquirer's price)"), ("0.01", "100")
    extras = CashTerms.extras - {"new_isin", "new_name"}
    cash_is_payout = False  # it is part of the price, and is converted into the acquirer's shares

    old_shares = Number("number of old shares")
    new_shares = Number("number of the acquirer's shares", "For that many old ones.")
    cash = Amount("cash", "Per old share, in a mixed offer.", optional=True)
    acquirer_price = Amount("acquirer's share price", "Needed with cash.", optional=True)
    new_isin = Text(
        "acquirer's ISIN",
        parse_isin,
        "The share must be in the book.",
        ask="The acquirer's ISIN (new_isin) is missing. Its share becomes the underlying.",
    )
    new_name = Text("acquirer's name", parse_name, "For the description only.")

    def summary(self) -> str:
        acquirer = self.new_name or self.new_isin
        offer = Message(
            "{ratio} of {acquirer}" if acquirer else "{ratio} of the acquirer", ratio=become(self), acquirer=acquirer
        )
        if self.has("cash"):
            return Message("{ratio}, with {cash} for each old share.", ratio=offer, cash=self.money("cash"))
        return Message("{ratio}.", ratio=offer)

    def missing(self) -> list[str]:
        if self.has("cash") and not self.has("acquirer_price"):
            return [*super().missing(), NO_ACQUIRER_PRICE]
        return super().missing()

    @property
    def new_identity(self) -> dict[str, str]:
        return {}  # the ISIN and the name are the acquirer's

    @property
    def acquirer_isin(self) -> str:
        return self.new_isin

    def ratio(self, close: Close) -> Fraction:
        if self.cash and not self.acquirer_price:
            raise Incomplete(NO_ACQUIRER_PRICE)
        cash_in_shares = self.cash / self.acquirer_price if self.cash else 0
        return 1 / (self.new_shares / self.old_shares + cash_in_shares)


class _EarlySettlement(CashTerms):
    """All contracts end, at their fair value on one last price of the share."""

    stops_listing = True
    figures = ("fair_value", "volatility_percent")
    own_inputs = ("interest_rate_percent", "dividends")
    price_term: ClassVar[str]

    interest_rate_percent = Percent(
        "interest rate in percent",
        "For computing fair values. Without it, only the exchange's are used.",
        optional=True,
    )
    dividends = Pairs(
        "list of expected dividends",
        parse_date,
        Amount("dividend").parse_text,
        "For computing fair values: each ex-date and amount, such as 2026-05-07=1.20.",
        optional=True,
    )

    def method(self, setting: Setting) -> Method:
        term = self.fields()[self.price_term]
        price: Fraction = getattr(self, term.name)
        steps = [Step.of("", Message("{label} in {currency}", label=term.label, currency=self.currency), price)]
        for day in map(date.fromisoformat, self.dividends):
            if day <= setting.ex_date:
                raise Refusal(
                    "The dividend of {day} is not after the valuation on {ex_date}.", day=day, ex_date=setting.ex_date
                )
        market = None
        if "interest_rate_percent" in self.values:
            steps.append(Step.of("", Message("interest rate in percent"), self.interest_rate_percent))
            dividends = tuple(
                (date.fromisoformat(day), _decimal(self.in_share_currency(Fraction(amount))))
                for day, amount in self.dividends.items()
            )
            rate = _decimal(self.interest_rate_percent / 100)
            market = Market(setting.ex_date, _decimal(price), rate, dividends)
        return FairValueMethod(
            offer_price=_decimal(price),
            market=market,
            share_becomes={CASH_PART: price},
            steps=tuple(steps),
            note=Message("The exchange's fair value is paid where it has been loaded, and the computed one elsewhere."),
            warnings=tuple(self.warnings()),
        )


class CashTakeover(_EarlySettlement):
    kind, label, price_term = "cash_takeover", Message("cash takeover"), "offer_price"

    offer_price = Amount("offer price", "Per share.")

    def summary(self) -> str:
        price = self.money("offer_price")
        return Message("A takeover at {price} a share. All positions close at fair value.", price=price)


class Termination(_EarlySettlement):
    kind, label, price_term = "termination", Message("termination"), "settlement_value"

    settlement_value = AmountOrZero(
        "settlement value",
        "Per share, as the exchange sets it for a delisted, insolvent or sanctioned share. It may be 0.",
    )

    def summary(self) -> str:
        value = self.money("settlement_value")
        return Message("The contracts end early, at {value} a share. All positions close at fair value.", value=value)


def _decimal(value: Fraction) -> Decimal:
    return Decimal(value.numerator) / value.denominator
