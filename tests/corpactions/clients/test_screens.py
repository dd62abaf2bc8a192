import io
from zipfile import ZipFile

import pytest

from tests.clerk import Clerk
from tests.corpactions.clients.post import BIRKE, latest, waiting
from tests.corpactions.outputs.reading import get, page_text, pdf_text

ACTION = "corpactions_corporateaction"
pytestmark = pytest.mark.screens


def test_the_desk_is_led_from_preparing_to_the_last_delivery(with_clients, mailbox):
    operator, approver = Clerk(with_clients.operator.user), Clerk(with_clients.approver.user)
    action = with_clients.approved()

    def shown(view, *args):
        return page_text(get(with_clients.operator.user, view, *args))

    assert "Its documents have not been brought up to date yet. Prepare the documents" in shown("index")
    operator.open(f"{ACTION}_prepare", action)
    assert operator.click()[1] == ["Documents prepared: 3. Superseded: 0."]
    assert "Documents that wait for release: 3." in shown("index")

    mailbox.replies = {BIRKE: "550 No such user"}
    form, look = (
        approver.open(f"{ACTION}_release", action),
        f"/admin/corpactions/clientdocument/{waiting()[0].pk}/file.pdf",
    )
    assert look in form
    assert "Alder Fund" in pdf_text(approver.client.get(look).content)
    assert approver.click(documents=[]) is None
    assert approver.click(documents=[each.pk for each in waiting()])[1][0] == "Documents released: 3."
    home, page = shown("index"), shown(f"{ACTION}_change", action.pk)
    assert "Documents that could not be sent: 1." in home
    assert "Documents that wait to be handed over: 1." in home
    assert f"Failed Refused: {BIRKE}" in page
    assert "550 No such user Try again" in page
    assert "Delivered Sent: ops@alder.example" in page

    operator.open(f"{ACTION}_archive", action)  # only the client without an address is ticked
    archive = ZipFile(io.BytesIO(operator.client.get(operator.click()[0]).content))
    assert archive.namelist() == [f"cedar-trust-3/{latest('Cedar').file_stem}.{each}" for each in ("pdf", "csv")]
    mailbox.replies = {}
    operator.open(f"{ACTION}_retry", action)
    operator.click()
    assert "Delivered: 3" in shown(f"{ACTION}_change", action.pk)
    assert "Documents that" not in shown("index")
    assert "No document waits for release." in approver.open(f"{ACTION}_release", action)
    assert shown("corpactions_clientdocument_changelist").count("Advice") > 3
