"""The demo's events. The notices are written for it, in the layouts that Eurex uses."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from stdnum import isin

MADE_UP = "made up"
PUBLISHED = "as Eurex published it"

CIRCULAR = """\
Demo-Text nach Art eines Rundschreibens, kein Dokument der Börse

{company}: Sonderdividende

Aktionäre ({isin}) erhalten eine reguläre Dividende von EUR {regular} und eine
Sonderdividende von EUR {special}.

Ex-Tag: {ex_date:%d.%m.%Y}
Einbezogene Produkte: {option}, {futures}

Prozedere
Der Aktien-Future ({futures}) läuft aus; sein Nachfolger trägt das neue Kürzel {successor}.
{rules}"""
TABLE = """\
Demo-Text nach Art einer Kapitalmaßnahme-Information, kein Dokument der Börse
{date_line}
Kapitalmaßnahme Sonderdividende
Gesellschaft {company}
ISIN {isin}
Optionskontrakt auf Aktien {option}
Futures-Kontrakt auf Aktien {futures}

Gezahlt werden eine Sonderdividende von EUR {special} und eine reguläre Dividende von EUR {regular}.

Prozedere
{successor_line}{rules}"""
SKIP = "Hat ein Produkt keine offenen Positionen, wird es nicht angepasst.\n"
RUN_OFF = (
    "Monate ohne offene Positionen werden ausgesetzt.\n"
    "Eingestellt wird der alte Future erst, wenn der neue Kontrakt handelbar ist und niemand ihn mehr hält.\n"
)


class Listing(NamedTuple):
    """A company's share, and the products and strikes that are listed on it."""

    company: str
    isin: str
    option: str
    futures: tuple[str, ...]
    strikes: tuple[int, ...]


class HeldFuture(NamedTuple):
    """The futures product in which the demo has positions."""

    code: str
    price: Decimal
    successor: str = ""


@dataclass(frozen=True)
class Event:
    listing: Listing
    terms: dict[str, str]
    ex_date: date
    close: Decimal
    close_is: str = MADE_UP
    date_is: str = ""
    kind: str = "special_dividend"
    future: HeldFuture | None = None
    rules: str = SKIP
    layout: str = TABLE
    notice_has_date: bool = False
    option_prices: tuple[str, str, str] = ("3.10", "1.45", "3.80")  # of the call, the put and the flexible call held

    def notice(self) -> str | None:
        """The notice's text. The demo has them for special dividends only, and types the other kinds in."""
        if self.kind != "special_dividend":
            return None
        values = {**vars(self), **self.listing._asdict(), "futures": ", ".join(self.listing.futures)}
        values |= {name.removesuffix("_dividend"): amount.replace(".", ",") for name, amount in self.terms.items()}
        values["date_line"] = f"Wirksamkeitsdatum: {self.ex_date:%d.%m.%Y}\n" if self.notice_has_date else ""
        successor = self.future.successor if self.future else ""
        values["successor_line"] = f"Der Nachfolger trägt das neue Kürzel {successor}.\n" if successor else ""
        return self.layout.format(successor=successor, **values)


def invented_isin(number: int, word: str = "DEMO") -> str:
    body = f"DE000{word}{number:02}"
    return body + isin.calc_check_digit(body)


HOCHTIEF = Event(
    Listing("Hochtief AG", "DE0006070006", "HOT", ("HOTF",), strikes=(64, 68, 72)),
    terms={"regular_dividend": "1.70", "special_dividend": "0.20"},
    ex_date=date(2015, 5, 7),
    close=Decimal("68.00"),
    rules=RUN_OFF,
    layout=CIRCULAR,
    future=HeldFuture("HOTF", Decimal("66.3125"), successor="HOTG"),
)
LATER_EVENTS = [
    Event(
        Listing("Xing AG", "DE000XNG8888", "O1BC", ("O1BG",), strikes=(220, 230, 240)),
        terms={"regular_dividend": "1.37", "special_dividend": "1.60"},
        ex_date=date(2017, 5, 17),
        date_is=MADE_UP,
        close=Decimal("230.00"),
        rules=RUN_OFF + SKIP,
        future=HeldFuture("O1BG", Decimal("228.6500"), successor="O1BH"),
    ),
    Event(
        Listing("Bechtle AG", "DE0005158703", "BC8", ("BC8F",), strikes=(170, 180, 190)),
        kind="split",
        terms={"old_shares": "1", "new_shares": "3"},
        ex_date=date(2021, 8, 16),
        close=Decimal("180.00"),
    ),
    Event(
        Listing("Hannover Rück SE", "DE0008402215", "HNR1", ("HNRO", "HNRP"), strikes=(140, 180, 190)),
        terms={"regular_dividend": "5.00", "special_dividend": "1.00"},
        ex_date=date(2023, 5, 4),
        close=Decimal("192.20"),
        close_is=PUBLISHED,
        notice_has_date=True,
        future=HeldFuture("HNRO", Decimal("187.9000")),
    ),
    Event(
        Listing("EVN AG", "AT0000741053", "EVN", ("EVNF",), strikes=(24, 25, 26)),
        terms={"regular_dividend": "0.52", "special_dividend": "0.62"},
        ex_date=date(2024, 2, 6),
        close=Decimal("25.10"),
        close_is=PUBLISHED,
    ),
    Event(
        Listing("PNE AG", "DE000A0JBPG2", "PNE", ("PNEF",), strikes=(14, 15, 16)),
        terms={"regular_dividend": "0.04", "special_dividend": "0.04"},
        ex_date=date(2025, 5, 14),
        close=Decimal("15.06"),
        close_is=PUBLISHED,
    ),
    Event(
        Listing("Demo Target (made up)", invented_isin(0), "DMT", ("DMTF",), strikes=(46, 50, 54)),
        kind="cash_takeover",
        terms={"offer_price": "50.00", "interest_rate_percent": "2"},
        ex_date=date(2025, 9, 15),
        date_is=MADE_UP,
        close=Decimal("49.80"),
        future=HeldFuture("DMTF", Decimal("49.9500")),
    ),
    Event(
        Listing("RTL Group SA", "LU0061462528", "RGS", ("RGSF",), strikes=(32, 34, 36)),
        terms={"regular_dividend": "0.76", "special_dividend": "4.74"},
        ex_date=date(2026, 4, 30),
        close=Decimal("37.90"),
        close_is=PUBLISHED,
        option_prices=("6.19", "0.45", "6.95"),
    ),
]


def coming_event(number: int, name: str, ex_date: date) -> Event:
    """A split that is yet to run. Nobody holds its future, so no margin ever waits for a price."""
    code = f"DN{number}"
    listing = Listing(f"{name} (made up)", invented_isin(number, "NEXT"), code, (f"{code}F",), (76, 80, 84))
    return Event(listing, {"old_shares": "1", "new_shares": "2"}, ex_date, Decimal("80.00"), kind="split")


def newcomers_event(number: int, ex_date: date) -> Event:
    """An event to try out. Its share is invented, so it depends on nothing that was tried in the demo before."""
    code = f"DM{number}"
    return Event(
        Listing(f"Demo Share {number} (made up)", invented_isin(number), code, (f"{code}F",), strikes=(48, 50, 52)),
        terms={"regular_dividend": "1.00", "special_dividend": "2.50"},
        ex_date=ex_date,
        close=Decimal("51.00"),
        rules=RUN_OFF + SKIP,
        notice_has_date=True,
        future=HeldFuture(f"{code}F", Decimal("50.1000"), successor=f"{code}G"),
    )
