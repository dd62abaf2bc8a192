"""The demo's dividend season."""

from corpactions.demo.desk import Desk
from corpactions.models import ClientDocument, ResultBreak
from corpactions.tasks import close_through
from series.days import business_date
from tests.corpactions.admin.reading import read, section, words
from tests.corpactions.admin.test_season import PAGE, rows
from tests.corpactions.clients.post import released, waiting
from tests.smtp import Mailbox, smtp_server
from tests.support import command


def test_the_demo_shows_a_season(demo):
    desk = Desk()
    page = read(desk.operator, PAGE, first="2026-04-30", last="2026-05-15")
    # At R = 0.95, 105 shares are a quarter of a share too few: 0.25 × (30 × 5.10 + 12 × 1.90). And 8 × 100 × 0.85.
    assert [row.replace(" (made up)", "") for row in rows(page) if "Demo Share" not in row and "Due" not in row][
        1:4
    ] == [
        "CA-14 Demo Brewery Special dividend 2026-05-08 Cancelled operator – 1 of 1 – –",
        "CA-15 in place of CA-12 Demo Mills Special dividend 2026-04-30 Applied operator 2 0 of 2 43.95 EUR 43.95 EUR",
        "CA-13 Demo Ferries Regular dividend 2026-04-30 Applied operator 1 1 of 1 680.00 EUR 680.00 EUR",
    ]
    assert rows(page, "breaks")[1] == "0–1 1 4 0"
    [left] = ResultBreak.objects.open().with_owner()
    assert (left.owner_name, "two puts" in left.notes.get().comment) == ("operator", True)
    assert [each.kind for each in waiting()] == ["correction"] * 2
    delivered = ClientDocument.objects.filter(status="delivered").values_list("kind", flat=True)
    assert set(delivered) == {"advice", "update", "cancellation", "confirmation"}
    assert "brought up to date" not in words(section(read(desk.approver, "/admin/"), "clients"))
    close_through(desk.operator, business_date())
    assert ",0.00,680.00,DEMO-ALPHA,dividend_payment,CA-13" in command("export", "journal")[0]


def test_the_demo_mails_no_client_although_a_server_is_set(demo, settings):
    desk = Desk()
    with smtp_server(settings, Mailbox()) as mailbox:
        assert "This book mails no client" in read(desk.approver, "/admin/corpactions/corporateaction/15/release/")
        assert len(released(desk)) == 2
        assert "Messages sent: 0." in command("tell_clients")[0]
        assert "wait to be handed over: 2" in read(desk.operator, "/admin/")
    assert mailbox.messages == []
