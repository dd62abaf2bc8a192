"""Taking a delivery in. It is stored first and read afterwards, so a crash loses nothing and repeats nothing."""

import hashlib
import logging
import re
from collections.abc import Iterator
from dataclasses import replace

from django.db import IntegrityError

from backoffice.actors import Actor
from backoffice.audit.records import change_record
from backoffice.audit.trail import Operation, operation, snapshot
from backoffice.errors import Refusal
from backoffice.message import Message
from corpactions.actions.dividends import REGULAR, tracking_futures
from corpactions.inbox.matching import desks_book, share_mentioned
from corpactions.models import InboxDelivery, InboxItem, Notice, Source
from corpactions.notices import Book, Reading, read_notice
from corpactions.notices.documents import Document, check_size, split_document
from series.days import business_date

logger = logging.getLogger(__name__)
Status = InboxItem.Status

LONGEST_NAME = 255
MOST_ATTEMPTS = 3


def receive(
    actor: Actor, content: bytes, name: str, channel: str, sender: str = "", source: Source | None = None
) -> tuple[InboxDelivery, bool]:
    """Store what has arrived, unless the same bytes have before. Returns the delivery, and whether it is new."""
    name = _printable(name) or "notice"
    check_size(len(content), name)
    if not content.strip():
        raise Refusal("{name} has no text.", name=name)
    sha256 = hashlib.sha256(content).hexdigest()
    deliveries = InboxDelivery.objects.filter(sha256=sha256).defer("original")
    if known := deliveries.first():
        return known, False
    delivery = InboxDelivery(name=name, original=content, sha256=sha256, channel=channel, sender=_printable(sender))
    try:
        with operation(actor) as op:
            op.append_one(delivery)
            _add_item(op, InboxItem(delivery=delivery, source=source))
    except IntegrityError:  # it arrived twice at once
        return deliveries.get(), False
    return delivery, True


def _printable(name: str) -> str:
    """A file's or a sender's name as both databases store it. A name that we made keeps its wording."""
    plain = re.sub(r"[\0-\x1f\ud800-\udfff]", " ", name).strip()[-LONGEST_NAME:]
    return name if plain == name else plain


def _add_item(op: Operation, item: InboxItem) -> None:
    item.save()
    op.record("received", item, after=snapshot(item))


def read_delivery(actor: Actor, delivery: InboxDelivery) -> None:
    """Make a notice and an item of each announcement in it. What cannot be read is left to a person."""
    unread = delivery.items.select_for_update().filter(status=Status.UNREAD)
    with operation(actor) as op:
        if (item := unread.first()) is None:
            return
        if delivery.channel != InboxDelivery.Channel.SCREEN:  # nobody is there to see a crash
            change_record(op, item, "changed", attempts=item.attempts + 1)
    notices, reasons = list[Notice](), list[str]()
    try:
        if item.attempts > MOST_ATTEMPTS:
            raise Refusal(
                "Reading {name} broke off several times. Open the original, and paste its text.", name=delivery.name
            )
        notices = list(read_notices(bytes(delivery.original), delivery.name))
    except Refusal as refusal:
        reasons = list(refusal.sentences)
    except Exception as error:
        logger.exception("Reading %s failed", item)
        reasons = [Message("It could not be read. The server's log has the {error}.", error=type(error).__name__)]
    with operation(actor) as op:
        if item := unread.first():
            _store(op, item, notices, reasons)


def read_notices(content: bytes, name: str) -> Iterator[Notice]:
    """The announcements in a file, not yet stored. One of several has its own text for its original."""
    documents, book = split_document(content, name), desks_book()
    for document in documents:
        original = content if len(documents) == 1 else document.text.encode()
        reading = _read(document, book, is_alone=len(documents) == 1)
        yield Notice(
            name=_printable(document.name),
            original=original,
            sha256=hashlib.sha256(original).hexdigest(),
            text=document.text,
            reading=reading.to_json(),
            places=reading.places,
        )


def _read(document: Document, book: Book, is_alone: bool) -> Reading:
    """One bad message must not cost the others in its file."""
    try:
        reading = read_notice(document.text, book)
        return reading if reading.kind or reading.references else _as_regular_dividend(document.text, book) or reading
    except Refusal as refusal:
        if is_alone:
            raise
        return Reading(warnings=list(refusal.sentences), candidates={"kind": []})


def _as_regular_dividend(text: str, book: Book) -> Reading | None:
    """A regular dividend is an action if the share has tracking futures, which an issuer never names."""
    share = share_mentioned(text)
    if share is None or not tracking_futures(share, business_date()):
        return None
    reading = read_notice(text, replace(book, has_tracking_futures=True))
    return reading if reading.kind == REGULAR else None


def _store(op: Operation, first: InboxItem, notices: list[Notice], reasons: list[str]) -> None:
    op.append(notices)
    if not notices:
        change_record(op, first, "changed", status=Status.NEEDS_PERSON, reasons=reasons)
        return
    change_record(op, first, "read", status=Status.READ, notice=notices[0])
    for notice in notices[1:]:
        _add_item(op, InboxItem(delivery=first.delivery, source=first.source, status=Status.READ, notice=notice))
