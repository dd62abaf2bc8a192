"""The figures that the exchange prints once it has adjusted: R, closing prices and an exchange rate."""

import re
from dataclasses import dataclass
from decimal import Decimal

from corpactions.notices.prose.currencies import CURRENCIES
from corpactions.notices.prose.figures import Money, numbers
from corpactions.notices.prose.findings import Mention
from corpactions.notices.prose.page import Page
from corpactions.notices.prose.vocabulary import amount_words
from corpactions.notices.reading import Span


@dataclass(frozen=True)
class Printed:
    factors: list[Mention[Decimal]]
    closes: list[Money]  # each named by the words between "closing price" and the figure
    rates: list[Money]  # each with the currency that it counts, if that is said

    @property
    def spans(self) -> list[Span]:
        return [each.span for each in self.factors] + [each.span for each in self.closes + self.rates]


def find_printed(page: Page, text: str) -> Printed:
    """`text` is the page's with its dates and ISINs covered."""
    plainly = list(amount_words.PUBLISHED_R.finditer(text))
    factors = [
        Mention(Decimal(match[1].replace(",", ".")), match.span(1))
        for match in plainly or amount_words.LONG_FACTOR.finditer(text)
        if not page.is_aside(match.start())
    ]
    closes = [
        Money(match.span("amount"), _values(match), _currency(match["before"] or match["after"]), name=match["whose"])
        for match in amount_words.CLOSE.finditer(text)
        if not page.is_aside(match.start())
    ]
    rates = [
        Money(match.span("amount"), _values(match)[:1], _currency(match["before"] or match["after"] or match["quote"]))
        for match in amount_words.RATE.finditer(text)
    ]
    return Printed(factors, [each for each in closes if each.values], [each for each in rates if each.values])


def _values(match: re.Match[str]) -> tuple[Decimal, ...]:
    """Three digits after a mark are decimals or thousands, in either language: R tells which."""
    written = match["number"]
    return numbers(written, "," if "," in written else ".")


def _currency(written: str | None) -> str:
    return CURRENCIES.get(written or "", "")
