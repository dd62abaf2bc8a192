"""The lists and forms of settlement prices and closing prices."""

from typing import Any

from django.contrib import admin
from django.db.models import OuterRef, QuerySet, Subquery
from django.http import HttpRequest
from django.urls import reverse
from django.utils.formats import date_format
from django.utils.html import format_html
from django.utils.translation import gettext, gettext_lazy as _

from backoffice.actors import Actor
from backoffice.language import local_figure, translate_message
from backoffice.message import Message
from backoffice.models import is_last_known
from backoffice.screens.base import SHORT_PAGE, FactScreen
from backoffice.screens.filters import PeriodFilter
from backoffice.screens.forms import DayField, Done, FigureField, StepForm, search_box
from series.admin.shared import ContractFactScreen, badge
from series.closing_prices import CloseEntry, Source, confirm_close, latest_close, record_closes
from series.days import business_date, calendar_for
from series.lookup import SeriesRef
from series.models import ClosingPrice, Doubt, SettlementPrice
from series.settlement_prices import PriceEntry, record_prices
from series.ways_out import to_book_change


class SettlementPriceForm(StepForm):
    title = _("Enter a settlement price")

    contract = search_box(SettlementPrice, "contract", label=_("Contract"))
    day = DayField(label=_("Date"), initial=business_date)
    price = FigureField(label=_("Price"))

    def perform(self, actor: Actor) -> Done:
        data = self.cleaned_data
        entry = PriceEntry(SeriesRef.to(data["contract"], data["day"]), data["price"])
        what = Message("the price {price} of {key}", price=entry.price, key=entry.ref)
        return Done.of(record_prices(actor, data["day"], [entry]), what)


@admin.register(SettlementPrice)
class SettlementPriceScreen(ContractFactScreen[SettlementPrice]):
    add_form = SettlementPriceForm
    list_display = ["business_date", "series", "price", "recorded_at"]
    list_decimals = {"price": 4}
    list_filter = [("business_date", PeriodFilter)]

    def way_to_change(self, row: SettlementPrice) -> str:
        return to_book_change("settlement_price", contract=row.contract_id, day=row.business_date)


class ClosingPriceForm(StepForm):
    title = _("Enter a closing price")
    intro = _("An adjustment uses a typed price only after a second person has confirmed it.")

    underlying = search_box(ClosingPrice, "underlying", label=_("Share"))
    day = DayField(label=_("Date"), initial=business_date)
    price = FigureField(label=_("Closing auction price"))

    def perform(self, actor: Actor) -> Done:
        entry = CloseEntry(self.cleaned_data["underlying"], self.cleaned_data["price"])
        summary = record_closes(actor, self.cleaned_data["day"], [entry], how=Source.TYPED)
        return Done.of(summary, Message("the closing price {price} of {share}", price=entry.price, share=entry.share))


class ConfirmPriceForm(StepForm):
    button = _("Confirm")
    is_blind = True

    price = FigureField(label=_("Closing auction price"), help_text=_("Type it from your own source, as a check."))

    def __init__(self, close: ClosingPrice, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.close = close
        self.title = gettext("Confirm the closing price of %(share)s on %(day)s") % _parts(close)
        given = gettext("%(person)s entered it, in %(currency)s.")
        sentences = [(given if close.entered_by else gettext("A file gave it, in %(currency)s.")) % _parts(close)]
        if previous := latest_close(close.underlying, calendar_for().before(close.business_date)):
            sentences.append(gettext("The close on %(day)s was %(price)s.") % _parts(previous))
        self.intro = " ".join(sentences)

    def clean(self) -> None:
        price = self.cleaned_data.get("price")
        if price is not None and price != self.close.price:
            sentence = gettext("The book has another price. Check yours, and if it is right, have the book's replaced.")
            self.add_error("price", sentence)

    def perform(self, actor: Actor) -> Done:
        confirm_close(actor, self.close)
        return Done(gettext("Confirmed the closing price %(price)s of %(share)s on %(day)s.") % _parts(self.close))


def _parts(close: ClosingPrice) -> dict[str, object]:
    return {
        "share": close.underlying,
        "day": date_format(close.business_date),
        "currency": close.underlying.currency,
        "price": local_figure(close.price, 2),
        "person": close.entered_by,
    }


@admin.register(ClosingPrice)
class ClosingPriceScreen(FactScreen[ClosingPrice]):
    add_form = ClosingPriceForm
    steps = {"confirm": ("series.confirm_closingprice", ConfirmPriceForm)}
    list_display = ["business_date", "underlying", "price", "source", "entered_by", "state"]
    list_decimals = {"price": 2}
    list_per_page = SHORT_PAGE
    list_select_related = ["underlying", "entered_by", "confirmation__confirmed_by"]
    search_fields = ["underlying__name", "underlying__isin"]
    list_filter = [("business_date", PeriodFilter)]
    readonly_fields = ["state", "recorded_at"]

    def get_queryset(self, request: HttpRequest) -> QuerySet[ClosingPrice]:
        same = {"underlying": OuterRef("underlying"), "business_date": OuterRef("business_date")}
        doubts = Doubt.objects.open().filter(figure=Doubt.Figure.CLOSE, **same)
        return (
            super()
            .get_queryset(request)
            .annotate(
                is_replaced=~is_last_known(list(same)),
                doubt_id=Subquery(doubts.values("pk")[:1]),
            )
        )

    def way_to_change(self, close: ClosingPrice) -> str:
        return to_book_change("closing_price", underlying=close.underlying_id, day=close.business_date)

    def next_steps(self, request: HttpRequest, close: Any) -> list[tuple[str, str]]:
        steps = super().next_steps(request, close)
        may_confirm = request.user.has_perm("series.confirm_closingprice") and close.entered_by != request.user
        if may_confirm and not (close.is_confirmed or close.is_replaced):
            steps.append((gettext("Confirm it"), self.url("confirm", close.pk)))
        return steps

    @admin.display(description=_("state"))
    def state(self, close: Any) -> str:
        if close.is_replaced:
            return badge("replaced", gettext("Replaced"))
        if close.is_confirmed:
            return badge("approved", translate_message(close.confirmation))
        if close.doubt_id:
            url = reverse("admin:series_doubt_change", args=[close.doubt_id])
            return format_html('<a href="{}">{}</a>', url, badge("waiting", gettext("Waiting for a second person")))
        return ""
