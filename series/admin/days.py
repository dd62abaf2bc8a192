from django.contrib import admin

from backoffice.screens.base import FactScreen, RecordScreen
from series.models import ClosedDay, ShareProgress


@admin.register(ClosedDay)
class ClosedDayScreen(RecordScreen[ClosedDay]):
    list_display = ["date", "market", "reason"]
    list_filter = ["market"]


@admin.register(ShareProgress)
class ShareProgressScreen(FactScreen[ShareProgress]):
    list_display = ["underlying", "closed_date", "margined_date", "waiting_for"]
    list_select_related = ["underlying"]
    search_fields = ["underlying__name", "underlying__isin"]
    readonly_fields = []
