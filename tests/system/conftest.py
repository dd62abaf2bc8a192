import re
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.books import demo_by_the_program, run_folder
from tests.installation import Installation
from tests.system.browsing import press

PATIENCE = 60_000  # milliseconds


@pytest.fixture
def installation(tmp_path):
    return Installation(tmp_path)


@pytest.fixture
def first_demo():
    return demo_by_the_program()


@pytest.fixture
def installed_demo(first_demo, installation):
    """The installation, with a copy of what `first_demo` left."""
    shutil.copytree(run_folder() / "first_demo", installation.folder, dirs_exist_ok=True)
    return installation


@pytest.fixture
def sign_in(chromium, first_demo, installed_demo):
    """Serves the demo. `sign_in("auditor")` gives that user's home page in Chromium, and a console error fails."""
    errors = []
    expect.set_options(timeout=PATIENCE)
    with installed_demo.serving("serve") as (address, _), sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium)

        def sign_in(name, **context):
            page = browser.new_context(locale="en-GB", base_url=address, **context).new_page()
            page.set_default_timeout(PATIENCE)
            page.on("console", lambda message: message.type == "error" and errors.append(message.text))
            page.on("pageerror", lambda error: errors.append(error.message))
            page.goto(address)
            page.get_by_label("Username").fill(name)
            page.get_by_label("Password").fill(re.search(rf"^  {name} +(\S+)$", first_demo.stdout, re.M)[1])
            press(page, "Log in")
            return page

        yield sign_in
        browser.close()
    assert errors == []
