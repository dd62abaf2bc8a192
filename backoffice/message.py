"""Sentences for users. Each is an English string that remembers its template, so that it can be shown in German."""

from collections.abc import Iterable, Iterator, Mapping
from datetime import date
from decimal import Decimal
from functools import partial, reduce
from typing import Any, Self

CAPITALISED = "{capitalised}"


class Figure(str):
    """A number or an amount of money, written with a decimal point. A German reader sees it with a comma."""

    __slots__ = ()


class Message(str):
    """The English text of `template` filled with `values`. Storage, hashes and callers see an ordinary string.

    Dates, numbers and other messages among the values are translated too. Any other value is a name, and is kept.
    """

    template: str
    values: Mapping[str, str | int | date]

    def __new__(cls, template: str, /, **values: object) -> Self:
        if isinstance(template, cls):  # it is marked already
            return template
        kept = {name: _kept(value) for name, value in values.items()}
        message = super().__new__(cls, fill(template, kept))
        message.template, message.values = str.__str__(template), kept
        return message

    @classmethod
    def plural(cls, one: str, many: str, /, **values: object) -> Self:
        """The template for the value `count`. English and German both use the singular for 1 alone."""
        return cls(one if str(values["count"]) == "1" else many, **values)

    def __str__(self) -> Self:
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        return from_json, (to_json(self),)


class ApprovalWarning(Message):
    """Something that may be right, but that an approver must acknowledge. Its code stays when it is reworded."""

    code: str

    def __new__(cls, code: str, template: str, /, **values: object) -> Self:
        warning = super().__new__(cls, template, **values)
        warning.code = code
        return warning

    def __reduce__(self) -> tuple[Any, ...]:
        return partial(ApprovalWarning, self.code, self.template, **self.values), ()


class Translation(str):
    """A message in the reader's language. Within another message it is the English one again, as that may be stored."""

    original: Message

    def __str__(self) -> Self:
        return self


def warning_key(warning: str) -> str:
    """What an acknowledgement is for: the warning's code, and the names and figures in it."""
    if not isinstance(warning, ApprovalWarning):
        return warning
    return f"{warning.code}({', '.join(sorted(_facts(warning)))})"


def _facts(message: Message) -> Iterator[str]:
    for value in message.values.values():
        if isinstance(value, Message) and value.values:
            yield from _facts(value)
        else:
            yield f"{value}"


def fill(template: str, values: Mapping[str, Any]) -> str:
    """A template without values is plain text, and may hold any braces."""
    text = template.format_map(values) if values else template
    return text[:1].upper() + text[1:] if template == CAPITALISED else text


def _kept(value: object) -> str | int | date:
    if isinstance(value, Decimal):
        return Figure(f"{value:f}")
    if isinstance(value, Message | Figure) or type(value) in (int, date):
        return value  # type: ignore[return-value]
    text = str(value)
    return text.original if isinstance(text, Translation) else text


def joined(parts: Iterable[object], separator: str = ", ") -> Message:
    """Like `str.join`, but each part keeps its template."""
    values = {f"p{number}": part for number, part in enumerate(parts)}
    return Message(separator.join(f"{{{name}}}" for name in values), **values)


def either(choices: Iterable[str]) -> str:
    return reduce(lambda first, last: Message("{first} or {last}", first=first, last=last), choices)


def capitalised(text: object) -> Message:
    """The text with a capital first letter, in whichever language it is shown."""
    return Message(CAPITALISED, capitalised=text)


def to_json(value: object) -> Any:
    """A message, or one of its values, in a form that keeps its template."""
    match value:
        case Message():
            return [value.template, {name: to_json(each) for name, each in value.values.items()}]
        case Figure():
            return {"figure": str(value)}
        case date():
            return {"date": value.isoformat()}
    return value


def from_json(stored: Any) -> Any:
    match stored:
        case [template, values]:
            return Message(template, **{name: from_json(each) for name, each in values.items()})
        case {"figure": text}:
            return Figure(text)
        case {"date": text}:
            return date.fromisoformat(text)
    return stored
