"""The kinds of action, each with its formula for R."""

from collections.abc import Mapping
from fractions import Fraction

from backoffice.errors import Refusal
from backoffice.values import quoted
from corpactions.rules.terms import Amount, Step, Terms, figure


class SpecialDividend(Terms):
    kind = "special_dividend"
    label = "special dividend"
    formula = "S3 / S2"

    special_dividend = Amount("special dividend", help_text="Per share.")
    regular_dividend = Amount(
        "regular dividend",
        optional=True,
        ask="No regular dividend is given. Does one go ex on the same day? Enter it, or 0 if none does.",
        help_text="Per share, if it goes ex on the same day. Enter 0 if none does.",
    )

    def describe(self) -> str:
        regular = f" on top of a regular {self.money('regular_dividend')}" if self.regular_dividend else ""
        return f"A special dividend of {self.money('special_dividend')} a share{regular}."

    def ratio(self, close: Fraction) -> Fraction:
        """R = S3 / S2. The regular dividend is priced in, so only the special one is compensated."""
        s2 = self.compensated_price(close)
        if self.special_dividend >= s2:
            total = figure(self.special_dividend + self.regular_dividend)
            raise Refusal(f"The dividends of {total} a share are at or above the share price of {figure(close)}.")
        return (s2 - self.special_dividend) / s2

    def compensated_price(self, close: Fraction) -> Fraction:
        return close - self.regular_dividend

    def steps(self, close: Fraction) -> list[Step]:
        s2 = self.compensated_price(close)
        return [
            Step.of("S1", "closing price", close),
            Step.of("S2", "S1 − regular dividend", s2),
            Step.of("S3", "S2 − special dividend", s2 - self.special_dividend),
        ]


KINDS: dict[str, type[Terms]] = {kind.kind: kind for kind in (SpecialDividend,)}


def parse_terms(kind: str, given: Mapping[str, str | None], currency: str) -> Terms:
    if kind not in KINDS:
        raise Refusal(f"{quoted(kind)} is not a kind of action that can be adjusted for: {', '.join(KINDS)}.")
    return KINDS[kind].parse(given, currency)
