"""An answer as the rows of one of our tables, with what must be said about them."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field

from backoffice.errors import Refusal, some_of
from backoffice.message import Message
from backoffice.values import quoted

NO_PRODUCT = Message("no known product")


class LeftOut(Refusal):
    """A row cannot be used, for a reason that other rows may share."""


def unusable(field_name: str, value: object) -> LeftOut:
    if value is None:
        return LeftOut("The service gives no {field}.", field=field_name)
    return LeftOut("It is not known what {field} {value} means here.", field=field_name, value=quoted(str(value)))


@dataclass
class Conversion:
    rows: list[dict[str, object]] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    alarms: list[str] = field(default_factory=list)  # that the book or the service is wrong
    _left_out: dict[str, list[str]] = field(default_factory=lambda: defaultdict(list))

    def leave_out(self, code: str | None, why: Refusal) -> None:
        self._left_out[why.sentences[0]].append(code or NO_PRODUCT)

    def all_warnings(self) -> Iterator[str]:
        yield from self.alarms
        yield from self.warnings
        for why, codes in self._left_out.items():
            yield Message.plural(
                "One row of {products} is left out. {why}",
                "{count} rows of {products} are left out. {why}",
                count=len(codes),
                products=some_of(sorted(set(codes)), 20),
                why=why,
            )
