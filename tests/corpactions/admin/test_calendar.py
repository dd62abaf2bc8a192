"""The month calendar and its iCalendar file."""

import re
from datetime import date

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from icalendar import Calendar

from corpactions.models import CorporateAction
from series.models import ClosedDay, Underlying
from tests.corpactions.admin.reading import links, person_with, read, words
from tests.corpactions.admin.test_screens import signed_in
from tests.desk import ADJUSTED_CALL, EVN_ISIN, EX, JUNE, may

PAGE, FILE = "/admin/corpactions/corporateaction/calendar/", "/admin/corpactions/corporateaction/calendar.ics"


def days(page):
    return {int(number): markup for markup, number in re.findall(r'(<li id="day-(\d+)".*?</li>)', page, re.S)}


def download(desk, month):
    return signed_in(desk.operator.user).get(FILE, {"month": month})


def events(desk, month):
    return {str(each["uid"]): each for each in Calendar.from_ical(download(desk, month).content).walk("VEVENT")}


def test_the_month_of_the_business_date(hochtief, applied):
    listing = hochtief.list_successor(may(11))
    ClosedDay.objects.create(date=may(14), market="XWBO", reason="Ascension")
    ClosedDay.objects.create(date=may(25), reason="Whit <b>Monday")
    assert links(read(hochtief.operator, "/admin/"))["Calendar"] == PAGE
    page = read(hochtief.operator, PAGE)
    shown = days(page)
    assert (len(shown), 'class="starts-5"' in page) == (31, True)
    assert [words(shown[day]) for day in (1, 2, 6, 7, 11, 14, 25)] == [
        "Fri 1 No trading: Labour Day",
        "Sat 2",
        f"Wed 6 Last cum day {applied}: Hochtief AG Special dividend Owner: operator Applied",
        f"Thu 7 Business date Ex-date {applied}: Hochtief AG Special dividend Owner: operator Applied",
        "Mon 11 First trading day HOTG It succeeds HOTF. Approved",
        "Thu 14 No trading on XWBO: Ascension",
        "Mon 25 No trading: Whit <b>Monday",
    ]
    assert [day for day in shown if 'class="day closed' in shown[day]] == [1, 2, 3, 9, 10, 16, 17, 23, 24, 25, 30, 31]
    assert [*links(shown[7]).values(), links(shown[11])["HOTG"]] == [
        each.get_absolute_url() for each in (applied, listing)
    ]
    assert [links(page)[name] for name in ("Previous month", "Next month")] == ["?month=2015-04", "?month=2015-06"]
    assert "Do 7 Geschäftstag Ex-Tag" in words(read(hochtief.operator, PAGE, "de"))


def test_an_action_can_span_two_months_and_a_cancelled_one_is_left_out(hochtief):
    action = hochtief.draft(ex_date=date(2015, 6, 1))
    for month, day, heading in (("2015-05", 29, "Last cum day"), ("2015-06", 1, "Ex-date")):
        page = read(hochtief.operator, PAGE, month=month)
        assert f"{heading} {action}: Hochtief AG Special dividend Owner: operator Draft" in words(days(page)[day])
        assert page.count(f"{action}:") == 1
    CorporateAction.objects.update(status="cancelled")
    assert "No action, successor or expiry falls in this month." in read(hochtief.operator, PAGE, month="2015-05")
    assert download(hochtief, "2015-05").url == f"{PAGE}?month=2015-05"


def test_an_expiry_counts_products_until_they_are_retired(hochtief, applied_alone):
    def june():
        return days(read(hochtief.operator, PAGE, month="2015-06"))[19]

    assert words(june()) == "Fri 19 Expiry 2 products"
    contracts = signed_in(hochtief.operator.user).get(links(june())["2 products"]).text
    assert (JUNE in contracts, "2015-09-18" in contracts) == (True, False)
    hochtief.hold(EX, {ADJUSTED_CALL: 20, JUNE: 0})
    hochtief.settle(EX, {JUNE: "66.5"})
    hochtief.end_of_day(EX)
    assert words(june()) == "Fri 19 Expiry 1 product"


def test_a_busy_month_takes_no_more_queries(hochtief):
    def queries():
        with CaptureQueriesContext(connection) as made:
            page = client.get(PAGE, {"month": "2015-06"}).text
        return len(made), page

    client = signed_in(hochtief.operator.user)
    hochtief.draft(ex_date=date(2015, 6, 19))
    queries()  # which fills the caches
    few, _ = queries()
    hochtief.add_products(EVN_ISIN, "EVN AG", EVN="option")
    hochtief.list_series("EVN 2015-06-19 C 10.00 v0", "EVN 2015-06-12 C 10.00 v0")
    drafts = [
        CorporateAction.objects.values().get() | {"id": None, "underlying_id": share.pk}
        for share in Underlying.objects.all()
    ]
    CorporateAction.objects.bulk_create(CorporateAction(**values) for values in drafts * 2)
    many, page = queries()
    assert many == few
    assert words(days(page)[19]).endswith("Draft Expiry 3 products")
    assert "Show 2 more" in days(page)[19]


def test_a_mistyped_month_is_said_and_kept(hochtief, applied):
    for typed in ("2015-13", "Mai", "2015-05-07", "<i>", "\0"):
        page = read(hochtief.operator, PAGE, month=typed)
        assert "is not a month. Write it like 2015-05." in page
        assert ("Calendar: May 2015" in page, "<i>" in page) == (True, False)
    page = read(hochtief.operator, PAGE, month="9999-12")
    assert ("9999-12 is outside the years 1990 to 2199." in page, 'value="9999-12"' in page) == (True, True)
    assert download(hochtief, "2015-13").url == f"{PAGE}?month=2015-13"


@pytest.mark.parametrize(
    ("typed", "length", "steps"),
    [(" 02.2016 ", 29, ["2016-01", "2016-03"]), ("1/1990", 31, ["1990-02"]), ("2199-12", 31, ["2199-11"])],
)
def test_other_months(desk, typed, length, steps):
    page = read(desk.operator, PAGE, month=typed)
    assert (len(days(page)), re.findall(r'rel="\w+" href="\?month=([^"]*)', page)) == (length, steps)


def test_it_shows_only_what_the_person_may_open(hochtief, applied):
    hochtief.list_successor(may(11))
    person = person_with(hochtief, "view_corporateaction")
    assert [word in read(person, PAGE) for word in ("Ex-date", "HOTG")] == [True, False]
    assert words(days(read(person, PAGE, month="2015-06"))[19]) == "Fri 19"


def test_the_file_has_all_day_events(hochtief, applied, settings):
    settings.SITE_URL = "https://desk.example"
    listing = hochtief.list_successor(may(11))
    response = download(hochtief, "2015-05")
    assert response["Content-Type"] == "text/calendar; charset=utf-8"
    assert response["Content-Disposition"] == 'attachment; filename="corpactions-2015-05.ics"'
    assert "DTSTART;VALUE=DATE:20150507\r\nDTEND;VALUE=DATE:20150508\r\n" in response.text
    found = events(hochtief, "2015-05") | events(hochtief, "2015-06")
    assert {uid.removesuffix("@desk.example"): (each.start, each["summary"]) for uid, each in found.items()} == {
        f"{applied}-last-cum": (may(6), f"Last cum day – {applied}: Hochtief AG (Applied)"),
        f"{applied}-ex": (may(7), f"Ex-date – {applied}: Hochtief AG (Applied)"),
        f"successor-{listing.pk}": (may(11), "First trading day – HOTG (Approved)"),
        "expiry-2015-06-19": (date(2015, 6, 19), "Expiry – 2 products"),
    }
    ex = found[f"{applied}-ex@desk.example"]
    assert (ex["url"], ex["status"]) == (f"https://desk.example{applied.get_absolute_url()}", "CONFIRMED")


def test_a_moved_action_keeps_its_identifiers_and_names_stay_text(hochtief):
    action = hochtief.draft()
    before = events(hochtief, "2015-05")
    hochtief.edit(action, ex_date=may(12))
    Underlying.objects.update(name="Müller; Söhne, AG\r\nEND:VEVENT\x07<b>")
    after = events(hochtief, "2015-05")
    assert list(after) == list(before)
    assert [(each.start, each["status"]) for each in after.values()] == [(may(11), "TENTATIVE"), (may(12), "TENTATIVE")]
    assert r"Müller\; Söhne\, AG END:VEVENT <b>" in download(hochtief, "2015-05").text.replace("\r\n ", "")
