"""What a comparison finds, and what its findings add up to."""

from collections.abc import Iterable
from dataclasses import dataclass
from enum import StrEnum

from backoffice.message import Message
from corpactions.results.claims import Topic


class Verdict(StrEnum):
    BREAK = "break"
    UNREAD = "unread"
    POST_ONLY = "only in the post"  # it is about one of our adjusted products, or may be, and matches nothing
    NOT_OURS = "not about our products"
    BOOK_ONLY = "only in the book"
    MATCH = "match"


COMPARED = (Verdict.MATCH, Verdict.BREAK)
CONFIRMING = (Topic.STRIKE, Topic.PRICE, Topic.FAIR_VALUE)  # the figures that belong to one series


@dataclass(frozen=True)
class Finding:
    verdict: Verdict
    line: int | None
    subject: str
    theirs: str = ""
    ours: str = ""
    part: int | None = None  # a comparison counts its parts from 0, and a stored finding has its part's number


def is_compared(findings: list[Finding]) -> bool:
    """Whether the post met any of our figures. One that met none is never a pass."""
    return any(each.verdict in COMPARED and each.subject != Topic.EX_DATE for each in findings)


def coverage(findings: Iterable[Finding]) -> str:
    """How many of our series the post confirms, as a sentence. It is empty if we have none to confirm."""
    verdicts: dict[str, set[Verdict]] = {}
    for each in findings:
        if each.verdict in (*COMPARED, Verdict.BOOK_ONLY) and each.subject.endswith(CONFIRMING):
            verdicts.setdefault(each.subject, set()).add(each.verdict)
    if not verdicts:
        return ""
    confirmed = sum(Verdict.MATCH in found and Verdict.BREAK not in found for found in verdicts.values())
    return Message("The post confirms {confirmed} of our {total} series.", confirmed=confirmed, total=len(verdicts))


def unconfirmed(void: Iterable[Finding], standing: Iterable[Finding]) -> list[Finding]:
    """Our figures that only the `void` findings compared, as findings that are only in the book."""
    mentioned = {each.subject for each in standing if each.verdict in (*COMPARED, Verdict.BOOK_ONLY)}
    lost = {
        each.subject: each.ours
        for each in void
        if each.verdict in COMPARED and each.subject.endswith((*CONFIRMING, Topic.SIZE, Topic.EQUALISATION))
    }
    return [Finding(Verdict.BOOK_ONLY, None, each, ours=ours) for each, ours in lost.items() if each not in mentioned]
