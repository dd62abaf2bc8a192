"""From the file that staff have to the text of a post: plain text, a PDF, a web page or an e-mail."""

import re

from backoffice.errors import Refusal
from backoffice.text import decode
from corpactions.notices import extract_text

LONGEST_NOTICE = 1_000_000  # bytes. `extract_text` refuses more text than this, and a post may have more
_DOCUMENT = re.compile(rb"\A\s*+(?:%PDF|<)|^(?:mime-version|content-type|message-id|received):", re.I | re.M)


def post_text(content: bytes, name: str) -> str:
    if not content.strip():
        return ""
    try:
        return extract_text(content, name)
    except Refusal:
        if len(content) <= LONGEST_NOTICE or _DOCUMENT.search(content[:100_000].removeprefix(b"\xef\xbb\xbf")):
            raise
    return decode(content, name)
