"""What one poll of a channel brought in, and what went wrong on the way."""

from dataclasses import dataclass, field

from backoffice.message import Message


@dataclass
class Haul:
    new_deliveries: int = 0
    problems: list[str] = field(default_factory=list)


def unexpected(error: Exception) -> Message:
    """The cause of a failure that nobody foresaw. The caller logs the error, whose text is not for staff."""
    return Message("The server's log has the {error}.", error=type(error).__name__)
