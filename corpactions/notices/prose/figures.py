"""Numbers, amounts and dates as notices write them, each with every value that it can have."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from backoffice.values import MONTH_NUMBERS
from corpactions.notices.prose.currencies import CURRENCIES, CURRENCY, NUMBER
from corpactions.notices.prose.page import Page
from corpactions.notices.reading import Span

# Hundredths. A plain cent has whatever currency the rest of the notice has.
_CENT = (
    r"(?i:(?:(?P<{}>euro?|€|US[D$]?|U\.S\.|US[- ]dollar|dollar|\$)[- ]?)?(?:cents?|ct)|rappen|centimes|öre)(?![^\W\d])"
)
_SPACED = r"[0-9]{1,3}(?: [0-9]{3}){1,4}(?:[.,][0-9]{1,8})?(?![0-9])"
AMOUNT = re.compile(
    rf"(?:(?:{CURRENCY}) ?)?(?<![\w.,])(?P<cents>{NUMBER})(?: ?{_CENT.format('of')}|c\b)"
    rf"|(?<![A-Za-z]){_CENT.format('of_first')} (?P<cents_after>{NUMBER})"
    # After a currency a number is an amount. Before one, it must not be the next amount's year or day.
    rf"|(?:(?<![A-Za-z])|(?<=[a-z])(?=[A-Z]{{3}}))(?P<before>{CURRENCY}) ?(?P<first>[-−]?(?:{_SPACED}|{NUMBER}))"
    rf"|(?<![\w.,])(?P<second>{NUMBER}) ?(?P<after>{CURRENCY})(?![A-Za-z])"
    rf"(?:(?! ?[0-9])|(?= {NUMBER} ?(?P=after)))"
    rf"|(?<![\w.,])(?P<pence>{NUMBER}) ?p\b(?!\.?m\b|\.a)"
    r"|(?:(?<= of )|(?<= von )|(?<= is )|(?<=: )|(?<= share )|(?<= Aktie ))(?P<bare>[0-9]{1,6}[.,][0-9]{1,8})"
    r"(?= (?:per|je|pro) |[.,]?$|[.,] | [A-Z][a-z]| and | und | in add)"
)
_IN_MILLIONS = re.compile(r"(?i) ?(?:Mio|Mrd|Mill|billion|thousand|Tsd|bn\b|mn?\b|%)")
_SECOND_CURRENCY = re.compile(rf" ?({CURRENCY})(?![A-Za-z])(?! ?[0-9])")
_CURRENCY_ROW = re.compile(r"(?m)^(?:Currency|Währung) ?[:|]?\s([A-Z]{3})$")
_IN_BRACKETS = re.compile(rf" \(({CURRENCY})\)")
LARGEST_PER_SHARE = 200_000


@dataclass(frozen=True)
class Money:
    span: Span
    values: tuple[Decimal, ...]  # two if the notation leaves it open, and none if it is no number
    currency: str  # empty if none is written
    is_sum: bool = False  # for all shares together
    name: str = ""  # what the words around it call it
    is_sure: bool = True  # whether they can call it nothing else

    @property
    def start(self) -> int:
        return self.span[0]

    @property
    def end(self) -> int:
        return self.span[1]


def numbers(written: str, thousands_mark: str) -> tuple[Decimal, ...]:
    """What a number can mean. Three digits after the language's thousands mark may be decimals all the same."""
    text = re.sub(r"([.,])[-–]+$", r"\g<1>00", written).replace("−", "-")
    if thousands_mark and re.fullmatch(rf"-?[1-9]\d{{0,2}}{re.escape(thousands_mark)}\d{{3}}", text):
        return Decimal(text.replace(thousands_mark, ".")), Decimal(text.replace(thousands_mark, ""))
    if re.fullmatch(r"-?\d+([.,]\d+)?", text):
        return (Decimal(text.replace(",", ".")),)
    if grouped := re.fullmatch(r"(-?[1-9]\d{0,2}([.,' ])\d{3}(?:\2\d{3})*)(?:(?!\2)[.,](\d+))?", text):
        return (Decimal(grouped[1].replace(grouped[2], "") + (f".{grouped[3]}" if grouped[3] else "")),)
    return ()


def thousands_mark(page: Page) -> str:
    """The language's mark for thousands, unless the notice's amounts use it for decimals."""
    mark = "." if page.is_german else ","
    as_decimals = re.compile(rf"(?<![0-9.,])(?:0\{mark}\d|\d{{1,3}}\{mark}(?:\d\d?|\d{{4,}})(?![\d.,]))")
    return "" if any(as_decimals.search(match[0]) for match in AMOUNT.finditer(page.text)) else mark


def find_amounts(page: Page, text: str) -> Iterator[Money]:
    """The amounts in `text`, which is the page's with its dates covered."""
    mark, stated = thousands_mark(page), _CURRENCY_ROW.search(page.lines)
    for match in AMOUNT.finditer(text):
        in_cents = match["cents"] or match["cents_after"]
        values = numbers(in_cents or match["first"] or match["second"] or match["pence"] or match["bare"], mark)
        currency = "GBX" if match["pence"] else CURRENCIES.get(match["before"] or match["after"], "")
        if match["bare"] and stated:
            currency = stated[1]
        elif in_cents:
            values, currency = tuple(value.scaleb(-2) for value in values), _currency_of_cents(match, page)
        elif currency in ("GBX", "HUF", "JPY"):
            values = values[-1:]  # these come in thousands, and not in thousandths
        second = _SECOND_CURRENCY.match(text, match.end())
        if second and CURRENCIES[second[1]] != currency:
            values, currency = (values, "GBX") if (currency, CURRENCIES[second[1]]) == ("GBP", "GBX") else ((), "")
        is_sum = bool(_IN_MILLIONS.match(text, match.end())) or min(values, default=0) > LARGEST_PER_SHARE
        yield Money(match.span(), values, currency, is_sum)


def _currency_of_cents(match: re.Match[str], page: Page) -> str:
    if beside := _IN_BRACKETS.match(match.string, match.end()):
        return CURRENCIES[beside[1]]
    written = match[0].lower()
    if of := (match["of"] or match["of_first"] or "").lower():
        return "EUR" if of[0] in "e€" else "USD"
    if named := re.match(CURRENCY, match[0]):
        return CURRENCIES[named[0]]
    if written.endswith("öre"):
        return "SEK"
    return "CHF" if "rappen" in written else "EUR" if page.is_german else page.currency_with_cents


_MONTH = rf"(?:{'|'.join(sorted(MONTH_NUMBERS, key=len, reverse=True))})\b"
_YEAR = r"(?:19|20)\d\d(?!\d)"
_ORDINAL = r"(?:\.|st|nd|rd|th)?"
DATE = re.compile(
    rf"(?<![\w.,/])(?:(?P<day>\d\d?){_ORDINAL}[ -]?(?:of )?(?P<month>{_MONTH})"
    rf"(?:[.,]?[ -](?P<year>{_YEAR})|-(?P<short_year>\d\d)\b)?"
    rf"|(?P<month_first>{_MONTH})\.? (?P<day_second>\d\d?)(?:st|nd|rd|th)?(?:,? (?P<year_last>{_YEAR})|\b(?![.,:]\d))"
    rf"|(?P<iso_year>{_YEAR}|20\d\d)(?P<dash>[-/]?)(?P<iso_month>[01]\d)(?P=dash)(?P<iso_day>[0-3]\d)(?![\d,]|\.\d)"
    rf"|(?P<one>\d\d?)(?P<mark>[./-]) ?(?P<other>\d\d?)(?P=mark)(?: ?(?P<full>{_YEAR})|(?P<short>\d\d)(?![\d,]|\.\d)))",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Day:
    span: Span
    values: tuple[date, ...]  # two if day and month can change places, and none if the calendar lacks it
    has_year: bool = True
    name: str = ""
    is_sure: bool = True


def find_dates(page: Page) -> list[Day]:
    matches = list(DATE.finditer(page.text))
    years = [int(year) for match in matches if (year := _year(match))]
    slashed = [(int(match["one"]), int(match["other"])) for match in matches if match["mark"] in ("/", "-")]
    # One date such as 25/04 or 04/25 shows the order of all.
    is_day_first = page.is_german or any(one > 12 for one, _ in slashed)
    is_month_first = any(other > 12 for _, other in slashed)
    found = []
    for match in matches:
        if match["one"]:
            one, other = int(match["one"]), int(match["other"])
            orders = [(other, one), (one, other)]
            if match["mark"] == "." or is_day_first != is_month_first:
                orders = orders[1:] if is_month_first and match["mark"] != "." else orders[:1]
        elif match["iso_year"]:
            orders = [(int(match["iso_month"]), int(match["iso_day"]))]
        else:
            month = MONTH_NUMBERS.get((match["month"] or match["month_first"]).lower(), 0)
            orders = [(month, int(match["day"] or match["day_second"]))]
        year = _year(match)
        if year or years:
            days = _days(int(year or years[-1]), orders)
            found.append(Day(match.span(), days, has_year=bool(year)))
    return found


def _year(match: re.Match[str]) -> str:
    if short := match["short_year"] or match["short"]:
        return f"20{short}"
    return match["year"] or match["year_last"] or match["iso_year"] or match["full"] or ""


def _days(year: int, orders: list[tuple[int, int]]) -> tuple[date, ...]:
    days = []
    for month, day in dict.fromkeys(orders):
        with suppress(ValueError):
            days.append(date(year, month, day))
    return tuple(days)
