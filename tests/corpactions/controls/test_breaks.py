"""A break's life: it ages, is owned, is mailed, and closes or is accepted."""

import pytest
from django.contrib.auth.models import User

from corpactions.controls import breaks
from corpactions.controls.reconciliation import ReconciliationStatus, enter_post
from corpactions.mail.sending import send_mail
from corpactions.models import BookReport, Layout, ResultBreak, Upload
from tests.clerk import Clerk
from tests.corpactions.controls.morning import (  # noqa: F401  (fixtures)
    EX,
    FUTURE,
    NEXT,
    holdings,
    positions,
    reconcile,
    wrong_close,
)
from tests.desk import HOT_ISIN, everything
from tests.support import command, refused

# ruff: noqa: F811


def futures(count):
    """A report that has this many for A, where the book has 5."""
    return positions(*holdings(changes={("A", FUTURE): (count, 0)}))


@pytest.fixture
def next_day(wrong_close, desk):
    desk.settle(EX, {FUTURE: "25.50"})
    desk.end_of_day(EX)


def test_a_break_ages_until_a_report_that_covers_it_agrees(next_day, desk, reconcile):
    reconcile("positions", futures(7))
    [line] = reconcile("positions", futures(8), NEXT).breaks
    one = ResultBreak.objects.get()
    assert (line.endswith("Since 2026-03-02."), one.age(NEXT), one.latest.theirs) == (True, 1, "8 long, 0 short")
    assert breaks.open_by_cause() == [("quantity", 1, EX)]

    only_b = reconcile("positions", positions(*(row for row in holdings() if row[0] == "B")), NEXT)
    assert (only_b.code, "does not cover these accounts: A." in only_b.err) == (0, True)
    assert "stay open because the report does not cover them: 1." in only_b.err
    desk.add_products(HOT_ISIN, "Hochtief AG", HOT="option")
    other_share = reconcile("positions", positions(("A", "HOT 2026-06-19 C 64.00 v0", 0, 0)), NEXT)
    assert (other_share.code, "does not cover these products: EVN, EVNF." in other_share.err) == (0, True)
    assert "There is a later report" in reconcile("positions", futures(5), EX).err
    assert reconcile("series", desk.export("series", NEXT), NEXT).code == 0
    assert ResultBreak.objects.open().get() == one

    assert "Closed: 1." in reconcile("positions", futures(5), NEXT).out
    # An old report is still compared, but does not reopen what a later one has settled.
    assert (reconcile("positions", futures(7), EX).code, ResultBreak.objects.open().count()) == (1, 0)
    only_b = reconcile("positions", positions(*(row for row in holdings() if row[0] == "B")), NEXT, "--whole")
    assert len(only_b.breaks) == 4


def test_an_acceptance_needs_a_second_person_and_lasts_while_the_difference_does(next_day, desk, reconcile):
    both = desk.person("both", "operator", "approver")
    reconcile("positions", futures(7), EX, "--user", "both")
    one, seen = ResultBreak.objects.get(), breaks.last_report_id()
    with refused("another person must accept"):
        breaks.accept(both, one, [one], "Mine.")
    with refused("no role that may accept"):
        breaks.accept(desk.operator, one, [one], "Mine.")
    reconcile("positions", futures(7))
    with refused("A report has come in"):
        breaks.accept(desk.approver, one, [one], "A late trade.", seen)
    breaks.accept(desk.approver, one, [one], "A late trade.")
    same = reconcile("positions", futures(7), NEXT)
    assert (same.code, same.breaks, same.out.startswith("Accepted, row 8: A EVNF")) == (0, [], True)
    assert reconcile("positions", futures(70), NEXT).code == 1
    assert [each.state for each in ResultBreak.objects.order_by("pk")] == ["accepted", "open"]
    assert "Verified" in command("verify_audit")[0]


def test_what_cannot_be_compared_exits_with_2_and_leaves_nothing(wrong_close, desk, reconcile):
    before = everything()
    for kind, text, day, flags, why in [
        ("positions", positions(), EX, (), "has no rows"),
        ("positions", "", EX, (), "report.csv"),
        ("positions", futures("many"), EX, (), "row 8"),
        ("positions", futures(5), "2026-03-01", (), "2026-03-01"),
        ("positions", futures(5), EX, ("--user", "approver"), "no role that may reconcile"),
        ("positions", "Topf;Ding;Wieviel\nA;EVNF JUN26;5\n", EX, (), "/admin/corpactions/bookreport/add/"),
        ("positions", desk.export("series", EX), EX, (), "another kind of table (series)"),
        ("series", futures(5), EX, (), "has positions"),
        ("series", "date,product,expiry\n2026-02-27,EVNF,2026-06-19\n", EX, (), "has rows for 2026-02-27"),
        ("series", desk.export("series", EX), "2096-03-02", (), "in the future"),
    ]:
        found = reconcile(kind, text, day, *flags)
        assert (found.code, found.out, why in found.err) == (2, "", True), found.err
    assert everything() == before


def test_a_list_of_series_closes_a_posts_slip_in_a_strike_but_not_one_in_r(wrong_close, desk, reconcile):
    enter_post(desk.operator, wrong_close, b"R-factor: 0.97576232\nEVN\n2500 0 -> 3439 1\n")
    assert [each.subject for each in ResultBreak.objects.open().order_by("pk")] == ["R-factor", "EVN 25.00 v0 strike"]
    series = desk.export("series", EX)
    reconcile("series", series.replace(",24.39,", ",34.39,"))
    assert len(ReconciliationStatus.of(wrong_close).open_breaks) == 2
    reconcile("series", series)
    assert [each.subject for each in ReconciliationStatus.of(wrong_close).open_breaks] == ["R-factor"]
    desk.corrected(wrong_close, "25.10")
    assert {each.state for each in ResultBreak.objects.all()} == {"closed"}


def test_open_breaks_are_mailed_when_new_and_once_a_day(wrong_close, desk, reconcile, settings, mailoutbox):
    def mails():
        return [each for each in mailoutbox if "Open breaks" in each.subject]

    settings.MAIL_IS_CONFIGURED = True
    User.objects.filter(username="operator").update(email="operator@example.com")
    for _ in range(2):
        reconcile("positions", futures(7))
    [mail] = mails()
    assert (mail.subject, mail.to) == ("[corpactions] Open breaks: 1", ["operator@example.com"])
    assert f"A {FUTURE}: the report has 7 long, 0 short; the book has 5 long, 0 short." in mail.body
    desk.settle(EX, {FUTURE: "25.50"})
    desk.end_of_day(EX)
    assert (send_mail(), len(mails())) == (0, 2)
    reconcile("positions", futures(5))
    desk.end_of_day(NEXT)
    assert len(mails()) == 2


@pytest.mark.web
def test_from_unknown_headings_to_the_acceptance_of_one_cause(wrong_close, desk, reconcile):
    operator, approver = Clerk(desk.operator.user), Clerk(desk.approver.user)
    rows = [f"A;EVN JUN26 C {strike} v1;{n}" for strike, n in (("21,45", 10), ("23,39", 20), ("24,37", 30))]
    table, before = "\n".join(["Topf;Ding;Wieviel", *rows, "A;EVNF JUN26;6", ""]), desk.export("positions", EX)
    operator.open("corpactions_bookreport_add")
    url, _ = operator.click(kind="positions", day=EX, file=table.encode())
    assert "Map the columns" in operator.follow(url)
    operator.open("corpactions_upload_map", Upload.objects.get())
    answers = {"column:topf": "account", "column:wieviel": "quantity", "layout_name": "Made up", "check": "1"}
    url, _ = operator.click(**answers)
    report = BookReport.objects.get()
    assert operator.client.get(url).url == report.get_absolute_url()
    page = operator.follow(report.get_absolute_url())
    assert ("4 breaks of this report are open" in page, f"/{wrong_close.pk}/correct/" in page) == (True, True)
    assert (Upload.objects.get().status, desk.export("positions", EX)) == ("compared", before)
    assert (Layout.objects.get().kind, len(reconcile("positions", table).breaks)) == ("positions", 4)

    home = approver.open("index")
    assert ("<b>4</b> Open breaks" in home, "3 breaks against reports" in home) == (True, True)
    first, *_, last = ResultBreak.objects.order_by("pk")
    operator.open("corpactions_resultbreak_comment", last)
    assert operator.click() is None
    approver.open("corpactions_resultbreak_comment", last)
    approver.click(owner=desk.approver.user)
    operator.click(comment="Asked the <desk>.")  # on a page from before it had an owner
    assert "Asked the &lt;desk&gt;." in approver.open("corpactions_resultbreak_change", last)
    mine = approver.open("corpactions_resultbreak_changelist", owner="me")
    assert (FUTURE in mine, "21.47" in mine) == (True, False)

    approver.open("corpactions_resultbreak_accept", first)
    reconcile("positions", table)
    assert approver.click(all_alike="on", reason="Their close is wrong.") is None
    assert approver.click(all_alike="on", reason="Their close is wrong.")[1] == ["Accepted 3 breaks."]
    assert ResultBreak.objects.open().get() == last
    export = approver.open("corpactions_resultbreak_export_csv", cause="quantity").lstrip("\ufeff").splitlines()
    assert export[0].startswith("Subject,Action,Share,The post,The book,State,Recorded at,")
    assert (len(export), export[1].endswith(",approver,2026-03-02")) == (2, True)


def test_a_report_is_compared_again_as_it_was_read_while_its_file_is_kept(next_day, desk, reconcile):
    only_a = positions(*(row for row in holdings() if row[0] == "A"))
    assert len(reconcile("positions", only_a, EX, "--whole").breaks) == 4
    clerk = Clerk(desk.operator.user)
    clerk.open("corpactions_bookreport_retry", first := BookReport.objects.get())
    clerk.click()
    again = BookReport.objects.latest("pk")
    assert (again.business_date, again.sightings.count(), again.entered_by) == (EX, 4, desk.operator.user)
    first.upload.chunks.all().delete()
    clerk.open("corpactions_bookreport_retry", first)
    assert clerk.click() is None
    assert ("report.csv is no longer kept" in clerk.page.text, BookReport.objects.count()) == (True, 2)
