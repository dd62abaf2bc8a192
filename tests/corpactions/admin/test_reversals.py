"""Corrections, reversals and reinstatements on the action's page and the home page."""

from corpactions.controls.reconciliation import enter_post
from corpactions.models import CorporateAction
from corpactions.runoff import reinstatement
from corpactions.workflow import approval, reversals
from series.models import Product
from tests.corpactions.admin.dashboard.test_home import home
from tests.corpactions.admin.reading import links, read, section, words
from tests.corpactions.admin.test_screens import signed_in, url
from tests.corpactions.runoff.test_reinstatement import retired  # noqa: F401  (a fixture)
from tests.corpactions.workflow.test_corrections import TWO_EUROS
from tests.desk import ADJUSTED_CALL, CALL, CUM, EX, everything, may


def test_an_open_correction_is_previewed_on_the_old_contracts_and_changes_nothing(hochtief, applied):
    offered = links(section(read(hochtief.operator, applied.get_absolute_url()), "corrections"))
    assert "Correct CA-" in read(hochtief.operator, offered["Correct it"])
    correction = hochtief.correction(applied, terms=TWO_EUROS)
    before = everything()

    page = read(hochtief.approver, correction.get_absolute_url())
    assert f"{CALL} 62.07 1 100.0000 103.1104" in words(section(page, "series"))  # R = 64.30 / 66.30
    assert 'class="why"' not in page
    assert "0,96983409" in read(hochtief.approver, correction.get_absolute_url(), "de")
    assert "A 34 0 EUR 219563.50" in words(section(page, "accounts"))
    assert f"It corrects {applied}." in words(home(hochtief.approver, "approvals"))
    assert str(correction) not in home(hochtief.approver, "overdue")
    assert "not approved" not in read(hochtief.operator, url("series_businessday_close"))
    assert everything() == before

    approval.approve(hochtief.approver, correction, correction.revision)
    page = read(hochtief.operator, applied.get_absolute_url())
    assert "Approved Applied Corrected" in words(page)
    assert f"{CALL} 63.81 1" in words(section(page, "series"))
    assert "Corrected" in words(home(hochtief.operator, "latest"))
    assert "badge-corrected" in read(hochtief.operator, url("corpactions_corporateaction_changelist"))


def test_a_reversal_waits_for_approval_and_its_action_keeps_what_it_did(hochtief, applied):
    assert "an operator proposes that" in section(read(hochtief.approver, applied.get_absolute_url()), "corrections")
    reversal = reversals.propose_reversal(hochtief.operator, applied, "<i>Revoked</i>")
    assert "an operator proposes that" not in read(hochtief.approver, applied.get_absolute_url())
    waiting = home(hochtief.approver, "approvals")
    assert (links(waiting)["Review"], "<i>" in waiting) == (reversal.get_absolute_url(), False)
    assert f"The reversal of {applied}: Hochtief AG" in words(home(hochtief.operator, "others"))

    reversals.approve(hochtief.approver, reversal)
    hochtief.hold(CUM, {CALL: 1})
    page = read(hochtief.operator, applied.get_absolute_url())
    assert "Applied Reversed" in words(page)
    assert "A 34 0 EUR 219563.50 219569.75" in words(section(page, "accounts"))
    assert "List HOTG" not in page
    assert home(hochtief.approver, "approvals") + home(hochtief.approver, "run-offs") == ""


def test_a_reinstatement_waits_for_approval(retired):  # noqa: F811
    wish = reinstatement.propose_reinstatement(
        retired.operator, Product.objects.get(code="HOTF"), EX, "A file was cut."
    )
    assert links(home(retired.approver, "approvals"))["Review"] == wish.get_absolute_url()


def test_each_form_does_its_step_and_the_page_names_what_is_in_the_way(retired):  # noqa: F811
    operator, approver = signed_in(retired.operator.user), signed_in(retired.approver.user)
    action, product = CorporateAction.objects.get(), Product.objects.get(code="HOTF")
    assert 'value="2015-05-07"' in operator.get(url("corpactions_reinstatement_add"), {"product": product.pk}).text
    form = {"product": product.pk, "wrong_date": "07.05.2015", "reason": "A file was cut."}
    page = operator.post(url("corpactions_reinstatement_add"), form).url
    assert "Approve" not in links(read(retired.operator, page))
    approver.post(links(read(retired.approver, page))["Approve"])
    assert retired.status("HOTF") == "run_off"

    retired.hold(may(8), {ADJUSTED_CALL: 20, CALL: 1})
    panel = section(read(retired.operator, action.get_absolute_url()), "corrections")
    assert f"It cannot be reversed A holds {CALL}, which would be withdrawn." in words(panel)
    assert list(links(panel)) == ["Put it right", "Correct it"]
    page = operator.post(links(panel)["Correct it"], {"reason": "A wrong close.", "closing_price": "69,00"}).url
    operator.post(links(read(retired.operator, page))["Change the closing price"], {"closing_price": "69.10"})
    assert str(action.corrections.get().corrected_price) == "69.10000000"
    approval.cancel(retired.operator, action.corrections.get(), "Revoked instead.")

    retired.hold(may(8), {ADJUSTED_CALL: 20, CALL: 0})
    enter_post(retired.operator, action, b"R-factor: 0.5")
    assert home(retired.approver, "breaks")
    page = operator.post(url("corpactions_corporateaction_reverse", action.pk), {"reason": "Revoked."}).url
    approver.post(links(read(retired.approver, page))["Approve"])
    assert (retired.positions(may(8)), home(retired.approver, "breaks")) == ({CALL: (20, 0)}, "")
