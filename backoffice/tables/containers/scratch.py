"""Room for what one file unpacks to, and the account of how much that is."""

import io
import tempfile
import weakref
from collections.abc import Iterable
from typing import IO, Any, NamedTuple

from backoffice.errors import Refusal
from backoffice.tables import limits

IN_MEMORY = 4 * 2**20


class Extent(NamedTuple):
    offset: int
    size: int


class Scratch:
    """A temporary file without a name, which goes with the last source that reads from it, or with the process.

    All members and sheets of a file share it, so that many small ones cannot add up to more than the limits.
    """

    def __init__(self, name: str, packed_size: int) -> None:
        self._name, self._packed_size = name, packed_size
        self._file = tempfile.SpooledTemporaryFile(IN_MEMORY)  # noqa: SIM115
        weakref.finalize(self, self._file.close)
        self._end = self._unpacked = self._characters = self._sheets = self._fillers = 0

    def keep(self, chunks: Iterable[bytes]) -> Extent:
        start = self._end
        for chunk in chunks:
            try:
                self._file.seek(self._end)
                self._end += self._file.write(chunk)
                self._file.flush()
            except OSError as error:
                about = {"name": self._name, "reason": error.strerror}
                raise Refusal("{name} cannot be unpacked into the temporary folder: {reason}.", **about) from None
        return Extent(start, self._end - start)

    def read(self, extent: Extent) -> bytes:
        self._file.seek(extent.offset)
        return self._file.read(extent.size)

    def open(self, extent: Extent) -> IO[bytes]:
        return io.BufferedReader(_Window(self, extent))

    def count_unpacked(self, size: int) -> None:
        self._unpacked += size
        self._check_size(self._unpacked)

    def count_sheet(self) -> None:
        self._sheets += 1
        if self._sheets > limits.MOST_SHEETS:
            raise limits.too_many_sheets(self._name)

    def count_cells(self, *, written: int, fillers: int, characters: int) -> None:
        self._fillers += fillers - written * limits.FILLERS_PER_CELL
        if self._fillers > limits.MOST_FILLERS:
            raise Refusal(
                "{name} has more than {most:,} cells that are only gaps or repeats. "
                "Copy the table alone into a new workbook.",
                name=self._name,
                most=limits.MOST_FILLERS,
            )
        self._characters += characters
        self._check_size(self._characters)

    def _check_size(self, size: int) -> None:
        name = self._name
        if size > limits.MOST_BYTES:
            most = limits.MOST_BYTES // 10**6
            raise Refusal("{name} unpacks to more than {most:,} MB. Split it, or save it as CSV.", name=name, most=most)
        if size > limits.FREELY_UNPACKED and size > limits.MOST_PACKING * self._packed_size:
            raise Refusal(
                "{name} unpacks to more than {most:,} times its size. If it is a table, load it as plain CSV.",
                name=name,
                most=limits.MOST_PACKING,
            )


class _Window(io.RawIOBase):
    """An extent as a file of its own."""

    def __init__(self, scratch: Scratch, extent: Extent) -> None:
        self._scratch, self._extent, self._position = scratch, extent, 0

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        origin = {io.SEEK_SET: 0, io.SEEK_CUR: self._position, io.SEEK_END: self._extent.size}[whence]
        self._position = max(origin + offset, 0)
        return self._position

    def readinto(self, buffer: Any) -> int:
        size = max(min(len(buffer), self._extent.size - self._position), 0)
        buffer[:size] = self._scratch.read(Extent(self._extent.offset + self._position, size))
        self._position += size
        return size
