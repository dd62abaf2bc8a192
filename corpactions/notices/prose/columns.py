"""A table with its headings in one line and its values in the next, turned so that each value follows its heading."""

import re
from collections.abc import Sequence

from corpactions.notices.prose.vocabulary.name_words import AGE

FEWEST_COLUMNS = 3  # the labels of a narrower table are paired as a list
_CELL = re.compile(r"[^\t|]*[^\t|\s][^\t|]*")


def columns_as_rows(text: str) -> tuple[str, Sequence[int]]:
    """The text, and where in the original each of its characters was."""
    lines = list(re.finditer(r"[^\n]*\n?", text))
    cells = [list(_CELL.finditer(text, line.start(), line.start() + len(line[0].rstrip()))) for line in lines]
    pieces: list[tuple[str, Sequence[int]]] = []
    index = 0
    while index < len(lines):
        if _is_heading_of_one_row(cells, index):
            for heading, value in zip(cells[index], cells[index + 1], strict=True):
                label = heading[0].rstrip()
                pieces += [(label, range(heading.start(), heading.start() + len(label))), (": ", [heading.start()] * 2)]
                pieces += [(value[0], range(*value.span())), ("\n", [value.end() - 1])]
            index += 2
        else:
            pieces.append((lines[index][0], range(*lines[index].span())))
            index += 1
    return "".join(piece for piece, _ in pieces), [place for _, places in pieces for place in places]


def _is_heading_of_one_row(cells: list[list[re.Match[str]]], index: int) -> bool:
    """Tables of old and new values are read by their columns."""
    above, heading, row, below = (cells[each] if 0 <= each < len(cells) else [] for each in range(index - 1, index + 3))
    if len(heading) < FEWEST_COLUMNS or len(row) != len(heading) or len(above) > 1 or len(below) > 1:
        return False
    words = " ".join(cell[0] for cell in heading)
    return not re.search(r"\d", words) and not AGE.search(words) and any(re.search(r"\d", cell[0]) for cell in row)
