"""The top of a sheet: which way of reading it fits, and which line is its header."""

import csv
from collections import Counter
from collections.abc import Iterator, Mapping
from functools import partial
from itertools import accumulate, islice, zip_longest

from backoffice.errors import Refusal
from backoffice.tables import limits
from backoffice.tables.cells import Line, Lines, Source
from backoffice.tables.containers.text import DELIMITERS
from backoffice.tables.header import KEYS, answer_key, is_expiry, is_number, is_series_name, meanings
from backoffice.tables.headings import claims_of, is_of_another_moment

Answers = Mapping[str, str]


def best_reading(rivals: list[Source], answers: Answers) -> tuple[Source, int]:
    """The one whose header has the most known headings, or else the most cells, and that header's line."""
    headed = [(source, _header_in(top, answers)) for source, top in _tops(rivals)]
    best = max(headed, key=lambda each: _merit(each[1][1], answers), default=None)
    return (best[0], best[1][0]) if best else (rivals[0], 0)


def _merit(headings: list[str], answers: Answers) -> tuple[int, int, bool]:
    is_clean = not any(heading.endswith(tuple(DELIMITERS)) for heading in headings)
    return len(meanings(headings, answers)), len(headings), is_clean


def _header_in(top: list[Line], answers: Answers) -> Line:
    scores = [len(meanings(cells, answers)) for _, cells in top]
    for line, score, following in zip(top, scores, [*scores[1:], 0], strict=True):
        if names_columns(line[1], answers) and score >= following:
            return line
    if max(scores) > 1:
        return top[scores.index(max(scores))]
    # Unknown headings: the first line that is as full as most. A header may lack a heading or two.
    usual = Counter(sum(map(bool, cells)) for _, cells in reversed(top)).most_common(1)[0][0]
    full = next(index for index, (_, cells) in enumerate(top) if sum(map(bool, cells)) >= usual)
    above = top[full - 1][1] if full and any(map(is_figure, top[full][1])) else []
    return top[full - (2 * sum(map(bool, above)) > usual and not any(map(is_figure, above)))]


def names_columns(cells: list[str], answers: Answers) -> bool:
    known = meanings(cells, answers)
    has_key = bool(known & KEYS) or len(known) > 3
    return len(known) > 1 and has_key and not any(map(is_figure, cells))


def two_line_header(upper: list[str], lower: list[str], answers: Answers) -> list[str] | None:
    """Such as Position above Long and Short."""
    if any(map(is_figure, lower)) or names_columns(lower, answers):
        return None
    choices = ((f"{high} {low}".strip(), low, high) for high, low in zip_longest(upper, lower, fillvalue=""))
    joined = [next(filter(claims_of, each), each[0]) for each in choices]
    return joined if len(meanings(joined, answers)) > len(meanings(upper, answers)) else None


def _tops(rivals: list[Source]) -> list[tuple[Source, list[Line]]]:
    """Each way to read a sheet, with the lines among which its header is looked for."""
    found, failure = [], None
    for source in rivals:
        top: list[Line] = []
        try:
            top.extend(line for line in islice(source.lines(), limits.MOST_TITLE_ROWS + 1) if any(line[1]))
        except Refusal as refusal:  # it may be the wrong delimiter's fault; if not, reading the rows will say so
            failure = failure or refusal
        if top:
            found.append((source, top))
    if failure and not found:
        raise failure
    again = (each for source, top in found for each in _split_again(source, top))
    return [*found, *(each for each in again if each[1])]


def signature_of(headings: list[str]) -> str:
    """What a layout is recognised by. The order, letter case and spacing of its headings do not count."""
    return "|".join(sorted(map(answer_key, filter(None, headings))))


def signatures_in(found: list[Source]) -> set[str]:
    """Of every line that may be a sheet's first header. The rest of the file is not read."""
    tops = _tops([each for each in found if not each.why_unread])
    return {signature_of(cells) for _, top in tops for _, cells in top}


def is_figure(cell: str) -> bool:
    return is_number(cell) or is_expiry(cell) or is_series_name(cell)


def trimmed(cells: list[str]) -> tuple[str, ...]:
    filled = [index for index, cell in enumerate(cells) if cell]
    return tuple(cells[: filled[-1] + 1] if filled else ())


def under_spanning(above: list[str], headings: list[str]) -> list[str]:
    """Each heading with the one that spans it in the line above, if it stands twice or that says Previous Day."""
    twice = {heading for heading, count in Counter(headings).items() if heading and count > 1}
    spanning: Iterator[str] = accumulate(["", *above[1:], *[""] * len(headings)], lambda left, cell: cell or left)
    return [
        f"{upper} {each}".strip() if each in twice or is_of_another_moment(upper) else each
        for each, upper in zip(headings, spanning, strict=False)
    ]


def _split_again(source: Source, top: list[Line]) -> Iterator[tuple[Source, list[Line]]]:
    """A text that was opened with the wrong delimiter has each line in its first cell."""

    def split(lines: Iterator[Line], delimiter: str) -> Lines:
        for number, cells in lines:
            first, *rest = trimmed(cells) or [""]
            try:
                parts = next(csv.reader([first], delimiter=delimiter, skipinitialspace=True), [])
            except csv.Error:
                parts = [first]
            # Any further cells make the line too long, so that it is refused.
            yield number, [*map(str.strip, parts), *rest, *(["…"] if rest else [])]

    def lines(delimiter: str) -> Lines:
        return split(source.lines(), delimiter)

    if 2 * sum(not any(cells[1:]) for _, cells in top) > len(top):
        for delimiter in (each for each in DELIMITERS):
            if any(delimiter in cells[0] for _, cells in top):
                yield (
                    source._replace(lines=partial(lines, delimiter), delimiter=delimiter),
                    [line for line in split(iter(top), delimiter) if any(line[1])],
                )
