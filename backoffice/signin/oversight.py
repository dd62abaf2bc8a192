"""What approvers and auditors are shown about access: new approvers, flagged approvals and emergency sign-ins."""

from dataclasses import dataclass
from datetime import timedelta

from django.apps import apps
from django.contrib import admin
from django.contrib.auth.models import AnonymousUser, User
from django.core.exceptions import PermissionDenied
from django.db.models import Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils import timezone
from django.utils.translation import gettext, gettext_lazy as _

from backoffice.audit.history.display import sentence
from backoffice.audit.sign_ins import IN_AN_EMERGENCY
from backoffice.language import translate_message
from backoffice.models import AuditEntry, HasPage
from backoffice.signin.roles import Role
from backoffice.signin.ties import ADDED, CHANGED, FLAGGED, gives_approval_right

TITLE = _("Who may approve")
DAYS_AT_HOME, DAYS_ON_THE_PAGE = 7, 90
MOST_AT_HOME = 5


@dataclass(frozen=True)
class Event:
    entry: AuditEntry

    @property
    def text(self) -> str:
        if self.entry.event in (ADDED, CHANGED):
            names = {"actor": self.entry.actor, "user": self.entry.subject}
            return gettext("%(actor)s gave %(user)s the right to approve") % names
        return sentence(self.entry)

    @property
    def ties(self) -> list[str]:
        return [translate_message(tie) for tie in self.entry.after.get("ties", ())]

    @property
    def url(self) -> str:
        model = apps.get_model(self.entry.subject_type)
        row = model(pk=self.entry.subject_id)
        return row.get_absolute_url() if isinstance(row, HasPage) else ""


def may_oversee(user: User | AnonymousUser) -> bool:
    return any(each == "backoffice.view_auditentry" or ".approve_" in each for each in user.get_all_permissions())


def events(days: int) -> list[Event]:
    """The newest come first. One query."""
    wanted = Q(event__in=[FLAGGED, IN_AN_EMERGENCY]) | Q(event__in=[ADDED, CHANGED], subject_type="auth.user")
    recent = AuditEntry.objects.filter(wanted, recorded_at__gte=timezone.now() - timedelta(days)).order_by("-sequence")
    return [Event(each) for each in recent if each.event not in (ADDED, CHANGED) or gives_approval_right(each)]


def news_for(user: User) -> tuple[list[Event], int]:
    """For the home page, with the number left out. Of flags with the same ties it shows the last, to leave room."""
    if not may_oversee(user):
        return [], 0
    news = [each for each in events(DAYS_AT_HOME) if not _is_own_role(each.entry, user)]
    distinct: dict[object, Event] = {}
    for each in news:
        distinct.setdefault(tuple(each.ties) or each.text, each)
    shown = list(distinct.values())[:MOST_AT_HOME]
    return shown, len(news) - len(shown)


def _is_own_role(entry: AuditEntry, user: User) -> bool:
    return entry.event in (ADDED, CHANGED) and entry.subject_id == str(user.pk)


def page(request: HttpRequest) -> HttpResponse:
    if not may_oversee(request.user):
        raise PermissionDenied
    approvers = User.objects.filter(Q(groups__name=Role.APPROVER) | Q(is_superuser=True), is_active=True)
    context = {
        "title": TITLE,
        "approvers": approvers.distinct().order_by("username"),
        "events": events(DAYS_ON_THE_PAGE),
        "days": DAYS_ON_THE_PAGE,
    }
    return render(request, "admin/signin/oversight.html", {**admin.site.each_context(request), **context})
