from datetime import timedelta
from decimal import Decimal
from urllib.parse import quote

from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from corpactions.urls import router
from corpactions.workflow import approval
from corpactions.workflow.drafting import ActionDetails
from positions.exercise import exercise
from positions.statements import confirm_positions
from series.models import ClosedDay, Underlying
from tests.corpactions.api import story
from tests.desk import (
    ADJUSTED_CALL,
    CALL,
    CUM,
    EVN_ISIN,
    EX,
    FLEX,
    HOT_ISIN,
    JUNE,
    KEY_HEADER,
    SEPTEMBER,
    key_cells,
    may,
)

LISTS = [f"{prefix}/" for prefix, _, _ in router.registry if "mappings" not in prefix]


def test_each_resource_tells_its_part_of_the_story(desk, whole_story, api):
    assert api("status/")["business_date"] == "2015-05-11"
    assert set(api("")) >= {"underlyings", "changes", "schema"}
    assert api.column("underlyings/", "isin", "name")[:2] == [(story.NEW_ISIN, "Tiefbau SE"), (EVN_ISIN, "EVN SE")]
    assert api(f"underlyings/{story.NEW_ISIN}/?as_of={EX}")["isin"] == HOT_ISIN
    assert api.column("accounts/", "code", "name") == [("ALPHA", "=1+1"), ("B", "")]
    assert api("products/EVN/")["basket"] == {EVN_ISIN: "1", story.PNE_ISIN: "0.5"}

    contract = desk.contract(CALL.replace("64.00", "64.000"), CUM).pk
    assert api(f"series/{contract}/")["key"] == "TIF 2015-06-19 C 63.810 v1"
    assert api(f"series/{contract}/?as_of=2015-06-22", 404) == {
        "detail": f"Contract {contract} is not listed on 2015-06-22."
    }
    versions = f"series-versions/?contract={contract}"
    assert api.column(versions, "strike", "contract_size") == [("64.00", "100.0000"), ("63.81", "100.3026")]
    assert api.column(f"{versions}&as_of={CUM}", "strike") == ["64.00"]

    assert api.column("settlement-prices/", "key", "price") == [
        (JUNE, "66.313"),
        (JUNE, "66.50"),
        ("TIFF 2015-06-19", "66.60"),
    ]
    for query, days in (("business_date", [7]), ("from_date", [7, 8]), ("as_of", [6, 7])):
        assert api.column(f"settlement-prices/?{query}={EX}", "business_date") == [str(may(day)) for day in days]
    assert api.column(f"closing-prices/?underlying={HOT_ISIN}", "price", "confirmed") == [
        ("67.40", False),
        ("68.00", True),
    ]

    assert api.column(f"orders/?as_of={CUM}", "reference", "deleted_date") == [("1", "2015-05-07")]
    assert api.column("orders/?account=alpha", "reference", "key") == [("2", "TIF 2015-06-19 C 63.810 v1")]
    # 5 × 100 × 63.81, and 5 × 0.3026 × (68 − 63.81)
    [done] = api.rows("exercises/?product=TIF")
    assert (done["strike_amount"], done["fraction_amount"]) == ("-31905.00", "6.34")
    assert [(each["underlying_isin"], each["shares"]) for each in done["deliveries"]] == [(HOT_ISIN, 500)]
    assert api.column("cash-entries/?account=ALPHA&kind=strike", "amount", "value_date") == [
        ("-31905.00", "2015-05-11")
    ]
    assert api.rows(f"cash-entries/?underlying={EVN_ISIN}") == []


def test_open_interest_goes_by_the_names_of_its_day_and_the_last_figure_counts(whole_story, api):
    assert api.column("open-interest/", "business_date", "product", "key", "open_interest") == [
        ("2015-05-06", "HOT", "HOT 2015-06-19 C 64.000 v0", 700),  # the story gives strikes a third decimal
        ("2015-05-06", "HOT", None, 5400),
        ("2015-05-07", "HOT", "HOT 2015-06-19 C 63.810 v1", 695),
        ("2015-05-07", "HOT", None, 5350),
    ]
    contract = api.rows("open-interest/")[0]["contract"]
    for query, figures in (
        (f"contract={contract}", [700, 695]),
        (f"product=TIF&from_date={EX}", [695, 5350]),
        (f"product=HOT&as_of={CUM}", [700, 5400]),
        (f"underlying={HOT_ISIN}&business_date={CUM}", [700, 5400]),
        (f"underlying={EVN_ISIN}", []),
    ):
        assert api.column(f"open-interest/?{query}", "open_interest") == figures, query


def test_a_figure_of_open_interest_replaces_only_that_of_the_same_thing(listed, api):
    story.state_interest(listed, CUM, {"HOT": 1, "HOTF": 2, CALL: 3, FLEX: 4})
    story.state_interest(listed, may(5), {"HOT": 5, CALL: 6})
    story.state_interest(listed, CUM, {"HOT": 7, CALL: 8})
    changes = api.changes(0, "open_interest")
    assert [(each["old"] and each["old"]["open_interest"], each["new"]["open_interest"]) for each in changes] == [
        *((None, figure) for figure in range(1, 7)),
        (1, 7),
        (3, 8),
    ]
    assert api.column("open-interest/", "open_interest") == [2, 4, 5, 6, 7, 8]
    assert [each["open_interest"] for each in api.snapshot("open_interest", f"?from_date={CUM}")] == [1, 2, 3, 4, 7, 8]


def test_a_statement_tells_whether_a_days_positions_are_confirmed(hochtief, api):
    def load(account, sides):
        hochtief.load("positions", f"account,{KEY_HEADER},long,short\n{account},{key_cells(CALL)},{sides}", EX)

    path, shown = "position-statements/", ("underlying_isin", "business_date", "complete", "accounts")
    cum, before = (HOT_ISIN, "2015-05-06", True, []), api.position
    assert api.column(path, *shown) == [cum]
    load("A", "20,0")
    assert api.column(path, *shown) == [cum, (HOT_ISIN, "2015-05-07", False, ["A"])]
    load("B", "0,20")
    assert api.column(f"{path}?underlying={HOT_ISIN}&from_date={EX}", *shown) == [(HOT_ISIN, "2015-05-07", True, [])]
    partial, whole = api.changes(before, "position_statement")
    assert (partial["old"], whole["old"], whole["new"]["complete"]) == (None, partial["new"], True)
    hochtief.add_products(EVN_ISIN, "EVN AG", EVN="option")
    assert api.rows(f"{path}?underlying={EVN_ISIN}") == []


def test_a_day_that_is_open_after_all_is_never_served_as_a_closure(desk, api):
    desk.load("holidays", "date,market\n2015-05-25,XETR")
    desk.load("holidays", "date,market,status\n2015-05-25,XETR,open")
    assert (api.rows("closed-days/"), [each["withdrawn"] for each in api.snapshot("closed_day")]) == ([], [True])


def test_a_closed_day_that_is_deleted_leaves_the_list_and_is_withdrawn_in_the_feed(desk, api):
    story.edit(desk, day := ClosedDay(date=may(25), reason="Whit Monday"))
    added = {"id": day.pk, "date": "2015-05-25", "market": None, "reason": "Whit Monday", "withdrawn": False}
    story.edit(desk, day, market="XETR")
    edited = added | {"market": "XETR"}
    assert api.rows("closed-days/") == api.snapshot("closed_day") == [edited]
    story.remove(desk, day)
    gone = edited | {"withdrawn": True}
    assert [(each["old"], each["new"]) for each in api.changes()] == [(None, added), (added, edited), (edited, gone)]
    assert (api.rows("closed-days/"), api.snapshot("closed_day")) == ([], [gone])


def _held(api, day):
    lists = [api.column(f"{path}/?as_of={day}", "held") for path in ("underlyings", "products", "series")]
    [translated] = api.translate([CALL], f"from_date={CUM}&to_date={day}")
    [everywhere] = {translated["held"], *(held for column in lists for held in column)}
    return everywhere


def test_held_gives_away_no_ex_date_that_is_still_to_come_and_not_approved(hochtief, api):
    action = hochtief.draft(ex_date=may(21))
    assert not _held(api, may(21))
    action = approval.submit(hochtief.operator, action, action.revision)
    assert not _held(api, may(21))
    action = approval.approve(hochtief.approver, action, action.revision)
    assert (_held(api, may(20)), _held(api, may(21))) == (False, True)
    hochtief.edit(action, ex_date=may(22))
    assert not _held(api, may(22))


def test_a_draft_that_is_overdue_marks_the_terms_that_it_holds_up(hochtief, api):
    action = hochtief.draft()
    assert not _held(api, EX)
    hochtief.end_of_day(CUM)
    assert (_held(api, CUM), _held(api, EX)) == (False, True)
    approval.cancel(hochtief.operator, action, "Called off.")
    assert not _held(api, EX)


def test_an_action_maps_old_series_to_new(hochtief, approved, api):
    path = f"actions/{approved.pk}/mappings"
    assert api.rows(f"{path}/") == []
    hochtief.end_of_day(CUM)
    pairs = [(row["old"] and row["old"]["key"], row["new"]["key"]) for row in api.rows(f"{path}/?page_size=4")]
    # 63.1275 and 68 × 0.99698341
    assert pairs[:6] == [
        (CALL, ADJUSTED_CALL),
        (FLEX, "HOT 2015-06-19 C 62.9371 v1 flex"),
        ("HOT 2015-06-19 P 68.00 v0", "HOT 2015-06-19 P 67.79 v1"),
        ("HOT 2015-06-19 C 0.01 v0 LEPO", "HOT 2015-06-19 C 0.01 v1 LEPO"),
        (JUNE, JUNE),
        (SEPTEMBER, SEPTEMBER),
    ]
    assert [old for old, _ in pairs[6:]] == [None] * 15
    assert [(row["old.key"] or None, row["new.key"]) for row in api.csv(f"{path}.csv")] == pairs

    hochtief.hold(EX, {ADJUSTED_CALL: 20, JUNE: 10})
    hochtief.settle(EX, {JUNE: "66.5"})
    renamed = api.rows(f"actions/{hochtief.applied(story.RENAME).pk}/mappings/")
    assert [renamed[0][side]["key"] for side in ("old", "new")] == [ADJUSTED_CALL, "TIF 2015-06-19 C 63.81 v1"]
    assert len(renamed) == 21
    assert [row["new"]["key"] for row in api.rows(f"{path}/")] == [new for _, new in pairs]


def test_an_action_has_the_names_of_its_last_cum_day_unless_they_were_undone(hochtief, api):
    old, new = (HOT_ISIN, "Hochtief AG", ["HOT", "HOTF"]), (story.NEW_ISIN, "Tiefbau SE", ["TIF", "TIFF"])
    shown = ("underlying_isin", "underlying_name", "products")
    renaming = hochtief.applied(story.RENAME, ex_date=EX)
    hochtief.approved(isin=story.NEW_ISIN, ex_date=may(8), products=["TIF", "TIFF"], successor_codes={})
    assert api.column("actions/", *shown) == [old, new]
    hochtief.reversed(renaming)
    assert api.column("actions/", *shown) == [old, old]
    hochtief.applied(story.RENAME, ex_date=EX, terms={"new_name": "Hochbau SE", "new_product_codes": {"HOT": "HOB"}})
    assert api.column("actions/", *shown) == [old, (HOT_ISIN, "Hochbau SE", ["HOB", "HOTF"]), old]


def test_the_book_as_it_was_known(hochtief, api):
    hochtief.order("1", CALL)
    story.state_interest(hochtief, CUM, {CALL: 700, "HOT": 5400})
    paths = [f"{path}?as_of={may(8)}" for path in LISTS if path not in ("accounts/", "actions/", "closed-days/")]
    moment, then = timezone.now(), [api.rows(path) for path in paths]
    hochtief.settle(CUM, {JUNE: "66.4"})
    hochtief.close_at(CUM, "68.10")
    story.state_interest(hochtief, CUM, {CALL: 710, "HOT": 5410})
    hochtief.hold(CUM, {CALL: 25, FLEX: 4, JUNE: 10})
    hochtief.applied(
        ActionDetails("split", {"old_shares": "1", "new_shares": "2", **story.RENAMING}, EX, ["HOT", "HOTF"])
    )
    contract = hochtief.contract("TIF 2015-06-19 C 32.00 v1", EX)
    exercise(hochtief.operator, EX, contract, 5, holder=hochtief.account("A"), reference_price=Decimal(34))
    confirm_positions(hochtief.operator, Underlying.objects.get(), EX)
    hochtief.end_of_day(EX)
    for path, rows in zip(paths, then, strict=True):
        assert api.rows(f"{path}&known_at={quote(moment.isoformat())}") == rows != api.rows(path), path

    # The action ran after the day was closed.
    assert CALL in api.column(f"series/?as_of={EX}&known_at={CUM}", "key")
    assert api.rows(f"series/?known_at={(moment - timedelta(1)):%Y-%m-%dT%H:%MZ}") == []
    for text, phrase in (
        (may(8), "has not been closed"),
        ("2015-05-06T18:00", "no time zone"),
        ("the other day", "Write"),
    ):
        assert phrase in api(f"series/?known_at={text}", 400)["known_at"][0]


def test_further_pages_keep_to_the_day_of_the_first(hochtief, api):
    whole, first = api.rows("series/"), api("series/?page_size=2")
    hochtief.applied()
    assert first["results"] + api.rows(first["next"]) == whole


def test_every_route_refuses_a_filter_that_it_does_not_know(listed, api):
    files = [path.replace("/", ".csv") for path in LISTS]
    for path in ("", "status/", "changes/", "products/HOT/", "snapshots/position.csv", *LISTS, *files):
        assert list(api(f"{path}?prodcut=HOT", 400)) == ["prodcut"]
    assert api.client.put("/api/v1/series/?prodcut=HOT").status_code == 405
    assert "There is no such route" in api("serie/", 404)["detail"]
    assert api.response("series", 301).url == "/api/v1/series/"
    assert list(api("series.csv?page_size=5", 400)) == ["page_size"]
    assert list(api("series/?page_size=0", 400)) == ["page_size"]
    assert list(api.translate([], f"from_date={CUM}&to={EX}", 400)) == ["to"]


def test_the_number_of_queries_grows_with_neither_the_page_nor_the_book(desk, api):
    def counts(size):
        found = {}
        for path in [*LISTS, f"actions/{adjusted}/mappings/"]:
            with CaptureQueriesContext(connection) as queries:
                assert api(f"{path}?page_size={size}")["results"]
            found[path] = len(queries)
        for name, after in starts.items():
            with CaptureQueriesContext(connection) as queries:
                api(f"changes/?after={after}&page_size={min(size, 4)}")
            found[name] = len(queries)
        return found

    story.tell(desk)
    [adjusted] = [each["id"] for each in api.rows("actions/") if each["kind"] == "special_dividend"]
    starts = {name: api.changes(0, name)[0]["sequence"] - 1 for name in ("series_version", "position")}
    few = counts(1)
    keys = [f"EVN 2015-09-18 C {strike}.00 v0" for strike in range(1, 200)]
    desk.list_series(*keys)
    desk.hold(may(11), dict.fromkeys(keys, 1))
    assert counts(1000) == few


def test_it_is_english_whatever_the_client_prefers(listed, api):
    german = {"Accept-Language": "de"}
    response = api.response("series/?cursor=cD14", 404, **german)
    assert (response.json(), response["Content-Language"]) == ({"detail": "Invalid cursor"}, "en")
    assert api.client.put("/api/v1/series/", headers=german).json() == {"detail": 'Method "PUT" not allowed.'}
    for path in ("series/", "series.csv", "changes/", "schema/"):
        assert api.response(path, **german).getvalue() == api.response(path).getvalue()
