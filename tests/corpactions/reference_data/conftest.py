import pytest

from tests.corpactions.reference_data.stand_in import KEY, hochtief, running


@pytest.fixture
def service(settings):
    with running() as stand_in:
        settings.REFERENCE_DATA_URL, settings.REFERENCE_DATA_KEY = stand_in.url, KEY
        stand_in.rows = hochtief()
        yield stand_in
