"""Made-up texts. The two German layouts have real dividends; the other companies and all their figures are invented."""

CIRCULAR = """\
Rundschreiben 000/15
Datum: 30. April 2015

Hochtief AG: Sonderdividende

Neben der regulären Dividende von EUR 1,70 erhalten die Aktionäre eine
Sonderdividende über EUR 0,20 pro Aktie. Betroffen sind die Option (HOT) und der Aktien-Future (HOTF).

Letzter Cum-
Handelstag:
6. Mai 2015

Ex-Tag:
7. Mai 2015

Einbezogene Produkte:
HOT, HOTF

Die Kennung der Aktie (DE0006070006) ändert sich nicht.

Prozedere:
Der Nachfolger startet unter dem neuen Kürzel HOTG. Wenn der neue Kontrakt zur Verfügung steht und der alte leer ist,
wird dieser eingestellt. Verfallmonate ohne offene Positionen werden schon vorher ausgesetzt.
"""

TABLE = """\
Ausstellungdatum: 14. Dezember 2023

Kapitalmaßnahme Sonderdividende
Gesellschaft EVN AG
ISIN AT0000741053
Optionskontrakt auf Aktien EVN
Futures-Kontrakt auf Aktien EVNF
Stock Tracking Future -
Futures-Kontrakt auf Aktiendividenden -

Es gibt eine Sonderdividende von EUR 0,62 pro Aktie,

dazu eine reguläre Dividende von EUR 0,52.

Prozedere
• Für ein Produkt, das am Abend keine offenen Positionen hat, erfolgt

keine Anpassung.
"""

OLD_ISIN, NEW_ISIN = "DE000DEMO015", "DE000DEMO023"


def shares(old, new, **more):
    return {"old_shares": old, "new_shares": new, **more}


def offer(held, offered, **more):
    return {"held": held, "offered": offered, **more}


# Each a text, its kind and all of the terms that it gives.
EVERY_KIND = [
    ("Birkwerk AG pays a special dividend of 1.50 per share.", "special_dividend", {"special_dividend": "1.50"}),
    (
        "Fennick plc adds a special dividend of 12.5p on top of the final dividend of 30p.",
        "special_dividend",
        {"special_dividend": "12.5", "regular_dividend": "30"},
    ),
    (
        "Alpgrat AG: Nennwertrückzahlung\nGeplant ist eine Nennwertrückzahlung von CHF 2.--.",
        "capital_repayment",
        {"cash": "2.00"},
    ),
    (
        "A capital repayment of EUR 0.40 lowers the nominal value from EUR 1.00 to EUR 0.60.",
        "capital_repayment",
        {"cash": "0.40"},
    ),
    ("Birkwerk AG: Aktiensplit\nAb 9:00 Uhr gilt ein Aktiensplit im Verhältnis 4:1.", "split", shares("1", "4")),
    ("Stock split: each existing share will be split into five new shares.", "split", shares("1", "5")),
    ("In the stock split, holders get two additional shares for each share.", "split", shares("1", "3")),
    ("Birkwerk AG plans a three-for-two split.", "split", shares("2", "3")),
    ("Je zehn alte Aktien werden zu einer neuen Aktie zusammengelegt.", "consolidation", shares("10", "1")),
    ("Birkwerk AG: Reverse Split\nThe ratio is 20:1.", "consolidation", shares("20", "1")),
    (
        "Fennick plc: Special Dividend\nA special dividend of GBp 80 per new share comes with a consolidation "
        "into 9 new shares for every 11 existing shares.",
        "consolidation",
        shares("11", "9", cash="80", cash_per="new_share"),
    ),
    ("Für je 20 alte Aktien erhalten Aktionäre drei Gratisaktien.", "bonus_issue", offer("20", "3")),
    ("Kapitalerhöhung aus Gesellschaftsmitteln im Verhältnis 1:4.", "bonus_issue", offer("4", "1")),
    ("Birkwerk AG issues bonus shares at a ratio of 10:1.", "bonus_issue", {}),
    (
        "Kapitalerhöhung: 7 alte Aktien berechtigen zum Bezug von 2 neuen Aktien zum Bezugspreis von 4,10 Euro. "
        "Der Dividendennachteil beträgt EUR 0,30.",
        "rights_issue",
        offer("7", "2", subscription_price="4.10", dividend_disadvantage="0.30"),
    ),
    (
        "In a rights issue, 3 new shares with a par value of EUR 1.00 are offered for every 8 held, "
        "at a price of EUR 6.20.",
        "rights_issue",
        offer("8", "3", subscription_price="6.20"),
    ),
    ("A 2-for-9 rights issue at an issue price of SEK 31.", "rights_issue", offer("9", "2", subscription_price="31")),
    ("A rights issue at a ratio of 2:9.", "rights_issue", {}),
    (
        "Abspaltung: Aktionäre erhalten eine Aktie der Tannlicht AG für je acht Aktien.",
        "spin_off",
        {"distributed_per_share": "0.125"},
    ),
    (
        "The special dividend is paid in Tannlicht shares: one Tannlicht share for every 20 shares.",
        "spin_off",
        {"distributed_per_share": "0.05"},
    ),
    (
        f"Birkwerk AG: Spin-off\nBirkwerk AG ({OLD_ISIN}) hands out one Tannlicht AG share ({NEW_ISIN}) for every "
        "two shares. The basket method applies.",
        "spin_off",
        {"method": "basket", "components": {NEW_ISIN: "0.5"}},
    ),
    (
        "Birkwerk AG: Takeover\nThe bid is 0.35 Tannlicht shares and EUR 12.00 in cash for each Birkwerk share.",
        "share_exchange",
        shares("1", "0.35", cash="12.00"),
    ),
    ("Die Verschmelzung erfolgt im Umtauschverhältnis 1:1,25.", "share_exchange", shares("1", "1.25")),
    ("The merger has an exchange ratio of 3:2.", "share_exchange", {}),
    ("Übernahmeangebot: Die Tannlicht AG bietet EUR 41,50 je Aktie in bar.", "cash_takeover", {"offer_price": "41.50"}),
    ("Under the merger, holders receive USD 18.00 in cash per share.", "cash_takeover", {"offer_price": "18.00"}),
    ("A takeover offer of EUR 40.00. It needs 50% plus one share.", "cash_takeover", {"offer_price": "40.00"}),
    ("The takeover offer is worth EUR 2.1 billion.", "cash_takeover", {}),
    (
        f"Namensänderung: Die Birkwerk AG ändert ihren Namen in Tannlicht Holding SE. Alte ISIN: {OLD_ISIN}, "
        f"neue ISIN: {NEW_ISIN}. Das Produktkürzel wechselt von BIR zu TAN.",
        "identifier_change",
        {"new_name": "Tannlicht Holding SE", "new_isin": NEW_ISIN, "new_product_codes": {"BIR": "TAN"}},
    ),
    (
        f"ISIN change\nProduct\nUnderlying ISIN old\nUnderlying ISIN new\nBIR\n{OLD_ISIN}\n{NEW_ISIN}",
        "identifier_change",
        {"new_isin": NEW_ISIN},
    ),
    ("Conversion of fractional contract sizes to whole shares.", "whole_share_conversion", {}),
    (
        "Birkwerk AG pays a regular dividend of EUR 1.70. Its tracking futures are compensated.",
        "regular_dividend",
        {"regular_dividend": "1.70"},
    ),
    ("Birkwerk AG pays a regular dividend of EUR 1.70.", None, {}),
    (
        "Birkwerk AG is insolvent. The contracts are terminated early, at a settlement value of EUR 0.25.",
        "termination",
        {"settlement_value": "0.25"},
    ),
    ("There is no special dividend this year.", None, {}),
]
