"""The table of exercises, on the made-up Hochtief book."""

from decimal import Decimal

import pytest

from backoffice.audit.trail import dry_run
from backoffice.errors import Refusal
from corpactions.changes.exercises import ExerciseBooking, ExerciseCorrection
from corpactions.controls.verification import verify
from corpactions.files.kinds import template_for
from corpactions.models import Upload
from positions.exercise import ExerciseEntry, enter_exercise, exercise
from positions.models import Exercise
from series.files.kind import NeedsSecondPerson
from series.models import ClosedDay
from tests.clerk import Clerk
from tests.corpactions.files.arriving import arrive
from tests.desk import ADJUSTED_CALL, CALL, CUM, EX, HOT_ISIN, JUNE, KEY_HEADER, everything, key_cells, may


def table(*rows, key=CALL):
    """Each row is a reference, an account, a side, a quantity and a reference price."""
    header = f"reference,account,side,quantity,reference_price,{KEY_HEADER}"
    return "\n".join([header, *(f"{row},{key_cells(key)}" for row in rows)])


def test_overlapping_files_book_each_reference_once(hochtief):
    desk, first = hochtief, ["1,A,exercise,7,", "1,B,Zuteilung,7,"]
    with pytest.raises(Refusal, match="row 2: The positions for 2015-05-06 are loaded already"):
        desk.load("exercises", table(*first), CUM)
    summary = desk.load("exercises", table(*first), CUM, includes_exercises=False)
    assert summary.added == 2
    assert "+700 Hochtief AG, -44800.00 at the strike" in summary.changes[0]  # 7 × 100 × 64
    later = desk.load("exercises", table(*first, *["2,A,exercise,7,"] * 2), CUM, includes_exercises=False)
    assert (later.added, later.unchanged, later.doubts) == (1, 3, [])
    assert (desk.positions(CUM)[CALL], desk.positions(CUM, "B")[CALL]) == ((6, 0), (0, 13))
    assert (desk.total_cash(), desk.total_cash("B")) == (-89600, 44800)

    before = everything()
    assert desk.load("exercises", table(*first), CUM).unchanged == 2  # what is booked needs no answer
    with pytest.raises(Refusal) as refusal:
        desk.load("exercises", table("2,A,exercise,8,", "3,A,exercise,1,"), CUM, includes_exercises=False)
    assert refusal.value.sentences == (
        f"exercises.csv row 2: The reference 2 is booked as: exercise of 7 × {CALL} for A, 2015-05-06. "
        f"Here it is: exercise of 8 × {CALL} for A, 2015-05-06.",
    )
    for row, day, why in [
        ("2,B,exercise,7,", CUM, "is booked as"),
        ("2,A,assignment,7,", CUM, "is booked as"),
        ("2,A,exercise,7,68", CUM, "is booked as"),
        ("2,A,exercise,7,", may(5), "is booked as"),
        ("3,A,exercise,7,", CUM, "A is long 6"),
        ("3,A,A,1,", CUM, "neither exercise nor assignment"),
        ("3,A,exercise,0,", CUM, "at least 1"),
        ("3,A,exercise,1,", EX, "after the business date"),
        ("3,A,exercise,1,", None, "does not say which day"),
    ]:
        with pytest.raises(Refusal, match=why):
            desk.load("exercises", table(row), day, includes_exercises=False)
    with dry_run():
        desk.load("products", f"underlying_isin,home_market,product,type\n{HOT_ISIN},XWBO,HOT,option")
        ClosedDay.objects.create(date=CUM, market="XWBO", reason="Made up")
        with pytest.raises(Refusal, match=r"row 2: .*2015-05-06"):  # refused as on the form, and not left out
            desk.load("exercises", table("3,A,exercise,1,"), CUM, includes_exercises=False)
    with pytest.raises(Refusal, match="is a future"):
        desk.load("exercises", table("3,A,exercise,1,", key=JUNE), CUM, includes_exercises=False)
    typed = ExerciseEntry(CUM, desk.contract(CALL, CUM), 7, writer=desk.account("B"), reference="1")
    with pytest.raises(Refusal, match="The reference 1 is booked already"):
        enter_exercise(desk.operator, typed)
    assert everything() == before

    desk.changed(ExerciseCorrection(Exercise.objects.get(reference="1", side="exercise"), 5))
    assert (desk.positions(CUM)[CALL], desk.positions(CUM, "B")[CALL]) == ((8, 0), (0, 13))
    assert desk.load("exercises", table(*first, "1,A,exercise,5,"), CUM).unchanged == 3
    assert verify().findings == []


def test_what_the_form_would_ask_about_holds_the_file(hochtief, applied):
    desk, contract = hochtief, hochtief.contract(ADJUSTED_CALL, EX)
    exercise(desk.operator, EX, contract, 2, holder=desk.account("A"), reference_price=Decimal(66))
    desk.close_at(EX, "66.20")
    before = everything()
    with pytest.raises(NeedsSecondPerson) as held:
        desk.load("exercises", table("1,A,exercise,2,", "2,A,exercise,3,6620", key=ADJUSTED_CALL), EX)
    twin, price = held.value.sentences
    assert ("row 2" in twin, "Is this a further one?" in twin, "reference price 6620.00" in price) == (True,) * 3
    with pytest.raises(Refusal, match="cannot be net of it"):
        desk.load("exercises", table("3,A,exercise,10,", key=ADJUSTED_CALL), EX, includes_exercises=True)
    with pytest.raises(Refusal, match="is final"):
        desk.load("exercises", table("late,A,exercise,1,"), CUM, includes_exercises=False)
    assert everything() == before

    desk.load("exercises", table("3,A,exercise,10,", key=ADJUSTED_CALL), EX)
    # The size is 100.3026: 10 × 100 × 63.81, and 10 × 0.3026 × (66.20 − 63.81).
    assert desk.cash(EX)[-2:] == [("strike", "-63810.00"), ("fraction", "7.23")]
    desk.changed(ExerciseBooking(CUM, contract, 1, desk.account("A"), reference="late"))
    assert desk.load("exercises", table("late,A,exercise,1,"), CUM).unchanged == 1


@pytest.mark.web
def test_an_upload_asks_about_the_positions_and_an_approver_confirms_its_doubts(hochtief):
    clerk, approver = Clerk(hochtief.operator.user), Clerk(hochtief.approver.user)
    clerk.open("corpactions_upload_add")
    page = clerk.follow(clerk.click(kind="exercises", file=table("1,A,exercise,7,").encode(), day=CUM)[0])
    assert '<button name="exercises" value="included">' in page
    upload = Upload.objects.get()
    clerk.open("corpactions_upload_retry", upload)
    clerk.click(exercises="included")
    assert "A held only 0 on the day before, not 7." in approver.open("corpactions_upload_confirm", upload)
    assert not Exercise.objects.exists()
    approver.click(reason="Bought and exercised on the same day.")
    assert (Exercise.objects.get().reference, hochtief.positions(CUM)[CALL]) == ("1", (20, 0))

    arrival = arrive(template_for("exercises").replace("A1", "A"))
    assert (arrival.kind, arrival.status, hochtief.positions(CUM)[CALL]) == ("exercises", "loaded", (15, 0))
