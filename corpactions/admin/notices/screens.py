"""The inbox, the notices and their sources."""

import io
from typing import Any

from django.contrib import admin
from django.db.models import Prefetch, QuerySet
from django.http import FileResponse, HttpRequest
from django.urls import reverse
from django.utils.html import format_html, format_html_join
from django.utils.translation import gettext, gettext_lazy as _

from backoffice.audit.trail import history
from backoffice.language import translate_message
from backoffice.screens.base import FactScreen, RecordScreen
from corpactions.admin.links import Link, source_name
from corpactions.admin.notices.forms import FileItemForm, SetAsideForm
from corpactions.controls.reconciliation import PASTED
from corpactions.models import CorporateAction, InboxDelivery, InboxItem, Notice, NoticeReceipt, Source
from corpactions.notices import Purpose, Reading
from corpactions.templatetags.notices import reading_in_words
from series.admin.shared import badge

Status = InboxItem.Status


def _attachment(row: Notice | InboxDelivery) -> FileResponse:
    """Always an attachment: a saved web page must not run its scripts on this site."""
    name = "notice.txt" if row.name == PASTED else " ".join(row.name.split())
    content = io.BytesIO(bytes(row.original))
    return FileResponse(content, as_attachment=True, filename=name, content_type="application/octet-stream")


def _link(action: CorporateAction) -> str:
    return format_html('<a href="{}">{}</a>', action.get_absolute_url(), action)


class SourceFilter(admin.RelatedFieldListFilter):
    def field_choices(self, field: Any, request: HttpRequest, model_admin: Any) -> list[tuple[str, Any]]:
        return [(str(each.pk), translate_message(str(each))) for each in Source.objects.all()]


@admin.register(InboxItem)
class InboxScreen(FactScreen[InboxItem]):
    steps = {
        "file": ("corpactions.add_corporateaction", FileItemForm),
        "aside": ("corpactions.change_inboxitem", SetAsideForm),
    }
    exclude = []
    readonly_fields = []
    list_display = ["item", "arrived", "stage", "about", "underlying", "sent_by", "filed_for", "why"]
    list_filter = ["status", ("source", SourceFilter), "delivery__channel"]
    list_select_related = ["delivery", "notice", "source", "underlying", "action"]
    search_fields = ["delivery__name", "delivery__sender", "underlying__name", "underlying__isin", "notice__text"]
    routes = {"original": "<object_id>/original/"}
    change_list_template = "admin/corpactions/inboxitem/change_list.html"
    detail_template = "admin/corpactions/inboxitem/item.html"

    def get_queryset(self, request: HttpRequest) -> QuerySet[InboxItem]:
        items = super().get_queryset(request).select_related(*self.list_select_related)
        return items.defer("delivery__original", "notice__original", "notice__text", "notice__places")

    def lookup_allowed(self, lookup: str, value: str, request: HttpRequest | None = None) -> bool:
        return lookup == "delivery__id__exact" or super().lookup_allowed(lookup, value, request)

    def original_view(self, request: HttpRequest, object_id: str) -> FileResponse:
        return _attachment(self.viewable(request, object_id).delivery)

    def detail_context(self, request: HttpRequest, item: InboxItem) -> dict[str, Any]:
        title = f"{item}: {source_name(item.notice or item.delivery)}"
        context = {"title": title, "item": item, "about": self.about(item), "entries": history(item)}
        return context | {"buttons": self._buttons(request, item)}

    def _buttons(self, request: HttpRequest, item: InboxItem) -> list[Link]:
        may_draft = request.user.has_perm("corpactions.add_corporateaction")
        has_ended = item.action is not None and not item.action.is_open
        is_free = may_draft and (item.status in (Status.NEEDS_PERSON, Status.SET_ASIDE) or has_ended)
        reading = Reading.from_json(item.notice.reading) if item.notice else Reading()
        is_understood = bool(reading.kind) or reading.purpose == Purpose.CANCELLATION
        given = {"item": item.pk, "underlying": item.underlying_id or ""}
        offered = [
            (
                Link(gettext("File it"), self.url("file", item.pk), is_understood and not has_ended),
                is_free and item.notice,
            ),
            (
                Link(gettext("Type the action in"), reverse("admin:corpactions_corporateaction_add", query=given)),
                is_free and not has_ended,
            ),
            (
                Link(gettext("Set it aside"), self.url("aside", item.pk)),
                item.status == Status.NEEDS_PERSON and request.user.has_perm("corpactions.change_inboxitem"),
            ),
        ]
        return [link for link, is_offered in offered if is_offered]

    @admin.display(description=_("item"), ordering="pk")
    def item(self, item: InboxItem) -> str:
        return str(item)

    @admin.display(description=_("arrived"), ordering="pk")
    def arrived(self, item: InboxItem) -> Any:
        return item.delivery.recorded_at

    @admin.display(description=_("stage"), ordering="status")
    def stage(self, item: InboxItem) -> str:
        return badge(item.status, item.get_status_display())

    @admin.display(description=_("about"))
    def about(self, item: InboxItem) -> str:
        return (reading_in_words(item.notice) if item.notice else "") or source_name(item.notice or item.delivery)

    @admin.display(description=_("source"), ordering="source")
    def sent_by(self, item: InboxItem) -> str | None:
        return translate_message(str(item.source)) if item.source else item.delivery.sender or None

    @admin.display(description=_("action"), ordering="action")
    def filed_for(self, item: InboxItem) -> str | None:
        return _link(item.action) if item.action else None

    @admin.display(description=_("remark"))
    def why(self, item: InboxItem) -> str | None:
        return translate_message(item.reasons[0]) if item.reasons else None


@admin.register(Notice)
class NoticeScreen(FactScreen[Notice]):
    fields = ["name", "about", "share", "sent_by", "filed_for", "download", "sha256", "recorded_at"]
    readonly_fields = ["about", "share", "sent_by", "filed_for", "download", "recorded_at"]
    list_display = ["called", "about", "share", "sent_by", "filed_for", "recorded_at", "download"]
    search_fields = ["name", "=sha256", "receipts__action__underlying__name", "receipts__action__underlying__isin"]
    routes = {"original": "<object_id>/original/"}

    def get_queryset(self, request: HttpRequest) -> QuerySet[Notice]:
        receipts = NoticeReceipt.objects.standing().select_related("action__underlying", "source").order_by("pk")
        notices = super().get_queryset(request).defer("original", "text")
        return notices.prefetch_related(Prefetch("receipts", receipts))

    def original_view(self, request: HttpRequest, object_id: str) -> FileResponse:
        return _attachment(self.viewable(request, object_id))

    @admin.display(description=_("name"), ordering="name")
    def called(self, notice: Notice) -> str:
        return source_name(notice)

    @admin.display(description=_("about"))
    def about(self, notice: Notice) -> str | None:
        return reading_in_words(notice) or None

    @admin.display(description=_("share"))
    def share(self, notice: Notice) -> str | None:
        return next((each.action.underlying.name for each in notice.receipts.all()), None)

    @admin.display(description=_("source"))
    def sent_by(self, notice: Notice) -> str | None:
        return next((translate_message(each.source_name) for each in notice.receipts.all()), None)

    @admin.display(description=_("action"))
    def filed_for(self, notice: Notice) -> str | None:
        return format_html_join(", ", "{}", ([_link(each.action)] for each in notice.receipts.all())) or None

    @admin.display(description=_("original"))
    def download(self, notice: Notice) -> str:
        return format_html('<a href="{}">{}</a>', self.url("original", notice.pk), gettext("Download"))


@admin.register(Source)
class SourceScreen(RecordScreen[Source]):
    list_display = ["called", "rank", "senders"]
    change_form_template = "admin/corpactions/source_form.html"  # the standard sources have names in each language

    def render_change_form(self, request: HttpRequest, context: dict[str, Any], *args: Any, **kwargs: Any) -> Any:
        if source := context["original"]:
            context["subtitle"] = self.called(source)
        return super().render_change_form(request, context, *args, **kwargs)

    @admin.display(description=_("name"), ordering="name")
    def called(self, source: Source) -> str:
        return translate_message(str(source))
