from django import forms
from django.core.files.uploadedfile import UploadedFile

from backoffice.actors import Actor
from backoffice.errors import Refusal
from backoffice.screens.forms import Done, StepForm, search_box
from corpactions.models import CorporateAction
from corpactions.notice_intake import draft_from_notice
from corpactions.notices.reader import LONGEST_TEXT

LARGEST_UPLOAD = 4 * LONGEST_TEXT  # bytes, for the widest encoding


class NoticeForm(StepForm):
    title = "Read a notice"
    intro = "This makes a draft. Nothing changes in the book until a second person has approved it."
    button = "Make a draft"

    text = forms.CharField(label="Paste the text", required=False, widget=forms.Textarea({"rows": 16, "cols": 100}))
    file = forms.FileField(label="Or upload a text file", required=False)
    underlying = search_box(
        CorporateAction, "underlying", label="Share", required=False, help_text="Only if the notice gives no ISIN."
    )

    def perform(self, actor: Actor) -> Done:
        text: str = self.cleaned_data["text"]
        upload: UploadedFile | None = self.cleaned_data["file"]
        if bool(text) == bool(upload):
            raise Refusal("Either paste the notice or upload it.")
        if upload and (upload.size or 0) > LARGEST_UPLOAD:
            raise Refusal(f"{upload.name} is larger than {LARGEST_UPLOAD // 10**6} MB, which is no notice.")
        content, name = (upload.read(), str(upload.name)) if upload else (text.encode(), "The pasted text")
        action = draft_from_notice(actor, content, name, self.cleaned_data["underlying"])
        return Done(f"Drafted {action}. Check it against the notice.", action.get_absolute_url())
