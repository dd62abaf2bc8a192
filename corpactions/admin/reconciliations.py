from typing import Any

from django import forms
from django.contrib import admin
from django.core.exceptions import PermissionDenied
from django.core.files.uploadedfile import UploadedFile
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import URLPattern, re_path
from django.utils.formats import localize
from django.utils.html import format_html
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, ngettext, pgettext

from backoffice.actors import Actor
from backoffice.errors import Refusal
from backoffice.language import translate_message
from backoffice.screens.base import FactScreen, Screen
from backoffice.screens.forms import Done, ReasonField, StepForm
from corpactions.controls import reconciliation
from corpactions.models import CorporateAction, ResultBreak, ResultPost
from corpactions.results.comparison import Verdict
from corpactions.results.reader import LONGEST_POST
from series.admin.shared import badge

LARGEST_UPLOAD = 4 * LONGEST_POST  # bytes, for the widest encoding
MOST_AT_ONCE = 500  # Django refuses a form with 1,000 values
APPLIED = CorporateAction.objects.filter(status=CorporateAction.Status.APPLIED).select_related("underlying")


class ActionField(forms.ModelChoiceField):  # type: ignore[type-arg]
    def label_from_instance(self, obj: CorporateAction) -> str:
        return _("%(action)s: %(share)s, ex-date %(day)s") % {
            "action": obj,
            "share": obj.underlying,
            "day": localize(obj.ex_date),
        }


class PostForm(StepForm):
    title = gettext_lazy("Reconcile a result post")
    intro = gettext_lazy(
        "It is compared with what was applied, and changes nothing in the book. Add a long post part by part."
    )
    button = gettext_lazy("Compare")

    action = ActionField(APPLIED.order_by("-ex_date", "-pk"), label=gettext_lazy("Applied action"))
    text = forms.CharField(
        label=gettext_lazy("Paste the post"), required=False, widget=forms.Textarea({"rows": 16, "cols": 100})
    )
    file = forms.FileField(label=gettext_lazy("Or upload a text file"), required=False)

    def perform(self, actor: Actor) -> Done:
        text: str = self.cleaned_data["text"]
        upload: UploadedFile | None = self.cleaned_data["file"]
        if bool(text) == bool(upload):
            raise Refusal(_("Either paste the post or upload it."))
        if upload and (upload.size or 0) > LARGEST_UPLOAD:
            limit = {"file": upload.name, "size": LARGEST_UPLOAD // 10**6}
            raise Refusal(_("%(file)s is larger than %(size)d MB. Add it in parts.") % limit)
        content, name = (upload.read(), str(upload.name)) if upload else (text.encode(), "The pasted text")
        post = reconciliation.enter_post(actor, self.cleaned_data["action"], content, name)
        saved = _("Saved part %(part)d of the result for %(action)s.") % {"part": post.part, "action": post.action}
        return Done(saved, post.get_absolute_url())


class AcceptForm(StepForm):
    intro = gettext_lazy("Accepting records why the book may differ from the post. It changes no figure.")
    button = gettext_lazy("Accept")

    breaks = forms.TypedMultipleChoiceField(
        label=gettext_lazy("Breaks"), coerce=int, widget=forms.CheckboxSelectMultiple
    )
    reason = ReasonField()

    def __init__(self, post: ResultPost, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.post, self.title = post, _("Accept breaks of %(action)s") % {"action": post.action}
        self.open = {each.pk: each for each in post.breaks.filter(acceptance=None).order_by("pk")[:MOST_AT_ONCE]}
        field = self.fields["breaks"]
        assert isinstance(field, forms.ChoiceField)
        field.choices = [
            (pk, format_html('<span class="key">{}</span>', translate_message(each))) for pk, each in self.open.items()
        ]
        field.error_messages["invalid_choice"] = _("One of these breaks is no longer open. Choose again.")

    def perform(self, actor: Actor) -> Done:
        breaks = [self.open[pk] for pk in self.cleaned_data["breaks"]]
        reconciliation.accept_breaks(actor, self.post, breaks, self.cleaned_data["reason"])
        done = ngettext("Accepted %(count)d break.", "Accepted %(count)d breaks.", len(breaks))
        return Done(done % {"count": len(breaks)})


def _reconciliation_page(screen: Screen[Any], request: HttpRequest, action: CorporateAction) -> HttpResponse:
    standing = reconciliation.ReconciliationStatus.of(action)
    return screen.page(
        request,
        "admin/corpactions/resultpost/reconciliation.html",
        title=_("Reconciliation of %(action)s: %(share)s") % {"action": action, "share": action.share_then},
        action=action,
        standing=standing,
        **{verdict.name.lower(): standing.having(verdict) for verdict in Verdict},
    )


@admin.register(ResultPost)
class PostScreen(FactScreen[ResultPost]):
    add_form = PostForm
    steps = {"accept": ("corpactions.approve_resultbreak", AcceptForm)}
    list_display = ["action", "share", "part", "name", "entered_by", "recorded_at"]
    list_select_related = ["action__underlying", "entered_by"]
    search_fields = ["action__underlying__name", "action__underlying__isin"]

    def get_queryset(self, request: HttpRequest) -> QuerySet[ResultPost]:
        return super().get_queryset(request).defer("text", "outcome")

    def get_urls(self) -> list[URLPattern]:
        view = self.admin_site.admin_view(self.message_view)
        own = re_path(r"^message/(?P<action_id>[0-9]{1,18})/$", view, name="corpactions_resultpost_message")
        return [own, *super().get_urls()]

    def message_view(self, request: HttpRequest, action_id: str) -> HttpResponse:
        if not request.user.has_perm("corpactions.view_corporateaction"):
            raise PermissionDenied
        action = get_object_or_404(APPLIED, pk=action_id)
        return HttpResponse(
            reconciliation.result_message(action),
            content_type="text/plain; charset=utf-8",
            headers={"Content-Disposition": f'attachment; filename="{action.reference}-result.txt"'},
        )

    def change_view(
        self, request: HttpRequest, object_id: str, form_url: str = "", extra_context: Any = None
    ) -> HttpResponse:
        return _reconciliation_page(self, request, self.viewable(request, object_id).action)

    @admin.display(description=gettext_lazy("share"))
    def share(self, post: ResultPost) -> str:
        return str(post.action.underlying)


class StateFilter(admin.SimpleListFilter):
    """Open breaks, unless others are asked for."""

    title, parameter_name = gettext_lazy("state"), "state"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, str]]:
        return [("accepted", _("Accepted")), ("all", _("All"))]

    def choices(self, changelist: Any) -> Any:
        default, *others = super().choices(changelist)
        return [{**default, "display": pgettext("break", "Open")}, *others]

    def queryset(self, request: HttpRequest, queryset: Any) -> Any:
        return queryset if self.value() == "all" else queryset.filter(acceptance__isnull=self.value() != "accepted")


@admin.register(ResultBreak)
class BreakScreen(FactScreen[ResultBreak]):
    list_display = ["subject", "action", "share", "theirs", "ours", "state", "recorded_at"]
    list_filter = [StateFilter]
    list_select_related = ["post__action__underlying", "acceptance"]
    search_fields = ["subject", "post__action__underlying__name", "post__action__underlying__isin"]

    def change_view(
        self, request: HttpRequest, object_id: str, form_url: str = "", extra_context: Any = None
    ) -> HttpResponse:
        return _reconciliation_page(self, request, self.viewable(request, object_id).post.action)

    @admin.display(description=gettext_lazy("action"), ordering="post__action")
    def action(self, row: ResultBreak) -> str:
        return row.post.action.reference

    @admin.display(description=gettext_lazy("share"))
    def share(self, row: ResultBreak) -> str:
        return str(row.post.action.underlying)

    @admin.display(description=gettext_lazy("state"))
    def state(self, row: ResultBreak) -> str:
        return (
            badge("approved", _("Accepted"))
            if hasattr(row, "acceptance")
            else badge("failed", pgettext("break", "Open"))
        )
