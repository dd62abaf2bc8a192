"""The home page's lines about documents that have not reached their clients: one for each action and cause."""

from collections import Counter

from django.utils.translation import gettext as _

from backoffice.language import translate_message
from corpactions.admin.clients.panel import action_link
from corpactions.admin.dashboard.sections import MOST_LINES, Line, Section, listed
from corpactions.admin.links import Link, Visitor
from corpactions.clients.channel import can_mail
from corpactions.clients.preparing import unprepared_actions
from corpactions.models import ClientDocument, CorporateAction
from positions.models import Client

Status = ClientDocument.Status
OPEN = (Status.FAILED, Status.SUBMITTED, Status.RELEASED)


def client_documents(visitor: Visitor) -> list[Section]:
    """A book without clients has no such section."""
    if not (visitor.user.has_perm("corpactions.view_clientdocument") and Client.objects.exists()):
        return []
    section = Section("clients", _("Open client documents"), "warn")
    texts = {
        "retry": _("Documents that could not be sent: %(count)s."),
        "release": _("Documents that wait for release: %(count)s."),
        "archive": _("Documents that wait to be handed over: %(count)s."),
        "": _("Documents that are about to be mailed: %(count)s."),
    }
    rows = ClientDocument.objects.filter(status__in=OPEN).values_list("action", "status", "recipients")
    is_mailed = can_mail()
    counts = Counter((_step(status, is_mailed and bool(recipients)), action) for action, status, recipients in rows)
    ordered = sorted(counts, key=lambda each: (list(texts).index(each[0]), each[1]))
    actions = CorporateAction.objects.select_related("underlying").in_bulk([pk for _step_name, pk in ordered])
    for step, pk in ordered[:MOST_LINES]:
        badge = (Status.FAILED.value, str(Status.FAILED.label)) if step == "retry" else None
        # A failure is to be read before it is tried again.
        link = action_link(visitor, step, pk) if step in ("release", "archive") else None
        section.append(_line(actions[pk], texts[step] % {"count": counts[step, pk]}, link, badge))
    if len(ordered) > MOST_LINES:
        section.more.append((len(ordered) - MOST_LINES, listed(ClientDocument, status__in=",".join(OPEN))))
    behind = unprepared_actions()
    for action in section.take(
        behind.select_related("underlying", "preparation").order_by("pk"), listed(CorporateAction)
    ):
        problem = action.preparation.problem if hasattr(action, "preparation") else ""
        text = translate_message(problem) if problem else _("Its documents have not been brought up to date yet.")
        section.append(_line(action, text, action_link(visitor, "prepare", action.pk)))
    section.total = section.count - len(counts) + counts.total()  # documents, and not their lines
    return [section]


def _step(status: str, is_mailed: bool) -> str:
    if status == Status.RELEASED:
        return "" if is_mailed else "archive"
    return "retry" if status == Status.FAILED else "release"


def _line(action: CorporateAction, text: str, link: Link | None, badge: tuple[str, str] | None = None) -> Line:
    url = f"{action.get_absolute_url()}#clients"
    return Line(f"{action}: {action.underlying}", url, [text], badge=badge, link=link or Link(_("Show"), url))
