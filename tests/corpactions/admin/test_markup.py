from backoffice.signin.roles import Role
from corpactions.controls.reconciliation import accept_breaks, enter_post
from corpactions.inbox.notices import draft_from_notice
from corpactions.models import Upload
from corpactions.workflow import approval
from positions.models import Account
from series.models import Underlying
from tests.corpactions.admin.reading import read
from tests.corpactions.admin.test_screens import url
from tests.corpactions.controls.test_reconciliation import FIRST
from tests.corpactions.notices.samples import CIRCULAR
from tests.desk import CUM, EX

MARKUP = '"><i>made up</i>'


def test_markup_in_a_name_a_reason_or_a_notice_stays_text_at_every_stage(hochtief):
    reader = hochtief.person("reader", Role.OPERATOR, Role.APPROVER, Role.AUDITOR)

    def check(*addresses, **query):
        for address in addresses:
            for language in ("en", "de"):
                page = read(reader, address, language, **query)
                assert ("<i>" in page, "&lt;i&gt;made up" in page) == (False, True), address

    Underlying.objects.update(name=MARKUP)
    Account.objects.filter(code="A").update(code=MARKUP)
    Upload.objects.create(kind="positions", name=MARKUP, status="held", result={"doubts": [MARKUP]})
    action = draft_from_notice(hochtief.operator, (CIRCULAR + MARKUP).encode(), MARKUP)
    action = hochtief.edit(action, ex_date=EX)
    home, page = url("index"), action.get_absolute_url()
    steps = [url(f"corpactions_corporateaction_{step}", action.pk) for step in ("approve", "cancel", "edit")]
    check(home, page, *steps, Upload.objects.get().get_absolute_url())
    check(page, price=MARKUP, series=MARKUP)
    for text in (MARKUP, "HOT 64", MARKUP + "nothing"):
        check(url("corpactions_corporateaction_search"), q=text)

    approval.reject(hochtief.approver, approval.submit(hochtief.operator, action, action.revision, MARKUP), MARKUP)
    check(page)
    approval.submit(hochtief.operator, action, action.revision)
    approval.approve(hochtief.approver, action, action.revision, MARKUP, acknowledged=approval.review(action))
    hochtief.end_of_day(CUM)
    post = enter_post(hochtief.operator, action, FIRST + b"\n12 " + MARKUP.encode(), MARKUP)
    check(home)
    accept_breaks(hochtief.approver, post, post.breaks.all(), MARKUP)
    check(page, post.get_absolute_url(), url("corpactions_corporateaction_positions", action.pk))
