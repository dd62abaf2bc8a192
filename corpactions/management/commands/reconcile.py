from argparse import ArgumentParser
from collections import Counter
from pathlib import Path
from typing import Any

from django.core.management.base import CommandError

from backoffice.errors import Refusal
from backoffice.runtime.commands import DeskCommand, add_notation_arguments, notation_in
from backoffice.tables import read_table
from backoffice.text import decode, read_bytes
from corpactions.files.calculator import read_action, restate_table
from corpactions.results.book import Book
from corpactions.results.comparison import Finding, Verdict, compare, is_compared
from corpactions.results.reader import read_post

BREAKS, UNREADABLE = 1, 2


class Command(DeskCommand):
    help = "Lists breaks against a result post. Exits with 1 for breaks and 2 if it is unreadable. Needs no database."
    needs_book = False

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("action", type=Path, metavar="ACTION.json")
        parser.add_argument("series", type=Path, metavar="SERIES")
        parser.add_argument("result", type=Path, metavar="RESULT")
        parser.add_argument("--matches", action="store_true", help="list the matches too")
        add_notation_arguments(parser)

    def handle(self, *args: Any, action: Path, series: Path, result: Path, matches: bool, **options: Any) -> None:
        try:
            inputs = read_action(action)
            book = Book(inputs, restate_table(inputs, read_table(series, notation_in(options))))
            post = read_post(decode(read_bytes(result), result.name), book.codes)
        except Refusal as refusal:  # its usual exit code would read as breaks
            raise CommandError(str(refusal), returncode=UNREADABLE) from refusal
        findings = compare(book, post)
        listed = {Verdict.MATCH: matches, Verdict.BOOK_ONLY: post.is_readable}
        for finding in sorted(findings, key=lambda each: list(Verdict).index(each.verdict)):
            if listed.get(finding.verdict, True):
                self.stdout.write(_sentence(finding))
        if not is_compared(findings):
            why = "is in the book. Is it for another action?" if post.is_readable else "reads as a result."
            raise CommandError(f"Nothing in {result.name} {why}", returncode=UNREADABLE)
        count = Counter(finding.verdict for finding in findings)
        self.stdout.write(
            f"Matches: {count[Verdict.MATCH]}. Breaks: {count[Verdict.BREAK]}. "
            f"Only in the post: {count[Verdict.POST_ONLY]}. Only in the book: {count[Verdict.BOOK_ONLY]}. "
            f"Unread lines: {count[Verdict.UNREAD]}."
        )
        if post.unread:
            self.warn(f"Some lines of {result.name} could not be read. Compare them by eye.")
        if count[Verdict.BREAK]:
            raise CommandError(f"{result.name} does not agree with the calculation.", returncode=BREAKS)


def _sentence(finding: Finding) -> str:
    place = finding.verdict.capitalize() + (f", line {finding.line}" if finding.line else "")
    if finding.verdict == Verdict.BREAK:
        figures = f"the post has {finding.theirs}, the book {finding.ours}"
    else:
        # An unread line is anyone's text, and must not steer the terminal.
        figures = "".join(each if each.isprintable() else " " for each in finding.theirs or finding.ours)
    return ": ".join(filter(None, [place, finding.subject, figures]))
