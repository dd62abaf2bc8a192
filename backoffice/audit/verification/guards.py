"""Checking that what protects the book is still in place: its triggers, and the limits of each role."""

from collections.abc import Iterator

from django.contrib.auth.models import Permission

from backoffice.database.triggers import unguarded_tables
from backoffice.message import Message, joined
from backoffice.signin.roles import PERMISSIONS


def trigger_findings() -> Iterator[str]:
    if bare := unguarded_tables():
        yield Message("The append-only triggers of {tables} are missing, disabled or altered.", tables=joined(bare))


def role_findings() -> Iterator[str]:
    for role, own in PERMISSIONS.items():
        for name in Permission.objects.filter(group__name=role).exclude(own).values_list("codename", flat=True):
            yield Message(
                "The role {role} was given the permission {name}, which is not one of its own.", role=role, name=name
            )
