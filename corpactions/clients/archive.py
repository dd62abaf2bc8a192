"""Handing documents over in one archive, with a folder for each client."""

import io
from collections.abc import Iterable
from zipfile import ZIP_DEFLATED, ZipFile

from django.utils.text import slugify

from backoffice.actors import Actor
from backoffice.audit.records import change_record
from backoffice.audit.trail import operation
from backoffice.errors import Refusal
from backoffice.message import Message
from corpactions.clients.news import with_corrections
from corpactions.clients.ownership import files_of, stop_if_accounts_left
from corpactions.models import ClientDocument, CorporateAction, Dispatch


def undelivered_documents(action: CorporateAction) -> list[ClientDocument]:
    """Those of the action and its corrections that are released and have not reached the client, by client."""
    documents = with_corrections(action)[0].client_documents.filter(status__in=ClientDocument.ON_ITS_WAY)
    return list(documents.select_related("client", "action").order_by("client__name", "pk"))


def hand_over(actor: Actor, documents: Iterable[ClientDocument], reason: str = "") -> list[ClientDocument]:
    """Record that this person delivers them, all or none. They are then no longer mailed."""
    actor.require("corpactions.change_clientdocument", "hand client documents over")
    with operation(actor, reason) as op:
        fresh = [stop_if_accounts_left(each) for each in sorted(documents, key=lambda each: each.client_id)]
        for document in fresh:
            if document.status == ClientDocument.Status.SUPERSEDED:
                why = Message(
                    "{document} to {client} is out of date. Leave it out.", document=document, client=document.client
                )
                raise Refusal(why)
            document.check_status("handed over", ClientDocument.ON_ITS_WAY)
            files_of(document)
            op.append([Dispatch(document=document, outcome=Dispatch.Outcome.HANDED_OVER)])
            change_record(op, document, "handed over", status=ClientDocument.Status.DELIVERED)
    return fresh


def archive_with(document: ClientDocument) -> bytes:
    """The zip of this document and of all that were handed over together with it. It can be fetched again."""
    handovers = Dispatch.objects.filter(outcome=Dispatch.Outcome.HANDED_OVER)
    own = handovers.filter(document=document).first()
    if own is None:
        raise Refusal("{document} has not been handed over, so it is in no archive.", document=document)
    out = io.BytesIO()
    with ZipFile(out, "w", ZIP_DEFLATED) as archive:
        together = handovers.filter(operation=own.operation).select_related("document__client", "document__action")
        for each in (dispatch.document for dispatch in together.order_by("pk")):
            # With the id, since two names can come down to the same letters, or to none.
            folder = f"{slugify(each.client.name)[:60] or 'client'}-{each.client_id}"
            for extension, content in files_of(each).items():
                archive.writestr(f"{folder}/{each.file_stem}.{extension}", content)
    return out.getvalue()
