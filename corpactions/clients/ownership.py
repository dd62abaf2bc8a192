"""The last checks before a document leaves the house: that it is the client's own, and is what was released."""

import hashlib

from backoffice.actors import SYSTEM
from backoffice.audit.records import change_record
from backoffice.audit.trail import operation
from backoffice.errors import Refusal
from backoffice.message import Message
from corpactions.models import ClientDocument, Dispatch, DocumentContent
from positions.models import Account, Client

Status = ClientDocument.Status


def lock_client(client_id: int) -> None:
    """Wait for all other work on this client's documents. Take it after the shares, and several in order of id."""
    Client.objects.select_for_update(no_key=True).get(pk=client_id)


def lock_document(document: ClientDocument) -> ClientDocument:
    """A fresh copy under its client's lock."""
    lock_client(document.client_id)
    return ClientDocument.objects.select_related("client", "action").get(pk=document.pk)


def stop_if_accounts_left(document: ClientDocument) -> ClientDocument:
    """A released document goes no further once it shows an account that is another's. Returns it as it now stands."""
    with operation(SYSTEM, Message("It shows an account that is no longer the client's.")) as op:
        document = lock_document(document)
        shown = DocumentContent.objects.values_list("accounts", flat=True).get(document=document)
        strange = Account.objects.filter(pk__in=shown).exclude(client=document.client_id)
        if document.status in ClientDocument.ON_ITS_WAY and strange.exists():
            has_arrived = document.dispatches.filter(outcome__in=Dispatch.ARRIVED).exists()
            change_record(op, document, "stopped", status=Status.DELIVERED if has_arrived else Status.SUPERSEDED)
    return document


def files_of(document: ClientDocument) -> dict[str, bytes]:
    """The PDF and the table by their extensions, if they have the hashes that the history knows."""
    pdf, table = map(bytes, DocumentContent.objects.values_list("pdf", "table").get(document=document))
    if [hashlib.sha256(each).hexdigest() for each in (pdf, table)] != [document.sha256, document.table_sha256]:
        raise Refusal("The files of {document} do not match their hashes. Verify the history.", document=document)
    return {"pdf": pdf, "csv": table}
