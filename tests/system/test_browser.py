"""The demo in real Chromium, as a newcomer meets it."""

import re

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
KEY = "product,expiry,call_put,strike,version"
PRICES = f"{KEY},settlement_price\nRGS,2026-06-19,C,27.92,1,4.50\nRGSF,2026-06-19,,,0,32.10\n"
# R = 28.80 / 32.00, so 27.92 becomes 25.13. The post has two digits swapped.
POST = "Closing price: EUR 32,00\nR-Factor: 0,90000000\nOption: RGS\n2792 1 -> 2531 2"


def positions(call, futures):
    held = {f"RGS,2026-06-19,C,{call}": 20, "RGSF,2026-06-19,,,0": futures}
    rows = [f"DEMO-LONG,{key},{count},0\nDEMO-SHORT,{key},0,{count}" for key, count in held.items()]
    return "\n".join([f"account,{KEY},long,short", *rows, ""])


def on_home(page, section, title):
    """The line of today's work."""
    page.goto("/admin/")
    return page.locator(f"#{section} > ul > li").filter(has_text=title)


def upload(page, text):
    page.get_by_label("File:").set_input_files({"name": "made-up.csv", "mimeType": "text/csv", "buffer": text.encode()})
    press(page, "Check the file")
    press(page, "Load it")
    expect(page.locator(".lead")).to_contain_text("Loaded")


def close_the_day(page):
    page.goto("/admin/")
    follow(page, "End of day")
    press(page, "Close the day")


def test_a_newcomer_approves_the_waiting_action_and_sees_it_run(sign_in, installation):
    page = sign_in("approver")
    on_home(page, "approvals", "Demo Share 1 (made up)").get_by_role("link", name="Review").click()
    follow(page, "Approve")
    press(page, "Approve")
    expect(page.locator("#run")).to_contain_text("R = 0.95000000")  # 47.50 / 50.00
    expect(page.get_by_role("row", name="C 48.00 v0")).to_contain_text("45.60")
    assert "Demo Share 2 (made up) is due" in installation.run("demo", "--no-serve").stdout


def test_from_a_pasted_notice_to_the_run_the_reconciliation_and_the_retirement(sign_in):
    operator, approver = sign_in("operator"), sign_in("approver")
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
    action = operator.url

    on_home(approver, "approvals", "RTL Group SA").get_by_role("link", name="Review").click()
    approver.get_by_label("Closing price").fill("40,00")
    press(approver, "Try it")
    expect(approver.locator("#factor")).to_contain_text("0.92000000")  # 36.80 / 40.00
    follow(approver, "Approve")
    approver.get_by_label("Likely duplicate: CA-8").check()  # the demo's own dividend, four days before
    press(approver, "Approve")
    expect(approver.locator("#run")).to_contain_text("It runs after the close of 2026-04-30")
    approver.goto("/admin/")  # left open, the page would reload itself in the middle of the approver's next step

    for name, text in (("Positions", positions("27.92,1", 10)), ("Settlement prices", PRICES)):
        check = on_home(operator, "due", "RTL Group SA").locator(".open").filter(has_text=f"{name}: not ready")
        check.get_by_role("link", name="Upload them").click()
        upload(operator, text)
    on_home(operator, "due", "RTL Group SA").get_by_role("link", name="Enter it").click()
    operator.get_by_label("Closing auction price").fill("32,00")
    press(operator, "Save")
    close_the_day(operator)
    operator.goto(action)
    expect(operator.locator("#run")).to_contain_text("because it was typed")

    on_home(approver, "approvals", "Closing price of RTL").get_by_role("link", name="Confirm it").click()
    approver.get_by_label("Closing auction price").fill("32.00")
    press(approver, "Confirm")
    expect(operator.locator("#run")).to_contain_text("R = 0.90000000")  # the page has followed the run by itself
    expect(operator.locator("#series").get_by_role("row", name="C 27.92 v1")).to_contain_text("25.13")

    follow(operator, "Enter the result post")
    operator.get_by_label("Paste the post").fill(POST)
    press(operator, "Compare")
    expect(operator.get_by_text("One break is open.")).to_be_visible()
    on_home(approver, "breaks", "RTL Group SA").get_by_role("link", name="Compare").click()
    follow(approver, "Accept with a reason")
    approver.get_by_label("Reason").fill("Two digits are swapped in the post.")
    press(approver, "Accept")
    expect(approver.get_by_text("Every break has been accepted.")).to_be_visible()

    run_off = on_home(operator, "run-offs", "RGSF")
    expect(run_off).to_contain_text("Open interest 10")
    run_off.get_by_role("link", name="List a successor").click()
    operator.get_by_label("New code").fill("RGSG")
    operator.get_by_label("First trading day").fill("2026-05-04")
    press(operator, "Submit")
    on_home(approver, "approvals", "Successor RGSG").get_by_role("link", name="Review").click()
    follow(approver, "Approve")
    press(approver, "Approve")
    on_home(operator, "run-offs", "RGSF").get_by_role("link", name="Upload positions").click()
    upload(operator, positions("25.13,2", 0))
    close_the_day(operator)
    expect(on_home(operator, "run-offs", "RGSF")).to_have_count(0)

    operator.keyboard.press("/")
    operator.keyboard.type("rgsf\n")
    follow(operator, "RGSF")
    expect(operator.locator("#content")).to_contain_text(re.compile(r"Retired\s*2026-05-05"))

    operator.goto(action)
    press(operator, "Deutsch")
    expect(operator.locator("#factor")).to_contain_text("0,90000000")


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
    expect(page.locator("#in-words")).to_have_class("note bad")
    old.fill("10")
    new.fill("1")
    page.locator("#id_consolidation-cash").fill("0,50")
    expect(page.locator("#in-words")).to_have_text("10 old shares become 1, with EUR 0.50 for each old share.")
    expect(page.locator("#in-words")).to_have_class("note good")
    press(page, "Save the draft")
    expect(page.locator(".lead")).to_have_text("10 old shares become 1, with EUR 0.50 for each old share.")


def test_a_click_on_a_figure_in_the_notice_fills_a_field(sign_in):
    page = sign_in("operator")
    follow(page, "Read a notice")
    page.get_by_label("Paste the text").fill(f"{NOTICE}Die Zahl 45 Cent und der 4. Mai 2026 sind auch erfunden.")
    press(page, "Make a draft")
    follow(page, "Fill fields from the text")
    page.get_by_role("button", name="45 Cent").click()
    expect(page.get_by_role("status")).to_contain_text("Click the field to fill first")
    page.get_by_role("textbox", name="Regular dividend:").click()
    page.get_by_role("button", name="45 Cent").click()
    page.get_by_role("button", name="4. Mai 2026").click()
    expect(page.locator("#in-words")).to_contain_text("EUR 3.20 a share on top of a regular EUR 0.45")
    expect(page.get_by_label("Ex-date")).to_have_value("2026-05-04")
