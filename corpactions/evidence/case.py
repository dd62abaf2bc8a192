"""All that is known of one action, read once for the pack's files and its summary."""

from dataclasses import dataclass
from typing import Self

from backoffice.audit.verification.chain import Head
from backoffice.errors import Refusal
from backoffice.message import Message
from backoffice.models import AuditEntry
from corpactions.adjustment import report
from corpactions.controls.reconciliation import ReconciliationStatus
from corpactions.evidence.inputs import RunFiles
from corpactions.evidence.records import entries_of, notices_of
from corpactions.models import CorporateAction, Notice
from corpactions.outputs.position_changes import PositionChange, changes_of_run


@dataclass(frozen=True)
class Case:
    action: CorporateAction
    notices: list[Notice]
    entries: list[AuditEntry]
    head: Head
    run: RunFiles | None  # None until it has been applied
    positions: list[PositionChange]
    standing: ReconciliationStatus

    @classmethod
    def of(cls, action: CorporateAction) -> Self:
        run, positions = None, []
        if hasattr(action, "adjustment"):
            try:
                run = RunFiles(action.adjustment, report.applied(action.adjustment))
            except Refusal as refusal:
                advice = Message("{action} cannot be calculated again. Verify the history.", action=action)
                raise Refusal(advice, *refusal.sentences) from None
            positions = changes_of_run(action)
        standing = ReconciliationStatus.of(action)
        return cls(action, notices_of(action), entries_of(action), Head.now(), run, positions, standing)
