"""Work in real Chromium, in dark mode, without the mouse."""

from playwright.sync_api import expect

MOST_TABS = 40


def tab_to(page, target):
    """From where the focus is. Wherever it stops on the way, it must show."""
    page.wait_for_load_state()
    expect(target).to_be_visible()
    for _ in range(MOST_TABS):
        page.keyboard.press("Tab")
        expect(page.locator(":focus")).to_have_css("outline-style", "solid")
        if target.evaluate("element => element === document.activeElement"):
            return
    raise AssertionError(f"{MOST_TABS} tabs do not reach {target}")


def enter(page, role, name):
    tab_to(page, page.locator("#content").get_by_role(role, name=name, exact=True).first)
    with page.expect_navigation():
        page.keyboard.press("Enter")
    if not page.url.endswith("#content-start"):  # which a form hands on to the next page
        skip_to_the_content(page)


def skip_to_the_content(page):
    tab_to(page, page.get_by_role("link", name="Skip to main content"))
    page.keyboard.press("Enter")


def test_an_action_is_typed_in_submitted_and_approved(sign_in):
    operator = sign_in("operator", color_scheme="dark")
    expect(operator.locator("body")).to_have_css("background-color", "rgb(18, 18, 18)")
    skip_to_the_content(operator)
    enter(operator, "link", "Type in an action")
    tab_to(operator, operator.get_by_role("combobox", name="Share:"))
    operator.keyboard.type("rtl")
    expect(operator.get_by_role("searchbox").last).to_have_value("rtl")
    expect(operator.locator(".select2-results__option")).to_have_text(["RTL Group SA (LU0061462528)"])
    operator.keyboard.press("Enter")
    for label, text in (("Ex-date", "2026-05-04"), ("Special dividend", "3,20"), ("Regular dividend", "0")):
        tab_to(operator, operator.get_by_role("textbox", name=f"{label}:"))
        operator.keyboard.type(text)
    enter(operator, "button", "Save the draft")
    expect(operator.locator(".lead")).to_have_text("A special dividend of EUR 3.20 a share.")
    enter(operator, "link", "Submit")
    enter(operator, "button", "Submit")

    approver = sign_in("approver", color_scheme="dark")
    approver.goto(operator.url.partition("#")[0])
    skip_to_the_content(approver)
    enter(approver, "link", "Approve")
    tab_to(approver, approver.get_by_label("Likely duplicate: CA-8"))  # the demo's own dividend, four days before
    approver.keyboard.press("Space")
    enter(approver, "button", "Approve")
    expect(approver.locator("#run")).to_contain_text("It runs after the close of 2026-04-30")
