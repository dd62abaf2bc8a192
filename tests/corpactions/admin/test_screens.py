import pytest
from django.contrib import admin
from django.contrib.auth.models import Group, User
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client
from django.urls import reverse

from backoffice.actors import SYSTEM
from backoffice.audit.refusals import REFUSED
from backoffice.models import AuditEntry
from backoffice.screens.base import FactScreen, Screen
from backoffice.signin.roles import Role
from backoffice.signin.users import generate_password
from corpactions.inbox.notices import draft_from_notice
from corpactions.models import CorporateAction, Layout
from corpactions.workflow import approval
from positions.models import Account, Order
from series.models import ClosedDay, Contract, Product, Underlying
from tests.corpactions.notices.samples import CIRCULAR
from tests.desk import ADJUSTED_CALL, CALL, CUM, DIVIDENDS, EX, JUNE, everything, may
from tests.support import command

MARKUP = "<script>alert(1)</script>"


def signed_in(user):
    client = Client()
    client.force_login(user)
    return client


def url(name, *args):
    return reverse(f"admin:{name}", args=args)


def post(client, view, *args, **data):
    """A form that shows a preview first is sent again from there."""
    response = client.post(url(view, *args), data)
    if response.status_code == 200 and response.context["adminform"].form.is_valid():
        response = client.post(url(view, *args), {**data, "seen": response.context["form"].shown.mark})
    assert response.status_code == 302, response.context["adminform"].form.errors
    return response


def all_pages():
    """(URL, whether it only shows) for every screen, with each table's first and last row."""
    yield url("index"), True
    yield url("corpactions_corporateaction_notice"), False
    yield url("series_businessday_close"), False
    for model, screen in admin.site._registry.items():
        if not isinstance(screen, Screen):  # it only serves a download
            continue
        name = f"{model._meta.app_label}_{model._meta.model_name}"
        yield url(f"{name}_changelist"), True
        yield url(f"{name}_changelist") + "?q=HOT", True
        if model is not Layout and (
            not isinstance(screen, FactScreen) or screen.add_form
        ):  # a layout comes from a file
            yield url(f"{name}_add"), False
        for row in {model.objects.order_by("pk").first(), model.objects.order_by("pk").last()} - {None}:
            yield from ((url(f"{name}_{view}", row.pk), True) for view in ("change", "history"))
            yield from ((url(f"{name}_{step}", row.pk), False) for step in screen.steps)


def test_every_page_opens_and_an_auditor_can_change_nothing(demo):
    root, auditor = signed_in(User.objects.create_superuser("root")), signed_in(User.objects.get(username="auditor"))
    outsiders = Client(), signed_in(User.objects.get(username="api-client"))
    before = everything()
    for page, only_shows in all_pages():
        assert root.get(page).status_code == 200, page
        verifies = page == url("backoffice_verification_add")  # the one form that is meant for auditors
        assert auditor.get(page).status_code == (200 if only_shows or verifies else 403), page
        if not verifies:
            auditor.post(page, {"action": "take_out", "_selected_action": Order.objects.first().pk, "name": "x"})
        assert [outsider.get(page).status_code for outsider in outsiders] == [302, 302], page
    after = everything()
    earlier, entries = before.pop("backoffice.AuditEntry"), after.pop("backoffice.AuditEntry")
    assert (after, entries[: len(earlier)]) == (before, earlier)
    assert {(each["actor"], each["event"]) for each in entries[len(earlier) :]} == {("auditor", REFUSED)}


def test_operators_and_approvers_do_not_see_users_or_the_whole_trail(desk):
    for actor in (desk.operator, desk.approver):
        for name in ("auth_user_changelist", "backoffice_auditentry_changelist"):
            assert signed_in(actor.user).get(url(name)).status_code == 403


def test_the_menu_follows_a_change_of_roles_and_of_language(desk):
    user = desk.operator.user
    client, history = signed_in(user), f'href="{url("backoffice_auditentry_changelist")}">'
    assert history not in client.get(url("index")).text
    user.groups.add(Group.objects.get(name=Role.AUDITOR))
    assert f"{history}Audit entries<" in client.get(url("index")).text
    assert f"{history}Protokolleinträge<" in client.get(url("index"), headers={"Accept-Language": "de"}).text
    user.groups.remove(Group.objects.get(name=Role.AUDITOR))
    assert history not in client.get(url("index")).text


def test_an_operator_keeps_the_book_in_the_admin_and_all_of_it_is_audited(desk):
    client, known = signed_in(desk.operator.user), AuditEntry.objects.count()
    post(client, "series_underlying_add", isin="DE0006070006", name="Hochtief AG", currency="EUR")
    share = Underlying.objects.get().pk
    settings = {"currency": "EUR", "strike_decimals": 2, "price_decimals": 4, "strikes_either_side": 3}
    post(client, "series_product_add", code="HOT", underlying=share, type="option", contract_size="100", **settings)
    product = Product.objects.get().pk
    post(
        client,
        "series_contract_add",
        product=product,
        expiry="2015-06-19",
        call_put="C",
        strike="64,00",
        version=0,
        day=CUM,
    )
    contract = Contract.objects.get().pk
    post(client, "series_contract_correct", contract, contract_size="100,5", day=CUM, reason="Typed wrongly.")
    post(client, "positions_account_add", code="a")
    on = {"account": Account.objects.get(code="A").pk, "contract": contract}
    post(client, "positions_position_add", day=CUM, long=5, short=0, **on)
    post(client, "positions_positionstatement_add", underlying=share, day=CUM)
    post(client, "positions_order_add", reference="1", kind="order", side="buy", quantity=1, day=CUM, **on)
    post(client, "positions_order_changelist", action="take_out", _selected_action=Order.objects.get().pk)
    post(client, "series_settlementprice_add", contract=contract, day=CUM, price="0")
    post(client, "series_closingprice_add", underlying=share, day=CUM, price="68,00")
    post(client, "positions_marketopeninterest_add", product=product, day=CUM, open_interest=7)
    exercise = {
        "contract": contract,
        "day": CUM,
        "quantity": 2,
        "holder": on["account"],
        "in_positions": "not-included",
    }
    post(client, "positions_exercise_add", reference_price="68", **exercise)
    post(client, "series_closedday_add", date=may(25), reason="Made up")
    post(client, "series_closedday_delete", ClosedDay.objects.get().pk, post="yes")
    for _ in range(2):  # a double click closes one day
        post(client, "series_businessday_close", day=CUM)

    assert desk.positions(CUM) == {CALL: (3, 0)}
    assert desk.cash(CUM) == [("strike", "-12800.00"), ("fraction", "4.00")]
    *entries, journal = AuditEntry.objects.filter(pk__gt=known).order_by("pk")
    assert {entry.actor for entry in entries} == {"operator"}
    assert (journal.actor, journal.event) == ("system", "issued")
    assert " ".join(entry.event for entry in entries) == (
        "added added activated listed corrected added opened typed confirmed entered deleted entered typed entered "
        "booked added deleted closed"
    )
    assert "Verified" in command("verify_audit")[0]


def test_a_wrong_check_digit_is_refused_on_the_form(desk):
    data = {"isin": "DE0006070007", "name": "Hochtief AG", "currency": "EUR"}
    assert "has a wrong check digit" in signed_in(desk.operator.user).post(url("series_underlying_add"), data).text
    assert not Underlying.objects.exists()


def test_a_typed_action_has_all_switches_on_and_all_live_products(hochtief):
    client = signed_in(hochtief.operator.user)
    form = client.get(url("corpactions_corporateaction_add")).context["form"]
    data = {name: form[name].value() for name in form.fields if form[name].value() is not None}
    data |= {"underlying": Underlying.objects.get().pk, "kind": "special_dividend", "ex_date": EX}
    data |= {"special_dividend-special_dividend": "0,20", "special_dividend-regular_dividend": "1.7"}
    assert (
        "There is no product HOX"
        in client.post(url("corpactions_corporateaction_add"), {**data, "products": "hox"}).text
    )
    post(client, "corpactions_corporateaction_add", **data | {"successors": "hotf -> hotg"})
    action = CorporateAction.objects.get()
    assert (action.terms, action.products.count(), action.successor_codes) == (DIVIDENDS, 2, {"HOTF": "HOTG"})
    assert (action.skip_without_open_interest, action.suspend_empty_months, action.wait_for_successor) == (True,) * 3


def test_a_notice_can_be_uploaded(hochtief):
    upload = SimpleUploadedFile("hochtief.txt", CIRCULAR.encode("cp1252"))
    post(signed_in(hochtief.operator.user), "corpactions_corporateaction_notice", file=upload)
    assert CorporateAction.objects.get().notice.name == "hochtief.txt"


def test_the_preview_follows_a_tried_price_and_changes_nothing(hochtief):
    page, client = hochtief.draft().get_absolute_url(), signed_in(hochtief.operator.user)
    before = everything()
    assert "0.99698341" in client.get(page).text
    assert "0.99600000" in client.get(page, {"price": "51,70"}).text  # 49.80 / 50.00
    assert "at or above the share price" in client.get(page, {"price": "1"}).text
    assert everything() == before


def test_the_page_offers_only_what_this_person_may_do(hochtief):
    both = hochtief.person("both", Role.OPERATOR, Role.APPROVER)
    page = hochtief.submitted(by=both).get_absolute_url()
    people = [hochtief.operator, hochtief.approver, both, hochtief.person("auditor", Role.AUDITOR)]
    offered = [[link.label for link in signed_in(each.user).get(page).context["page"].buttons()] for each in people]
    cancel = "Cancel the action"
    assert offered == [["Edit", cancel], ["Approve", "Reject", cancel], ["Edit", "Reject", cancel], []]


def test_users_text_stays_text(hochtief):
    Underlying.objects.update(name=MARKUP)
    Account.objects.filter(code="A").update(code=MARKUP)
    action = draft_from_notice(hochtief.operator, (CIRCULAR + MARKUP).encode(), MARKUP)
    action = approval.submit(hochtief.operator, action, action.revision, MARKUP)
    approval.reject(hochtief.approver, action, MARKUP)
    root = signed_in(User.objects.create_superuser("root"))
    assert "&lt;script&gt;" in root.get(action.get_absolute_url()).text
    assert [page for page, _ in all_pages() if MARKUP in root.get(page).text] == []


@pytest.mark.parametrize(
    ("query", "found"),
    [
        ({"q": "hot 2015-06 c 64 v1"}, [ADJUSTED_CALL]),
        ({"q": "HOTF 2015-06-19"}, [JUNE]),
        ({"q": "64", "as_of": "2015-05-06"}, [CALL]),
        ({"q": "HOT", "as_of": "2015-06-22"}, []),
    ],
)
def test_contracts_are_found_by_old_and_new_keys(hochtief, applied, query, found):
    listing = signed_in(hochtief.operator.user).get(url("series_contract_changelist"), query).context["cl"]
    assert [listing.model_admin.series(contract) for contract in listing.result_list] == found


def test_changes_to_users_are_audited(desk):
    root = User.objects.create_superuser("root")
    password, user = generate_password(SYSTEM, root), desk.operator.user
    client, known = signed_in(root), AuditEntry.objects.count()
    roles = list(Group.objects.filter(name__in=["approver", "api-client"]).values_list("pk", flat=True))
    new = "a long and unusual phrase"
    post(client, "auth_user_change", user.pk, username="operator", is_active="on", is_staff="on", groups=roles)
    post(client, "auth_user_password_change", user.pk, password1=new, password2=new, usable_password="true")
    client.post(url("auth_user_tokens", user.pk), {"days": "30"})
    post(client, "password_change", old_password=password, new_password1=new, new_password2=new)
    first, *others = AuditEntry.objects.filter(pk__gt=known).order_by("pk")
    assert (first.before, first.after) == ({"groups": ["operator"]}, {"groups": ["api-client", "approver"]})
    assert [str(entry) for entry in others] == [
        "root set the password of operator",
        "root issued a token to operator",
        "root set the password of root",
    ]


@pytest.mark.parametrize(
    ("page", "status"),
    [
        ("series/contract/add/?product=x", 200),
        ("series/closingprice/?business_date__gte=9999-01-01", 302),
        ("series/contract/?as_of=soon", 302),
    ],
)
def test_a_damaged_link_is_no_crash(listed, page, status):
    assert signed_in(listed.operator.user).get(f"/admin/{page}").status_code == status
