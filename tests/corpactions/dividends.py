"""What the tests of regular dividends share. They start from the book `tracked`."""

from corpactions.models import CorporateAction
from corpactions.workflow.drafting import ActionDetails
from tests.desk import DIVIDENDS, EX

BP_ISIN, TRACKING = "GB0007980591", "HOTP 2015-06-19"
REGULAR = ActionDetails("regular_dividend", {"regular_dividend": "1.70"}, EX, ["HOTP"])
SPECIAL = ActionDetails("special_dividend", DIVIDENDS, EX, ["HOT", "HOTF", "HOTP"], skip_without_open_interest=False)


def load(desk, *rows):
    return desk.load("dividends", "\n".join(["isin,ex_date,gross_dividend,currency", *rows]))


def book_of_dividends():
    actions = CorporateAction.objects.order_by("ex_date", "pk")
    return [(each.status, str(each.ex_date), each.terms.get("regular_dividend")) for each in actions]
