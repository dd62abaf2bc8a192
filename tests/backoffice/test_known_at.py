"""`as_known_at` holds for every query of the book, whether or not its author thought of it."""

from django.apps import apps
from django.utils import timezone

from backoffice.models import Fact, as_known_at
from series.models import FormerProduct, FormerShare, SeriesVersion
from tests.desk import ADJUSTED_CALL, CALL, EX

FACTS = [model for model in apps.get_models() if issubclass(model, Fact)]


def test_a_plain_query_of_any_fact_leaves_out_what_was_recorded_later(hochtief):
    moment, before = timezone.now(), {model: model.objects.count() for model in FACTS}
    hochtief.applied()
    assert SeriesVersion.objects.count() > before[SeriesVersion]
    with as_known_at(moment):
        assert {model: model.objects.count() for model in FACTS} == before
        unaware = {model for model in FACTS if "recorded_at" not in str(model.objects.all().query.where)}
    assert unaware == {FormerShare, FormerProduct}  # their later rows hold the earlier names


def test_related_rows_are_left_out_too_and_a_query_keeps_its_moment(hochtief):
    moment = timezone.now()
    hochtief.applied()
    contract = hochtief.contract(ADJUSTED_CALL, EX)
    with as_known_at(moment):
        versions = contract.versions.all()
    assert [str(terms) for terms in versions] == [CALL]
    assert contract.versions.count() == 2


def test_a_contract_that_was_not_known_yet_still_has_its_first_terms(hochtief):
    moment = timezone.now()
    hochtief.applied()
    new_contract = hochtief.contract(CALL, EX)
    with as_known_at(moment):
        assert str(new_contract.terms_on(EX)) == CALL
