"""The fields with which an exercise is typed in, whether it is booked at once or under four eyes."""

from datetime import date

from django import forms
from django.utils.translation import gettext_lazy as _

from backoffice.errors import Refusal
from backoffice.message import Message
from backoffice.screens.forms import CountField, DayField, FigureField, StepForm, search_box, typed_decimal
from backoffice.values import parse_isin, split_pairs
from positions.exercise import ExerciseEntry, reference_prices
from positions.models import Exercise, Position, PositionStatement
from positions.settlement import Prices
from positions.timeline import STATED
from series.days import business_date
from series.files.kind import EXERCISE_ANSWERS
from series.identities import find_share
from series.models import Contract


class ReferencePriceFields(StepForm):
    reference_price = FigureField(
        label=_("Reference price"), required=False, help_text=_("For the fraction. Leave it empty for the day's close.")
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
    field_order = ["contract", "day", "quantity", "holder", "writer", "in_positions"]

    def entry(self) -> ExerciseEntry:
        data, contract, day = self.cleaned_data, self.cleaned_data["contract"], self.cleaned_data["day"]
        is_net = EXERCISE_ANSWERS.get(data["in_positions"])
        entry = ExerciseEntry(
            day, contract, data["quantity"], data["holder"], data["writer"], self.prices(contract, day), bool(is_net)
        )
        if is_net is None and _are_stated(entry):
            raise Refusal(
                "The positions for {day} are loaded already. Say whether they include this exercise.", day=day
            )
        if is_net and not _are_stated(entry):
            raise Refusal("The positions for {day} have not been loaded, so they cannot be net of it.", day=day)
        return entry


def _are_stated(entry: ExerciseEntry) -> bool:
    share_id, day = entry.contract.product.on(entry.day).underlying_id, entry.day
    rows = Position.objects.filter(contract=entry.contract, account__in=entry.sides.values(), business_date=day)
    by_file = PositionStatement.objects.filter(underlying=share_id, business_date=day).standing().from_files()
    return by_file.exists() or rows.filter(source__in=STATED).exists()
