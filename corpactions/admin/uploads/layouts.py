"""The screen of the saved layouts. A layout is made, and its answers are changed, on the mapping screen."""

from collections.abc import Iterator

from django.contrib import admin
from django.http import HttpRequest
from django.utils.html import format_html, format_html_join
from django.utils.translation import gettext, gettext_lazy as _

from backoffice.language import translate_message
from backoffice.screens.base import RecordScreen
from backoffice.screens.forms import NotationForm, RecordForm, as_form_error
from backoffice.tables.sources import CODE_PAGES
from corpactions.admin.uploads.labels import KIND_LABELS, column_label
from corpactions.files.layouts import check_name_is_free, notation_of
from corpactions.models import Layout


class LayoutForm(RecordForm):
    def clean_name(self) -> str:
        with as_form_error():
            check_name_is_free(self.cleaned_data["name"], self.instance)
        return str(self.cleaned_data["name"])


def _settings(layout: Layout) -> Iterator[tuple[str, object]]:
    notation = notation_of(layout)
    if notation.decimal_mark:
        yield gettext("Decimal mark"), NotationForm.DECIMAL_MARKS[notation.decimal_mark]
    if notation.date_order:
        yield gettext("Date order"), NotationForm.DATE_ORDERS[notation.date_order]
    if notation.strike_decimals is not None:
        yield gettext("Implied decimals of strikes"), notation.strike_decimals
    if notation.encoding:
        yield gettext("Code page"), translate_message(CODE_PAGES.get(notation.encoding, notation.encoding))


@admin.register(Layout)
class LayoutScreen(RecordScreen[Layout]):
    form = LayoutForm
    list_display = ["name", "sort", "expected"]
    search_fields = ["name"]
    readonly_fields = ["sort", "reading", "latest_upload"]
    fields = ["name", "is_expected", *readonly_fields]

    class Media:
        css = {"all": ["corpactions/mapping.css"]}

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False

    @admin.display(description=_("kind"), ordering="kind")
    def sort(self, layout: Layout) -> str:
        return str(KIND_LABELS.get(layout.kind, layout.kind))

    @admin.display(description=_("expected on every business day"), ordering="is_expected")
    def expected(self, layout: Layout) -> str:
        return gettext("yes") if layout.is_expected else gettext("no")

    @admin.display(description=_("answers"))
    def reading(self, layout: Layout) -> str:
        notation = notation_of(layout)
        columns = sorted(notation.columns.items(), key=lambda each: (not each[1], each[0]))
        named = [*columns, *((part, "") for part in notation.left_out)]
        theirs = ((name, column_label(column, layout.kind)) for name, column in named)
        return format_html(
            '<dl class="answers">{}{}</dl><p class="quiet">{}</p>',
            format_html_join("", "<dt><code>{}</code></dt><dd>{}</dd>", theirs),
            format_html_join("", "<dt>{}</dt><dd>{}</dd>", _settings(layout)),
            gettext("The rest is read as the file shows. To change an answer, upload a file and map its columns."),
        )

    @admin.display(description=_("latest upload"))
    def latest_upload(self, layout: Layout) -> str:
        upload = layout.uploads.order_by("pk").last()
        return format_html('<a href="{}">{}</a>', upload.get_absolute_url(), upload.name) if upload else "–"
