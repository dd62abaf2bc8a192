from tests.books import built_once
from tests.corpactions.dividends import BP_ISIN, TRACKING
from tests.desk import CUM, EVN_ISIN, HOT_ISIN, JUNE


@built_once(on="listed")
def tracked(desk):
    """Tracking futures on two shares, and a third share without. The prices are made up."""
    desk.add_products(HOT_ISIN, "Hochtief AG", HOTP="tracking_future")
    desk.add_products(EVN_ISIN, "EVN AG", EVN="option")
    desk.add_products(BP_ISIN, "BP plc", "GBX", BPP="tracking_future")
    desk.list_series(TRACKING, "BPP 2015-12-18")
    desk.hold(CUM, {JUNE: 10, TRACKING: 10})
    desk.settle(CUM, {JUNE: "66.3125", TRACKING: "68.0000", "BPP 2015-12-18": "450"})
    desk.close_at(CUM, "68.00")
