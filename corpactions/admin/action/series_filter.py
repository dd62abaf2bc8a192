"""Narrowing an action's series by any parts of a key."""

import re

from corpactions.adjustment.plan import SeriesChange
from series.admin.contracts import expiries_meant
from series.keys import SeriesKey


def filter_series(changes: list[SeriesChange], text: str) -> list[SeriesChange]:
    """Those whose old key, or whose new key, has every word."""
    if not (words := text.upper().replace(",", ".").split()):
        return changes
    return [
        change
        for change in changes
        if any(all(_has(key, word) for word in words) for key in (change.new.before.key, change.new.key))
    ]


def _has(key: SeriesKey, word: str) -> bool:
    # 64 finds 64.00 and 64.50, but not 640.00.
    if key.strike is not None and f"{key.strike:.8f}".startswith(word if "." in word else f"{word}."):
        return True
    if re.match(r"[0-9]{4}(-|$)", word) and str(key.expiry).startswith(word):
        return True
    if str(key.expiry).startswith(tuple(expiries_meant(word))):
        return True
    return word in str(key).upper().split()
