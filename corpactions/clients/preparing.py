"""Writing the documents that are owed, and superseding those that are out of date. It takes no share's lock."""

import hashlib
import logging
from dataclasses import dataclass, field, replace
from datetime import timedelta

from django.db import transaction
from django.db.models import Exists, F, Max, OuterRef, Q, QuerySet
from django.utils import timezone

from backoffice.actors import SYSTEM, Actor
from backoffice.audit.records import change_record
from backoffice.audit.trail import Operation, operation, snapshot
from backoffice.database.snapshot import consistent_snapshot
from backoffice.errors import Refusal
from backoffice.message import Message
from backoffice.models import AuditEntry
from corpactions.actions.dividends import REGULAR
from corpactions.clients.news import Kind, News, with_corrections
from corpactions.clients.owed import Correspondence, Owed, correspondences, standing_documents
from corpactions.clients.ownership import lock_client, stop_if_accounts_left
from corpactions.models import BookChange, ClientDocument, CorporateAction, DocumentContent, Preparation, Reversal
from corpactions.outputs.languages import LANGUAGES
from corpactions.outputs.pdf import format_pdf
from positions.models import Account, Client
from series.days import business_date

logger = logging.getLogger(__name__)
Status, ActionStatus = ClientDocument.Status, CorporateAction.Status
# After this a run is looked at again only for a reason. So entering a client does not confirm years of actions.
STILL_NEWS = timedelta(days=7)
DIVIDENDS_AHEAD = timedelta(days=14)  # a season is approved at once, but is advised as its ex-dates come near


@dataclass
class Prepared:
    documents: list[ClientDocument] = field(default_factory=list)
    superseded: int = 0
    problems: list[str] = field(default_factory=list)


def _to_advise() -> Q:
    """A correction is told once it has run."""
    far_off = Q(kind=REGULAR, ex_date__gt=business_date() + DIVIDENDS_AHEAD)
    return Q(status=ActionStatus.APPROVED, corrects=None) & ~far_off


def unprepared_actions() -> QuerySet[CorporateAction]:
    """The actions that have taken a step since their documents were worked out, or whose documents could not be."""
    is_new = _to_advise() | Q(adjustment__recorded_at__gte=timezone.now() - STILL_NEWS)
    is_current = Q(preparation__status=F("status"), preparation__revision=F("revision"), preparation__problem="")
    is_behind = Q(preparation__isnull=True) & is_new | Q(preparation__isnull=False) & ~is_current
    return CorporateAction.objects.filter(Exists(Account.objects.exclude(client=None)), is_behind)


def prepare_all(actor: Actor = SYSTEM) -> Prepared:
    """Bring the documents of every action up to date whose clients may be owed one."""
    actor.require("corpactions.add_clientdocument", "prepare client documents")
    since, prepared = timezone.now() - STILL_NEWS, Prepared()
    documents = ClientDocument.objects.filter(first_action=OuterRef("pk"))
    changes = BookChange.objects.filter(underlying=OuterRef("underlying"), approved_at__gte=since)
    is_live = (
        _to_advise()
        | Q(adjustment__recorded_at__gte=since)
        | Q(adjustment__revocation__recorded_at__gte=since)
        | Exists(documents.filter(status__in=[Status.SUBMITTED, *ClientDocument.ON_ITS_WAY]))
        | Exists(documents) & Exists(changes)
    )
    # Whatever changes the book is in the history, so without a new entry there is nothing to do.
    live = CorporateAction.objects.filter(is_live, Exists(Client.objects.all()))
    due = {*live.exclude(preparation__last_entry=_last_entry()), *unprepared_actions()}
    for first in sorted({with_corrections(action)[0] for action in due}, key=lambda action: action.pk):
        _prepare(actor, first, prepared)
    return prepared


def prepare_documents(actor: Actor, action: CorporateAction) -> Prepared:
    """Bring one action's documents up to date, however long ago it ran."""
    actor.require("corpactions.add_clientdocument", "prepare client documents")
    return _prepare(actor, action, Prepared())


def _last_entry() -> int:
    return AuditEntry.objects.aggregate(last=Max("sequence"))["last"] or 0


def _prepare(actor: Actor, action: CorporateAction, prepared: Prepared) -> Prepared:
    last_entry, problem, news = _last_entry(), "", News(action)
    try:
        for document in news.first.client_documents.filter(status__in=ClientDocument.ON_ITS_WAY).order_by("pk"):
            prepared.superseded += stop_if_accounts_left(document).status == Status.SUPERSEDED
        with consistent_snapshot():
            news = News(action)
            behind = [each for each in correspondences(news) if not each.is_up_to_date]
        for each in behind:
            _bring_up_to_date(actor, news, each, prepared)
    except Refusal as refusal:
        problem = str(refusal)
    except Exception as error:  # one action must not keep the clients of all others waiting
        logger.exception("The client documents of %s could not be prepared", action)
        problem = Message("The server's log has the {error}.", error=type(error).__name__)
    if problem:
        failed = Message("The documents of {action} could not be prepared. {why}", action=news.action, why=problem)
        prepared.problems.append(failed)
    for link in news.chain:
        own = prepared.problems[-1] if problem and link == news.action else ""
        seen = {"status": link.status, "revision": link.revision, "last_entry": last_entry, "problem": own}
        with transaction.atomic():
            row = Preparation.objects.select_for_update().get_or_create(action=link, defaults=seen)[0]
            Preparation(action_id=row.pk, **seen).save()
    return prepared


def _bring_up_to_date(actor: Actor, news: News, seen: Correspondence, prepared: Prepared) -> None:
    """A transaction for each client, so that nobody waits long for it."""
    with operation(actor) as op:
        lock_client(seen.client.pk)
        now = standing_documents(news.first, client=seen.client)
        if [(each.pk, each.status) for each in now] != [(each.pk, each.status) for each in seen.documents]:
            return  # someone else was quicker, and their entry in the history brings the next round
        if seen.waiting:
            change_record(op, seen.waiting, "superseded", status=Status.SUPERSEDED)
        written = [_write(op, news, seen.client, seen.owed)] if seen.owed else []
    prepared.documents += written
    prepared.superseded += bool(seen.waiting)


def _write(op: Operation, news: News, client: Client, owed: Owed) -> ClientDocument:
    action, language, day = news.action, LANGUAGES[client.language], business_date()
    step = action.reversals.get(status=Reversal.Status.DONE) if owed.kind == Kind.REVERSAL else action
    document = ClientDocument.objects.create(
        client=client,
        action=action,
        first_action=news.first,
        kind=owed.kind,
        business_date=day,
        recipients=owed.recipients,
        prepared_by=step.prepared_by,
    )
    document.editors.set(step.editors.all())
    letter = replace(owed.letter, reference=f"{document} · {action} · {language.day(day)}")
    pdf, table = format_pdf(letter), owed.table.encode("utf-8-sig")  # without the mark, Excel garbles umlauts
    document.sha256, document.table_sha256 = (hashlib.sha256(each).hexdigest() for each in (pdf, table))
    document.save()
    attached = language.say("The document is attached as a PDF, with your figures also as a table.")
    content = DocumentContent(
        document=document,
        subject=" ".join(f"{letter.title} ({document})".split()),
        body="\n\n".join(filter(None, [client.name, letter.lead, attached, letter.sender])) + "\n",
        pdf=pdf,
        table=table,
        accounts=owed.accounts,
        basis=owed.basis,
        fingerprint=owed.fingerprint,
    )
    op.append([content])
    op.record("prepared", document, after=snapshot(document))
    return document
