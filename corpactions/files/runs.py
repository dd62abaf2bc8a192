"""Telling the user that a load brings the last input of an action's run."""

import logging
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from django.db import transaction

from backoffice.actors import Actor
from backoffice.audit.trail import one_transaction
from backoffice.errors import some_of
from backoffice.message import Message
from backoffice.tables import Table
from backoffice.tables.load_summary import LoadSummary
from backoffice.ways_out import to_page
from corpactions.actions.later import shares_to_lock
from corpactions.adjustment.run import due_actions, would_start
from corpactions.models import CorporateAction
from series.files.kind import FileKind, Load
from series.models import Hold
from series.shares import shares_to_announce

logger = logging.getLogger(__name__)

MOST_EXAMINED = 10  # each may take a plan, while the load holds its locks


def load_and_tell_of_runs(
    kind: FileKind[Any], actor: Actor, table: Table, load: Load, progress: Callable[[int], object] = bool
) -> LoadSummary:
    """Load the table, and put the runs that this sets off first among the warnings."""
    if not due_actions().exists():
        return kind.load(actor, table, load, progress)
    with one_transaction():
        # A dry run is rolled back only here, once the runs have been asked.
        kept = replace(load, dry_run=False, is_confirmed=load.is_confirmed or load.dry_run)
        summary = kind.load(actor, table, kept, progress)
        warn_of_runs(summary, is_kept=not load.dry_run)
        transaction.set_rollback(load.dry_run)
    return summary


def warn_of_runs(summary: LoadSummary, *, is_kept: bool) -> None:
    """Put the runs that a load sets off first among its warnings. Call it after the load, in the same transaction."""
    shares = shares_to_announce()
    if not shares:
        return
    holding = set(Hold.objects.filter(underlying__in=shares).values_list("cause", flat=True))
    due = due_actions().select_related("underlying").order_by("ex_date", "pk")
    woken = [action for action in due if action.underlying_id in shares or action.reference in holding]
    sentences, unexamined = list[str](), list[CorporateAction]()
    for number, action in enumerate(woken):
        if number >= MOST_EXAMINED or _needs_other_locks(action, shares):
            unexamined.append(action)
        elif _starts(action):
            sentences.append(_sentence(action, is_kept))
    if unexamined:
        names = some_of([action.reference for action in unexamined])
        sentences.append(Message("These runs are tried again once the file is loaded: {actions}.", actions=names))
    summary.warnings[:0] = sentences


def _needs_other_locks(action: CorporateAction, shares: frozenset[int]) -> bool:
    """A correction is tried by writing to all its shares, and locking more now would break the order of locks."""
    return action.is_backdated and any(share.pk not in shares for share in shares_to_lock(action))


def _starts(action: CorporateAction) -> bool:
    try:
        return would_start(action)
    except Exception:
        # The file is not at fault, and the run will report its own failure.
        logger.exception("The inputs of %s could not be checked", action)
        return False


def _sentence(action: CorporateAction, is_kept: bool) -> str:
    about = {"action": action, "way_out": to_page(action)}
    if is_kept:
        return Message("{action} waits for nothing more, so this load has set off its run.", **about)
    return Message("{action} would wait for nothing more, so loading this file would set off its run.", **about)
