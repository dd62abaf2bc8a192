from argparse import ArgumentParser
from typing import Any

from django.core.management import call_command
from django.urls import reverse

from backoffice.runtime.commands import DeskCommand
from backoffice.runtime.serving import serve
from corpactions.demo import printout, story
from corpactions.models import CorporateAction


class Command(DeskCommand):
    help = "Builds the demo book, prints its results and serves the admin on 127.0.0.1."
    needs_book = False
    keeps_running = True

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--no-serve", action="store_true", help="stop after printing the results")
        parser.add_argument("--port", type=int, default=8000)

    def handle(self, *args: Any, no_serve: bool, port: int, **options: Any) -> None:
        story.check_database()
        call_command("migrate", interactive=False, verbosity=0)
        waiting = story.build()
        for line in printout.results():
            self.stdout.write(line)
        if no_serve:
            self.invite(f"http://127.0.0.1:{port}", waiting)
            self.stdout.write(f"\n`corpactions serve --port {port}` serves this book.")
        else:
            # The keys change only once the port is ours, or a second start would lock out the first.
            serve("127.0.0.1", port, lambda address: self.invite(address, waiting, "\nCtrl-C stops the server."))

    def invite(self, address: str, waiting: CorporateAction, *more: str) -> None:
        passwords, token = story.hand_out_keys()
        lines = [
            f"\nSign in at {address}/admin/ as one of:",
            *(f"  {name:<13} {password}" for name, password in passwords.items()),
            f"\n{waiting} on {waiting.underlying} is due and has its data. Approve it as approver and see it run:",
            f"  {address}{waiting.get_absolute_url()}",
            "\nA made-up dividend season, with clients' documents, breaks and a correction. It mails no client:",
            f"  {address}{reverse('admin:corpactions_corporateaction_season')}",
            "\nThe API:",
            f"  curl -H 'Authorization: Token {token}' '{address}/api/v1/series/?product=HOT&as_of=2015-05-07'",
            *more,
        ]
        self.stdout.write("\n".join(lines))
        self.stdout.flush()
