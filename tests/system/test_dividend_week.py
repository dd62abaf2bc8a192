"""A clearing member's dividend week from an empty book: commands for the files, Chromium for people, and real mail.

Everything is made up, and every figure was worked out apart from the code.

Alder pays a special 2.00 on Tuesday. Its close of 40.00 is loaded as 41.00.

                        R           strikes       size  future's size and price  payment for each euro of premium
    with 41.00   39 / 41 = 0.95121951  34.24, 38.05  105   105.1282, 38.1439        100 - 105 R = 0.12195145
    with 40.00   38 / 40 = 0.95        34.20, 38.00  105   105.2632, 38.0950        100 - 105 R = 0.25

Birch pays a regular 0.50 and a special 1.00 on Thursday, which is raised to 1.50. At a close of 30.00, R goes from
28.5 / 29.5 to 28 / 29.5 = 0.94915254, so the strike of 30.00 becomes 28.47 and not 28.98. The payment is 0.3389833.

Cedar's special dividend on Friday is cancelled.
"""

import re
from collections import defaultdict
from decimal import Decimal
from zipfile import ZipFile

import pytest
from django.core.management import CommandError
from django.test.testcases import LiveServerThread
from playwright.sync_api import expect, sync_playwright

from positions.models import CashEntry
from tests.smtp import Mailbox, smtp_server
from tests.support import command
from tests.system import week
from tests.system.browsing import follow, press
from tests.system.conftest import PATIENCE
from tests.system.week import (
    CEDAR_PUT,
    FRIDAY,
    FRIDAY_BEFORE,
    FUTURE,
    MONDAY,
    THURSDAY,
    TUESDAY,
    WEDNESDAY,
    Letter,
    call,
    closes,
    positions,
    prices,
    records,
)

LOW, HIGH, BIRCH_CALL = call("ALD", "36.00"), call("ALD", "40.00"), call("BIR", "30.00")
BIRCH_HELD = [("U1", BIRCH_CALL, 10, 0), ("H", BIRCH_CALL, 0, 3)]
CLEARING_HOUSE = positions(
    ("CLIENTS", call("ALD", "34.20", 1), 28, 0),
    ("CLIENTS", call("ALD", "38.00", 1), 0, 12),
    ("CLIENTS", FUTURE, 4, 0),
    ("H", call("ALD", "34.20", 1), 0, 10),
)


@pytest.fixture
def staff(book, chromium, monkeypatch):
    """The pages are served from this process, so that they share the book and the mail server with the commands."""
    monkeypatch.setenv("DJANGO_ALLOW_ASYNC_UNSAFE", "1")  # Playwright keeps an event loop in this thread
    expect.set_options(timeout=PATIENCE)
    server = LiveServerThread("127.0.0.1", lambda application: application)
    server.start()
    server.is_ready.wait()
    errors = []

    def signed_in(role):
        password = command("add_user", role, role)[0].split()[-1]
        page = browser.new_context(locale="en-GB", base_url=f"http://127.0.0.1:{server.port}").new_page()
        page.set_default_timeout(PATIENCE)
        page.on("pageerror", lambda error: errors.append(error.message))
        page.goto("/admin/")
        page.get_by_label("Username").fill(role)
        page.get_by_label("Password").fill(password)
        press(page, "Log in")
        return page

    try:
        with sync_playwright() as playwright:
            browser = playwright.chromium.launch(executable_path=chromium)
            yield week.Staff(signed_in("operator"), signed_in("approver"))
            browser.close()
    finally:
        server.terminate()
    assert errors == []


@pytest.fixture
def mailbox(book, settings):
    with smtp_server(settings, Mailbox()) as server:
        yield server


@pytest.fixture
def load(tmp_path):
    def load(kind, day, lines):
        (file := tmp_path / f"{kind}.csv").write_text("\n".join([*lines, ""]), encoding="utf-8")
        return command("load", kind, file, "--date", day, "--user", "operator")[0]

    return load


def test_a_dividend_week(staff, mailbox, load, tmp_path):
    go_live(staff.operator, load)
    _, birch, cedar = monday(staff, load)
    tuesday(staff, load, birch)
    find_and_correct_the_close(staff, tmp_path / "report.csv")
    wednesday(staff, load, cedar)
    staff.tell_clients(2)
    for day in (THURSDAY, FRIDAY):
        load("prices", day, prices({FUTURE: "38.50"}))
        close(day)
    handed_over = hand_over(staff.operator)

    assert command("tell_clients")[0] == "Prepared: 0. Superseded: 0. Waiting for release: 0. Messages sent: 0.\n"
    check_the_documents(mailbox, handed_over)
    check_the_journals()
    check_the_season(staff.operator)
    assert "Verified." in command("verify_audit")[0]


def close(day):
    assert f"Closed {day}." in command("end_of_day", "--date", day, "--strict")[0]


def go_live(page, load):
    follow(page, "Say whose book it is")
    page.get_by_label("Name of the house").fill("Made-up Clearing")
    page.get_by_label("A clearing member's own").check()
    press(page, "Save")
    follow(page, "Choose the date")
    page.get_by_label("Business date").fill("02.03.2026")
    press(page, "Save")
    expect(page.locator(".messagelist")).to_contain_text("The book begins on 2026-03-02.")
    load("products", MONDAY, week.PRODUCTS)
    load("series", MONDAY, [week.KEY, LOW, HIGH, FUTURE, BIRCH_CALL, CEDAR_PUT])
    load("accounts", MONDAY, week.ACCOUNTS)
    load("closing-prices", FRIDAY_BEFORE, closes("40.40", "30.10", "21.00"))
    alder = [("N1", LOW, 30, 0), ("H", LOW, 0, 10), ("U1", HIGH, 0, 12), ("N2", FUTURE, 4, 0)]
    load("positions", MONDAY, positions(*alder, *BIRCH_HELD, ("N1", CEDAR_PUT, 5, 0)))


def monday(staff, load):
    load("prices", MONDAY, prices({LOW: "5.10", HIGH: "1.90", FUTURE: "40.10", BIRCH_CALL: "1.20", CEDAR_PUT: "0.70"}))
    load("closing-prices", MONDAY, closes("41.00", "30.00", "21.00"))
    actions = []
    for *dividend, clients in (
        ("Alder AG", TUESDAY, "2.00", "0", 2),
        ("Birch AG", THURSDAY, "1,00", "0,50", 1),
        ("Cedar AG", FRIDAY, "1.00", "0", 1),
    ):
        actions.append(staff.enter_dividend(*dividend))
        staff.tell_clients(clients)
    close(MONDAY)
    staff.tell_clients(2)
    return actions


def tuesday(staff, load, birch):
    page = staff.operator
    page.goto(birch)
    follow(page, "Edit")
    page.get_by_role("textbox", name="Special dividend:").fill("1.50")
    press(page, "Save")
    staff.submit_and_approve()
    staff.tell_clients(1)

    exercise = [f"reference,account,{week.KEY},side,quantity", f"X-1,N1,{call('ALD', '34.24', 1)},exercise,2"]
    assert ["1 added" in load("exercises", TUESDAY, exercise) for _ in range(2)] == [True, False]
    load("prices", TUESDAY, prices({FUTURE: "38.30"}))
    close(TUESDAY)


def find_and_correct_the_close(staff, report):
    report.write_text("\n".join([*CLEARING_HOUSE, ""]))
    with pytest.raises(CommandError, match="does not agree with the book") as breaks:
        command("reconcile_book", "positions", report, "--date", TUESDAY)
    assert breaks.value.returncode == 1

    page = staff.operator
    page.goto("/admin/corpactions/resultbreak/")
    expect(page.locator("#result_list tbody tr")).to_contain_text(["Another R or close"] * 3)
    page.locator("#result_list tbody a").first.click()
    # 38.00 / 40 is an R from 0.949875 to 0.950125, and the close is 2.00 / (1 - R).
    expect(page.locator("#content")).to_contain_text("a closing price of 39.91 to 40.10, where the book has 41.00")
    first_break = page.url
    follow(page, "Put it right")
    page.get_by_label("Reason").fill("The close was 40.00.")
    page.get_by_label("Corrected closing price").fill("40.00")
    press(page, "Save the draft")
    staff.submit_and_approve()
    staff.tell_clients(2)

    page.goto(first_break)
    follow(page, "Compare the report again")
    press(page, "Compare")
    expect(page.locator("#standing")).to_contain_text("Matches: 4. Differences: 0. Breaks that it closed: 3.")


def wednesday(staff, load, cedar):
    page = staff.operator
    page.goto(cedar)
    follow(page, "Cancel the action")
    page.get_by_label("Reason").fill("The general meeting has voted it down.")
    press(page, "Cancel it")
    expect(page.locator(".messagelist")).to_contain_text("Cancelled CA-3.")
    staff.tell_clients(1)

    load("positions", WEDNESDAY, positions(*BIRCH_HELD, ("W1", BIRCH_CALL, 0, 6)))
    staff.tell_clients(1)  # West has opened a position since the advice
    load("prices", WEDNESDAY, prices({FUTURE: "38.50", BIRCH_CALL: "1.20"}))
    load("closing-prices", WEDNESDAY, closes("38.40", "30.00", "21.00"))
    close(WEDNESDAY)


def hand_over(page):
    page.goto("/admin/")
    follow(page, "Download and hand over")
    with page.expect_download() as download:
        press(page, "Download the archive")
    with ZipFile(download.value.path()) as archive:
        pdfs = [name for name in archive.namelist() if name.endswith(".pdf")]
        assert all(name.startswith("west-trust-") for name in archive.namelist())
        return [Letter(name.split("/")[1], archive.read(name), archive.read(f"{name[:-3]}csv")) for name in pdfs]


def check_the_documents(mailbox, west):
    post = defaultdict(list)
    for [address], message in mailbox.messages:
        post[address].append(Letter.in_mail(message))
    north, south = post[week.NORTH], post[week.SOUTH]
    norths = ["advice CA-1", "advice CA-3", "confirmation CA-1", "correction CA-4", "cancellation CA-3"]
    assert {address: list(map(str, letters)) for address, letters in (post | {"West": west}).items()} == {
        week.NORTH: norths,
        week.NORTH_RISK: norths,
        week.SOUTH: [
            *("advice CA-1", "advice CA-2", "confirmation CA-1"),
            *("update CA-2", "correction CA-4", "confirmation CA-2"),
        ],
        "West": ["advice CA-2", "confirmation CA-2"],
    }

    def adjusted(product, strike, size="105.0000"):
        return f"{product} 2026-06-19 C {strike} v1", size

    wrong = [adjusted("ALD", "34.24"), ("ALDF 2026-06-19", "105.1282")]
    right = [adjusted("ALD", "34.20"), ("ALDF 2026-06-19", "105.2632")]
    assert [each.terms for each in (north[0], north[2], north[3])] == [wrong, wrong, right]
    assert north[4].terms == [("CED 2026-06-19 P 20.00 v0", "100.0000")]
    # 30 × 5.10 × 0.12195145 and × 0.25. The exercise cost 2 × 105 × 0.04 too much. See the journals for the margin.
    assert north[0].cash == north[2].cash == [("N1", "18.66")]
    assert north[3].cash == [("N1", "-18.66"), ("N1", "18.66"), ("N1", "38.25"), ("N1", "8.40"), ("N2", "20.68")]
    assert [(each.terms, [cash for _, cash in each.cash]) for each in (*south, *west)] == [
        ([adjusted("ALD", "38.05")], ["-2.78"]),  # 12 × 1.90 × 0.12195145
        ([adjusted("BIR", "28.98", "104.0000")], ["-5.69"]),  # 10 × 1.20 × (100 - 104 × 0.96610169)
        ([adjusted("ALD", "38.05")], ["-2.78"]),
        ([adjusted("BIR", "28.47")], ["4.07"]),  # 10 × 1.20 × 0.3389833
        ([adjusted("ALD", "38.00")], ["-2.78", "-5.70", "2.78"]),
        ([adjusted("BIR", "28.47")], ["4.07"]),
        *[([adjusted("BIR", "28.47")], ["-2.44"])] * 2,
    ]
    assert ("34.20" in north[3].text, "38,00" in south[4].text, "28.47" in west[1].text) == (True, True, True)
    for letters, own in ((north, {"North", "N1", "N2"}), (south, {"Süd", "U1"}), (west, {"West", "W1"})):
        everything = " ".join(f"{each.text} {each.rows}" for each in letters)
        assert set(re.findall(r"\b(?:North|Süd|West|East|[NUWE][12]|H)\b", everything)) == own


def check_the_journals():
    """Tuesday's margin is 4 × 105.1282 × (38.30 - 38.1439), and should have been 4 × 105.2632 × 0.205 = 86.32."""
    by_day, by_entry = defaultdict(lambda: defaultdict(Decimal)), {}
    for number, day in enumerate((MONDAY, TUESDAY, WEDNESDAY, THURSDAY, FRIDAY), 1):
        lines = records(command("export", "journal", "--as-of", day)[0])
        assert sum(Decimal(line["debit"]) - Decimal(line["credit"]) for line in lines) == 0
        for line in (line for line in lines if line["ledger_account"] != "clearing_house"):
            assert (line["journal"], line["currency"], int(line["entry"]) in by_entry) == (str(number), "EUR", False)
            by_entry[int(line["entry"])] = amount = Decimal(line["credit"]) - Decimal(line["debit"])
            by_day[day][line["account"]] += amount
    assert by_entry == dict(CashEntry.objects.exclude(amount=0).values_list("pk", "amount"))
    assert {day: {account: str(cash) for account, cash in sums.items()} for day, sums in by_day.items()} == {
        TUESDAY: {"N1": "-7171.74", "N2": "65.64", "U1": "-2.78", "H": "-6.22"},  # N1: 18.66 - 2 × 105 × 34.24
        # The correction's differences, and a margin of 4 × 105.2632 × 0.20 = 84.21.
        WEDNESDAY: {"N1": "27.99", "N2": "104.89", "U1": "-2.92", "H": "-6.53"},
        THURSDAY: {"U1": "4.07", "W1": "-2.44", "H": "-1.22"},
    }


def check_the_season(page):
    page.goto("/admin/")
    expect(page.locator("#breaks, #clients")).to_have_count(0)
    follow(page, "Season")
    # Alder: 5.70 + 12.75 are paid, and 38.25 + 8.40 + 20.68 received.
    assert [" ".join(row.split()) for row in page.locator("#actions tbody tr").all_inner_texts()] == [
        "CA-3 Cedar AG Special dividend 2026-03-06 Cancelled operator – 1 of 1 – –",
        "CA-2 Birch AG Special dividend 2026-03-05 Applied operator 2 2 of 2 3.66 EUR 4.07 EUR",
        "CA-4 in place of CA-1 Alder AG Special dividend 2026-03-03 Applied operator 2 2 of 2 18.45 EUR 67.33 EUR",
    ]
    expect(page.locator("#cash tbody td")).to_have_text(["EUR", "22.11", "71.40"])
    expect(page.locator("#breaks tbody td")).to_have_text(["0", "3", "0", *["0"] * 12])
