"""The kinds of table that can be loaded, and a template for each."""

from collections.abc import Sequence
from datetime import date
from typing import Any

from backoffice.actors import Actor
from backoffice.errors import some_of
from backoffice.message import Message
from backoffice.tables import Row, format_table
from backoffice.tables.load_summary import LoadSummary
from backoffice.ways_out import to_form, to_page
from corpactions.actions.dividends import REGULAR
from corpactions.adjustment.inputs import closing_states, with_unconfirmed_close
from corpactions.files.dividends import DividendsFile
from corpactions.files.figure_columns import FIGURE_NAMES
from corpactions.models import CorporateAction
from positions.account_file import AccountsFile
from positions.exercise_file import ExercisesFile
from positions.files import OpenInterestFile, OrdersFile, PositionsFile
from series.files.holidays import HolidaysFile
from series.files.keys import EXAMPLE_CALL, KEY_COLUMNS
from series.files.kind import FileKind, Load
from series.files.prices import CloseRow, ClosingPricesFile, PricesFile
from series.files.products import ProductsFile
from series.files.series import SeriesFile
from series.keys import ProductType
from series.models import Doubt, Product


class ClosesForActions(ClosingPricesFile):
    """It also names the closes that pass the general checks, but not the closer ones of an action's R."""

    def apply(self, actor: Actor, day: date, entries: Sequence[CloseRow], load: Load) -> LoadSummary:
        summary = super().apply(actor, day, entries, load)
        shares = self.shares_named((isin for isin, _, _ in entries), day).values()
        doubted = Doubt.objects.open().filter(figure=Doubt.Figure.CLOSE, business_date=day).values("underlying")
        actions = (
            with_unconfirmed_close().filter(last_cum_date=day, underlying__in=shares).exclude(underlying__in=doubted)
        )
        for action, state in closing_states(actions).items():
            if state.doubt:
                subject = Message("the closing price of {share} for {day}", share=action.underlying, day=day)
                about = {"subject": subject, "why": state.doubt, "way_out": to_page(action)}
                summary.held.append(Message("A second person must confirm {subject}, because {why}.", **about))
        return summary


class ProductsForDividends(ProductsFile):
    """A dividend that came while its share had no tracking futures made no action, so a first one must be told of."""

    def apply(self, actor: Actor, day: date, entries: Sequence[Row], load: Load) -> LoadSummary:
        tracking = Product.objects.filter(type=ProductType.TRACKING_FUTURE)
        known = list(tracking.values_list("pk", flat=True))
        summary = super().apply(actor, day, entries, load)
        new = list(tracking.exclude(pk__in=known))
        if new and CorporateAction.objects.filter(kind=REGULAR).exists():
            summary.warn(
                "These tracking futures are new: {codes}. Load the table of dividends again, so that they are paid.",
                codes=some_of(new),
                way_out=to_form("corpactions_upload_add", "corpactions.add_upload", kind="dividends"),
            )
        return summary


FILE_KINDS: dict[str, FileKind[Any]] = {
    "products": ProductsForDividends(),
    "series": SeriesFile(),
    "accounts": AccountsFile(),
    "positions": PositionsFile(),
    "orders": OrdersFile(),
    "prices": PricesFile(),
    "closing-prices": ClosesForActions(),
    "open-interest": OpenInterestFile(),
    "exercises": ExercisesFile(),
    "holidays": HolidaysFile(),
    "dividends": DividendsFile(),
}
TEMPLATE_KINDS = [*FILE_KINDS, "figures"]


def template_for(kind: str) -> str:
    """The kind's columns, with made-up rows."""
    if kind in FILE_KINDS:
        return format_table(FILE_KINDS[kind].columns, FILE_KINDS[kind].examples)
    example = {**EXAMPLE_CALL, "fair_value": "6.25", "volatility_percent": 25}
    return format_table([*KEY_COLUMNS, *FIGURE_NAMES], [example])
