from typing import Any

from backoffice.audit.verification import chain_findings, row_findings, still_book
from backoffice.commands import DeskCommand
from backoffice.errors import Refusal
from backoffice.models import AuditEntry
from corpactions.models import Adjustment
from corpactions.recomputation import action_findings


class Command(DeskCommand):
    help = "Checks the hash chain and the book's digests, and calculates every applied action again."

    def handle(self, *args: Any, **options: Any) -> None:
        with still_book():
            findings = [*chain_findings(), *row_findings(), *action_findings()]
            head, actions = AuditEntry.objects.order_by("sequence").last(), Adjustment.objects.count()
        for finding in findings:
            self.stdout.write(finding)
        if findings:
            raise Refusal(f"The history does not verify. Findings: {len(findings)}.")
        self.stdout.write(f"Verified. Audit entries: {head.sequence if head else 0}. Actions recomputed: {actions}.")
        if head:
            self.stdout.write(f"The chain's head is {head.hash}.")
