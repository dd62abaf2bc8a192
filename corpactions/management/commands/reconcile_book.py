from argparse import ArgumentParser
from collections import Counter
from datetime import date
from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.management.base import CommandError
from django.urls import reverse

from backoffice.actors import Actor
from backoffice.errors import Refusal
from backoffice.message import Message
from backoffice.runtime import commands
from backoffice.tables.questions import OpenQuestions
from backoffice.tables.reading import opener_of
from corpactions.controls.report_files import reconcile_file
from corpactions.files.layouts import find_layout, layout_of
from corpactions.files.originals import copied
from corpactions.management.commands.reconcile import BREAKS, UNREADABLE
from corpactions.models import BookReport, ResultBreak


class Command(commands.DeskCommand):
    help = "Lists breaks against a clearing house's report. Exits with 1 for breaks and 2 if it cannot be compared."

    def add_arguments(self, parser: ArgumentParser) -> None:
        add = parser.add_argument
        add("kind", choices=BookReport.Kind.values)
        add("file", type=Path, metavar="FILE")
        add("--date", type=commands.date_argument, required=True, help="the day that the report is for")
        add("--whole", action="store_true", help="it covers the whole book, so whatever it lacks is a break")
        add("--layout", help="the name of a saved layout, if the file is not recognised by its headings")
        commands.add_notation_arguments(parser)
        commands.add_user_argument(parser)

    def execute(self, *args: Any, **options: Any) -> Any:
        try:
            return super().execute(*args, **options)
        except CommandError as error:
            if isinstance(error.__cause__, Refusal):  # its usual exit code would read as breaks
                error.returncode = UNREADABLE
            raise

    def handle(self, *args: Any, kind: str, file: Path, **options: Any) -> None:
        report = _reconcile(kind, file, options["date"], options)
        states, explanations = Counter[str](), dict[str, None]()
        for each in ResultBreak.objects.shown_by(report).for_display().order_by("pk"):
            sides, word = each.as_shown_by(report), "Accepted" if each.state == "accepted" else "Break"
            row = f", row {sides.line}" if sides.line else ""
            since = f" Since {each.since}." if each.since < report.business_date else ""
            self.stdout.write(f"{word}{row}: {each.in_words(sides)}. {sides.explanation}{since}")
            states[word] += 1
            explanations[sides.explanation] = None
        for address in commands.addresses_of(*explanations):
            self.stdout.write(address)
        self.stdout.write(
            f"Matches: {report.matches}. Breaks: {states['Break']}. Accepted: {states['Accepted']}. "
            f"Closed: {report.closures.count()}."
        )
        for note in report.notes:
            self.warn(note)
        if states["Break"]:
            where = f"See {settings.SITE_URL.rstrip('/')}{report.get_absolute_url()}"
            raise CommandError(f"{file.name} does not agree with the book. {where}", returncode=BREAKS)


def _reconcile(kind: str, file: Path, day: date, options: dict[str, Any]) -> BookReport:
    actor, notation = Actor.at_shell(options["user"]), commands.notation_in(options)
    with opener_of(file)() as content, copied(content, file.name) as original:
        named = options["layout"]
        layout = find_layout(named, kind) if named else layout_of(opener_of(original.path), file.name, kind)
        try:
            return reconcile_file(actor, kind, original, day, options["whole"], notation, layout)
        except OpenQuestions as unclear:
            form = reverse("admin:corpactions_bookreport_add", query={"kind": kind, "day": str(day)})
            screen = Message("Or answer on the screen, where you can save the layout.", way_out=form)
            raise Refusal(*unclear.sentences, screen) from None
