from unittest import mock

import pytest

from backoffice.tables import grid
from positions.accounts import accounts_for, parse_accounts
from positions.models import Account, Position
from positions.statements import missing_positions
from series.days import business_date
from series.files import spool
from series.models import Contract, Underlying
from series.shares import inputs_arrived
from tests.desk import ADJUSTED_CALL, CALL, CUM, EVN_ISIN, EX, FLEX, JUNE, SEPTEMBER, everything, may
from tests.support import command, refused

HEADER = "account,product,expiry,call_put,strike,long,short"


def test_the_first_positions_set_the_business_date(hochtief):
    assert business_date() == CUM


def test_only_changes_are_stored_and_every_day_reads_as_it_was(hochtief):
    tally = hochtief.hold(EX, {CALL: 20, JUNE: 12})
    assert tally.counts() == {"added": 0, "changed": 2, "closed": 2, "unchanged": 2}
    assert Position.objects.filter(business_date=EX).count() == 4
    assert hochtief.positions(CUM) == {CALL: (20, 0), FLEX: (4, 0), JUNE: (10, 0)}
    assert hochtief.positions(EX) == {CALL: (20, 0), JUNE: (12, 0)}
    assert hochtief.positions(may(5)) == {}


def test_a_file_closes_nothing_of_other_accounts_or_shares(hochtief):
    hochtief.add_products(EVN_ISIN, "EVN AG", EVNF="stock_future")
    hochtief.list_series("EVNF 2015-06-19")
    hochtief.hold(CUM, {"EVNF 2015-06-19": 1})
    hochtief.load("positions", f"{HEADER}\nA,HOTF,2015-06-19,,,3,", EX)
    assert hochtief.positions(EX) == {JUNE: (3, 0), "EVNF 2015-06-19": (1, 0)}
    assert len(hochtief.positions(EX, "B")) == 4


def test_a_day_is_confirmed_once_its_files_cover_every_holder(hochtief):
    share = Underlying.objects.get()
    tally = hochtief.load("positions", f"{HEADER}\nA,HOTF,2015-06-19,,,3,0", EX)
    assert "B held some and has no row" in tally.warnings[-1]
    assert missing_positions(share, EX) == "the positions of B in Hochtief AG for 2015-05-07"
    hochtief.load("positions", f"{HEADER}\nb,HOTF,2015-06-19,,,0,3", EX)
    assert missing_positions(share, EX) is None


@pytest.mark.parametrize(("title", "warned"), [("Stichtag: 05.05.2015", True), ("Stichtag: 06.05.2015", False)])
def test_a_title_with_another_day_is_a_warning(listed, title, warned):
    warnings = listed.load("positions", f"{title}\n{HEADER}\nA,HOTF,2015-06-19,,,3,0", CUM).warnings
    assert ("The title of positions.csv says 2015-05-05, but it is taken for 2015-05-06." in warnings) == warned


def test_a_file_must_say_its_day(hochtief):
    with refused("does not say which day it is for"):
        hochtief.load("positions", f"{HEADER}\nA,HOTF,2015-06-19,,,3,0")


@pytest.mark.parametrize("accounts", ["b, c", "ALL"])
def test_a_file_can_cover_accounts_that_it_has_no_row_for(hochtief, accounts):
    hochtief.load("positions", f"{HEADER}\nA,HOTF,2015-06-19,,,3,0", EX, accounts=parse_accounts(accounts))
    assert (hochtief.positions(EX, "B"), missing_positions(Underlying.objects.get(), EX)) == ({}, None)


def test_an_account_that_is_called_all_covers_only_itself(hochtief):
    assert hochtief.load("positions", f"{HEADER}\nall,HOTF,2015-06-19,,,3,0", EX).closed == 0


def test_a_file_that_may_have_been_cut_does_not_empty_a_product(hochtief):
    before = everything()
    with refused("By leaving positions out, the file closes all of HOTF. Has it been cut short?"):
        hochtief.hold(EX, {CALL: 20, FLEX: 4}, rows=None)
    with refused("has 4 rows, not 6"):
        hochtief.hold(EX, {CALL: 20, FLEX: 4}, rows=6)
    assert everything() == before
    assert hochtief.hold(EX, {CALL: 20, JUNE: 0}, rows=None).closed == 4  # it says so in a row


def test_what_expires_that_day_does_not_keep_a_product_held(listed):
    listed.list_series("HOTF 2015-05-07")
    listed.hold(CUM, {"HOTF 2015-05-07": 3, JUNE: 7})
    with refused("closes all of HOTF."):
        listed.hold(EX, {"HOTF 2015-05-07": 3}, rows=None)


@pytest.mark.parametrize(("left", "name"), [({}, "HOTF."), ({JUNE: 10}, "HOTF 2015-09-18.")])
def test_in_run_off_not_even_a_counted_file_empties_a_month_by_leaving_it_out(hochtief, left, name):
    hochtief.hold(CUM, {CALL: 20, JUNE: 10, SEPTEMBER: 7})
    hochtief.settle(CUM, {SEPTEMBER: "66"})
    hochtief.applied()
    with refused(f"closes all of {name}"):
        hochtief.hold(EX, {ADJUSTED_CALL: 20, **left})


def test_a_stale_file_is_held_even_if_the_new_series_is_held_too(hochtief, applied):
    hochtief.hold(EX, {ADJUSTED_CALL: 20, CALL: 5, JUNE: 10})
    with refused("64.00 v0 became 63.81 v1"):
        hochtief.hold(may(8), {CALL: 20, JUNE: 10})


def test_nor_does_it_close_most_of_the_book(listed):
    keys = [f"HOT 2015-06-19 P {strike}.00 v0" for strike in range(1, 9)]
    listed.list_series(*keys)
    listed.hold(CUM, dict.fromkeys(keys, 1))
    with refused("leaves out 10 of 16 positions in HOT"):
        listed.hold(EX, dict.fromkeys(keys[:3], 1), rows=None)


def test_shares_are_loaded_in_batches_but_as_one(hochtief, monkeypatch):
    monkeypatch.setattr(spool, "BATCH_ROWS", 1)
    monkeypatch.setattr(spool, "WAITING_ROWS", 2)
    monkeypatch.setattr(grid, "BLOCK_LINES", 2)
    hochtief.add_products(EVN_ISIN, "EVN AG", EVNF="stock_future")
    hochtief.list_series("EVNF 2015-06-19")
    rows, before = "A,HOTF,2015-06-19,,,3,0\nB,EVNF,2015-06-19,,,1,0\nA,HOT,2015-06-19,C,64,1,0", everything()
    with refused("row 5: EVNF 2015-07-17 is not listed", "row 6: There is no product X", 'row 7: in column long, "x"'):
        hochtief.load(
            "positions", f"{HEADER}\n{rows}\nA,EVNF,2015-07-17,,,1,0\nA,X,2015-06-19,,,1,0\nA,HOTF,2015-06-19,,,x,0", EX
        )
    assert everything() == before
    with mock.patch.object(inputs_arrived, "send") as announced:
        hochtief.load("positions", f"{HEADER}\n{rows}", EX)
    announced.assert_called_once_with(None, share_ids=sorted(Underlying.objects.values_list("pk", flat=True)))
    assert (hochtief.positions(EX), hochtief.positions(EX, "B")) == (
        {JUNE: (3, 0), CALL: (1, 0)},
        {"EVNF 2015-06-19": (1, 0)},
    )
    assert "Verified" in command("verify_audit")[0]


def test_an_empty_file_closes_and_confirms_nothing(hochtief):
    before = everything()
    assert "has no rows" in hochtief.load("positions", HEADER, EX).warnings[0]
    assert everything() == before


def test_a_day_is_final_once_a_later_one_rests_on_it(hochtief):
    hochtief.hold(EX, {CALL: 20, FLEX: 4, JUNE: 10})
    with refused("are final, because the book has positions for 2015-05-07"):
        hochtief.hold(CUM, {CALL: 1})


def test_a_key_from_before_an_adjustment_is_explained(hochtief, applied):
    with refused("row 2: HOT 2015-06-19 C 63.1275 v0 flex became 62.9371 v1 on 2015-05-07. Is the file from an"):
        hochtief.hold(EX, {FLEX: 4})


def test_yesterdays_file_does_not_move_positions_into_the_new_series(hochtief, applied):
    before = everything()
    for stale in ({CALL: 20, JUNE: 10}, {CALL: 20, ADJUSTED_CALL: 0}):
        with refused("HOT 2015-06-19 C 64.00 v0 became 63.81 v1"):
            hochtief.hold(EX, stale)
    assert everything() == before
    hochtief.hold(EX, {CALL: 20}, is_confirmed=True)
    assert hochtief.positions(EX) == {CALL: (20, 0)}


def test_colliding_keys_stay_apart_and_need_the_contract_column(listed):
    rows = "product,expiry,call_put,strike,twin,contract_size\nHOT,2015-06-19,P,1,2,20\nHOT,2015-06-19,P,1,1,10"
    listed.load("series", rows)
    first, second = Contract.objects.order_by("pk").values_list("pk", flat=True)[6:]
    with refused(f"(contract {first}) or HOT 2015-06-19 P 1.00 v0 (contract {second})"):
        listed.load("positions", f"{HEADER}\nA,HOT,2015-06-19,P,1,5,0", CUM)
    listed.load("positions", f"{HEADER},contract\nA,HOT,2015-06-19,P,1,5,0,{second}", CUM)
    assert Position.objects.get().contract.terms_on(CUM).contract_size == 20
    assert listed.export("positions", CUM).endswith(",false,false,,2,5,0\n")  # by its number, which suits any book
    assert listed.load("positions", listed.export("positions", CUM)).unchanged == 1


@pytest.mark.parametrize(
    ("rows", "sentence"),
    [
        ("A,HOTF,2015-06-19,,,-1,0", "in column long"),
        ("A,HOTF,2015-06-19,,,,", "long or short is empty"),
        ("A,HOTF,2015-06-19,,,,0", "long or short is empty"),
        (",HOTF,2015-06-19,,,1,0", "column account has no value"),
        ("NEW,HOTF,2015-06-19,,,1,0\nNEW,HOTF,2015-06-19,,,2,0", "row 3: HOTF 2015-06-19 is in the file twice for NEW"),
        ("A,HOTF,2015-06-19,X,,1,0\nA,HOTF,2015-09-18,,,1,0\nB,HOTF,2015-06-19,X,,0,1", "row 4: in column call_put"),
        ("A,HOT,2015-06-19,C,64,1,0\nA,hot,2015-06-19,call,64.0,1,0", "64.00 v0 is in the file twice for A"),
        ("A,HOT,2015-06-19,,,1,0", "its series need C or P and a strike"),
        ("A,HOTF,2015-04-17,,,1,0", "had expired"),
    ],
)
def test_bad_rows(hochtief, rows, sentence):
    before = everything()
    with refused(sentence):
        hochtief.load("positions", f"{HEADER}\n{rows}", CUM)
    assert everything() == before


def test_an_account_that_is_renamed_during_a_load_is_still_restated(hochtief):
    def then_renamed(*args):
        accounts = accounts_for(*args)
        Account.objects.filter(code="A").update(code="A2")
        return accounts

    with mock.patch("positions.holdings.accounts_for", then_renamed):
        hochtief.hold(EX, {CALL: 20, JUNE: 12})
    assert hochtief.positions(EX, "A2") == {CALL: (20, 0), JUNE: (12, 0)}
