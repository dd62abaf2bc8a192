"""The lists of closed days, and of how far the end of day has come for each share."""

from typing import Any

from django.contrib import admin
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from backoffice.language import translate_message
from backoffice.screens.base import SHORT_PAGE, FactScreen, RecordScreen
from series.admin.shared import warn_of_calendar_change
from series.models import ClosedDay, ShareProgress


@admin.register(ClosedDay)
class ClosedDayScreen(RecordScreen[ClosedDay]):
    list_display = ["date", "market", "is_open", "reason"]
    list_filter = ["market", "is_open"]

    def save_model(self, request: HttpRequest, obj: ClosedDay, form: Any, change: bool) -> None:
        super().save_model(request, obj, form, change)
        warn_of_calendar_change(request)

    def delete_model(self, request: HttpRequest, obj: ClosedDay) -> None:
        super().delete_model(request, obj)
        warn_of_calendar_change(request)


@admin.register(ShareProgress)
class ShareProgressScreen(FactScreen[ShareProgress]):
    list_display = ["underlying", "closed_date", "margined_date", "waits"]
    list_per_page = SHORT_PAGE
    list_select_related = ["underlying"]
    search_fields = ["underlying__name", "underlying__isin"]
    exclude = ["waiting_for"]
    readonly_fields = ["waits"]

    @admin.display(description=_("waiting for"), ordering="waiting_for")
    def waits(self, progress: ShareProgress) -> str:
        return translate_message(progress.waiting_for)
