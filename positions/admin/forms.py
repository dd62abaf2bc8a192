"""The forms for positions, open interest and orders."""

from datetime import date

from django import forms
from django.utils.translation import gettext_lazy as _

from backoffice.actors import Actor
from backoffice.message import Message
from backoffice.screens.forms import CountField, DayField, Done, FigureField, StepForm, search_box
from backoffice.screens.review import Review
from positions.accounts import LONGEST_NAME, parse_reference
from positions.holdings import PositionEntry, set_position
from positions.models import MarketOpenInterest, Order, Position, PositionStatement
from positions.open_interest import InterestEntry, record_market_interest
from positions.orders import OrderEntry, enter_orders
from positions.statements import confirm_positions
from series.days import business_date, listing_date
from series.lookup import SeriesRef


def _ask_if_ahead(day: date) -> Review:
    if day <= business_date():
        return Review()
    question = Message(
        "{day} is after the business date {today}. The share's positions for all days before it would become final.",
        day=day,
        today=business_date(),
    )
    return Review([question], button=_("Yes, the date is right"))


class PositionForm(StepForm):
    title = _("Set a position")
    intro = _("This replaces what the account holds in the contract from that day's close. Zeros close it.")

    account = search_box(Position, "account", label=_("Account"))
    contract = search_box(Position, "contract", label=_("Contract"))
    day = DayField(label=_("Date"), initial=business_date)
    long = CountField(label=_("Long"), initial=0)
    short = CountField(label=_("Short"), initial=0)

    def review(self, actor: Actor) -> Review:
        return _ask_if_ahead(self.cleaned_data["day"])

    def perform(self, actor: Actor) -> Done:
        data = self.cleaned_data
        ref = SeriesRef.to(data["contract"], data["day"])
        entry = PositionEntry(data["account"].code, ref, data["long"], data["short"])
        what = Message("this position of {account} in {series}", account=entry.account, series=ref)
        return Done.of(set_position(actor, data["day"], entry), what)


class StatementForm(StepForm):
    title = _("Confirm a share's positions")
    intro = _(
        "You state that the book holds all of that day's positions in the share. "
        "Adjustments, suspensions and retirements rely on it. Loading a position file does the same."
    )
    button = _("Confirm")

    underlying = search_box(PositionStatement, "underlying", label=_("Share"))
    day = DayField(label=_("Date"), initial=business_date)

    def review(self, actor: Actor) -> Review:
        return _ask_if_ahead(self.cleaned_data["day"])

    def perform(self, actor: Actor) -> Done:
        share, day = self.cleaned_data["underlying"], self.cleaned_data["day"]
        confirm_positions(actor, share, day)
        return Done(Message("Confirmed the positions in {share} for {day}.", share=share, day=day))


class MarketInterestForm(StepForm):
    title = _("Enter the market's open interest")
    intro = _("This is the figure for a whole product. Figures by contract come from a file.")

    product = search_box(MarketOpenInterest, "product", label=_("Product"))
    day = DayField(label=_("Date"), initial=business_date)
    open_interest = CountField(label=_("Open interest"))

    def perform(self, actor: Actor) -> Done:
        data = self.cleaned_data
        entry = InterestEntry(data["product"].on(data["day"]).code, None, data["open_interest"])
        what = Message("this figure for {product}", product=entry.product)
        return Done.of(record_market_interest(actor, data["day"], [entry]), what)


class OrderForm(StepForm):
    title = _("Enter an order or one side of a quote")

    account = search_box(Order, "account", label=_("Account"))
    reference = forms.CharField(
        label=_("Reference"), max_length=LONGEST_NAME, help_text=_("An account uses each reference once.")
    )
    contract = search_box(Order, "contract", label=_("Contract"))
    day = DayField(label=_("Date"), initial=listing_date)
    kind = forms.ChoiceField(label=_("Kind"), choices=Order.Kind.choices)
    side = forms.ChoiceField(label=_("Side"), choices=Order.Side.choices)
    quantity = CountField(label=_("Quantity"), min_value=1)
    price = FigureField(label=_("Limit"), required=False)

    def perform(self, actor: Actor) -> Done:
        data, day = self.cleaned_data, self.cleaned_data["day"]
        reference, ref = parse_reference(data["reference"]), SeriesRef.to(data["contract"], day)
        terms = data["kind"], data["side"], data["quantity"], data["price"]
        summary = enter_orders(actor, day, [OrderEntry(data["account"].code, reference, ref, *terms)])
        return Done.of(summary, Message("the {kind} {reference}", kind=Message(data["kind"]), reference=reference))
