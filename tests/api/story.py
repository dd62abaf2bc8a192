"""A few days in which every type of record is written, and everything that can be edited is. It is all made up."""

from datetime import date
from decimal import Decimal

from backoffice.audit.trail import operation
from backoffice.records import save_record
from corpactions.drafting import Particulars
from positions.exercise import exercise
from series.closing_prices import close_on, confirm_close
from series.models import Product, Underlying
from tests.desk import ADJUSTED_CALL, CALL, CUM, EVN_ISIN, EX, HOT_ISIN, JUNE, may

NEW_ISIN, PNE_ISIN, EVN_CALL = "DE0008402215", "DE000A0JBPG2", "EVN 2015-06-19 C 20.00 v0"
RENAMING = {"new_isin": NEW_ISIN, "new_name": "Tiefbau SE", "new_product_codes": {"HOT": "TIF", "HOTF": "TIFF"}}
RENAME = Particulars("identifier_change", RENAMING, may(8), ["HOT", "HOTF"])
SPIN_OFF = Particulars("spin_off", {"method": "basket", "components": {PNE_ISIN: "0.5"}}, EX, ["EVN"])
DAYS = [CUM, EX, may(8), may(11), date(2015, 7, 1)]


def edit(desk, record, **values):
    for name, value in values.items():
        setattr(record, name, value)
    with operation(desk.operator) as op:
        save_record(op, record)


def steps(desk):
    """Pauses after each part."""
    desk.list_hochtief()
    desk.add_products(EVN_ISIN, "EVN AG", EVN="option")
    desk.add_products(PNE_ISIN, "PNE AG", PNE="option")
    desk.list_series(EVN_CALL)
    desk.load_last_cum_day()
    desk.hold(CUM, {EVN_CALL: 3})
    desk.settle(CUM, {JUNE: "66.3130"})
    desk.order("1", CALL)
    confirm_close(desk.approver, close_on(Underlying.objects.get(isin=HOT_ISIN), CUM))
    yield
    desk.edit(desk.approved(ex_date=may(21)), ex_date=may(22))
    desk.approved(SPIN_OFF, EVN_ISIN)
    desk.applied()
    yield
    desk.hold(EX, {ADJUSTED_CALL: 20, JUNE: 10})
    contract = desk.contract(ADJUSTED_CALL, EX)
    exercise(desk.operator, EX, contract, 5, holder=desk.account("A"), reference_price=Decimal(68))
    desk.settle(EX, {JUNE: "66.5"})
    desk.order("2", ADJUSTED_CALL)
    desk.applied(RENAME)
    yield
    edit(desk, desk.account("A"), code="ALPHA", name="=1+1")
    edit(desk, Product.objects.get(code="TIF"), strike_decimals=3)
    edit(desk, Underlying.objects.get(isin=EVN_ISIN), name="EVN SE")
    desk.list_successor(may(11), "TIFF")
    desk.settle(may(8), {"TIFF 2015-06-19": "66.6"})
    desk.end_of_day(may(8))
    yield


def tell(desk):
    for _ in steps(desk):
        pass
