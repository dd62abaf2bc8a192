"""Reading custodians' messages: MT564, seev.031 and seev.039. See docs/reference/iso-messages.md."""

from corpactions.notices.iso.combining import combine
from corpactions.notices.iso.files import read_message, split_messages

__all__ = ["combine", "read_message", "split_messages"]
