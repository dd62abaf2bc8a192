import pytest

from tests.backoffice.language.matcher import matcher_is_off


@pytest.fixture
def without_the_matcher():
    with matcher_is_off():
        yield
