"""The ways to write a currency, and the number beside it."""

import re

_CODES = ("EUR", "CHF", "USD", "GBP", "GBX", "SEK", "NOK", "DKK", "PLN", "CZK", "HUF", "CAD", "AUD", "ZAR", "JPY")
CURRENCIES = {
    **{code: code for code in _CODES},
    **dict.fromkeys(("Euro", "Euros", "euro", "euros", "EURO", "Eur", "€"), "EUR"),
    **dict.fromkeys(("GBp", "GBx", "UK pence", "UK Pence", "GB pence", "pence", "Pence"), "GBX"),
    **dict.fromkeys(("£", "pounds", "pounds sterling", "Pfund", "britische Pfund"), "GBP"),
    **dict.fromkeys(("US$", "US $", "$", "US dollars", "US Dollar", "US-Dollar", "U.S. dollars"), "USD"),
    **dict.fromkeys(("Franken", "Schweizer Franken", "Swiss francs", "Swiss Francs", "Fr.", "SFr.", "SFr"), "CHF"),
    **dict.fromkeys(("Swedish kronor", "schwedische Kronen", "schwedischen Kronen"), "SEK"),
    **dict.fromkeys(("Norwegian kroner", "norwegische Kronen", "norwegischen Kronen"), "NOK"),
    **dict.fromkeys(("Danish kroner", "dänische Kronen", "dänischen Kronen"), "DKK"),
    **dict.fromkeys(("zloty", "Zloty", "zł"), "PLN"),
    **{"C$": "CAD", "A$": "AUD"},
}
CURRENCY = "|".join(map(re.escape, sorted(CURRENCIES, key=len, reverse=True)))
NUMBER = r"[0-9]{1,12}(?:[.,'][0-9]{1,12}){0,4}(?:[.,][-–]{1,2})?"
