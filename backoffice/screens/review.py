"""What a form shows before it takes effect: questions about what was typed, and a preview."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from django_stubs_ext import StrOrPromise

from backoffice.audit.hashing import fingerprint


class Table(NamedTuple):
    heading: str
    columns: Sequence[str]
    rows: Sequence[Sequence[Sequence[str]]]  # each cell is a list of lines
    footnote: str = ""


@dataclass(frozen=True)
class Review:
    """All texts are messages. An empty review is not shown, and the form takes effect at once."""

    questions: Sequence[str] = ()
    lists: Mapping[str, Sequence[str]] = field(default_factory=dict)  # sentences under their headings
    table: Table | None = None
    button: StrOrPromise = ""

    def __bool__(self) -> bool:
        return bool(self.questions or self.table or any(self.lists.values()))

    @property
    def mark(self) -> str:
        """The form sends it back, to prove that this very review was on the screen."""
        return fingerprint([self.questions, self.lists, self.table])
