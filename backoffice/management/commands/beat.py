from typing import Any

from backoffice.celery import app
from backoffice.runtime.commands import DeskCommand, make_data_dir, require_broker


class Command(DeskCommand):
    help = "Queues the end of day, the sweep, mail, the inbox's polls and the nightly verification, until stopped."
    needs_book = False
    keeps_running = True

    def handle(self, *args: Any, **options: Any) -> None:
        require_broker()
        make_data_dir()
        app.start(["--quiet", "beat"])
