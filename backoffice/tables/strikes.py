"""What the book says about how a file writes its strikes: with which decimal mark, or with implied decimals."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from decimal import Decimal
from typing import NamedTuple

from backoffice.message import Message
from backoffice.tables.layout import Part
from backoffice.tables.notation import COMMA, LONGEST_VALUE, POINT, number_readings
from backoffice.tables.questions import Question
from backoffice.values import quoted

MOST_IMPLIED = 4
USUALLY_IMPLIED = range(2, MOST_IMPLIED + 1)  # one digit too many is likelier a slip


class KnownStrikes(NamedTuple):
    listed: set[Decimal]  # also those from before an adjustment, which a stale file has
    ceiling: Decimal | None = None  # a product whose strikes are all above it is asked about


Book = Callable[[Iterable[str]], Mapping[str, KnownStrikes]]  # by product code


class StrikeEvidence:
    """The first rows' strikes as they are written, beside those of the book."""

    def __init__(self, parts: Sequence[Part], book: Book) -> None:
        self._written: dict[str, set[str]] = defaultdict(set)
        for part in (each for each in parts if {"product", "strike"} <= each.fields.keys() and each.header.samples):
            columns = part.header.by_column(part.header.samples)
            products, strikes = (part.fields[name].cells(columns) for name in ("product", "strike"))
            for product, strike in zip(products, strikes, strict=True):
                if len(strike) <= LONGEST_VALUE and number_readings(strike) and strike.strip("0.,"):
                    self._written[product.upper()].add(strike)
        self._known = book(self._written) if self._written else {}
        self._pairs = [(known, text) for code, known in self._known.items() for text in self._written[code]]

    def decimal_mark(self) -> str | None:
        """The only mark under which strikes that can be read both ways are listed."""
        doubtful = [
            (known, each) for known, text in self._pairs if len(set((each := number_readings(text)).values())) > 1
        ]
        fitting = [
            mark for mark in (POINT, COMMA) if any(Decimal(each[mark]) in known.listed for known, each in doubtful)
        ]
        return fitting[0] if len(fitting) == 1 else None

    def implied_decimals(self) -> int:
        """Call it only if all strikes are whole numbers. As they stand they must be unlikely, and shifted be listed."""
        pairs = [(known.listed, Decimal(text)) for known, text in self._pairs if known.listed]
        if not pairs or any(strike <= max(listed) for listed, strike in pairs):
            return 0
        hits = {places: sum(strike.scaleb(-places) in listed for listed, strike in pairs) for places in USUALLY_IMPLIED}
        fitting = [places for places, count in hits.items() if count]
        return fitting[0] if len(fitting) == 1 and 2 * hits[fitting[0]] >= len(pairs) else 0

    def question(self, name: str) -> Question | None:
        for code, known in self._known.items():
            least = min(self._written[code], key=Decimal)
            if known.ceiling and (Decimal(least) > known.ceiling or (least.startswith("0") and not known.listed)):
                sentence = Message(
                    "In {name}, all strikes are whole numbers, and {strike} is unlikely for {code}. "
                    "Say how many of their digits are decimals.",
                    name=name,
                    strike=quoted(least),
                    code=code,
                )
                return Question(sentence, "strike_decimals", "--strike-decimals N")  # not shown
        return None
