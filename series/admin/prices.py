from typing import Any

from django.contrib import admin

from backoffice.actors import Actor
from backoffice.screens.base import FactScreen
from backoffice.screens.columns import figure_column
from backoffice.screens.forms import DayField, Done, FigureField, StepForm, search_box
from backoffice.values import show
from series.admin.shared import ContractFactScreen
from series.closing_prices import CloseEntry, Source, confirm_close, latest_close, record_closes
from series.days import business_date, calendar_for
from series.lookup import SeriesRef
from series.models import ClosingPrice, SettlementPrice
from series.settlement_prices import PriceEntry, record_prices


class SettlementPriceForm(StepForm):
    title = "Enter a settlement price"

    contract = search_box(SettlementPrice, "contract")
    day = DayField(label="Date", initial=business_date)
    price = FigureField()

    def perform(self, actor: Actor) -> Done:
        data = self.cleaned_data
        entry = PriceEntry(SeriesRef.to(data["contract"], data["day"]), data["price"])
        return Done.of(record_prices(actor, data["day"], [entry]), f"the price {data['price']} of {entry.ref}")


@admin.register(SettlementPrice)
class SettlementPriceScreen(ContractFactScreen[SettlementPrice]):
    add_form = SettlementPriceForm
    list_display = ["business_date", "series", figure_column("price", 4), "recorded_at"]
    date_hierarchy = "business_date"


class ClosingPriceForm(StepForm):
    title = "Enter a closing price"
    intro = "An adjustment uses a typed price only after a second person has confirmed it."

    underlying = search_box(ClosingPrice, "underlying", label="Share")
    day = DayField(label="Date", initial=business_date)
    price = FigureField(label="Closing auction price")

    def perform(self, actor: Actor) -> Done:
        data = self.cleaned_data
        tally = record_closes(actor, data["day"], [CloseEntry(data["underlying"], data["price"])], how=Source.TYPED)
        return Done.of(tally, f"the closing price {data['price']} of {data['underlying']}")


class ConfirmPriceForm(StepForm):
    button = "Confirm"

    price = FigureField(label="Closing auction price", help_text="Type it from your own source, as a check.")

    def __init__(self, close: ClosingPrice, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.close = close
        self.title = f"Confirm the closing price of {close.underlying} on {close.business_date}"
        self.intro = f"{close.entered_by or 'A file'} gave {close.underlying.currency} {show(close.price, 2)}."
        if previous := latest_close(close.underlying, calendar_for().before(close.business_date)):
            self.intro += f" The close on {previous.business_date} was {show(previous.price, 2)}."

    def clean(self) -> None:
        price = self.cleaned_data.get("price")
        if price is not None and price != self.close.price:
            self.add_error(
                "price", f"The book has {show(self.close.price, 2)}. If that is wrong, have it entered again."
            )

    def perform(self, actor: Actor) -> Done:
        confirm_close(actor, self.close)
        return Done(f"Confirmed the {self.close}.")


@admin.register(ClosingPrice)
class ClosingPriceScreen(FactScreen[ClosingPrice]):
    add_form = ClosingPriceForm
    steps = {"confirm": ("series.confirm_closingprice", ConfirmPriceForm)}
    list_display = ["business_date", "underlying", figure_column("price", 2), "source", "entered_by", "confirmed_by"]
    list_select_related = ["underlying", "entered_by", "confirmation__confirmed_by"]
    search_fields = ["underlying__name", "underlying__isin"]
    date_hierarchy = "business_date"
    readonly_fields = ["confirmed_by", "recorded_at"]

    def confirmed_by(self, close: ClosingPrice) -> object:
        return close.confirmation.confirmed_by if close.is_confirmed else None
