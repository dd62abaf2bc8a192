"""Amounts and dates as notices write them."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date

from backoffice.values import MONTH_NUMBERS

CURRENCIES = {
    **{code: code for code in ("EUR", "CHF", "USD", "GBP", "GBX", "SEK", "NOK", "DKK", "PLN", "CZK", "HUF", "CAD")},
    **dict.fromkeys(("Euro", "Euros", "euro", "euros", "€"), "EUR"),
    **dict.fromkeys(("GBp", "GBx", "UK pence", "GB pence", "pence", "Pence"), "GBX"),
    **dict.fromkeys(("£", "pounds", "Pfund"), "GBP"),
    **dict.fromkeys(("US$", "$", "US dollars", "US-Dollar"), "USD"),
    **dict.fromkeys(("Franken", "Schweizer Franken", "Swiss francs"), "CHF"),
}
_CURRENCY = "|".join(map(re.escape, sorted(CURRENCIES, key=len, reverse=True)))
_NUMBER = r"[-−]?[0-9]{1,12}(?:[.,'’ ][0-9]{1,12}){0,4}(?:[.,][-–]{1,2})?"
# After a currency a number is an amount. Before one, a space may not join it to a year or a day.
AMOUNT = re.compile(
    rf"(?<![A-Za-z])(?P<before>{_CURRENCY}) ?(?P<first>{_NUMBER})"
    rf"|(?<![\w.,])(?P<second>{_NUMBER.replace(' ', '')}) ?(?P<after>{_CURRENCY})(?![A-Za-z])(?! ?[0-9])"
    r"|(?<![\w.,])(?P<pence>[0-9]{1,6}(?:\.[0-9]{1,6})?)p\b"
    r"|(?:(?<= of )|(?<= von ))(?P<bare>[0-9]{1,6}[.,][0-9]{1,8})(?= (?:per|je|pro) |[.,]?$|[.,] | and | und | in add)"
)
SCALED = re.compile(r" ?(?:Mio|Mrd|Million|Milliard|million|billion|bn\b|m\b|Cent|cent|%)")
_SECOND_CURRENCY = re.compile(rf" ?({_CURRENCY})(?![A-Za-z])(?! ?[0-9])")

_MONTH = "|".join(MONTH_NUMBERS)
DATE_FORMS = [
    re.compile(pattern, re.IGNORECASE)
    for pattern in (
        rf"(?P<day>\d\d?)(?:\.|st|nd|rd|th)?[ -]?(?:of )?(?P<month>{_MONTH})[.,]?[ -](?P<year>\d{{4}})\b",
        rf"(?P<month>{_MONTH})\.? (?P<day>\d\d?)(?:st|nd|rd|th)?,? (?P<year>\d{{4}})\b",
        r"(?P<day>\d\d?)\. ?(?P<month>\d\d?)\. ?(?P<year>\d{4})\b",
        r"(?P<year>\d{4})-(?P<month>\d\d)-(?P<day>\d\d)\b",
        r"(?P<day>1[3-9]|[23]\d)/(?P<month>\d\d?)/(?P<year>\d{4})\b",  # a lower day could be the month
    )
]


@dataclass(frozen=True)
class Money:
    written: str
    value: str | None  # None if it can be read in more than one way
    currency: str  # empty if none is written
    start: int
    end: int


def amounts(text: str, german: bool, start: int, end: int) -> Iterator[Money]:
    for match in AMOUNT.finditer(text, start, end):
        currency = "GBX" if match["pence"] else CURRENCIES.get(match["before"] or match["after"], "")
        second = _SECOND_CURRENCY.match(text, match.end())
        is_doubtful = SCALED.match(text, match.end()) or (second and CURRENCIES[second[1]] != currency)
        written = match["first"] or match["second"] or match["pence"] or match["bare"]
        yield Money(match[0], None if is_doubtful else number(written, german), currency, *match.span())


def number(written: str, german: bool) -> str | None:
    """The number with a decimal point, or None if it is doubtful, as three digits after a thousands mark are."""
    text = re.sub(r"([.,])[-–]+$", r"\g<1>00", written).replace("−", "-")
    thousands_mark = "." if german else ","
    if re.fullmatch(rf"-?[1-9]\d{{0,2}}{re.escape(thousands_mark)}\d{{3}}", text):
        return None
    if re.fullmatch(r"-?\d+([.,]\d+)?", text):
        return text.replace(",", ".")
    if grouped := re.fullmatch(r"(-?[1-9]\d{0,2}([.,'’])\d{3}(?:\2\d{3})*)(?:(?!\2)[.,](\d+))?", text):
        return grouped[1].replace(grouped[2], "") + (f".{grouped[3]}" if grouped[3] else "")
    return None


def date_at(text: str, position: int) -> tuple[date, tuple[int, int]] | None:
    """The date that starts exactly there, and its place. Raises `ValueError` for one like 31 April."""
    for form in DATE_FORMS:
        if match := form.match(text, position):
            month = MONTH_NUMBERS.get(match["month"].lower()) or int(match["month"])
            return date(int(match["year"]), month, int(match["day"])), match.span()
    return None
