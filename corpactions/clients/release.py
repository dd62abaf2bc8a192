"""A second person's release of documents, and the ways on for one that failed or was withheld."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from backoffice.actors import SYSTEM, Actor
from backoffice.audit.records import change_record
from backoffice.audit.refusals import records_refusal
from backoffice.audit.trail import Operation, one_transaction, operation
from backoffice.errors import Refusal
from backoffice.four_eyes import FourEyes, Rehearsal
from backoffice.message import Message
from corpactions.clients.delivery import former_addresses, queue_sending, settle
from corpactions.clients.news import News, with_corrections
from corpactions.clients.owed import correspondences
from corpactions.clients.ownership import lock_client, lock_document
from corpactions.clients.preparing import prepare_documents
from corpactions.models import ClientDocument, CorporateAction
from series.shares import lock_shares

Status = ClientDocument.Status
EVENTS = {"approved": "released the document", "rejected": "withheld"}


class DocumentRelease(FourEyes[ClientDocument]):
    """Make one for each transaction: it works out once for each action which documents are up to date."""

    model = ClientDocument
    step_names = dict.fromkeys(("approve", "reject"), Message("release client documents"))
    approved_status = Status.RELEASED

    def __init__(self) -> None:
        self._up_to_date: dict[int, set[ClientDocument | None]] = {}

    def lock_shares(self, document: ClientDocument) -> None:
        lock_shares([document.action.underlying_id])
        lock_client(document.client_id)

    def rehearse(self, document: ClientDocument) -> Rehearsal:
        first = document.first_action_id
        if first not in self._up_to_date:
            found = correspondences(News(document.first_action))
            self._up_to_date[first] = {each.waiting for each in found if each.is_up_to_date}
        if document in self._up_to_date[first]:
            return Rehearsal()
        about = {"document": document, "client": document.client}
        return Rehearsal([Message("{document} to {client} is out of date, so it was not released.", **about)])

    def set_status(
        self, op: Operation, document: ClientDocument, status: str, event: str, before: Mapping[str, object]
    ) -> None:
        super().set_status(op, document, status, EVENTS[event], before)


@dataclass
class Released:
    documents: list[ClientDocument] = field(default_factory=list)
    refusals: list[str] = field(default_factory=list)


def waiting_documents(action: CorporateAction) -> list[ClientDocument]:
    """Those of the action and its corrections that wait for release, by client."""
    waiting = with_corrections(action)[0].client_documents.filter(status=Status.SUBMITTED)
    return list(waiting.select_related("client", "action").order_by("client__name"))


def release(actor: Actor, documents: Iterable[ClientDocument], reason: str = "") -> Released:
    """Release those that can be, and have them mailed. One that is out of date is replaced, and holds up no other."""
    four_eyes, result, refused = DocumentRelease(), Released(), set[CorporateAction]()
    actor.require_person(four_eyes.permission("approve"), four_eyes.step_names["approve"])
    documents = sorted(documents, key=lambda each: each.client_id)
    with one_transaction():
        lock_shares(each.action.underlying_id for each in documents)
        for document in documents:
            lock_client(document.client_id)
        for document in documents:
            try:
                result.documents.append(four_eyes.approve(actor, document, reason))
            except Refusal as refusal:
                result.refusals += refusal.sentences
                refused.add(document.first_action)
        if result.documents:
            queue_sending()
    for action in refused:
        prepare_documents(SYSTEM, action)
    return result


def withhold(actor: Actor, document: ClientDocument, reason: str) -> ClientDocument:
    """The client is not told. The same news is not prepared for them again, but later news is."""
    return DocumentRelease().reject(actor, document, reason)


def retry(actor: Actor, document: ClientDocument) -> ClientDocument:
    """Mail a failed document to the addresses that lack it, or let a withheld one wait for release again."""
    actor.require("corpactions.change_clientdocument", "retry client documents")
    with operation(actor) as op:
        document = lock_document(document)
        document.check_status("tried again", [Status.FAILED, Status.REJECTED])
        if document.status == Status.REJECTED:
            later = document.first_action.client_documents.filter(client=document.client_id, pk__gt=document.pk)
            if newer := later.exclude(status=Status.SUPERSEDED).last():
                raise Refusal("{newer} has taken its place.", newer=newer, way_out=newer.get_absolute_url())
            change_record(op, document, "retried", status=Status.SUBMITTED)
        elif former_addresses(document):
            raise Refusal("The client's mail addresses have changed. An approver must release it to the new ones.")
        else:
            change_record(op, document, "retried", status=Status.RELEASED)
            queue_sending()
    return document


@records_refusal
def readdress(actor: Actor, document: ClientDocument, addresses: list[str], reason: str = "") -> ClientDocument:
    """Release a document that is still on its way to the client's present `addresses`, which the person has seen."""
    user = actor.require_person("corpactions.approve_clientdocument", "release client documents")
    with operation(actor, reason) as op:
        document = lock_document(document)
        document.check_status("released to other addresses", ClientDocument.ON_ITS_WAY)
        document.check_approver(op, user)
        if addresses != document.client.mail_addresses:
            raise Refusal("{subject} was changed after you opened it. Look at it again.", subject=document.client)
        change_record(op, document, "readdressed", status=Status.RELEASED, recipients=addresses)
        settle(op, document)
        queue_sending()
    return document
