"""The table of accounts. All names and addresses are made up."""

import pytest

from backoffice.errors import Refusal
from corpactions.controls.verification import verify
from corpactions.files.kinds import template_for
from positions.models import Account, Client
from tests.corpactions.files.arriving import arrive
from tests.desk import everything

FIRST = """
    account,name,client,language,emails,address
    a1,Options,Fonds Süd,Deutsch,a@example.com; b@example.com,"Weg 1
    Stadt"
    A2,Futures,FONDS  SÜD,,,
    B1,,Other Fund,,,
    P1,Own trading,,,,
    P2,,,,,
"""


def owners():
    return dict(Account.objects.values_list("code", "client__name"))


def test_accounts_come_with_their_clients_and_move_only_when_the_file_says_so(desk):
    summary = desk.load("accounts", FIRST)
    assert (summary.added, summary.warnings) == (5, [])
    first = {"A1": "Fonds Süd", "A2": "Fonds Süd", "B1": "Other Fund", "P1": None, "P2": None}
    assert owners() == first
    details = ["de", "a@example.com\nb@example.com", "Weg 1\nStadt"]
    assert list(Client.objects.values_list("language", "emails", "address").first()) == details
    before = everything()
    assert desk.load("accounts", FIRST).unchanged == 5
    assert everything() == before

    renamed = desk.load("accounts", "Code;Kontoname\nA1;Equity options\nB1;\n")
    assert (renamed.changed, renamed.unchanged, renamed.warnings, owners()) == (1, 1, [], first)

    moves = "Konto;Kunde;E-Mail\nA1;Other Fund;c@example.com\nA2;;\nP1;Fonds Süd;\n"
    preview = desk.load("accounts", moves, dry_run=True)
    assert preview.changes == [
        'Other Fund, mail addresses: "c@example.com" in place of "".',
        "The account A1 moves from Fonds Süd to Other Fund.",
        "The account A2 moves from Fonds Süd to the house.",
        "The account P1 moves from the house to Fonds Süd.",
    ]
    assert preview.warnings == ["4 changes decide who receives an account's documents.", *preview.changes]
    assert owners() == first
    desk.load("accounts", moves)
    assert owners() == first | {"A1": "Other Fund", "A2": None, "P1": "Fonds Süd"}
    assert Account.objects.get(code="A1").name == "Equity options"
    assert verify().findings == []


def test_every_bad_row_is_named_and_nothing_is_loaded(desk):
    rows = ["A,Fund,,a@example.com", "a,Fund,,", "B,fund,,b@example.com", "C,,,c@example.com", "D,House,,"]
    rows += ["E,Fund,fr,", "F,Fund,,jo smith@example.com"]
    before = everything()
    with pytest.raises(Refusal) as refusal:
        desk.load("accounts", "\n".join(["account,client,language,emails", *rows]), skip_bad=True)
    assert [each.removeprefix("accounts.csv row ") for each in refusal.value.sentences] == [
        "3: A is in the file twice.",
        '4: Fund, mail addresses: "b@example.com" here, but "a@example.com" in accounts.csv row 2.',
        "5: C has an address, but no client. Is the client's name missing?",
        '6: "House" is no client. Leave the cell empty for an account of the house.',
        '7: in column language, "fr" is not one of en, de.',
        '8: in column emails, "jo smith@example.com" is not a list of mail addresses.',
    ]
    assert everything() == before


def test_a_file_that_arrives_by_itself_moves_no_account_without_a_person(desk):
    template = template_for("accounts")
    assert (arrive(template).status, owners()) == ("loaded", {"A1": "Made-up Fund", "P1": None})
    assert arrive(template.replace("Made-up Fund", "Other Fund")).status == "ready"
    assert owners()["A1"] == "Made-up Fund"
