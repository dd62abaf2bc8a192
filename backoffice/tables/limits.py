"""How large a table may be. A small file can describe a huge one, so each limit is checked before the work is done."""

from backoffice.errors import Refusal

MOST_BYTES = 10**9  # of a file, and of all that it unpacks to
MOST_ROWS = 5_000_000
MOST_TITLE_ROWS = 50
MOST_COLUMNS = 16_384  # as in Excel
LONGEST_LINE = 100_000
MOST_SHEETS = 1000
MOST_MEMBERS = 1000

# Tables pack to between a fifth and a hundredth of their size. Only small ones may do much better.
MOST_PACKING = 250
FREELY_UNPACKED = 10**7

# Fillers are the cells that a workbook does not spell out: gaps, repeats and the lower parts of merged cells.
MOST_FILLERS = 2_000_000
FILLERS_PER_CELL = 20  # allowed on top, for each cell that it does spell out

# What must be held in memory while a workbook is read.
MOST_MERGES = 500_000
MOST_STYLES = 100_000
MOST_SHARED_BYTES = 10**8
MOST_XLS_BYTES = 50 * 10**6
LONGEST_MARKUP = 2 * 10**6
MOST_DEPTH = 100

CHUNK = 2**20


def too_large(name: str, most: int) -> Refusal:
    return Refusal("{name} is larger than {most:,} MB. Split it.", name=name, most=most // 10**6)


def too_many_rows(name: str) -> Refusal:
    return Refusal("{name} has more than {most:,} rows. Split it.", name=name, most=MOST_ROWS)


def too_long(name: str, row: int) -> Refusal:
    about = {"name": name, "row": row, "most": LONGEST_LINE}
    return Refusal("{name} row {row} is longer than {most:,} characters. Is it a table?", **about)


def too_wide(name: str, row: int) -> Refusal:
    about = {"name": name, "row": row, "most": MOST_COLUMNS}
    return Refusal("{name} row {row} has more than {most:,} columns. Is it a table?", **about)


def too_many_sheets(name: str) -> Refusal:
    return Refusal("{name} has more than {most:,} sheets. Split it.", name=name, most=MOST_SHEETS)


def too_many_merges(name: str) -> Refusal:
    return Refusal("{name} has more than {most:,} merged cells. Save it as CSV.", name=name, most=MOST_MERGES)


def too_many_styles(name: str) -> Refusal:
    return Refusal("{name} has more than {most:,} styles. Save it as CSV.", name=name, most=MOST_STYLES)


def too_long_markup(name: str) -> Refusal:
    most = LONGEST_MARKUP // 10**6
    return Refusal("{name} has a cell or a tag of more than {most:,} MB. Save it as CSV.", name=name, most=most)


def too_deep(name: str) -> Refusal:
    return Refusal("{name} is nested more than {most:,} levels deep. Save it as CSV.", name=name, most=MOST_DEPTH)
