"""Preparing an action in the admin."""

import re
from typing import Any

from django import forms
from django.core.files.uploadedfile import UploadedFile

from backoffice.actors import Actor
from backoffice.errors import Refusal
from backoffice.screens.forms import DayField, Done, FigureField, ReasonField, StepForm, search_box
from corpactions import checks, rules
from corpactions.drafting import Particulars, draft_action, draft_from_notice, edit_action
from corpactions.models import CorporateAction
from corpactions.models.actions import kind_choices
from corpactions.notices.reader import LONGEST_TEXT
from series.days import business_date
from series.models import Underlying

SWITCH_LABELS = {
    "skip_without_open_interest": "Leave a product without open interest alone",
    "suspend_empty_months": "Suspend run-off months without open interest",
    "wait_for_successor": "Retire a product only once its successor trades",
}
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


class ParticularsForm(StepForm):
    """The fields of every kind, named `kind-term`. Only the chosen kind's are read."""

    kind = forms.ChoiceField(choices=kind_choices)
    ex_date = DayField(label="Ex-date", required=False, help_text="The last cum day follows from the calendar.")
    products = forms.CharField(
        required=False, help_text="Codes, such as HOT, HOTF. Leave it empty for all of the share's live products."
    )
    successors = forms.CharField(
        label="Successor codes", required=False, help_text="If they are known, such as HOTF=HOTG."
    )
    indicative_price = FigureField(required=False, help_text="For the preview. Empty takes the latest close.")

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        for kind in rules.KINDS.values():
            for name, term in kind.fields().items():
                self.fields[f"{kind.kind}-{name}"] = FigureField(
                    label=term.label.capitalize(), help_text=term.help_text, required=False
                )
        for name, label in SWITCH_LABELS.items():
            self.fields[name] = forms.BooleanField(label=label, required=False, initial=True)

    def fieldsets(self) -> list[tuple[str | None, dict[str, Any]]]:
        def present(*names: str) -> dict[str, Any]:
            return {"fields": [name for name in names if name in self.fields]}

        terms = [
            ("Terms", present(*(f"{kind.kind}-{name}" for name in kind.fields()))) for kind in rules.KINDS.values()
        ]
        return [
            (None, present("underlying", "kind", "ex_date")),
            *terms,
            ("Products", present("products", "successors", *SWITCH_LABELS)),
            ("Review", present("indicative_price", "reason")),
        ]

    def clean_successors(self) -> dict[str, str]:
        text = re.sub(r"\s*(?:=|->|→)\s*", "=", self.cleaned_data["successors"])
        pairs = [pair.split("=") for pair in _codes(text)]
        if any(len(pair) != 2 for pair in pairs) or len(dict(pairs)) < len(pairs):
            raise forms.ValidationError("Write each futures product once, with its successor: HOTF=HOTG.")
        return dict(pairs)

    def particulars(self, share: Underlying) -> Particulars:
        data = self.cleaned_data
        typed = {name: data[f"{data['kind']}-{name}"] for name in rules.KINDS[data["kind"]].fields()}
        live = share.products.live_on(data["ex_date"] or business_date())
        return Particulars(
            data["kind"],
            {name: f"{value:f}" for name, value in typed.items() if value is not None},
            data["ex_date"],
            _codes(data["products"]) or [product.code for product in live],
            data["successors"],
            indicative_price=data["indicative_price"],
            **{name: data[name] for name in checks.SWITCHES},
        )


def _codes(text: str) -> list[str]:
    return re.findall(r"[^\s,;/]+", text.upper())


class NewActionForm(ParticularsForm):
    title = "Type in an action"
    button = "Save the draft"

    underlying = search_box(CorporateAction, "underlying", label="Share")

    def perform(self, actor: Actor) -> Done:
        share = self.cleaned_data["underlying"]
        action = draft_action(actor, share, self.particulars(share))
        return Done(f"Drafted {action}.", action.get_absolute_url())


class EditActionForm(ParticularsForm):
    revision = forms.IntegerField(widget=forms.HiddenInput)
    reason = ReasonField(required=False)

    def __init__(self, action: CorporateAction, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.action, self.title = action, f"Edit {action} on {action.underlying}"
        if action.status in (CorporateAction.Status.SUBMITTED, CorporateAction.Status.APPROVED):
            self.intro = f"It is {action.status}. Any change makes it a draft again, which needs a new approval."
        # The stored values only: a link must not be able to slip other terms into the form.
        stored = Particulars.of(action)
        self.initial = {
            **vars(stored),
            **{f"{action.kind}-{name}": value for name, value in action.terms.items()},
            "revision": action.revision,
            "products": ", ".join(stored.products),
            "successors": ", ".join(map("=".join, action.successor_codes.items())),
        }

    def perform(self, actor: Actor) -> Done:
        data, particulars = self.cleaned_data, self.particulars(self.action.underlying)
        action = edit_action(actor, self.action, data["revision"], particulars, data["reason"])
        return Done(f"Saved {action} as a draft." if action.revision > data["revision"] else "Nothing was changed.")
