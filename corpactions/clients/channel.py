"""Whether clients' documents go by mail in this book."""

from django.conf import settings

from backoffice.models import AuditEntry

DEMO_CHANNEL = "demo"


def is_demo() -> bool:
    """The book says so itself, so it holds for whichever command serves it."""
    return AuditEntry.objects.filter(sequence=1, channel=DEMO_CHANNEL).exists()


def can_mail() -> bool:
    """The demo's clients are made up, so it writes to none of them, whatever server is set."""
    return bool(settings.MAIL_IS_CONFIGURED) and not is_demo()
