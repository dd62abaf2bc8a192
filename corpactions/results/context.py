"""What the headings and rows so far say about the rows below them."""

from dataclasses import dataclass, field

from corpactions.results import vocabulary
from corpactions.results.claims import Sort, Topic
from corpactions.results.lines import Line

TOPICS_OF = {
    Sort.OPTIONS: (Topic.STRIKE, Topic.SIZE, Topic.EQUALISATION, Topic.FAIR_VALUE),
    Sort.FUTURES: (Topic.PRICE, Topic.SIZE, Topic.FAIR_VALUE),
}


def sort_named_in(line: Line) -> Sort | None:
    named = [line.words & vocabulary.OPTIONS, line.words & vocabulary.FUTURES]
    if all(named) or not any(named):
        return None
    return Sort.OPTIONS if named[0] else Sort.FUTURES


@dataclass
class Context:
    topic: Topic | None = None
    section: Sort | None = None
    products: tuple[str, ...] = ()
    # How the products were named: for one topic, as "Option: ABC", or as a heading by themselves.
    named_for: Topic | None = None
    named_as: Sort | None = None
    is_product_heading: bool = False
    heading: tuple[str, ...] = ()  # the products in the heading of this list
    marks: set[str] = field(default_factory=set)  # LEPO or flexible
    gives_old: bool = False
    has_columns: bool = False  # for old and new figures
    block: int = 0

    def enter_heading(self, line: Line, codes: tuple[str, ...]) -> None:
        sort, topic = sort_named_in(line), line.topic
        if sort and (sort != self.section or not topic):
            self._name((), None, None)
            self.topic, self.section = None, sort
        marks = set() if line.strange_words else line.words & (vocabulary.LEPO | vocabulary.FLEXIBLE)
        if codes:
            self._name(codes, topic, sort)
            self.is_product_heading = not (topic or sort)
        elif topic and topic != self.named_for:
            self.named_for = None
        if codes or sort or topic or marks:
            self.topic, self.marks, self.heading = topic or self.topic, marks, codes if topic else ()
            self.block += 1
        self.note_age(line)

    def enter_row(self, line: Line, codes: tuple[str, ...], topic: Topic) -> None:
        """A row may be its own heading, and the products that it names hold for the rows below."""
        if line.topic:
            self.enter_heading(line, codes)
        elif codes and codes != self.products:
            self._name(codes, topic, sort_named_in(line))
            self.block += 1
        elif codes:
            self.named_for = topic

    def note_age(self, line: Line) -> None:
        if line.topic or line.words & (vocabulary.OLD | vocabulary.NEW):
            self.has_columns = bool(line.words & vocabulary.OLD and line.words & vocabulary.NEW)
            self.gives_old = bool(line.words & vocabulary.OLD) and not line.words & vocabulary.NEW

    def names(self, topic: Topic, are_ours: bool) -> bool:
        """Whether the products were named for figures of this topic, and are not just the last that came up."""
        is_of_sort = self.named_as is not None and topic in TOPICS_OF[self.named_as]
        return self.named_for == topic or is_of_sort or (self.is_product_heading and are_ours)

    def _name(self, codes: tuple[str, ...], topic: Topic | None, sort: Sort | None) -> None:
        self.products, self.named_for, self.named_as, self.is_product_heading = codes, topic, sort, False
