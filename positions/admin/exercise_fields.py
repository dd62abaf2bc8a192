"""The fields with which an exercise is typed in, whether it is booked at once or under four eyes."""

from dataclasses import replace
from datetime import date

from django import forms
from django.utils.translation import gettext_lazy as _

from backoffice.message import Message
from backoffice.screens.forms import CountField, DayField, FigureField, StepForm, search_box, typed_decimal
from backoffice.values import parse_isin, split_pairs
from positions.accounts import parse_reference
from positions.exercise import ExerciseEntry, reference_prices, with_answer
from positions.models import Exercise
from positions.settlement import Prices
from series.days import business_date
from series.files.kind import EXERCISE_ANSWERS
from series.identities import find_share
from series.models import Contract


class ReferencePriceFields(StepForm):
    reference_price = FigureField(
        label=_("Reference price"),
        required=False,
        help_text=_(
            "For a fraction or a cash settlement. Leave it empty for the day's close, or a stop's fixed price."
        ),
    )
    basket_prices = forms.CharField(
        label=_("Basket prices"),
        required=False,
        help_text=_("The same for a basket's shares, such as DE0007236101=105.20, DE000ENER6Y0=21.00."),
    )

    def prices(self, contract: Contract, day: date) -> Prices:
        pairs = split_pairs(self.cleaned_data["basket_prices"], Message("basket prices"))
        of_basket = {find_share(parse_isin(isin)): typed_decimal(price) for isin, price in pairs.items()}
        return reference_prices(contract, day, self.cleaned_data["reference_price"], of_basket)


class ExerciseFields(ReferencePriceFields):
    contract = search_box(Exercise, "contract", label=_("Series"))
    day = DayField(label=_("Date"), initial=business_date)
    quantity = CountField(label=_("Quantity"), min_value=1)
    holder = search_box(Exercise, "account", label=_("Exercised by"), required=False)
    writer = search_box(Exercise, "account", label=_("Assigned to"), required=False)
    in_positions = forms.ChoiceField(
        label=_("The day's positions"),
        required=False,
        choices=[
            ("", _("Have not been loaded yet")),
            ("not-included", _("Are loaded, and do not include this exercise")),
            ("included", _("Are loaded, and are already net of this exercise")),
        ],
    )
    reference = forms.CharField(
        label=_("Sender's reference"),
        required=False,
        help_text=_("If you know it: a file with the same reference will not book the exercise again."),
    )
    field_order = ["contract", "day", "quantity", "holder", "writer", "in_positions"]

    def entry(self) -> ExerciseEntry:
        data, contract, day = self.cleaned_data, self.cleaned_data["contract"], self.cleaned_data["day"]
        entry = ExerciseEntry(
            day, contract, data["quantity"], data["holder"], data["writer"], self.prices(contract, day)
        )
        entry = replace(entry, reference=parse_reference(data["reference"]))
        return with_answer(entry, EXERCISE_ANSWERS.get(data["in_positions"]))
