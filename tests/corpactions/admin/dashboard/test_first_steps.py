"""From an empty book to its first positions, and the question whose book it is."""

import re

import pytest
from django.contrib.auth.models import User

from backoffice.actors import Actor
from backoffice.errors import Refusal
from backoffice.signin.roles import Role
from corpactions import tasks
from corpactions.controls.verification import verify
from positions.house import HOUSE_CHANGES, describe_house, house_name, is_members_book
from positions.models import HouseDetails
from positions.opening import choose_first_day
from series.days import stored_business_date
from tests.clerk import Clerk
from tests.corpactions.admin.reading import links, read, section, words
from tests.corpactions.admin.test_screens import url
from tests.desk import CALL, CUM, JUNE, may


def start(actor):
    return section(read(actor, url("index")), "start")


def to_do(actor):
    return re.findall(r'"title">([^<]+)</span>\s*<span class="badge badge-waiting', start(actor))


def test_the_home_page_leads_from_an_empty_book_to_its_positions(desk):
    User.objects.filter(username="approver").update(is_active=False)
    both, root = desk.operator, Actor.of(User.objects.create_superuser("root"))
    both.user.groups.add(*desk.approver.user.groups.all())  # one person in both roles is not two
    assert to_do(both) == ["Whose book it is", "Business date", "Users", "Products", "Series", "Accounts", "Positions"]
    assert "An administrator takes this step." in start(both)
    assert links(start(root))["Add a user"].startswith(url("auth_user_add"))
    approver = desk.person("second", Role.APPROVER)
    assert (links(start(approver)), words(start(approver)).count("An operator takes this step.")) == ({}, 6)

    clerk = Clerk(both.user)
    clerk.follow(links(start(both))["Say whose book it is"])
    assert clerk.click(name="Made-up Bank") is None  # neither answer is a default
    assert clerk.click(coverage="member") == (url("index"), ["Made-up Bank keeps this book as a clearing member."])
    assert (house_name(), is_members_book()) == ("Made-up Bank", True)
    clerk.follow(links(start(both))["Choose the date"])
    assert clerk.click(day=may(9)) is None  # a Saturday
    clerk.click(day=may(8))
    tasks.sweep()
    assert stored_business_date() == may(8)
    assert "behind the calendar" not in read(both, url("index"))

    desk.add_products("DE0006070006", "Hochtief AG", HOT="option", HOTF="stock_future")
    clerk.follow(links(start(both))["Upload series"])
    clerk.follow(clerk.click(file=b"product,expiry,call_put,strike\nHOT,2015-06-19,C,64\n")[0])
    clerk.follow(clerk.url.replace("change", "load"))
    clerk.click()
    assert to_do(both) == ["Accounts", "Positions"]
    choose_first_day(both, CUM)  # the series do not tie the book to the mistyped date
    desk.hold(CUM, {CALL: 1})
    assert start(both) == ""
    with pytest.raises(Refusal, match="The book has begun"):
        choose_first_day(both, may(5))


def test_changing_what_a_live_book_covers_needs_a_second_person(listed):
    desk, both = listed, listed.person("both", Role.OPERATOR, Role.APPROVER)
    desk.hold(CUM, {JUNE: 10})
    assert to_do(both) == ["Whose book it is"]
    with pytest.raises(Refusal, match="no role that may say whose book it is"):
        describe_house(desk.approver, "Bank", "market")
    with pytest.raises(Refusal, match="Give a reason"):
        describe_house(both, "Bank", "member")
    waiting = describe_house(both, "Bank", "member", "We hold only our part.")
    assert (house_name(), is_members_book()) == ("", False)
    assert "Bank keeps this book as a clearing member." in section(read(desk.approver, url("index")), "approvals")
    with pytest.raises(Refusal, match="earlier answer still waits"):
        describe_house(both, "Other", "market")
    with pytest.raises(Refusal, match="another person must approve"):
        HOUSE_CHANGES.approve(both, waiting)
    HOUSE_CHANGES.approve(desk.approver, waiting)
    describe_house(both, "Bank AG", "member")
    assert (house_name(), is_members_book(), start(both)) == ("Bank AG", True, "")

    desk.settle(CUM, {JUNE: "66.3125"})
    desk.close_at(CUM, "68.00")
    action = desk.approved(skip_without_open_interest=True, acknowledged=True)
    desk.end_of_day(CUM)
    assert "open interest" in desk.run(action).message  # nobody here holds HOT
    HOUSE_CHANGES.approve(desk.approver, describe_house(both, "Bank AG", "market", "It is all of it."))
    assert desk.run(action).state == "applied"
    assert verify().findings == []
    HouseDetails.objects.update(coverage="member")
    assert 'coverage is "member"' in verify().findings[0]


def test_the_setting_wins(desk, settings):
    describe_house(desk.operator, "Bank", "market")
    settings.CLEARING_MEMBER = True
    assert is_members_book()
    with pytest.raises(Refusal, match="The setting CORPACTIONS_CLEARING_MEMBER says otherwise"):
        describe_house(desk.operator, "Bank AG", "market")
    clerk = Clerk(desk.operator.user)
    assert "decides this" in clerk.open("positions_housedetails_add")
    assert clerk.click(name="Bank AG", coverage="market")[1] == ["Bank AG keeps this book as a clearing member."]
