"""Reconciling an applied action with the exchange's result post: entering the post, and accepting its breaks."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import partial

from django.db.models import Prefetch
from stdnum import isin as stdnum_isin

from backoffice.actors import Actor
from backoffice.audit.refusals import records_refusal
from backoffice.audit.trail import operation, required_reason
from backoffice.database.batches import grouped
from backoffice.errors import Refusal, some_of
from backoffice.message import Message
from backoffice.text import decode
from corpactions import rules
from corpactions.adjustment.recompute import recompute
from corpactions.models import Adjustment, BreakAcceptance, CorporateAction, ResultBreak, ResultPost
from corpactions.results.book import Book
from corpactions.results.comparison import Finding, Verdict, compare, is_compared
from corpactions.results.message import write_message
from corpactions.results.reader import read_parts
from series.shares import lock_share

PASTED = Message("The pasted text")


def book_of(action: CorporateAction) -> Book:
    """Our side of the reconciliation, calculated again from what the run stored."""
    if not (adjustment := Adjustment.objects.filter(action=action).first()):
        raise Refusal("{action} has not been applied, so it has no result yet.", action=action)
    result, _ = recompute(adjustment)
    return Book(rules.Action.from_json(adjustment.inputs), result, adjustment.outcomes)


def result_message(action: CorporateAction) -> str:
    """Our result as text, in the layout of the exchange's posts."""
    share = action.share_then
    return write_message(book_of(action), f"{share.name}, {share.isin}")


def post_questions(action: CorporateAction, text: str) -> list[str]:
    """What suggests that the post is about another action."""
    named = [
        isin for isin in dict.fromkeys(re.findall(r"\b[A-Z]{2}[A-Z0-9]{9}[0-9]\b", text)) if stdnum_isin.is_valid(isin)
    ]
    share, ours = action.underlying, set(action.parsed_terms().other_isins)
    for record in (share, *action.products.all()):
        ours |= {record.isin, *(former.isin for former in record.all_formers())}
    if named and ours.isdisjoint(named):
        about = {"isins": some_of(named), "action": action, "share": share, "isin": action.share_then.isin}
        return [Message("The post names {isins}, but {action} is on {share} ({isin}).", **about)]
    return []


def enter_post(actor: Actor, action: CorporateAction, content: bytes, name: str = PASTED) -> ResultPost:
    """Add the next part of the action's result, and compare it."""
    user = actor.require_person("corpactions.add_resultpost", "enter result posts")
    text, book = decode(content, name), book_of(action)
    with operation(actor) as op:
        lock_share(action.underlying_id)
        earlier = list(action.result_posts.filter(withdrawal=None).order_by("part"))
        for post in earlier:
            if post.text.split() == text.split():
                raise Refusal("This text is already {post}.", post=post)
        parts = read_parts([*(post.text for post in earlier), text], book.codes)
        if not parts[-1].is_readable:
            raise Refusal("{name} has nothing that reads as a result: no R-factor, strike, size or price.", name=name)
        findings = compare(book, *parts)
        outcome = [
            [each.verdict.value, each.line, each.subject, each.theirs, each.ours]
            for each in findings
            if each.verdict != Verdict.BREAK
        ]
        part = action.result_posts.count() + 1
        post = ResultPost(action=action, part=part, name=name[:255], text=text, entered_by=user, outcome=outcome)
        op.append([post])
        breaks = [
            ResultBreak(post=post, line=each.line or 0, subject=each.subject, theirs=each.theirs, ours=each.ours)
            for each in findings
            if each.verdict == Verdict.BREAK
        ]
        op.append(breaks)
        op.record("entered a result post for", action, after={"part": post.part, "breaks": len(breaks)})
    return post


@records_refusal
def accept_breaks(actor: Actor, post: ResultPost, breaks: Iterable[ResultBreak], reason: str) -> None:
    user = actor.require_person("corpactions.approve_resultbreak", "accept breaks")
    if user.pk == post.entered_by_id:
        raise Refusal("You entered {post}, so another person must accept its breaks.", post=post)
    if not (chosen := {each.pk for each in breaks}):
        raise Refusal("Choose the breaks to accept.")
    with operation(actor, required_reason(reason)) as op:
        lock_share(post.action.underlying_id)
        accepted = [each for each in post.breaks.filter(acceptance=None).order_by("pk") if each.pk in chosen]
        if len(accepted) < len(chosen):
            raise Refusal("Some of these breaks are not open in {post}. Look at it again.", post=post)
        acceptance = partial(BreakAcceptance, entered_by=post.entered_by, accepted_by=user, reason=op.reason)
        op.append([acceptance(result_break=each) for each in accepted])
        op.record("accepted breaks of", post.action, after={"breaks": [str(each) for each in accepted]})


@dataclass(frozen=True)
class ReconciliationStatus:
    """All parts of one action's result, taken together."""

    posts: list[ResultPost]
    breaks: list[ResultBreak]
    findings: list[tuple[int, Finding]]  # with the number of their part

    @classmethod
    def of(cls, action: CorporateAction) -> "ReconciliationStatus":
        return cls.of_each([action])[action]

    @classmethod
    def of_each(cls, actions: list[CorporateAction]) -> dict[CorporateAction, "ReconciliationStatus"]:
        """In the same few queries for any number of actions."""
        parts = ResultPost.objects.filter(action__in=actions, withdrawal=None)
        parts = parts.select_related("entered_by").order_by("part")
        breaks = Prefetch("breaks", ResultBreak.objects.select_related("acceptance__accepted_by").order_by("pk"))
        posts = grouped((post.action_id, post) for post in parts.prefetch_related(breaks))
        return {action: cls._of_posts(posts[action.pk]) for action in actions}

    @classmethod
    def _of_posts(cls, posts: list[ResultPost]) -> "ReconciliationStatus":
        # Only the last part knows what no part has mentioned.
        findings = [
            (post.part, finding)
            for post in posts
            for finding in post.findings
            if finding.verdict != Verdict.BOOK_ONLY or post is posts[-1]
        ]
        return cls(posts, [each for post in posts for each in post.breaks.all()], findings)

    def having(self, verdict: Verdict) -> list[tuple[int, Finding]]:
        return [(part, finding) for part, finding in self.findings if finding.verdict == verdict]

    @property
    def open_breaks(self) -> list[ResultBreak]:
        return [each for each in self.breaks if not hasattr(each, "acceptance")]

    @property
    def counts(self) -> dict[str, int]:
        return {
            Message("Matches"): len(self.having(Verdict.MATCH)),
            Message("Open breaks"): len(self.open_breaks),
            Message("Accepted breaks"): len(self.breaks) - len(self.open_breaks),
            Message("Only in the post"): len(self.having(Verdict.POST_ONLY)),
            Message("Only in the book"): len(self.having(Verdict.BOOK_ONLY)),
            Message("Unread lines"): len(self.having(Verdict.UNREAD)),
        }

    @property
    def headline(self) -> tuple[str, str]:
        """Where the reconciliation stands: a tone and a sentence."""
        if not self.posts:
            return "warn", Message("The exchange’s result has not been entered.")
        if count := len(self.open_breaks):
            return "bad", Message.plural("One break is open.", "{count} breaks are open.", count=count)
        if not self.breaks and not is_compared([finding for _, finding in self.findings]):
            return "bad", Message("Nothing in the post is in the book. Is it for another action?")
        if self.having(Verdict.UNREAD):
            return "warn", Message("No break is open, but some lines could not be read. Compare them by eye.")
        if self.breaks:
            return "good", Message("Every break has been accepted.")
        return "good", Message("Every figure that both sides have agrees.")
