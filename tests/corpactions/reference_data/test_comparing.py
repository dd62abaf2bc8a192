"""The morning of Hochtief's ex-date. The stand-in's terms are worked out from R = 66.10 / 66.30 = 0.99698341."""

import pytest
from django.core.management import CommandError

from corpactions.models import BookReport, ResultBreak, Upload
from corpactions.reference_data.schedule import fetch_what_is_due
from tests.corpactions.reference_data.stand_in import contract, price, response
from tests.corpactions.reference_data.test_schedule import at
from tests.desk import ADJUSTED_CALL, CUM, EX, JUNE, SEPTEMBER, may
from tests.support import command


@pytest.fixture
def on_the_ex_date(applied, hochtief, service):
    """The service on the ex-date. It has the new standard series that the run listed, and one more."""
    plain = [key for key in hochtief.series(EX) if " v0" in key]
    service.day = EX
    service.rows["Contracts"] = [
        contract(1, ADJUSTED_CALL, 100.3026, PreviousStrike=64, CapitalAdjusmentDate=str(EX), DeliverySize=100),
        contract(2, "HOT 2015-06-19 P 67.79 v1", 100.3026),
        contract(3, "HOT 2015-06-19 C 0.01 v1", 100.3026),
        contract(5, JUNE, 100.3026),
        contract(6, SEPTEMBER, 100.3026),
        contract(7, "HOT 2015-12-18 C 90.00 v0"),
        *(contract(pk, key) for pk, key in enumerate(plain, start=100)),
    ]
    service.rows["FlexibleContracts"] = [contract(4, "HOT 2015-06-19 C 62.9371 v1", 100.3026)]
    return service.rows


def breaks():
    return [str(each) for each in ResultBreak.objects.open().order_by("subject")]


@pytest.mark.both_databases
def test_the_ex_date_is_compared_once_the_service_has_it_and_until_its_breaks_are_gone(
    on_the_ex_date, hochtief, service
):
    assert not [each for each in fetch_what_is_due(at("21:00", CUM)) if "Comparison" in each]
    service.day = CUM
    stale = "Comparison of the adjusted series: The service still has the data of 2015-05-06."
    assert stale in fetch_what_is_due(at("07:00", EX))
    assert not BookReport.objects.exists()

    service.day, call, future = EX, on_the_ex_date["Contracts"][0], on_the_ex_date["Contracts"][3]
    call["Strike"], future["ContractSize"] = 63.8, 100.3
    before = hochtief.series(EX).keys()
    for clock in ("07:05", "07:10"):
        assert fetch_what_is_due(at(clock, EX)) == []
    assert breaks() == [
        f"{ADJUSTED_CALL}: the report has C 63.80 v1, size 100.3026; the book has C 63.81 v1, size 100.3026",
        f"{JUNE}: the report has size 100.3; the book has size 100.3026",
    ]
    report = BookReport.objects.get()
    assert (report.business_date, report.matches, report.entered_by) == (EX, len(before) - 2, None)
    assert (report.upload.status, report.upload.channel, report.upload.chunks.exists()) == ("compared", "service", True)
    assert hochtief.series(EX).keys() == before
    assert Upload.objects.filter(kind="series", is_report=False).latest("pk").status == "refused"

    hochtief.end_of_day()
    service.day, call["Strike"], future["ContractSize"] = may(8), 63.81, 100.3026
    on_the_ex_date["SettlementPrices"] = [price(5, "HOTF", 66, EX)]
    assert fetch_what_is_due(at("07:00", may(8))) == []
    assert (breaks(), BookReport.objects.count()) == ([], 2)
    command("verify_audit")


def test_what_the_service_lacks_or_leaves_null_is_a_break_and_no_match(on_the_ex_date, hochtief):
    out, _ = command("fetch_reference_data", "comparison")
    assert out == f"Matches: {len(hochtief.series(EX))}. Differences: 0.\n"
    on_the_ex_date["Contracts"] = [each for each in on_the_ex_date["Contracts"] if each["Product"] == "HOT"]
    on_the_ex_date["Contracts"][0]["ContractSize"], on_the_ex_date["FlexibleContracts"] = None, []
    with pytest.raises(CommandError, match="does not agree with the book"):
        command("fetch_reference_data", "comparison")
    subjects = [each.partition(":")[0] for each in breaks()]
    assert hochtief.series(EX)[SEPTEMBER].suspended  # so the exchange need not list it
    assert subjects == ["HOT 2015-06-19 C 62.9371 v1 flex", ADJUSTED_CALL, JUNE]
    assert "One row of HOT is left out. The service gives no ContractSize." in BookReport.objects.latest("pk").notes


def test_a_saved_answer_is_compared_with_the_book_of_its_own_day(on_the_ex_date, tmp_path):
    on_the_ex_date["Contracts"][0]["Strike"] = 63.8
    (path := tmp_path / "saved.json").write_text(response(EX, Contracts=on_the_ex_date["Contracts"]))
    with pytest.raises(CommandError, match="series of 2015-05-07, but is to be compared with the book of 2015-05-06"):
        command("reconcile_book", "series", path, "--date", CUM)
    with pytest.raises(CommandError, match="does not agree"):
        command("reconcile_book", "series", path, "--date", EX)
    assert [each.partition(";")[0] for each in breaks()] == [
        f"{ADJUSTED_CALL}: the report has C 63.80 v1, size 100.3026"
    ]
