import pytest


@pytest.fixture
def without_the_matcher(monkeypatch):
    """Only text of release 0.1.0 may need the frozen patterns. Without them, a lost template shows as English."""
    monkeypatch.setattr("backoffice.language.translation.translate_stored_text", lambda text: text)
