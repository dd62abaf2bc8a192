from django.test import Client

from tests.corpactions.adjustment.test_identities import NEW_ISIN, RENAME
from tests.corpactions.admin.reading import person_with, read
from tests.corpactions.admin.test_screens import signed_in, url
from tests.desk import ADJUSTED_CALL, CALL, HOT_ISIN, JUNE

SEARCH = "corpactions_corporateaction_search"


def found(actor, text):
    groups = signed_in(actor.user).get(url(SEARCH), {"q": text}).context["groups"]
    return [hit["title"] for group in groups for hit in group["hits"]]


def test_series_are_found_by_any_parts_of_an_old_or_a_new_key(hochtief, applied):
    for text in (CALL, ADJUSTED_CALL, "hot c 63,81", "63.81", "HOT 2015-06 64 v1"):
        assert ADJUSTED_CALL in found(hochtief.operator, text), text
    assert found(hochtief.operator, "hot c 63,81") == [ADJUSTED_CALL]
    assert found(hochtief.operator, JUNE) == [JUNE]
    assert f"Formerly {CALL}" in read(hochtief.operator, url(SEARCH), q="63,81")


def test_shares_products_and_actions_are_found_by_old_and_new_names(hochtief):
    action = f"{hochtief.applied(RENAME)}: Tiefbau SE"
    for text in (HOT_ISIN, NEW_ISIN.lower(), "DE 000607", "hochtief", "Tiefbau SE"):
        assert found(hochtief.operator, text) == ["Tiefbau SE", "TIF", "TIFF", action], text
    for text in ("HOTF", "tiff"):
        assert found(hochtief.operator, text) == ["TIFF", action], text
    reference = action.partition(":")[0]
    for text in (reference, reference.lower().replace("-", " ")):
        assert found(hochtief.operator, text) == [action], text
    for text in ("", "%", "\x00", "CA-" + "9" * 40, "2015-99", "x " * 5000, "9" * 30):
        assert found(hochtief.operator, text) == [], text

    limited = person_with(hochtief, "view_product")
    assert (found(limited, "hochtief"), found(limited, "TIF C 64")) == (["TIF", "TIFF"], [])
    assert Client().get(url(SEARCH), {"q": "HOT"}).status_code == 302
