"""The service's words that we understand. Its own lists are not known, so only words that explain themselves are."""

import re
from collections.abc import Mapping

OPTION, FUTURE = "option", "future"  # a plain future may be a stock future or a tracking future

LINES = {"OPTION": OPTION, "OPTIONS": OPTION, "FUTURE": FUTURE, "FUTURES": FUTURE}
TYPES = {
    f"{prefix}{name}{plural}": meaning
    for prefix in ("STOCK ", "SINGLE STOCK ", "EQUITY ")
    for plural in ("", "S")
    for name, meaning in {
        "OPTION": OPTION,
        "FUTURE": FUTURE,
        "TRACKING FUTURE": "tracking_future",
        "DIVIDEND FUTURE": "dividend_future",
        "TOTAL RETURN FUTURE": "total_return_future",
    }.items()
}
TYPE_CODES = {"OSTK": OPTION, "FSTK": FUTURE}  # as in Eurex's product list
STYLES = {"AMERICAN": "american", "AM": "american", "EUROPEAN": "european", "EU": "european"}
SETTLEMENTS = {
    **dict.fromkeys(["PHYSICAL", "PHYSICAL SETTLEMENT", "PHYSICAL DELIVERY", "PS"], "physical"),
    **dict.fromkeys(["CASH", "CASH SETTLEMENT", "CS"], "cash"),
}
BRITISH = ("GBP", "GBX")


def meaning(word: str | None, words: Mapping[str, str]) -> str | None:
    return words.get(re.sub(r"[\s_-]+", " ", word or "").upper())
