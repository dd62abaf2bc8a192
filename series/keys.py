"""How a series is named. Plain Python, so that the rules can use it too."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from enum import StrEnum

from backoffice.errors import Refusal
from backoffice.message import joined
from backoffice.rounding import FLEXIBLE_STRIKE
from backoffice.values import quoted, show

PRODUCT_CODE = r"[A-Z0-9]{1,8}"


class ProductType(StrEnum):
    OPTION = "option"
    STOCK_FUTURE = "stock_future"
    TRACKING_FUTURE = "tracking_future"
    DIVIDEND_FUTURE = "dividend_future"
    TOTAL_RETURN_FUTURE = "total_return_future"

    @property
    def label(self) -> str:
        return self.replace("_", " ").capitalize()


class ExerciseStyle(StrEnum):
    AMERICAN = "american"
    EUROPEAN = "european"  # it can be exercised only on its expiry day


class SettlementMethod(StrEnum):
    PHYSICAL = "physical"
    CASH = "cash"


EUREX_TYPES = {"OSTK": ProductType.OPTION, "FSTK": ProductType.STOCK_FUTURE}
OTHER_TYPE_NAMES = {
    **dict.fromkeys(["opt", "equityoption", "equityoptions", "stockoption"], ProductType.OPTION),
    **dict.fromkeys(["ssf", "singlestockfuture", "singlestockfutures"], ProductType.STOCK_FUTURE),
    "aktienoption": ProductType.OPTION,
    "aktienfuture": ProductType.STOCK_FUTURE,
    "dividendenfuture": ProductType.DIVIDEND_FUTURE,
}
STYLE_NAMES = {
    **dict.fromkeys(["american", "a", "amerikanisch"], ExerciseStyle.AMERICAN),
    **dict.fromkeys(["european", "e", "europäisch"], ExerciseStyle.EUROPEAN),
}
SETTLEMENT_NAMES = {
    **dict.fromkeys(["physical", "p", "physisch", "delivery", "lieferung"], SettlementMethod.PHYSICAL),
    **dict.fromkeys(["cash", "c", "bar", "barausgleich"], SettlementMethod.CASH),
}


@dataclass(frozen=True)
class SeriesKey:
    """A name, not an identity: it can mean another contract on another day, or two on the same day."""

    product: str
    expiry: date
    call_put: str = ""
    strike: Decimal | None = None
    version: int = 0
    lepo: bool = False
    flexible: bool = False

    def __str__(self) -> str:
        return f"{self.product} {self.expiry} {self.terms}".strip()

    @property
    def terms(self) -> str:
        """What follows the product and the expiry."""
        parts = [] if self.strike is None else [self.call_put, f"{self.strike:f}", f"v{self.version}"]
        if self.lepo:
            parts.append("LEPO")
        if self.flexible:
            parts.append("flex")
        return " ".join(parts)

    def check_shape(self, is_option: bool) -> None:
        if is_option and (not self.call_put or self.strike is None):
            raise Refusal("{code} is an option, so its series need C or P and a strike.", code=self.product)
        if not is_option and (self.call_put or self.strike is not None or self.lepo):
            code = self.product
            raise Refusal("{code} is a future, so its contracts have no C or P, strike or LEPO flag.", code=code)
        if self.lepo and self.call_put != "C":
            raise Refusal("{key} is a put, but a LEPO is always a call.", key=self)


def written_strike(strike: Decimal, decimals: int, flexible: bool) -> Decimal:
    """The strike with the decimals that the exchange prints."""
    return Decimal(show(strike, FLEXIBLE_STRIKE.places if flexible else decimals))


def parse_product_code(text: str) -> str:
    if not re.fullmatch(PRODUCT_CODE, text.upper()):
        raise Refusal("{text} is not a product code: one to eight letters or digits.", text=quoted(text))
    return text.upper()


def parse_product_type(text: str) -> ProductType:
    try:
        other = EUREX_TYPES.get(text.upper()) or OTHER_TYPE_NAMES.get(re.sub(r"[ -]", "", text.lower()))
        return other or ProductType(re.sub(r"[ -]", "_", text.lower()))
    except ValueError:
        raise Refusal("{text} is not one of {values}.", text=quoted(text), values=joined(ProductType)) from None


def parse_exercise_style(text: str) -> str:
    return _one_of(text, STYLE_NAMES, ExerciseStyle)


def parse_settlement(text: str) -> str:
    return _one_of(text, SETTLEMENT_NAMES, SettlementMethod)


def _one_of(text: str, names: Mapping[str, StrEnum], choices: type[StrEnum]) -> str:
    if text.lower() not in names:
        raise Refusal("{text} is not one of {values}.", text=quoted(text), values=joined(choices))
    return names[text.lower()].value


def parse_call_put(text: str) -> str:
    if text.upper() not in {"C", "P", "CALL", "PUT"}:
        raise Refusal("{text} is neither C nor P.", text=quoted(text))
    return text[0].upper()
