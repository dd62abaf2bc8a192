"""Forms that end in one call to a service."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any, ClassVar

from django import forms
from django.contrib import admin
from django.contrib.admin.widgets import AutocompleteSelect
from django.db import models

from backoffice.actors import Actor
from backoffice.errors import Refusal
from backoffice.tables.notation import COMMA, DAY_FIRST, MONTH_FIRST, POINT, Notation
from backoffice.tally import Tally
from backoffice.values import MOST_CONTRACTS, check_year, parse_decimal, show


@dataclass(frozen=True)
class Done:
    message: str
    url: str = ""
    warnings: Sequence[str] = ()

    @classmethod
    def of(cls, tally: Tally, what: str) -> "Done":
        changed = tally.added or tally.changed or tally.closed
        return cls(f"Saved {what}." if changed else f"The book already had {what}.", warnings=tally.warnings)


class StepForm(forms.Form):
    title: str
    intro: str = ""
    button: ClassVar[str] = "Save"
    required_css_class = "required"

    def perform(self, actor: Actor) -> Done:
        """Call the service with `cleaned_data`. A `Refusal` appears on the form."""
        raise NotImplementedError

    def fieldsets(self) -> list[tuple[str | None, dict[str, Any]]]:
        return [(None, {"fields": [field.name for field in self.visible_fields()]})]


class NotationForm(StepForm):
    """For a form that takes a table."""

    decimal_mark = forms.ChoiceField(
        choices=[("", "As the file shows"), (POINT, "Point: 1,250.50"), (COMMA, "Comma: 1.250,50")], required=False
    )
    date_order = forms.ChoiceField(
        choices=[
            ("", "As the file shows"),
            (DAY_FIRST, "Day first: 31/12/2025"),
            (MONTH_FIRST, "Month first: 12/31/2025"),
        ],
        required=False,
    )

    @property
    def notation(self) -> Notation:
        return Notation(self.cleaned_data["decimal_mark"] or None, self.cleaned_data["date_order"] or None)


def typed_decimal(text: str) -> Decimal:
    """1,70 and 1.70 are the same figure. 1,700 could be two, so it is asked about."""
    if re.fullmatch(r"[+-]?[1-9][0-9]{0,2},[0-9]{3}", text):
        raise Refusal(f"Is that {text.replace(',', '.')} or {text.replace(',', '')}? Please type one of the two.")
    return parse_decimal(text.replace(",", ".") if re.fullmatch(r"[+-]?[0-9]+,[0-9]+", text) else text)


class FigureField(forms.Field):
    """A text box: a browser's number box drops a comma in some languages, and 1,70 becomes 170."""

    def __init__(self, **kwargs: Any) -> None:
        # A model form passes these. The model's own validation still applies them.
        for name in ("max_digits", "decimal_places", "widget"):
            kwargs.pop(name, None)
        widget = forms.TextInput({"inputmode": "decimal", "class": "figure", "autocomplete": "off"})
        super().__init__(widget=widget, **kwargs)

    def to_python(self, value: object) -> Decimal | None:
        text = str(self.prepare_value(value) or "").strip()
        try:
            return typed_decimal(text) if text else None
        except Refusal as refusal:
            raise forms.ValidationError(str(refusal)) from None

    def prepare_value(self, value: object) -> object:
        return show(value) if isinstance(value, Decimal) else value


class DayField(forms.DateField):
    def __init__(self, **kwargs: Any) -> None:
        # A text box: the browser's date box would show 7 May as 05/07 to some people.
        super().__init__(widget=forms.DateInput({"placeholder": "YYYY-MM-DD", "size": 12}), **kwargs)

    def validate(self, value: date | None) -> None:
        super().validate(value)
        try:
            if value:
                check_year(value)
        except Refusal as refusal:
            raise forms.ValidationError(str(refusal)) from None


class CountField(forms.IntegerField):
    def __init__(self, min_value: int = 0, **kwargs: Any) -> None:
        super().__init__(min_value=min_value, max_value=MOST_CONTRACTS, **kwargs)

    def to_python(self, value: object) -> int | None:
        if re.search(r"[.,]", str(value or "")):  # Django would read 1.000 as one
            raise forms.ValidationError("Enter a whole number without separators.")
        return super().to_python(value)


class ReasonField(forms.CharField):
    def __init__(self, **kwargs: Any) -> None:
        kwargs.setdefault("help_text", "It is kept in the history.")
        super().__init__(max_length=2000, widget=forms.Textarea({"rows": 3, "cols": 70}), **kwargs)


class _SearchBox(AutocompleteSelect):
    def format_value(self, value: object) -> Any:
        """The widget looks its value up, and a link may have given it anything."""
        return [each for each in super().format_value(value) or [] if re.fullmatch("[0-9]{1,18}", each)]


def search_box(model: type[models.Model], name: str, **kwargs: Any) -> forms.ModelChoiceField[Any]:
    """Choose the target of the foreign key `name` by searching for it."""
    field = model._meta.get_field(name)
    assert isinstance(field, models.ForeignKey)
    widget = _SearchBox(field, admin.site, {"style": "width: 28em; max-width: 100%"})
    return forms.ModelChoiceField(field.remote_field.model._default_manager.all(), widget=widget, **kwargs)
