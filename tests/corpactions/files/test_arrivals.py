from datetime import date, datetime
from zoneinfo import ZoneInfo

import pytest
from django.contrib.auth.models import User
from django.core import mail

from backoffice.signin.roles import Role
from backoffice.tables import Notation, parse_table
from corpactions.admin.dashboard.expected_files import expected_files
from corpactions.admin.links import Visitor
from corpactions.files import concerns, uploads
from corpactions.files.arrival_days import day_in_name
from corpactions.files.arrivals import needing_a_person, why_it_waits
from corpactions.files.kinds import FILE_KINDS
from corpactions.files.layouts import save_layout
from corpactions.models import Layout, Upload
from tests.clerk import Clerk
from tests.corpactions.files.arriving import KEY_HEADER, arrive, key_cells, positions, price_of, prices
from tests.desk import CALL, CUM, EX, FLEX, JUNE, SEPTEMBER, may
from tests.support import refused
from tools.catalogue import upkeep

UNDATED = "Ding,Ende,Wert,Farbe\nHOTF,2015-09-18,66.50,blau\n"
ANSWERS = {"Ding": "product", "Ende": "expiry", "Wert": "settlement_price"}
HELD = {CALL: 20, FLEX: 4, JUNE: 10}
NO_DAY = "The file does not say which day it is for. It would be taken for {}."


def at(day, hour):
    return datetime(2015, 5, day, hour, tzinfo=ZoneInfo("Europe/Berlin"))


def layout(desk, name="Bank", text=UNDATED, kind="prices", answers=ANSWERS):
    table = parse_table(text, "first.csv", Notation(columns=answers))
    table.check_columns(FILE_KINDS[kind].required, FILE_KINDS[kind].columns, CUM)
    return save_layout(desk.operator, name, kind, table)


def release(actor, upload):
    uploads.release_upload(actor, upload)
    uploads.process_upload(upload.pk)
    upload.refresh_from_db()
    return upload


def waits(upload):
    assert upload in needing_a_person()
    return " ".join(why_it_waits(upload))


def test_a_file_with_the_templates_headings_loads_once(hochtief):
    upload = arrive(prices())
    assert (upload.kind, upload.status, upload.uploaded_by, price_of(hochtief)) == ("prices", "loaded", None, "66.50")
    assert arrive(prices(), "again.csv") == upload
    hochtief.end_of_day()
    assert (arrive(prices()), price_of(hochtief, day=EX)) == (upload, None)


def test_a_saved_layout_gives_the_kind_and_accounts_for_its_columns(hochtief):
    saved, upload = layout(hochtief), arrive(UNDATED, day=CUM)
    assert (upload.status, upload.layout, price_of(hochtief)) == ("loaded", saved, "66.50")


def test_readable_headings_of_no_layout_wait(hochtief):
    upload = arrive(f"date,product,expiry,settlement_price\n{CUM},HOTF,2015-09-18,66.5\n", kind="prices")
    assert (waits(upload), price_of(hochtief)) == ("Its headings are those of no saved layout.", None)
    assert (release(hochtief.operator, upload).status, upload.uploaded_by) == ("loaded", hochtief.operator.user)


def test_what_is_left_out_waits_until_a_person_has_loaded_such_a_file(hochtief):
    first = arrive(prices() + "Printed at 22:01 by the night desk\n")
    assert "warnings that nobody has seen" in waits(first)
    release(hochtief.operator, first)
    assert arrive(prices("66.60") + "Printed at 22:47 by the night desk\n").status == "loaded"
    assert arrive(prices("66.70") + "Provisional figures only\n").status == "ready"


def test_the_warnings_that_are_let_through_exist():
    templates = [form for key in upkeep.wanted() for form in upkeep._forms(key.english)]
    for start in (*concerns.HARMLESS, *concerns.HABITUAL, concerns.IGNORED_COLUMNS):
        assert any(each.startswith(start) for each in templates), start


def test_the_first_file_does_not_undo_its_correction(hochtief):
    first, _, again = arrive(prices()), arrive(prices("66.60")), arrive(prices())
    assert waits(again) == f"It was loaded before as {first}, and would undo what has changed since."
    assert (arrive(prices()), price_of(hochtief)) == (again, "66.60")
    uploads.discard_upload(hochtief.operator, again)
    assert arrive(prices()).status == "ready"


def test_a_closed_day_takes_what_it_lacks_but_is_not_restated(hochtief):
    hochtief.end_of_day()
    assert arrive(prices("4.10", key=CALL)).status == "loaded"
    assert waits(arrive(prices("4.20", key=CALL))) == f"It would replace figures of {CUM}, which is closed."


@pytest.mark.parametrize(
    ("name", "written", "day"),
    [("p.csv", at(6, 20), CUM), ("p_20150506.csv", at(6, 7), CUM), ("p_20150505_20150506.csv", at(6, 20), CUM)],
)
def test_a_guessed_day_waits(hochtief, name, written, day):
    layout(hochtief)
    assert (waits(arrive(UNDATED, name, written_at=written)), price_of(hochtief)) == (NO_DAY.format(day), None)


def test_after_the_end_of_day_only_the_name_can_tell_the_day(hochtief):
    layout(hochtief)
    hochtief.end_of_day()
    assert waits(arrive(UNDATED, written_at=at(6, 23))) == NO_DAY.format(EX)
    assert arrive(UNDATED, "p_2015-05-06.csv", written_at=at(6, 23)).status == "loaded"
    assert (price_of(hochtief), price_of(hochtief, day=EX)) == ("66.50", None)
    assert "was loaded for another day" in waits(arrive(UNDATED, "p_2015-05-07.csv", written_at=at(7, 20)))


def test_orders_that_missed_the_end_of_day_wait(hochtief):
    header = ",".join(FILE_KINDS["orders"].columns)
    orders = f"{header}\nA,{{}},{key_cells(CALL)},order,buy,5,1.50,false\n"
    assert arrive(orders.format(1), written_at=at(6, 20)).status == "loaded"
    hochtief.end_of_day()
    assert waits(arrive(orders.format(2), written_at=at(6, 23))) == NO_DAY.format(EX)


def test_positions_without_a_date_are_offered_for_the_day_of_their_arrival(hochtief):
    text = positions({**HELD, JUNE: 11}).replace("date,", "").replace(f"{CUM},", "")
    upload = arrive(text, kind="positions")
    assert NO_DAY.format(CUM) in waits(upload)
    assert (release(hochtief.operator, upload).status, hochtief.positions(CUM)[JUNE]) == ("loaded", (11, 0))


def test_dates_in_names():
    names = ["a20150506.csv", "2015-05-06T2201", "x_20150506220100.gz", "06052015.csv", "20151306", "120150506"]
    assert list(map(day_in_name, names)) == [date(2015, 5, 6)] * 3 + [None] * 3


def test_positions_load_once_their_series_have_come(hochtief):
    new = "HOT 2015-06-19 C 70.00 v0"
    upload = arrive(positions({**HELD, new: 3}))
    assert (upload.status, upload in needing_a_person()) == ("refused", True)
    series = arrive(f"{KEY_HEADER}\n{key_cells(new)}\n", kind="series", day=CUM)
    release(hochtief.operator, series)
    assert (arrive(prices()).status, hochtief.positions(CUM)[new]) == ("loaded", (3, 0))
    assert not needing_a_person()


def test_a_refused_file_waits_until_it_is_replaced_or_discarded(hochtief):
    bad, other = arrive(prices("x")), arrive(prices("y"), "other.csv")
    assert (arrive(prices("x")), set(needing_a_person())) == (bad, {bad, other})
    arrive(prices())
    uploads.discard_upload(hochtief.operator, other)
    assert not needing_a_person()


def test_doubts_need_two_people_of_whom_the_sender_is_neither(hochtief):
    both, sender = hochtief.person("both", Role.OPERATOR, Role.APPROVER), hochtief.person("feed", Role.APPROVER)
    upload = arrive(positions({SEPTEMBER: 1}), channel="api")
    assert "a second person must confirm" in waits(upload)
    with refused("cannot be confirmed"):
        uploads.confirm_upload(both, upload, "Seen.")
    assert release(both, upload).status == "held"
    for person in (both, sender):
        with refused("another person must confirm"):
            uploads.confirm_upload(person, upload, "Seen.")
    uploads.confirm_upload(hochtief.approver, upload, "Seen.")
    uploads.process_upload(upload.pk)
    assert hochtief.positions(CUM) == {SEPTEMBER: (1, 0)}


def test_a_doubtful_figure_keeps_the_file_waiting(hochtief):
    assert "a second person must confirm" in waits(arrive(prices("665")))
    assert price_of(hochtief) is None


def test_a_last_line_without_its_break_may_be_cut(hochtief):
    cut = arrive(prices("66.55")[:-2])
    assert "cut short" in waits(cut)
    release(hochtief.operator, cut)
    assert arrive(prices("66.60")[:-1]).status == "loaded"


def test_operators_get_one_mail(hochtief, settings):
    settings.MAIL_IS_CONFIGURED = True
    User.objects.filter(username="operator").update(email="operator@example.com")
    for text in (prices(), prices("x"), prices("x")):
        arrive(text)
    [sent] = mail.outbox
    assert (sent.subject, sent.to) == ("[corpactions] A file was not loaded: day.csv", ["operator@example.com"])
    assert "row 2" in sent.body


@pytest.mark.web
def test_a_person_says_the_kind_and_the_day(hochtief):
    upload, clerk = arrive("product,expiry,settlement_price\nHOTF,2015-09-18,66.5\n"), Clerk(hochtief.operator.user)
    for page in (clerk.open("index"), clerk.follow(upload.get_absolute_url())):
        assert "do not tell which kind" in page
    clerk.open("corpactions_upload_changelist")
    clerk.open("corpactions_upload_describe", upload)
    clerk.complete(kind="prices", day=may(5))
    upload.refresh_from_db()
    assert (release(hochtief.operator, upload).status, price_of(hochtief, day=may(5))) == ("loaded", "66.50")


def test_the_expected_files_take_one_query(hochtief, django_assert_num_queries):
    for name in "ABC":
        layout(hochtief, name, UNDATED.replace("Farbe", f"Farbe {name}"))
    Layout.objects.update(is_expected=True)
    arrive(UNDATED.replace("Farbe", "Farbe A"), day=CUM)
    arrive(UNDATED.replace("Farbe", "Farbe B"))
    visitor = Visitor(hochtief.operator.user, "/")

    def badges(day):
        return [line.badge[1] for line in expected_files(visitor, day).lines]

    assert badges(EX) == ["Missing"] * 3
    with django_assert_num_queries(1):
        assert badges(CUM) == ["Loaded", "Ready", "Missing"]
    assert "Files expected for" in Clerk(hochtief.operator.user).open("index")
    assert Upload.objects.count() == 2
