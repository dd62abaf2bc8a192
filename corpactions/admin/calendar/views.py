"""The calendar's page and its download."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect
from django.urls import URLPattern
from django.utils.http import urlencode
from django.utils.translation import gettext as _

from backoffice.actors import Actor
from backoffice.errors import Refusal
from backoffice.language import translate_message
from backoffice.screens.base import Screen
from backoffice.screens.downloads import download
from corpactions.admin.action.owners import MINE, is_for_own
from corpactions.admin.calendar.events import Event, events_between
from corpactions.admin.calendar.ics import format_ics
from corpactions.admin.calendar.month import Month, days_of
from corpactions.models import CorporateAction
from series.days import business_date


class CalendarViews(Screen[CorporateAction]):
    def get_urls(self) -> list[URLPattern]:
        page = self.route("calendar/", "calendar", "calendar")
        return [page, self.route("calendar.ics", "calendar_ics", "calendar_ics"), *super().get_urls()]

    def calendar_view(self, request: HttpRequest) -> HttpResponse:
        self.check_may_view(request)
        today, typed, problem = business_date(), _typed(request), ""
        try:
            month = Month.parse(typed) if typed else Month.of(today)
        except Refusal as refusal:
            month, problem = Month.of(today), translate_message(refusal)
        events = _events(request, month)
        shown = {"month": month, "days": days_of(month, events), "has_events": bool(events), "today": today}
        asked = {"typed": typed if problem else str(month), "problem": problem, "only_own": is_for_own(request)}
        return self.page(request, "admin/corpactions/calendar/month.html", title=_("Calendar"), **shown, **asked)

    def calendar_ics_view(self, request: HttpRequest) -> HttpResponse:
        self.check_may_view(request)
        typed = _typed(request)
        asked = {"month": typed} | ({"owner": MINE} if is_for_own(request) else {})
        page = HttpResponseRedirect(f"{self.url('calendar')}?{urlencode(asked)}")
        try:
            month = Month.parse(typed) if typed else Month.of(business_date())
        except Refusal:
            return page  # which says what is wrong
        if events := _events(request, month):
            return download(f"corpactions-{month}", "ics", format_ics(events))
        # The format does not allow a calendar without events.
        messages.warning(request, _("There is nothing to download for this month."))
        return page


def _typed(request: HttpRequest) -> str:
    return request.GET.get("month", "").strip()[:40]


def _events(request: HttpRequest, month: Month) -> list[Event]:
    user = Actor.behind(request).user
    assert user is not None
    return events_between(month.first, month.last, user, only_own=is_for_own(request))
