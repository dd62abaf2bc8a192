"""The services' sentences and figures in the reader's language. They are written and stored in English."""

from backoffice.language.notation import local_figure
from backoffice.language.sentences import translate_message

__all__ = ["local_figure", "translate_message"]
