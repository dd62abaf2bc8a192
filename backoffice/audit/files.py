"""Writing what an auditor keeps."""

from pathlib import Path

from backoffice.errors import Refusal


def write_new(path: Path, content: bytes) -> None:
    """Never over an earlier file, which may be the only proof of how things stood."""
    try:
        with path.open("xb") as file:
            file.write(content)
    except FileExistsError:
        raise Refusal("{path} exists already. Keep it, and choose another name.", path=path) from None
    except OSError as error:
        raise Refusal("{path} cannot be written: {strerror}.", path=path, strerror=error.strerror) from None
