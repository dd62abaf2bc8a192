"""The filters above the history."""

from collections.abc import Callable
from typing import Any

from django import forms
from django.db.models import Q
from django.http import QueryDict
from django.utils.translation import gettext_lazy as _

from backoffice.audit.history import search
from backoffice.audit.history.display import actor_name, event_label
from backoffice.audit.history.search import Search
from backoffice.models import AuditEntry
from backoffice.screens.forms import DayField, as_form_error


def _text(label: Any, placeholder: Any) -> forms.CharField:
    widget = forms.TextInput({"placeholder": placeholder})
    return forms.CharField(label=label, required=False, max_length=200, widget=widget)


class SearchForm(forms.Form):
    person = forms.ChoiceField(label=_("Person"), required=False)
    event = forms.ChoiceField(label=_("Event"), required=False)
    about = _text(_("Object"), _("Share, product, account or user"))
    action = _text(_("Corporate action"), "CA-1")
    first_day = DayField(label=_("First day"), required=False)
    last_day = DayField(label=_("Last day"), required=False)
    q = _text(_("Words"), _("In the subject or the reason"))
    after = forms.ModelChoiceField(AuditEntry.objects.all(), required=False, widget=forms.HiddenInput)

    def __init__(self, query: QueryDict) -> None:
        super().__init__(query, label_suffix="")
        fields: Any = self.fields
        people = [(name, actor_name(name)) for name in search.values_of("actor")]
        fields["person"].choices = [("", _("Anyone")), *people]
        events = [(event, event_label(event)) for event in search.values_of("event")]
        fields["event"].choices = [("", _("Anything")), *sorted(events, key=lambda choice: choice[1])]

    def clean_about(self) -> Q | None:
        return self._found("about", search.about_object)

    def clean_action(self) -> Q | None:
        return self._found("action", search.about_action)

    def _found(self, name: str, find: Callable[[str], Q]) -> Q | None:
        with as_form_error():
            return find(self.cleaned_data[name]) if self.cleaned_data[name] else None

    def clean(self) -> None:
        first, last = self.cleaned_data.get("first_day"), self.cleaned_data.get("last_day")
        if first and last and last < first:
            self.add_error("last_day", _("The last day is before the first."))
        if self.data.keys() - self.fields.keys():
            self.add_error(None, _("The history has no such filter. Choose the filters again."))

    def search(self) -> Search:
        given = {name: value for name, value in self.cleaned_data.items() if name not in ("q", "after")}
        return Search(words=self.cleaned_data["q"], **given)
