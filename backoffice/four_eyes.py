"""Four eyes: one person proposes a step, and a second person approves or rejects it."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, Generic, TypeVar

from django.contrib.auth.models import User
from django.db import models
from django.db.models import PROTECT
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from backoffice.actors import Actor
from backoffice.audit.refusals import records_refusal
from backoffice.audit.trail import Operation, operation, required_reason, snapshot
from backoffice.database.fields import different_people
from backoffice.errors import Refusal
from backoffice.message import Message, capitalised, warning_key
from backoffice.models import HasPage
from backoffice.signin.ties import check_ties

SUBMITTED, REJECTED, CANCELLED = "submitted", "rejected", "cancelled"


class UnderFourEyes(HasPage):
    """Something that one person prepares and another approves. A subclass adds the field `status`."""

    revision = models.PositiveIntegerField(_("revision"), default=1, editable=False)
    prepared_by = models.ForeignKey(User, PROTECT, related_name="+", verbose_name=_("prepared by"), editable=False)
    editors = models.ManyToManyField(User, related_name="+", verbose_name=_("editors"), editable=False)
    approved_by = models.ForeignKey(
        User, PROTECT, related_name="+", verbose_name=_("approved by"), null=True, blank=True, editable=False
    )
    approved_at = models.DateTimeField(_("approved at"), null=True, blank=True, editable=False)

    status: Any

    class Meta:
        abstract = True
        constraints = [different_people("%(class)s_four_eyes", "approved_by", "prepared_by")]

    def is_maker(self, user: User) -> bool:
        """Whether this user prepared or edited it, and so may not approve it."""
        return user.pk == self.prepared_by_id or self.editors.filter(pk=user.pk).exists()

    def check_second_person(self, user: User) -> None:
        if self.is_maker(user):
            raise Refusal("You prepared or edited {subject}, so another person must approve it.", subject=self)

    def check_approver(self, op: Operation, user: User) -> None:
        """Also that this other user is another person."""
        self.check_second_person(user)
        check_ties(op, user, [self.prepared_by, *self.editors.all()], self)

    def check_revision(self, seen: int) -> None:
        if seen != self.revision:
            raise Refusal("{subject} was changed after you opened it. Look at it again.", subject=self)

    def check_status(self, step: str, allowed: Collection[str]) -> None:
        """Refuse a step, such as "approved", unless the status is one of those that allow it."""
        if self.status not in allowed:
            state = Message("a draft" if self.status == "draft" else self.status)
            words = {"subject": capitalised(self), "state": state, "step": Message(step)}
            raise Refusal("{subject} is {state}, so it cannot be {step}.", **words)


@dataclass(frozen=True)
class Rehearsal:
    """What would come of a step if it were approved now."""

    blockers: Sequence[str] = ()
    warnings: Sequence[str] = ()  # for the approver to acknowledge
    effect: Sequence[list[list[str]]] | None = None  # a row for each account, if that has been worked out

    def checked_warnings(self) -> list[str]:
        if self.blockers:
            raise Refusal(*self.blockers)
        return list(self.warnings)


S = TypeVar("S", bound=UnderFourEyes)


def _check_acknowledged(warnings: list[str], acknowledged: Collection[str]) -> None:
    seen = {*acknowledged, *map(warning_key, acknowledged)}
    if unseen := [each for each in warnings if seen.isdisjoint([each, warning_key(each)])]:
        raise Refusal(*unseen, "To approve all the same, acknowledge these warnings.")


class FourEyes(ABC, Generic[S]):
    """Proposing, approving, rejecting and cancelling. A subclass says what is checked and what an approval does."""

    model: type[S]
    # What each step is called when a person's roles do not allow it: "approve": Message("approve actions").
    step_names: ClassVar[Mapping[str, str]]
    needs_reason: ClassVar[bool] = False
    approved_status: ClassVar[str] = "approved"
    rejectable: ClassVar[Collection[str]] = (SUBMITTED,)
    cancellable: ClassVar[Collection[str]] = (SUBMITTED,)

    def propose(self, actor: Actor, subject: S, reason: str = "") -> S:
        """Check and save a new subject, which then waits for a second person."""
        subject.prepared_by = self._person(actor, "propose")
        with operation(actor, required_reason(reason) if self.needs_reason else reason) as op:
            self.lock_shares(subject)
            self.check_proposal(subject)
            self.review(subject)
            self.save_proposal(subject)
            op.record("submitted", subject, after=snapshot(subject))
        return subject

    def approve(
        self,
        actor: Actor,
        subject: S,
        reason: str = "",
        *,
        revision: int | None = None,
        acknowledged: Collection[str] | None = None,
    ) -> S:
        """`revision` is the one that the approver looked at, and `acknowledged` the warnings that they saw.

        A program that shows nobody any warnings leaves `acknowledged` out.
        """
        return records_refusal(self._approve)(actor, subject, reason, revision, acknowledged)

    def _approve(
        self, actor: Actor, subject: S, reason: str, revision: int | None, acknowledged: Collection[str] | None
    ) -> S:
        user = self._person(actor, "approve")
        with operation(actor, reason) as op:
            subject = self._locked(subject, "approved", [SUBMITTED])
            subject.check_approver(op, user)
            if revision is not None:
                subject.check_revision(revision)
            before = snapshot(subject)
            warnings = self.review(subject)
            if acknowledged is not None:
                _check_acknowledged(warnings, acknowledged)
            subject.approved_by, subject.approved_at = user, timezone.now()
            self.set_status(op, subject, self.approved_status, "approved", before)
            self.carry_out(op, subject)
        return subject

    def reject(self, actor: Actor, subject: S, reason: str) -> S:
        self._person(actor, "reject")
        return self._end(actor, subject, reason, REJECTED, self.rejectable)

    def cancel(self, actor: Actor, subject: S, reason: str) -> S:
        self._person(actor, "cancel")
        return self._end(actor, subject, reason, CANCELLED, self.cancellable)

    def permission(self, step: str) -> str:
        verb = {"propose": "add", "reject": "approve"}.get(step, step)
        return f"{self.model._meta.app_label}.{verb}_{self.model._meta.model_name}"

    def _person(self, actor: Actor, step: str) -> User:
        return actor.require_person(self.permission(step), self.step_names[step])

    def _end(self, actor: Actor, subject: S, reason: str, status: str, allowed: Collection[str]) -> S:
        with operation(actor, required_reason(reason)) as op:
            subject = self._locked(subject, status, allowed)
            self.set_status(op, subject, status, status, snapshot(subject))
        return subject

    def _locked(self, subject: S, step: str, allowed: Collection[str]) -> S:
        self.lock_shares(subject)
        fresh = self.model._default_manager.get(pk=subject.pk)
        fresh.check_status(step, allowed)
        return fresh

    @abstractmethod
    def lock_shares(self, subject: S, /) -> None:
        """Wait for all other work on the shares that it concerns."""

    def rehearse(self, subject: S, /) -> Rehearsal:
        """Its page shows this."""
        return Rehearsal()

    def review(self, subject: S, /) -> list[str]:
        """Refuse what could not be carried out. Returns the warnings that an approver must acknowledge."""
        return self.rehearse(subject).checked_warnings()

    def carry_out(self, op: Operation, subject: S, /) -> None:
        """Do what the approval allows at once, in the approval's transaction."""

    def check_proposal(self, subject: S, /) -> None:
        """Refuse a new subject for a reason that `review` does not cover, such as a rival that is already waiting."""

    def save_proposal(self, subject: S, /) -> None:
        subject.save()

    def set_status(self, op: Operation, subject: S, status: str, event: str, before: Mapping[str, object], /) -> None:
        subject.status = status
        subject.save()
        op.record_change(event, subject, before)
