"""Links to a next step, offered only to those who may take it."""

from dataclasses import dataclass

from django.contrib.auth.models import User
from django.urls import reverse
from django.utils.translation import gettext

from backoffice.ways_out import ways_out
from corpactions.controls.reconciliation import PASTED


@dataclass(frozen=True)
class Link:
    label: str
    url: str
    is_main: bool = False


@dataclass(frozen=True)
class Visitor:
    """A person on a page. A form that they open from it leads `back` there."""

    user: User
    back: str

    def step(self, label: str, permission: str, view: str, *args: int, **initial: object) -> Link | None:
        if not self.user.has_perm(permission):
            return None
        query = {name: str(value) for name, value in {**initial, "next": self.back}.items()}
        return Link(label, reverse(f"admin:{view}", args=args, query=query))

    def upload(self, label: str, kind: str, **initial: object) -> Link | None:
        return self.step(label, "corpactions.add_upload", "corpactions_upload_add", kind=kind, **initial)

    def way_out(self, sentence: str) -> Link | None:
        """The first of the message's ways out that this person may take."""
        return next((Link(way.label, way.url) for way in ways_out(sentence) if way.is_open_to(self.user)), None)


def source_name(name: object) -> str:
    """Where a notice or a post came from: the file's own name, or our words for pasted text."""
    return gettext("The pasted text") if str(name) == PASTED else str(name)
