"""Which words name which figure, whether they stand before it, after it or above it in a table."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise

from corpactions.notices.prose.page import MASK, Page, masked
from corpactions.notices.prose.vocabulary import link_words
from corpactions.notices.reading import Span

REACH = 110  # characters between a label and its figure
LONGEST_UNIT = 3  # what may follow a figure that is alone in its line
# How firmly the words between them tie a label to a figure.
NAMED_AS, LEADS_TO, SAME_LINE, NEXT_LINE, SAME_CLAUSE, OTHER_ROW = 70, 60, 50, 40, 25, 5


@dataclass(frozen=True, order=True)
class Token:
    span: Span
    name: str = ""  # a figure has none


def best_links(weights: Sequence[int]) -> list[int]:
    """In a row of things, each weight ties one to the next. This chooses the heaviest ties that share no thing."""
    totals = [0, 0]
    for weight in weights:
        totals.append(max(totals[-1], totals[-2] + weight))
    chosen, index = [], len(weights) - 1
    while index >= 0:
        if totals[index + 2] > totals[index + 1]:
            chosen.append(index)
            index -= 1
        index -= 1
    return chosen[::-1]


def find_labels(page: Page, names: Mapping[str, re.Pattern[str]]) -> list[Token]:
    """Where two labels overlap, the one that starts first counts, and then the longer."""
    found = [Token(match.span(), name) for name, words in names.items() for match in words.finditer(page.text)]
    labels: list[Token] = []
    for label in sorted(found, key=lambda each: (each.span[0], -each.span[1])):
        if not labels or labels[-1].span[1] <= label.span[0]:
            labels.append(label)
    return labels


def outdated(page: Page, figures: Sequence[Span]) -> dict[Span, str]:
    """The figures that are `former` values, as in "from X to Y" and "Y instead of X", or a `step`, as in "by X"."""
    found = {}
    for span, following in zip(figures, [*figures[1:], None], strict=False):
        lead = page.before(span[0], 60)
        goes_to = following and link_words.TO.fullmatch(page.text, span[1], following[0])
        if link_words.FORMERLY.search(lead) or (goes_to and link_words.FROM.search(lead)):
            found[span] = "former"
        elif link_words.CHANGE_BY.search(lead):
            found[span] = "step"
    return found


class Pairing:
    """The names of figures. A figure has two if the layout can be read in two ways, the likelier first."""

    def __init__(self, page: Page, ignored: Collection[Span]) -> None:
        self.page, self.names = page, dict[Span, list[str]]()
        self._lines = masked(page.lines, ignored)
        self._used: list[Span] = []
        self._in_rows: set[tuple[int, bool]] = set()  # where each line starts, and whether it has a label or a figure

    def pair(self, labels: Sequence[Token], figures: Sequence[Span]) -> None:
        """Name the figures that have no name yet. What is paired no longer stands between the others."""
        used = set(self._used)
        tokens = [each for each in (*labels, *map(Token, figures)) if each.span not in used]
        self._in_rows |= {(self.page.row_at(each.span[0]).start, bool(each.name)) for each in tokens}
        for _, sentence in groupby(sorted(tokens), key=lambda each: self.page.sentence_at(each.span[0])):
            self._pair_neighbours(list(self._without_columns(list(sentence))))
        self._lines = masked(self._lines, self._used)

    def _name(self, figure: Token, *labels: Token) -> None:
        self.names[figure.span] = list(dict.fromkeys(each.name for each in labels))
        self._used += [figure.span, labels[0].span]

    def _gap(self, left: Token, right: Token) -> str | None:
        start, end = left.span[1], right.span[0]
        return re.sub(rf"{MASK}+ ?", "", self._lines[start:end]) if end - start <= REACH else None

    def _without_columns(self, tokens: list[Token]) -> Iterator[Token]:
        """Pair a list of labels with the list of figures after it, in order, and yield what is left."""
        runs = [tokens[:1]]
        for left, right in pairwise(tokens):
            gap = self._gap(left, right)
            if bool(left.name) == bool(right.name) and gap is not None and link_words.LIST_JOINT.fullmatch(gap):
                runs[-1].append(right)
            else:
                runs.append([right])
        for labels, figures in pairwise(runs):
            if len(labels) > 1 < len(figures) and labels[0].name and not figures[0].name:
                for number, figure in enumerate(figures):
                    is_even = len(labels) == len(figures)
                    self._name(figure, *(labels[number : number + 1] if is_even else labels[:4]))
                labels.clear()
                figures.clear()
        return (token for run in runs for token in run)

    def _pair_neighbours(self, tokens: list[Token]) -> None:
        """Choose the firmest ties. A tie between equals goes to the label before the figure, but stays open."""
        pairs = list(pairwise(tokens))
        weights = [self._weight(*pair) for pair in pairs]
        readings: list[dict[Token, Token]] = []
        for is_label_first in (True, False):
            bonus = [bool(left.name) == is_label_first for left, _ in pairs]
            chosen = best_links([weight and weight * 100 + extra for weight, extra in zip(weights, bonus, strict=True)])
            tied = (pairs[index] for index in chosen)
            readings.append(dict((right, left) if left.name else (left, right) for left, right in tied))
        for figure, label in readings[0].items():
            self._name(figure, label, readings[1].get(figure, Token(figure.span, "other")))

    def _across_lines(self, left: Token, right: Token) -> int:
        """Two lines that each have a label and a figure are two rows, and say little about each other."""
        above, below = (self.page.row_at(each.span[0]) for each in (left, right))
        is_whole = (above.start, not left.name) in self._in_rows and below.end - right.span[1] > LONGEST_UNIT
        return OTHER_ROW if is_whole else NEXT_LINE

    def _weight(self, left: Token, right: Token) -> int:
        gap = self._gap(left, right)
        if gap is None or bool(left.name) == bool(right.name):
            return 0
        flat = gap.replace("\n", " ")
        if link_words.CELL_JOINT.fullmatch(flat):
            return self._across_lines(left, right) if "\n" in gap else SAME_LINE
        if right.name:
            is_beside = link_words.NAME_FOLLOWS.fullmatch(flat) and "\n" not in gap
            if link_words.NAMED_AS.fullmatch(flat) or is_beside:
                return SAME_LINE if is_beside else NAMED_AS
            return SAME_CLAUSE + 1 if link_words.LABEL_COMES_LAST.fullmatch(flat + self.page.written(right.span)) else 0
        if link_words.LEADS_TO.fullmatch(flat):
            return self._across_lines(left, right) if "\n" in gap and not gap.strip(' \n)"*') else LEADS_TO
        # "Besides the regular dividend, it pays EUR 1" does not give the regular dividend.
        is_aside = link_words.BESIDES.search(self.page.before(left.span[0], 40)) and not link_words.QUALIFIES.fullmatch(
            flat
        )
        return 0 if is_aside or link_words.NEW_CLAUSE.search(gap) else SAME_CLAUSE
