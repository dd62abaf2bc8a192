"""Checking that what protects the book is still in place: its triggers, and the permissions of each role."""

from collections.abc import Iterator

from django.apps import apps
from django.contrib.auth import get_permission_codename
from django.contrib.auth.models import Group, Permission

from backoffice.database.triggers import foreign_objects, unguarded_tables
from backoffice.message import Message, joined
from backoffice.signin.roles import PERMISSIONS


def trigger_findings() -> Iterator[str]:
    if bare := unguarded_tables():
        yield Message("The append-only triggers of {tables} are missing, disabled or altered.", tables=joined(bare))
    for kind, table, name in foreign_objects():
        about = {"table": table, "name": name}
        yield {
            "trigger": Message("The table {table} has the trigger {name}, which is not the program's.", **about),
            "rule": Message("The table {table} has the rule {name}, which is not the program's.", **about),
            "policy": Message("The table {table} has row security, which can hide rows.", table=table),
            "disabled": Message("The triggers of the foreign key {name} are disabled on {table}.", **about),
        }[kind]


def role_findings() -> Iterator[str]:
    yield from _permission_findings()
    groups = {group.name: set(group.permissions.all()) for group in Group.objects.prefetch_related("permissions")}
    for role, own in PERMISSIONS.items():
        if role not in groups:
            yield Message("The role {role} was removed or renamed.", role=role)
            continue
        due, given = set(Permission.objects.filter(own)), groups.pop(role)
        for name in sorted(each.codename for each in given - due):
            yield Message(
                "The role {role} was given the permission {name}, which is not one of its own.", role=role, name=name
            )
        for name in sorted(each.codename for each in due - given):
            yield Message("The permission {name} was taken from the role {role}.", role=role, name=name)
    for name in sorted(name for name, given in groups.items() if given):
        yield Message("The group {name} has permissions, but is none of the program's roles.", name=name)


def _permission_findings() -> Iterator[str]:
    """A role's permissions are chosen among the stored ones, so one that is gone would not be missed there."""
    stored = set(Permission.objects.values_list("content_type__app_label", "content_type__model", "codename"))
    for meta in (model._meta for model in apps.get_models()):
        declared = [get_permission_codename(verb, meta) for verb in meta.default_permissions]
        for name in (*declared, *(name for name, _ in meta.permissions)):
            if (meta.app_label, meta.model_name, name) not in stored:
                yield Message("The permission {name} was removed or renamed.", name=name)
