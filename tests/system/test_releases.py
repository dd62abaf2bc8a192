"""The book of every release so far must migrate, verify and go on. `python -m tools.release_book` writes one.

Shares 91 to 95 are made up. They close at 51.00, and a dividend is 1.00 with a special 2.50, so R = 47.50 / 50 = 0.95.
"""

import csv
import lzma

import pytest

from tests.faults import services
from tests.installation import Installation
from tests.support import ROOT

STORED_SIZES = {
    "DM91 C 48.00 v0": "100.0000",  # reversed
    "DM92 C 45.65 v1": "105.0000",  # corrected to a close of 52.00, so R = 48.50 / 51 = 0.95098039
    "DM92F v0": "105.1546",
    "DN93 C 48.00 v0": "100.0000",  # renamed
    "DM95F v0": "100.0000",  # approved for tonight
    "RGS C 27.92 v1": "115.0000",  # RTL, R = 32.40 / 37.14
}
SIZES_AFTER_THE_NIGHT = {"DM95 C 45.60 v1": "105.0000", "DM95F v0": "105.2632"}
MARGINS = {
    "HOTF 2015-05-07 388.67",  # (66.5000 − 66.1125) × 100.3026 × 10
    "DM92F 2026-04-30 374.25",  # (48.0000 − 47.6441) × 105.1546 × 10, which is booked tonight
}
PRINT_MARGINS = """
from positions.models import CashEntry
for each in CashEntry.objects.filter(kind="variation_margin", account__code="DEMO-LONG"):
    print(each.contract.product.code, each.business_date, each.amount)
"""


def printed(installation, *arguments):
    result = installation.run(*arguments)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


def june_sizes(installation):
    rows = csv.DictReader(printed(installation, "export", "series").splitlines())
    return {
        " ".join(f"{row['product']} {row['call_put']} {row['strike']} v{row['version']}".split()): row["contract_size"]
        for row in rows
        if row["expiry"] == "2026-06-19"
    }.items()


def migrated_releases(folder):
    releases = sorted(path.parent for path in ROOT.glob("tests/releases/*/book.sqlite3.xz"))
    assert releases, "No release has a book in tests/releases. Run python -m tools.release_book."
    for release in releases:
        book = folder / release.name / "corpactions-data" / "book.sqlite3"
        book.parent.mkdir(parents=True)
        book.write_bytes(lzma.decompress((release / "book.sqlite3.xz").read_bytes()))
        installation = Installation(folder / release.name)
        printed(installation, "migrate")
        yield installation, book, release / "head.json"


def check_that_work_goes_on(installation, head):
    assert "as it was when that head was exported" in printed(installation, "verify_audit", "--head", head)
    assert STORED_SIZES.items() <= june_sizes(installation)
    journal = csv.DictReader(printed(installation, "export", "journal", "--as-of", "2015-05-07").splitlines())
    assert ("DEMO-LONG", "388.67") in {(line["account"], line["credit"]) for line in journal}
    assert "Closed 2026-04-30." in printed(installation, "end_of_day")
    assert SIZES_AFTER_THE_NIGHT.items() <= june_sizes(installation)
    assert set(printed(installation, "shell", "--command", PRINT_MARGINS).splitlines()) >= MARGINS
    assert "Verified." in printed(installation, "verify_audit", "--head", head)


@pytest.mark.subprocess
def test_each_releases_book_migrates_verifies_and_goes_on(tmp_path):
    for installation, _, head in migrated_releases(tmp_path):
        check_that_work_goes_on(installation, head)


@pytest.mark.subprocess
def test_each_releases_book_goes_on_after_a_move_to_postgresql(servers, tmp_path):
    with services.private(services.Postgres) as postgres:
        for installation, book, head in migrated_releases(tmp_path):
            installation.env["DATABASE_URL"] = postgres.create_database("moved")
            printed(installation, "move_to_postgresql", book)
            check_that_work_goes_on(installation, head)
