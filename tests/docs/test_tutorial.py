"""Follows docs/start/tutorial.md as a reader does. The commands, the clicks and what to expect are read from the page.

- An `sh` block is run, and the `text` block after it is what it must print. "…" stands for anything.
- A numbered list after "In the operator's window:" is carried out in Chromium. Words in bold are the screen's own:
  they are clicked or filled in if the step says so, and otherwise must be on show. So must the rows of a table.
"""

import re
import shlex
import shutil
from contextlib import ExitStack
from decimal import ROUND_HALF_UP, Decimal

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.installation import Installation
from tests.support import ROOT
from tests.system.conftest import PATIENCE

TUTORIAL = (ROOT / "docs/start/tutorial.md").read_text(encoding="utf-8")
FILES = "docs/start/tutorial"

# The test's own environment and its scratch folder stand in for these lines.
PREPARATIONS = {
    "python3 -m venv .venv",
    "source .venv/bin/activate",
    "pip install --constraint constraints.txt --editable .",
    f"cd {FILES}",
    "unset DATABASE_URL REDIS_URL CORPACTIONS_DATA_DIR",
}

PART = re.compile(
    r"```sh\n(?P<commands>[^`]*)```\n(?:\n```text\n(?P<output>[^`]*)```)?"
    r"|In the (?P<user>\w+)'s window:\n\n(?P<steps>(?:(?:\d+\. .*|   .*)?\n)+)"
)
STEP = re.compile(
    r"(?:(?P<verb>click|enter|paste|choose) (?:`(?P<value>[^`]+)` (?:in|into|under) )?)?\*\*(?P<words>[^*]+)\*\*"
    r"|(?P<table>(?:^\|.*\n)+)",
    re.IGNORECASE | re.MULTILINE,
)


class Reader:
    """Somebody with a terminal, and a browser window for each user."""

    def __init__(self, installation, browser, stack):
        self.installation, self.browser, self.stack = installation, browser, stack
        self.address, self.printed, self.windows = None, "", {}

    def run(self, commands, expected):
        printed = "".join(self._run(line) for line in commands.splitlines() if line not in PREPARATIONS)
        assert is_as_shown(printed, expected), printed
        self.printed += printed

    def _run(self, line):
        program, *arguments = shlex.split(line)
        assert program == "corpactions", line
        if arguments == ["serve"]:
            self.address, printed = self.stack.enter_context(self.installation.serving("serve"))
            return printed.replace(self.address, "http://127.0.0.1:8000")
        done = self.installation.run(*arguments)
        assert done.returncode == 0, done.stderr
        return done.stdout + done.stderr

    def follow(self, user, steps):
        page = self._window(user)
        for step in STEP.finditer(unwrapped(steps)):
            if step["table"]:
                expect_rows(page, step["table"])
            else:
                self._take(page, (step["verb"] or "see").lower(), step["words"], step["value"])

    def _take(self, page, verb, words, value):
        field = page.get_by_label(re.compile(rf"^\s*{re.escape(words)}:?\s*$"))
        if verb == "see":
            expect(page.get_by_text(words).filter(visible=True).first).to_be_visible()
        elif verb == "click":
            link, button = (page.get_by_role(role, name=words, exact=True) for role in ("link", "button"))
            link.or_(button).first.click()
            page.wait_for_load_state()
        elif verb == "enter":
            field.fill(value)
        elif verb == "paste":
            field.fill((self.installation.folder / value).read_text(encoding="utf-8"))
        elif value.endswith(".csv"):
            field.set_input_files(self.installation.folder / value)
        else:
            field.select_option(label=value)

    def _window(self, user):
        if user not in self.windows:
            page = self.windows[user] = self.browser.new_context(locale="en-GB").new_page()
            page.set_default_timeout(PATIENCE)
            page.goto(f"{self.address}/admin/")
            page.get_by_label("Username").fill(user)
            page.get_by_label("Password").fill(re.search(rf"Added {user} with the password (\S+)", self.printed)[1])
            self._take(page, "click", "Log in", None)
        return self.windows[user]


def is_as_shown(printed, expected):
    return re.fullmatch(".+".join(map(re.escape, expected.split("…"))), printed)


def unwrapped(steps):
    """The steps with one line for each sentence of prose and each row of a table."""
    return re.sub(r"\n +", " ", re.sub(r"\n +\|", "\n|", steps))


def expect_rows(page, table):
    """Each row's cells must stand in one row of the screen, in that order. The screen may have more columns."""
    shown = [re.split(r"\s*[\t\n]\s*", row.strip()) for row in page.locator("tr").all_inner_texts()]
    for line in table.splitlines()[2:]:
        cells = [cell.strip() for cell in line.split("|") if cell.strip()]
        assert any(has_in_order(row, cells) for row in shown), (cells, shown)


def has_in_order(row, cells):
    remaining = iter(row)
    return all(cell in remaining for cell in cells)


@pytest.mark.subprocess
def test_a_reader_gets_from_the_notice_to_the_retired_product(chromium, tmp_path):
    folder = shutil.copytree(ROOT / FILES, tmp_path / "tutorial", ignore=shutil.ignore_patterns("corpactions-data"))
    expect.set_options(timeout=PATIENCE)
    with ExitStack() as stack, sync_playwright() as playwright:
        reader = Reader(Installation(folder), playwright.chromium.launch(executable_path=chromium), stack)
        for part in PART.finditer(TUTORIAL):
            if part["commands"]:
                reader.run(part["commands"], part["output"] or "")
            else:
                reader.follow(part["user"], part["steps"])
        expect(reader.windows["operator"].locator("#content")).to_contain_text("Retired 2015-05-11")
    assert "Actions recomputed: 1." in reader.printed


def test_no_command_or_step_of_the_page_is_passed_over():
    assert re.findall(r"^```.*|^\d+\. .*", PART.sub("", TUTORIAL), re.MULTILINE) == []


def test_the_figures_on_the_page_are_those_worked_out_by_hand():
    def rounded(value, decimals):
        return value.quantize(Decimal(10) ** -decimals, ROUND_HALF_UP)

    ex_regular = Decimal("68.00") - Decimal("1.70")
    r = rounded((ex_regular - Decimal("0.20")) / ex_regular, 8)
    size, price = rounded(100 / r, 4), rounded(Decimal("66.3125") * r, 4)
    margin = rounded((Decimal("66.5000") - price) * size * 10, 2)
    for row in (
        f"| R | S3 / S2 | {r} |",
        f"| HOT 2015-06-19 C 64.00 v0 | {rounded(Decimal('64.00') * r, 2)} | 1 | {size} |",
        f"| HOT 2015-06-19 C 63.1275 v0 flex | {rounded(Decimal('63.1275') * r, 4)} | 1 | {size} |",
        f"| HOTF 2015-06-19 | | | {size} | 66.3125 | {price} |",
        f"| A1 | Variation margin | HOTF 2015-06-19 | {margin} |",
        f"| A2 | Variation margin | HOTF 2015-06-19 | {-margin} |",
    ):
        assert row in TUTORIAL
