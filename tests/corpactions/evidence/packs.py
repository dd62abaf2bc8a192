"""Opening a pack as its reader would."""

import csv
import io
import tempfile
from decimal import Decimal
from pathlib import Path
from zipfile import ZipFile

from corpactions.evidence.pack import evidence_pack
from series.models import SeriesVersion
from tests.corpactions.outputs.reading import pdf_text
from tests.support import command

FIGURES = {
    "new_strike": "strike",
    "new_version": "version",
    "new_contract_size": "contract_size",
    "new_settlement_price": "adjusted_price",
    "equalisation": "equalisation",
    "fair_value": "fair_value",
}


def unpacked(content):
    with ZipFile(io.BytesIO(content)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def rows(content):
    return list(csv.DictReader(io.StringIO(content if isinstance(content, str) else content.decode())))


def figure(row, name):
    return Decimal(row[name]) if row.get(name) else None


def reproduced(action):
    """What `calculate` prints for the pack's two files, once that has proved to be what the run stored."""
    action.refresh_from_db()
    files = unpacked(evidence_pack(action))
    with tempfile.TemporaryDirectory() as folder:
        paths = [Path(folder, name) for name in ("action.json", "series.csv")]
        for path in paths:
            path.write_bytes(files[path.name])
        printed = rows(command("calculate", *paths)[0])
    written = SeriesVersion.objects.filter(operation=action.adjustment.operation, cause=action.reference)
    stored = {
        terms.contract_id: {name: getattr(terms, field) for name, field in FIGURES.items()}
        for terms in written.exclude(previous=None)
    }
    changed = [row for row in printed if row["outcome"] not in ("unchanged", "no_open_interest")]
    assert {int(row["contract"]): {name: figure(row, name) for name in FIGURES} for row in changed} == stored
    assert all(figure(row, "r_factor") == action.adjustment.r_factor_of(row["product"]) for row in printed)
    for row, result in zip(printed, rows(files["result.csv"]), strict=True):
        assert [figure(row, name) for name in FIGURES] == [figure(result, name) for name in FIGURES]
    assert "gave every figure of result.csv" in pdf_text(files["summary.pdf"])
    return printed


def column(printed, name, product):
    return sorted({row.get(name) for row in printed if row["product"] == product})
