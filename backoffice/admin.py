from typing import Any

import knox.admin  # noqa: F401  (both register screens that are replaced below)
from django.contrib import admin
from django.contrib.auth.models import Group, User
from django.http import HttpRequest, HttpResponse
from knox.models import AuthToken

from backoffice.models import AuditEntry
from backoffice.screens.base import FactScreen
from backoffice.screens.users import UserScreen

# Roles are fixed in code, and tokens are issued from the list of users, which audits it.
admin.site.unregister([User, Group, AuthToken])
admin.site.register(User, UserScreen)


@admin.register(AuditEntry)
class AuditScreen(FactScreen[AuditEntry]):
    list_display = ["sequence", "recorded_at", "sentence", "channel", "reason"]
    list_display_links = ["sequence", "sentence"]
    list_filter = ["actor", "channel", "event"]
    search_fields = ["subject", "reason", "actor"]
    date_hierarchy = "recorded_at"
    ordering = ["-sequence"]

    @admin.display(description="what happened")
    def sentence(self, entry: AuditEntry) -> str:
        return str(entry)

    def change_view(
        self, request: HttpRequest, object_id: str, form_url: str = "", extra_context: Any = None
    ) -> HttpResponse:
        entry = self.viewable(request, object_id)
        return self.page(
            request,
            "admin/backoffice/auditentry/entry.html",
            title=f"Audit entry {entry.sequence}",
            entry=entry,
            entries=AuditEntry.objects.filter(operation=entry.operation).order_by("sequence"),
        )
