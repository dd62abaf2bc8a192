import pytest
from django.contrib.auth.models import User
from django.db import connection
from django.test.utils import CaptureQueriesContext

from backoffice.actors import SYSTEM
from backoffice.signin import users
from backoffice.signin.roles import Role
from tests.books import built_once
from tests.desk import ADJUSTED_CALL, CALL, CUM, HOT_ISIN, JUNE, may

LISTS = ["products/", "series/", "actions/", "positions/"]


@pytest.fixture
def api(hochtief, client):
    user = hochtief.person("feed", Role.API_CLIENT).user
    client.defaults["HTTP_AUTHORIZATION"] = f"Token {users.issue_token(SYSTEM, user, 1)}"

    def get(path, status=200):
        response = client.get(path if path.startswith("http") else f"/api/v1/{path}")
        assert response.status_code == status, response.content
        return response.json()

    return get


def by_key(page):
    return {row["key"]: row for row in page["results"]}


def test_series_read_as_they_were_on_any_day(applied, api):
    before, after = (by_key(api(f"series/?product=HOT&as_of={day}")) for day in ("2015-05-06", "2015-05-07"))
    assert after[ADJUSTED_CALL] == {
        "contract": before[CALL]["contract"],
        "key": ADJUSTED_CALL,
        "product_id": before[CALL]["product_id"],
        "product": "HOT",
        "type": "option",
        "expiry": "2015-06-19",
        "call_put": "C",
        "strike": "63.81",
        "version": 1,
        "lepo": False,
        "flexible": False,
        "contract_size": "100.3026",
        "deliverable_shares": 100,
        "cash_fraction": "0.3026",
        "status": "active",
        "effective_date": "2015-05-07",
        "cause": applied.reference,
        "cum_settlement_price": None,
        "adjusted_settlement_price": None,
        "equalisation": None,
        "fair_value": None,
        "held": False,
    }
    assert (len(before), len(after), before[CALL]["contract_size"]) == (4, 19, "100.0000")
    assert by_key(api("series/?product=HOTF"))[JUNE]["adjusted_settlement_price"] == "66.1125"
    assert api("series/?as_of=2015-09-21")["results"] == []


def test_a_product_and_its_succession(hochtief, applied, api):
    hochtief.list_successor(may(8))
    hochtief.end_of_day()
    days = [api(f"products/HOTF/?as_of=2015-05-0{day}") for day in (6, 7, 8)]
    assert [(day["status"], day["successor"]) for day in days] == [
        ("active", None),
        ("run_off", None),
        ("run_off", "HOTG"),
    ]
    assert api("products/HOTG/")["predecessor"] == "HOTF"
    api("products/HOTG/?as_of=2015-05-07", 404)
    assert [row["code"] for row in api("products/?status=run_off")["results"]] == ["HOTF"]


def test_terms_that_await_an_adjustment_are_marked(hochtief, api):
    hochtief.submitted()
    hochtief.end_of_day(CUM)
    assert (api("products/HOT/")["held"], api("products/HOT/?as_of=2015-05-06")["held"]) == (True, False)


def test_only_approved_actions_are_shown(hochtief, api):
    draft = hochtief.submitted(ex_date=may(20))
    hochtief.approved(ex_date=may(21))
    hochtief.applied()
    approved, applied = api(f"actions/?underlying={HOT_ISIN}")["results"]
    assert (approved["status"], approved["r_factor"], approved["outcomes"]) == ("approved", None, None)
    assert (applied["r_factor"], applied["closing_price"], applied["products"]) == (
        "0.99698341",
        "68.00",
        ["HOT", "HOTF"],
    )
    assert applied["terms"] == {"regular_dividend": "1.70", "special_dividend": "0.20"}
    api(f"actions/{draft.pk}/", 404)


def test_positions_carry_the_key_of_the_day(applied, api):
    assert by_key(api("positions/?account=A&as_of=2015-05-06"))[CALL]["long"] == 20
    assert by_key(api("positions/?account=B&product=HOT"))[ADJUSTED_CALL]["short"] == 20


@built_once(on="hochtief")
def two_actions(desk):
    desk.approved(ex_date=may(21))
    desk.applied()


@pytest.mark.parametrize("path", LISTS)
def test_cursors_walk_the_whole_list_with_a_fixed_number_of_queries(two_actions, api, path):
    with CaptureQueriesContext(connection) as for_all:
        everything = api(path)["results"]
    with CaptureQueriesContext(connection) as for_one:
        page = api(f"{path}?page_size=1")
    assert len(for_all) == len(for_one)
    walked = page["results"]
    while page["next"]:
        page = api(page["next"])
        walked += page["results"]
    assert len(walked) > 1
    assert walked == everything


@pytest.mark.parametrize(
    ("path", "name"),
    [
        ("series/?prodcut=HOT", "prodcut"),
        ("series/?as_of=7.5.2015", "as_of"),
        ("series/?as_of=", "as_of"),
        ("series/?product=NOPE", "product"),
        ("series/?product=HOT&product=HOTF", "product"),
        ("positions/?account=%00", "account"),
        ("actions/?status=draft", "status"),
        ("products/?page_size=many", "page_size"),
    ],
)
def test_a_bad_filter_is_an_error(api, path, name):
    assert list(api(path, 400)) == [name]


def test_a_damaged_token_is_unauthorised(book, client):
    assert client.get("/api/v1/series/", headers={"Authorization": "Token \xe9"}).status_code == 401


def test_a_damaged_cursor_is_not_found(api):
    assert api("series/?cursor=cD14", 404) == {"detail": "Invalid cursor"}


@pytest.mark.parametrize("path", ["", *LISTS, "products/HOTF/"])
def test_it_is_read_only_and_needs_a_live_token_with_the_role(hochtief, api, client, path):
    url, user = f"/api/v1/{path}", User.objects.get(username="feed")
    assert [client.generic(method, url).status_code for method in ("GET", "POST", "PUT", "DELETE")] == [
        200,
        405,
        405,
        405,
    ]
    user.groups.clear()
    assert client.get(url).status_code == 403
    users.revoke_tokens(SYSTEM, user)
    assert client.get(url).status_code == 401
    del client.defaults["HTTP_AUTHORIZATION"]
    client.force_login(hochtief.operator.user)
    assert client.get(url).status_code == 401
