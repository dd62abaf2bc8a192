"""Where a refusal sends the user.

A message carries the address as its value `way_out`, which its template does not show. So the address is stored
with the message, and a page can link to it wherever the message appears.
"""

from collections.abc import Iterator
from typing import NamedTuple

from django.contrib.auth.models import AnonymousUser, User
from django.urls import reverse
from django.utils.translation import gettext

from backoffice.message import Message
from backoffice.models import HasPage


class WayOut(NamedTuple):
    url: str
    permission: str  # empty for a page that all staff may see

    @classmethod
    def of(cls, stored: str) -> "WayOut":
        url, _, permission = stored.partition(" ")
        return cls(url, permission)

    @property
    def label(self) -> str:
        if self.permission == "corpactions.add_upload":
            return gettext("Upload the file")
        if self.permission in ("series.add_closedday", "series.change_closedday"):
            return gettext("Mark it as open")
        return gettext("Put it right") if self.permission else gettext("Show")

    def is_open_to(self, user: User | AnonymousUser) -> bool:
        return not self.permission or user.has_perm(self.permission)


def to_page(row: HasPage) -> str:
    return row.get_absolute_url()


def to_form(view: str, permission: str, *args: object, **initial: object) -> str:
    """The way to a form of the admin, filled in with `initial`. It is offered to those who have the permission."""
    query = {name: str(value) for name, value in initial.items()}
    return f"{reverse(f'admin:{view}', args=args, query=query)} {permission}"


def ways_out(*sentences: object) -> list[WayOut]:
    """Those of these messages, and of the messages within them."""
    return list(dict.fromkeys(way for sentence in sentences for way in _ways_in(sentence)))


def _ways_in(sentence: object) -> Iterator[WayOut]:
    if not isinstance(sentence, Message):
        return
    way = WayOut.of(str(sentence.values.get("way_out", "")))
    if way.url.startswith("/admin/"):  # stored wording is not hashed, so it must not be able to lead elsewhere
        yield way
    for value in sentence.values.values():
        yield from _ways_in(value)
