"""Approving a season's regular dividends together, and what the home page and the mail say of them."""

import re
from html import unescape

from django.utils import timezone
from django.utils.html import strip_tags

from backoffice.signin.roles import Role
from corpactions.clients.preparing import prepare_all, unprepared_actions
from corpactions.mail.occasions import occasions
from corpactions.models import ClientDocument, CorporateAction, Preparation, Upload
from tests.books import built_once
from tests.clerk import Clerk, Form
from tests.corpactions.dividends import BP_ISIN, REGULAR, book_of_dividends, load
from tests.desk import EX, HOT_ISIN, may

SCREEN = "corpactions_corporateaction_dividends"


@built_once(on="tracked")
def season(desk):
    later = [f"{HOT_ISIN},2015-08-06,170,", f"{HOT_ISIN},2015-11-05,1.70,", f"{BP_ISIN},2015-12-10,6.5,"]
    load(desk, f"{HOT_ISIN},{EX},1.70,", *later)


def statuses():
    return [status for status, _, _ in book_of_dividends()]


def text_of(markup):
    return " ".join(unescape(strip_tags(markup)).split())


def test_the_approver_unticks_one_acknowledges_a_warning_and_approves_the_rest(season):
    clerk = Clerk(season.approver.user)
    page = clerk.open(SCREEN)
    assert re.search(r"EUR 1\.70 2\.50% HOTP EUR 1700\.00 received ?EUR 1700\.00 paid operator", text_of(page))
    assert "GBX 6.50 1.44% BPP" in text_of(page)
    form = Form(page)
    first, second, _, fourth = form.values["ticked"]
    assert clerk.click(ticked=[first, second, fourth]) is None
    assert "Acknowledge the warnings about" in clerk.page.text
    assert (Form(clerk.page.text).values["ticked"], set(statuses())) == ([first, second, fourth], {"submitted"})
    [warning] = form.boxes["ticked"]
    values = clerk.filled(ticked=[first, second, warning, fourth])
    assert clerk.send(values)[1] == clerk.send(values)[1] == ["Approved 3 regular dividends."]
    assert statuses() == ["approved", "approved", "submitted", "approved"]
    assert (
        "250.00% of the share's price of EUR 68.00" in CorporateAction.objects.get(ex_date="2015-08-06").acknowledged[0]
    )


def test_only_what_was_shown_is_approved_and_never_by_its_maker(season):
    both = season.person("both", Role.OPERATOR, Role.APPROVER)
    own = season.submitted(REGULAR, ex_date=may(7).replace(year=2016, day=4), by=both)
    clerk = Clerk(both.user)
    assert "another person must approve it" in clerk.open(SCREEN)
    first, _, third, _ = Form(clerk.page.text).values["ticked"]
    load(season, f"{HOT_ISIN},{EX},1.75,", f"{BP_ISIN},2016-03-10,6.5,")
    assert clerk.click(ticked=[first, third]) is None
    assert "has been changed or decided on" in clerk.page.text
    assert Form(clerk.page.text).values["ticked"] == [third]
    _, (done, refusal) = clerk.click(ticked=[third, f"{own.pk}/{own.revision}"])
    assert (done, statuses().count("approved")) == ("Approved 1 regular dividend.", 1)
    assert "another person must approve it" in refusal


def test_a_season_is_one_line_at_home_and_one_mail(season):
    def mails():
        return {each.key: each.subject for each in occasions(timezone.localtime()) if "wanted" in each.subject}

    clerk, before = Clerk(season.approver.user), mails()
    home = clerk.follow("/admin/")
    assert ("4 regular dividends" in home, "3 regular dividends" in home, "BP plc" in home) == (True, True, False)
    for page in (home, clerk.open("corpactions_corporateaction_changelist")):
        assert "/corporateaction/dividends/" in page
    assert list(before.values()) == ["Approval wanted: 4 regular dividends"]
    season.approve_submitted(CorporateAction.objects.latest("pk"))
    assert mails().keys() == before.keys()
    load(season, f"{HOT_ISIN},{EX},1.75,")
    assert mails().keys().isdisjoint(before)


def test_clients_are_advised_of_a_dividend_once_it_is_near(season):
    season.load("accounts", "account,client\nA,Made-up fund")
    for action in CorporateAction.objects.all():
        season.approve_submitted(action, acknowledged=True)
    prepare_all()
    assert list(Preparation.objects.values_list("action__ex_date", flat=True)) == [EX]
    assert ([each.action.ex_date for each in ClientDocument.objects.all()], list(unprepared_actions())) == ([EX], [])


def test_an_upload_is_previewed_and_then_prepared_by_its_uploader(tracked):
    clerk = Clerk(tracked.operator.user)
    clerk.open("corpactions_upload_add", kind="dividends")
    page = clerk.follow(clerk.click(file=f"ISIN;Ex-Tag;Dividende\n{HOT_ISIN};07.05.2015;1,70\n".encode())[0])
    assert ("Add Hochtief AG: EUR 1.70" in page, statuses()) == (True, [])
    clerk.open("corpactions_upload_load", Upload.objects.get())
    clerk.complete()
    assert (statuses(), CorporateAction.objects.get().prepared_by) == (["submitted"], tracked.operator.user)
