"""The evidence pack as a zip, with a checksum of every file in it."""

import hashlib
import io
from collections.abc import Iterator
from zipfile import ZIP_DEFLATED, ZipFile

from backoffice.database.snapshot import consistent_snapshot
from corpactions.evidence import records
from corpactions.evidence.case import Case
from corpactions.evidence.effects import effect_files, undoing_files
from corpactions.evidence.summary import Summary
from corpactions.models import CorporateAction
from corpactions.outputs.pdf import format_pdf
from corpactions.outputs.undone import Undone


def pack_name(action: CorporateAction) -> str:
    return f"evidence-{action.reference}.zip"


def evidence_pack(action: CorporateAction) -> bytes:
    """The action's zip. One that was never applied has a pack too, without inputs and results."""
    out, checksums = io.BytesIO(), []
    with consistent_snapshot(), ZipFile(out, "w", ZIP_DEFLATED) as archive:
        for name, content in _files(Case.of(CorporateAction.objects.get(pk=action.pk))):
            data = content.encode() if isinstance(content, str) else content
            archive.writestr(name, data)
            checksums.append(f"{hashlib.sha256(data).hexdigest()}  {name}\n")
        archive.writestr("SHA256SUMS", "".join(checksums))
    return out.getvalue()


def _files(case: Case) -> Iterator[records.File]:
    yield "summary.pdf", format_pdf(Summary(case).document())
    yield from records.notice_files(case.notices)
    yield "approvals.csv", records.entries_csv(records.decisions(case.entries))
    if run := case.run:
        yield "action.json", run.action_json
        yield "series.csv", run.series_csv
        yield "result.csv", run.result_csv
        yield from effect_files(run.report, case.positions)
        yield from records.reconciliation_files(case.standing)
        for undone in filter(None, map(Undone.of, (case.action.corrects, case.action))):
            yield from undoing_files(undone)
    yield "history.csv", records.entries_csv(case.entries)
    yield "history.jsonl", records.hashed_lines(case.entries)
    yield "head.json", case.head.to_json()
