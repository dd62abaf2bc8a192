from argparse import ArgumentParser
from typing import Any

from django.contrib.auth.models import User
from django.core.management import call_command

from backoffice.runtime.commands import DeskCommand
from backoffice.runtime.serving import serve

NO_ADMINISTRATOR = (
    "This book has no administrator yet. To add one, run `corpactions createsuperuser` in another terminal, "
    "in this folder and with the same settings."
)


class Command(DeskCommand):
    help = "Migrates and serves the configured database."
    needs_book = False
    keeps_running = True

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--host", default="127.0.0.1")
        parser.add_argument("--port", type=int, default=8000)

    def handle(self, *args: Any, host: str, port: int, **options: Any) -> None:
        call_command("migrate", interactive=False, verbosity=0)
        if not User.objects.filter(is_superuser=True, is_active=True).exists():
            self.stdout.write(NO_ADMINISTRATOR)
        serve(host, port, self.announce)

    def announce(self, address: str) -> None:
        self.stdout.write(f"Serving {address}/admin/ until you press Ctrl-C.")
        self.stdout.flush()
