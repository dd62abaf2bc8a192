"""Messages and figures in the reader's language. They are written and stored in English."""

from backoffice.language.notation import local_figure
from backoffice.language.translation import as_message, translate_message

__all__ = ["as_message", "local_figure", "translate_message"]
