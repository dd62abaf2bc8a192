"""The season's overview. The week in `tests/system` and the demo's tests check its figures too."""

import re
from dataclasses import replace
from datetime import date

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from corpactions.admin.season.breaks import breaks_by_age
from corpactions.clients.archive import hand_over
from corpactions.clients.news import affected_clients
from corpactions.clients.overview import clients_affected
from corpactions.controls.book_reports import Origin, reconcile_positions
from corpactions.controls.breaks import accept
from corpactions.controls.reconciliation import enter_post
from corpactions.demo.events import invented_isin
from corpactions.models import CorporateAction, ResultBreak
from corpactions.workflow.drafting import ActionDetails
from positions.holdings import PositionEntry
from positions.models import Client
from series.lookup import SeriesRef
from tests.books import built_once
from tests.corpactions.admin.reading import links, person_with, read, section, words
from tests.corpactions.admin.test_screens import signed_in
from tests.corpactions.clients.post import add_client, hold, prepared, released
from tests.desk import CALL, CUM, EVN_ISIN, EX, HOCHTIEF, HOT_ISIN, JUNE, may

PAGE = "/admin/corpactions/corporateaction/season/"
TRACKING, EVN_CALL = "HOTP 2015-06-19", "EVN 2015-06-19 C 20.00 v0"
REGULAR = ActionDetails("regular_dividend", {"regular_dividend": "1.70"}, EX, ["HOTP"])
HELD = [("OPTION", CALL, 20, 0), ("FUTURE", JUNE, 0, 10), ("OTHER", EVN_CALL, 1, 0)]
HELD += [("TRACKING", TRACKING, 10, 0), ("HOUSE", TRACKING, 0, 4)]


@built_once(on="listed")
def one_client_for_each_product(desk):
    """Each is named for what it holds. "Gone" has closed its calls, and "Late" buys its own on the ex-date."""
    desk.add_products(HOT_ISIN, "Hochtief AG", HOTP="tracking_future")
    desk.add_products(EVN_ISIN, "EVN AG", EVN="option")
    desk.list_series(TRACKING, EVN_CALL)
    for name in ("Option", "Future", "Tracking", "Other", "Gone", "Late"):
        add_client(desk, name, name.upper())
    hold(desk, may(5), *HELD, ("GONE", CALL, 5, 0))
    hold(desk, CUM, *HELD, ("GONE", CALL, 0, 0))
    for day in (may(5), CUM):
        desk.settle(day, {JUNE: "66.3125", TRACKING: "68.0000"})
    desk.close_at(CUM, "68.00")
    desk.end_of_day(may(5))


def affected(action):
    """The names, which the quick way and the documents' way must agree on."""
    action = CorporateAction.objects.get(pk=action.pk)
    quick = Client.objects.filter(pk__in=clients_affected([action])[action.pk])
    assert list(quick) == affected_clients(action)
    return [each.name for each in quick]


def rows(page, anchor="actions"):
    return [words(row) for row in re.findall(r"<tr.*?</tr>", section(page, anchor), re.S)]


@pytest.mark.both_databases
@pytest.mark.parametrize(
    ("details", "names"),
    [
        (HOCHTIEF, ["Future", "Option"]),
        (replace(REGULAR, products=["HOT", "HOTP"]), ["Tracking"]),
        (ActionDetails("identifier_change", {"new_product_codes": {"HOT": "TIF"}}, EX, ["HOT", "HOTF"]), ["Option"]),
    ],
)
def test_the_affected_are_those_who_get_documents(one_client_for_each_product, details, names):
    desk = one_client_for_each_product
    action = desk.approved(details, acknowledged=True)
    assert affected(action) == names
    desk.end_of_day(CUM)
    hold(desk, EX, ("LATE", "HOTF 2015-06-19", 1, 0))
    assert (desk.run(action).state, affected(action)) == ("applied", names)


def test_an_action_reaches_the_holders_of_a_basket(one_client_for_each_product):
    desk = one_client_for_each_product
    terms = {"method": "basket", "components": {EVN_ISIN: "0.5"}}
    desk.applied(ActionDetails("spin_off", terms, EX, ["HOT"]), acknowledged=True)
    hold(desk, EX, *HELD)
    desk.settle(EX, {JUNE: "66.3125", TRACKING: "68.0000"})
    for day in (CUM, EX):
        desk.close_at(day, "20", EVN_ISIN)
    split = ActionDetails("split", {"old_shares": "1", "new_shares": "2"}, may(8), ["EVN"])
    action = desk.approved(split, EVN_ISIN, acknowledged=True)
    assert affected(action) == ["Option", "Other"]
    desk.end_of_day(EX)
    assert (desk.run(action).state, affected(action)) == ("applied", ["Option", "Other"]), action.run.message


@pytest.mark.both_databases
def test_an_action_counts_once_with_its_latest_news_and_its_net_cash(one_client_for_each_product):
    desk = one_client_for_each_product

    def line():
        [_, only] = rows(read(desk.operator, PAGE))
        return only.replace(" Hochtief AG Regular dividend 2015-05-07", "").replace(" operator", "")

    def tell():
        prepared()
        documents = released(desk)
        assert "0 of 1" in line()  # released, but it has not left
        hand_over(desk.operator, documents)

    action = desk.submitted(REGULAR)
    assert line() == "CA-1 Submitted – – – –"
    desk.approve_submitted(action, acknowledged=True)
    tell()
    assert line() == "CA-1 Approved 1 1 of 1 – –"
    desk.end_of_day(CUM)
    assert line() == "CA-1 Applied 1 0 of 1 680.00 EUR 1700.00 EUR"  # 4 and 10 contracts of 100 shares
    tell()
    correction = desk.correction(action, terms={"regular_dividend": "1.50"})
    assert line() == "CA-1 Applied 1 1 of 1 680.00 EUR 1700.00 EUR"
    desk.approve_submitted(correction, acknowledged=True)
    assert line() == "CA-2 in place of CA-1 Applied 1 0 of 1 600.00 EUR 1500.00 EUR"
    page = read(desk.operator, PAGE)
    totals = "Corporate actions 1, Applied 1, Of these, with a correction 1, Clients affected 1"
    assert ", ".join(rows(page, "totals")) == f"{totals}, Clients still to be told 1"
    assert rows(read(desk.operator, PAGE, "de"), "cash")[1:] == ["EUR 600,00 1500,00"]
    correction.refresh_from_db()
    desk.reversed(correction)
    assert line() == "CA-2 in place of CA-1 Reversed – 0 of 1 – –"


@pytest.mark.both_databases
def test_a_break_counts_with_its_age_or_with_the_age_that_it_reached(hochtief, applied):
    def compare(*longs):
        future = SeriesRef.to(hochtief.contract(JUNE, CUM), CUM)
        entries = [PositionEntry(code, future, 1, 0, "") for code in longs] + [PositionEntry("A", future, 10, 0, "")]
        return reconcile_positions(hochtief.operator, CUM, entries, Origin(), is_whole=True)

    def counts(first=date(2015, 1, 1), last=date(2015, 12, 31), today=date(2015, 5, 13)):
        return {band.label: band[1:] for band in breaks_by_age(first, last, today) if any(band[1:])}

    assert "No break was open in this period." in read(hochtief.operator, PAGE)
    enter_post(hochtief.operator, applied, b"R-factor: 0.5")  # since the 7th
    others = compare("X", "Y").differences - 2  # since the 6th
    mistake = ResultBreak.objects.get(account="X")
    accept(hochtief.approver, mistake, [mistake], "Not ours.")  # on the 7th
    hochtief.end_of_day(may(8))
    compare("X")  # on the 11th, although the report is for the 6th
    assert counts() == {"0–1": (0, 0, 1), "4–7": (others + 1, 1, 0)}
    assert counts(today=may(14)) == {"0–1": (0, 0, 1), "4–7": (1, 1, 0), "8–30": (others, 0, 0)}
    assert counts(last=may(5)) == {}
    assert counts(date(2016, 1, 1), date(2016, 12, 31), date(2016, 1, 4)) == {"over 30": (others + 1, 0, 0)}
    hochtief.reversed(applied)
    assert counts(first=may(8)) == {"4–7": (others, 2, 0)}


def test_the_period_can_be_chosen_and_mistyped(hochtief, applied):
    assert links(read(hochtief.operator, "/admin/"))["Season"] == PAGE
    assert "Ex-dates from 2015-01-01 to 2015-12-31" in read(hochtief.operator, PAGE)
    assert len(rows(read(hochtief.operator, PAGE, first="07.05.2015", last="2015-05-07"))) == 2
    assert "No action has its ex-date in this period." in read(hochtief.operator, PAGE, first="2015-05-08")
    for typed, why in (("2015-02-30", "First day: Enter a valid date"), ("2016-01-01", "is before the first")):
        page = read(hochtief.operator, PAGE, first=typed)
        assert (why in page, f'value="{typed}"' in page, section(page, "totals")) == (True, True, "")


def test_each_part_needs_its_permission(hochtief, applied):
    page = read(person_with(hochtief, "view_corporateaction"), PAGE)
    line = "CA-1 Hochtief AG Special dividend 2015-05-07 Applied operator"
    assert rows(page) == ["Action Share and kind Ex-date Status Owner", line]
    assert (rows(page, "totals"), rows(page, "cash"), section(page, "breaks")) == (
        ["Corporate actions 1", "Applied 1"],
        [],
        "",
    )


def test_more_actions_take_no_more_queries_and_currencies_stay_apart(one_client_for_each_product):
    desk = one_client_for_each_product
    for number, currency in enumerate(("EUR", "CHF", "EUR"), 1):
        isin, key = invented_isin(number), f"T{number} 2015-06-19"
        desk.add_products(isin, f"Share {number}", currency, **{f"T{number}": "tracking_future"})
        desk.list_series(key, day=CUM)
        hold(desk, CUM, ("OTHER", key, number, 0))
        for day in (EX, date(2015, 6, 9 + number)):
            desk.approved(replace(REGULAR, ex_date=day, products=[f"T{number}"]), isin, acknowledged=True)
    desk.end_of_day(CUM)
    counts = []
    for last in ("2015-06-10", "2015-06-30"):
        visitor = signed_in(desk.operator.user)
        with CaptureQueriesContext(connection) as queries:
            page = visitor.get(PAGE, {"last": last}).text
        counts.append((len(rows(page)) - 1, len(queries)))
    assert counts == [(4, counts[0][1]), (6, counts[0][1])]
    assert rows(page, "cash")[1:] == ["CHF 0.00 340.00", "EUR 0.00 680.00"]
