"""Preparing an action in the admin."""

import re
from collections.abc import Iterable
from decimal import Decimal
from functools import partial
from typing import Any

from django import forms
from django.urls import reverse
from django.utils.html import format_html
from django.utils.text import capfirst
from django.utils.translation import gettext, gettext_lazy as _
from django_stubs_ext import StrOrPromise

from backoffice.actors import Actor
from backoffice.audit.trail import one_transaction
from backoffice.errors import Refusal
from backoffice.language import translate_message
from backoffice.screens.forms import (
    DayField,
    Done,
    FigureField,
    NotationForm,
    PairsField,
    ReasonField,
    StepForm,
    search_box,
)
from backoffice.tables.reading import read_table
from backoffice.values import join_pairs, split_pairs
from corpactions import rules
from corpactions.actions import validation
from corpactions.actions.record import Record
from corpactions.files.direct_loads import load_and_keep
from corpactions.files.figures import load_figures, usable_columns
from corpactions.files.originals import copied
from corpactions.inbox.sorting import file_typed_in
from corpactions.models import CorporateAction, InboxItem
from corpactions.rules.fields import Choice, Number, Pairs, Term
from corpactions.workflow.drafting import ActionDetails, draft_action, edit_action
from series.days import business_date
from series.files.kind import Load
from series.models import Underlying

MOST_BESIDE = 3
SWITCH_LABELS = {
    "skip_without_open_interest": _("Leave a product without open interest alone"),
    "suspend_empty_months": _("Suspend run-off months without open interest"),
    "wait_for_successor": _("Retire a product only once its successor trades"),
}


class ActionDetailsForm(StepForm):
    """The fields of every kind, named `kind-term`. Only the chosen kind's are read."""

    is_filled_by_clicks = True

    kind = forms.ChoiceField(
        label=_("Kind"),
        choices=lambda: [(key, capfirst(translate_message(kind.label))) for key, kind in rules.KINDS.items()],
    )
    ex_date = DayField(label=_("Ex-date"), required=False, help_text=_("The last cum day follows from the calendar."))
    products = forms.CharField(
        label=_("Products"),
        required=False,
        help_text=_("Codes, such as HOT, HOTF. Leave it empty for all of the share's live products."),
    )
    successors = forms.CharField(
        label=_("Successor codes"), required=False, help_text=_("If they are known, such as HOTF=HOTG.")
    )
    indicative_price = FigureField(
        label=_("Indicative price"), required=False, help_text=_("For the preview. Empty takes the latest close.")
    )
    published_r = FigureField(
        label=_("Published R-factor"), required=False, help_text=_("If given, it wins over the terms.")
    )

    class Media:
        js = ["corpactions/action_form.js", "corpactions/figures.js"]

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        for key, kind in rules.KINDS.items():
            for name, term in kind.fields().items():
                self.fields[f"{key}-{name}"] = _term_field(term)
        for name, label in SWITCH_LABELS.items():
            self.fields[name] = forms.BooleanField(label=label, required=False, initial=True)

    def fieldsets(self) -> list[tuple[StrOrPromise | None, dict[str, Any]]]:
        """The script shows a fieldset of the class `for-kind` only for the kinds that it names."""

        def group(names: Iterable[str], *classes: str) -> dict[str, Any]:
            return {"fields": [name for name in names if name in self.fields], "classes": classes}

        def for_kinds(feature: str) -> list[str]:
            return ["for-kind", *(f"kind-{key}" for key, kind in rules.KINDS.items() if getattr(kind, feature))]

        main, extra = [], []
        for key, kind in rules.KINDS.items():
            names, shown = {name: f"{key}-{name}" for name in kind.fields()}, ("for-kind", f"kind-{key}")
            extras = [names.pop(name) for name in kind.fields() if name in kind.extras]
            folded = [] if any(self[name].value() for name in extras) else ["collapse"]
            main.append((gettext("Terms"), group(names.values(), *shown)))
            extra.append((gettext("Less common terms"), group(extras, *shown, *folded)))
        fieldsets: list[tuple[StrOrPromise | None, dict[str, Any]]] = [
            (None, group(["underlying", "kind", "ex_date"])),
            *main,
            *extra,
            (gettext("Products"), group(["products"], "after-terms")),
            (gettext("R-factor"), group(["indicative_price", "published_r"], *for_kinds("uses_closing_price"))),
            (gettext("Open interest and run-off"), group(["successors", *SWITCH_LABELS], *for_kinds("has_switches"))),
            (None, group(["reason"])),
        ]
        return [fieldset for fieldset in fieldsets if fieldset[1]["fields"]]

    def clean(self) -> None:
        """What was left in another kind's hidden fields is no error."""
        for name in [name for name in self.errors if "-" in name]:
            if not name.startswith(f"{self.cleaned_data.get('kind')}-"):
                del self.errors[name]

    def typed_terms(self) -> tuple[type[rules.Terms], dict[str, str]]:
        key = self.cleaned_data["kind"]
        typed = {name: self.cleaned_data.get(f"{key}-{name}") for name in rules.KINDS[key].fields()}
        texts = {name: f"{value:f}" if isinstance(value, Decimal) else value for name, value in typed.items()}
        return rules.KINDS[key], {name: text for name, text in texts.items() if text}

    def said_back(self) -> tuple[str, str]:
        """A tone, and the terms typed so far in words, or else what is wrong with them."""
        self.is_valid()
        if "kind" not in self.cleaned_data:
            return "good", ""
        # A figure that could not be read is not among the typed terms, which would be said back without it.
        if unread := [f"{self[name].label}: {errors[0]}" for name, errors in self.errors.items() if "-" in name]:
            return "bad", " ".join(unread)
        (kind, typed), share = self.typed_terms(), self.cleaned_data.get("underlying")
        try:
            terms = kind.parse(typed, share.currency if share else "")
            return "warn" if terms.missing() else "good", translate_message(terms.describe())
        except Refusal as refusal:
            return "bad", " ".join(map(translate_message, refusal.sentences))

    def details(self, share: Underlying) -> ActionDetails:
        data, (kind, typed) = self.cleaned_data, self.typed_terms()
        live = share.products.live_on(data["ex_date"] or business_date()).filter(type__in=kind.concerned_types)
        prices = ("indicative_price", "published_r") if kind.uses_closing_price else ()
        return ActionDetails(
            kind.kind,
            {**typed, "method": kind.variant},
            data["ex_date"],
            _codes(data["products"]) or [product.code for product in live],
            split_pairs(data["successors"] if kind.has_switches else "", "successor codes"),
            **{name: data[name] for name in (*validation.SWITCHES, *prices)},
        )


def _term_field(term: Term[Any]) -> forms.Field:
    common: dict[str, Any] = {
        "label": capfirst(translate_message(term.label)),
        "help_text": translate_message(term.help_text),
        "required": False,
    }
    if isinstance(term, Choice):
        (_key, default), *others = ((key, translate_message(label)) for key, label in term.choices.items())
        return forms.ChoiceField(choices=[("", default), *others], **common)
    if isinstance(term, Number):
        return FigureField(**common)
    if isinstance(term, Pairs):
        return PairsField(**common)
    return forms.CharField(widget=forms.TextInput({"size": 50}), **common)


def _codes(text: str) -> list[str]:
    return re.findall(r"[^\s,;/]+", text.upper())


class NewActionForm(ActionDetailsForm):
    title = _("Type in an action")
    button = _("Save the draft")

    underlying = search_box(CorporateAction, "underlying", label=_("Share"))

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.item = self.initial_row("item", InboxItem)  # of the inbox, if the action is typed in from it
        self.beside = [self.item] if self.item and self.item.notice else []

    def perform(self, actor: Actor) -> Done:
        share = self.cleaned_data["underlying"]
        with one_transaction():
            action = draft_action(actor, share, self.details(share))
            if self.item:
                file_typed_in(actor, self.item, action)
        return Done(gettext("Drafted %(action)s.") % {"action": action}, action.get_absolute_url())


class EditActionForm(ActionDetailsForm):
    revision = forms.IntegerField(widget=forms.HiddenInput)
    underlying_id = forms.IntegerField(widget=forms.HiddenInput, required=False)  # for saying the terms back
    reason = ReasonField(required=False)

    def __init__(self, action: CorporateAction, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.action = action
        self.beside = Record(action).receipts[::-1][:MOST_BESIDE]
        self.title = gettext("Edit %(action)s on %(share)s") % {"action": action, "share": action.underlying}
        if action.status in (CorporateAction.Status.SUBMITTED, CorporateAction.Status.APPROVED):
            self.intro = gettext("Any change makes it a draft again, which needs a new approval.")
        # The stored values only: a link must not be able to slip other terms into the form.
        stored, terms = ActionDetails.of(action), action.parsed_terms()
        self.initial = {
            **vars(stored),
            **{f"{terms.key()}-{name}": terms.text(name) for name in action.terms},
            "kind": terms.key(),
            "revision": action.revision,
            "underlying_id": action.underlying_id,
            "products": ", ".join(stored.products),
            "successors": join_pairs(action.successor_codes),
        }

    def perform(self, actor: Actor) -> Done:
        data, details = self.cleaned_data, self.details(self.action.underlying)
        action = edit_action(actor, self.action, data["revision"], details, data["reason"])
        saved = gettext("Saved %(action)s as a draft.") % {"action": action}
        return Done(saved if action.revision > data["revision"] else gettext("Nothing was changed."))


class FiguresForm(NotationForm):
    button = _("Load")

    file = forms.FileField(label=_("File"))
    field_order = ["file"]

    def __init__(self, action: CorporateAction, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.action, self.title = action, gettext("Load the exchange's figures for %(action)s") % {"action": action}
        template = reverse("admin:corpactions_upload_template", args=["figures"])
        self.fields["file"].help_text = format_html(
            gettext('CSV, TSV or xlsx. There is a <a href="{}">template</a>.'), template
        )
        self.intro = gettext(
            "The file names each series by its key of the last cum day, and has one of these columns: %(columns)s. "
            "This counts as an edit, so another person must approve the action afterwards."
        ) % {"columns": ", ".join(usable_columns(action))}

    def perform(self, actor: Actor) -> Done:
        upload = self.cleaned_data["file"]
        with self.plain_questions(), copied(upload, upload.name) as original:
            run = partial(load_figures, actor, self.action, read_table(original.path, self.notation, upload.name))
            tally = load_and_keep(actor, "figures", original, run, Load(), self.notation)
        return Done(f"{upload.name}: {translate_message(tally)}.", warnings=tally.warnings)
