"""The two sorts of admin screen: reference data edited in place, and facts that are only ever added."""

from collections.abc import Callable
from functools import cached_property
from typing import Any, ClassVar, TypeVar

from django.contrib import admin, messages
from django.contrib.admin.helpers import AdminForm
from django.contrib.admin.options import IncorrectLookupParameters
from django.contrib.admin.utils import unquote
from django.contrib.admin.views.main import ChangeList
from django.contrib.auth.models import User
from django.core.exceptions import PermissionDenied
from django.db import models
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseRedirect
from django.template.response import TemplateResponse
from django.urls import URLPattern, path, reverse
from django.utils.http import url_has_allowed_host_and_scheme
from django.utils.text import capfirst
from django.utils.translation import gettext, override

from backoffice.actors import Actor
from backoffice.audit.records import delete_record, save_record
from backoffice.audit.trail import Operation, history, operation
from backoffice.errors import Refusal
from backoffice.language import translate_message
from backoffice.screens.columns import detail_line, figure_column
from backoffice.screens.downloads import TABLE_FORMATS, table_download
from backoffice.screens.forms import FigureField, RecordForm, StepForm, on_screen
from backoffice.screens.list_export import ListExport
from backoffice.screens.lists import KeysetList, LookaheadPaginator
from backoffice.templatetags.figures import named, with_ways_out
from backoffice.ways_out import WayOut

M = TypeVar("M", bound=models.Model)

# For lists with a row for each share or account, which people search and do not read through.
SHORT_PAGE = 25


def check_allowed(request: HttpRequest, *permissions: str) -> None:
    if not request.user.has_perms(permissions):
        raise PermissionDenied


class Screen(admin.ModelAdmin[M]):
    """The base of every screen. Writes go through services, which keep the audit trail, so Django's log is empty."""

    empty_value_display = "–"
    view_on_site = False  # a row's own address is its page here
    show_facets = admin.ShowFacets.NEVER
    list_per_page = 50
    paginator = LookaheadPaginator
    # URL name: (permission, form). The form is given the object as its first argument.
    steps: ClassVar[dict[str, tuple[str, Callable[..., StepForm]]]] = {}
    # URL name: route. The method `<name>_view` serves it.
    routes: ClassVar[dict[str, str]] = {}
    # For a page of its own in place of Django's form. `detail_context` fills it.
    detail_template: ClassVar[str] = ""
    # Fields that an export has after the list's own columns, which thus keep their places.
    also_exports: ClassVar[tuple[str, ...]] = ()

    def log_addition(self, *args: Any, **kwargs: Any) -> Any: ...
    def log_change(self, *args: Any, **kwargs: Any) -> Any: ...
    def log_deletions(self, *args: Any, **kwargs: Any) -> Any: ...

    def check_may_view(self, request: HttpRequest) -> None:
        if not self.has_view_permission(request):
            raise PermissionDenied

    def has_delete_permission(self, request: HttpRequest, obj: M | None = None) -> bool:
        return "delete" in self.opts.default_permissions and super().has_delete_permission(request, obj)

    def get_changelist(self, request: HttpRequest, **kwargs: Any) -> type[ChangeList]:
        return KeysetList

    def get_changelist_instance(self, request: HttpRequest) -> Any:
        try:
            return super().get_changelist_instance(request)
        except (OverflowError, ValueError) as error:  # a filter such as the year 9999
            raise IncorrectLookupParameters(error) from error

    def route(self, route: str, view: str, name: str, **given: object) -> URLPattern:
        """An address of this screen, served by its method `<view>_view`."""
        guarded: Callable[..., HttpResponse] = self.admin_site.admin_view(getattr(self, f"{view}_view"))
        return path(route, guarded, given, f"{self.opts.app_label}_{self.opts.model_name}_{name}")

    def get_urls(self) -> list[URLPattern]:
        return [
            *(self.route(route, name, name) for name, route in self.routes.items()),
            *(self.route(f"<object_id>/{step}/", "step", step, step=step) for step in self.steps),
            *(self.route(f"export.{each}", "export", f"export_{each}", extension=each) for each in TABLE_FORMATS),
            *super().get_urls(),
        ]

    def change_view(
        self, request: HttpRequest, object_id: str, form_url: str = "", extra_context: Any = None
    ) -> HttpResponse:
        if not self.detail_template:
            return super().change_view(request, object_id, form_url, extra_context)
        context = self.detail_context(request, self.viewable(request, object_id))
        return self.page(request, self.detail_template, **context)

    def detail_context(self, request: HttpRequest, subject: M, /) -> dict[str, Any]:
        raise NotImplementedError

    def export_links(self) -> dict[str, str]:
        return {"CSV": self.url("export_csv"), "xlsx": self.url("export_xlsx")}

    def export_view(self, request: HttpRequest, extension: str) -> HttpResponse:
        """The list under the filters, search and order of the query string. Programs read it, so it is in English."""
        self.check_may_view(request)
        try:
            with override("en"):
                table = ListExport(self.get_changelist_instance(request), self.also_exports)
                return table_download(str(self.opts.verbose_name_plural), extension, list(table.columns), table.rows())
        except IncorrectLookupParameters:
            sentence = gettext("The list has no such filter, so nothing was exported. Choose the filters again.")
            messages.error(request, sentence)
        except Refusal as refusal:
            messages.error(request, translate_message(refusal))
        return HttpResponseRedirect(self.url("changelist"))

    def url(self, view: str, *args: object) -> str:
        return reverse(f"admin:{self.opts.app_label}_{self.opts.model_name}_{view}", args=args)

    def viewable(self, request: HttpRequest, object_id: str) -> M:
        self.check_may_view(request)
        if found := self.get_object(request, unquote(object_id)):
            return found
        raise Http404

    def page(self, request: HttpRequest, template: str, **context: Any) -> TemplateResponse:
        context = {**self.admin_site.each_context(request), "opts": self.opts, **context}
        return TemplateResponse(request, template, context)

    def history_view(self, request: HttpRequest, object_id: str, extra_context: Any = None) -> HttpResponse:
        subject = self.viewable(request, object_id)
        title = gettext("History of %(subject)s") % {"subject": named(subject)}
        return self.page(request, "admin/desk/history.html", title=title, original=subject, entries=history(subject))

    def step_view(self, request: HttpRequest, object_id: str, step: str) -> HttpResponse:
        permission, form = self.steps[step]
        return self.form_view(request, permission, form, self.viewable(request, object_id))

    def form_view(
        self, request: HttpRequest, permission: str, make_form: Callable[..., StepForm], subject: M | None = None
    ) -> HttpResponse:
        """Show a form and, once it is valid, perform it. The query string gives initial values."""
        check_allowed(request, permission)
        posted = {"data": request.POST, "files": request.FILES} if request.method == "POST" else {}
        arguments = [subject] if subject else []
        form = make_form(*arguments, initial=request.GET.dict(), **posted)
        back = request.GET.get("next", "")
        if not (back.startswith("/") and url_has_allowed_host_and_scheme(back, allowed_hosts=None)):
            back = self.url("change", subject.pk) if subject else self.url("changelist")
        if done := form.take_step(Actor.behind(request)):
            messages.success(request, on_screen(done.message))
            for warning in done.warnings:
                messages.warning(request, with_ways_out(warning, request.user))
            return HttpResponseRedirect(done.url or back)
        fieldsets = AdminForm(form, form.fieldsets(), {})  # type: ignore[arg-type]
        context = {"title": form.title, "form": form, "adminform": fieldsets, "media": self.media + form.media}
        return self.page(request, form.page_template, original=None if form.is_blind else subject, back=back, **context)


class RecordScreen(Screen[M]):
    """Reference data, such as shares and accounts, which is edited in place."""

    form = RecordForm
    list_per_page = SHORT_PAGE
    formfield_overrides = {models.DecimalField: {"form_class": FigureField}}

    def save(self, op: Operation, record: M) -> None:
        save_record(op, record)

    def save_model(self, request: HttpRequest, obj: M, form: Any, change: bool) -> None:
        with operation(Actor.behind(request)) as op:
            self.save(op, obj)

    def delete_model(self, request: HttpRequest, obj: M) -> None:
        with operation(Actor.behind(request)) as op:
            delete_record(op, obj)


class FactScreen(Screen[M]):
    """Rows of the book, which are only ever added."""

    add_form: ClassVar[type[StepForm] | None] = None
    change_form_template = "admin/desk/fact.html"
    exclude = ["operation"]
    readonly_fields = ["recorded_at"]
    # The figures in `list_display`, and how many decimals each shows at least.
    list_decimals: ClassVar[dict[str, int]] = {}

    def has_add_permission(self, request: HttpRequest) -> bool:
        return self.add_form is not None and super().has_add_permission(request)

    def has_change_permission(self, request: HttpRequest, obj: M | None = None) -> bool:
        return False

    def way_to_change(self, row: M, /) -> str:
        """The way to the form that puts this row right, if there is one. See `backoffice.ways_out`."""
        return ""

    def next_steps(self, request: HttpRequest, row: M, /) -> list[tuple[str, str]]:
        """The label and the address of each button on the row's page."""
        way = WayOut.of(self.way_to_change(row))
        return [(way.label, way.url)] if way.url and way.is_open_to(request.user) else []

    def render_change_form(self, request: HttpRequest, context: dict[str, Any], *args: Any, **kwargs: Any) -> Any:
        context["next_steps"] = self.next_steps(request, context["original"])
        return super().render_change_form(request, context, *args, **kwargs)

    @cached_property
    def _own_rows(self) -> dict[str, Any]:
        """Django would show all eight decimals of a price's column, and link a person to a page that few may open."""
        own = [each for each in self.opts.fields if isinstance(each, models.DecimalField) or each.related_model is User]
        return {field.name: detail_line(field) for field in own}

    @cached_property
    def _figure_columns(self) -> dict[Any, Any]:
        return {name: figure_column(self.opts.get_field(name), places) for name, places in self.list_decimals.items()}

    def get_list_display(self, request: HttpRequest) -> Any:
        return [self._figure_columns.get(name, name) for name in self.list_display]

    def get_fields(self, request: HttpRequest, obj: M | None = None) -> Any:
        fields = (self._own_rows.get(str(name), name) for name in super().get_fields(request, obj))
        return list(dict.fromkeys(fields))

    def get_readonly_fields(self, request: HttpRequest, obj: M | None = None) -> Any:
        return [*super().get_readonly_fields(request, obj), *self._own_rows.values()]

    def add_view(self, request: HttpRequest, form_url: str = "", extra_context: Any = None) -> HttpResponse:
        if self.add_form is None:
            raise PermissionDenied
        return self.form_view(request, f"{self.opts.app_label}.add_{self.opts.model_name}", self.add_form)

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        title = capfirst(self.opts.verbose_name_plural)
        return super().changelist_view(request, {"title": title, **(extra_context or {})})
