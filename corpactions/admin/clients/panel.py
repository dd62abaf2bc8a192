"""Who has been told what about an action, for its page and for a document's own."""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

from django.core.paginator import Page, Paginator
from django.db.models import Case, When
from django.http import QueryDict
from django.utils.translation import gettext as _

from corpactions.admin.clients.forms import ACTION_STEPS, DOCUMENT_STEPS
from corpactions.admin.links import Link, Visitor
from corpactions.clients.channel import can_mail
from corpactions.clients.news import with_corrections
from corpactions.clients.preparing import unprepared_actions
from corpactions.models import ClientDocument, CorporateAction, Dispatch, Preparation
from positions.models import Client

Status = ClientDocument.Status
ROWS_PER_PAGE = 25
URGENT_FIRST = [Status.FAILED, Status.SUBMITTED, Status.RELEASED]


@dataclass(frozen=True)
class DocumentRow:
    document: ClientDocument
    visitor: Visitor

    @cached_property
    def dispatches(self) -> list[Dispatch]:
        """The last for each address."""
        in_order = sorted(self.document.dispatches.all(), key=lambda each: each.pk)
        return list({each.address: each for each in in_order}.values())

    @property
    def has_new_addresses(self) -> bool:
        document = self.document
        is_open = document.status in ClientDocument.ON_ITS_WAY
        return is_open and set(document.recipients) != set(document.client.mail_addresses)

    @property
    def note(self) -> str:
        document = self.document
        if self.has_new_addresses:
            return _("The client's mail addresses have changed. An approver must release it to the new ones.")
        if document.status in ClientDocument.ON_ITS_WAY and not (document.recipients and can_mail()):
            return _("It cannot be mailed, so it waits to be handed over.")
        return "" if self.dispatches else ", ".join(document.recipients) or _("no mail address")

    def steps(self) -> list[Link]:
        status = self.document.status
        offered = [
            ("reject", _("Withhold it"), status == Status.SUBMITTED),
            ("retry", _("Try again"), status in (Status.FAILED, Status.REJECTED) and not self.has_new_addresses),
            ("confirm", _("Release to the new addresses"), self.has_new_addresses),
        ]
        links = (
            self.visitor.step(label, DOCUMENT_STEPS[step][0], f"corpactions_clientdocument_{step}", self.document.pk)
            for step, label, is_offered in offered
            if is_offered
        )
        return list(filter(None, links))


def action_link(visitor: Visitor, step: str, action_id: int) -> Link | None:
    labels = {
        "release": _("Review and release"),
        "retry": _("Send the failed ones again"),
        "archive": _("Download and hand over"),
        "prepare": _("Prepare the documents"),
    }
    return visitor.step(labels[step], ACTION_STEPS[step][0], f"corpactions_corporateaction_{step}", action_id)


class ClientsPanel:
    def __init__(self, action: CorporateAction, visitor: Visitor, query: QueryDict) -> None:
        self.action, self.visitor, self.query, self.chain = action, visitor, query, with_corrections(action)
        self.first = self.chain[0]
        self.counts = Counter(self.first.client_documents.values_list("status", flat=True))

    @classmethod
    def of(cls, action: CorporateAction, visitor: Visitor, query: QueryDict) -> Self | None:
        if not (visitor.user.has_perm("corpactions.view_clientdocument") and Client.objects.exists()):
            return None
        panel = cls(action, visitor, query)
        return panel if panel.counts or action.status == CorporateAction.Status.APPROVED or action.has_run else None

    def summary(self) -> list[tuple[Status, int]]:
        return [(status, self.counts[status]) for status in Status if self.counts[status]]

    def problems(self) -> list[str]:
        return [each.problem for each in Preparation.objects.filter(action__in=self.chain).exclude(problem="")]

    @cached_property
    def is_behind(self) -> bool:
        return unprepared_actions().filter(pk__in=[each.pk for each in self.chain]).exists()

    @cached_property
    def buttons(self) -> list[Link]:
        counts = self.counts
        wanted = {
            "release": counts[Status.SUBMITTED],
            "retry": counts[Status.FAILED],
            "archive": counts[Status.RELEASED] + counts[Status.FAILED],
            "prepare": True,
        }
        return list(filter(None, (action_link(self.visitor, step, self.action.pk) for step in wanted if wanted[step])))

    @cached_property
    def page(self) -> Page[Any]:
        urgency = Case(*(When(status=each, then=n) for n, each in enumerate(URGENT_FIRST)), default=len(URGENT_FIRST))
        documents = self.first.client_documents.exclude(status=Status.SUPERSEDED).select_related("client")
        ordered = documents.prefetch_related("dispatches").order_by(urgency, "client__name", "pk")
        return Paginator(ordered, ROWS_PER_PAGE).get_page(self.query.get("clients"))

    def rows(self) -> list[DocumentRow]:
        return [DocumentRow(each, self.visitor) for each in self.page]
