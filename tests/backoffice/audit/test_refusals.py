from backoffice.audit.refusals import records_refusal
from backoffice.audit.trail import history, operation
from backoffice.errors import Refusal
from series.models import Underlying
from tests.support import refused


@records_refusal
def approve(actor, share, *, objection=""):
    with operation(actor) as op:
        op.record("approved", share)
        if objection:
            raise Refusal(objection)
    return "done"


def test_a_refusal_outlives_the_transaction_that_it_rolled_back(listed):
    share = Underlying.objects.get()
    with refused("Not you."):
        approve(listed.operator, share, objection="Not you.")
    assert approve(listed.approver, share) == "done"
    assert [(str(entry), entry.after) for entry in history(share)][1:] == [
        ("operator was refused the approval of Hochtief AG", {"refusal": ["Not you."]}),
        ("approver approved Hochtief AG", {}),
    ]
