"""Keeping sign-ins, failed ones and sign-outs in the history."""

import logging
from collections.abc import Mapping
from typing import Any

from django.conf import settings
from django.contrib.auth.models import User
from django.contrib.auth.signals import user_logged_in, user_logged_out, user_login_failed
from django.db import models
from django.dispatch import receiver
from django.http import HttpRequest

from backoffice.actors import Actor
from backoffice.audit.trail import operation
from backoffice.message import Message

# Brackets cannot be part of a user's name.
NOBODY = Actor("(unknown)", "admin")
IN_AN_EMERGENCY = "used the emergency account"

logger = logging.getLogger(__name__)


@receiver(user_logged_in)
def signed_in(request: HttpRequest | None, user: User, **kwargs: Any) -> None:
    is_emergency = settings.SINGLE_SIGN_ON and not getattr(request, "by_provider", False)
    if is_emergency:
        logger.warning("%s signed in with an emergency account.", user)
    record_sign_in(request, Actor.of(user), IN_AN_EMERGENCY if is_emergency else "signed in as", user)


@receiver(user_logged_out)
def signed_out(request: HttpRequest | None, user: User | None, **kwargs: Any) -> None:
    if user:
        record_sign_in(request, Actor.of(user), "signed out as", user)


@receiver(user_login_failed)
def failed(credentials: Mapping[str, Any], request: HttpRequest | None = None, **kwargs: Any) -> None:
    """Log a failed sign-in. A name that is no user's is not kept, since it may be a password in the wrong field."""
    user = User.objects.filter(username=str(credentials.get("username", "")).replace("\0", "")).first()
    record_sign_in(request, NOBODY, "failed to sign in as", user or Message("an unknown user"))


def record_sign_in(
    request: HttpRequest | None, actor: Actor, event: str, subject: models.Model | str, **values: object
) -> None:
    if request and request.method:  # not for a session that code opens for itself
        with operation(actor) as op:
            op.record(event, subject, after={"address": request.META.get("REMOTE_ADDR"), **values})
