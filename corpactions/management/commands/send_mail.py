from typing import Any

from django.conf import settings

from backoffice.errors import Refusal
from backoffice.runtime.commands import DeskCommand
from corpactions.mail.sending import send_mail


class Command(DeskCommand):
    help = (
        "Sends the mail that is due. Without beat, run it from cron, so that deadlines are told and failures retried."
    )

    def handle(self, *args: Any, **options: Any) -> None:
        if not settings.MAIL_IS_CONFIGURED:
            raise Refusal("No mail server is set. Name one in CORPACTIONS_SMTP_HOST.")
        self.stdout.write(f"Messages sent: {send_mail()}.")
