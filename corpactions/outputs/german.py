"""German for circulars, by the English text. Labels include those that the kinds of action declare."""

from corpactions.outputs import sentences

LABELS = {
    "Circular": "Rundschreiben",
    "Page": "Seite",
    "Overview": "Überblick",
    "Terms": "Bedingungen",
    "Valuation": "Bewertung",
    "R-factor": "R-Faktor",
    "Procedure": "Verfahren",
    "Result by product": "Ergebnis je Produkt",
    "Adjusted options": "Angepasste Optionen",
    "Adjusted futures": "Angepasste Futures",
    "Series closed out": "Geschlossene Serien",
    "New series, as calls and puts": "Neue Serien, als Calls und Puts",
    "Restored series": "Wiederhergestellte Serien",
    "Withdrawn series": "Zurückgezogene Serien",
    "as adjusted": "wie angepasst",
    "as restored": "wiederhergestellt",
    "adjusted size": "Größe angepasst",
    "restored size": "Größe wiederhergestellt",
    "reversed": "zurückgenommen",
    "corrected": "korrigiert",
    "correction": "Korrektur",
    "share": "Aktie",
    "event": "Maßnahme",
    "last cum day": "letzter Cum-Tag",
    "ex-date": "Ex-Tag",
    "products": "Produkte",
    "product": "Produkt",
    "type": "Art",
    "result": "Ergebnis",
    "series": "Serie",
    "expiry": "Verfall",
    "strikes": "Basispreise",
    "new strike": "Basispreis neu",
    "new version": "Version neu",
    "size": "Größe",
    "old size": "Größe alt",
    "new size": "Größe neu",
    "settlement price": "Abrechnungspreis",
    "adjusted price": "Preis angepasst",
    "payment": "Zahlung",
    "fair value": "fairer Wert",
    "a long contract receives": "Long-Kontrakt erhält",
    "Option": "Option",
    "Stock future": "Aktien-Future",
    "Tracking future": "Tracking-Future",
    "Dividend future": "Dividenden-Future",
    "Total return future": "Total-Return-Future",
    "adjusted": "angepasst",
    "converted to whole shares": "auf ganze Aktien umgestellt",
    "delivers, for each unit of its size": "liefert je Einheit der Kontraktgröße",
    "closed at fair value": "zum fairen Wert geschlossen",
    "terms unchanged": "Ausstattung unverändert",
    "not adjusted, as it has no open interest": "nicht angepasst, da ohne offene Positionen",
    "not adjusted, as it has ended": "nicht angepasst, da eingestellt",
    "not adjusted, as it was not yet listed": "nicht angepasst, da noch nicht eingeführt",
    "in run-off": "läuft aus",
    "ended": "eingestellt",
    "special dividend": "Sonderdividende",
    "capital repayment": "Kapitalrückzahlung",
    "split": "Aktiensplit",
    "consolidation": "Aktienzusammenlegung",
    "bonus issue": "Ausgabe von Gratisaktien",
    "rights issue": "Kapitalerhöhung mit Bezugsrecht",
    "spin-off by ratio": "Abspaltung mit R-Faktor",
    "spin-off by basket": "Abspaltung mit Aktienkorb",
    "share exchange or mixed offer": "Aktientausch oder gemischtes Angebot",
    "cash takeover": "Übernahme gegen Barzahlung",
    "ISIN, name or code change": "Änderung von ISIN, Name oder Kürzel",
    "conversion to whole shares": "Umstellung auf ganze Aktien",
    "new ISIN": "neue ISIN",
    "new name": "neuer Name",
    "new product codes": "neue Produktkürzel",
    "currency of the amounts": "Währung der Beträge",
    "exchange rate": "Wechselkurs",
    "new standard contract size": "neue Standardkontraktgröße",
    "regular dividend": "reguläre Dividende",
    "repayment": "Rückzahlung",
    "number of distributed shares": "Anzahl zugeteilter Aktien",
    "price of a distributed share": "Kurs einer zugeteilten Aktie",
    "cash": "Barbetrag",
    "list of distributed shares": "zugeteilte Aktien",
    "number of old shares": "Anzahl alter Aktien",
    "number of new shares": "Anzahl neuer Aktien",
    "cash is paid per": "Barbetrag gilt je",
    "old share": "alte Aktie",
    "new share": "neue Aktie",
    "number of shares held": "Anzahl gehaltener Aktien",
    "number of bonus shares": "Anzahl Gratisaktien",
    "subscription price": "Bezugspreis",
    "dividend disadvantage": "Dividendennachteil",
    "number of the acquirer's shares": "Anzahl Aktien des Erwerbers",
    "acquirer's share price": "Aktienkurs des Erwerbers",
    "acquirer's ISIN": "ISIN des Erwerbers",
    "acquirer's name": "Name des Erwerbers",
    "offer price": "Angebotspreis",
    "interest rate in percent": "Zinssatz in Prozent",
    "list of expected dividends": "erwartete Dividenden",
    "closing price": "Schlusskurs",
    "as the exchange published it": "wie von der Börse veröffentlicht",
    "S1 − regular dividend": "S1 − reguläre Dividende",
    "S2 − special dividend": "S2 − Sonderdividende",
    "S3 / S2": "S3 / S2",
    "(S − cash) / S": "(S − Barbetrag) / S",
    "(S − shares × price − cash) / S": "(S − Aktien × Kurs − Barbetrag) / S",
    "old / new": "alt / neu",
    "old / new × (S − cash) / S": "alt / neu × (S − Barbetrag) / S",
    "old / new − cash / S": "alt / neu − Barbetrag / S",
    "held / (held + offered)": "gehalten / (gehalten + neu)",
    "(held × S + offered × (price + disadvantage)) / ((held + offered) × S)": (
        "(gehalten × S + neu × (Bezugspreis + Nachteil)) / ((gehalten + neu) × S)"
    ),
    "1 / (new / old + cash / acquirer's price)": "1 / (neu / alt + Barbetrag / Kurs des Erwerbers)",
}

SENTENCES = {
    sentences.LEAD_BEFORE: (
        "Für die unten genannten Kontrakte auf {share} wird zum {ex_date} eine Maßnahme wirksam. Dieses "
        "Rundschreiben nennt die Bedingungen und das Verfahren. Die Ergebnisse folgen nach der Durchführung."
    ),
    sentences.LEAD_AFTER: (
        "Eine Maßnahme zu {share} wurde mit Wirkung zum {ex_date} durchgeführt. Dieses Rundschreiben nennt die "
        "Bedingungen, das Verfahren und die Ergebnisse."
    ),
    sentences.LEAD_REVERSED: (
        "Die Maßnahme zu {share} mit dem Ex-Tag {ex_date} wurde am {day} zurückgenommen. Die Kontrakte stehen so, als "
        "wäre sie nie durchgeführt worden."
    ),
    sentences.LEAD_CORRECTED: (
        "Die Maßnahme zu {share} mit dem Ex-Tag {ex_date} wurde korrigiert. Die folgenden Bedingungen gelten nicht "
        "mehr. Die gültigen nennt das Rundschreiben {correction}."
    ),
    sentences.CORRECTS: (
        "Es korrigiert {corrected}; die dortige Anpassung wird zurückgenommen. Die Bedingungen gelten für die "
        "Kontrakte, wie sie davor waren."
    ),
    sentences.UNDONE: (
        "Jeder Kontrakt hat wieder genau seine frühere Ausstattung. Zahlungen für die Maßnahme werden gegengebucht, "
        "und die Variation Margin seit dem Ex-Tag wird neu berechnet. Gelöschte Orders und Quotes bleiben gelöscht."
    ),
    sentences.WHOLE_SHARES_CORRECTED: (
        "Die Kontraktgrößen der Optionen werden auf ganze Aktien gerundet. Was ein Halter dadurch gewinnt oder "
        "verliert, gleicht eine einmalige Zahlung aus, fällig am Börsentag nach der Korrektur. Frühere Zahlungen "
        "werden an diesem Tag gegengebucht."
    ),
    sentences.ORDERS_CORRECTED: (
        "In den geänderten Produkten werden mit der Korrektur alle Orders und Quotes gelöscht."
    ),
    sentences.FOOTER: (
        "Erstellt aus unseren eigenen Büchern. Dies ist keine Veröffentlichung einer Börse oder eines Clearinghauses."
    ),
    sentences.PER_SHARE: "Beträge gelten je Aktie.",
    sentences.OWN_INPUTS: "Dies sind unsere eigenen Annahmen. Sie zählen nur, wo die Börse keinen Wert nennt.",
    sentences.FACTOR: (
        "Der Faktor R setzt den Wert der Aktie nach der Maßnahme ins Verhältnis zu ihrem Wert davor. Er wird vor "
        "der Verwendung auf acht Nachkommastellen gerundet."
    ),
    sentences.FACTOR_OPEN: ("R hängt vom Schlusskurs der Aktie am {last_cum_day} ab und steht deshalb erst dann fest."),
    sentences.FACTOR_PUBLISHED: "Der von der Börse veröffentlichte Wert hat Vorrang vor der Formel.",
    sentences.WORTHLESS_RIGHT: (
        "Erreichen Bezugspreis und ein etwaiger Dividendennachteil zusammen den Schlusskurs, ist das Bezugsrecht "
        "wertlos, und es wird nichts angepasst."
    ),
    sentences.OPTIONS: (
        "Jede Optionsserie von {products} erhält ihren Basispreis mal R, ihre Kontraktgröße geteilt durch R und "
        "die nächste Version. Für flexible Optionen gilt dasselbe. Ein LEPO behält seinen Basispreis und gleicht "
        "das über die Kontraktgröße aus."
    ),
    sentences.FRACTIONS: (
        "Die Kontraktgröße von Optionen behält vier Nachkommastellen. Eine Ausübung liefert die ganzen Aktien; "
        "der Rest wird in Geld ausgeglichen."
    ),
    sentences.WHOLE_SHARES: (
        "Die Kontraktgröße von Optionen wird auf ganze Aktien gerundet. Was ein Inhaber dadurch gewinnt oder "
        "verliert, deckt eine einmalige Ausgleichszahlung, die am Börsentag nach dem Ex-Tag fällig ist."
    ),
    sentences.NEW_SERIES: (
        "Ab dem {ex_date} gibt es in {product} zusätzlich Serien der Version 0 mit der Kontraktgröße {size}."
    ),
    sentences.FUTURES: (
        "Jeder Futures-Kontrakt von {products} erhält seine Kontraktgröße geteilt durch R. Die Variation Margin "
        "am {ex_date} geht vom Abrechnungspreis des {last_cum_day} mal R aus."
    ),
    sentences.RUN_OFF: "{product} läuft aus und erhält keine weiteren Verfallmonate.",
    sentences.SUCCESSOR: "Das Nachfolgeprodukt trägt das Kürzel {code}.",
    sentences.SUCCESSOR_DATE: "Erster Handelstag von {code} ist der {day}.",
    sentences.SUSPENSION: "In einem auslaufenden Produkt ruht der Handel in Monaten, die niemand hält.",
    sentences.RETIREMENT: "Ein solches Produkt endet, wenn seine letzte Position weggefallen ist.",
    sentences.RETIREMENT_WAITS: (
        "Ein solches Produkt endet, wenn seine letzte Position weggefallen ist und sein Nachfolger gehandelt wird."
    ),
    sentences.CONVERSION: (
        "In {products} ändern sich nur Optionsserien mit gebrochener Kontraktgröße. Basispreise und Versionen bleiben."
    ),
    sentences.BASKET: (
        "In {products} bleiben Basispreise, Kontraktgrößen und Versionen. Ab dem {ex_date} liefern die Kontrakte "
        "statt der bisherigen Aktie das, was aus ihr geworden ist."
    ),
    sentences.CLOSE_OUT: (
        "Der Handel in {products} endet am {last_cum_day}. Am {ex_date} wird jede Position zum fairen Wert "
        "geschlossen, und die Produkte enden."
    ),
    sentences.CLOSE_OUT_CASH: (
        "Eine Long-Option erhält den fairen Wert mal Kontraktgröße. Ein Long-Future erhält den fairen Wert "
        "abzüglich des letzten Abrechnungspreises, mal Kontraktgröße. Die Short-Seite zahlt denselben Betrag."
    ),
    sentences.UNCHANGED: "In {products} bleiben Basispreise, Kontraktgrößen, Positionen und Orders, wie sie sind.",
    sentences.NO_CONTRACTS: "Die Ausstattung der Kontrakte ändert sich nicht.",
    sentences.ACQUIRER: "Ab dem {ex_date} beziehen sich die angepassten Produkte auf die Aktie {isin}.",
    sentences.IDENTIFIERS: "Die neuen Bezeichnungen gelten ab dem {ex_date}.",
    sentences.ORDERS: (
        "In den geänderten Produkten wird keine Order und kein Quote über den {last_cum_day} hinaus übernommen."
    ),
    sentences.SKIP: "Ein Produkt, in dem am Ende des {last_cum_day} niemand eine Position hält, bleibt unverändert.",
    sentences.EQUALISATION_SIGN: (
        "Die Zahlung gilt je Kontrakt. Einen positiven Betrag zahlt die Long-Seite, einen negativen erhält sie."
    ),
    sentences.CASH_IN_BASKET: "{amount} in bar",
}
