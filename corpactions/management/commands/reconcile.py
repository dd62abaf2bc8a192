import json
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
from corpactions.results.comparison import compare_together
from corpactions.results.documents import post_text
from corpactions.results.findings import Finding, Verdict, coverage, is_compared
from corpactions.results.reader import LONGEST_QUOTE, read_parts

BREAKS, UNREADABLE = 1, 2


class Command(DeskCommand):
    help = "Lists breaks against a result post. Exits with 1 for breaks and 2 if it is unreadable. Needs no database."
    needs_book = False

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("action", type=Path, metavar="ACTION.json")
        parser.add_argument("series", type=Path, metavar="SERIES")
        parser.add_argument("result", type=Path, metavar="RESULT", help="text, a PDF, a web page or an e-mail")
        parser.add_argument("parts", type=Path, metavar="PART", nargs="*", default=[], help="the post's further parts")
        parser.add_argument("--matches", action="store_true", help="list the matches and the lines passed over too")
        add_notation_arguments(parser)

    def handle(
        self, *args: Any, action: Path, series: Path, result: Path, parts: list[Path], matches: bool, **options: Any
    ) -> None:
        files = [result, *parts]
        try:
            inputs = read_action(action)
            book = Book(
                inputs, restate_table(inputs, read_table(series, notation_in(options))), company=_company(action)
            )
            posts = read_parts([post_text(read_bytes(file), file.name) for file in files], book.codes)
        except Refusal as refusal:  # its usual exit code would read as breaks
            raise CommandError(str(refusal), returncode=UNREADABLE) from refusal
        findings, is_readable = compare_together(book, posts), any(post.is_readable for post in posts)
        places = [f"{file.name}, line" if parts else "line" for file in files]
        listed = {Verdict.MATCH: matches, Verdict.BOOK_ONLY: is_readable}
        for finding in sorted(findings, key=lambda each: list(Verdict).index(each.verdict)):
            if listed.get(finding.verdict, True):
                self.stdout.write(_sentence(finding, places))
        for place, post in zip(places, posts, strict=True):
            for line, text in post.passed_over if matches else []:
                self.stdout.write(f"Passed over, {place} {line}: {_printable(text[:LONGEST_QUOTE])}")
        self._conclude(findings, " and ".join(file.name for file in files), is_readable)
        for file, post in zip(files, posts, strict=True):
            if not post.is_readable:
                self.warn(f"Nothing in {file.name} reads as a result.")

    def _conclude(self, findings: list[Finding], name: str, is_readable: bool) -> None:
        if not is_compared(findings):
            why = "is in the book. Is it for another action?" if is_readable else "reads as a result."
            raise CommandError(f"Nothing in {name} {why}", returncode=UNREADABLE)
        count = Counter(finding.verdict for finding in findings)
        self.stdout.write(
            f"Matches: {count[Verdict.MATCH]}. Breaks: {count[Verdict.BREAK]}. "
            f"Only in the post: {count[Verdict.POST_ONLY]}. Only in the book: {count[Verdict.BOOK_ONLY]}. "
            f"Unread lines: {count[Verdict.UNREAD]}."
        )
        if confirmed := coverage(findings):
            self.stdout.write(confirmed)
        if count[Verdict.POST_ONLY]:
            self.warn(f"Some figures of {name} about our products match nothing in the book. {confirmed}".strip())
        if count[Verdict.UNREAD]:
            self.warn(f"Some lines of {name} could not be read. Compare them by eye.")
        if count[Verdict.BREAK]:
            raise CommandError(f"{name} does not agree with the calculation.", returncode=BREAKS)


def _company(action: Path) -> str:
    """The name that tells our closing price from another share's. The calculation has no use for it."""
    return str(json.loads(decode(read_bytes(action), action.name), parse_int=str).get("company") or "")


def _sentence(finding: Finding, places: list[str]) -> str:
    place = finding.verdict.capitalize() + (f", {places[finding.part or 0]} {finding.line}" if finding.line else "")
    if finding.verdict in (Verdict.BREAK, Verdict.POST_ONLY) and finding.ours:
        figures = f"the post has {finding.theirs}, the book {finding.ours}"
    else:
        figures = _printable(finding.theirs or finding.ours)
    return ": ".join(filter(None, [place, finding.subject, figures]))


def _printable(text: str) -> str:
    """A post is anyone's text, and must not steer the terminal."""
    return "".join(each if each.isprintable() else " " for each in text)
