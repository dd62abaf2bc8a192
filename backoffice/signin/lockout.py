"""Too many wrong passwords or codes lock a name for a while. django-axes does the counting."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from axes.backends import AxesStandaloneBackend
from axes.models import AccessAttempt
from axes.signals import user_locked_out
from django.conf import settings
from django.contrib.auth.models import User
from django.core.exceptions import PermissionDenied
from django.db.models import Sum
from django.dispatch import receiver
from django.http import HttpRequest
from django.utils import timezone
from django_otp.plugins.otp_totp.models import TOTPDevice

from backoffice.actors import SYSTEM, Actor
from backoffice.audit.trail import Operation, operation
from backoffice.errors import Refusal
from backoffice.signin.sso.links import may_use_password


class LockoutBackend(AxesStandaloneBackend):  # type: ignore[misc]
    def authenticate(self, request: HttpRequest | None, **credentials: Any) -> None:
        if not may_use_password(credentials.get("username", "")):
            raise PermissionDenied  # Django then asks no other backend
        if request is not None:  # Django allows a call without one, which is nobody at the sign-in page
            super().authenticate(request, **credentials)


def locked_names() -> set[str]:
    recent = AccessAttempt.objects.filter(attempt_time__gte=timezone.now() - settings.AXES_COOLOFF_TIME)
    counts = recent.values("username").annotate(failures=Sum("failures_since_start"))
    return {row["username"] for row in counts.filter(failures__gte=settings.AXES_FAILURE_LIMIT)}


def held_up_names() -> set[str]:
    """Also those who must wait after wrong codes. That wait doubles each time, and can far outlast the lockout."""
    devices = TOTPDevice.objects.filter(throttling_failure_count__gt=0).select_related("user")
    return locked_names() | {device.user.username for device in devices if not device.verify_is_allowed()[0]}


def unlock(actor: Actor, user: User) -> None:
    actor.require("auth.change_user", "unlock users")
    with operation(actor) as op:
        if user.username not in held_up_names():
            raise Refusal("{user} is not locked out.", user=user)
        AccessAttempt.objects.filter(username=user.username).delete()
        _finish_unlocking(op, user)


@contextmanager
def recording_unlocks(actor: Actor, username: str | None = None) -> Iterator[None]:
    """Around code that makes django-axes forget failed attempts, of one name or of any."""
    with operation(actor) as op:
        were_locked = {name for name in locked_names() if username in (None, name)}
        yield
        for user in User.objects.filter(username__in=were_locked - locked_names()).order_by("pk"):
            _finish_unlocking(op, user)


def _finish_unlocking(op: Operation, user: User) -> None:
    for device in TOTPDevice.objects.select_for_update().filter(user=user):
        device.throttle_reset()
    op.record("unlocked", user)


@receiver(user_locked_out)
def record_lockout(request: Any, username: str, **kwargs: Any) -> None:
    # The signal comes again with every attempt during the lockout, but those are not counted.
    user = User.objects.filter(username=username).first()
    if user and request.axes_failures_since_start:
        with operation(SYSTEM) as op:
            op.record("locked out", user, after={"failed_attempts": request.axes_failures_since_start})
