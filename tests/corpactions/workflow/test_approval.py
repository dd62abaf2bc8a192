from decimal import Decimal

import pytest
from django.contrib.auth.models import User
from django.db import IntegrityError

from backoffice.actors import SYSTEM, Actor
from backoffice.audit.trail import history
from backoffice.signin.roles import Role
from corpactions.models import CorporateAction
from corpactions.workflow import approval
from series.models import ClosedDay, Product
from tests.desk import ADJUSTED_CALL, CUM, DIVIDENDS, EX, JUNE, may
from tests.support import refused

OTHER_TERMS = {**DIVIDENDS, "special_dividend": "0.25"}


@pytest.fixture
def both(desk):
    return desk.person("both", Role.OPERATOR, Role.APPROVER)


def test_a_superuser_cannot_approve_their_own_action(hochtief):
    root = Actor.of(User.objects.create_superuser("root"))
    action = hochtief.submitted(by=root)
    with refused("You prepared or edited"):
        approval.approve(root, action, action.revision)


def test_an_editor_cannot_approve_even_after_someone_else_edited(hochtief, both):
    action = hochtief.edit(hochtief.edit(hochtief.draft(), by=both, terms=OTHER_TERMS), terms=DIVIDENDS)
    action = approval.submit(hochtief.operator, action, action.revision)
    with refused("You prepared or edited"):
        approval.approve(both, action, action.revision)


def test_whoever_submits_cannot_approve(hochtief, both):
    action = hochtief.draft()
    action = approval.submit(both, action, action.revision)
    with refused("You prepared or edited"):
        approval.approve(both, action, action.revision)


def test_each_step_needs_its_role(hochtief):
    auditor, action = hochtief.person("auditor", Role.AUDITOR), hochtief.submitted()
    with refused("approver has no role that may prepare actions"):
        hochtief.draft(by=hochtief.approver)
    with refused("has no role that may approve"):
        approval.approve(hochtief.person("other", Role.OPERATOR), action, action.revision)
    with refused("auditor has no role that may cancel"):
        approval.cancel(auditor, action, "No.")
    with refused("Only a named person"):
        approval.approve(SYSTEM, action, action.revision)


def test_the_database_refuses_approval_by_the_preparer_or_by_nobody(hochtief):
    hochtief.submitted()
    with pytest.raises(IntegrityError):
        CorporateAction.objects.update(status="approved", approved_by=hochtief.operator.user)
    with pytest.raises(IntegrityError):
        CorporateAction.objects.update(status="approved")


@pytest.mark.parametrize(
    "changes",
    [
        {"terms": OTHER_TERMS},
        {"products": ["HOTF"]},
        {"suspend_empty_months": False},
        {"successor_codes": {"HOTF": "HOTH"}},
        {"indicative_price": Decimal(60)},
    ],
)
def test_a_change_voids_the_approval_and_the_share_stays_held(hochtief, approved, changes):
    action = hochtief.edit(approved, **changes)
    assert (action.status, action.approved_by, hochtief.run(action).state) == ("draft", None, "withdrawn")
    hochtief.end_of_day(CUM)
    assert ADJUSTED_CALL not in hochtief.series(EX)
    with refused("is held from 2015-05-07"):
        hochtief.settle(EX, {JUNE: "66.5"})


def test_saving_the_same_terms_keeps_the_approval(hochtief, approved):
    action = hochtief.edit(approved, terms={"special_dividend": "0.2", "regular_dividend": "1.700"})
    assert action.status == "approved"


def test_terms_that_changed_behind_an_open_page_cannot_be_approved(hochtief):
    seen = hochtief.submitted()
    changed = hochtief.edit(seen, terms=OTHER_TERMS)
    approval.submit(hochtief.operator, changed, changed.revision)
    with refused("was changed after you opened it"):
        approval.approve(hochtief.approver, seen, seen.revision)


@pytest.mark.parametrize(
    "change",
    [
        lambda: Product.objects.filter(code="HOT").update(strike_decimals=0),
        lambda: ClosedDay.objects.create(date=EX, reason="Outage"),
        lambda: CorporateAction.objects.update(terms=OTHER_TERMS),
    ],
)
def test_the_run_reopens_an_action_whose_basis_changed(hochtief, approved, change):
    change()
    hochtief.end_of_day(CUM)
    approved.refresh_from_db()
    assert approved.status == "draft"
    assert {terms.contract_size for terms in hochtief.series(may(8)).values()} == {100}
    assert "changed after the approval" in history(approved).last().reason


def test_a_rejected_action_can_be_mended_and_approved(hochtief):
    action = hochtief.submitted(terms=OTHER_TERMS)
    with refused("Give a reason"):
        approval.reject(hochtief.approver, action, "  ")
    action = hochtief.edit(approval.reject(hochtief.approver, action, "The notice says 0.20."), terms=DIVIDENDS)
    action = approval.submit(hochtief.operator, action, action.revision)
    warnings = approval.review(action)
    assert warnings == ["approver rejected it before, with this reason: The notice says 0.20."]
    approval.approve(hochtief.approver, action, action.revision, acknowledged=warnings)
    assert [(entry.actor, entry.event, entry.reason) for entry in history(action)] == [
        ("operator", "drafted", ""),
        ("operator", "submitted", ""),
        ("approver", "rejected", "The notice says 0.20."),
        ("operator", "changed", ""),
        ("operator", "submitted", ""),
        ("approver", "approved", ""),
    ]
    change = history(action).get(event="changed")
    assert (change.before["terms"], change.after["terms"]) == (OTHER_TERMS, DIVIDENDS)


def test_cancelling_releases_the_share(hochtief):
    action = hochtief.submitted()
    hochtief.end_of_day(CUM)
    with refused("Give a reason"):
        approval.cancel(hochtief.operator, action, "")
    approval.cancel(hochtief.operator, action, "The meeting voted it down.")
    hochtief.settle(EX, {JUNE: "66.5000"})
    hochtief.end_of_day(EX)
    assert hochtief.cash(EX) == [("variation_margin", "187.50")]  # 0.1875 × 100 × 10
    with refused("is cancelled, so it cannot be approved"):
        approval.approve(hochtief.approver, action, action.revision)


def test_stages_cannot_be_skipped_or_undone(hochtief):
    draft = hochtief.draft(ex_date=may(20))
    with refused("is a draft, so it cannot be approved"):
        approval.approve(hochtief.approver, draft, draft.revision)
    action = hochtief.applied()
    with refused("is applied, so it cannot be changed"):
        hochtief.edit(action, terms=OTHER_TERMS)
    with refused("is applied, so it cannot be cancelled"):
        approval.cancel(hochtief.operator, action, "Too late.")


def test_a_likely_duplicate_must_be_acknowledged(hochtief, approved):
    first, second = approved, hochtief.submitted()
    with refused(f"Likely duplicate: {first} (approved)"):
        approval.approve(hochtief.approver, second, second.revision)
    approval.approve(hochtief.approver, second, second.revision, acknowledged=approval.review(second))
    assert "Likely duplicate" in history(second).get(event="approved").after["acknowledged"][0]


def test_a_cancelled_action_is_no_duplicate(hochtief):
    approval.cancel(hochtief.operator, hochtief.draft(), "Wrong terms.")
    assert hochtief.approved().status == "approved"


def test_leaving_out_a_live_product_must_be_acknowledged(hochtief):
    with refused("leaves out HOTF"):
        hochtief.approved(products=["HOT"], successor_codes={})


def test_a_product_that_is_listed_after_the_approval_reopens_it(hochtief, applied):
    hochtief.list_successor(may(11))
    with refused("HOTG starts on 2015-05-11. Add it to the action"):
        hochtief.approved(ex_date=may(13))
    action = CorporateAction.objects.latest("pk")
    approval.approve(hochtief.approver, action, action.revision, acknowledged=approval.review(action))
    hochtief.end_of_day(may(12))
    action.refresh_from_db()
    assert action.status == "draft"
    assert "leaves out HOTG" in approval.review(action)[1]  # the first is about the dividend of the week before


def test_a_last_cum_day_that_becomes_a_closed_day_reopens_it(hochtief):
    action = hochtief.approved(ex_date=may(11))
    ClosedDay.objects.create(date=may(8), reason="Outage")
    hochtief.end_of_day(EX)
    action.refresh_from_db()
    assert approval.submit(hochtief.operator, action, action.revision).last_cum_date == EX


def test_contracts_that_were_listed_ahead_are_pointed_out(hochtief):
    hochtief.list_series("HOTF 2015-12-18", day=may(8))
    with refused("and so not adjusted: HOTF 2015-12-18"):
        hochtief.approved()
