from typing import Any

from django import forms
from django.contrib import admin
from django.core.exceptions import PermissionDenied
from django.core.files.uploadedfile import UploadedFile
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import URLPattern, re_path
from django.utils.html import format_html

from backoffice.actors import Actor
from backoffice.errors import Refusal
from backoffice.screens.base import FactScreen, Screen
from backoffice.screens.forms import Done, ReasonField, StepForm
from corpactions import reconciling
from corpactions.models import CorporateAction, ResultBreak, ResultPost
from corpactions.results.comparison import Verdict
from corpactions.results.reader import LONGEST_POST
from series.admin.shared import badge

LARGEST_UPLOAD = 4 * LONGEST_POST  # bytes, for the widest encoding
MOST_AT_ONCE = 500  # Django refuses a form with 1,000 values
APPLIED = CorporateAction.objects.filter(status=CorporateAction.Status.APPLIED).select_related("underlying")


class ActionField(forms.ModelChoiceField):  # type: ignore[type-arg]
    def label_from_instance(self, obj: CorporateAction) -> str:
        return f"{obj}: {obj.underlying}, ex-date {obj.ex_date}"


class PostForm(StepForm):
    title = "Reconcile a result post"
    intro = "It is compared with what was applied, and changes nothing in the book. Add a long post part by part."
    button = "Compare"

    action = ActionField(APPLIED.order_by("-ex_date", "-pk"), label="Applied action")
    text = forms.CharField(label="Paste the post", required=False, widget=forms.Textarea({"rows": 16, "cols": 100}))
    file = forms.FileField(label="Or upload a text file", required=False)

    def perform(self, actor: Actor) -> Done:
        text: str = self.cleaned_data["text"]
        upload: UploadedFile | None = self.cleaned_data["file"]
        if bool(text) == bool(upload):
            raise Refusal("Either paste the post or upload it.")
        if upload and (upload.size or 0) > LARGEST_UPLOAD:
            raise Refusal(f"{upload.name} is larger than {LARGEST_UPLOAD // 10**6} MB. Add it in parts.")
        content, name = (upload.read(), str(upload.name)) if upload else (text.encode(), "The pasted text")
        post = reconciling.enter_post(actor, self.cleaned_data["action"], content, name)
        return Done(f"Saved {post}.", post.get_absolute_url())


class AcceptForm(StepForm):
    intro = "Accepting records why the book may differ from the post. It changes no figure."
    button = "Accept"

    breaks = forms.TypedMultipleChoiceField(coerce=int, widget=forms.CheckboxSelectMultiple)
    reason = ReasonField()

    def __init__(self, post: ResultPost, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.post, self.title = post, f"Accept breaks of {post.action}"
        self.open = {each.pk: each for each in post.breaks.filter(acceptance=None).order_by("pk")[:MOST_AT_ONCE]}
        field = self.fields["breaks"]
        assert isinstance(field, forms.ChoiceField)
        field.choices = [(pk, format_html('<span class="key">{}</span>', each)) for pk, each in self.open.items()]
        field.error_messages["invalid_choice"] = "One of these breaks is no longer open. Choose again."

    def perform(self, actor: Actor) -> Done:
        breaks = [self.open[pk] for pk in self.cleaned_data["breaks"]]
        reconciling.accept_breaks(actor, self.post, breaks, self.cleaned_data["reason"])
        return Done("Accepted the break." if len(breaks) == 1 else f"Accepted {len(breaks)} breaks.")


def _reconciliation_page(screen: Screen[Any], request: HttpRequest, action: CorporateAction) -> HttpResponse:
    standing = reconciling.Standing.of(action)
    return screen.page(
        request,
        "admin/corpactions/resultpost/reconciliation.html",
        title=f"Reconciliation of {action}: {action.share_then}",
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
            reconciling.result_message(action),
            content_type="text/plain; charset=utf-8",
            headers={"Content-Disposition": f'attachment; filename="{action.reference}-result.txt"'},
        )

    def change_view(
        self, request: HttpRequest, object_id: str, form_url: str = "", extra_context: Any = None
    ) -> HttpResponse:
        return _reconciliation_page(self, request, self.viewable(request, object_id).action)

    def share(self, post: ResultPost) -> str:
        return str(post.action.underlying)


class StateFilter(admin.SimpleListFilter):
    """Open breaks, unless others are asked for."""

    title = parameter_name = "state"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, str]]:
        return [("accepted", "Accepted"), ("all", "All")]

    def choices(self, changelist: Any) -> Any:
        default, *others = super().choices(changelist)
        return [{**default, "display": "Open"}, *others]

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

    @admin.display(ordering="post__action")
    def action(self, row: ResultBreak) -> str:
        return row.post.action.reference

    def share(self, row: ResultBreak) -> str:
        return str(row.post.action.underlying)

    def state(self, row: ResultBreak) -> str:
        return badge("approved", "Accepted") if hasattr(row, "acceptance") else badge("failed", "Open")
