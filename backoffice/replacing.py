"""Writing over a file, whole or not at all."""

import os
import shutil
from contextlib import suppress
from pathlib import Path
from uuid import uuid4


def replace_file(path: Path, content: bytes) -> None:
    """Write a draft beside the file, and give it the file's name once it is on the disk. Raises `OSError`."""
    target = Path(os.path.realpath(path))  # a link stays a link
    if path.exists() and not target.is_file():  # a pipe or a device, which keeps nothing that could be lost
        path.write_bytes(content)
        return
    draft = target.with_name(f".corpactions-{uuid4().hex}.part")
    try:
        with draft.open("xb") as file:
            if target.exists():
                _inherit_rights(target, draft)
            file.write(content)
            file.flush()
            os.fsync(file)
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


def _inherit_rights(earlier: Path, draft: Path) -> None:
    earlier.open("ab").close()  # a rename would get past a file's write protection
    if hasattr(os, "chown"):
        status = earlier.stat()
        with suppress(OSError):  # only root can give a file away, but any member can give it to the group
            os.chown(draft, -1, status.st_gid)
            os.chown(draft, status.st_uid, -1)
    shutil.copymode(earlier, draft)
