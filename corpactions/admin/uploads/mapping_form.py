"""The form on which a person says how a file is to be read."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from decimal import Decimal
from typing import Any
from urllib.parse import quote, unquote

from django import forms
from django.utils.dateparse import parse_date
from django.utils.translation import gettext, gettext_lazy as _

from backoffice.actors import Actor
from backoffice.audit.trail import one_transaction
from backoffice.errors import Refusal
from backoffice.language import local_figure, translate_message
from backoffice.message import Message
from backoffice.screens.forms import Done, NotationForm
from backoffice.tables import Notation
from backoffice.tables.header import answer_key
from backoffice.tables.sources import CODE_PAGES
from backoffice.tables.strikes import MOST_IMPLIED
from corpactions.admin.uploads.forms import LISTING_KINDS, LoadChoices
from corpactions.files.kinds import FILE_KINDS
from corpactions.files.layouts import layout_for, save_layout
from corpactions.files.mapping import Mapping, mapping_of, meanings_for
from corpactions.files.uploads import answer_upload
from corpactions.models import Upload
from corpactions.tasks import queue_upload
from series.files.kind import EXERCISE_ANSWERS, Load

# A column's select goes by its heading, since the columns can change with the answers. An empty value is no answer.
COLUMN, PART, LEAVE_OUT = "column:", "part:", "-"
SHOWN = "shown-"  # before the name of a part's box, which a browser sends only if it is ticked
SETTINGS = ("decimal_mark", "date_order", "strike_decimals", "encoding")
SWITCHES = ("skip_bad", "list_new", "skip_held")


def _implied(places: int) -> str:
    return f"{places}: 64000 → {local_figure(Decimal(64000).scaleb(-places))}"


class MappingForm(NotationForm, LoadChoices):
    button = _("Check the file")

    strike_decimals = forms.TypedChoiceField(
        label=_("Implied decimals of strikes"), coerce=int, empty_value=None, required=False
    )
    encoding = forms.ChoiceField(label=_("Code page"), required=False)
    layout_name = forms.CharField(
        label=_("Save as a layout named"),
        required=False,
        max_length=100,
        help_text=_("Then the next file with these headings is read in the same way, without questions."),
    )

    def __init__(self, upload: Upload, **kwargs: Any) -> None:
        choices = upload.choices
        exercises = {is_net: name for name, is_net in EXERCISE_ANSWERS.items()}.get(choices.get("includes_exercises"))
        initial = {name: choices.get(name) for name in (*SETTINGS, *SWITCHES)}
        super().__init__(initial=initial | {"day": parse_date(choices["day"] or ""), "exercises": exercises}, **kwargs)
        self.upload, self.stored = upload, Notation.from_json(choices)
        unsaid = {"": gettext("As the file shows")}
        self._offer("strike_decimals", unsaid | {str(each): _implied(each) for each in range(MOST_IMPLIED + 1)})
        self._offer("encoding", unsaid | {page: translate_message(name) for page, name in CODE_PAGES.items()})
        self.fields["exercises"].help_text = self.fields["list_new"].help_text = ""
        if upload.kind not in ("positions", "exercises"):
            del self.fields["exercises"]
        if upload.kind not in LISTING_KINDS:
            del self.fields["list_new"]
        for name in (*SWITCHES, "exercises") if upload.is_report else ():
            self.fields.pop(name, None)

    def _offer(self, name: str, choices: dict[str, str]) -> None:
        field = self.fields[name]
        assert isinstance(field, forms.ChoiceField)
        field.choices = list(choices.items())

    @property
    def notation(self) -> Notation:
        """What is not on the page, such as a sheet that today's file lacks, keeps its stored answer."""
        if not self.is_bound:
            return self.stored
        self.is_valid()
        allowed = {each: each for each in meanings_for(FILE_KINDS[self.upload.kind])} | {LEAVE_OUT: ""}
        sent = {name.removeprefix(COLUMN): self.data[name] for name in self.data if name.startswith(COLUMN)}
        columns = {heading: each for heading, each in self.stored.columns.items() if answer_key(heading) not in sent}
        columns |= {key: allowed[value] for key, value in sent.items() if value in allowed}
        shown = {unquote(name.removeprefix(SHOWN + PART)) for name in self.data if name.startswith(SHOWN + PART)}
        left_out = {*self.stored.left_out} - shown | {name for name in shown if self.data.get(PART + quote(name))}
        settings = {name: self.cleaned_data.get(name) for name in SETTINGS}
        given = {name: value for name, value in settings.items() if value != ""}
        return Notation.from_json(given | {"columns": columns, "left_out": sorted(left_out)})

    @contextmanager
    def mapping(self) -> Iterator[Mapping]:
        """If the file cannot be read under the answers, it is shown without them, so that they can be changed."""
        notation = self.notation
        day = self.cleaned_data.get("day") if self.is_bound else self.initial["day"]
        load = Load(day, default_day=parse_date(self.upload.choices.get("default_day") or ""))
        load = replace(load, list_new=bool("list_new" in self.fields and self["list_new"].value()))
        with ExitStack() as stack:
            try:
                mapping = stack.enter_context(mapping_of(self.upload, notation, load))
            except Refusal as refusal:
                self.refusal = refusal.sentences
                mapping = stack.enter_context(mapping_of(self.upload, Notation(), load))
            self._describe(mapping)
            yield mapping

    def _describe(self, mapping: Mapping) -> None:
        if page := mapping.sample.code_page:
            names = {each: translate_message(name) for each, name in CODE_PAGES.items()}
            shown = {each: f"{', '.join(words[:3])} ({names[each]})" for each, words in page.words.items()}
            others = {each: name for each, name in names.items() if each not in shown}
            self._offer("encoding", {"": gettext("As the file shows"), **shown, **others})
        if layout := layout_for(self.upload.kind, mapping.table):
            self.initial["layout_name"] = layout.name
            text = gettext("This changes the layout %(name)s. Clear the name to answer for this file only.")
            self.fields["layout_name"].help_text = text % {"name": layout.name}

    def answer(self, actor: Actor, mapping: Mapping) -> Done | None:
        """Have the file checked again, unless something is still open."""
        if not (self.is_valid() and mapping.is_settled) or self.refusal:
            return None
        data, notation, layout = self.cleaned_data, mapping.with_columns_left_out(), self.upload.layout
        choices = {name: data[name] for name in ("day", *SWITCHES) if name in data}
        if "exercises" in data:
            choices["includes_exercises"] = EXERCISE_ANSWERS.get(data["exercises"])
        try:
            with one_transaction():
                if name := data["layout_name"]:
                    layout = save_layout(actor, name, self.upload.kind, mapping.table, notation)
                answer_upload(actor, self.upload, notation, layout, **choices)
        except Refusal as refusal:
            self.refusal = refusal.sentences
            return None
        queue_upload(self.upload.pk)
        file = self.upload.name
        if name:
            return Done(Message("Saved the layout {name}, and took your answers about {file}.", name=name, file=file))
        return Done(Message("Took your answers about {file}.", file=file))
