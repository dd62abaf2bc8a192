"""Damaged posts end in a reading or a refusal, and the work grows no faster than the text."""

import random
import sys
from contextlib import suppress

import pytest

from backoffice.errors import Refusal
from corpactions.results.documents import post_text
from tests.corpactions.notices.test_documents import mail, page, pdf
from tests.corpactions.results.samples import POST, findings
from tests.corpactions.results.test_sections import WHOLE

PIECES = [
    *WHOLE.split(),
    *"\n\n\n/-,()|=v²\0",
    *("->", "LEPO", "flex", "to", "fair", "size", "old", "new", "Deliverable", "Ex-date:", "\u017fep26", "31/31/2026"),
    *("9" * 40, "0,000", "Not adjusted:", "Futures:", "Option: XYZ", "Settlement prices", "Contract sizes"),
]


@pytest.mark.parametrize("seed", range(4))
def test_a_damaged_text_is_read(seed):
    chance = random.Random(seed)
    for _ in range(50):
        text = chance.choice([WHOLE, POST, ""])
        for _ in range(chance.randint(1, 25)):
            at = chance.randint(0, len(text))
            text = text[:at] + chance.choice(["", " "]) + chance.choice(PIECES) + text[at + chance.randint(0, 6) :]
        cut = chance.randint(0, len(text))
        assert all(each.subject or each.theirs for each in findings(text[:cut], text[cut:]))


@pytest.mark.parametrize("save", [pdf, lambda text: page(text).encode(), mail, lambda text: text.encode("utf-16")])
def test_a_damaged_file_is_read_or_refused(save):
    chance, whole = random.Random(1), save(POST)
    for _ in range(25):
        content = bytearray(whole)
        for _ in range(chance.randint(1, 8)):
            content[chance.randrange(len(content))] = chance.randrange(256)
        with suppress(Refusal):
            findings(post_text(bytes(content), "post"))


def calls_to_read(text):
    count = 0

    def tally(*_):
        nonlocal count
        count += 1

    sys.setprofile(tally)
    try:
        findings(text)
    finally:
        sys.setprofile(None)
    return count


@pytest.mark.parametrize(
    "piece",
    [
        "4000 0 -> 3200 1 4{n} 0 -> 3{n} 1 ",
        "Option: ABC\n4{n} 0 -> 3{n} 1\n",
        "{n}\n0\n->\n{n}\n1\n",
        "XYZ JUN26 {n} -> 39.6 ",
        "Closing price Firm{n}: {n} ",
        "Some name R-factor {n} ",
        "these words about contract size {n} run on\n",
        "Version {n}\n",
        "no adjustment A{n} ",
    ],
)
def test_twice_the_text_is_twice_the_work(piece):
    calls_to_read(piece.format(n=1))  # compiles the patterns
    short, long = (calls_to_read("".join(piece.format(n=n) for n in range(100, end))) for end in (220, 340))
    assert long < 2.1 * short
