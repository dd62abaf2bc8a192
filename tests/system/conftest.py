import os
import re
import shutil
import socket
import subprocess
import sys
from contextlib import contextmanager

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.books import once, run_folder
from tests.support import ROOT
from tests.system.browsing import press

PATIENCE = 60_000  # milliseconds


class Installation:
    """The program as a user starts it: a process of its own, on SQLite, in an empty folder."""

    def __init__(self, folder):
        self.folder = folder
        self.program = [sys.executable, ROOT / "manage.py"]
        unwanted = ("DATABASE_URL", "REDIS_URL", "DJANGO_", "CORPACTIONS_")
        self.env = {name: value for name, value in os.environ.items() if not name.startswith(unwanted)}

    def run(self, *args):
        return subprocess.run([*self.program, *args], cwd=self.folder, env=self.env, capture_output=True, text=True)

    @contextmanager
    def serving(self, command):
        """Yields the address and what the command printed before it began to serve."""
        with socket.socket() as probe:
            probe.bind(("127.0.0.1", 0))
            port = probe.getsockname()[1]
        arguments = [*self.program, command, "--port", str(port)]
        with subprocess.Popen(arguments, cwd=self.folder, env=self.env, stdout=subprocess.PIPE, text=True) as process:
            try:
                printed = ""
                while "Ctrl-C" not in printed:
                    printed += (line := process.stdout.readline())
                    assert line, printed
                yield f"http://127.0.0.1:{port}", printed
            finally:
                process.terminate()


@pytest.fixture
def installation(tmp_path):
    return Installation(tmp_path)


@pytest.fixture
def first_demo():
    """How the program ended when it built the demo in an empty folder. It does so once in a run."""
    folder = run_folder() / "first_demo"
    folder.mkdir(exist_ok=True)
    done = once(folder.name, lambda: Installation(folder).run("demo", "--no-serve"))
    assert done.returncode == 0, done.stdout + done.stderr
    return done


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
