from argparse import ArgumentParser
from typing import Any

from django.core.management import CommandError

from backoffice.actors import Actor
from backoffice.runtime.commands import DeskCommand, add_user_argument
from corpactions.actions.status import find_action
from corpactions.clients.delivery import send_documents
from corpactions.clients.preparing import prepare_all, prepare_documents
from corpactions.models import ClientDocument


class Command(DeskCommand):
    help = "Prepares the documents that clients are owed, and mails those that have been released."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("action", nargs="?", help="prepare for this action only, however old it is, such as CA-12")
        add_user_argument(parser)

    def handle(self, *args: Any, **options: Any) -> None:
        actor, reference = Actor.at_shell(options["user"]), options["action"]
        prepared = prepare_documents(actor, find_action(reference)) if reference else prepare_all(actor)
        sent, documents = send_documents(), ClientDocument.objects.order_by("pk")
        waiting = documents.filter(status=ClientDocument.Status.SUBMITTED).count()
        self.stdout.write(
            f"Prepared: {len(prepared.documents)}. Superseded: {prepared.superseded}. "
            f"Waiting for release: {waiting}. Messages sent: {sent}."
        )
        failed = documents.filter(status=ClientDocument.Status.FAILED).select_related("client")
        if problems := prepared.problems + [f"{each} has not reached {each.client}." for each in failed]:
            raise CommandError("\n".join(problems))
