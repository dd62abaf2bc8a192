"""The lines and sections that the home page is made of."""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from typing import Any

from django.contrib.auth.models import User
from django.db.models import Count, Model, Q, QuerySet, Window
from django.urls import reverse
from django.utils.translation import gettext as _

from backoffice.four_eyes import UnderFourEyes
from backoffice.language import translate_message
from corpactions.actions.scope import Scope
from corpactions.actions.validation import blocking_errors
from corpactions.admin.dashboard.checklist import Check
from corpactions.admin.decision_forms import terms_in_words
from corpactions.admin.links import Link, Visitor
from corpactions.models import CorporateAction
from series.days import business_date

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
    owner: str = ""


@dataclass
class Section:
    anchor: str
    heading: str
    tone: str = ""
    lines: list[Line] = field(default_factory=list)
    more: list[tuple[int, str]] = field(default_factory=list)  # how many were left out, and the list that has them
    is_counted: bool = True  # at the top of the page, even when it is empty
    total: int = 0  # what its heading counts, where a line stands for several

    @property
    def count(self) -> int:
        return self.total or len(self.lines) + sum(count for count, _url in self.more)

    def append(self, line: Line) -> None:
        self.lines.append(line)

    def add(self, rows: QuerySet[Any], line: Callable[[Any], Line], whole_list: str) -> None:
        self.lines += map(line, self.take(rows, whole_list))

    def take(self, rows: QuerySet[Any], whole_list: str, most: int = MOST_LINES) -> list[Any]:
        """The rows to make lines of. The same query counts those that are left out, so it must not be `distinct`."""
        shown = list(rows.annotate(row_count=Window(Count("*")))[:most])
        if shown and (left_out := shown[0].row_count - len(shown)):
            self.more.append((left_out, whole_list))
        return shown


def listed(model: type[Model], **filters: object) -> str:
    view = f"admin:{model._meta.app_label}_{model._meta.model_name}_changelist"
    return reverse(view, query={name: str(value) for name, value in filters.items()})


def made_by(model: type[UnderFourEyes], user: User) -> Q:
    """`UnderFourEyes.is_maker` as a filter. A join would repeat a row for each of its editors."""
    return Q(prepared_by=user) | Q(pk__in=model._base_manager.filter(editors=user).values("pk"))


class ActionLines:
    """Decisions are taken on the action's page, where its preview is."""

    def __init__(self, visitor: Visitor) -> None:
        self._too_late: dict[int, list[str]] = {}
        user, self._to_review = visitor.user, set[int]()
        self._may_change = user.has_perm("corpactions.change_corporateaction")
        if user.has_perm("corpactions.approve_corporateaction"):
            submitted = CorporateAction.objects.filter(status=Status.SUBMITTED)
            self._to_review.update(submitted.exclude(made_by(CorporateAction, user)).values_list("pk", flat=True))

    def line(self, action: CorporateAction) -> Line:
        url, label, details = action.get_absolute_url(), _("Show"), [terms_in_words(action)]
        if action.pk in self._to_review:
            label = _("Review")
        elif action.status not in (Status.SUBMITTED, Status.APPROVED) and self._may_change:
            too_late = self._why_too_late(action)
            label = _("Edit or cancel") if too_late else _("Check and submit")
            details += map(translate_message, too_late)
        fact = _("Ex-date"), action.ex_date or _("not given")
        badge = action.status, action.get_status_display()
        owner = str(action.owner or _("nobody"))
        return Line(f"{action}: {action.underlying}", url, details, fact, badge, Link(label, url), owner=owner)

    @cached_property
    def _day(self) -> date:
        return business_date()

    def _why_too_late(self, draft: CorporateAction) -> list[str]:
        """Only a draft whose ex-date has come is asked about, so the usual line costs no query."""
        if draft.is_backdated or draft.ex_date is None or draft.ex_date > self._day:
            return []
        if draft.pk not in self._too_late:  # it is in two sections
            self._too_late[draft.pk] = blocking_errors(Scope(draft))
        return self._too_late[draft.pk]
