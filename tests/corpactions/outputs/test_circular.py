from datetime import date
from string import Formatter

import pytest

from corpactions import rules
from corpactions.outputs import fonts, results, sentences
from corpactions.outputs.document import Document, Grid, Section
from corpactions.outputs.pdf import format_pdf
from corpactions.rules.fields import Amount, Choice
from corpactions.rules.ratio_terms import RatioTerms
from corpactions.rules.terms import CashTerms
from corpactions.workflow.drafting import ActionDetails
from series.keys import ProductType
from series.models import Underlying
from tests.corpactions.outputs.reading import get, page_text, pdf_text
from tests.desk import CUM, EVN_ISIN, EX
from tools.catalogue import upkeep

PRODUCTS = ["HOT", "HOTF"]


def german():
    return {entry.id: entry.string for entry in upkeep.stored() if entry.string}


def both(desk, action, language):
    """The page's text and the PDF's."""
    view, user = f"corpactions_corporateaction_circular_{language}", desk.approver.user
    return page_text(get(user, view, action.pk)), pdf_text(get(user, f"{view}_pdf", action.pk).content)


def says(desk, action, language, *phrases, never=()):
    for text in both(desk, action, language):
        assert [phrase for phrase in phrases if phrase not in text] == [], text
        assert [phrase for phrase in ("Eurex", *never) if phrase in text] == []


def test_before_the_run_it_gives_terms_and_procedure_but_no_result(hochtief, approved):
    terms = "Hochtief AG: Sonderdividende", "EUR 0,20", "EUR 1,70", "Ex-Tag 7. Mai 2015", "R S3 / S2", "Kürzel HOTG"
    says(hochtief, approved, "de", *terms, "Schlusskurs der Aktie am 6. Mai 2015", never=["0,99", "63,81"])
    says(hochtief, approved, "en", "Special dividend EUR 0.20", "Last cum day 6 May 2015", never=["0.99"])


def test_afterwards_it_gives_the_results(hochtief, applied):
    # R = 66.10 / 66.30; 64 × R = 63.807; 100 / R = 100.30257; 66.3125 × R = 66.11246
    option, future = "HOT 19.06.2015 C 64,00 v0 63,81 1 100,0000 100,3026", "100,3026 66,3125 66,1125"
    says(hochtief, applied, "de", "66,30", "0,99698341", option, future, "Angepasst; läuft aus")
    says(hochtief, applied, "en", "0.99698341", "HOT 19 Jun 2015 C 64.00 v0 63.81 1 100.0000 100.3026")


@pytest.mark.parametrize(
    ("kind", "terms", "before", "after"),
    [
        ("capital_repayment", {"cash": "17"}, "Rückzahlung EUR 17,00", "0,75000000"),
        ("capital_repayment", {"cash": "34", "cash_currency": "USD", "fx_rate": "2"}, "EUR 1 = USD 2", "0,75000000"),
        ("split", {"old_shares": "1", "new_shares": "20"}, "alt / neu 0,05000000", "2.000,0000"),
        ("consolidation", {"old_shares": "2", "new_shares": "1", "cash": "17"}, "gilt je alte Aktie", "1,50000000"),
        ("bonus_issue", {"held": "10", "offered": "1"}, "Anzahl Gratisaktien 1", "0,90909091"),
        ("rights_issue", {"held": "1", "offered": "1", "subscription_price": "34"}, "wertlos", "0,75000000"),
        ("rights_issue", {"held": "1", "offered": "1", "subscription_price": "70"}, "Basispreis mal R", "wie sie sind"),
        ("spin_off", {"distributed_per_share": "0.5", "distributed_price": "34"}, "Aktien 0,5", "0,75000000"),
        ("spin_off", {"method": "basket", "components": {EVN_ISIN: "0.5"}}, f"{EVN_ISIN}: 0,5", "0,5 × EVN AG"),
        ("share_exchange", {"old_shares": "1", "new_shares": "2", "new_isin": EVN_ISIN}, f"Aktie {EVN_ISIN}", "32,00"),
        ("identifier_change", {"new_product_codes": {"HOT": "1000"}}, "1000", "Ausstattung unverändert"),
    ],
)
def test_each_kind_before_and_after(hochtief, kind, terms, before, after):
    hochtief.add_products(EVN_ISIN, "EVN AG", EVN="option")
    action = hochtief.approved(ActionDetails(kind, terms, EX, PRODUCTS), acknowledged=True)
    says(hochtief, action, "de", before, never=["Ergebnis je Produkt"])
    hochtief.end_of_day(CUM)
    says(hochtief, action, "de", after, "Ergebnis je Produkt")


def test_a_takeover_gives_fair_values(hochtief, taken_over):
    action = taken_over
    says(hochtief, action, "de", "Angebotspreis EUR 70,00", "6,2500 625,00", "66,3125 70,0000 368,75", never=["Faktor"])


def test_whole_shares_come_with_their_payment(desk, rtl_dividend):
    says(desk, rtl_dividend, "de", "auf ganze Aktien gerundet", "27,92 1 100,0000 115,0000 2,00")


def test_a_conversion(desk):
    desk.add_products(EVN_ISIN, "EVN AG", EVN="option")
    desk.load("series", "product,expiry,call_put,strike,version,contract_size\nEVN,2026-06-19,C,20,1,100.5371")
    key, last_cum_day = "EVN 2026-06-19 C 20.00 v1", date(2026, 4, 29)
    desk.hold(last_cum_day, {key: 10})
    desk.settle(last_cum_day, {key: "8.00"})
    action = desk.approved(ActionDetails("whole_share_conversion", {}, date(2026, 4, 30), ["EVN"]), EVN_ISIN)
    says(desk, action, "en", "In EVN, only option series with a fractional size change")
    desk.end_of_day(last_cum_day)
    says(desk, action, "en", "20.00 1 100.5371 101.0000 3.70")  # 8.00 × 0.4629


def test_a_new_kind_has_a_circular_before_it_has_german(hochtief, monkeypatch):
    class LoyaltyBonus(CashTerms, RatioTerms):
        kind, label = "loyalty_bonus", "loyalty bonus"
        formula, plausible = "(S − bonus) / S", ("0.5", "1")
        bonus = Amount("bonus {paid}")

        def summary(self):
            return "A loyalty bonus."

        def ratio(self, close):
            return (close.price - self.bonus) / close.price

    monkeypatch.setitem(rules.KINDS, "loyalty_bonus", LoyaltyBonus)
    action = hochtief.applied(ActionDetails("loyalty_bonus", {"bonus": "6.80"}, EX, PRODUCTS))
    says(hochtief, action, "de", "Hochtief AG: Loyalty bonus", "Bonus {paid} EUR 6,80", "0,90000000", "57,60")


@pytest.mark.parametrize("kind", rules.KINDS.values())
def test_every_registered_kind_has_german(kind):
    fields = kind.fields().values()
    choices = [term for term in fields if isinstance(term, Choice)]
    words = {kind.label, *(term.label for term in fields), *(x for term in choices for x in term.choices.values())}
    if issubclass(kind, RatioTerms):
        given = [{}, {"cash": "1"}, *({"cash": "1", term.name: each} for term in choices for each in term.choices)]
        words |= {kind(values, "EUR").formula for values in given}
    assert words - german().keys() == set()


def test_every_sentence_and_outcome_has_german():
    def blanks(text):
        return {name for _, name, _, _ in Formatter().parse(text) if name}

    translated = german()
    for name, english in vars(sentences).items():
        if name.isupper() and isinstance(english, str):
            assert blanks(translated[english]) == blanks(english), name
    words = {*(results.OUTCOMES[each] for each in rules.Outcome), *(each.label for each in ProductType)}
    assert words <= translated.keys()


@pytest.mark.parametrize("name", ["Hannover Rück SE", "Česká {0} a.s.", '<b>A</b> &amp; <img src="x"/> "B";'])
def test_a_name_stays_as_it_is(hochtief, name):
    Underlying.objects.update(name=name)
    action = hochtief.applied()
    says(hochtief, action, "en", f"{name}: Special dividend", f"{name} (DE0006070006)")


def test_a_name_cannot_break_the_header(hochtief):
    Underlying.objects.update(name='Rück"\r\nX: ../y')
    response = get(hochtief.operator.user, "corpactions_corporateaction_circular_de_pdf", hochtief.approved().pk)
    assert response["Content-Disposition"].endswith('-ruck-x-y.pdf"')


def test_without_system_fonts_a_letter_loses_at_most_its_accent():
    assert fonts.typeface(fonts.CANDIDATES[-1:]).printable("Rück Česká Třinec 株 − ×") == "Rück Česká Trinec ? − ×"


def test_a_long_table_loses_no_row():
    rows = [[f"row{number}", str(number)] for number in range(1100)]
    document = Document("en", "R", "T", "L", [Section("S", grid=Grid(rows, ["Name", "Size"], 1))], "F", "Page")
    assert [word for word in pdf_text(format_pdf(document)).split() if "row" in word] == [row[0] for row in rows]


def test_an_unapproved_action_has_none(hochtief):
    action = hochtief.submitted()
    assert get(hochtief.operator.user, "corpactions_corporateaction_circular_en_pdf", action.pk).status_code == 302
    assert "Circular in" not in get(hochtief.operator.user, "corpactions_corporateaction_change", action.pk).text
