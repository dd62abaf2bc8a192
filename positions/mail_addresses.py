"""A client's mail addresses, which are kept as one text."""

import re

from django.core.exceptions import ValidationError
from django.core.validators import validate_email

from backoffice.language import translate_message
from backoffice.message import Message


def split_addresses(text: str) -> list[str]:
    """Each address once. Lines, commas and semicolons part them.

    A space does not: "jo smith@example.com" is a slip, and its second half is a stranger's address.
    """
    addresses: dict[str, str] = {}
    for part in filter(None, map(str.strip, re.split(r"[\r\n,;]", text))):
        addresses.setdefault(part.lower(), part)
    return list(addresses.values())


def validate_addresses(text: str) -> None:
    for address in split_addresses(text):
        try:
            validate_email(address)
        except ValidationError:
            problem = Message("“{text}” is not a mail address. Write it like desk@example.com.", text=address)
            raise ValidationError(translate_message(problem)) from None
