from argparse import ArgumentParser
from typing import Any

from backoffice.actors import Actor
from backoffice.celery import app
from backoffice.errors import Refusal
from backoffice.models import AuditEntry
from backoffice.runtime.commands import DeskCommand, add_user_argument, date_argument
from corpactions.models import Run
from corpactions.tasks import close_through
from series.days import business_date
from series.models import ShareProgress


class Command(DeskCommand):
    help = "Closes the business date, and any exchange days after it up to --date."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--date", type=date_argument, help="the last day to close (default: the business date)")
        add_user_argument(parser)

    def handle(self, *args: Any, **options: Any) -> None:
        day, known = options["date"] or business_date(), AuditEntry.objects.count()
        closed = close_through(Actor.at_shell(options["user"]), day)
        span = f"{closed[0]} to {day}" if len(closed) > 1 else day
        done = f"Closed {span}." if closed else f"{day} was already closed."
        self.stdout.write(f"{done} The business date is {business_date()}.")
        if not app.conf.task_always_eager:
            self.stdout.write("The workers take it from here; the admin's home page shows what waits.")
            return
        for entry in AuditEntry.objects.filter(sequence__gt=known, channel="task").order_by("sequence"):
            self.stdout.write(f"  {entry.event} {entry.subject}")
        for progress in ShareProgress.objects.exclude(waiting_for=""):
            self.warn(progress.waiting_for)
        for run in Run.objects.filter(state=Run.State.WAITING):
            self.warn(f"{run.action}: {run.message}")
        if failed := Run.objects.filter(state=Run.State.FAILED):
            raise Refusal(*(f"{run.action} failed: {run.message}" for run in failed))
