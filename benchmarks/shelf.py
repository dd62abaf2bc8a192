"""The books of one run. Each is built once, when it is first wanted, and is copied for every measurement."""

import sys
from contextlib import ExitStack
from enum import IntEnum

from benchmarks import book, market
from benchmarks.databases import Database, scratch, settle


class Stage(IntEnum):
    EMPTY = 0
    LISTED = 1
    TRADED = 2
    ANNOUNCED = 3
    CLOSED = 4


def progress(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


class Shelf(ExitStack):
    """Leaving it drops the books."""

    def __init__(self) -> None:
        super().__init__()
        self._books: dict[tuple[Stage, int], Database] = {}

    def book(self, stage: Stage, shares: int) -> Database:
        key = stage, shares if stage else 0
        if key not in self._books:
            earlier = self.book(Stage(stage - 1), shares) if stage else None
            progress(f"Building a book of {key[1]:,} shares: {stage.name.lower()}")
            self._books[key] = self.enter_context(scratch(earlier))
            reach(stage, shares)
            settle()
        return self._books[key]


def reach(stage: Stage, shares: int) -> None:
    """From the stage before, in the database that is in use."""
    match stage:
        case Stage.EMPTY:
            book.start()
        case Stage.LISTED:
            book.list_shares(market.shares(shares))
        case Stage.TRADED:
            book.trade(market.shares(shares))
        case Stage.ANNOUNCED:
            book.announce(market.shares(shares))
        case Stage.CLOSED:
            book.close_day()
