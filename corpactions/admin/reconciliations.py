"""The screens for entering the exchange's result post, and for accepting its breaks."""

import re
from functools import cached_property
from typing import Any, TypeVar

from django import forms
from django.contrib import admin
from django.core.files.uploadedfile import UploadedFile
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.utils.formats import localize
from django.utils.html import format_html
from django.utils.translation import gettext, gettext_lazy as _, pgettext

from backoffice.actors import Actor
from backoffice.errors import Refusal
from backoffice.language import translate_message
from backoffice.message import Message
from backoffice.screens.base import FactScreen, check_allowed
from backoffice.screens.columns import worded_column
from backoffice.screens.downloads import attachment
from backoffice.screens.forms import Done, ReasonField, StepForm
from backoffice.screens.review import Review
from corpactions.controls import reconciliation
from corpactions.models import CorporateAction, ResultBreak, ResultPost
from corpactions.results.documents import post_text
from corpactions.results.findings import Verdict
from corpactions.results.reader import LONGEST_POST
from series.admin.shared import badge

Row = TypeVar("Row", ResultPost, ResultBreak)

LARGEST_UPLOAD = 4 * LONGEST_POST  # bytes, for the widest encoding
MOST_FILES = 20
MOST_AT_ONCE = 500  # Django refuses a form with 1,000 values
APPLIED = CorporateAction.objects.filter(status=CorporateAction.Status.APPLIED).select_related("underlying")


class ActionField(forms.ModelChoiceField):  # type: ignore[type-arg]
    def label_from_instance(self, obj: CorporateAction) -> str:
        about = {"action": obj, "share": obj.underlying, "day": localize(obj.ex_date)}
        return gettext("%(action)s: %(share)s, ex-date %(day)s") % about


class FilesInput(forms.FileInput):
    allow_multiple_selected = True


class FilesField(forms.FileField):
    """Any number of files, in the order of their names: part 2 comes before part 10."""

    widget = FilesInput

    def clean(self, data: Any, initial: Any = None) -> list[UploadedFile]:
        clean_one = super().clean
        files = [clean_one(each, initial) for each in (data if isinstance(data, list) else [data])]
        return sorted(filter(None, files), key=_name_with_padded_numbers)


def _name_with_padded_numbers(file: UploadedFile) -> str:
    return re.sub("[0-9]+", lambda number: number[0].zfill(9), str(file.name))


class PostForm(StepForm):
    title = _("Reconcile a result post")
    intro = _("It is compared with what was applied, and changes nothing in the book. Add a long post part by part.")
    button = _("Compare")

    action = ActionField(APPLIED.order_by("-ex_date", "-pk"), label=_("Applied action"))
    text = forms.CharField(label=_("Paste the post"), required=False, widget=forms.Textarea({"rows": 16, "cols": 100}))
    file = FilesField(
        label=_("Or upload a file"),
        required=False,
        help_text=_("A PDF, a web page, an e-mail or text. Several files become parts, in the order of their names."),
    )

    name = forms.CharField(required=False, widget=forms.HiddenInput)  # of the files whose text the form has kept

    @cached_property
    def texts(self) -> list[tuple[str, str]]:
        """The name and the text of each part."""
        text: str = self.cleaned_data["text"]
        uploads: list[UploadedFile] = self.cleaned_data["file"]
        if bool(text) == bool(uploads):
            raise Refusal("Either paste the post or upload it.")
        if not uploads:
            name = self.cleaned_data["name"] or reconciliation.PASTED
            return [(name, post_text(text.encode(), name))]
        if len(uploads) > MOST_FILES:
            raise Refusal("Upload at most {most} files at a time.", most=MOST_FILES)
        return [(str(upload.name), _text_of(upload)) for upload in uploads]

    def review(self, actor: Actor) -> Review:
        text = "\n".join(text for _name, text in self.texts)
        questions = reconciliation.post_questions(self.cleaned_data["action"], text)
        if questions and self.cleaned_data["file"]:  # a browser does not send a file twice
            self.data = {**dict(self.data.items()), "text": text, "name": ", ".join(name for name, _text in self.texts)}
        return Review(questions, button=_("Compare all the same"))

    def perform(self, actor: Actor) -> Done:
        first, *others = reconciliation.enter_parts(actor, self.cleaned_data["action"], self.texts)
        saved = Message("Saved part {part} of the result for {action}.", part=first.part, action=first.action)
        if others:
            about = {"first": first.part, "last": others[-1].part, "action": first.action}
            saved = Message("Saved parts {first} to {last} of the result for {action}.", **about)
        return Done(saved, first.get_absolute_url())


def _text_of(upload: UploadedFile) -> str:
    if (upload.size or 0) > LARGEST_UPLOAD:
        megabytes = LARGEST_UPLOAD // 10**6
        raise Refusal("{file} is larger than {size} MB. Add it in parts.", file=upload.name, size=megabytes)
    upload.seek(0)
    return post_text(upload.read(), str(upload.name))


class AcceptForm(StepForm):
    intro = _("Accepting records why the book may differ from the post. It changes no figure.")
    button = _("Accept")

    breaks = forms.TypedMultipleChoiceField(label=_("Breaks"), coerce=int, widget=forms.CheckboxSelectMultiple)
    reason = ReasonField()

    def __init__(self, post: ResultPost, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.post = post
        self.title = gettext("Accept breaks of %(action)s") % {"action": post.action}
        self.open = {each.pk: each for each in post.breaks.filter(acceptance=None).order_by("pk")[:MOST_AT_ONCE]}
        field = self.fields["breaks"]
        assert isinstance(field, forms.ChoiceField)
        markup = '<span class="key">{}</span>'
        field.choices = [(pk, format_html(markup, translate_message(each))) for pk, each in self.open.items()]
        field.error_messages["invalid_choice"] = gettext("One of these breaks is no longer open. Choose again.")

    def perform(self, actor: Actor) -> Done:
        breaks = [self.open[pk] for pk in self.cleaned_data["breaks"]]
        reconciliation.accept_breaks(actor, self.post, breaks, self.cleaned_data["reason"])
        return Done(Message.plural("Accepted {count} break.", "Accepted {count} breaks.", count=len(breaks)))


class _ReconciliationScreen(FactScreen[Row]):
    """A post and a break both open the reconciliation of their action."""

    detail_template = "admin/corpactions/resultpost/reconciliation.html"
    worded_columns: tuple[str, ...]

    def get_list_display(self, request: HttpRequest) -> Any:
        worded = {name: worded_column(self.opts.get_field(name)) for name in self.worded_columns}
        return [worded.get(name, name) for name in super().get_list_display(request)]

    def detail_context(self, request: HttpRequest, row: Row) -> dict[str, Any]:
        action = _action_of(row)
        title = gettext("Reconciliation of %(action)s: %(share)s") % {"action": action, "share": action.share_then}
        standing = reconciliation.ReconciliationStatus.of(action)
        findings = {verdict.name.lower(): standing.having(verdict) for verdict in Verdict}
        return {"title": title, "action": action, "standing": standing, **findings}

    @admin.display(description=_("share"))
    def share(self, row: Row) -> str:
        return str(_action_of(row).underlying)


def _action_of(row: ResultPost | ResultBreak) -> CorporateAction:
    return row.action if isinstance(row, ResultPost) else row.post.action


@admin.register(ResultPost)
class PostScreen(_ReconciliationScreen[ResultPost]):
    add_form = PostForm
    steps = {"accept": ("corpactions.approve_resultbreak", AcceptForm)}
    routes = {"message": "message/<int:action_id>/"}
    worded_columns = ("name",)
    list_display = ["action", "share", "part", "name", "entered_by", "recorded_at"]
    list_select_related = ["action__underlying", "entered_by"]
    search_fields = ["action__underlying__name", "action__underlying__isin"]
    ordering = ["-pk"]

    def get_queryset(self, request: HttpRequest) -> QuerySet[ResultPost]:
        return super().get_queryset(request).filter(withdrawal=None).defer("text", "outcome")

    def message_view(self, request: HttpRequest, action_id: int) -> HttpResponse:
        check_allowed(request, "corpactions.view_corporateaction")
        action = get_object_or_404(APPLIED, pk=action_id)
        return attachment(f"{action}-result.txt", "text/plain; charset=utf-8", reconciliation.result_message(action))


class StateFilter(admin.SimpleListFilter):
    """Open breaks, unless others are asked for."""

    title, parameter_name = _("state"), "state"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, str]]:
        return [("accepted", gettext("Accepted")), ("all", gettext("All"))]

    def choices(self, changelist: Any) -> Any:
        default, *others = super().choices(changelist)
        return [{**default, "display": pgettext("break", "Open")}, *others]

    def queryset(self, request: HttpRequest, queryset: Any) -> Any:
        return queryset if self.value() == "all" else queryset.filter(acceptance__isnull=self.value() != "accepted")


@admin.register(ResultBreak)
class BreakScreen(_ReconciliationScreen[ResultBreak]):
    worded_columns = ("subject", "theirs", "ours")
    list_display = ["subject", "action", "share", "theirs", "ours", "state", "recorded_at"]
    list_filter = [StateFilter]
    list_select_related = ["post__action__underlying", "acceptance"]
    search_fields = ["subject", "post__action__underlying__name", "post__action__underlying__isin"]

    def get_queryset(self, request: HttpRequest) -> QuerySet[ResultBreak]:
        return super().get_queryset(request).filter(post__withdrawal=None)

    @admin.display(description=_("action"), ordering="post__action")
    def action(self, row: ResultBreak) -> str:
        return row.post.action.reference

    @admin.display(description=_("state"))
    def state(self, row: ResultBreak) -> str:
        if hasattr(row, "acceptance"):
            return badge("approved", gettext("Accepted"))
        return badge("failed", pgettext("break", "Open"))
