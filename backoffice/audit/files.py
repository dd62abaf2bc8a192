"""Writing what an auditor keeps."""

from pathlib import Path

from backoffice.errors import Refusal


def write_new(path: Path, content: bytes) -> None:
    """Never over an earlier file, which may be the only proof of how things stood."""
    try:
        with path.open("xb") as file:
            file.write(content)
    except FileExistsError:
        raise Refusal(f"{path} exists already. Keep it, and choose another name.") from None
    except OSError as error:
        raise Refusal(f"{path} cannot be written: {error.strerror}.") from None
