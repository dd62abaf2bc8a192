"""Which of our columns a heading may mean, and how firmly."""

import re
from collections import defaultdict
from collections.abc import Callable, Mapping
from enum import IntEnum
from functools import lru_cache
from typing import TypeVar

from backoffice.tables import vocabulary
from backoffice.tables.columns import ADDING_UP, HOLDS, column_named, letters

K = TypeVar("K")

LONGEST_HEADING = 100
MOST_HEADINGS = 5000
IN_SMALL_UNITS = ("strike", "settlement_price", "closing_price", "gross_dividend")


class Rank(IntEnum):
    """Where several headings claim one column, the lowest rank has it."""

    ANSWERED = 0
    OURS = 1
    PLAIN = 2
    IN_NAME = 3  # a piece of the series' name
    LIKELY = 4
    IN_DESCRIPTION = 5
    TITLE = 6


def _index(plain: Mapping[str, str], vague: Mapping[str, str], key: Callable[[str], K]) -> dict[K, dict[str, Rank]]:
    found: dict[K, dict[str, Rank]] = defaultdict(dict)
    for rank, headings in ((Rank.PLAIN, plain), (Rank.LIKELY, vague)):
        for column, names in headings.items():
            for name in names.split(", "):
                found[key(name)][column] = rank
    return dict(found)


_BY_NAME = _index(vocabulary.PLAIN_HEADINGS, vocabulary.VAGUE_HEADINGS, letters)
_BY_MEANINGS = _index(vocabulary.PLAIN_MEANINGS, vocabulary.VAGUE_MEANINGS, lambda each: frozenset(each.split()))
_MEANING = {word: meaning for meaning, words in vocabulary.WORDS.items() for word in words.split()}
_LONGEST_WORD = max(map(len, _MEANING))


@lru_cache(MOST_HEADINGS)
def _meanings(text: str) -> frozenset[str] | None:
    """Of the known words that the letters consist of, the longest first. None if they do not."""
    for end in range(min(len(text), _LONGEST_WORD), 0, -1):
        if text[:end] in _MEANING and (rest := _meanings(text[end:])) is not None:
            return (rest | {_MEANING[text[:end]]}) - {""}
    return None if text else frozenset()


@lru_cache(MOST_HEADINGS)
def claims_of(heading: str) -> dict[str, Rank]:
    """Do not change the result, which is shared."""
    bare = vocabulary.UNIT_IN_HEADING.sub("", heading[:LONGEST_HEADING])
    if implied_decimals(bare):
        claims = claims_of(vocabulary.SCALE_IN_HEADING.sub("", bare))
        return {column: rank for column, rank in claims.items() if column in IN_SMALL_UNITS}
    name = letters(bare)
    claims = _BY_NAME.get(name) or _BY_MEANINGS.get(_meanings(name) or frozenset(), {})
    claims = claims | ({own: Rank.OURS} if (own := column_named(bare)) in HOLDS else {})
    if heading_has(vocabulary.IN_SHARES, heading):  # so it does not count contracts
        return {column: rank for column, rank in claims.items() if column not in ADDING_UP}
    return claims


def implied_decimals(heading: str) -> int:
    """Two for "Strike (x100)" and for "Price in cents"."""
    scale = vocabulary.SCALE_IN_HEADING.search(heading[:LONGEST_HEADING])
    return int(scale["places"] or len(scale["zeros"] or "00")) if scale and scale.start() else 0


def heading_has(words: re.Pattern[str], heading: str) -> bool:
    return bool(words.search(heading[:LONGEST_HEADING].casefold()))


def is_of_another_moment(heading: str) -> bool:
    return "other" in (_meanings(letters(heading[:LONGEST_HEADING])) or ())


def currency_in(heading: str) -> str:
    named = vocabulary.CURRENCY_IN_HEADING.search(heading[:LONGEST_HEADING])
    return vocabulary.CURRENCY_WORDS.get(named[1], named[1]) if named else ""


def is_background(heading: str) -> bool:
    plain = re.sub(r"[\W_]+", "", heading[:LONGEST_HEADING].casefold())
    return is_of_another_moment(heading) or bool(heading and vocabulary.BACKGROUND_HEADING.match(plain))
