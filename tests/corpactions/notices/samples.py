"""Made-up texts in the two German layouts. The dividends are the real ones."""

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
