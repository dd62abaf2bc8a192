"""Made-up clients, and what reaches them."""

import csv
import io

from backoffice.audit.records import save_record
from backoffice.audit.trail import operation
from corpactions.clients.ownership import files_of
from corpactions.clients.preparing import prepare_all
from corpactions.clients.release import release
from corpactions.models import ClientDocument
from positions.models import Account, Client
from tests.corpactions.outputs.reading import pdf_text
from tests.desk import KEY_HEADER, key_cells

OPS, RISK, BIRKE = "ops@alder.example", "risk@alder.example", "post@birke.example"


def save(desk, record, **values):
    for name, value in values.items():
        setattr(record, name, value)
    with operation(desk.operator) as op:
        save_record(op, record)
    return record


def add_client(desk, name, *accounts, **values):
    client = save(desk, Client(name=name, **values))
    for code in accounts:
        save(desk, Account.objects.filter(code=code).first() or Account(code=code), client=client)
    return client


def hold(desk, day, *rows):
    """Each row is an account, a series, long and short."""
    lines = [f"{account},{key_cells(key)},{long},{short}" for account, key, long, short in rows]
    desk.load("positions", "\n".join([f"account,{KEY_HEADER},long,short", *lines]), day)
    desk.confirm_doubts()


def prepared():
    """What a sweep writes, as each client's first word and the kind."""
    result = prepare_all()
    assert not result.problems
    return [f"{each.client.name.split()[0]} {each.kind}" for each in result.documents]


def waiting(name=""):
    return list(ClientDocument.objects.filter(status="submitted", client__name__startswith=name).order_by("pk"))


def released(desk, name=""):
    result = release(desk.approver, waiting(name))
    assert not result.refusals
    return result.documents


def latest(name):
    return ClientDocument.objects.filter(client__name__startswith=name).latest("pk")


def text_of(document):
    return pdf_text(files_of(document)["pdf"])


def table_of(document, *columns, record="position"):
    rows = csv.DictReader(io.StringIO(files_of(document)["csv"].decode("utf-8-sig")))
    return [tuple(row[name] for name in columns) for row in rows if row["record"] == record]
