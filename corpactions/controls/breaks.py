"""Working on breaks, whether of a result post or of a report: owning them, commenting, and accepting them."""

from collections.abc import Iterable
from datetime import date
from typing import NamedTuple

from django.contrib.auth.models import User
from django.db.models import Count, Max, Min, Q, QuerySet

from backoffice.actors import Actor
from backoffice.audit.refusals import records_refusal
from backoffice.audit.trail import operation, required_reason
from backoffice.database.locks import Lock
from backoffice.errors import Refusal, some_sentences
from backoffice.signin.roles import Role
from backoffice.signin.ties import check_ties
from corpactions.models import BookReport, BreakAcceptance, BreakNote, CorporateAction, ResultBreak, ResultPost
from corpactions.models.breaks import BreakQuerySet
from series.shares import lock_share

MOST_IN_HISTORY = 500  # breaks that one entry spells out. Its digest covers them all


class OpenBreaks(NamedTuple):
    cause: str  # empty for those of result posts
    number: int
    since: date  # of the oldest


def open_by_cause() -> list[OpenBreaks]:
    """The oldest come first. One query."""
    found = ResultBreak.objects.open().with_latest("cause").with_since().values_list("latest_cause")
    counted = found.annotate(number=Count("pk"), oldest=Min("since_date"))
    return [OpenBreaks(*each) for each in counted.order_by("oldest", "-number")]


def with_same_cause(subject: ResultPost | ResultBreak) -> BreakQuerySet:
    """The open breaks of a post, or those that reports of one source explain in the same words as this one."""
    breaks: BreakQuerySet = ResultBreak.objects.unsettled().order_by("pk")
    if isinstance(subject, ResultPost):
        return breaks.filter(post=subject)
    if subject.report is None:
        return breaks.filter(post=subject.post)
    alike: BreakQuerySet = breaks.filter(report__source=subject.report.source).with_latest("explanation")
    return alike.filter(Q(latest_explanation=subject.latest.explanation))


def last_report_id() -> int:
    return int(BookReport.objects.aggregate(last=Max("pk"))["last"] or 0)


def possible_owners() -> QuerySet[User]:
    desk = Q(groups__name__in=[Role.OPERATOR, Role.APPROVER]) | Q(is_superuser=True)
    return User.objects.filter(desk, is_active=True).distinct().order_by("username")


def origin_of(one: ResultPost | ResultBreak) -> CorporateAction | BookReport:
    """Where the history tells of a break: with its action, or with the report that first showed it."""
    return one.action if isinstance(one, ResultPost) else one.origin


@records_refusal
def accept(
    actor: Actor,
    subject: ResultPost | ResultBreak,
    breaks: Iterable[ResultBreak],
    reason: str,
    seen_report: int | None = None,
) -> None:
    """Accept breaks of a post, or some that have the cause of one break.

    `seen_report` was the last report when they were shown. Figures from a later one are not accepted unseen.
    """
    user = actor.require_person("corpactions.approve_resultbreak", "accept breaks")
    post = subject if isinstance(subject, ResultPost) else subject.post
    if post and user.pk == post.entered_by_id:
        raise Refusal("You entered {post}, so another person must accept its breaks.", post=post)
    if not (chosen := {each.pk for each in breaks}):
        raise Refusal("Choose the breaks to accept.")
    with operation(actor, required_reason(reason)) as op:
        Lock.BREAKS.take()
        if post:
            lock_share(post.action.underlying_id)
        found = ResultBreak.objects.unsettled().filter(pk__in=chosen, post=post).for_display().order_by("pk")
        if len(accepted := list(found)) < len(chosen):
            where = post or origin_of(subject)
            raise Refusal("Some of these breaks are not open in {post}. Look at it again.", post=where)
        for each in accepted:
            _check_second_person(each, user, seen_report)
        sources = {source for each in accepted for source in (post, each.report, each.latest.report) if source}
        check_ties(op, user, [source.entered_by for source in sources], origin_of(subject))
        op.append(
            [
                BreakAcceptance(result_break=each, entered_by=each.entered_by, accepted_by=user, reason=op.reason)
                for each in accepted
            ]
        )
        op.record("accepted breaks of", origin_of(subject), after={"breaks": _names(accepted)})


def _names(breaks: list[ResultBreak]) -> list[str]:
    return some_sentences([str(each) for each in breaks[:MOST_IN_HISTORY]], MOST_IN_HISTORY, len(breaks))


def _check_second_person(each: ResultBreak, user: User, seen_report: int | None) -> None:
    for report in filter(None, (each.report, each.latest.report)):
        if report.entered_by_id == user.pk:
            raise Refusal("You entered {post}, so another person must accept its breaks.", post=report)
        if seen_report is not None and report.pk > seen_report:
            raise Refusal("A report has come in since you opened this page. Look at the figures again.")


def add_note(
    actor: Actor, breaks: Iterable[ResultBreak], comment: str = "", owner: User | None = None, sets_owner: bool = False
) -> None:
    """Comment on the breaks, give them an owner, or both. With `sets_owner` and no owner, they are nobody's."""
    user = actor.require_person("corpactions.assign_resultbreak", "comment on breaks")
    chosen, comment, sets_owner = list(breaks), comment.strip(), sets_owner or owner is not None
    if not (chosen and (comment or sets_owner)):
        raise Refusal("Write a comment, or choose another owner.")
    if owner and not possible_owners().filter(pk=owner.pk).exists():
        raise Refusal("{name} is neither an operator nor an approver, and so cannot own a break.", name=owner)
    with operation(actor, comment) as op:
        note = {"author": user, "comment": comment, "owner": owner, "sets_owner": sets_owner}
        op.append([BreakNote(result_break=each, **note) for each in chosen])
        after = {"breaks": _names(chosen), **({"owner": owner and owner.get_username()} if sets_owner else {})}
        op.record("assigned breaks of" if sets_owner else "commented on breaks of", chosen[0].origin, after=after)
