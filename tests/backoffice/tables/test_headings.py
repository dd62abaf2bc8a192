import pytest

from backoffice.tables.headings import claims_of


@pytest.mark.parametrize(("heading", "column"), [("Portfolio-Nr.", "account"), ("Instrumentenart", "type")])
def test_the_headings_of_swiss_and_german_banks(heading, column):
    assert list(claims_of(heading)) == [column]
