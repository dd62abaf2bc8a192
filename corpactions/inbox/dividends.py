"""Announcements of regular dividends. One is an action of its own, unless a special dividend has the same ex-date."""

from dataclasses import replace
from decimal import Decimal

from corpactions.actions.dividends import REGULAR, dividend_payers, tracking_futures
from corpactions.inbox.events import receipt_about_event
from corpactions.inbox.filing import Filing
from corpactions.models import CorporateAction
from corpactions.notices import Purpose, Reading
from corpactions.notices.iso.cash import REGULAR_NEEDS_NO_ADJUSTMENT
from corpactions.workflow.paired_dividends import take_over_regular
from series.days import business_date
from series.models import Underlying


def is_about_regular(reading: Reading) -> bool:
    return reading.is_regular_dividend or reading.kind == REGULAR


def is_paid_to_anyone(share: Underlying, reading: Reading) -> bool:
    return bool(tracking_futures(share, reading.ex_date or business_date()))


def reading_for(kind: str, reading: Reading) -> Reading:
    """A regular dividend as the event of an action of this kind, or else as one of its terms."""
    if not is_about_regular(reading):
        return reading
    if kind != REGULAR:
        if reading.purpose == Purpose.CANCELLATION:  # of the regular dividend, and not of the action
            return replace(reading, kind=None, purpose=Purpose.UPDATE, terms={REGULAR: "0"})
        return replace(reading, kind=None)
    amount = reading.terms.get(REGULAR)
    is_off = isinstance(amount, str) and not Decimal(amount)
    return replace(
        reading,
        kind=REGULAR,
        purpose=Purpose.CANCELLATION if is_off else reading.purpose,
        warnings=[each for each in reading.warnings if each != REGULAR_NEEDS_NO_ADJUSTMENT],
    )


def pay_once(own: Filing, action: CorporateAction) -> None:
    """After a notice has been filed for the action, leave one action that pays each regular dividend.

    `own` files what the notice says by itself, without the other messages about the share.
    """
    share, reading = action.underlying, own.reading
    is_regular = reading.kind == REGULAR and reading.purpose != Purpose.CANCELLATION
    if is_regular and action.kind != REGULAR:
        _follow_move(own, action)
    same_day = share.actions.filter(ex_date=action.ex_date, status__in=CorporateAction.OPEN, corrects=None)
    special = same_day.filter(kind="special_dividend", ex_date__isnull=False).order_by("pk").last()
    if special and (regular := same_day.filter(kind=REGULAR).order_by("pk").last()):
        take_over_regular(own.op, own.user, special, regular)


def _follow_move(own: Filing, special: CorporateAction) -> None:
    """A regular dividend may have moved to the special one's ex-date, or away from it."""
    share, reading = special.underlying, own.reading
    earlier = receipt_about_event(reading, kind=REGULAR)
    is_unpaid = reading.ex_date not in (None, *(each.ex_date for each in (special, *dividend_payers(share))))
    if earlier and earlier.action.is_open:
        own.add_to(earlier.action)
    elif is_unpaid and is_paid_to_anyone(share, reading):
        own.draft(share)
