"""The parts of a page, and the ways to write a figure. All texts are made up."""

from datetime import date

import pytest

from corpactions.notices import read_notice
from corpactions.notices.prose.clickable import figures_in
from tests.corpactions.notices.samples import NEW_ISIN, OLD_ISIN

SPECIAL = "Alpha AG: Special Dividend\n\nAlpha AG will pay a special dividend of EUR 2.00 per share.\n"


@pytest.mark.parametrize(
    ("written", "currency", "amount"),
    [
        ("45 Euro-Cent", "EUR", "0.45"),
        ("45 US cents", "USD", "0.45"),
        ("7.5 euro cents", "EUR", "0.075"),
        ("80 Rappen", "CHF", "0.80"),
        ("UK pence 1,250", "GBX", "1250"),
        ("CHF 1'250.50", "CHF", "1250.50"),
        ("SEK\n7.50", "SEK", "7.50"),
    ],
)
def test_amounts_in_their_units(written, currency, amount):
    reading = read_notice(f"Alpha pays a special dividend of {written} per share.")
    assert (reading.currency, reading.terms["special_dividend"], reading.doubtful) == (currency, amount, [])


@pytest.mark.parametrize(
    "text",
    [
        "Special dividend\tRegular dividend\nEUR 1.00\tEUR 2.00",
        "Regular dividend | Special dividend\n2,00 EUR | 1,00 EUR",
        "Payout per share:\n1.00 EUR special dividend\n2.00 EUR regular dividend\n3.00 EUR altogether",
        "A final dividend of EUR 2.00 and, on top of this, a special dividend of EUR 1.00.",
        "Davon entfallen EUR 2,00 auf die reguläre Dividende und EUR 1,00 auf eine Sonderdividende.",
        "Of the payout, EUR 1.00 is regarded as special and EUR 2.00 as ordinary.",
        "A special dividend of EUR 1.00 comes on top of the regular of EUR 2.00.",
        "The regular dividend is EUR 2.00 (previous year: EUR 1.80), and the special dividend is EUR 1.00 (USD 1.08).",
        "The special dividend on shares with a par value of EUR 5.00 is EUR 1.00. The final dividend is 200 euro "
        "cents.",
    ],
)
def test_each_label_finds_its_amount(text):
    reading = read_notice(f"Alpha AG: Special dividend\n\n{text}")
    assert (reading.terms, reading.doubtful) == ({"regular_dividend": "2.00", "special_dividend": "1.00"}, [])


def test_a_regular_dividend_of_another_day_is_not_taken():
    reading = read_notice(f"{SPECIAL}The interim dividend of EUR 0.30 was paid in January.")
    assert (reading.terms["regular_dividend"], reading.candidates) == (None, {"regular_dividend": ["0", "0.30"]})


@pytest.mark.parametrize(
    "timetable",
    [
        "2 June 2026 Annual meeting\n3 June 2026 Ex-date\n4 June 2026 Record date",
        "3 June 2026\nEx-date\n4 June 2026\nRecord date",
        "Record date\n4 June 2026\nEx-date\n3 June 2026\nPayment date\n8 June 2026",
        "02.06.2026 Hauptversammlung und letzter Cum-Tag\n03.06.2026 Ex-Tag\n08.06.2026 Zahlung",
        "Letzter Cum-Tag: Ex-Tag:\n2. Juni 2026 3. Juni 2026",
        "June 3, 2026: ex date\nJune 4, 2026: record date",
        "Ex date .......... 03-JUN-2026\nPay date ......... 08-JUN-2026",
        "Die Aktie wird ab dem 3. Juni 2026 an der Börse „ex Dividende“ notiert, gezahlt wird am 8. Juni 2026.",
        "The ex-date, planned for 27 May 2026, has been postponed to 3 June 2026.",
    ],
)
def test_the_ex_date_in_a_timetable(timetable):
    reading = read_notice(f"{SPECIAL}\n{timetable}")
    assert (reading.ex_date, reading.doubtful) == (date(2026, 6, 3), [])


def test_products_that_stand_only_in_the_result():
    result = "Adjusted contract size ALP/ALPE: 102.0408\nALPF JUN26: 99.10 -> 97.1180\nNo adjustment in A2LP as OI is 0"
    assert read_notice(f"{SPECIAL}\nClosing price ALPHA AG: 100.00\n{result}").products == [
        "ALP",
        "ALPE",
        "ALPF",
        "A2LP",
    ]


def test_what_stands_below_every_page_is_not_read():
    reading = read_notice(f"{SPECIAL}\nRelated news\nBeta AG: the stock split of 1:3 is cancelled.")
    assert (reading.kind, reading.purpose, reading.doubtful) == ("special_dividend", "announcement", [])


@pytest.mark.parametrize(
    ("text", "company"),
    [
        ("The company Alpha + Omega Holding AG has announced a stock split of 1:2.", "Alpha + Omega Holding AG"),
        ("Alpha N.V. - Stock Split\nThe ratio is 1:2.", "Alpha N.V."),
        ("Beta SE makes a takeover offer to the shareholders of Alpha AG at EUR 9.00.", "Alpha AG"),
    ],
)
def test_the_company_without_the_usual_heading(text, company):
    assert read_notice(text).company == company


@pytest.mark.parametrize(
    "table",
    [
        f"Code | Product-ISIN old | Product-ISIN new | Underlying ISIN old | Underlying ISIN new\n"
        f"ALPF | DE000DEMO031 | DE000DEMO031 | {OLD_ISIN} | {NEW_ISIN}",
        f"Product\nNew ISIN\nOld ISIN\nALPF\n{NEW_ISIN}\n{OLD_ISIN}",
        f"The ISIN will be {NEW_ISIN} (previously: {OLD_ISIN}). The product ISIN of the future (DE000DEMO031) stays.",
    ],
)
def test_the_old_the_new_and_the_products_isin(table):
    reading = read_notice(f"Alpha AG: ISIN change\n\n{table}")
    assert (reading.isin, reading.terms) == (OLD_ISIN, {"new_isin": NEW_ISIN})


def test_an_isin_with_a_wrong_check_digit_does_not_lose_the_notice():
    reading = read_notice(f"{SPECIAL}ISIN: DE000DEMO016")
    assert (reading.isin, reading.doubtful, reading.terms["special_dividend"]) == (None, ["isin"], "2.00")


def test_a_new_size_and_a_successor_in_a_sentence():
    reading = read_notice(
        "Alpha AG: Stock split\nThe ratio is 1:10 for the option (ALP) and the future (ALPF). The standard "
        "contract size "
        "changes from 10 to 100 shares per contract. A new futures contract starts under the product code ALPG."
    )
    assert (reading.terms["new_contract_size"], reading.successors) == ("100", {"ALPF": "ALPG"})
    assert reading.products == ["ALP", "ALPF"]


def test_a_takeovers_ex_date_is_its_booking_day():
    text = "Alpha AG: Takeover\nThe offer price is EUR 9.00. Cash is booked on 3.6.2026, with value date 4.6.2026."
    assert read_notice(text).ex_date == date(2026, 6, 3)


def test_the_ratio_of_bonds_is_not_that_of_the_shares():
    text = "Alpha AG: Kapitalerhöhung\nDas Bezugsverhältnis ist 9:2. Für die Wandelanleihe gilt das Verhältnis 15:7."
    reading = read_notice(text)
    assert (reading.terms["held"], reading.terms["offered"], reading.doubtful) == ("9", "2", [])


def test_a_ratio_by_way_of_rights_is_multiplied_out():
    text = "Rights issue. Each share carries 3 rights. 10 rights entitle the holder to buy 1 new share at EUR 4.00."
    assert read_notice(text).terms == {"held": "10", "offered": "3", "subscription_price": "4.00"}


@pytest.mark.parametrize(
    ("text", "kind"),
    [
        (
            "Alpha SA - Attribution\nHolders get one free share for every ten. The contracts are adjusted.",
            "bonus_issue",
        ),
        ("Alpha SA: Distribution\nHolders get one Beta share for every ten shares held.", "spin_off"),
        ("Alpha AG: Takeover\nBeta offers EUR 5.00 in cash and new Beta shares, at a ratio to come.", "share_exchange"),
        ("A simulated spin-off of Alpha AG with ex-date 3 June 2026 can be tried.", None),
        ("Treatment of special dividends\n\nFor example, a special dividend of EUR 1.00 lowers strikes.", None),
        ("Die Alpha AG beschließt eine Kapitalerhöhung unter Ausschluss des Bezugsrechts zu EUR 9,00.", None),
        ("Alpha AG makes a tender offer to buy back its own shares at EUR 9.00.", None),
    ],
)
def test_the_kind_follows_what_holders_get(text, kind):
    assert read_notice(text).kind == kind


def test_a_failed_offer_is_a_cancellation():
    text = "Alpha AG: Takeover\nBeta offered EUR 9.00 per share. Too few shares came in, so the offer failed."
    assert read_notice(text).purpose == "cancellation"


def test_an_update_from_which_nothing_is_read_is_pointed_out():
    reading = read_notice(f"Update: The board has thought better of the matter, and will say more.\n\n{SPECIAL}")
    assert "No value was read from the update" in reading.warnings[-1]


def test_each_figure_can_be_picked_with_its_value():
    text = f"Am 3. Juni 2026 gibt es  45 Cent und 2 Aktien ({OLD_ISIN}).\n1000 0 -> 990 1"
    picks = [(text[slice(*each.span)], each.value) for each in figures_in(text)]
    assert picks == [("3. Juni 2026", "2026-06-03"), ("45 Cent", "0.45"), ("2", "2"), (OLD_ISIN, OLD_ISIN)]


@pytest.mark.parametrize(
    "text",
    [
        "Die Aktie wird ab dem 3. Juni 2026 ex Kapitalrückzahlung gehandelt, gezahlt wird am 8. Juni 2026.",
        "Die Aktien werden vom 3. Juni 2026 an an den Börsen in Frankfurt am Main und Wien „ex Dividende“ notiert.",
        "- 3 June 2026: shares trade ex-entitlement\n- 4 June 2026: record date",
    ],
)
def test_the_ex_date_before_its_label(text):
    assert read_notice(f"{SPECIAL}\n{text}").ex_date == date(2026, 6, 3)


@pytest.mark.parametrize(
    "text",
    [
        "Company name\nAlpha Beta AG\nISIN\n{isin}\n\nIt pays a special dividend of EUR 1.00.",
        "The Annual General Meeting of Alpha Beta AG has approved a special dividend of EUR 1.00.",
        "Clearstream Europe AG pays out the special dividend of EUR 1.00 for Alpha Beta AG.",
    ],
)
def test_the_company_without_the_words_around_it(text):
    assert read_notice(text.format(isin=OLD_ISIN)).company == "Alpha Beta AG"


@pytest.mark.parametrize(
    "text",
    [
        "New contracts will be introduced:\nExisting product  New product  Size\nALPF  ALPG  100\nA2LP  A3LP  1,000",
        "See below.\nOld product code  New product code  Contract size\nALPF  ALPG  100\nA2LP  A3LP  1,000",
        "Es werden ein neuer Aktien-Futures-Kontrakt (ALPG) und ein neuer Aktien-Dividenden-Futures-Kontrakt (A3LP) "
        "eingeführt, die ALPF bzw. A2LP ersetzen.",
    ],
)
def test_successors_in_a_table_or_a_sentence(text):
    reading = read_notice(
        f"{SPECIAL}Rules for Options Contracts\nAffected products ALP, ALPF, A2LP\n\nIn short. {text}"
    )
    assert (reading.products, reading.successors) == (["ALP", "ALPF", "A2LP"], {"ALPF": "ALPG", "A2LP": "A3LP"})


@pytest.mark.parametrize("line", ["R-factor = S2 / S1    0.96000000", "R-factor = (50.00 - 2.00) / 50.00 = 0.96000000"])
def test_the_printed_r_after_its_formula(line):
    assert read_notice(f"{SPECIAL}Closing price: EUR 50.00\n{line}").published_r == "0.96000000"


def test_the_factor_of_another_exchange_is_no_published_r():
    assert read_notice(f"{SPECIAL}VWAP: 50.12\nAdjustment factor: 0.96009577").published_r is None


def test_a_basket_that_is_ruled_out_is_not_taken():
    text = "Alpha AG: Spin-off\n\nHolders get 0.2 Beta shares for each Alpha share. It is by ratio, not by basket."
    assert read_notice(text).terms == {"distributed_per_share": "0.2"}


def test_a_stake_in_percent_is_no_offer_of_shares():
    text = "Alpha AG: Takeover\n\nThe offer price is EUR 58.50. The bidder holds 81.37 percent of the shares and votes."
    assert read_notice(text).kind == "cash_takeover"


def test_last_years_special_dividend_is_no_action():
    text = "Die Alpha AG zahlt eine Dividende von 1,45 Euro. Im Vorjahr war eine Sonderdividende von 0,50 Euro dabei."
    assert read_notice(text).kind is None


def test_the_steps_to_r_are_no_dividends():
    steps = "S1 (closing price) EUR 50.00\nS2 (S1 minus special dividend) EUR 48.00\nR-factor (S2/S1) 0.96000000"
    reading = read_notice(f"{SPECIAL}\nUpdate of 2 June 2026\n{steps}")
    assert (reading.terms["special_dividend"], reading.proof) == ("2.00", "proven")


def test_an_update_that_multiplies_an_amount_is_in_doubt():
    reading = read_notice(f"{SPECIAL}\nUpdate:\nThe special dividend is EUR 48.00.")
    assert reading.candidates == {"special_dividend": ["2.00", "48.00"]}


def test_a_table_with_an_old_and_a_new_column():
    rows = f"Old New\nName Alpha AG Beta AG\nShare ISIN {OLD_ISIN} {NEW_ISIN}\nOption code ALP BET"
    reading = read_notice(f"Alpha AG: ISIN change\n\n{rows}")
    assert (reading.isin, reading.products) == (OLD_ISIN, ["ALP"])
    assert reading.terms == {"new_isin": NEW_ISIN, "new_name": "Beta AG", "new_product_codes": {"ALP": "BET"}}


@pytest.mark.parametrize(
    "text",
    [
        "ALPF will be replaced by a new contract, ALPG.",
        "Als Nachfolger von ALPF wird der Kontrakt ALPG eingeführt.",
        "A new futures contract (ALPG) will follow. Download the series (XLS).",
    ],
)
def test_a_code_that_comes_with_a_new_contract_is_a_successor(text):
    reading = read_notice(f"{SPECIAL}Product(s): ALP (options), ALPF (futures)\n\nThat is all. {text}")
    assert (reading.products, reading.successors) == (["ALP", "ALPF"], {"ALPF": "ALPG"})


def test_a_wide_table_with_one_row_is_read_by_its_headings():
    headings = "Underlying\tISIN\tProduct\tEx-date\tClosing price\tR-factor"
    table = f"{headings}\nAlpha AG\t{OLD_ISIN}\tALPF\t29.03.2022\tEUR 50.00\t0.96"
    text = f"{SPECIAL}\n{table}\n"
    reading = read_notice(text)
    assert (reading.products, reading.ex_date, reading.proof) == (["ALPF"], date(2022, 3, 29), "proven")
    assert [text[slice(*place)] for place in reading.places["published_r"]] == ["0.96"]


@pytest.mark.parametrize(
    ("line", "factor"),
    [
        ("R-factor S3 / S2 0.96000000", "0.96000000"),
        ("Der R-Faktor ergibt sich aus den Kursen und beträgt 0,96000000.", "0.96000000"),
        ("R-factor 48 / 50 = 0.96000000", "0.96000000"),
        ("The R-factor is S3 / 49.12345", None),
    ],
)
def test_a_long_figure_near_the_word_is_the_factor(line, factor):
    assert read_notice(SPECIAL + line).published_r == factor


def test_plain_cents_are_those_of_the_only_currency_in_the_text():
    text = "Revenue rose to €2.8 billion. Alpha pays a special dividend of 60 cent per share."
    assert read_notice(text).currency == "EUR"
    assert read_notice(f"{text} It has debts of USD 5 million.").currency is None


def test_the_first_day_without_the_right_is_the_ex_date():
    text = f"{SPECIAL}As of Monday, 21 July 2025, the shares will be traded without the right to it."
    assert read_notice(text).ex_date == date(2025, 7, 21)
