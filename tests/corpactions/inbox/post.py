"""Made-up announcements about Hochtief's special dividend, and the ways in which they arrive."""

from backoffice.actors import SYSTEM
from corpactions.actions.record import Record
from corpactions.inbox.notices import take_notice
from corpactions.inbox.receiving import receive
from corpactions.inbox.sorting import sort_inbox
from corpactions.models import CorporateAction, InboxDelivery, Source
from corpactions.workflow import approval
from tests.corpactions.notices.iso import messages
from tests.desk import HOT_ISIN

CANCELLED = "The payment has been cancelled."


def says(special="0.20", regular="1.70", ex="7 May 2015", lead="", more=""):
    dividends = f"a special dividend of EUR {special}"
    dividends += f" and a regular dividend of EUR {regular}" if regular else ""
    dated = f"Ex-date: {ex}" if ex else ""
    return f"Hochtief AG: Special Dividend\nISIN: {HOT_ISIN}\n\n{lead}It pays {dividends}.\n{dated}\n{more}"


def dividend(sort, amount, ex="20150507", **options):
    details = (f":98A::XDTE//{ex}", f":22F::DIVI//{sort}")
    return messages.dividend(sort, amount, **{"details": details, "isin": HOT_ISIN, **options})


def source(standard):
    return Source.objects.get(standard=standard)


def sent(desk, standard, text, **options):
    """The text is marked, so that two sources never send the same bytes."""
    content = f"{text}\nRef. {standard}".encode()
    return take_notice(desk.operator, content, f"{standard}.txt", source=source(standard), **options)


def arrives(text, channel=InboxDelivery.Channel.FOLDER, sender=""):
    """The items that it makes, once the inbox is sorted with no person present."""
    delivery, _ = receive(SYSTEM, text if isinstance(text, bytes) else text.encode(), "arrived.txt", channel, sender)
    sort_inbox()
    return list(delivery.items.order_by("pk"))


def conflicts(action):
    return [each.field for each in Record(CorporateAction.objects.get(pk=action.pk)).conflicts]


def approved(desk, standard="exchange"):
    action = sent(desk, standard, says()).action
    return desk.approve_submitted(approval.submit(desk.operator, action, action.revision))


def fresh(action):
    return CorporateAction.objects.get(pk=action.pk)
