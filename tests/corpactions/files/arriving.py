"""Tables that arrive by themselves."""

import io

from backoffice.actors import Actor
from corpactions.files.arrivals import load_arrivals, receive_table
from corpactions.files.originals import copied
from series.files.keys import KEY_COLUMNS
from series.files.kind import Load
from series.settlement_prices import prices_on
from tests import desk as plain
from tests.desk import CUM, SEPTEMBER

KEY_HEADER = ",".join(KEY_COLUMNS)


def key_cells(key):
    cells = dict(zip(plain.KEY_HEADER.split(","), plain.key_cells(key).split(","), strict=True))
    return ",".join(cells.get(column, "") for column in KEY_COLUMNS)


def prices(price="66.50", day=CUM, key=SEPTEMBER):
    """With the template's headings."""
    return f"date,{KEY_HEADER},settlement_price\n{day},{key_cells(key)},{price}\n"


def positions(holdings, day=CUM):
    rows = [f"{day},A,{key_cells(key)},{n},0\n{day},B,{key_cells(key)},0,{n}\n" for key, n in holdings.items()]
    return f"date,account,{KEY_HEADER},long,short\n{''.join(rows)}"


def price_of(desk, key=SEPTEMBER, day=CUM):
    price = prices_on(day).get(desk.contract(key, day).pk)
    return price and f"{price:.2f}"


def arrive(text, name="day.csv", kind="", written_at=None, channel="folder", **said):
    with copied(io.BytesIO(text.encode()), name) as original:
        upload, _ = receive_table(Actor("feed", channel), original, kind, Load(**said), written_at)
    load_arrivals()
    upload.refresh_from_db()
    return upload
