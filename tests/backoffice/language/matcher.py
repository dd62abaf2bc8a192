from unittest.mock import patch


def matcher_is_off():
    """Only text of release 0.1.0 may need the frozen patterns. Without them, a lost template shows as English."""
    return patch("backoffice.language.translation.translate_stored_text", lambda text: text)
