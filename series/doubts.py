"""Holding a doubtful figure until a second person confirms it, or another figure replaces it."""

from collections.abc import Collection, Iterable, Sequence
from datetime import date

from django.contrib.auth.models import User

from backoffice.actors import Actor
from backoffice.audit.refusals import records_refusal
from backoffice.audit.trail import Operation, operation
from backoffice.errors import Refusal, Waiting, some_sentences
from backoffice.signin.ties import check_ties
from series.models import Doubt, DoubtOutcome, Underlying
from series.shares import announce_inputs, lock_share

# What a figure is about on its share and day: its contract and its account, where it has them.
About = tuple[int, int | None, int | None]


def hold_figures(op: Operation, doubts: Sequence[Doubt]) -> list[str]:
    """Store the doubts, and return a sentence for each. The caller records the step."""
    for doubt in doubts:
        doubt.entered_by = op.actor.user
    op.append(doubts)
    return [doubt.sentence for doubt in doubts]


def open_doubts(figure: str, day: date, share_ids: Iterable[int]) -> dict[About, Doubt]:
    found = Doubt.objects.open().filter(figure=figure, business_date=day, underlying__in=list(share_ids))
    return {(each.underlying_id, each.contract_id, each.account_id): each for each in found.order_by("pk")}


def end_doubts(op: Operation, doubts: Iterable[Doubt], confirmed_by: User | None = None) -> None:
    """Their figures are confirmed by this person, or else have been replaced. The caller records the step."""
    op.append(
        [DoubtOutcome(doubt=each, entered_by_id=each.entered_by_id, confirmed_by=confirmed_by) for each in doubts]
    )


def wait_for_confirmation(doubts: Iterable[Doubt]) -> None:
    if sentences := [doubt.sentence for doubt in doubts]:
        raise Waiting(*some_sentences(sentences, 5))


@records_refusal
def confirm_figures(actor: Actor, share: Underlying, doubts: Collection[Doubt], reason: str = "") -> None:
    """Confirm some of the share's settlement prices and positions. A closing price goes by `confirm_close`."""
    user = actor.require_person("series.confirm_doubt", "confirm doubtful figures")
    with operation(actor, reason) as op:
        still_open = lock_share(share.pk).doubts.open().exclude(figure=Doubt.Figure.CLOSE)
        chosen = list(still_open.filter(pk__in=[each.pk for each in doubts]).order_by("pk"))
        if not chosen or len(chosen) < len(doubts):
            raise Refusal("Some of these figures have been confirmed or replaced meanwhile. Look at them again.")
        for doubt in chosen:
            if doubt.entered_by_id == user.pk:
                raise Refusal("You entered {subject}, so another person must confirm it.", subject=doubt.subject)
        for doubt in {each.entered_by_id: each for each in chosen}.values():
            check_ties(op, user, [doubt.entered_by], doubt)
        end_doubts(op, chosen, user)
        for doubt in chosen:
            op.record("confirmed", doubt)
        announce_inputs([share.pk])
