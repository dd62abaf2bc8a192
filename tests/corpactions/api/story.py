"""A few days in which every type of record is written, and everything that can be edited is. It is all made up."""

from datetime import date
from decimal import Decimal

from backoffice.audit.records import delete_record, save_record
from backoffice.audit.trail import operation
from corpactions.workflow.drafting import ActionDetails
from positions.exercise import exercise
from series.closing_prices import close_on, confirm_close
from series.models import ClosedDay, Product, Underlying
from tests.desk import ADJUSTED_CALL, CALL, CUM, EVN_ISIN, EX, HOT_ISIN, JUNE, KEY_HEADER, key_cells, may

NEW_ISIN, PNE_ISIN, EVN_CALL = "DE0008402215", "DE000A0JBPG2", "EVN 2015-06-19 C 20.00 v0"
RENAMING = {"new_isin": NEW_ISIN, "new_name": "Tiefbau SE", "new_product_codes": {"HOT": "TIF", "HOTF": "TIFF"}}
RENAME = ActionDetails("identifier_change", RENAMING, may(8), ["HOT", "HOTF"])
SPIN_OFF = ActionDetails("spin_off", {"method": "basket", "components": {PNE_ISIN: "0.5"}}, EX, ["EVN"])
DAYS = [CUM, EX, may(8), may(11), date(2015, 7, 1)]


def edit(desk, record, **values):
    for name, value in values.items():
        setattr(record, name, value)
    with operation(desk.operator) as op:
        save_record(op, record)


def remove(desk, record):
    with operation(desk.operator) as op:
        delete_record(op, record)


def state_interest(desk, day, figures):
    """By a series' key or a product's code."""
    rows = [f"{key_cells(name) if ' ' in name else name + ',' * 6},{figure}" for name, figure in figures.items()]
    desk.load("open-interest", "\n".join([f"{KEY_HEADER},open_interest", *rows]), day)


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
    state_interest(desk, CUM, {CALL: 700, "HOT": 5400})
    edit(desk, ClosedDay(date=may(25), market="XETR", reason="Whit Monday"))
    edit(desk, ClosedDay(date=may(26), reason="By mistake"))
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
    for total in (5300, 5350):
        state_interest(desk, EX, {ADJUSTED_CALL: 695, "HOT": total})
    remove(desk, ClosedDay.objects.get(date=may(26)))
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
