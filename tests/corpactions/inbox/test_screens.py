"""The inbox and an action's sources, through the admin's own forms."""

from corpactions.models import CorporateAction, InboxDelivery, InboxItem
from tests.clerk import Clerk
from tests.corpactions.inbox.post import arrives, conflicts, dividend, says, sent, source
from tests.desk import DIVIDENDS, HOT_ISIN


def test_a_conflict_is_shown_source_by_source_and_resolved_with_a_reason(listed):
    action, clerk = sent(listed, "exchange", says()).action, Clerk(listed.operator.user)
    clerk.open("corpactions_corporateaction_notice")
    assert "There is a conflict" in clerk.click(text=says("0.22"), source=source("custodian"))[1][1]
    page = clerk.follow(action.get_absolute_url())
    assert "Terms source by source" in page
    assert '<div class="bad">EUR 0.22</div>' in page
    assert "/submit/" not in page
    assert "Exchange: EUR 0.20; Custodian: EUR 0.22" in clerk.open("index")
    page = clerk.open("corpactions_corporateaction_resolve", action)
    assert "Change to: EUR 0.22 (Custodian)" in page
    assert clerk.send(clerk.filled(choice="keep")) is None
    assert clerk.send(clerk.filled(choice="keep", reason="<b>A slip</b>"))
    assert conflicts(action) == []
    assert "<q>&lt;b&gt;A slip&lt;/b&gt;</q>" in clerk.follow(action.get_absolute_url())
    assert "no such conflict" in clerk.open("corpactions_corporateaction_resolve", action)


def test_the_lists_name_share_source_and_action(listed):
    action, clerk = sent(listed, "issuer", says()).action, Clerk(listed.approver.user)
    for view in ("corpactions_inboxitem_changelist", "corpactions_notice_changelist"):
        rows = clerk.open(view).partition("<tbody>")[2].partition("</tbody>")[0]
        assert all(each in rows for each in ("Hochtief AG: Special dividend", ">Issuer<", f">{action}</a>"))


def test_a_file_of_several_messages_leads_to_its_items(listed):
    clerk = Clerk(listed.operator.user)
    clerk.open("corpactions_corporateaction_notice")
    url, said = clerk.send(clerk.filled(file=(dividend("SPEC", "EUR0,2") + dividend("REGR", "EUR1,7")).encode()))
    assert "2 announcements" in said[0]
    assert clerk.follow(url).count("badge-filed") == 2


def test_a_file_that_cannot_be_read_is_refused_on_the_form_and_not_kept(listed):
    clerk = Clerk(listed.operator.user)
    clerk.open("corpactions_corporateaction_notice")
    assert clerk.send(clerk.filled(file=b"%PDF-1.7 cut off")) is None
    assert "cannot be read" in clerk.page.text
    assert not InboxDelivery.objects.exists()


def test_an_action_is_typed_in_beside_a_text_that_was_not_understood(listed):
    [item] = arrives("Hochtief AG hands out a little something of 0,20 Euro on 7.5.2015. <img src=x>")
    clerk = Clerk(listed.operator.user)
    assert "Type the action in" in clerk.follow(item.get_absolute_url())
    page = clerk.open("corpactions_corporateaction_add", item=item.pk, underlying=item.underlying_id)
    assert 'data-value="0.20" data-currency="EUR">0,20 Euro</button>' in page
    assert "&lt;img src=x&gt;" in page
    assert clerk.send(
        clerk.filled(kind="special_dividend", **{f"special_dividend-{k}": v for k, v in DIVIDENDS.items()})
    )
    action = CorporateAction.objects.get()
    assert (InboxItem.objects.get().action, action.receipts.get().notice) == (action, item.notice)


def test_an_item_is_filed_with_the_share_that_a_person_chooses(listed):
    [item] = arrives(says().replace(HOT_ISIN, "DE000DEMO015"))
    share, clerk = listed.draft(ex_date=None).underlying, Clerk(listed.operator.user)
    clerk.open("corpactions_inboxitem_file", item)
    url, _ = clerk.send(clerk.filled(underlying=share, about="new"))
    assert f"the notice has DE000DEMO015, and the action has {HOT_ISIN}" in clerk.follow(url)
    assert CorporateAction.objects.count() == 2
