"""Showing what a change to the past would do, by making it and rolling it back."""

from collections.abc import Callable, Sequence

from backoffice.audit.trail import dry_run
from backoffice.errors import Refusal
from backoffice.four_eyes import Rehearsal
from corpactions.models import BookChange, CorporateAction, Reversal
from positions.effects import EffectOnAccounts
from series.models import Underlying
from series.shares import lock_shares


def rehearse(
    subject: CorporateAction | Reversal | BookChange,
    shares: Sequence[Underlying],
    step: Callable[[], Sequence[str] | None],
) -> Rehearsal:
    """`step` returns its warnings, or None if it lacks something that is no obstacle. It must use rows of its own."""
    try:
        with dry_run():
            lock_shares(share.pk for share in shares)
            if is_over(subject):
                return Rehearsal()
            effect = EffectOnAccounts(shares)
            warnings = step()
            return Rehearsal() if warnings is None else Rehearsal((), list(dict.fromkeys(warnings)), effect.rows())
    except Refusal as refusal:
        return Rehearsal(list(dict.fromkeys(refusal.sentences)))


def is_over(subject: CorporateAction | Reversal | BookChange) -> bool:
    """It may have been carried out or turned down while its page waited for the locks."""
    return type(subject)._default_manager.filter(pk=subject.pk).exclude(status__in=CorporateAction.OPEN).exists()
