"""A user's one authenticator: setting it up, checking its codes, and resetting it when it is lost."""

import math

from django.contrib.auth.models import User
from django.db import transaction
from django.utils import timezone
from django_otp.plugins.otp_totp.models import TOTPDevice

from backoffice.actors import Actor
from backoffice.audit.checksums import checksum_of
from backoffice.audit.trail import operation, required_reason
from backoffice.errors import Refusal
from backoffice.message import Message

SET_UP, RESET = "set up an authenticator for", "reset the authenticator of"  # not shown
DEVICE_FIELDS = ("key", "confirmed", "step", "t0", "digits", "tolerance")


class WrongCode(Refusal):
    def __init__(self) -> None:
        super().__init__(Message("That code is wrong or has been used. Enter the one that the app shows now."))


def has_authenticator(user: User) -> bool:
    return bool(TOTPDevice.objects.filter(user=user).exists())


def enrol(user: User, key: str, code: str) -> TOTPDevice:
    """Set up the authenticator. The code proves that the app has the key, and nothing is stored until then."""
    with operation(Actor.of(user)) as op:
        User.objects.select_for_update().get(pk=user.pk)  # two browsers must not set up one each
        if has_authenticator(user):
            raise Refusal("{user} has an authenticator already. An administrator can reset it.", user=user)
        device = TOTPDevice.objects.create(user=user, name="authenticator", key=key)
        if not device.verify_token(code):
            raise WrongCode
        op.record(SET_UP, user, after=checksum_of(device, DEVICE_FIELDS))
    return device


def check_code(user: User, code: str) -> TOTPDevice:
    """The authenticator, if the code is right. A code works once, and each wrong one doubles the next wait."""
    with transaction.atomic():
        device = TOTPDevice.objects.select_for_update().filter(user=user).first()
        if device is None:
            raise Refusal("{user} has no authenticator.", user=user)
        may_try, why_not = device.verify_is_allowed()
        if not may_try:
            seconds = math.ceil((why_not["locked_until"] - timezone.now()).total_seconds())
            raise Refusal("The last code was wrong. Try again in {seconds} s.", seconds=seconds)
        if device.verify_token(code):
            return device
    raise WrongCode  # after the commit, which counts the failure


def reset(actor: Actor, user: User, reason: str) -> None:
    """Forget a lost authenticator. Sessions that were opened with it end."""
    actor.require("auth.change_user", "reset authenticators")
    with operation(actor, required_reason(reason)) as op:
        removed, _ = TOTPDevice.objects.filter(user=user).delete()
        if not removed:
            raise Refusal("{user} has no authenticator.", user=user)
        op.record(RESET, user)
