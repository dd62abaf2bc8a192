"""What all kinds with an R-factor share: from the kind's formula to the rounded R."""

from abc import abstractmethod
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from typing import ClassVar

from backoffice.errors import Refusal
from backoffice.message import ApprovalWarning, Message
from backoffice.rounding import EX_PRICE, R_FACTOR
from backoffice.values import padded
from corpactions.rules.fields import Amount, Incomplete, Number, Pairs, Size
from corpactions.rules.method import Exceptions, Method, Setting, Step, UnknownMethod, figure
from corpactions.rules.ratio import RatioMethod
from corpactions.rules.rulebooks import FIRST_EDITION
from corpactions.rules.series import OWN_SHARE
from corpactions.rules.terms import Terms
from series.keys import parse_product_code


class Close:
    """The closing price, which only some formulas ask for."""

    def __init__(self, price: Decimal | None) -> None:
        self._price, self.was_used = price, False

    @property
    def price(self) -> Fraction:
        if self._price is None:
            raise Incomplete("This action needs the closing price, or else the published R-factor.")
        self.was_used = True
        return Fraction(self._price)

    def less(self, payout: Fraction, name: str) -> Fraction:
        """The price after a payout, which must be below it. `name` begins the refusal: "The repayment"."""
        if payout >= self.price:
            figures = {"payout": figure(payout), "price": figure(self.price)}
            raise Refusal(
                "{name} of {payout} a share is at or above the share price of {price}.", name=Message(name), **figures
            )
        return self.price - payout


class RatioTerms(Terms):
    """A kind that is adjusted by an R-factor."""

    uses_closing_price = has_switches = True
    figures = ("equalisation",)
    plausible: ClassVar[tuple[str, str]]  # an R outside these is a warning
    is_only_cash: ClassVar[bool] = False
    cash_is_payout: ClassVar[bool] = True  # whether the term `cash` reaches a dividend index

    new_contract_size = Size("new standard contract size", "If new series get another size.", optional=True)
    r_factors = Pairs(
        "published R-factors by product",
        parse_product_code,
        Number("R-factor of a product").parse_text,
        "Where the exchange gives a product its own factor, as for a basket that holds the share: FIAG=0.99651744.",
        optional=True,
    )

    @property
    @abstractmethod
    def formula(self) -> str:
        """R in words."""

    @abstractmethod
    def ratio(self, close: Close) -> Fraction | None:
        """R, unrounded, or None if there is nothing to compensate."""

    def steps(self, close: Close) -> list[Step]:
        """The figures that lead to R: by default the closing price and the kind's own numbers."""
        steps = [Step.of("S", Message("closing price"), close.price)] if close.was_used else []
        for name, term in self.fields().items():
            if name in self.values and isinstance(term, Number) and name not in ("fx_rate", "new_contract_size"):
                in_currency = Message("{label} in {currency}", label=term.label, currency=self.currency)
                steps.append(Step.of("", in_currency if isinstance(term, Amount) else term.label, getattr(self, name)))
        return steps

    def compensated_price(self, close: Fraction) -> Fraction:
        """The part of the closing price that R applies to."""
        return close

    @property
    def has_payout(self) -> bool:
        """Whether cash is paid out beside the change in shares."""
        return self.cash_is_payout and bool(Fraction(self.values.get("cash", 0)))

    @property
    def standard_size(self) -> Decimal | None:
        return Decimal(self.values["new_contract_size"]) if self.new_contract_size else None

    def side_effects(self) -> list[str]:
        effects: list[str] = [
            Message("{code} has its own R-factor of {r}.", code=code, r=padded(factor, R_FACTOR.places))
            for code, factor in self.published_factors.items()
        ]
        if self.standard_size:
            effects.append(Message("New series get the size {size}.", size=self.standard_size))
        return [*effects, *super().side_effects()]

    def exceptions(self, setting: Setting) -> Exceptions:
        by_code = {}
        for code, factor in self.published_factors.items():
            meaning = Message("as the exchange published it for {code}", code=code)
            by_code[code] = self._ratio_method(setting, [Step("R", meaning, padded(factor, R_FACTOR.places))], [])
        return Exceptions(by_code, self._total_return_method(setting))

    def _total_return_method(self, setting: Setting) -> Method | None:
        """A total return future gets cash through its dividend index, so its R comes from the other terms alone."""
        if setting.edition == FIRST_EDITION:
            return None
        if self.is_only_cash:
            return Method(note=Message("A total return future gets the cash through its dividend index."))
        if not self.has_payout:
            return None
        without_cash = replace(self, values={name: value for name, value in self.values.items() if name != "cash"})
        try:
            method = without_cash.method(replace(setting, published_r=None))
        except Incomplete as incomplete:
            return UnknownMethod(why=incomplete.sentences[0])
        return replace(method, note=Message("The cash stays out of the R of a total return future."))

    def method(self, setting: Setting) -> Method:
        """R is rounded first, and every later step uses the rounded R. A published R wins."""
        close, published = Close(setting.closing_price), setting.published_r
        steps, warnings = [], self.warnings()
        try:
            ratio = self.ratio(close)
            computed = R_FACTOR.round(Fraction(1) if ratio is None else ratio)
            steps = [*self.steps(close), Step("R", self.formula, computed)]
        except Incomplete:
            if published is None:
                raise
            ratio, computed = None, published
        if published is not None:
            steps.append(Step("R", Message("as the exchange published it"), padded(published, R_FACTOR.places)))
            if published != computed:
                both = {"computed": computed, "published": steps[-1].value}
                warnings.append(
                    ApprovalWarning(
                        "other_r", "The terms give R = {computed}, but the published {published} is used.", **both
                    )
                )
        elif ratio is None:
            return Method(steps=tuple(steps[:-1]), note=Message("The right is worthless, so nothing is adjusted."))
        return self._ratio_method(setting, steps, warnings)

    def _ratio_method(self, setting: Setting, steps: list[Step], warnings: list[str]) -> RatioMethod:
        r_factor = steps[-1].value
        if r_factor < 0:
            raise Refusal("R is negative: the terms leave the share no value.")
        if r_factor == 0:
            raise Refusal("R rounds to zero: the terms leave the share no value.")
        low, high = map(Decimal, self.plausible)
        if not low <= r_factor <= high:
            side = Message("below {limit}", limit=low) if r_factor < low else Message("above {limit}", limit=high)
            warnings.append(
                ApprovalWarning(
                    "implausible_r",
                    "R is {side}, which is implausible for this kind. Check the figures and their units.",
                    side=side,
                )
            )
        cum_price = None if setting.closing_price is None else self.compensated_price(Fraction(setting.closing_price))
        if cum_price is not None and cum_price <= 0:
            raise Refusal(
                "The regular dividend is at or above the share price of {price}.", price=setting.closing_price
            )
        return RatioMethod(
            r_factor=r_factor,
            rulebook=setting.rulebook,
            cum_price=cum_price,
            ex_price=None if cum_price is None else EX_PRICE.round(cum_price * Fraction(r_factor)),
            share_becomes={self.acquirer_isin or OWN_SHARE: 1 / Fraction(r_factor)},
            steps=tuple(steps),
            note=setting.rulebook.description,
            warnings=tuple(warnings),
        )
