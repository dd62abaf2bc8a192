"""The desk's words for the kinds of table, and for what a column can be."""

from django.utils.translation import gettext, gettext_lazy as _

from backoffice.tables.header import INSTRUMENT

KIND_LABELS = {
    "products": _("Products"),
    "series": _("Series"),
    "positions": _("Positions"),
    "orders": _("Orders"),
    "prices": _("Settlement prices"),
    "closing-prices": _("Closing prices"),
    "open-interest": _("Open interest"),
    "holidays": _("Holidays"),
}
COLUMN_LABELS = {
    "": _("Leave out"),
    INSTRUMENT: _("Whole name of the series"),
    "account": _("Account"),
    "basket": _("Basket"),
    "basket_weight": _("Weight in the basket"),
    "call_put": _("Call or put"),
    "closing_price": _("Closing price"),
    "contract": _("Our contract number"),
    "contract_size": _("Contract size"),
    "currency": _("Currency"),
    "date": _("Date"),
    "deleted": _("Deleted"),
    "deliverable_shares": _("Deliverable shares"),
    "expiry": _("Expiry"),
    "expiry_month": _("Month of expiry"),
    "expiry_year": _("Year of expiry"),
    "flexible": _("Flexible"),
    "home_market": _("Home market"),
    "isin": _("ISIN"),
    "kind": _("Kind"),
    "lepo": _("LEPO"),
    "long": _("Long"),
    "lot": _("Lot or trade"),
    "market": _("Market or currency"),
    "min_price_change": _("Smallest price change"),
    "open_interest": _("Open interest"),
    "predecessor": _("Predecessor"),
    "previous_settlement_price": _("Previous settlement price"),
    "price": _("Price"),
    "price_decimals": _("Price decimals"),
    "product": _("Product"),
    "product_isin": _("ISIN of the product"),
    "product_name": _("Name of the product"),
    "quantity": _("Quantity"),
    "reason": _("Reason"),
    "reference": _("Reference"),
    "settlement_price": _("Settlement price"),
    "short": _("Short"),
    "side": _("Side"),
    "status": _("Status"),
    "status_date": _("Date of the status"),
    "strike": _("Strike"),
    "strike_decimals": _("Strike decimals"),
    "strike_step": _("Strike step"),
    "strikes_either_side": _("Strikes on either side"),
    "suspend_empty_months": _("Suspend empty months"),
    "suspended": _("Suspended"),
    "twin": _("Twin"),
    "type": _("Type of product"),
    "underlying_currency": _("Currency of the share"),
    "underlying_isin": _("ISIN of the share"),
    "underlying_name": _("Name of the share"),
    "version": _("Version"),
    "wait_for_successor": _("Wait for a successor"),
}


def column_label(column: str, kind: str) -> str:
    if (column, kind) == ("quantity", "positions"):
        return gettext("Quantity, signed or with a side")
    return str(COLUMN_LABELS.get(column, column))
