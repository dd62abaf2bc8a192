"""The calendar's events as an iCalendar file."""

import re
from datetime import timedelta
from urllib.parse import urljoin, urlsplit

from django.conf import settings
from django.utils import timezone

from corpactions.admin.calendar.events import Event
from corpactions.models import CorporateAction

Status = CorporateAction.Status
# Whatever is not named here is confirmed. A submitted listing has the same word as a submitted action.
CERTAINTY: dict[str, str] = {
    **dict.fromkeys((Status.DRAFT, Status.SUBMITTED, Status.REJECTED), "TENTATIVE"),
    **dict.fromkeys(CorporateAction.UNDONE, "CANCELLED"),
}
# The format has no way to write most control characters.
CONTROLS = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029]+")


def format_ics(events: list[Event]) -> bytes:
    import icalendar  # here, because every command loads the screens and only this download needs it

    calendar, now, host = icalendar.Calendar(), timezone.now(), urlsplit(settings.SITE_URL).hostname
    calendar.add("prodid", "-//corpactions//calendar//EN")
    calendar.add("version", "2.0")
    for event in events:
        status = f" ({event.status_label})" if event.status else ""
        entry = icalendar.Event()
        entry.add("uid", f"{event.key}@{host}")
        entry.add("dtstamp", now)
        entry.add("dtstart", event.day)
        entry.add("dtend", event.day + timedelta(1))  # the end is exclusive
        entry.add("summary", CONTROLS.sub(" ", f"{event.heading} – {event.subject}{status}"))
        if event.detail:
            entry.add("description", event.detail)
        entry.add("url", urljoin(settings.SITE_URL, event.url))
        entry.add("status", CERTAINTY.get(event.status, "CONFIRMED"))
        entry.add("transp", "TRANSPARENT")  # it does not make the reader busy all day
        calendar.add_component(entry)
    return bytes(calendar.to_ical())
