"""The services' sentences in the reader's language. They are written and stored in English."""

from django.utils.translation import gettext


def said(sentence: object) -> str:
    return gettext(str(sentence)) if sentence else ""
