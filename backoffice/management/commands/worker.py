import os
from argparse import ArgumentParser
from typing import Any

from backoffice.celery import app
from backoffice.errors import Refusal
from backoffice.runtime.commands import DeskCommand, require_broker


class Command(DeskCommand):
    help = "Runs tasks from the queue until it is stopped. Start as many as you like."
    keeps_running = True

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--concurrency", type=int, default=2, help="tasks at a time (default: %(default)s)")

    def handle(self, *args: Any, concurrency: int, **options: Any) -> None:
        require_broker()
        if concurrency < 1:
            raise Refusal(f"A worker runs at least one task at a time, not {concurrency}.")
        # Workers agree through the database alone, so they need not talk to each other.
        alone = ["--without-gossip", "--without-mingle", "--without-heartbeat"]
        app.start(["--quiet", "worker", f"--concurrency={concurrency}", f"--hostname=worker-{os.getpid()}@%h", *alone])
