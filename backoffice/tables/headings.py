"""Which of our columns a heading may mean, and how firmly."""

import re
from collections import defaultdict
from enum import IntEnum
from functools import lru_cache

from backoffice.tables import vocabulary
from backoffice.tables.columns import HOLDS, column_named, letters

LONGEST_HEADING = 100
IN_SMALL_UNITS = ("strike", "settlement_price", "closing_price")


class Rank(IntEnum):
    """Where several headings claim one column, the lowest rank has it."""

    ANSWERED = 0
    OURS = 1
    PLAIN = 2
    IN_NAME = 3  # a piece of the series' name
    LIKELY = 4
    IN_DESCRIPTION = 5
    TITLE = 6


def _index() -> dict[str, dict[str, Rank]]:
    found: dict[str, dict[str, Rank]] = defaultdict(dict)
    for rank, headings in ((Rank.PLAIN, vocabulary.PLAIN_HEADINGS), (Rank.LIKELY, vocabulary.LIKELY_HEADINGS)):
        for column, names in headings.items():
            for name in names.split(", "):
                found[letters(name)][column] = rank
    return dict(found)


_BY_NAME = _index()


@lru_cache(1000)
def claims_of(heading: str) -> dict[str, Rank]:
    """Do not change the result, which is shared."""
    bare = vocabulary.UNIT_IN_HEADING.sub("", heading[:LONGEST_HEADING])
    if implied_decimals(bare):
        claims = claims_of(vocabulary.SCALE_IN_HEADING.sub("", bare))
        return {column: rank for column, rank in claims.items() if column in IN_SMALL_UNITS}
    ours = {own: Rank.OURS} if (own := column_named(bare)) in HOLDS else {}
    return _BY_NAME.get(letters(bare), {}) | ours


def implied_decimals(heading: str) -> int:
    """Two for "Strike (x100)" and for "Price in cents"."""
    scale = vocabulary.SCALE_IN_HEADING.search(heading[:LONGEST_HEADING])
    return len(scale["zeros"] or "00") if scale and scale.start() else 0


def heading_has(words: re.Pattern[str], heading: str) -> bool:
    return bool(words.search(heading[:LONGEST_HEADING].casefold()))


def is_background(heading: str) -> bool:
    plain = re.sub(r"[\W_]+", "", heading[:LONGEST_HEADING].casefold())
    return bool(heading and vocabulary.BACKGROUND_HEADING.match(plain))
