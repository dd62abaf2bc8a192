from django import forms

from backoffice.actors import Actor
from backoffice.screens.forms import CountField, DayField, Done, FigureField, StepForm, search_box, typed_decimal
from backoffice.values import parse_isin, split_pairs
from positions.accounts import LONGEST_NAME, parse_reference
from positions.exercise import exercise
from positions.holdings import PositionEntry, set_position
from positions.models import Exercise, MarketOpenInterest, Order, Position, PositionStatement
from positions.open_interest import InterestEntry, record_market_interest
from positions.orders import OrderEntry, enter_orders
from positions.statements import confirm_positions
from series.days import business_date, listing_date
from series.identities import find_share
from series.lookup import SeriesRef


class PositionForm(StepForm):
    title = "Set a position"
    intro = "This replaces what the account holds in the contract from that day's close. Zeros close it."

    account = search_box(Position, "account")
    contract = search_box(Position, "contract")
    day = DayField(label="Date", initial=business_date)
    long = CountField(initial=0)
    short = CountField(initial=0)

    def perform(self, actor: Actor) -> Done:
        data = self.cleaned_data
        ref = SeriesRef.to(data["contract"], data["day"])
        entry = PositionEntry(data["account"].code, ref, data["long"], data["short"])
        return Done.of(set_position(actor, data["day"], entry), f"this position of {entry.account} in {ref}")


class StatementForm(StepForm):
    title = "Confirm a share's positions"
    intro = (
        "You state that the book holds all of that day's positions in the share. "
        "Adjustments, suspensions and retirements rely on it. Loading a position file does the same."
    )
    button = "Confirm"

    underlying = search_box(PositionStatement, "underlying", label="Share")
    day = DayField(label="Date", initial=business_date)

    def perform(self, actor: Actor) -> Done:
        share, day = self.cleaned_data["underlying"], self.cleaned_data["day"]
        confirm_positions(actor, share, day)
        return Done(f"Confirmed the positions in {share} for {day}.")


class MarketInterestForm(StepForm):
    title = "Enter the market's open interest"
    intro = "This is the figure for a whole product. Figures by contract come from a file."

    product = search_box(MarketOpenInterest, "product")
    day = DayField(label="Date", initial=business_date)
    open_interest = CountField()

    def perform(self, actor: Actor) -> Done:
        data = self.cleaned_data
        entry = InterestEntry(data["product"].on(data["day"]).code, None, data["open_interest"])
        return Done.of(record_market_interest(actor, data["day"], [entry]), f"this figure for {entry.product}")


class OrderForm(StepForm):
    title = "Enter an order or one side of a quote"

    account = search_box(Order, "account")
    reference = forms.CharField(max_length=LONGEST_NAME, help_text="An account uses each reference once.")
    contract = search_box(Order, "contract")
    kind = forms.ChoiceField(choices=Order.Kind.choices)
    side = forms.ChoiceField(choices=Order.Side.choices)
    quantity = CountField(min_value=1)
    price = FigureField(label="Limit", required=False)

    def perform(self, actor: Actor) -> Done:
        data, day = self.cleaned_data, listing_date()
        entry = OrderEntry(
            data["account"].code,
            parse_reference(data["reference"]),
            SeriesRef.to(data["contract"], day),
            *(data[name] for name in ("kind", "side", "quantity", "price")),
        )
        return Done.of(enter_orders(actor, day, [entry]), f"the {entry.kind} {entry.reference}")


class ExerciseForm(StepForm):
    title = "Book an exercise or an assignment"
    intro = "It is booked on the business date. Name either account, or both."
    button = "Book"

    contract = search_box(Exercise, "contract", label="Series")
    quantity = CountField(min_value=1)
    holder = search_box(Exercise, "account", label="Exercised by", required=False)
    writer = search_box(Exercise, "account", label="Assigned to", required=False)
    reference_price = FigureField(required=False, help_text="For the fraction. Leave it empty for the day's close.")
    basket_prices = forms.CharField(
        required=False, help_text="The same for a basket's shares, such as DE0007236101=105.20, DE000ENER6Y0=21.00."
    )

    def perform(self, actor: Actor) -> Done:
        pairs = split_pairs(self.cleaned_data["basket_prices"], "basket prices")
        prices = {find_share(parse_isin(isin)): typed_decimal(price) for isin, price in pairs.items()}
        booked = exercise(actor, business_date(), **self.cleaned_data | {"basket_prices": prices})
        return Done(
            " ".join(
                f"Booked the {side}: {side.delivered}, {side.strike_amount:+} at the strike "
                f"and {side.fraction_amount:+} for fractions."
                for side in booked
            )
        )
