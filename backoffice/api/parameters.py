"""Query parameters. One declaration checks a request and describes it in the schema."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from django.http import QueryDict
from rest_framework.exceptions import ValidationError

from backoffice.errors import Refusal
from backoffice.values import parse_date, quoted

NUMBER = {"type": "integer", "format": "int64", "minimum": 0}


@dataclass(frozen=True)
class Parameter:
    parse: Callable[[str], Any]
    description: str
    schema: dict[str, Any] = field(default_factory=lambda: {"type": "string"})
    required: bool = False


def day_parameter(description: str, required: bool = False) -> Parameter:
    return Parameter(parse_date, description, {"type": "string", "format": "date"}, required)


def parse_number(text: str) -> int:
    if not (text.isascii() and text.isdecimal() and len(text) <= 18):
        raise Refusal(f"{quoted(text)} is not a whole number of at most 18 digits.")
    return int(text)


def number_parameter(description: str) -> Parameter:
    return Parameter(parse_number, description, NUMBER)


def choice_parameter(choices: Sequence[str], description: str = "") -> Parameter:
    def parse(text: str) -> str:
        if text not in choices:
            raise Refusal(f"{quoted(text)} is not one of {', '.join(choices)}.")
        return text

    return Parameter(parse, description, {"type": "string", "enum": list(choices)})


def read_query(given: QueryDict, accepted: Mapping[str, Parameter]) -> dict[str, Any]:
    """The parsed parameters of a request. A misspelt filter is an error, never an unfiltered list."""
    values = {}
    errors = {name: ["It is required."] for name, each in accepted.items() if each.required and name not in given}
    for name, texts in given.lists():
        try:
            if name not in accepted:
                advice = f"Use {', '.join(accepted)}." if accepted else "This route takes none."
                raise Refusal(f"There is no such parameter. {advice}")
            if len(texts) > 1:
                raise Refusal("It is given more than once.")
            values[name] = accepted[name].parse(texts[0])
        except Refusal as refusal:
            errors[name] = list(refusal.sentences)
    if errors:
        raise ValidationError(errors)
    return values
