"""Every form that writes is sent twice, as by a double click. It takes effect once, and both get the same answer."""

import re

import pytest
from django.contrib import admin
from django.contrib.auth.models import Group, User
from django.db import connection
from django.test import Client, override_settings
from django.test.utils import CaptureQueriesContext
from django.urls import resolve
from knox.models import AuthToken

from backoffice.screens.base import FactScreen
from backoffice.signin.sso.models import Identity
from corpactions.models import (
    BookChange,
    ClientDocument,
    CorporateAction,
    InboxItem,
    Journal,
    Layout,
    LedgerRule,
    Reinstatement,
    ResultBreak,
    ResultPost,
    Reversal,
    Source,
    SuccessorListing,
    Upload,
)
from positions import models
from positions.models import Account, Exercise, Order
from series.models import ClosedDay, ClosingPrice, Doubt, Product, Underlying
from tests.backoffice.signin.test_signin import code_for
from tests.clerk import Clerk
from tests.corpactions.files.arriving import arrive
from tests.corpactions.notices.samples import CIRCULAR
from tests.corpactions.test_tasks import together
from tests.desk import ADJUSTED_CALL, CALL, CUM, EVN_ISIN, EX, HOT_ISIN, JUNE, everything, may
from tests.provider import NO_PROVIDER, configuration
from tests.smtp import Mailbox, smtp_server
from tests.system.routes import route_names

PASSWORD = "a long and unusual phrase"
WHY = {"reason": "A slip."}
GERMAN = re.compile(r".{0,60}\b(?:für|von|der|die|das|und|ist|nicht|wurde)\b.{0,60}")
WRITES = re.compile(r"(INSERT|UPDATE|DELETE) (?!.*\"backoffice_submission\")")
# Any other route of the admin counts as a form that writes, until it is entered here.
WRITES_NOTHING = re.compile(
    r"|index|app_list|jsi18n|autocomplete|view_on_site|access|password_change_done|login|login_code|logout|"
    r"login_sso.*|oversight|"
    r".*_(history|export_.*|search|words|pulse|why|template|message|original|evidence|report.*|circular.*|errors_.*)|"
    r"corpactions_journal_lines_.*|"
    r"corpactions_clientdocument_(pdf|csv|zip)|"
    r"corpactions_(bookchange_add|corporateaction_(positions|calendar|season).*)|"
    r"backoffice_(auditentry_.*|verification_head)"
)


class Clicker(Clerk):
    def __init__(self, user, clicked):
        super().__init__(user)
        self.clicked = clicked
        self.client.cookies["django_language"] = "de"  # so that each form is also shown to store English

    def twice(self, view, *rows, **typed):
        self.open(view, *rows)
        for _ in range(2):  # a preview may come first
            values = self.filled(**typed)
            with CaptureQueriesContext(connection) as queries:
                if answer := self.send(values):
                    break
        assert answer, (view, self.page.context["adminform"].form.errors)
        assert any(WRITES.match(query["sql"]) for query in queries), view
        with CaptureQueriesContext(connection) as queries:
            assert self.send(values) == answer, view
        assert not [query["sql"] for query in queries if WRITES.match(query["sql"])], view
        self.clicked.add(resolve(self.url).url_name)


def last(model):
    return model.objects.latest("pk")


def reference_data(operator):
    operator.twice("series_underlying_add", isin=EVN_ISIN, name="EVN", currency="EUR")
    operator.twice("series_underlying_change", last(Underlying), name="EVN AG")
    operator.twice("series_product_add", code="EVN", underlying=last(Underlying), type="option", currency="EUR")
    operator.twice("series_product_change", last(Product), strike_step="0.5")
    series = {"product": last(Product), "expiry": "2015-06-19", "call_put": "C", "strike": "10"}
    operator.twice("series_contract_add", **series)
    operator.twice("series_contract_correct", last(Product).contracts.get(), contract_size="10", **WHY)
    operator.twice("positions_account_add", code="C")
    operator.twice("positions_account_change", last(Account), name="Made up")
    operator.twice("positions_client_add", name="Fund")
    operator.twice("positions_client_change", last(models.Client), name="Made-up fund")
    operator.twice("corpactions_ledgerrule_add", holder="house", ledger_account="4000", contra_account="1200")
    operator.twice("corpactions_ledgerrule_change", last(LedgerRule), kind="strike")
    operator.twice("corpactions_ledgerrule_delete", last(LedgerRule))
    operator.twice("series_closedday_add", date=may(25), reason="Made up")
    operator.twice("series_closedday_change", last(ClosedDay), date=may(26))
    operator.twice("series_closedday_delete", last(ClosedDay))


def the_days_figures(desk, operator, approver):
    share, call, future = Underlying.objects.get(isin=HOT_ISIN), desk.contract(CALL, CUM), desk.contract(JUNE, CUM)
    on = {"account": last(Account), "contract": call}
    operator.twice("positions_position_add", long=5, **on)
    operator.twice("positions_order_add", reference="1", quantity=1, **on)
    operator.twice("positions_order_changelist", action="take_out", _selected_action=last(Order), index=0)
    operator.twice("positions_marketopeninterest_add", product=call.product, open_interest=70)
    operator.twice("positions_positionstatement_add", underlying=last(Underlying))
    sides = {"holder": desk.account("A"), "writer": desk.account("B"), "in_positions": "not-included"}
    operator.twice("positions_exercise_add", contract=call, quantity=7, **sides)
    operator.twice("series_closingprice_add", underlying=share, price="68.10")
    approver.twice("series_closingprice_confirm", last(ClosingPrice), price="68.10")
    operator.twice("series_settlementprice_add", contract=call, price="690")
    approver.twice("series_doubt_confirm", last(Doubt), tick_all=True)

    def upload(rows):
        table = f"account,product,expiry,long,short\n{rows}".encode()
        operator.twice("corpactions_upload_add", kind="positions", file=table, day=CUM, exercises="included")

    operator.twice("corpactions_upload_describe", arrive("a,b\n1,2\n"), kind="prices")
    upload(f"C,HOTF,{future.expiry_date},1,0")
    operator.twice("corpactions_upload_map", last(Upload), layout_name="Bank", check="on")
    operator.twice("corpactions_upload_retry", last(Upload), skip_bad="on")
    operator.twice("corpactions_layout_change", last(Layout), is_expected="on")
    operator.twice("corpactions_layout_delete", last(Layout))
    operator.twice("corpactions_upload_discard", last(Upload))
    upload(f"C,HOTF,{future.expiry_date},2,0")
    operator.twice("corpactions_upload_load", last(Upload))
    desk.load("positions", "account,product,expiry,long,short\nC,HOTF,2015-06-19,0,0", CUM, includes_exercises=True)
    upload("A,HOTF,2015-09-18,1,0\nB,HOTF,2015-09-18,0,1")
    approver.twice("corpactions_upload_confirm", last(Upload), **WHY)
    desk.settle(CUM, {"HOTF 2015-09-18": "66.5"})


def a_second_source(operator, action):
    operator.twice("corpactions_source_add", name="Bank", rank=3)
    operator.twice("corpactions_source_change", last(Source), senders="@bank.example")
    operator.twice("corpactions_corporateaction_notice", text=CIRCULAR.replace("0,20", "0,22"), source=last(Source))
    operator.twice("corpactions_corporateaction_takeoff", action, receipt=action.receipts.latest("pk"), **WHY)
    operator.twice("corpactions_inboxitem_aside", last(InboxItem), **WHY)
    operator.twice("corpactions_inboxitem_file", last(InboxItem))
    operator.twice("corpactions_corporateaction_resolve", action, choice="keep", **WHY)


def an_action(desk, operator, approver):
    desk.list_series("HOT 2026-06-19 C 64.00 v0")
    share, terms = Underlying.objects.get(isin=HOT_ISIN), {"special_dividend-special_dividend": "0.50"}
    terms |= {"special_dividend-regular_dividend": "0", "kind": "special_dividend", "underlying": share}
    operator.twice("corpactions_corporateaction_add", ex_date="2026-05-07", **terms)
    operator.twice("corpactions_corporateaction_edit", last(CorporateAction), indicative_price="68")
    figures = b"product,expiry,call_put,strike,equalisation\nHOT,2026-06-19,C,64,1.00"
    operator.twice("corpactions_corporateaction_figures", last(CorporateAction), file=figures)
    operator.twice("corpactions_corporateaction_cancel", last(CorporateAction), **WHY)
    operator.twice("corpactions_corporateaction_notice", text=CIRCULAR)
    action = last(CorporateAction)
    a_second_source(operator, action)
    operator.twice("corpactions_corporateaction_submit", action)
    approver.twice("corpactions_corporateaction_reject", action, **WHY)
    operator.twice("corpactions_corporateaction_submit", action)
    approver.twice("corpactions_corporateaction_approve", action, tick_all=True)
    operator.twice("corpactions_corporateaction_handover", action, owner=desk.approver.user)
    operator.twice("series_businessday_close")
    operator.twice("corpactions_journal_posted", last(Journal), reference="GL-1")
    operator.twice("corpactions_resultpost_add", action=action, text="R-factor: 0.5")
    approver.twice("corpactions_resultpost_accept", last(ResultPost), tick_all=True, **WHY)
    report = b"account,product,expiry,long,short\nA,HOTF,2015-06-19,11,0\n"
    operator.twice("corpactions_bookreport_add", kind="positions", file=report)
    operator.twice("corpactions_bookreport_retry", last(ResultBreak).report)
    operator.twice("corpactions_resultbreak_comment", last(ResultBreak), comment="Asked.", owner=desk.approver.user)
    approver.twice("corpactions_resultbreak_accept", last(ResultBreak), tick_all=True, **WHY)
    return action


def client_documents(desk, operator, approver, action, settings):
    client, screen = last(models.Client), "corpactions_clientdocument"
    operator.twice("positions_account_change", desk.account("A"), client=client)
    operator.twice("positions_client_change", client, emails="slip@fund.example")
    operator.twice("corpactions_corporateaction_prepare", action)
    approver.twice(f"{screen}_reject", last(ClientDocument), **WHY)
    operator.twice(f"{screen}_retry", last(ClientDocument))
    with smtp_server(settings, Mailbox()) as mailbox:
        mailbox.replies["slip@fund.example"] = "550 No such user"
        approver.twice("corpactions_corporateaction_release", action)
        operator.twice("corpactions_corporateaction_retry", action)
    settings.MAIL_IS_CONFIGURED = False
    operator.twice("positions_client_change", client, emails="")
    approver.twice(f"{screen}_confirm", last(ClientDocument))
    operator.twice("corpactions_corporateaction_archive", action)


def all_decisions(operator, approver, model, propose):
    screen = f"{model._meta.app_label}_{model._meta.model_name}"
    for person, step in ((operator, "cancel"), (approver, "reject"), (approver, "approve")):
        propose()
        person.twice(f"{screen}_{step}", last(model), tick_all=True, **WHY)


def book_changes(desk, operator, approver):
    call, future, account = desk.contract(ADJUSTED_CALL, EX), desk.contract("HOTF 2015-09-18", EX), desk.account("A")
    unheld, share = Product.objects.get(code="EVN").contracts.get(), call.product.underlying
    for day in (EX, may(29)):
        desk.hold(day, {ADJUSTED_CALL: 2, "HOTF 2015-09-18": 1})
    settled = {"reference_price": "67", "in_positions": "not-included"}
    kinds = {
        "statement": {"underlying": share, "day": may(29)},
        "exercise": {"contract": call, "quantity": 1, "holder": account, **settled},
        "exercise_correction": {"exercise": last(Exercise), "quantity": 0},
        "settlement_price": {"contract": future, "day": CUM, "price": "66"},
        "closing_price": {"underlying": share, "day": may(5), "price": "67"},
        "position": {"account": account, "contract": call, "day": EX, "long": 3, "short": 0},
        "terms": {"contract": unheld, "strike": "11"},
        "delivery": {"contract": unheld, "day": EX, "deliverable_shares": 9},
        "expiry": {"contract": unheld, "expiry": "2015-07-17"},
        "withdrawal": {"contract": unheld},
        "cash": {"account": account, "contract": call, "amount": "-7,50"},
        "exercise_terms": {"product": call.product, "exercise_style": "european"},
        "stop": {"underlying": share, "reference_price": "67"},
    }
    for kind, typed in kinds.items():
        operator.twice(f"corpactions_bookchange_add_{kind}", **typed, **WHY)
    approver.twice("corpactions_bookchange_approve", BookChange.objects.earliest("pk"), tick_all=True)
    approver.twice("corpactions_bookchange_approve", BookChange.objects.get(kind="stop"), tick_all=True)
    operator.twice("corpactions_bookchange_add_stop_lifting", underlying=share, **WHY)
    post = {"post": last(ResultPost), **WHY}
    all_decisions(
        operator, approver, BookChange, lambda: operator.twice("corpactions_bookchange_add_result_post", **post)
    )


def remedies(desk, operator, approver, action):
    future = Product.objects.get(code="HOTF")
    desk.hold(EX, {"HOTF 2015-09-18": 0}, rows=2)
    desk.settle(EX, {"HOTF 2015-09-18": "66.5"})
    successor = {"predecessor": future, "code": "HOTG", "first_trading_date": may(8)}
    all_decisions(
        operator, approver, SuccessorListing, lambda: operator.twice("corpactions_successorlisting_add", **successor)
    )
    desk.end_of_day(may(8))
    wrong = {"product": future, "wrong_date": EX, **WHY}
    all_decisions(operator, approver, Reinstatement, lambda: operator.twice("corpactions_reinstatement_add", **wrong))
    operator.twice("corpactions_corporateaction_correct", action, closing_price="68.20", **WHY)
    operator.twice("corpactions_corporateaction_price", last(CorporateAction), closing_price="68.30")
    operator.twice("corpactions_corporateaction_cancel", last(CorporateAction), **WHY)
    all_decisions(
        operator, approver, Reversal, lambda: operator.twice("corpactions_corporateaction_reverse", action, **WHY)
    )
    operator.twice("corpactions_corporateaction_late", desk.draft(), **WHY)


def regular_dividends(desk, approver):
    desk.add_products("GB0007980591", "BP plc", "GBX", BPP="tracking_future")
    desk.load("dividends", "isin,ex_date,gross_dividend\nGB0007980591,2015-08-06,6.5")
    approver.twice("corpactions_corporateaction_dividends")


def the_house(operator, approver):
    def propose():
        operator.twice("positions_housedetails_add", name="Made-up Bank", coverage="member", **WHY)

    all_decisions(operator, approver, models.HouseDetails, propose)


def users(root):
    root.twice("auth_user_add", username="second", password1=PASSWORD, password2=PASSWORD)
    user = last(User)
    root.twice("auth_user_change", user, groups=list(Group.objects.values_list("pk", flat=True)))
    root.twice("auth_user_password_change", user, password1=PASSWORD * 2, password2=PASSWORD * 2)
    root.open("auth_user_tokens", user)
    values = root.filled()
    assert root.send(values) is None  # the page with the token
    assert "kann nicht erneut angezeigt werden" in root.send(values)[1][0]
    assert AuthToken.objects.count() == 1
    root.twice("auth_user_tokens", user, revoke=AuthToken.objects.get().token_key[:8])
    AuthToken.objects.create(user)
    root.twice("auth_user_changelist", action="revoke_tokens", _selected_action=user, index=0)
    root.twice("backoffice_verification_add")

    own = Clicker(last(User), root.clicked)
    own.twice("password_change", old_password=PASSWORD * 2, new_password1=PASSWORD, new_password2=PASSWORD)
    own.twice("authenticator", code=code_for(re.search(r'id="key">([A-Z2-7 ]+)<', own.open("authenticator"))[1]))
    root.twice("access_reset", user, **WHY)
    for _ in range(5):
        Client().post("/admin/login/", {"username": "second", "password": "wrong"})
    root.twice("access_unlock", user)
    with override_settings(SINGLE_SIGN_ON=configuration(emergency_users=["root"])):
        root.twice("access_link", Identity.objects.create(issuer=NO_PROVIDER, subject="1", name="second"), user=user)


def writing_routes():
    """Django gives every screen an address to add, change and delete, and to act on its list. Most are closed."""
    closed = set()
    for model, screen in admin.site._registry.items():
        is_fact, may_delete = isinstance(screen, FactScreen), model in (ClosedDay, Layout, LedgerRule)
        may_add = screen.add_form if is_fact else model is not Layout
        is_open = {"add": may_add, "change": not is_fact, "delete": may_delete}
        for view, can_write in (is_open | {"changelist": screen.actions}).items():
            closed |= set() if can_write else {f"{model._meta.app_label}_{model._meta.model_name}_{view}"}
    return {name for name in route_names("admin/") - closed if not WRITES_NOTHING.fullmatch(name)}


@pytest.mark.long
@pytest.mark.web
def test_every_form_that_writes_takes_effect_once(hochtief, settings):
    clicked = set()
    operator, approver = (Clicker(each.user, clicked) for each in (hochtief.operator, hochtief.approver))
    reference_data(operator)
    the_days_figures(hochtief, operator, approver)
    action = an_action(hochtief, operator, approver)
    client_documents(hochtief, operator, approver, action, settings)
    book_changes(hochtief, operator, approver)
    remedies(hochtief, operator, approver, action)
    regular_dividends(hochtief, approver)
    the_house(operator, approver)
    users(Clicker(User.objects.create_superuser("root"), clicked))
    assert clicked == writing_routes() - {"series_businessday_begin"}  # which only an empty book takes
    as_received_or_shown = {"corpactions.Notice", "corpactions.InboxDelivery", "backoffice.Submission"}
    assert not GERMAN.findall(repr([rows for name, rows in everything().items() if name not in as_received_or_shown]))


@pytest.mark.web
def test_the_first_business_date_is_chosen_once(desk):
    Clicker(desk.operator.user, set()).twice("series_businessday_begin", day=CUM)


def exercise_form(desk):
    clerk, sides = Clerk(desk.operator.user), {"holder": desk.account("A"), "in_positions": "not-included"}
    clerk.open("positions_exercise_add")
    clerk.click(contract=desk.contract(CALL, CUM), quantity=7, **sides)
    return clerk, clerk.filled(contract=desk.contract(CALL, CUM), **sides)


def test_the_same_values_on_a_form_opened_anew_are_a_second_booking(hochtief):
    for _ in range(2):
        clerk, values = exercise_form(hochtief)
        clerk.send(values)
    assert hochtief.positions(CUM)[CALL] == (6, 0)


def test_a_second_click_that_overtakes_the_first_waits_for_its_answer(hochtief, postgresql):
    first, values = exercise_form(hochtief)
    second = Clerk(hochtief.operator.user)
    second.url, second.client.cookies = first.url, first.client.cookies.copy()
    answers = together(lambda: first.send(values), lambda: second.send(values))
    assert answers[0] == answers[1]
    assert answers[0][1][0].startswith("Booked the exercise")
    assert hochtief.positions(CUM)[CALL] == (13, 0)
