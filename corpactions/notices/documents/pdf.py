"""The text of a PDF. One that is protected with RC4 or AES is read if it opens without a password."""

import io
import logging

from backoffice.errors import Refusal
from corpactions.notices.sizes import check_length

MOST_PAGES = 200

logging.getLogger("pypdf").setLevel(logging.CRITICAL)  # a damaged file gets one refusal, not the library's log


def is_pdf(content: bytes) -> bool:
    return content[:1024].lstrip().startswith(b"%PDF-")


def pdf_text(content: bytes, name: str) -> str:
    from pypdf import PdfReader  # slow to import, and every command would
    from pypdf.errors import FileNotDecryptedError

    texts = []
    try:
        pages = PdfReader(io.BytesIO(content)).pages
        if len(pages) > MOST_PAGES:
            count = len(pages)
            raise Refusal(
                "{name} has {count} pages. A notice may have {most}.", name=name, count=count, most=MOST_PAGES
            )
        for page in pages:
            texts.append(page.extract_text())
            check_length(sum(map(len, texts)))
    except Refusal:
        raise
    except FileNotDecryptedError:
        raise Refusal("{name} needs a password. Save it without one, or paste its text.", name=name) from None
    except Exception:  # pypdf meets damage with errors of any class
        raise Refusal("{name} is a PDF that cannot be read. Download it again, or paste its text.", name=name) from None
    if not any(text.strip() for text in texts):
        raise Refusal(
            "{name} has no text: it seems to be a scan. Get the original PDF, or type the action in.", name=name
        )
    return "\n".join(texts)
