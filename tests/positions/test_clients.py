import pytest

from positions.models import Client
from tests.clerk import Clerk


@pytest.mark.web
def test_a_client_has_several_mail_addresses_and_a_slip_in_one_is_named(desk):
    clerk = Clerk(desk.operator.user)
    clerk.open("positions_client_add")
    typed = {"name": "Made-up fund", "language": "de", "address": " Musterweg 1\r\n\r\n12345 Musterstadt "}

    assert clerk.click(emails="ops@fund.example\r\nback office@fund.example", **typed) is None
    assert "“back office@fund.example” is not a mail address." in clerk.page.text

    assert clerk.click(emails="ops@fund.example; risk@fund.example\r\nOPS@fund.example,", **typed)
    client = Client.objects.get()
    assert client.mail_addresses == ["ops@fund.example", "risk@fund.example"]
    assert (client.language, client.address) == ("de", "Musterweg 1\n12345 Musterstadt")
