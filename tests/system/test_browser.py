"""The demo in real Chromium, as a newcomer meets it."""

from playwright.sync_api import expect

from tests.system.browsing import follow, press

NOTICE = """\
Kapitalmaßnahme Sonderdividende
Gesellschaft RTL Group SA
ISIN LU0061462528
Optionskontrakt auf Aktien RGS
Futures-Kontrakt auf Aktien RGSF
Dieser Text ist erfunden: eine Sonderdividende von EUR 3,20 und eine reguläre Dividende von EUR 0,00.
"""
PRICES = """\
product,expiry,call_put,strike,settlement_price
RGS,2026-06-19,C,27.92,4.50
RGS,2026-06-19,P,29.66,0.40
RGS,2026-06-19,C,27.1548,5.10
"""


def test_a_newcomer_approves_the_waiting_action_and_sees_it_run(sign_in, installation):
    page = sign_in("approver")
    page.get_by_role("link", name="Demo Share 1 (made up)").click()
    follow(page, "Approve")
    press(page, "Approve")
    expect(page.locator("#run")).to_contain_text("R = 0.95000000")  # 47.50 / 50.00
    expect(page.get_by_role("row", name="C 48.00 v0")).to_contain_text("45.60")
    assert "Demo Share 2 (made up) is due" in installation.run("demo", "--no-serve").stdout


def test_from_a_pasted_notice_to_the_auditors_history(sign_in, installation):
    operator = sign_in("operator")
    follow(operator, "End of day")
    press(operator, "Close the day")
    follow(operator, "Read a notice")
    operator.get_by_label("Paste the text").fill(NOTICE)
    press(operator, "Make a draft")
    expect(operator.get_by_text("The ex-date is missing.")).to_be_visible()
    follow(operator, "Complete the draft")
    operator.get_by_label("Ex-date").fill("2026-05-04")
    press(operator, "Save")
    follow(operator, "Submit")
    press(operator, "Submit")
    expect(operator.get_by_text("another person must approve it")).to_be_visible()

    approver = sign_in("approver")
    approver.goto(operator.url)
    follow(approver, "Approve")
    press(approver, "Approve")
    expect(approver.locator("#run")).to_contain_text("Waiting for the closing price of RTL Group SA for 2026-04-30")

    follow(operator, "Enter it")
    operator.get_by_label("Closing auction price").fill("32,00")
    press(operator, "Save")
    expect(operator.locator("#run")).to_contain_text("because it was typed")

    approver.reload()
    follow(approver, "Confirm it")
    approver.get_by_label("Closing auction price").fill("32.00")
    press(approver, "Confirm")
    expect(approver.locator("#run")).to_contain_text("Waiting for the positions in RTL Group SA")

    (installation.folder / "prices.csv").write_text(PRICES)
    assert installation.run("load", "prices", "prices.csv", "--date", "2026-04-30").returncode == 0
    operator.reload()
    follow(operator, "Confirm them")
    press(operator, "Confirm")
    approver.reload()
    expect(approver.locator("#run")).to_contain_text("R = 0.90000000")
    expect(approver.get_by_role("row", name="C 27.92 v1")).to_contain_text("25.13")

    auditor = sign_in("auditor")
    follow(auditor, "Audit entries")
    follow(auditor, "system adjusted the contracts for CA-10")
    expect(auditor.locator("#content")).to_contain_text("series.seriesversion")


def test_the_form_shows_one_kind_and_says_its_terms_back(sign_in):
    page = sign_in("operator")
    follow(page, "Type in an action")
    page.locator(".field-underlying .select2-selection").click()
    page.locator(".select2-search__field").fill("PNE")
    page.get_by_role("option", name="PNE AG").click()
    page.get_by_label("Special dividend:").fill("left over")
    page.get_by_label("Kind").select_option("consolidation")
    expect(page.get_by_label("Special dividend:")).to_be_hidden()

    old, new = (page.locator(f"#id_consolidation-{name}_shares") for name in ("old", "new"))
    old.fill("1")
    new.fill("10")
    expect(page.locator("#in-words")).to_contain_text("A consolidation reduces the shares")
    old.fill("10")
    new.fill("1")
    page.locator("#id_consolidation-cash").fill("0,50")
    expect(page.locator("#in-words")).to_have_text("10 old shares become 1, with EUR 0.50 for each old share.")
    press(page, "Save the draft")
    expect(page.locator(".lead")).to_have_text("10 old shares become 1, with EUR 0.50 for each old share.")
