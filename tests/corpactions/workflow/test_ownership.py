"""An action's owner: who it is, how it changes, and where it shows."""

import pytest
from django.contrib.auth.models import User

from backoffice.audit.trail import history, operation
from backoffice.errors import Refusal
from backoffice.signin.roles import Role
from corpactions.controls.verification import verify
from corpactions.models import CorporateAction
from corpactions.workflow.drafting import write_draft
from corpactions.workflow.ownership import hand_over
from tests.clerk import Clerk
from tests.corpactions.admin.reading import links, read, section, words
from tests.corpactions.admin.test_screens import signed_in, url
from tests.desk import CUM, HOCHTIEF, may


def test_a_handover_leaves_the_approval_standing_and_is_in_the_history(hochtief, approved):
    desk, auditor = hochtief, hochtief.person("auditor", Role.AUDITOR)
    assert approved.owner == desk.operator.user
    for actor, owner, why in [
        (auditor, desk.approver, "no role that may hand actions over"),
        (desk.operator, auditor, "auditor cannot own an action"),
        (desk.approver, desk.operator, "operator owns CA-1 already"),
    ]:
        with pytest.raises(Refusal, match=why):
            hand_over(actor, approved, owner.user)
    action = hand_over(desk.operator, approved, desk.approver.user, "On leave.")
    assert (action.status, action.revision, action.is_maker(desk.approver.user)) == ("approved", 1, False)
    entry = history(action).last()
    assert (entry.before, entry.after, entry.reason) == ({"owner": "operator"}, {"owner": "approver"}, "On leave.")
    desk.end_of_day(CUM)
    assert (desk.run(action).state, action.owner) == ("applied", desk.approver.user)
    assert hand_over(desk.approver, action, desk.operator.user).status == "applied"
    assert verify().findings == []
    CorporateAction.objects.update(owner=auditor.user)
    assert 'owner is "auditor"' in verify().findings[0]


@pytest.mark.web
def test_each_screen_shows_the_owner_and_can_show_only_mine(hochtief):
    desk, other = hochtief, hochtief.person("other", Role.OPERATOR)
    mine, theirs = desk.draft(ex_date=may(20)), desk.draft(by=other, ex_date=may(27))
    with operation(desk.operator) as op:
        unowned = write_draft(op, User.objects.create(username="robot", is_active=False), mine.underlying, HOCHTIEF)

    def listed(owner):
        page = signed_in(desk.operator.user).get(url("corpactions_corporateaction_changelist"), {"owner": owner})
        return list(page.context["cl"].result_list)

    assert [listed(each) for each in ("me", other.user.pk, "nobody")] == [[mine], [theirs], [unowned]]
    for address in (url("index"), url("corpactions_corporateaction_calendar")):
        everyone = read(desk.operator, address)
        assert ("Owner: operator" in words(everyone), "Owner: other" in words(everyone)) == (True, True)
        own = read(desk.operator, address + links(everyone)["Show only my actions"])
        assert (f"{mine}: " in own, f"{theirs}: " in own, f"{unowned}: " in own) == (True, False, False)
    download = read(desk.operator, links(own)["Download as iCalendar"])
    assert (f"{mine}: " in download, f"{theirs}: " in download) == (True, False)
    desk.end_of_day(CUM)
    assert f"{unowned}: " in section(read(desk.operator, url("index"), owner="me"), "overdue")

    clerk = Clerk(desk.operator.user)
    page = clerk.follow(unowned.get_absolute_url())
    assert "Owner: nobody" in words(page)
    clerk.follow(links(page)["Hand over"])
    assert clerk.click() == (unowned.get_absolute_url(), [f"operator now owns {unowned}."])
