from typing import Any

from backoffice.errors import Refusal, some_sentences
from backoffice.runtime.commands import DeskCommand
from corpactions.inbox.polling import configured_channels, poll_inbox


class Command(DeskCommand):
    help = "Takes the notices and tables in the watched folders and the mailbox. Without beat, run it from cron."

    def handle(self, *args: Any, **options: Any) -> None:
        channels, hauls = configured_channels(), poll_inbox()
        if not channels:
            self.stdout.write("No folder and no mailbox is set, so the inbox was only sorted.")
        for channel in channels:
            if haul := hauls.get(channel.name):
                self.stdout.write(f"New from the {channel}: {haul.new_deliveries}.")
            else:
                self.stdout.write(f"Another process is polling the {channel}.")
        if problems := [problem for haul in hauls.values() for problem in haul.problems]:
            raise Refusal(*some_sentences(problems))
