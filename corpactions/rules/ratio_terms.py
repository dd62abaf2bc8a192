"""What all kinds with an R-factor share: from the kind's formula to the rounded R."""

from abc import abstractmethod
from decimal import Decimal
from fractions import Fraction
from typing import ClassVar

from backoffice.errors import Refusal
from backoffice.message import Message
from backoffice.rounding import EX_PRICE, R_FACTOR
from backoffice.values import padded
from corpactions.rules.fields import Amount, Incomplete, Number, Size
from corpactions.rules.method import Method, Setting, Step, figure
from corpactions.rules.ratio import RatioMethod
from corpactions.rules.series import OWN_SHARE
from corpactions.rules.terms import Terms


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
        if payout >= self.price:
            raise Refusal(
                "{name} of {payout} a share is at or above the share price of {price}.",
                name=name,
                payout=figure(payout),
                price=figure(self.price),
            )
        return self.price - payout


class RatioTerms(Terms):
    """A kind that is adjusted by an R-factor."""

    uses_closing_price = has_switches = True
    figures = ("equalisation",)
    plausible: ClassVar[tuple[str, str]]  # an R outside these is a warning

    new_contract_size = Size("new standard contract size", "If new series get another size.", optional=True)

    @property
    @abstractmethod
    def formula(self) -> str:
        """R in words."""

    @abstractmethod
    def ratio(self, close: Close) -> Fraction | None:
        """R, unrounded, or None if there is nothing to compensate."""

    def steps(self, close: Close) -> list[Step]:
        """The figures that lead to R: by default the closing price and the kind's own numbers."""
        numbers = [term for name, term in self.fields().items() if name in self.values and isinstance(term, Number)]
        steps = [Step.of("S", Message("closing price"), close.price)] if close.was_used else []
        return steps + [
            Step.of(
                "",
                term.label + Message(" in {currency}", currency=self.currency) * isinstance(term, Amount),
                getattr(self, term.name),
            )
            for term in numbers
            if term.name not in ("fx_rate", "new_contract_size")
        ]

    def compensated_price(self, close: Fraction) -> Fraction:
        """The part of the closing price that R applies to."""
        return close

    @property
    def standard_size(self) -> Decimal | None:
        return Decimal(self.values["new_contract_size"]) if self.new_contract_size else None

    def side_effects(self) -> list[str]:
        size = (
            Message("New series get the size {standard_size}.", standard_size=self.standard_size)
            if self.standard_size
            else ""
        )
        return [size, *super().side_effects()]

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
                warnings.append(
                    Message(
                        "The terms give R = {computed}, but the published {value} is used.",
                        computed=computed,
                        value=steps[-1].value,
                    )
                )
        elif ratio is None:
            return Method(steps=tuple(steps[:-1]), note=Message("The right is worthless, so nothing is adjusted."))
        return self._ratio_method(setting, steps, warnings)

    def _ratio_method(self, setting: Setting, steps: list[Step], warnings: list[str]) -> RatioMethod:
        r_factor, (low, high) = steps[-1].value, self.plausible
        if r_factor <= 0:
            raise Refusal(f"R {'is negative' if r_factor else 'rounds to zero'}: the terms leave the share no value.")
        if not Decimal(low) <= r_factor <= Decimal(high):
            side = f"below {low}" if r_factor < Decimal(low) else f"above {high}"
            warnings.append(f"R is {side}, which is implausible for this kind. Check the figures and their units.")
        cum_price = None if setting.closing_price is None else self.compensated_price(Fraction(setting.closing_price))
        if cum_price is not None and cum_price <= 0:
            raise Refusal(
                "The regular dividend is at or above the share price of {closing_price}.",
                closing_price=setting.closing_price,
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
