from argparse import ArgumentParser
from datetime import date
from typing import Any

from backoffice.actors import Actor
from backoffice.celery import app
from backoffice.errors import Refusal, some_sentences
from backoffice.models import AuditEntry
from backoffice.runtime.commands import DeskCommand, add_user_argument, date_argument
from corpactions.end_of_day import advance_share, unfinished_shares
from corpactions.models import Run
from corpactions.open_items import OpenItems, open_items, unfinished_now
from corpactions.tasks import close_through
from series.days import business_date, calendar_for, check_has_traded, stored_business_date
from series.models import ShareProgress


class Command(DeskCommand):
    help = "Lists what is still open, and closes the business date and any exchange days after it up to --date."

    def add_arguments(self, parser: ArgumentParser) -> None:
        add = parser.add_argument
        add("--date", type=date_argument, help="the last day to close (default: the business date)")
        add("--check", action="store_true", help="list what is open and what would become final, but close nothing")
        add("--strict", action="store_true", help="exit 1 if a share is left unfinished, and close no further day")
        add_user_argument(parser)

    def handle(self, *args: Any, check: bool, strict: bool, **options: Any) -> None:
        day, actor = options["date"] or business_date(), Actor.at_shell(options["user"])
        if day > business_date():
            check_has_traded(day, calendar_for())
        items = open_items(day) if stored_business_date() else OpenItems([], [], [])
        self._list(items, check)
        if check:
            self.stdout.write("Nothing was closed.")
            if strict and items.unfinished:
                raise Refusal("A share would be left unfinished.")
            return

        known = AuditEntry.objects.count()
        closed = self._close_strictly(actor, day) if strict else close_through(actor, day)
        span = f"{closed[0]} to {closed[-1]}" if len(closed) > 1 else next(iter(closed), None)
        done = f"Closed {span}." if closed else f"{day} was already closed."
        self.stdout.write(f"{done} The business date is {business_date()}.")
        if strict or app.conf.task_always_eager:
            self._report(known)
        else:
            self.stdout.write("The workers take it from here; the admin's home page shows what waits.")
        if strict and unfinished_now():
            raise Refusal("A share was left unfinished.")

    def _list(self, items: OpenItems, check: bool) -> None:
        """Programs read what a closing prints, so its list goes to standard error."""
        stream = self.stdout if check else self.stderr
        if check or items.unfinished or items.waiting:
            for heading, sentences in items.by_heading.items():
                if sentences:
                    lines = (f"  {each}" for each in some_sentences(sentences))
                    stream.write("\n".join([f"{heading}:", *lines]), str)

    def _close_strictly(self, actor: Actor, through: date) -> list[date]:
        """Day by day. The shares' work is done here, since the answer cannot wait for the workers."""
        closed: list[date] = []
        while True:
            closed += close_through(actor, min(stored_business_date() or through, through))
            if not app.conf.task_always_eager:
                for share in unfinished_shares():
                    advance_share(share)
            if business_date() > through or unfinished_now():
                return closed

    def _report(self, known: int) -> None:
        for entry in AuditEntry.objects.filter(sequence__gt=known, channel="task").order_by("sequence"):
            self.stdout.write(f"  {entry.event} {entry.subject}")
        for progress in ShareProgress.objects.exclude(waiting_for=""):
            self.warn(progress.waiting_for)
        for run in Run.objects.filter(state=Run.State.WAITING):
            self.warn(f"{run.action}: {run.message}")
        if failed := Run.objects.filter(state=Run.State.FAILED):
            raise Refusal(*(f"{run.action} failed: {run.message}" for run in failed))
