"""A special dividend pays the regular one of its ex-date. So it takes that over, and gives it back if it ends."""

from contextlib import suppress
from dataclasses import replace

from django.contrib.auth.models import User

from backoffice.audit.trail import Operation, operation, snapshot
from backoffice.errors import Refusal
from backoffice.message import Message
from corpactions.actions.dividends import REGULAR, dividend_payers, is_same_dividend, own_codes, tracking_futures
from corpactions.actions.status import Status, record_edit, set_action_status
from corpactions.models import CorporateAction
from corpactions.notices import Reading
from corpactions.workflow.drafting import ActionDetails, change_details, write_draft
from corpactions.workflow.notice_values import merge_reading
from series.days import calendar_for


def take_over_regular(op: Operation, user: User, special: CorporateAction, regular: CorporateAction) -> None:
    """Make one action of two open ones. If their amounts differ, both stay, and only one can be approved."""
    share, present = special.underlying, ActionDetails.of(special)
    details = replace(present, products=list(dict.fromkeys([*present.products, *ActionDetails.of(regular).products])))
    if REGULAR not in special.terms:
        currency = regular.terms.get("cash_currency") or share.currency
        stated = Reading(currency=currency, terms={name: regular.terms.get(name) for name in (REGULAR, "fx_rate")})
        with suppress(Refusal):  # its currency is not that of the special dividend
            details = merge_reading(details, stated, share.currency)
    terms = type(special.parsed_terms()).parse(details.terms, share.currency)
    if not is_same_dividend(terms, regular.parsed_terms()):
        return
    with operation(
        op.actor, Message("{special} pays the dividend of {regular}.", special=special, regular=regular)
    ) as step:
        if details != present:
            before = snapshot(special)
            change_details(special, details)
            record_edit(step, special, user, before)
        set_action_status(step, regular, Status.CANCELLED, "cancelled")


def give_back_regular(op: Operation, user: User | None, ended: CorporateAction) -> None:
    """Draft the regular dividend of a cancelled or reversed action, or tracking futures would miss it in silence."""
    share, is_reversed = ended.underlying, ended.status == Status.REVERSED
    if ended.kind == REGULAR or (ended.corrects_id and not is_reversed) or not (user and ended.ex_date):
        return
    if not (ended.parsed_terms().has_regular_dividend and tracking_futures(share, ended.dates.last_cum)):
        return
    if all(each.ex_date != ended.ex_date for each in dividend_payers(share)):
        terms = {name: ended.terms.get(name) for name in (REGULAR, "cash_currency", "fx_rate")}
        day = ended.ex_date if calendar_for(share).is_open(ended.ex_date) else None
        why = Message("{action} is cancelled, and would have paid this dividend.", action=ended)
        if is_reversed:
            why = Message("{action} is reversed, and had paid this dividend.", action=ended)
        with operation(op.actor, why) as step:
            write_draft(step, user, share, ActionDetails(REGULAR, terms, day, own_codes(share, ended.dates.last_cum)))
