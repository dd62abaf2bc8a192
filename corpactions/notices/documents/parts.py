"""What files consist of."""

from dataclasses import dataclass, field


@dataclass(frozen=True)
class Document:
    """One announcement. `name` is that of its file or attachment, with a number if that holds several."""

    name: str
    text: str


@dataclass(frozen=True)
class Attachment:
    file_name: str
    content: bytes
    media_type: str = ""
    charset: str | None = None


@dataclass
class Mail:
    """An e-mail, whether it came as .eml or as .msg. Its attachments are not read yet."""

    subject: str = ""
    bodies: list[str] = field(default_factory=list)
    attachments: list["Attachment | Mail"] = field(default_factory=list)
