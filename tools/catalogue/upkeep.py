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

from backoffice.language.patterns import CONTEXT, LOCALE_DIR
from tools.catalogue.interface import Key, marked_in
from tools.catalogue.services import sentences_in

ROOT = Path(__file__).resolve().parents[2]
PO = LOCALE_DIR / "de" / "LC_MESSAGES" / "django.po"
MO = PO.with_suffix(".mo")
EXCEPTIONS = Path(__file__).with_name("exceptions.txt")
SOURCES = ("backoffice", "series", "positions", "corpactions", "templates")
SCREENS = ("*/admin/*", "*/admin.py", "*/screens/*", "*/templatetags/*")
# Commands, files and the API are English, circulars have their own words, and the rest is not shown.
NEVER_SHOWN = (
    *("*/management/*", "*/migrations/*", "*/api/*", "*/api.py", "*/demo/*", "*/outputs/*", "*/formats/*"),
    *("*/vocabulary.py", "corpactions/results/message.py", "backoffice/language/*", "backoffice/tables/columns.py"),
    *(
        f"backoffice/{name}.py"
        for name in ("cli", "settings", "runtime/commands", "runtime/environment", "runtime/serving")
    ),
    *(f"backoffice/database/{name}.py" for name in ("bulk", "triggers", "backups", "moving", "state")),
    "backoffice/old_names/*",
)
PLACEHOLDER = re.compile(r"\{(\w+)(?:![ts])?(?::,)?\}|%\((\w+)\)[sd]|%([sd])")


def wanted() -> set[Key]:
    keys, sentences = set[Key](), set[str]()
    for path in (path for source in SOURCES for path in (ROOT / source).rglob("*")):
        name = path.relative_to(ROOT).as_posix()
        if path.suffix in {".py", ".html", ".txt", ".svg"} and "/migrations/" not in name:
            keys.update(marked_in(path))
        if path.suffix == ".py" and not _is_among(name, NEVER_SHOWN):
            sentences |= sentences_in(path.read_text(encoding="utf-8"), is_screen=_is_among(name, SCREENS))
    lines = EXCEPTIONS.read_text(encoding="utf-8").splitlines()
    unseen = tuple(line[2:] for line in lines if line.startswith("- "))
    sentences = {sentence for sentence in sentences if not _is_among(sentence, unseen)}
    sentences |= {line[2:] for line in lines if line.startswith("+ ")}
    return keys | {Key(sentence, CONTEXT if "{" in sentence else None) for sentence in sentences}


def _is_among(name: str, globs: tuple[str, ...]) -> bool:
    return any(fnmatchcase(name, glob) for glob in globs)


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
    """With these entries and no others. A pattern keeps its German when only its placeholders were renamed."""
    old = entries(catalogue)
    by_wording = {
        PLACEHOLDER.sub("{}", str(key.english)): entry for key, entry in old.items() if key.context == CONTEXT
    }
    for key in old:
        catalogue.delete(key.english, key.context)
    for key in sorted(keys, key=lambda key: (key.context or "", _forms(key.english)[0].lower(), _forms(key.english))):
        german = old[key].string if key in old else None
        if (
            not german
            and key.context == CONTEXT
            and (former := by_wording.get(PLACEHOLDER.sub("{}", str(key.english))))
        ):
            german = _renamed(former, str(key.english))
        catalogue.add(key.english, german, context=key.context).flags.clear()
    return catalogue


def _renamed(former: Message, english: str) -> str:
    names = dict(zip(_placeholders(str(former.id)), _placeholders(english), strict=True))
    return re.sub(r"(?<=\{)\w+", lambda name: names.get(name[0], name[0]), str(former.string))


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
