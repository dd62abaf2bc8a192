"""What templates, scripts and admin code have marked for translation."""

from collections.abc import Iterator
from io import BytesIO
from pathlib import Path
from typing import NamedTuple

from babel.messages.extract import DEFAULT_KEYWORDS, extract
from django.utils.translation.template import templatize

KEYWORDS = DEFAULT_KEYWORDS | {
    f"{name}_{suffix}": DEFAULT_KEYWORDS[name]
    for name in ("gettext", "ngettext", "pgettext", "npgettext")
    for suffix in ("lazy", "noop")
}


class Key(NamedTuple):
    english: str | tuple[str, ...]  # with its plural, if it has one
    context: str | None = None


def marked_in(path: Path) -> Iterator[Key]:
    source = path.read_text(encoding="utf-8")
    if path.suffix != ".py":
        source = "\n".join(line.strip() for line in templatize(source).splitlines())
    for _, english, _, context in extract("python", BytesIO(source.encode()), KEYWORDS):
        if "".join(english).strip():
            yield Key(english, context)
