"""The lines and sections that the home page is made of."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from django.db.models import Model, QuerySet
from django.urls import reverse
from django.utils.translation import gettext as _

from corpactions.admin.checklist import Check
from corpactions.admin.decision_forms import terms_in_words
from corpactions.admin.links import Link, Visitor
from corpactions.models import CorporateAction

Status = CorporateAction.Status
MOST_LINES = 10


@dataclass
class Line:
    title: str
    url: str
    details: list[str]
    fact: tuple[str, object] | None = None  # a label and a date or a figure
    badge: tuple[str, str] | None = None  # a state and its label
    link: Link | None = None
    checks: list[Check] = field(default_factory=list)


@dataclass
class Section:
    anchor: str
    heading: str
    tone: str = ""
    lines: list[Line] = field(default_factory=list)
    more: list[tuple[int, str]] = field(default_factory=list)  # how many were left out, and the list that has them
    is_counted: bool = True  # at the top of the page, even when it is empty

    @property
    def count(self) -> int:
        return len(self.lines) + sum(count for count, _url in self.more)

    def append(self, line: Line) -> None:
        self.lines.append(line)

    def add(self, rows: QuerySet[Any], line: Callable[[Any], Line], whole_list: str, most: int = MOST_LINES) -> None:
        shown = list(rows[:most])
        self.lines += map(line, shown)
        if len(shown) == most and (left_out := rows.count() - most):
            self.more.append((left_out, whole_list))


def listed(model: type[Model], **filters: object) -> str:
    view = f"admin:{model._meta.app_label}_{model._meta.model_name}_changelist"
    return reverse(view, query={name: str(value) for name, value in filters.items()})


def action_line(action: CorporateAction, visitor: Visitor) -> Line:
    """Decisions are taken on the action's page, where its preview is."""
    user, url = visitor.user, action.get_absolute_url()
    label = _("Show")
    if action.status == Status.SUBMITTED:
        if user.has_perm("corpactions.approve_corporateaction") and not action.had_a_hand(user):
            label = _("Review")
    elif action.status != Status.APPROVED and user.has_perm("corpactions.change_corporateaction"):
        label = _("Check and submit")
    return Line(
        f"{action}: {action.underlying}",
        url,
        [terms_in_words(action)],
        fact=(_("Ex-date"), action.ex_date or _("not given")),
        badge=(action.status, action.get_status_display()),
        link=Link(label, url),
    )
