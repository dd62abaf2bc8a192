"""Every ratio in a notice: how many shares for how many. Words give its direction; a bare ratio has none."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from decimal import Decimal
from itertools import groupby, pairwise

from backoffice.message import Message
from corpactions.notices.prose.figures import numbers
from corpactions.notices.prose.labels import best_links
from corpactions.notices.prose.page import Page
from corpactions.notices.prose.parts import Part
from corpactions.notices.prose.vocabulary import amount_words, ratio_words
from corpactions.notices.reading import Span

REACH = 140  # characters between the two counts of a ratio
ANY_TIE = 20  # two loose ratios in a sentence are likelier than one firm ratio between them
MOST_IN_A_RATIO = 20_000  # a higher count is of all the company's shares


@dataclass(frozen=True)
class Ratio:
    per: Decimal
    gets: Decimal

    def __str__(self) -> str:
        return Message("{gets} for {per}", gets=self.gets, per=self.per)

    def turned(self) -> "Ratio":
        return Ratio(self.gets, self.per)

    def is_like(self, other: "Ratio") -> bool:
        return self.per * other.gets == self.gets * other.per


@dataclass(frozen=True)
class Stated:
    """A ratio where it stands. A bare one is as it is written: its first number is `per`."""

    ratio: Ratio
    span: Span
    is_bare: bool = False
    is_on_top: bool = False  # whether the shares come in addition to those held
    units: tuple[str, str] = ("share", "share")  # of `per` and `gets`: a share or a right
    rival: Span | None = None  # a further count of shares that holders seem to get


@dataclass(frozen=True)
class _Count:
    value: Decimal
    span: Span
    unit: str
    held: int  # how strongly the words say that these are held
    got: int  # and that these are received
    is_written: bool  # "each share" is a count of one without a number


def find_ratios(page: Page, text: str, company: str | None) -> list[Stated]:
    """`text` is the page's with its amounts, dates and ISINs covered."""
    counts = [each for each in _counts(page, text, company) if _counts_here(page, each.span[0])]
    sentences = groupby(counts, key=lambda each: page.sentence_at(each.span[0]))
    found = [*(ratio for _, each in sentences for ratio in _worded(page, list(each))), *_bare(page, text)]
    if not found and (table := ratio_words.COUNTS_IN_TABLE.search(text)):
        counts_in_table = _number(page, table[1]), _number(page, table[2])
        found = [Stated(Ratio(old, new), table.span(), is_bare=True) for old, new in [counts_in_table] if old and new]
    return sorted(found, key=lambda each: each.span)


def _counts_here(page: Page, position: int) -> bool:
    return page.part_at(position) not in (Part.RESULT, Part.PROCEDURE) and not page.is_aside(position)


def _number(page: Page, written: str) -> Decimal | None:
    word = written.split(" (")[0].lower()
    if word in ratio_words.NUMERALS:
        return Decimal(ratio_words.NUMERALS[word])
    values = numbers(word, "." if page.is_german else ",")
    # "1,000 shares" are a thousand, but nobody holds 1,540 shares to get one.
    value = values[-1] if len(values) == 1 or word.endswith("00") else values[0] if values else None
    return value if value and value <= MOST_IN_A_RATIO else None


def _counts(page: Page, text: str, company: str | None) -> Iterator[_Count]:
    own = re.split(r"[ -]", company.lower())[0] if company else None
    for match in ratio_words.SHARE_COUNT.finditer(text):
        value = _number(page, match["count"]) if match["count"] else Decimal(1)
        start = match.start()
        lead, rest = text[max(page.sentence_at(start)[0], start - 60) : start], page.after(match.end(), 70)
        if value is None or ratio_words.ARTICLE_WITH_PLURAL.fullmatch(match[0]):
            continue
        if ratio_words.NO_COUNT_BEFORE.search(lead) or ratio_words.NO_COUNT_AFTER.match(rest):
            continue
        sort = match["sort"] or match["sort_of_one"] or ""
        is_new = bool(ratio_words.NEW_SORT.search(sort))
        is_own = not is_new and own in re.split(r"[ -]", (sort + ratio_words.OF_COMPANY.findall(rest)[0]).lower())
        held = 2 * bool(ratio_words.OLD_SORT.search(sort)) + 2 * bool(ratio_words.HELD_AFTER.match(rest)) + is_own
        got = 2 * is_new + 2 * bool(ratio_words.GOT_BEFORE.search(lead))
        if not match["count"]:
            if is_new:
                continue  # "per new share" belongs to a price
            held += 1 if ratio_words.AFTER_AMOUNT.search(lead) else 3
        elif ratio_words.HELD_BEFORE.search(lead):
            held += 3
        elif not held and amount_words.PLUS_BEFORE.search(lead):
            got += 1
        elif not got and ratio_words.FOR_BEFORE.search(lead):
            held += 1
        unit = "right" if ratio_words.RIGHTS.search(sort) else "share"
        yield _Count(value, match.span(), unit, held, got, bool(match["count"]))


def _lean(left: _Count, right: _Count) -> int:
    """Above zero if the left count is held and the right one received, and below zero if it is the reverse."""
    return (left.held - left.got) - (right.held - right.got)


def _tie(left: _Count, right: _Count) -> int:
    held, got = (left, right) if _lean(left, right) > 0 else (right, left)
    is_price = not held.is_written and held.held == 1 and not got.got and got is right
    if right.span[0] - left.span[1] > REACH or not got.is_written or is_price or held.unit == got.unit == "right":
        return 0
    is_far_less_held = got.held == 1 and held.held > 2  # a subsidiary may have its parent's name
    is_complementary = held.held >= held.got and (got.got >= got.held or got.unit != held.unit or is_far_less_held)
    return ANY_TIE + abs(_lean(left, right)) + held.is_written if is_complementary and _lean(left, right) else 0


def _worded(page: Page, counts: list[_Count]) -> Iterator[Stated]:
    """The ratios of one sentence: neighbouring counts, of which one is held and the other received."""
    # "for every 7 shares ... EUR 4 per share": the price's share is no part of the ratio.
    if any(each.held > 1 for each in counts):
        counts = [each for each in counts if each.is_written or each.held > 1]
    links = best_links([_tie(*pair) for pair in pairwise(counts)])
    linked = {index + side for index in links for side in (0, 1)}
    for index in links:
        left, right = counts[index : index + 2]
        held, got = (left, right) if _lean(left, right) > 0 else (right, left)
        around = page.before(got.span[0], 30) + page.written(got.span)
        is_on_top = bool(
            ratio_words.ON_TOP.search(around)
            or ratio_words.ADDED_AFTER.match(page.after(right.span[1], 60))
            or page.says(ratio_words.ADDED_TO_HOLDING, got.span[0])
        )
        beside = (counts[each] for each in (index - 1, index + 2) if 0 <= each < len(counts) and each not in linked)
        rivals = [each.span for each in beside if _is_rival(each, held, got)]
        span, units = (left.span[0], right.span[1]), (held.unit, got.unit)
        yield Stated(Ratio(held.value, got.value), span, False, is_on_top, units, rivals[0] if rivals else None)


def _is_rival(count: _Count, held: _Count, got: _Count) -> bool:
    is_near = min(abs(count.span[0] - got.span[1]), abs(got.span[0] - count.span[1])) < REACH // 2
    total = [held.value + got.value] if count.span > got.span else []  # "and so will hold three"
    values = (held.value, got.value, *total)
    return is_near and count.is_written and count.unit == got.unit and count.value not in values


def _bare(page: Page, text: str) -> Iterator[Stated]:
    for match in ratio_words.BARE_RATIO.finditer(text):
        first, second = _number(page, match["first"]), _number(page, match["second"])
        lead, rest = page.before(match.start(), 70), page.after(match.end(), 40)
        is_for = "f" in match["sign"].lower()
        is_ratio = is_for or ratio_words.RATIO_WORD.search(lead) or ratio_words.RATIO_WORD.search(rest[:25])
        is_time = ratio_words.TIME_OF_DAY.match(rest) or re.fullmatch(r"\d\d?:0\d", match[0])
        is_range = match["sign"] in (" to ", " zu ") and not ratio_words.RATIO_LEADS.search(lead)
        if not (first and second and is_ratio and _counts_here(page, match.start())) or is_time or is_range:
            continue
        stated = Stated(Ratio(first, second), match.span(), is_bare=True)
        if gloss := ratio_words.RATIO_GLOSS.match(rest) or ratio_words.RATIO_GLOSS_BEFORE.search(lead):
            yield replace(stated, ratio=stated.ratio.turned() if gloss["new"] else stated.ratio, is_bare=False)
        else:
            yield stated
    for match in ratio_words.SINGLE_RATIO.finditer(text):
        if (gets := _number(page, match[1])) and _counts_here(page, match.start()):
            yield Stated(Ratio(Decimal(1), gets), match.span(1))
