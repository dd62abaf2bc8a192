from decimal import Decimal

from django.contrib.auth.models import User
from django.db import connection
from django.test.utils import CaptureQueriesContext
from stdnum import isin

from backoffice.actors import Actor
from backoffice.signin.roles import Role
from corpactions.actions.scope import Scope
from corpactions.adjustment import report
from corpactions.adjustment.inputs import missing_in_plan
from corpactions.adjustment.plan import plan_adjustment
from corpactions.admin.dashboard.missing_inputs import missing_figures
from corpactions.controls.reconciliation import accept_breaks, enter_post
from corpactions.models import CorporateAction
from corpactions.runoff import successors
from corpactions.tasks import close_through
from corpactions.workflow import approval
from series.days import business_date
from series.models import ClosingPrice, Product, Underlying
from tests.corpactions.adjustment import test_whole_shares as whole
from tests.corpactions.adjustment.test_whole_shares import rtl  # noqa: F401  (a fixture)
from tests.corpactions.admin.reading import links, person_with, read, section, words
from tests.corpactions.admin.test_screens import post, signed_in, url
from tests.corpactions.admin.test_uploads import STALE, send
from tests.corpactions.controls.test_reconciliation import FIRST
from tests.desk import CALL, CUM, FLEX, JUNE, may


def home(actor, anchor):
    return section(read(actor, url("index")), anchor)


def test_someone_without_a_role_is_told_so(desk):
    assert "no role yet" in read(person_with(desk), url("index"))


def test_approvals_wait_only_for_those_who_may_give_them(listed):
    both = listed.person("both", Role.OPERATOR, Role.APPROVER)
    listed.hold(CUM, {JUNE: 10})
    action = listed.submitted(by=both)
    successors.propose(both, Product.objects.get(code="HOTF"), "HOTG", may(11))
    share = Underlying.objects.get().pk
    post(signed_in(both.user), "series_closingprice_add", underlying=share, day=CUM, price="68")
    waiting = [f"{action}: Hochtief AG", "Successor HOTG", "Closing price of Hochtief AG"]

    mine = links(home(listed.approver, "approvals"))
    assert [title for title in waiting if title in mine] == waiting
    assert mine["Confirm it"].startswith(url("series_closingprice_confirm", ClosingPrice.objects.latest("pk").pk))
    assert home(listed.approver, "others") == ""
    for person in (both, listed.operator):
        assert home(person, "approvals") == ""
        assert [label for label in links(home(person, "others")) if label != "Show"] == waiting

    approval.reject(listed.approver, action, "Made up.")
    assert links(home(listed.operator, "drafts"))["Check and submit"] == action.get_absolute_url()


def test_an_action_moves_from_coming_to_due_to_overdue_to_done(listed):
    listed.hold(may(5), {JUNE: 10, CALL: 1})
    action = listed.approved()
    assert "Ex-date 2015-05-07" in words(home(listed.operator, "coming"))
    listed.settle(may(5), {JUNE: "66"})
    listed.end_of_day()

    due = home(listed.operator, "due")
    for text in (
        "Approval : ready",
        "Closing price : not ready",
        "Positions : not ready",
        "Settlement prices : not ready Missing: the settlement price for 2015-05-06 of 1 series with an open position.",
    ):
        assert text in words(due)
    assert "kind=prices&day=2015-05-06" in links(due)["Upload them"]
    assert {read(listed.operator, address) is not None for address in links(due).values()} == {True}
    assert "Enter it" not in links(home(listed.approver, "due"))

    listed.end_of_day()
    assert home(listed.operator, "due") == ""
    assert f"{action}: Hochtief AG Waiting" in words(home(listed.operator, "overdue"))

    listed.load_last_cum_day()
    assert str(action) not in words(home(listed.operator, "overdue"))
    assert "2015-05-07 0.99698341 Compare" in words(home(listed.operator, "latest"))


def test_run_offs_breaks_and_held_files(hochtief, applied):
    run_offs = home(hochtief.operator, "run-offs")
    assert "HOTF: Hochtief AG Retirement waits for its open interest of 10 to be closed;" in words(run_offs)
    assert "Open interest 10 List a successor" in words(run_offs)

    result = enter_post(hochtief.operator, applied, FIRST)
    assert "1 figure of the exchange's result differs" in words(home(hochtief.approver, "breaks"))
    accept_breaks(hochtief.approver, result, result.breaks.all(), "A typing error.")
    assert home(hochtief.approver, "breaks") == ""

    upload = send(hochtief.operator, STALE)
    assert (upload.status, links(home(hochtief.approver, "approvals"))["Review"]) == ("held", upload.get_absolute_url())

    auditor = hochtief.person("auditor", Role.AUDITOR)
    assert links(home(auditor, "audit"))["Read the history"] == url("backoffice_auditentry_changelist")
    signed_in(auditor.user).post(links(home(auditor, "audit"))["Verify the history"])
    assert ": Verified" in words(home(auditor, "audit"))
    assert home(hochtief.operator, "audit") == ""


def test_a_larger_book_and_a_longer_list_take_no_more_queries(hochtief):
    def queries():
        with CaptureQueriesContext(connection) as captured:
            page = client.get(url("index")).text
        return len(captured), page

    def add_shares(numbers):
        for number in numbers:
            made_up = f"DE000TEST{number:02}"
            made_up += isin.calc_check_digit(made_up)
            hochtief.add_products(made_up, f"Made up {number}", **{f"M{number}": "option"})
            hochtief.list_series(f"M{number} 2015-06-19 C 10.00 v0")
            hochtief.draft(isin=made_up, ex_date=may(20), products=[f"M{number}"], successor_codes={})

    client = signed_in(hochtief.operator.user)
    hochtief.approved()
    add_shares(range(11))
    few, _ = queries()
    add_shares(range(11, 16))
    many, page = queries()
    assert many == few
    more = links(section(page, "coming"))["6 more are in the list"]
    assert client.get(more).context["cl"].result_count == 16


def test_the_end_of_day_warns_of_what_is_not_approved(hochtief):
    action = hochtief.submitted()
    assert f"{action} on Hochtief AG is due, but is not approved." in read(
        hochtief.operator, url("series_businessday_close")
    )


def test_the_quick_look_at_prices_agrees_with_the_plan(rtl):  # noqa: F811
    """With whole shares an option needs its price, unless its size divides evenly or the exchange gave the amount."""
    day, calls = whole.CUM, [f"RGS 2026-06-19 C {strike}.00 v0" for strike in range(33, 40)]
    rtl.list_series(*calls)
    rtl.hold(day, dict.fromkeys([whole.FUTURE, *calls], 1))
    dividend, with_figures = (rtl.draft(whole.RTL, whole.ISIN) for _ in range(2))
    rtl.figures(with_figures, "equalisation", dict.fromkeys(calls, "2.00"))
    split = rtl.draft(whole.RTL, whole.ISIN, kind="split", terms={"old_shares": "1", "new_shares": "2"})

    def waits():
        actions = dividend, with_figures, split
        found = [bool(missing) for missing in missing_figures(actions).values()]
        assert found == [
            bool(missing_in_plan(plan_adjustment(Scope(action), Decimal(38), indicative=False))) for action in actions
        ]
        return found

    assert waits() == [True, True, True]
    rtl.settle(day, {whole.FUTURE: "37.2"})
    assert waits() == [True, False, False]
    rtl.settle(day, dict.fromkeys(calls[:-1], "1.00"))
    assert missing_figures([dividend])[dividend] == [
        "the settlement price for 2026-04-29 of 1 series with an open position"
    ]
    assert report.preview(dividend, Decimal(38)).missing == [f"the settlement price for 2026-04-29 of {calls[-1]}"]
    rtl.settle(day, {calls[-1]: "1.00"})
    assert waits() == [False, False, False]


def test_open_breaks_are_counted_and_not_their_posts(hochtief, applied):
    result = enter_post(hochtief.operator, applied, b"Closing price: EUR 67,00\nR-Factor: 0,99")
    assert "2 Open breaks" in words(read(hochtief.approver, url("index")))
    assert "0.99698341 2 breaks are open." in words(home(hochtief.approver, "latest"))
    accept_breaks(hochtief.approver, result, result.breaks.all()[:1], "A typing error.")
    assert "1 Open breaks" in words(read(hochtief.approver, url("index")))


def test_a_post_that_met_nothing_is_not_called_compared(hochtief, applied):
    enter_post(hochtief.operator, applied, b"Option: XYZ\n1000 0 -> 990 1")
    assert "0.99698341 Nothing in the post is in the book." in words(home(hochtief.approver, "latest"))
    enter_post(hochtief.operator, applied, b"R-Factor: 0,99698341")
    assert "0.99698341 Every figure that both sides have agrees." in words(home(hochtief.approver, "latest"))


def test_a_draft_that_is_too_late_is_not_offered_for_submission(hochtief):
    draft = hochtief.draft()
    hochtief.end_of_day(CUM)
    assert "Check and submit" in links(home(hochtief.operator, "drafts"))  # late, but it can still run
    approval.cancel(hochtief.operator, draft, "Made up.")
    hochtief.hold(may(7), {JUNE: 10, CALL: 20, FLEX: 4})
    draft = hochtief.draft()
    for anchor in ("drafts", "overdue"):
        shown = home(hochtief.operator, anchor)
        assert "It is too late for the ex-date 2015-05-07" in words(shown)
        assert ("Check and submit" in shown, links(shown)["Edit or cancel"]) == (False, draft.get_absolute_url())
    offered = links(read(hochtief.operator, draft.get_absolute_url()))
    assert [label in offered for label in ("Submit", "Edit", "Cancel the action")] == [False, True, True]


def test_the_demo_has_an_administrator_and_something_due_and_coming(demo):
    administrator = Actor.of(User.objects.get(username="administrator"))
    assert (administrator.user.has_usable_password(), administrator.user.has_perm("auth.add_user")) == (True, True)
    due = words(home(administrator, "due"))
    assert ("Demo Due (made up) Approved" in due, "not ready" in due) == (True, False)
    assert "Demo Coming (made up) Approved" in words(home(administrator, "coming"))
    close_through(administrator, business_date())
    assert CorporateAction.objects.get(underlying__name="Demo Due (made up)").status == "applied"
