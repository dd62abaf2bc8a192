"""The screens for entering the exchange's result post, and for showing how it compares."""

import re
from functools import cached_property
from typing import Any

from django import forms
from django.contrib import admin
from django.core.files.uploadedfile import UploadedFile
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.utils.formats import localize
from django.utils.translation import gettext, gettext_lazy as _

from backoffice.actors import Actor
from backoffice.errors import Refusal
from backoffice.message import Message
from backoffice.screens.base import FactScreen, check_allowed
from backoffice.screens.columns import worded_column
from backoffice.screens.downloads import attachment
from backoffice.screens.forms import Done, StepForm
from backoffice.screens.review import Review
from corpactions.admin.breaks import AcceptForm
from corpactions.controls import reconciliation
from corpactions.models import CorporateAction, ResultPost
from corpactions.results.documents import post_text
from corpactions.results.findings import Verdict
from corpactions.results.reader import LONGEST_POST

LARGEST_UPLOAD = 4 * LONGEST_POST  # bytes, for the widest encoding
MOST_FILES = 20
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


@admin.register(ResultPost)
class PostScreen(FactScreen[ResultPost]):
    """A post opens the reconciliation of its action."""

    add_form = PostForm
    detail_template = "admin/corpactions/resultpost/reconciliation.html"
    steps = {"accept": ("corpactions.approve_resultbreak", AcceptForm)}
    routes = {"message": "message/<int:action_id>/"}
    list_display = ["action", "share", "part", "name", "entered_by", "recorded_at"]
    list_select_related = ["action__underlying", "entered_by"]
    search_fields = ["action__underlying__name", "action__underlying__isin"]
    ordering = ["-pk"]

    def get_queryset(self, request: HttpRequest) -> QuerySet[ResultPost]:
        return super().get_queryset(request).filter(withdrawal=None).defer("text", "outcome")

    def get_list_display(self, request: HttpRequest) -> Any:
        name = worded_column(self.opts.get_field("name"))
        return [name if each == "name" else each for each in super().get_list_display(request)]

    def detail_context(self, request: HttpRequest, post: ResultPost) -> dict[str, Any]:
        action = post.action
        title = gettext("Reconciliation of %(action)s: %(share)s") % {"action": action, "share": action.share_then}
        standing = reconciliation.ReconciliationStatus.of(action)
        findings = {verdict.name.lower(): standing.having(verdict) for verdict in Verdict}
        return {"title": title, "action": action, "standing": standing, **findings}

    @admin.display(description=_("share"))
    def share(self, post: ResultPost) -> str:
        return str(post.action.underlying)

    def message_view(self, request: HttpRequest, action_id: int) -> HttpResponse:
        check_allowed(request, "corpactions.view_corporateaction")
        action = get_object_or_404(APPLIED, pk=action_id)
        return attachment(f"{action}-result.txt", "text/plain; charset=utf-8", reconciliation.result_message(action))
