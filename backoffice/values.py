"""Figures, dates and identifiers, from text and back to it."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import cached_property
from itertools import repeat
from operator import mod

from stdnum import isin
from stdnum.exceptions import InvalidChecksum, ValidationError

from backoffice.errors import Refusal
from backoffice.message import Figure, Message

DIGITS = 15  # what SQLite keeps exactly
MOST_CONTRACTS = 999_999_999
YEARS = range(1990, 2200)
FLAGS = {
    **dict.fromkeys(["true", "yes", "y", "1", "x", "wahr", "ja", "j"], True),
    **dict.fromkeys(["false", "no", "n", "0", "falsch", "nein"], False),
}
# Market data writes a minor unit with a small last letter. In capitals, GBp would be pounds.
MINOR_UNITS = {"GBp": "GBX", "GBx": "GBX", "ZAc": "ZAC", "ILa": "ILA"}
_MONTH_NAMES = (
    "januar january jan jänner, februar february feb, märz maerz march mar mär mrz, april apr, mai may, juni june jun, "
    "juli july jul, august aug, september sep sept, oktober october okt oct, november nov, dezember december dez dec"
)
MONTH_NUMBERS = {name: month for month, names in enumerate(_MONTH_NAMES.split(","), start=1) for name in names.split()}


def quoted(text: str) -> str:
    return Message('"{text}"', text=f"{text[:40]}…" if len(text) > 40 else text)


def decimal_places(value: Decimal) -> int:
    """How many decimals the value needs: 1.500 needs one."""
    return len(f"{value:f}".partition(".")[2].rstrip("0"))


def show(value: Decimal | int, places: int = 0) -> str:
    """The value with at least this many decimals. It never drops a digit."""
    value = Decimal(value)
    return Figure(f"{value:.{max(places, decimal_places(value))}f}")


def padded(value: Decimal, places: int) -> Decimal:
    return Decimal(show(value, places))


@dataclass(frozen=True)
class Measure:
    """The range of one kind of figure, which is also the shape of its columns."""

    places: int

    @cached_property
    def _bounds(self) -> tuple[Decimal, Decimal]:
        return Decimal(f"1E-{self.places}"), Decimal(10 ** (DIGITS - self.places))

    def fits(self, value: Decimal) -> bool:
        """Whether it is positive and needs no more digits than there are."""
        step, limit = self._bounds
        return step <= value < limit and value.quantize(step) == value

    def has_digits_for(self, values: Sequence[Decimal]) -> bool:
        """Whether none needs more digits than there are, whatever its sign. Much quicker than `fits` for each."""
        step, limit = self._bounds
        return not values or (-limit < min(values) and max(values) < limit and not any(map(mod, values, repeat(step))))

    def check(self, value: Decimal, name: str, *, allow_zero: bool = False) -> None:
        """Refuse a value that does not fit. `name` says what it is, such as "strike"."""
        if self.fits(value):
            return
        name = Message(name)
        if value < 0:
            raise Refusal("The {name} cannot be negative, but is {value}.", name=name, value=value)
        if value == 0 and not allow_zero:
            raise Refusal("The {name} must be more than zero.", name=name)
        if decimal_places(value) > self.places:
            raise Refusal("The {name} {value} has more than {most} decimals.", name=name, value=value, most=self.places)
        most = DIGITS - self.places
        if value >= 10**most:
            raise Refusal(
                "The {name} {value} has more than {most} digits before the point.", name=name, value=value, most=most
            )


PRICE = Measure(8)
STRIKE = Measure(4)
SIZE = Measure(4)
AMOUNT = Measure(2)


def parse_decimal(text: str) -> Decimal:
    if not re.fullmatch(r"[+-]?([0-9]{1,20}(\.[0-9]{0,20})?|\.[0-9]{1,20})", text):
        text = quoted(text)
        raise Refusal("{text} is not a number. Write it like 1234.50, with a point and no separators.", text=text)
    value = Decimal(text)
    return value or abs(value)  # no minus zero


def parse_count(text: str) -> int:
    # 1.000 is one in English and a thousand in German, so only .0 and .00 may follow.
    if not re.fullmatch(r"\+?[0-9]{1,9}(\.00?)?", text):
        raise Refusal("{text} is not a whole number from 0 to {most}.", text=quoted(text), most=MOST_CONTRACTS)
    return int(text.partition(".")[0])


def parse_date(text: str) -> date:
    try:
        day = date.fromisoformat(text)
    except ValueError:
        raise Refusal("{text} is not a date. Write it like 2015-05-07.", text=quoted(text)) from None
    check_year(day)
    return day


def check_year(day: date) -> None:
    if day.year not in YEARS:
        raise Refusal("{day} is outside the years {first} to {last}.", day=day, first=YEARS[0], last=YEARS[-1])


def parse_flag(text: str) -> bool:
    if text.lower() not in FLAGS:
        raise Refusal("{text} is neither true nor false.", text=quoted(text))
    return FLAGS[text.lower()]


def parse_currency(text: str) -> str:
    """The currency's code in capitals. A minor unit gets its own code, and is refused if it has none."""
    if text in MINOR_UNITS:
        return MINOR_UNITS[text]
    if not re.fullmatch("[A-Za-z]{3}", text):
        raise Refusal("{text} is not a currency, such as EUR.", text=quoted(text))
    if re.fullmatch("[A-Z]{2}[a-z]", text):
        raise Refusal(
            "{text} may be a minor unit, such as cents. Write the code of the unit that the figures are in, "
            "in capitals.",
            text=quoted(text),
        )
    return text.upper()


def parse_isin(text: str) -> str:
    try:
        return str(isin.validate(text))
    except InvalidChecksum:
        raise Refusal("The ISIN {text} has a wrong check digit. Look for a typing error.", text=text) from None
    except ValidationError:
        text = quoted(text)
        raise Refusal("{text} is not an ISIN: a country code, nine characters and a digit.", text=text) from None


def split_pairs(text: str, label: str) -> dict[str, str]:
    """Read "A=B, C=D". `label` names the list in a refusal."""
    tidied = re.sub(r" ?(?:=|->|→) ?", "=", " ".join(text.split()))
    # A comma separates pairs only if a name and its = follow: in A=1,5 it is a decimal comma.
    pairs = [pair.rstrip(",").split("=") for pair in re.split(r"[ ;]+|,(?=[^ ,;=]+=)", tidied) if pair.strip(",")]
    if any(len(pair) != 2 or not all(pair) for pair in pairs):
        raise Refusal("Write the {label} as pairs, such as A=B, C=D.", label=Message(label))
    if len(dict(pairs)) < len(pairs):
        raise Refusal("In the {label}, a name is given twice.", label=Message(label))
    return dict(pairs)


def join_pairs(pairs: Mapping[str, str]) -> str:
    return ", ".join(map("=".join, pairs.items()))
