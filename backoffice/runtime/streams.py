"""Standard output and the arguments, whatever the locale and wherever the output goes."""

import codecs
import io
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from django.core.management.base import CommandError, OutputWrapper


def restart_for_arguments() -> None:
    """Start again in UTF-8 if an argument is beyond an ASCII locale. As it is, the book could not store it."""
    if _is_ascii(sys.getfilesystemencoding()) and not all(map(str.isascii, sys.argv[1:])):
        os.execv(sys.executable, [sys.executable, "-X", "utf8", *sys.orig_argv[1:]])


def prepare_streams() -> None:
    """Write UTF-8, except to a terminal that has an encoding of its own."""
    if isinstance(sys.stdout, io.TextIOWrapper) and isinstance(sys.stdout.buffer, io.FileIO):
        # Unbuffered, Python does not notice if a full disk takes only part of a text.
        sys.stdout = open(sys.stdout.fileno(), "w", 1, sys.stdout.encoding, closefd=False)  # noqa: SIM115
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            keeps_own = stream.isatty() and not _is_ascii(stream.encoding)
            stream.reconfigure(encoding=stream.encoding if keeps_own else "utf-8", errors="backslashreplace")


def _is_ascii(encoding: str) -> bool:
    return codecs.lookup(encoding).name == "ascii"


class StandardOutput(OutputWrapper):
    """Ends the command with a sentence if its output cannot be written."""

    def write(self, *args: Any, **kwargs: Any) -> Any:
        with self._ending_on_failure():
            super().write(*args, **kwargs)

    def flush(self) -> None:
        with self._ending_on_failure():
            super().flush()

    @contextmanager
    def _ending_on_failure(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            # Python would try the rest again as it ends.
            with Path(os.devnull).open("wb") as nowhere:
                os.dup2(nowhere.fileno(), self.fileno())
            if isinstance(error, BrokenPipeError):  # the reader, such as `head`, has had enough
                raise SystemExit(1) from None
            raise CommandError(f"The output cannot be written: {error.strerror}.") from None
