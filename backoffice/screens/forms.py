"""Forms that end in one call to a service."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any, ClassVar, TypeVar

from django import forms
from django.contrib import admin
from django.contrib.admin.widgets import AutocompleteSelect
from django.db import models
from django.utils.formats import get_format
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from backoffice.actors import Actor
from backoffice.errors import Refusal
from backoffice.language import local_figure, translate_message
from backoffice.language.notation import FIGURE, local_mark
from backoffice.message import Figure, Message
from backoffice.names import check_no_controls
from backoffice.screens.choosers import ChooserField
from backoffice.screens.review import Review
from backoffice.tables.load_summary import LoadSummary
from backoffice.tables.notation import COMMA, DAY_FIRST, MONTH_FIRST, POINT, Notation
from backoffice.tables.questions import OpenQuestions
from backoffice.values import MOST_CONTRACTS, check_year, parse_decimal, quoted, split_pairs

M = TypeVar("M", bound=models.Model)


@dataclass(frozen=True)
class Done:
    """What a step tells the user, and the page that it leads to."""

    message: str
    url: str = ""
    warnings: Sequence[str] = ()

    @classmethod
    def of(cls, summary: LoadSummary, what: str) -> "Done":
        changed = summary.added or summary.changed or summary.closed
        message = Message("Saved {what}." if changed else "The book already had {what}.", what=what)
        return cls(message, warnings=[*summary.held, *summary.warnings])


def on_screen(text: str) -> str:
    """A message in the reader's language. Text that Django has translated already stays as it is."""
    return translate_message(Message(str(text)))


@contextmanager
def as_form_error() -> Iterator[None]:
    try:
        yield
    except Refusal as refusal:
        raise forms.ValidationError(translate_message(refusal)) from None


class DeskForm(forms.BaseForm):
    """Shows its errors in the reader's language. Models and services raise them in English."""

    def add_error(self, field: str | None, error: Any) -> None:
        error = forms.ValidationError(error)
        by_field = error.message_dict if hasattr(error, "error_dict") else {field: error.messages}
        for name, texts in by_field.items():
            super().add_error(name, forms.ValidationError([on_screen(text) for text in texts]))


class RecordForm(DeskForm, forms.ModelForm[Any]):
    """The form of reference data that is edited in place."""

    def clean(self) -> dict[str, Any] | None:
        for name in self.changed_data:
            if isinstance(text := self.cleaned_data.get(name), str):
                try:
                    check_no_controls(text, has_lines=isinstance(self.fields[name].widget, forms.Textarea))
                except Refusal as refusal:
                    self.add_error(name, refusal.sentences[0])
        return super().clean()


class StepForm(DeskForm, forms.Form):
    title: StrOrPromise
    intro: StrOrPromise = ""
    button: ClassVar[StrOrPromise] = _("Save")
    page_template: ClassVar[str] = "admin/desk/step.html"
    required_css_class = "required"
    # Whether the review needs nothing that is typed, and so is shown as soon as the form is.
    is_reviewed_at_once: ClassVar[bool] = False
    is_blind: ClassVar[bool] = False  # its page must not show the figure that is to be typed
    beside: Sequence[models.Model] = ()  # rows with a notice, which is shown beside the form
    shown = Review()
    refusal: Sequence[str] = ()

    def review(self, actor: Actor) -> Review:
        """What the person must see before `perform` is called. It may refuse, and must write nothing."""
        return Review()

    def take_step(self, actor: Actor) -> Done | None:
        """Perform the form if it is valid and its review has been seen. Otherwise it is to be shown again."""
        if not (self.is_valid() or self.is_reviewed_at_once):
            return None
        try:
            self.shown = self.review(actor)
            seen = self.data.get("seen", self.shown.mark if self.is_reviewed_at_once else "")
            if self.is_valid() and (not self.shown or seen == self.shown.mark):
                return self.perform(actor)
        except Refusal as refusal:
            self.refusal = refusal.sentences
            if self.is_bound:
                self.add_error(None, list(refusal.sentences))
        return None

    def perform(self, actor: Actor) -> Done:
        """Call the service with `cleaned_data`. A `Refusal` appears on the form."""
        raise NotImplementedError

    def initial_row(self, name: str, model: type[M]) -> M | None:
        """The row that a link has named for this field. A link may give anything."""
        named = str(self.initial.get(name, ""))
        return model._default_manager.filter(pk=named).first() if re.fullmatch("[0-9]{1,18}", named) else None

    def fieldsets(self) -> list[tuple[StrOrPromise | None, dict[str, Any]]]:
        return [(None, {"fields": [field.name for field in self.visible_fields()]})]


class NotationForm(StepForm):
    """A form that takes a table, and asks how it writes numbers and dates."""

    DECIMAL_MARKS = {"": _("As the file shows"), POINT: _("Point: 1,250.50"), COMMA: _("Comma: 1.250,50")}
    DATE_ORDERS = {
        "": _("As the file shows"),
        DAY_FIRST: _("Day first: 31/12/2025"),
        MONTH_FIRST: _("Month first: 12/31/2025"),
    }

    decimal_mark = forms.ChoiceField(label=_("Decimal mark"), choices=DECIMAL_MARKS, required=False)
    date_order = forms.ChoiceField(label=_("Date order"), choices=DATE_ORDERS, required=False)

    @property
    def notation(self) -> Notation:
        return Notation(self.cleaned_data["decimal_mark"] or None, self.cleaned_data["date_order"] or None)

    @contextmanager
    def plain_questions(self) -> Iterator[None]:
        """Refuse with the reader's questions alone, without the flags that answer them at the shell."""
        try:
            yield
        except OpenQuestions as unclear:
            sentences = list(dict.fromkeys(each.sentence for each in unclear.questions))
            if any(each.setting not in self.fields for each in unclear.questions):
                sentences.append(Message("Put that right in the file, for instance by renaming or deleting a column."))
            raise Refusal(*sentences) from None


def _could_be_thousands(text: str) -> bool:
    """A comma raises the doubt in any language, and a point where the reader uses it for thousands."""
    marks = "," + get_format("THOUSAND_SEPARATOR")
    return bool(re.fullmatch(rf"[+-]?[1-9][0-9]{{0,2}}[{marks}][0-9]{{3}}", text))


def typed_decimal(text: str) -> Decimal:
    """Read a figure that a person typed. 1,70 and 1.70 are the same. 1,700 could be two, so it is asked about."""
    if _could_be_thousands(text):
        fraction, whole = text.replace(",", "."), re.sub("[.,]", "", text)
        if _could_be_thousands(fraction):
            fraction = fraction[:-1] if fraction.endswith("0") else fraction + "0"
        raise Refusal("Is that {one} or {other}? Please type one of the two.", one=Figure(fraction), other=whole)
    try:
        return parse_decimal(text.replace(",", ".") if re.fullmatch(r"[+-]?[0-9]*,[0-9]+", text) else text)
    except Refusal:  # its advice is for files, which must have a point
        about = {"text": quoted(text), "example": Figure("1234.50")}
        raise Refusal("{text} is not a number. Write it like {example}, without separators.", **about) from None


def typable(figure: Decimal | str) -> str:
    """A stored figure as `typed_decimal` reads it back without asking: in German, 1.234 is 1,2340."""
    text = local_mark(figure) if isinstance(figure, str) else local_figure(figure)
    return text + "0" if _could_be_thousands(text) else text


class _Typed(str):
    """What came from the browser, which goes back to it as it is."""


class FigureField(forms.Field):
    """A text box: a browser's number box drops a comma in some languages, and 1,70 becomes 170.

    An initial value is a `Decimal`, or a stored figure with a point.
    """

    def __init__(self, **kwargs: Any) -> None:
        # A model form passes these. The model's own validation still applies them.
        for name in ("max_digits", "decimal_places", "widget"):
            kwargs.pop(name, None)
        widget = forms.TextInput({"inputmode": "decimal", "class": "figure", "autocomplete": "off"})
        super().__init__(widget=widget, **kwargs)

    def to_python(self, value: object) -> Decimal | None:
        if isinstance(value, Decimal):
            return value
        text = "" if value is None else str(value).strip()
        with as_form_error():
            return typed_decimal(text) if text else None

    def bound_data(self, data: object, initial: object) -> object:
        return initial if self.disabled else _Typed(data or "")

    def prepare_value(self, value: object) -> object:
        if isinstance(value, Decimal) or (type(value) is str and FIGURE.fullmatch(value)):
            return typable(value)
        return value


class PairsField(forms.CharField):
    """Pairs such as DE000ENER6Y0=0,5 or 07.05.2026=1,20. It gives them back with points and ISO dates."""

    DAY = re.compile(r"([0-9]{1,2})\.([0-9]{1,2})\.([0-9]{4})")

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(widget=forms.TextInput({"size": 50}), **kwargs)

    def to_python(self, value: object) -> str:
        with as_form_error():
            pairs = split_pairs(super().to_python(value) or "", str(self.label))
            return ", ".join(f"{self._name(name)}={self._value(text)}" for name, text in pairs.items())

    def _name(self, text: str) -> str:
        day = self.DAY.fullmatch(text)
        return f"{day[3]}-{day[2]:0>2}-{day[1]:0>2}" if day else text

    def _value(self, text: str) -> str:
        return f"{typed_decimal(text):f}" if re.search("[.,]", text) else text

    def bound_data(self, data: object, initial: object) -> object:
        return _Typed(data or "")

    def prepare_value(self, value: object) -> object:
        if type(value) is not str:
            return value
        return re.sub(r"(?<==)[0-9]+\.[0-9]+", lambda figure: typable(figure[0]), value)


class DayField(forms.DateField):
    """Reads 2015-05-07 and 07.05.2015, and shows the reader's own."""

    default_error_messages = {"invalid": _("Enter a valid date, such as 2015-05-07 or 07.05.2015.")}

    def __init__(self, **kwargs: Any) -> None:
        # A text box: the browser's date box would show 7 May as 05/07 to some people.
        super().__init__(widget=forms.DateInput({"placeholder": _("YYYY-MM-DD"), "size": 12}), **kwargs)

    def validate(self, value: date | None) -> None:
        super().validate(value)
        if value:
            with as_form_error():
                check_year(value)


class CountField(forms.IntegerField):
    def __init__(self, min_value: int = 0, **kwargs: Any) -> None:
        # A text box: a browser's number box may make 15 of 1,5.
        kwargs.setdefault("widget", forms.TextInput({"inputmode": "numeric", "class": "figure", "autocomplete": "off"}))
        super().__init__(min_value=min_value, max_value=MOST_CONTRACTS, **kwargs)

    def to_python(self, value: object) -> int | None:
        if re.search(r"[.,]", str(value or "")):  # Django would read 1.000 as one
            raise forms.ValidationError(_("Enter a whole number without separators."))
        return super().to_python(value)


class ReasonField(forms.CharField):
    def __init__(self, **kwargs: Any) -> None:
        kwargs.setdefault("label", _("Reason"))
        kwargs.setdefault("help_text", _("It is kept in the history."))
        super().__init__(max_length=2000, widget=forms.Textarea({"rows": 3, "cols": 70}), **kwargs)


class _SearchBox(AutocompleteSelect):
    def format_value(self, value: object) -> Any:
        """The widget looks its value up, and a link may have given it anything."""
        return [each for each in super().format_value(value) or [] if re.fullmatch("[0-9]{1,18}", each)]


def search_box(model: type[models.Model], name: str, **kwargs: Any) -> forms.ModelChoiceField[Any]:
    """Choose the target of the foreign key `name` by searching for it."""
    field = model._meta.get_field(name)
    assert isinstance(field, models.ForeignKey)
    widget = _SearchBox(field, admin.site, {"data-width": "28em"})
    return ChooserField(field.remote_field.model._default_manager.all(), widget=widget, **kwargs)
