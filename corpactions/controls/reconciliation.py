"""Reconciling an applied action with the exchange's result post: entering the post, and accepting its breaks."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from django.db.models import Prefetch
from stdnum import isin as stdnum_isin

from backoffice.actors import Actor
from backoffice.audit.trail import operation
from backoffice.database.batches import grouped
from backoffice.errors import Refusal, some_of
from backoffice.message import Message, joined
from corpactions import rules
from corpactions.adjustment.recompute import recompute
from corpactions.controls.breaks import accept
from corpactions.models import Adjustment, CorporateAction, ResultBreak, ResultPost
from corpactions.results.book import Book
from corpactions.results.claims import Post
from corpactions.results.comparison import compare_together
from corpactions.results.documents import post_text
from corpactions.results.findings import Finding, Verdict, coverage, is_compared, unconfirmed
from corpactions.results.message import write_message
from corpactions.results.reader import read_parts
from series.shares import lock_share

PASTED = Message("The pasted text")
FIELDS_IN_0_1_0 = 5  # of a stored finding, which had no part


def book_of(action: CorporateAction) -> Book:
    """Our side of the reconciliation, calculated again from what the run stored."""
    if not (adjustment := Adjustment.objects.filter(action=action).first()):
        raise Refusal("{action} has not been applied, so it has no result yet.", action=action)
    result, _ = recompute(adjustment)
    return Book(rules.Action.from_json(adjustment.action_json), result, adjustment.outcomes, action.share_then.name)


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
    """Add the next part of the action's result, and compare it. It may be text, a PDF, a web page or an e-mail."""
    return enter_parts(actor, action, [(name, post_text(content, name))])[0]


def enter_parts(actor: Actor, action: CorporateAction, texts: Sequence[tuple[str, str]]) -> list[ResultPost]:
    """Add further parts, each a name and a text, and compare all parts of the action's result together."""
    user = actor.require_person("corpactions.add_resultpost", "enter result posts")
    book = book_of(action)
    with operation(actor) as op:
        lock_share(action.underlying_id)
        earlier = list(action.result_posts.filter(withdrawal=None).order_by("part"))
        first = action.result_posts.count() + 1
        added = [
            ResultPost(action=action, part=part, name=name[:255], text=text, entered_by=user)
            for part, (name, text) in enumerate(texts, start=first)
        ]
        posts = earlier + added
        _refuse_repeats(earlier, added)
        parts = read_parts([post.text for post in posts], book.codes)
        if not any(part.is_readable for part in parts[len(earlier) :]) and not _adds_to(earlier, parts, book):
            name = joined(name for name, _ in texts)
            raise Refusal("{name} has nothing that reads as a result: no R-factor, strike, size or price.", name=name)
        findings = compare_together(book, parts)
        # A later part can settle what an earlier one left open, so each keeps the findings of all.
        outcome = [
            [each.verdict.value, each.line, each.subject, each.theirs, each.ours, _part_of(each, posts)]
            for each in findings
            if each.verdict != Verdict.BREAK
        ]
        for post in added:
            post.outcome = outcome
        op.append(added)
        breaks = _new_breaks(posts, findings)
        op.append(breaks)
        for post in added:
            count = sum(each.post is post or (post is added[0] and each.post in earlier) for each in breaks)
            op.record("entered a result post for", action, after={"part": post.part, "breaks": count})
    return added


def _refuse_repeats(earlier: list[ResultPost], added: list[ResultPost]) -> None:
    for index, post in enumerate(added):
        words = post.text.split()
        for other in earlier:
            if other.text.split() == words:
                raise Refusal("This text is already {post}.", post=other)
        for other in added[:index]:
            if other.text.split() == words:
                raise Refusal("{name} has the same text as {other}.", name=post.name, other=other.name)


def _adds_to(earlier: list[ResultPost], parts: list[Post], book: Book) -> bool:
    """Whether new parts without rows of their own are an addendum in words, or end a row that was begun."""
    if earlier and any(part.unread or part.remarks for part in parts[len(earlier) :]):
        return True
    before = read_parts([post.text for post in earlier], book.codes)
    return sum(len(part.claims) for part in parts[: len(earlier)]) > sum(len(part.claims) for part in before)


def _part_of(finding: Finding, posts: list[ResultPost]) -> int | None:
    return None if finding.part is None else posts[finding.part].part


def _new_breaks(posts: list[ResultPost], findings: list[Finding]) -> list[ResultBreak]:
    """A break belongs to the part that has the figure, even if only a later part shows that it is one."""
    stored = set(ResultBreak.objects.filter(post__in=posts).values_list("post", "subject", "theirs", "ours"))
    breaks = [
        ResultBreak(
            post=posts[each.part or 0], line=each.line or 0, subject=each.subject, theirs=each.theirs, ours=each.ours
        )
        for each in findings
        if each.verdict == Verdict.BREAK
    ]
    return [each for each in breaks if (each.post_id, each.subject, each.theirs, each.ours) not in stored]


def accept_breaks(actor: Actor, post: ResultPost, breaks: Iterable[ResultBreak], reason: str) -> None:
    accept(actor, post, breaks, reason)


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
        parts = ResultPost.objects.filter(action__in=actions)
        parts = parts.select_related("entered_by", "withdrawal").order_by("part")
        settled = ResultBreak.objects.select_related("acceptance__accepted_by", "closure__report")
        breaks = Prefetch("breaks", settled.order_by("pk"))
        posts = grouped((post.action_id, post) for post in parts.prefetch_related(breaks))
        return {action: cls._of_posts(posts[action.pk]) for action in actions}

    @classmethod
    def _of_posts(cls, entered: list[ResultPost]) -> "ReconciliationStatus":
        posts = [post for post in entered if not hasattr(post, "withdrawal")]
        status = cls(posts, [each for post in posts for each in post.breaks.all()], _current_findings(posts))
        if posts:  # what only a withdrawn part mentioned is unconfirmed again
            withdrawn = [post for post in entered if post not in posts]
            once = [each for post in withdrawn for each in (*post.findings, *map(_as_finding, post.breaks.all()))]
            status.findings.extend((posts[-1].part, each) for each in unconfirmed(once, status.all_findings))
        return status

    @property
    def all_findings(self) -> list[Finding]:
        return [*(finding for _, finding in self.findings), *map(_as_finding, self.breaks)]

    @property
    def coverage(self) -> str:
        """A sentence that says how many of our series the parts confirm together."""
        return coverage(self.all_findings)

    def having(self, verdict: Verdict) -> list[tuple[int, Finding]]:
        return [(part, finding) for part, finding in self.findings if finding.verdict == verdict]

    @property
    def open_breaks(self) -> list[ResultBreak]:
        return [each for each in self.breaks if not (hasattr(each, "acceptance") or hasattr(each, "closure"))]

    @property
    def counts(self) -> dict[str, int]:
        return {
            Message("Matches"): len(self.having(Verdict.MATCH)),
            Message("Open breaks"): len(self.open_breaks),
            Message("Accepted breaks"): sum(hasattr(each, "acceptance") for each in self.breaks),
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
        if count := len(self.having(Verdict.POST_ONLY)):
            unmatched = Message.plural(
                "One figure of the post matches nothing in the book.",
                "{count} figures of the post match nothing in the book.",
                count=count,
            )
            return "warn", joined(filter(None, [unmatched, self.coverage]), " ")
        if self.having(Verdict.UNREAD):
            return "warn", Message("No break is open, but some lines could not be read. Compare them by eye.")
        if not all(hasattr(each, "acceptance") for each in self.breaks):
            return "good", Message("No break is open. A later report of the series agrees with the book.")
        if self.breaks:
            return "good", Message("Every break has been accepted.")
        return "good", Message("Every figure that both sides have agrees.")


def _current_findings(posts: list[ResultPost]) -> list[tuple[int, Finding]]:
    """The last part has the findings of all. In release 0.1.0 each had its own, and only the last what all lack."""
    findings: list[tuple[int, Finding]] = []
    for post in posts:
        own = post.findings
        covers_all = any(len(row) > FIELDS_IN_0_1_0 for row in post.outcome)
        kept = [] if covers_all else [each for each in findings if each[1].verdict != Verdict.BOOK_ONLY]
        findings = kept + [(finding.part or post.part, finding) for finding in own]
    standing = {post.part for post in posts}
    return [(part, finding) for part, finding in findings if part in standing]


def _as_finding(each: ResultBreak) -> Finding:
    return Finding(Verdict.BREAK, each.line, each.subject, each.theirs, each.ours)
