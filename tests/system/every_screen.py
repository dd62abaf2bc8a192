"""A book with a row on every screen and markup wherever people type, and its pages in German."""

import io

from backoffice.audit.records import save_record
from backoffice.audit.trail import operation
from backoffice.signin.roles import Role
from backoffice.tables import Notation, parse_table
from corpactions.changes.approval import propose_change
from corpactions.changes.positions import PositionChange
from corpactions.clients.archive import hand_over
from corpactions.clients.preparing import prepare_all
from corpactions.clients.release import release
from corpactions.controls.book_reports import Origin, reconcile_positions
from corpactions.controls.breaks import add_note
from corpactions.controls.reconciliation import enter_post
from corpactions.controls.verification import request_verification
from corpactions.files.layouts import save_layout
from corpactions.files.uploads import process_upload, store_upload
from corpactions.inbox.notices import draft_from_notice
from corpactions.models import CorporateAction, LedgerRule, Reinstatement
from corpactions.workflow import approval, reversals
from positions import models
from positions.exercise import exercise
from positions.holdings import PositionEntry
from positions.house import describe_house
from positions.models import Account
from series.files.kind import Load
from series.lookup import SeriesRef
from series.models import ClosedDay, Product, SeriesVersion, Underlying
from tests.backoffice.language.matcher import matcher_is_off
from tests.books import BOOKS, built_once
from tests.corpactions.notices.samples import CIRCULAR
from tests.desk import CALL, CUM, EVN_ISIN, EX, HOT_ISIN, JUNE, may
from tests.system.routes import all_routes
from tests.system.walk import pages_without_a_route, routed_pages

MARKUP = '<img src=x id="planted">'


@built_once(on="hochtief")
def every_screen(desk):
    """Gives what `all_routes` needs to fill the blanks."""
    share = Underlying.objects.get()
    desk.add_products(EVN_ISIN, "EVN AG", EVN="option")
    with operation(desk.operator, MARKUP) as op:
        share.name = f"Hochtief {MARKUP}"
        save_record(op, share)
        save_record(op, client := models.Client(name=MARKUP))
        save_record(op, Account(code="C", name=MARKUP, client=client))
        holder = desk.account("A")
        holder.client = client
        save_record(op, holder)
        save_record(op, LedgerRule(holder="house", ledger_account=MARKUP, contra_account="1200"))
        save_record(op, ClosedDay(date=may(20), reason=MARKUP))
    describe_house(desk.operator, MARKUP, "market")
    describe_house(desk.operator, MARKUP, "member", MARKUP)
    desk.order("1", CALL)
    desk.load("open-interest", "product,open_interest\nHOT,24", CUM)
    exercise(desk.operator, CUM, desk.contract(CALL, CUM), 1, holder=desk.account("A"), writer=desk.account("B"))
    action = draft_from_notice(desk.operator, f"{CIRCULAR}\n{MARKUP}".encode(), MARKUP)
    approval.approve(
        desk.approver, approval.submit(desk.operator, action, action.revision, MARKUP), action.revision, MARKUP
    )
    [advice] = prepare_all().documents
    hand_over(desk.operator, release(desk.approver, [advice], MARKUP).documents, MARKUP)
    desk.end_of_day(CUM)
    prepare_all()
    enter_post(desk.operator, action, f"R-factor: 0.5\n{MARKUP}".encode(), MARKUP)
    desk.list_successor(may(11))
    reversals.propose_reversal(desk.operator, action, MARKUP)
    desk.settle(EX, {JUNE: "6690"})
    propose_change(desk.operator, PositionChange(desk.account("A"), desk.contract(JUNE, CUM), CUM, 11, 0), MARKUP)
    future = Product.objects.get(code="HOTF")
    Reinstatement.objects.create(product=future, wrong_date=EX, reason=MARKUP, prepared_by=desk.operator.user)
    reported = [PositionEntry(MARKUP, SeriesRef.to(desk.contract(CALL, CUM), CUM), 1, 0, "")]
    report = reconcile_positions(desk.operator, CUM, reported, Origin(name=MARKUP))
    add_note(desk.approver, report.new_breaks.all(), MARKUP, desk.operator.user)
    table = f"{MARKUP},Konto\nZ,{MARKUP}".encode()
    process_upload(store_upload(desk.operator, "orders", io.BytesIO(table), MARKUP, Load(EX), Notation()).pk)
    save_layout(desk.operator, MARKUP, "prices", parse_table(table, MARKUP, Notation(columns={MARKUP: "strike"})))
    request_verification(desk.person("verifier", Role.AUDITOR))
    terms = SeriesVersion.objects.exclude(previous=None).earliest("pk")
    blanks = {
        **dict.fromkeys(["action_id", "id"], action.pk),
        **{"isin": HOT_ISIN, "code": "HOT", "contract": terms.contract_id, "type": "position", "kind": "orders"},
        **{
            "object_id": desk.operator.user.pk,
            "content_type_id": 0,
            "app_label": "series",
            "only": "database",
            "url": "no",
            "number": 1,
        },
    }
    return blanks, {CorporateAction: action, SeriesVersion: terms, Underlying: share, Product: future}


@built_once(on="every_screen")
def german_pages(desk):
    """Every route and every error page."""
    routes = list(all_routes(*BOOKS["every_screen"].outcome()))
    with matcher_is_off():
        pages = pages_without_a_route("de") | routed_pages(routes, "de")  # the history then has a failed sign-in
    assert len(pages) > 150
    return pages
