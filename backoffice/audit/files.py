"""Writing what an auditor keeps."""

from pathlib import Path

from backoffice.errors import Refusal
from backoffice.text import refusing_unwritable


def write_new(path: Path, content: bytes) -> None:
    """Write a file, but never over an earlier one, which may be the only proof of how things stood."""
    with refusing_unwritable(path):
        try:
            with path.open("xb") as file:
                file.write(content)
        except FileExistsError:
            raise Refusal("{path} exists already. Keep it, and choose another name.", path=path) from None
