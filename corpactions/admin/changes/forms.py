"""A form for each kind of book change. Each shows its effect before it is submitted."""

from dataclasses import fields
from typing import Any, ClassVar

from django import forms
from django.utils.translation import gettext, gettext_lazy as _

from backoffice.actors import Actor
from backoffice.message import Message
from backoffice.screens.forms import CountField, DayField, Done, FigureField, ReasonField, StepForm, search_box
from backoffice.screens.review import Review
from corpactions.admin.effects import effect_table
from corpactions.changes import cash, exercise_rules, exercises, positions, prices, result_posts, series
from corpactions.changes.approval import BOOK_CHANGES, proposal_for, propose_change
from corpactions.changes.base import Change
from corpactions.models import ResultBreak
from positions.admin.exercise_fields import ExerciseFields, ReferencePriceFields
from positions.models import Exercise, Position
from series.days import business_date
from series.models import ClosingPrice, Contract, Product
from series.models.products import SETTLEMENT_CHOICES, STYLE_CHOICES


def review_change(actor: Actor, change: Change) -> Review:
    proposal = proposal_for(change)
    proposal.prepared_by = actor.require_person("corpactions.add_bookchange", "propose changes to the book")
    rehearsal = BOOK_CHANGES.rehearse(proposal)
    summary: dict[str, list[str]] = {Message("What changes"): [proposal.summary]}
    return Review(rehearsal.checked_warnings(), summary, effect_table(rehearsal.effect), _("Submit for approval"))


def submit_change(actor: Actor, change: Change, reason: str) -> Done:
    proposal = propose_change(actor, change, reason)
    done = gettext("Submitted %(subject)s. It now needs a second person's approval.") % {"subject": proposal}
    return Done(done, proposal.get_absolute_url())


class ChangeForm(StepForm):
    """Its fields are named after those of `change_class`."""

    change_class: ClassVar[type[Change]]
    button = _("Show the effect")
    reason = ReasonField()

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.fields["reason"] = self.fields.pop("reason")  # last

    def change(self) -> Change:
        return self.change_class(**{each.name: self.cleaned_data[each.name] for each in fields(self.change_class)})

    def review(self, actor: Actor) -> Review:
        return review_change(actor, self.change())

    def perform(self, actor: Actor) -> Done:
        return submit_change(actor, self.change(), self.cleaned_data["reason"])


class LateExerciseForm(ExerciseFields, ChangeForm):
    change_class = exercises.ExerciseBooking
    title = _("Book an exercise on a past day")
    intro = _("For an exercise or an assignment that was missed, or was booked for the wrong account or series.")

    def change(self) -> Change:
        return exercises.ExerciseBooking(**vars(self.entry()))


class ExerciseCorrectionForm(ReferencePriceFields, ChangeForm):
    change_class = exercises.ExerciseCorrection
    title = _("Correct or cancel an exercise")
    intro = _("An exercise and the assignment that was booked with it change together. The difference is booked.")
    exercise = search_box(Exercise, "amends", label=_("Exercise or assignment"))
    quantity = CountField(label=_("Right quantity"), help_text=_("Type 0 to cancel it."))
    field_order = ["exercise", "quantity"]

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.fields["reference_price"].help_text = _("Leave it empty to keep the price.")

    def change(self) -> Change:
        side = self.cleaned_data["exercise"]
        given = self.prices(side.contract, side.business_date)
        return exercises.ExerciseCorrection(side.amends or side, self.cleaned_data["quantity"], given)


class SettlementPriceForm(ChangeForm):
    change_class = prices.SettlementPriceChange
    title = _("Correct a settlement price")
    intro = _("For any past day. Margin follows, and an action that used the price is applied again.")
    contract = search_box(Position, "contract", label=_("Contract"))
    day = DayField(label=_("Date"))
    price = FigureField(label=_("Right price"))


class ClosingPriceForm(ChangeForm):
    change_class = prices.ClosingPriceChange
    title = _("Correct a closing price")
    intro = _("For any past day. An action that used the price is applied again, and exercises follow.")
    underlying = search_box(ClosingPrice, "underlying", label=_("Share"))
    day = DayField(label=_("Date"))
    price = FigureField(label=_("Right price"))


class PositionForm(ChangeForm):
    change_class = positions.PositionChange
    title = _("Correct a position")
    intro = _("For any past day. It holds until the position is next stated. Margin, payments and run-offs follow.")
    account = search_box(Position, "account", label=_("Account"))
    contract = search_box(Position, "contract", label=_("Contract"))
    day = DayField(label=_("Date"))
    long = CountField(label=_("Long"))
    short = CountField(label=_("Short"))
    last_day = DayField(
        label=_("Through"), required=False, help_text=_("Only if later days were wrong in the same way.")
    )


class StatementForm(ChangeForm):
    change_class = positions.StatementWithdrawal
    title = _("Withdraw a day's positions")
    intro = _("For positions or a confirmation with the wrong date. Those of the day before carry on in their place.")
    underlying = search_box(ClosingPrice, "underlying", label=_("Share"))
    day = DayField(label=_("Date"))


class TermsForm(ChangeForm):
    change_class = series.TermsChange
    title = _("Correct a series' strike or size")
    intro = _("Give the terms that it should have been listed with. Actions since then are applied again.")
    contract = search_box(Position, "contract", label=_("Contract"))
    strike = FigureField(label=_("Strike"), required=False, help_text=_("Leave it empty to keep it."))
    contract_size = FigureField(label=_("Contract size"), required=False, help_text=_("Leave it empty to keep it."))


class DeliveryForm(ChangeForm):
    change_class = series.DeliveryChange
    title = _("Correct the shares that a series delivers")
    intro = _("For a wrong split of its size into whole shares and cash. Exercises from that day on follow.")
    contract = search_box(Position, "contract", label=_("Contract"))
    day = DayField(label=_("Date"))
    deliverable_shares = CountField(label=_("Deliverable shares"))


class ExpiryForm(ChangeForm):
    change_class = series.ExpiryChange
    title = _("Move an expiry")
    intro = _("A contract with the right expiry takes over the prices, positions and exercises. Orders are deleted.")
    contract = search_box(Position, "contract", label=_("Contract"))
    expiry = DayField(label=_("Right expiry"))
    whole_day = forms.BooleanField(label=_("Move all of the share's contracts that expire on that day"), required=False)


class WithdrawalForm(ChangeForm):
    change_class = series.SeriesWithdrawal
    title = _("Withdraw a series")
    intro = _("For a series that was listed by mistake, and that nobody has held.")
    contract = search_box(Position, "contract", label=_("Contract"))


class ResultPostForm(ChangeForm):
    change_class = result_posts.ResultPostWithdrawal
    title = _("Withdraw a result post")
    intro = _("For a post that was entered for the wrong action. Its breaks go with it.")
    post = search_box(ResultBreak, "post", label=_("Result post"))


class CashEntryForm(ChangeForm):
    change_class = cash.ManualCashEntry
    title = _("Book a manual cash entry")
    intro = _("For a payment that the book does not work out itself, such as a compensation.")
    account = search_box(Position, "account", label=_("Account"))
    contract = search_box(Position, "contract", label=_("Contract"), help_text=_("The payment is in its currency."))
    amount = FigureField(label=_("Amount"), help_text=_("What the account receives. Put a minus before what it pays."))


class ExerciseTermsForm(ChangeForm):
    change_class = exercise_rules.ExerciseTermsChange
    title = _("Change how an option is exercised")
    intro = _("For a product with open positions. Exercises that are already booked stay as they were settled.")
    product = search_box(Contract, "product", label=_("Product"))
    exercise_style = forms.ChoiceField(label=_("Exercise style"), choices=STYLE_CHOICES)
    settlement = forms.ChoiceField(label=_("Settlement of exercises"), choices=SETTLEMENT_CHOICES)

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        if product := self.initial_row("product", Product):
            self.initial = {**product.exercise_terms, **self.initial}


class StopForm(ChangeForm):
    change_class = exercise_rules.StopEntry
    title = _("Stop exercises")
    intro = _("For a suspended share, and baskets that hold it. Options can then be exercised only when they expire.")
    underlying = search_box(ClosingPrice, "underlying", label=_("Share"))
    day = DayField(label=_("First day of the stop"), initial=business_date)
    reference_price = FigureField(
        label=_("Fixed reference price"),
        required=False,
        help_text=_("If the exchange has fixed one. It takes the place of the day's close in exercises."),
    )


class StopLiftingForm(ChangeForm):
    change_class = exercise_rules.StopLifting
    title = _("Lift an exercise stop")
    intro = _("When the exchange allows exercises again. To withdraw a stop, lift it from its own first day.")
    underlying = search_box(ClosingPrice, "underlying", label=_("Share"))
    day = DayField(label=_("First day without the stop"), initial=business_date)
    keeps_price = forms.BooleanField(
        label=_("The share is still suspended, so keep the fixed reference price"),
        required=False,
        help_text=_("Lift the stop once more when the share trades again."),
    )


FORMS: list[type[ChangeForm]] = [
    ExerciseCorrectionForm,
    LateExerciseForm,
    SettlementPriceForm,
    ClosingPriceForm,
    PositionForm,
    StatementForm,
    TermsForm,
    DeliveryForm,
    ExpiryForm,
    WithdrawalForm,
    ResultPostForm,
    CashEntryForm,
    ExerciseTermsForm,
    StopForm,
    StopLiftingForm,
]
