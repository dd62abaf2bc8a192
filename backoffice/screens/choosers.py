"""How a row is named in a field that chooses one. A screen's `choice_label` tells rows with one name apart."""

from typing import Any

from django import forms
from django.contrib import admin
from django.contrib.admin.views.autocomplete import AutocompleteJsonView
from django.db.models import Model


def choice_label(row: Model) -> str:
    return str(getattr(admin.site.get_model_admin(type(row)), "choice_label", str)(row))


class ChooserField(forms.ModelChoiceField):  # type: ignore[type-arg]
    def label_from_instance(self, obj: Model) -> str:
        return choice_label(obj)


class ChoicesView(AutocompleteJsonView):
    def serialize_result(self, obj: Model, to_field_name: str) -> dict[str, Any]:
        return {"id": str(getattr(obj, to_field_name)), "text": choice_label(obj)}
