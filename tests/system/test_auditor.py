"""An auditor's way through the demo, in real Chromium."""

from zipfile import ZipFile

from playwright.sync_api import expect

from tests.corpactions.evidence.packs import rows
from tests.system.browsing import follow, press


def test_from_a_strike_to_its_evidence_pack_and_on_to_a_verified_history(sign_in, installation):
    page = sign_in("auditor")
    page.goto("/admin/series/contract/?q=HOT&as_of=2015-05-07")
    follow(page, "63.81")
    expect(page.locator("#content")).to_contain_text("0.99698341")
    with page.expect_download() as pack:
        follow(page, "Evidence pack")
    with ZipFile(pack.value.path()) as archive:
        archive.extractall(installation.folder)
    printed = rows(installation.run("calculate", "action.json", "series.csv").stdout)
    assert ("64.00", "63.81", "100.3026") in [
        (row["strike"], row["new_strike"], row["new_contract_size"]) for row in printed
    ]

    page.goto("/admin/")
    follow(page, "Read the history")
    expect(page.get_by_role("row", name="auditor signed in")).to_be_visible()
    action = pack.value.suggested_filename.removeprefix("evidence-").removesuffix(".zip")
    page.get_by_label("Corporate action").fill(action)
    page.get_by_label("Person").select_option("approver")
    press(page, "Filter")
    expect(page.get_by_role("row", name=f"approver approved {action}")).to_contain_text("submitted → approved")
    expect(page.get_by_role("row", name="operator")).to_have_count(0)

    follow(page, "Verify the history")
    page.get_by_label("Exported head").set_input_files(installation.folder / "head.json")
    press(page, "Verify")
    expect(page.locator(".note.good")).to_contain_text("it is as it was when you exported the head")
