"""All lines of the table, or some."""

from argparse import ArgumentParser
from pathlib import Path

from benchmarks import adjust, evening, load, night, nightly, pages
from benchmarks.market import Share
from benchmarks.program import count, program
from benchmarks.report import Line, hardware, table
from benchmarks.shelf import Shelf

PARTS = ("adjust", "load", "evening", "end-of-day", "verify", "pages")


@program
def main() -> None:
    parser = ArgumentParser("python -m benchmarks", description="Measures each line beside its reference.")
    add = parser.add_argument
    add("parts", nargs="*", metavar="PART", help=f"of {', '.join(PARTS)} (default: all), or nightly")
    add("--shares", type=count, default=200, help="each with 500 series and 1,000 positions (default: %(default)s)")
    add("--series", type=count, default=adjust.SERIES, help="of the one action (default: %(default)s)")
    add("--positions", type=count, default=adjust.POSITIONS, help="of the one action (default: %(default)s)")
    add("--rounds", type=count, default=adjust.ROUNDS, help="the median counts (default: %(default)s)")
    add("--release", type=Path, metavar="FOLDER", help="a checkout of release 0.1.0 (default: taken from git)")
    add("--requests", type=count, default=pages.REQUESTS, help="timed for each page, at most (default: %(default)s)")
    options = parser.parse_args()
    if unknown := [part for part in options.parts if part not in (*PARTS, "nightly")]:
        parser.error(f"{unknown[0]} is not one of {', '.join(PARTS)}")
    parts, size = options.parts or PARTS, options.shares
    tenth, hundredth = max(size // 10, 1), max(size // 100, 1)
    lines: list[Line] = []
    each_page: list[Line] = []
    with Shelf() as shelf:
        if "adjust" in parts:
            lines += adjust.measure(shelf, Share(0, options.series, options.positions), size, hundredth, options.rounds)
        if "load" in parts:
            lines += load.measure(shelf, size, options.rounds)
        if "evening" in parts:
            lines += evening.measure(shelf, size, options.rounds, options.release)
        if "end-of-day" in parts:
            lines += night.end_of_day(shelf, size, tenth, options.rounds)
        if "verify" in parts:
            lines += night.verification(shelf, size, tenth)
        if "nightly" in parts:
            lines += nightly.measure(shelf, size)
        if "pages" in parts:
            each_page = pages.measure(shelf, size, hundredth, options.requests)
            lines += pages.summary(each_page)
    print(table(lines), hardware(), *[table(each_page)] * bool(each_page), sep="\n\n")


if __name__ == "__main__":
    main()
