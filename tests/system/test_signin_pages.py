from playwright.sync_api import expect, sync_playwright

from tests.authenticator import code_for
from tests.system.browsing import follow, press
from tests.system.conftest import PATIENCE

PASSWORD = "made up for this test"


def test_enrolment_lockout_unlocking_and_a_lost_device_in_the_browser(installation, chromium):
    installation.env |= {
        "CORPACTIONS_REQUIRE_TOTP": "true",
        "CORPACTIONS_LOCKOUT_FAILURES": "2",
        "DJANGO_SUPERUSER_PASSWORD": PASSWORD,
    }
    errors = []
    expect.set_options(timeout=PATIENCE)
    with installation.serving("serve") as (address, _), sync_playwright() as playwright:
        installation.run("createsuperuser", "--no-input", "--username=administrator", "--email=admin@example.com")
        password = installation.run("add_user", "operator", "operator").stdout.split()[-1]
        browser = playwright.chromium.launch(executable_path=chromium)

        def give_password(name, password):
            page = browser.new_context(locale="en-GB").new_page()
            page.set_default_timeout(PATIENCE)
            page.on("console", lambda message: message.type == "error" and errors.append(message.text))
            page.on("pageerror", lambda error: errors.append(error.message))
            page.goto(address)
            page.get_by_label("Username").fill(name)
            page.get_by_label("Password").fill(password)
            press(page, "Log in")
            page.wait_for_load_state()
            return page

        def give_code(page, code):
            page.get_by_role("textbox", name="Code").fill(code)
            page.keyboard.press("Enter")
            expect(page.get_by_role("button", name="Log out")).to_be_visible()

        def enrol(page):
            expect(page.get_by_role("img", name="QR code")).not_to_have_js_property("naturalWidth", 0)
            key = page.locator("#key").inner_text()
            give_code(page, code_for(key))
            return key

        administrator = give_password("administrator", PASSWORD)
        enrol(administrator)
        key = enrol(give_password("operator", password))

        for _ in range(2):
            locked = give_password("operator", "wrong")
        expect(locked.get_by_role("alert")).to_contain_text("Wait 15 minutes")
        administrator.get_by_role("link", name="Lockouts and authenticators").click()
        follow(administrator, "Unlock")
        press(administrator, "Unlock")
        expect(administrator.get_by_text("operator can sign in again.")).to_be_visible()
        operator = give_password("operator", password)
        give_code(operator, code_for(key, 30))

        administrator.get_by_role("row", name="operator").get_by_role("link", name="Reset").click()
        administrator.get_by_label("Reason").fill("The phone is lost.")
        press(administrator, "Reset the authenticator")
        expect(administrator.get_by_text("The authenticator of operator is reset.")).to_be_visible()
        operator.reload()
        expect(operator.get_by_label("Password")).to_be_visible()
        assert enrol(give_password("operator", password)) != key
        browser.close()
    # Chromium notes the status of the lockout page, and has no other complaint.
    assert [error.rpartition("status of ")[2] for error in errors] == ["429 (Too Many Requests)"]
