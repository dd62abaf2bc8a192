"""The form that asks whose book it is, and the list of the answers."""

from typing import Any

from django import forms
from django.contrib import admin
from django.utils.translation import gettext, gettext_lazy as _

from backoffice.actors import Actor
from backoffice.screens.forms import Done, ReasonField, StepForm
from corpactions.admin.proposals import ProposalScreen
from positions import house
from positions.models import HouseDetails


class HouseForm(StepForm):
    title = _("Whose book is it?")
    intro = _(
        "A product that nobody holds is left out of an adjustment. A clearing member's book cannot tell that "
        "by itself, so it waits for the market's open interest."
    )

    name = forms.CharField(label=_("Name of the house"), max_length=200, widget=forms.TextInput({"size": 50}))
    coverage = forms.ChoiceField(
        label=_("The book covers"), choices=HouseDetails.Coverage.choices, widget=forms.RadioSelect
    )
    reason = ReasonField(
        required=False, help_text=_("Changing what the book covers needs a reason and a second person.")
    )

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        is_live, is_fixed = house.has_positions(), bool(house.coverage_by_setting())
        self.initial = {"name": house.house_name()}
        if is_live or is_fixed or self.initial["name"]:  # a new book has no default that could be clicked through
            self.initial["coverage"] = house.coverage()
        if is_fixed:
            self.fields["coverage"].disabled = True
            self.fields["coverage"].help_text = gettext("The setting CORPACTIONS_CLEARING_MEMBER decides this.")
        if is_fixed or not is_live:
            del self.fields["reason"]

    def perform(self, actor: Actor) -> Done:
        data = self.cleaned_data
        details = house.describe_house(actor, data["name"], data["coverage"], data.get("reason", ""))
        if details.status == HouseDetails.Status.SUBMITTED:
            return Done(gettext("Submitted. It now needs a second person's approval."), details.get_absolute_url())
        return Done(details.summary)


@admin.register(HouseDetails)
class HouseScreen(ProposalScreen[HouseDetails]):
    add_form = HouseForm
    four_eyes = house.HOUSE_CHANGES
    detail_template = "admin/corpactions/corrections/house.html"
    list_display = ["name", "coverage", "stage", "prepared_by", "approved_by"]
    list_select_related = ["prepared_by", "approved_by"]
