"""Approvals between two users of whom one has had a hand in the other's access."""

from decimal import Decimal

import pytest
from django.contrib.auth.models import Group, User
from django.test import Client
from django_otp.plugins.otp_totp.models import TOTPDevice

from backoffice.actors import SYSTEM, Actor
from backoffice.audit.refusals import REFUSED
from backoffice.audit.trail import history
from backoffice.errors import Refusal
from backoffice.models import AuditEntry
from backoffice.signin import totp, users
from backoffice.signin.roles import Role
from backoffice.signin.ties import FLAGGED
from corpactions.controls import breaks
from corpactions.controls.book_reports import Origin, reconcile_positions
from corpactions.controls.verification import verify
from corpactions.files import uploads
from corpactions.workflow import approval
from positions.holdings import PositionEntry
from series.closing_prices import CloseEntry, close_on, confirm_close, record_closes
from series.doubts import confirm_figures
from series.lookup import SeriesRef
from series.models import ClosingPrice, Doubt, Underlying
from tests.clerk import Clerk
from tests.corpactions.admin.reading import links, read, words
from tests.corpactions.files.arriving import arrive, positions
from tests.desk import CALL, CUM, JUNE, SEPTEMBER
from tests.support import command

FIRST, SECOND = "made up for this test", "made up anew for this test"


@pytest.fixture
def root(hochtief):
    return Actor.of(users.add_user(SYSTEM, "root", [], is_superuser=True))


def groups(*roles):
    return list(Group.objects.filter(name__in=roles).values_list("pk", flat=True))


def change(by, user, **typed):
    clerk = Clerk(by.user)
    clerk.open("auth_user_change", user)
    values = clerk.filled(**({"groups": groups(*user.groups.values_list("name", flat=True))} | typed))
    assert clerk.send({name: value for name, value in values.items() if value is not None})


def approve(name, action):
    return approval.approve(Actor.of(User.objects.get(username=name)), action, action.revision, acknowledged=[])


def ties(subject):
    return [tie for entry in history(subject).filter(event=FLAGGED) for tie in entry.after["ties"]]


def test_a_superuser_cannot_approve_their_own_work_unseen_through_a_user_whom_they_add(hochtief, root):
    clerk = Clerk(root.user)
    clerk.open("auth_user_add")
    clerk.complete(username="puppet", password1=FIRST, password2=FIRST)
    puppet = User.objects.get(username="puppet")
    change(root, puppet, groups=groups(Role.APPROVER))
    action = hochtief.submitted(by=root)
    change(root, root.user, username="renamed")
    with pytest.raises(Refusal, match="renamed set the password that puppet still has"):
        approve("puppet", action)
    assert history(action).last().event == REFUSED

    own = Clerk(User.objects.get(username="puppet"))
    own.open("password_change")
    assert own.click(old_password=FIRST, new_password1=FIRST, new_password2=FIRST) is None
    assert "differs from the old one" in own.page.text
    own.complete(old_password=FIRST, new_password1=SECOND, new_password2=SECOND)
    assert approve("puppet", action).status == "approved"
    assert ties(action) == ["renamed added the user puppet.", "renamed gave puppet the right to approve."]

    for reader in (hochtief.approver, hochtief.person("auditor", Role.AUDITOR)):
        home = read(reader, "/admin/")
        assert "root gave puppet the right to approve" in words(home)
        assert links(home)[f"puppet was flagged for the approval of {action}"] == action.get_absolute_url()
    assert "renamed hat den Benutzer puppet angelegt." in words(read(hochtief.approver, "/admin/approvers/", "de"))
    assert "renamed added the user puppet." in words(
        read(hochtief.operator, action.get_absolute_url().replace("change", "history"))
    )
    assert "right to approve" not in words(read(hochtief.operator, "/admin/"))
    assert verify().findings == []


def test_each_indirect_hold_on_the_other_user_is_flagged(hochtief, root):
    other = hochtief.person("other", Role.APPROVER, Role.API_CLIENT).user
    TOTPDevice.objects.create(user=other)
    totp.reset(root, other, "Lost.")
    users.issue_token(root, other, 1)
    change(root, other, email="root@example.com", is_active=None)
    change(root, other, is_active="on")
    other.refresh_from_db()
    users.generate_password(root, other)
    users.generate_password(Actor.at_shell(), other)
    assert ties(approve("other", hochtief.submitted(by=root))) == [
        "root reset the authenticator of other.",
        "root issued a token to other.",
        "root changed the mail address of other.",
        "root made other active again.",
        "root once set the password of other.",
    ]


def test_the_preparer_may_be_the_puppet_or_both_may_be(hochtief, root):
    action = hochtief.submitted()
    for person in (hochtief.operator, hochtief.approver):
        users.generate_password(root, person.user)
    with pytest.raises(Refusal, match="root set the password that operator still has"):
        approve("root", action)
    assert ties(approve("approver", action)) == ["root set the passwords that both operator and approver still have."]


def typed_close(desk):
    share = Underlying.objects.get()
    record_closes(desk.operator, CUM, [CloseEntry(share, Decimal("68.10"))], how=ClosingPrice.Source.TYPED)
    return lambda: confirm_close(desk.approver, close_on(share, CUM))


def doubtful_price(desk):
    desk.settle(CUM, {JUNE: "6631.25"})
    doubt = Doubt.objects.get()
    return lambda: confirm_figures(desk.approver, doubt.underlying, [doubt])


def held_file(desk):
    uploads.release_upload(desk.operator, upload := arrive(positions({SEPTEMBER: 1})))
    return lambda: uploads.confirm_upload(desk.approver, upload, "Seen.")


def open_break(desk):
    reported = [PositionEntry("A", SeriesRef.to(desk.contract(CALL, CUM), CUM), 1, 0, "")]
    one = reconcile_positions(desk.operator, CUM, reported, Origin(name="made up")).new_breaks.first()
    return lambda: breaks.accept(desk.approver, one, [one], "Known.")


@pytest.mark.parametrize("prepare", [typed_close, doubtful_price, held_file, open_break])
def test_every_second_person_is_checked(hochtief, root, prepare):
    hochtief.operator = root
    confirm = prepare(hochtief)
    users.generate_password(root, hochtief.approver.user)
    with pytest.raises(Refusal, match="root set the password that approver still has"):
        confirm()
    users.generate_password(Actor.at_shell(), hochtief.approver.user)
    confirm()
    assert AuditEntry.objects.get(event=FLAGGED).after == {"ties": ["root once set the password of approver."]}
    assert "approver was flagged for the approval of" in words(read(hochtief.approver, "/admin/approvers/"))
    assert verify().findings == []


def test_users_whom_a_command_adds_are_two_people(hochtief):
    for name in ("operator", "approver"):
        command("add_user", f"new-{name}", name)
    action = hochtief.submitted(by=Actor.at_shell("new-operator"))
    assert (approve("new-approver", action).status, ties(action)) == ("approved", [])


def test_an_approval_that_gets_a_403_is_in_the_history(hochtief):
    action, clerk = hochtief.submitted(), Clerk(hochtief.approver.user)
    clerk.open("corpactions_corporateaction_approve", action)
    hochtief.approver.user.groups.set(groups(Role.AUDITOR))
    assert clerk.client.get(clerk.url).status_code == 403
    assert not AuditEntry.objects.filter(event=REFUSED).exists()  # looking is not approving
    assert (clerk.click(), clerk.page.status_code) == (None, 403)
    entry = history(action).last()
    assert (entry.actor, entry.event) == ("approver", REFUSED)
    assert entry.after == {"refusal": ["The roles of approver do not allow it."]}


@pytest.mark.parametrize("made_inactive_by", ["the screen", "an earlier release"])
def test_sessions_and_tokens_do_not_come_back_with_their_user(hochtief, root, made_inactive_by):
    user = hochtief.person("leaver", Role.AUDITOR, Role.API_CLIENT).user
    leaver, colleague = Clerk(user).client, Clerk(hochtief.operator.user).client
    program = Client(headers={"Authorization": f"Token {users.issue_token(SYSTEM, user, 1)}"})

    def answers():
        return [each.get("/admin/").status_code for each in (leaver, colleague)], program.get("/api/v1/").status_code

    assert answers() == ([200, 200], 200)
    if made_inactive_by == "the screen":
        change(root, user, is_active=None)
    else:
        User.objects.filter(pk=user.pk).update(is_active=False)
    change(root, user, is_active="on")
    assert answers() == ([302, 200], 401)
    assert history(user).filter(event="revoked a token of").count() == 1
