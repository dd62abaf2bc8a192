"""An open action follows a change of its share's calendar, and so loses its approval."""

from backoffice.actors import SYSTEM
from backoffice.audit.trail import one_transaction, operation, snapshot
from backoffice.message import Message
from corpactions.actions.dates import REOPENED, days_by_calendar, is_handed_in, moved_actions
from corpactions.actions.status import Status, lock_shares_of, set_action_status
from series.days import calendar_for
from series.models import Underlying


def follow_calendar(share: Underlying) -> None:
    """The calendar may have changed by a table, a form or an upgrade, so this goes by the dates alone."""
    for found in moved_actions(share.actions.all()):
        with one_transaction():
            lock_shares_of(found)
            for action, why in moved_actions(share.actions.filter(pk=found.pk)).items():
                reason = Message(
                    "The calendar changed after the approval. {why}"
                    if action.status == Status.APPROVED
                    else "The calendar has changed. {why}",
                    why=why,
                )
                with operation(SYSTEM, reason) as op:
                    before, was_handed_in = snapshot(action), is_handed_in(action)
                    _, action.last_cum_date = days_by_calendar(action, calendar_for(action.underlying))
                    action.revision += 1
                    status, event = (Status.DRAFT, REOPENED) if was_handed_in else (action.status, "changed")
                    set_action_status(op, action, status, event, before)
