from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.utils.timezone import localtime

from backoffice.audit.verification.chain import Head
from backoffice.errors import Refusal
from backoffice.runtime.commands import DeskCommand
from backoffice.text import read_bytes, write_new
from corpactions.controls.verification import Verdict, verify, verify_tonight


class Command(DeskCommand):
    help = "Checks the hash chain and the book's rows, and calculates every applied action again."

    def add_arguments(self, parser: ArgumentParser) -> None:
        about_head = "an exported head, which the chain must still hold"
        parser.add_argument("--head", type=Path, action="append", metavar="FILE", help=about_head)
        parser.add_argument("--export-head", type=Path, metavar="FILE", help="a new file for the head, if all verifies")
        about_night = "check only what is new and a rotating part of the rest, and store the result"
        parser.add_argument("--nightly", action="store_true", help=about_night)

    def handle(self, *args: Any, head: list[Path] | None, export_head: Path | None, **options: Any) -> None:
        if options["nightly"] and (head or export_head):
            raise Refusal("A head vouches for the whole history, so it needs the full check. Leave out --nightly.")
        earlier = [Head.read(read_bytes(path), path.name) for path in head or []]
        verdict = verify_tonight() if options["nightly"] else verify(earlier)
        for finding in verdict.findings:
            # An edited row holds anyone's text, which must not steer the terminal.
            self.stdout.write("".join(each if each.isprintable() else " " for each in finding))
        if verdict.findings:
            raise Refusal(f"The history does not verify. Findings: {len(verdict.findings)}.")
        self.stdout.write(_summary(verdict))
        for each in earlier:
            self.stdout.write(f"The history up to entry {each.sequence} is as it was when that head was exported.")
        if verdict.head.sequence:
            self.stdout.write(f"The chain's head is {verdict.head.hash}.")
        if export_head:
            write_new(export_head, verdict.head.to_json().encode())


def _summary(verdict: Verdict) -> str:
    counts = f"Actions recomputed: {verdict.actions}. Rows: {verdict.rows}."
    if verdict.part.is_whole or verdict.progress is None:
        return f"Verified. Audit entries: {verdict.head.sequence}. {counts}"
    entries = f"Audit entries: {verdict.part.entries().count()} of {verdict.head.sequence}."
    since = localtime(verdict.progress.covered_since)
    return f"Verified in part. {entries} {counts}\nEverything has been checked since {since:%Y-%m-%d %H:%M}."
