from django.test import Client

from positions.models import Account
from series.models import Product
from tests.common_books import NEW_ISIN
from tests.corpactions.admin.reading import links, person_with, read, section, words
from tests.corpactions.admin.test_screens import signed_in, url
from tests.desk import ADJUSTED_CALL, CALL, EVN_ISIN, HOT_ISIN, JUNE, SEPTEMBER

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


def test_shares_products_and_actions_are_found_by_old_and_new_names(hochtief, renamed):
    action = f"{renamed}: Tiefbau SE"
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


def listed_under(actor, view, text, **more):
    return [str(row) for row in signed_in(actor.user).get(url(view), {"q": text, **more}).context["cl"].result_list]


def test_capitals_beyond_ascii_do_not_matter(desk):
    desk.add_products(HOT_ISIN, "Hannover Rück SE", HNR1="option")
    desk.add_products(EVN_ISIN, "Ökoworld (Straße) AG", OEK="option")
    desk.list_series("OEK 2015-06-19 C 30.00 v0")
    for text in ("HANNOVER RÜCK", "hannover ru\N{COMBINING DIAERESIS}ck"):
        assert found(desk.operator, text) == ["Hannover Rück SE", "HNR1"], text
    for text in ("öko", "(straße"):
        assert found(desk.operator, text) == ["Ökoworld (Straße) AG", "OEK"], text
        assert found(desk.operator, f"{text} 30") == ["OEK 2015-06-19 C 30.00 v0"], text
        assert listed_under(desk.operator, "series_underlying_changelist", text) == ["Ökoworld (Straße) AG"], text
    assert found(desk.operator, "ö.o") == []


def test_an_expiry_is_found_in_any_spelling(hochtief, applied):
    for day in ("18.09.2015", "18.9.15", "09.2015", "SEP15", "2015-09"):
        assert found(hochtief.operator, f"HOTF {day}") == [SEPTEMBER], day
        series = words(section(read(hochtief.operator, applied.get_absolute_url(), series=day), "series"))
        assert (SEPTEMBER in series, JUNE in series) == (True, False), day


def test_accounts_are_found_by_those_who_may_see_them(hochtief):
    Account.objects.create(code="P-7", name="Müller Pension Fund")
    assert [found(hochtief.operator, text) for text in ("p-7", "MÜLLER")] == [["P-7"], ["P-7"]]
    assert found(person_with(hochtief, "view_product"), "p-7") == []


def test_the_list_of_actions_finds_a_reference(hochtief):
    first, second = hochtief.draft(), hochtief.draft()
    view = "corpactions_corporateaction_changelist"
    assert listed_under(hochtief.operator, view, second.reference.lower()) == [second.reference]
    assert set(listed_under(hochtief.operator, view, "HOT")) == {first.reference, second.reference}


def test_a_code_may_look_like_another_part_of_a_key(desk):
    desk.add_products(HOT_ISIN, "Hochtief AG", **{"1234": "option", "P": "option", "HOT": "option"})
    digits, letter, strike = "1234 2015-06-19 C 5.00 v0", "P 2015-06-19 C 7.00 v0", "HOT 2015-06-19 C 1234.00 v0"
    desk.list_series(digits, letter, strike)
    searched = ["1234", "1234 C 5", "P 7"]
    view = "series_contract_changelist"
    assert [listed_under(desk.operator, view, text, as_of="all") for text in searched] == [
        [digits, strike],
        [digits],
        [letter],
    ]
    own = links(read(desk.operator, url("series_product_change", Product.objects.get(code="1234").pk)))["Its contracts"]
    assert list(map(str, signed_in(desk.operator.user).get(own).context["cl"].result_list)) == [digits]


def test_shares_of_one_name_differ_in_a_chooser(desk):
    ordinary, preference = "DE0007664005", "DE0007664039"
    desk.add_products(ordinary, "Volkswagen AG", VOW="option")
    desk.add_products(preference, "Volkswagen AG", VO3="option")
    query = {"app_label": "series", "model_name": "product", "field_name": "underlying", "term": "volks"}
    choices = signed_in(desk.operator.user).get(url("autocomplete"), query).json()["results"]
    assert {each["text"] for each in choices} == {f"Volkswagen AG ({ordinary})", f"Volkswagen AG ({preference})"}
    product = Product.objects.get(code="VO3")
    for address in (url("corpactions_corporateaction_add"), url("series_product_change", product.pk)):
        page = read(desk.operator, address, underlying=product.underlying_id)
        assert f"selected>Volkswagen AG ({preference})</option>" in page
