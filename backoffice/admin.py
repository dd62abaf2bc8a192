"""Registers the screens for users and for the history."""

import knox.admin  # noqa: F401  (both register screens that are replaced below)
from django.contrib import admin
from django.contrib.auth.models import Group, User
from knox.models import AuthToken

from backoffice.audit.history.screen import HistoryScreen
from backoffice.models import AuditEntry
from backoffice.screens.users import UserScreen

# Roles are fixed in code, and tokens are issued from the list of users, which audits it.
admin.site.unregister([User, Group, AuthToken])
admin.site.register(User, UserScreen)
admin.site.register(AuditEntry, HistoryScreen)
