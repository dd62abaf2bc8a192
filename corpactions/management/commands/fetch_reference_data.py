from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.conf import settings
from django.utils import timezone

from backoffice.actors import Actor
from backoffice.errors import Refusal, some_sentences
from backoffice.runtime import commands
from backoffice.tables.load_summary import LoadSummary
from backoffice.text import write_new
from backoffice.values import parse_isin
from corpactions.files.arrivals import why_it_waits
from corpactions.models import ResultBreak, Upload
from corpactions.reference_data.comparing import compare_with_service
from corpactions.reference_data.fetching import KINDS, codes_to_ask_for, fetching, hand_in, require_service
from corpactions.reference_data.schedule import fetch_what_is_due
from series.days import business_date, calendar_for


class Command(commands.DeskCommand):
    help = "Fetches a table from Eurex's reference data service. It loads if it is clean, or else waits under Uploads."

    def add_arguments(self, parser: ArgumentParser) -> None:
        add = parser.add_argument
        add(
            "kind", choices=[*KINDS, "comparison", "due"], help="comparison only lists breaks; due does what beat would"
        )
        add("--share", action="append", default=[], metavar="ISIN", help="these shares, in place of the book's")
        add(
            "--date", type=commands.date_argument, help="for prices: their day, if not the one before the business date"
        )
        add("--output", type=Path, metavar="FILE", help="only save the answer as a new file, for load or for an upload")
        commands.add_user_argument(parser)

    def handle(self, *args: Any, kind: str, share: list[str], output: Path | None, **options: Any) -> None:
        require_service()
        actor, isins = Actor.at_shell(options["user"]), list(map(parse_isin, share))
        actor.require("corpactions.add_upload", "upload files")
        if options["date"] and kind != "prices":
            raise Refusal("--date goes with prices. The service has all else only as it stands today.")
        if kind == "due":
            if isins or output:
                raise Refusal("--share and --output do not go with due.")
            if problems := fetch_what_is_due(timezone.localtime()):
                raise Refusal(*problems)
            self.stdout.write("Nothing more is due.")
            return
        if kind == "comparison":
            if output:
                raise Refusal("--output does not go with comparison. Save the series instead.")
            self._compare(actor, isins)
            return
        day = options["date"] or (calendar_for().before(business_date()) if kind == "prices" else business_date())
        with fetching(kind, isins, day) as fetched:
            for warning in fetched.warnings:
                self.warn(warning)
            if output:
                write_new(output, fetched.original.path.read_bytes())
                self.stdout.write(str(output))
            else:
                self._report(hand_in(actor, fetched))

    def _compare(self, actor: Actor, isins: list[str]) -> None:
        report = compare_with_service(actor, codes_to_ask_for(isins, business_date()), business_date())
        for note in report.notes:
            self.warn(note)
        self.stdout.write(f"Matches: {report.matches}. Differences: {report.differences}.")
        if ResultBreak.objects.shown_by(report).open().exists():
            raise Refusal(
                f"The service does not agree with the book. See {settings.SITE_URL}{report.get_absolute_url()}"
            )

    def _report(self, upload: Upload) -> None:
        for warning in some_sentences([*upload.result.get("held", []), *upload.result.get("warnings", [])]):
            self.warn(warning)
        address = settings.SITE_URL + upload.get_absolute_url()
        if upload.status in Upload.BUSY:
            self.stdout.write(f"A worker is loading {upload}. See {address}")
        elif upload.status == Upload.Status.LOADED:
            self.stdout.write(f"{upload.name}: {LoadSummary(**upload.result['counts'])}.")
        else:
            raise Refusal(*some_sentences(why_it_waits(upload)), f"Nothing was loaded. {upload} waits at {address}")
