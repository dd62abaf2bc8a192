"""The demo's book, and more made-up shares. tests/system/test_releases.py knows their figures."""

from dataclasses import replace
from decimal import Decimal
from typing import Any

from corpactions.demo import story
from corpactions.demo.desk import Desk
from corpactions.demo.events import invented_isin, newcomers_event
from corpactions.models import CorporateAction
from corpactions.workflow import approval, reversals
from corpactions.workflow.corrections import draft_correction
from series.days import business_date, calendar_for


def tell() -> None:
    story.build()
    desk = Desk()

    reversal = reversals.propose_reversal(desk.operator, _approved(desk, 91), "Made up: the exchange revoked it.")
    reversals.approve(desk.approver, reversal)

    correction = draft_correction(desk.operator, _approved(desk, 92), "Made up: a wrong close.", Decimal("52.00"))
    _approve(desk, approval.submit(desk.operator, correction, correction.revision))
    desk.trade(newcomers_event(92, business_date()), Decimal("48.0000"), close_futures=False)

    _approved(desk, 93, kind="identifier_change", terms={"new_product_codes": {"DM93": "DN93"}})
    _approved(desk, 94, kind="spin_off", terms={"method": "basket", "components": {invented_isin(93): "0.5"}})

    # This release approves it, and a later one has to run it.
    _approved(desk, 95, ex_date=calendar_for().after(business_date()))


def _approved(desk: Desk, number: int, **changes: Any) -> CorporateAction:
    event = replace(newcomers_event(number, business_date()), **changes)
    desk.stock_book(event)
    return _approve(desk, desk.prepare(event))


def _approve(desk: Desk, action: CorporateAction) -> CorporateAction:
    """One that is due runs at once."""
    approval.approve(desk.approver, action, action.revision, acknowledged=approval.review(action))
    action.refresh_from_db()
    return action
