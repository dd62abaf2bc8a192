"""How large a notice may be."""

from backoffice.errors import Refusal

LARGEST_FILE = 20 * 10**6
LONGEST_TEXT = 1_000_000


def check_size(size: int, name: str) -> None:
    if size > LARGEST_FILE:
        raise Refusal("{name} is larger than {size} MB, which is no notice.", name=name, size=LARGEST_FILE // 10**6)


def check_length(length: int) -> None:
    if length > LONGEST_TEXT:
        raise Refusal("The text has more than {most:,} characters, which is no notice.", most=LONGEST_TEXT)
