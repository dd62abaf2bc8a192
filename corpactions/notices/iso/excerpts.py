"""One message, cut out of a file."""

from dataclasses import dataclass

from backoffice.errors import Refusal

MOST_MESSAGES = 1000
READABLE_TYPES = ("MT564", "seev.031", "seev.039")


@dataclass(frozen=True)
class Excerpt:
    message_type: str
    text: str
    offset: int  # add it to a place in `text` to get the place in the file

    @property
    def is_readable(self) -> bool:
        return self.message_type in READABLE_TYPES


def check_count(count: int) -> None:
    if count > MOST_MESSAGES:
        raise Refusal("The file has more than {most} ISO messages. Divide it into smaller files.", most=MOST_MESSAGES)


def check_single(count: int) -> None:
    if count != 1:
        raise Refusal("One ISO message was expected, but the text has {count}.", count=count)
