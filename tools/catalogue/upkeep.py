"""The catalogue that the source asks for, and what is wrong with the one on disk."""

import re
from collections import Counter
from collections.abc import Iterator
from fnmatch import fnmatchcase
from io import BytesIO
from pathlib import Path

from babel.messages import Catalog, Message
from babel.messages.mofile import write_mo
from babel.messages.pofile import read_po, write_po

from corpactions.rules import KINDS
from tools.catalogue.interface import Key, marked_in
from tools.catalogue.messages import faults_in, messages_in

ROOT = Path(__file__).resolve().parents[2]
PO = ROOT / "backoffice/locale/de/LC_MESSAGES/django.po"
MO = PO.with_suffix(".mo")
LOOKED_UP = Path(__file__).with_name("looked_up.txt")
SOURCES = ("backoffice", "series", "positions", "corpactions", "templates")
# Commands, the files that they write and the API are English.
ENGLISH_ONLY = (
    *("*/management/*", "*/migrations/*", "*/api/*", "*/demo/*", "*/runtime/*", "*/old_names*", "*/frozen/*"),
    *(
        "*/health.py",
        "*/metrics.py",
        "*/vocabulary.py",
        "*/vocabulary/*",
        "backoffice/cli.py",
        "backoffice/database/*",
        "backoffice/signin/sso/configuration.py",
        "corpactions/results/message.py",
    ),
)
PLACEHOLDER = re.compile(r"\{(\w+)(?::,)?\}|%\((\w+)\)[sd]|%([sd])")


def wanted() -> set[Key]:
    """Every text that the source marks, and those that it looks up as it runs."""
    lines = LOOKED_UP.read_text(encoding="utf-8").splitlines()
    keys = {Key(line) for line in lines if line and not line.startswith("#")}
    keys.update(Key(each.kind.replace("_", " ")) for each in KINDS.values())  # the form's list of kinds
    for path in _files(".py", ".html", ".txt", ".svg", but=("*/migrations/*",)):
        keys.update(marked_in(path))
    for path in _files(".py", but=ENGLISH_ONLY):
        keys.update(map(Key, messages_in(path.read_text(encoding="utf-8"))))
    return keys


def source_faults() -> Iterator[str]:
    for path in _files(".py", but=ENGLISH_ONLY):
        for line, fault in faults_in(path.read_text(encoding="utf-8")):
            yield f"{path.relative_to(ROOT)}:{line}: {fault}"


def _files(*suffixes: str, but: tuple[str, ...]) -> Iterator[Path]:
    for source in SOURCES:
        for path in sorted((ROOT / source).rglob("*")):
            name = path.relative_to(ROOT).as_posix()
            if path.suffix in suffixes and not any(fnmatchcase(name, glob) for glob in but):
                yield path


def stored() -> Catalog:
    with PO.open("rb") as file:
        return read_po(file, locale="de")


def entries(catalogue: Catalog) -> dict[Key, Message]:
    return {
        Key(_forms(entry.id) if entry.pluralizable else str(entry.id), entry.context): entry
        for entry in catalogue
        if entry.id
    }


def _forms(text: str | tuple[str, ...] | list[str] | None) -> tuple[str, ...]:
    return tuple(text) if isinstance(text, tuple | list) else (text or "",)


def updated(catalogue: Catalog, keys: set[Key]) -> Catalog:
    """The catalogue with these entries and no others."""
    old = entries(catalogue)
    for key in old:
        catalogue.delete(key.english, key.context)
    for key in sorted(keys, key=lambda key: (key.context or "", _forms(key.english)[0].lower(), _forms(key.english))):
        catalogue.add(key.english, old[key].string if key in old else None, context=key.context).flags.clear()
    return catalogue


def _placeholders(text: str) -> list[str]:
    return ["".join(groups) for groups in PLACEHOLDER.findall(text)]


def compiled(catalogue: Catalog) -> bytes:
    write_mo(file := BytesIO(), catalogue)
    return file.getvalue()


def save(catalogue: Catalog) -> None:
    with PO.open("wb") as file:
        write_po(file, catalogue, width=0, no_location=True)
    MO.write_bytes(compiled(stored()))


def faults(catalogue: Catalog, keys: set[Key]) -> Iterator[str]:
    present = entries(catalogue)
    yield from (f"Not in the catalogue: {key.english}" for key in keys - present.keys())
    yield from (f"Nothing uses: {key.english}" for key in present.keys() - keys)
    for key, entry in present.items():
        if entry.fuzzy or not all(_forms(entry.string)):
            yield f"No German: {key.english}"
        elif not all(map(_agree, _forms(key.english), _forms(entry.string))):
            yield f"The placeholders or digits differ: {key.english}"


def _agree(english: str, german: str) -> bool:
    first, second = (
        Counter(_placeholders(text) + re.findall(r"\d", PLACEHOLDER.sub("", text))) for text in (english, german)
    )
    return first == second
