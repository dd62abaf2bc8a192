"""Amounts and dates as notices write them."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date

CURRENCIES = {
    **{code: code for code in ("EUR", "CHF", "USD", "GBP", "GBX", "SEK", "NOK", "DKK", "PLN")},
    **dict.fromkeys(("Euro", "Euros", "euro", "euros", "€"), "EUR"),
    **dict.fromkeys(("GBp", "UK pence", "pence", "Pence"), "GBX"),
    "£": "GBP",
}
_CURRENCY = "|".join(map(re.escape, sorted(CURRENCIES, key=len, reverse=True)))
_NUMBER = r"[-−]?[0-9]{1,12}(?:[.,'’ ][0-9]{1,12}){0,4}(?:,[-–]{1,2})?"
# After a currency a number is an amount. Before one, a space may not join it to a year or a day.
AMOUNT = re.compile(
    rf"(?<![A-Za-z])(?P<before>{_CURRENCY}) ?(?P<first>{_NUMBER})"
    rf"|(?<![\w.,])(?P<second>{_NUMBER.replace(' ', '')}) ?(?P<after>{_CURRENCY})(?![A-Za-z])(?! ?[0-9])"
)
SCALED = re.compile(r" ?(?:Mio|Mrd|Million|Milliard|million|billion|bn\b|Cent|cent)")

MONTHS = {
    name: number
    for number, names in enumerate(
        [
            "januar january jan jänner",
            "februar february feb",
            "märz maerz march mar mär",
            "april apr",
            "mai may",
            "juni june jun",
            "juli july jul",
            "august aug",
            "september sep sept",
            "oktober october okt oct",
            "november nov",
            "dezember december dez dec",
        ],
        start=1,
    )
    for name in names.split()
}
_MONTH = "|".join(MONTHS)
DATE_FORMS = [
    re.compile(pattern, re.IGNORECASE)
    for pattern in (
        rf"(?P<day>\d\d?)(?:\.|st|nd|rd|th)? ?(?P<month>{_MONTH})\.? (?P<year>\d{{4}})\b",
        rf"(?P<month>{_MONTH})\.? (?P<day>\d\d?)(?:st|nd|rd|th)?,? (?P<year>\d{{4}})\b",
        r"(?P<day>\d\d?)\. ?(?P<month>\d\d?)\. ?(?P<year>\d{4})\b",
        r"(?P<year>\d{4})-(?P<month>\d\d)-(?P<day>\d\d)\b",
    )
]


@dataclass(frozen=True)
class Money:
    written: str
    value: str | None  # None if it can be read in more than one way
    currency: str
    start: int
    end: int


def amounts(text: str, german: bool) -> Iterator[Money]:
    for match in AMOUNT.finditer(text):
        value = None if SCALED.match(text, match.end()) else number(match["first"] or match["second"], german)
        yield Money(match[0], value, CURRENCIES[match["before"] or match["after"]], *match.span())


def number(written: str, german: bool) -> str | None:
    """Notices mix decimal commas and points. Three digits after the language's thousands mark are doubtful."""
    text = re.sub(r",[-–]+$", ",00", written).replace("−", "-")
    thousands_mark = "." if german else ","
    if re.fullmatch(rf"-?[1-9]\d{{0,2}}{re.escape(thousands_mark)}\d{{3}}", text):
        return None
    if re.fullmatch(r"-?\d+([.,]\d+)?", text):
        return text.replace(",", ".")
    if grouped := re.fullmatch(r"(-?[1-9]\d{0,2}([.,'’])\d{3}(?:\2\d{3})*)(?:(?!\2)[.,](\d+))?", text):
        return grouped[1].replace(grouped[2], "") + (f".{grouped[3]}" if grouped[3] else "")
    return None


def date_at(text: str, position: int) -> date | None:
    """The date that starts exactly there. Raises `ValueError` for one like 31 April."""
    for form in DATE_FORMS:
        if match := form.match(text, position):
            month = MONTHS.get(match["month"].lower()) or int(match["month"])
            return date(int(match["year"]), month, int(match["day"]))
    return None
