"""Checking what lets somebody in: API tokens, authenticators, and the word of the sign-on provider."""

from collections.abc import Iterator
from datetime import datetime, timedelta

from django.contrib.auth.models import User
from django.db.models import Q
from django.utils import timezone
from django_otp.plugins.otp_totp.models import TOTPDevice
from knox.models import AuthToken

from backoffice.audit.checksums import has_checksum
from backoffice.audit.verification.seals import edited_row, inserted_row, row_name
from backoffice.message import Message
from backoffice.models import AuditEntry
from backoffice.signin import totp, users
from backoffice.signin.sso.models import ProviderGrant

CLOCK_SKEW = timedelta(minutes=5)


def _entries(*events: str) -> list[AuditEntry]:
    return list(AuditEntry.objects.filter(subject_type=User._meta.label_lower, event__in=events).order_by("sequence"))


def token_findings() -> Iterator[str]:
    issued = {}
    for each in _entries(users.ISSUED, users.REVOKED):
        if each.event == users.ISSUED:
            issued[each.subject_id, each.after["token"]] = each
        else:
            issued.pop((each.subject_id, each.before["token"]), None)
    for token in AuthToken.objects.select_related("user").order_by("created"):
        about = {"name": users.token_name(token), "user": token.user}
        entry = issued.pop((str(token.user_id), about["name"]), None)
        if entry is None:
            yield Message("The token {name} of {user} was never issued, or was revoked.", **about)
        elif token.expiry != _expiry(entry) or not has_checksum(entry, token, users.TOKEN_FIELDS):
            yield Message(
                "The token {name} of {user} was edited after audit entry {entry} issued it.", entry=entry.pk, **about
            )
    for (_, name), entry in issued.items():
        if _expiry(entry) > timezone.now():  # one that has expired permits nothing
            yield Message(
                "The token {name} of {user} was removed without being revoked.", name=name, user=entry.subject
            )


def _expiry(entry: AuditEntry) -> datetime:
    return datetime.fromisoformat(entry.after["expires_at"])


def authenticator_findings() -> Iterator[str]:
    latest = {entry.subject_id: entry for entry in _entries(totp.SET_UP, totp.RESET)}
    set_up = {user: entry for user, entry in latest.items() if entry.event == totp.SET_UP}
    for device in TOTPDevice.objects.order_by("pk"):
        if (entry := set_up.pop(str(device.user_id), None)) is None:
            yield inserted_row(TOTPDevice, device.pk)
        elif not has_checksum(entry, device, totp.DEVICE_FIELDS):
            yield edited_row(TOTPDevice, device.pk, entry.pk)
    for entry in set_up.values():
        yield Message("The authenticator of {user} was removed without being reset.", user=entry.subject)


def grant_findings() -> Iterator[str]:
    """A grant is encrypted, but for its times. One in the future would keep the provider from being asked again."""
    soon = timezone.now() + CLOCK_SKEW
    for grant in ProviderGrant.objects.filter(Q(confirmed_at__gt=soon) | Q(asked_at__gt=soon)).order_by("pk"):
        yield Message("{row} is dated in the future.", row=row_name(ProviderGrant, grant.pk))
