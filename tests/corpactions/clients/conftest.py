import pytest

from positions.house import describe_house
from tests.books import built_once
from tests.corpactions.clients.post import BIRKE, OPS, RISK, add_client, hold, prepared
from tests.desk import CALL, FLEX, JUNE, may
from tests.smtp import Mailbox, smtp_server


@built_once(on="listed")
def with_clients(desk):
    """On the day before the last cum day. Dune holds nothing, and Cedar has no mail address."""
    describe_house(desk.operator, "Made-up Clearing", "market")
    add_client(desk, "Alder Fund", "ALD1", "ALD2", emails=f"{OPS}\n{RISK}", address="1 Alder Road\nAldertown")
    add_client(desk, "Birke Müller KG", "BIR1", emails=BIRKE, language="de", address="Birkenweg 2")
    add_client(desk, "Cedar Trust", "CED1", address="3 Cedar Lane")
    add_client(desk, "Dune Capital", "DUN1", emails="desk@dune.example")
    rows = ("ALD1", CALL, 217, 0), ("ALD2", JUNE, 319, 0), ("BIR1", CALL, 0, 431), ("CED1", FLEX, 547, 0)
    hold(desk, may(5), *rows, ("HOUSE", CALL, 214, 0), ("HOUSE", JUNE, 0, 319), ("HOUSE", FLEX, 0, 547))
    desk.settle(may(5), {JUNE: "66.3125"})


@built_once(on="with_clients")
def advised(desk):
    """The special dividend is approved, and three advices wait for release."""
    action = desk.approved()
    assert prepared() == ["Alder advice", "Birke advice", "Cedar advice"]
    return action


@pytest.fixture
def mailbox(book, settings):
    with smtp_server(settings, Mailbox()) as server:
        yield server
