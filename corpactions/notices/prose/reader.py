"""From a notice's text to what it says: its parts, its figures, and the reading that the evidence bears out."""

from decimal import Decimal

from backoffice.errors import some_of
from backoffice.message import Message
from corpactions.notices.prose import company, identifiers, ratio_terms
from corpactions.notices.prose.amount_terms import in_currency, read_amounts
from corpactions.notices.prose.amounts import named_amounts
from corpactions.notices.prose.book import Book
from corpactions.notices.prose.dates import read_dates
from corpactions.notices.prose.figures import Money, find_amounts, find_dates
from corpactions.notices.prose.findings import MOST_CANDIDATES, Findings, Mention
from corpactions.notices.prose.kinds import KindChooser, is_guidance
from corpactions.notices.prose.page import Page, masked
from corpactions.notices.prose.printed import Printed, find_printed
from corpactions.notices.prose.products import read_products
from corpactions.notices.prose.proof import OTHER_SHARES_PRICE, Evidence
from corpactions.notices.prose.purpose import check_update_is_read, read_purpose
from corpactions.notices.prose.ratios import Stated, find_ratios
from corpactions.notices.prose.vocabulary import amount_words, kind_words, layout_words, name_words, ratio_words
from corpactions.notices.reading import Proof, Purpose, Reading

NO_ACTION = Message("The text announces no corporate action.")
KEEP_THEIR_SIZE = ("cash_takeover", "termination", "regular_dividend", "identifier_change", "whole_share_conversion")


def read_prose(original: str, book: Book) -> Reading:
    page = Page(original)
    findings = Findings(page)
    reading = findings.reading
    name = company.read_company(findings)
    # Each sort of figure is covered once it is found, so that no digit is read twice.
    days = find_dates(page)
    text = masked(
        page.text, [*(each.span for each in days), *(each.span() for each in name_words.ISIN.finditer(page.text))]
    )
    printed = find_printed(page, text)
    text = masked(text, printed.spans)
    amounts = named_amounts(page, text)
    ratios = find_ratios(
        page, masked(text, (each.span for each in find_amounts(page, text) if each.currency), "¤"), reading.company
    )

    reading.kind = KindChooser(findings, amounts, ratios, book).choose()
    reading.purpose = read_purpose(findings)
    is_empty = reading.kind is None and reading.purpose != Purpose.CANCELLATION
    if is_empty or is_guidance(page, has_subject=bool(reading.company)):
        return Reading(warnings=[NO_ACTION])
    if reading.kind:
        _read_figures(findings, amounts, ratios, printed)
    read_dates(findings, days, book)
    read_products(findings, book)
    other_isins = identifiers.read_isins(findings, book)
    if reading.kind:
        identifiers.read_new_name(findings)
        _read_other_share(findings, other_isins, ratios)
        _read_new_size(findings)
    company.check_company(findings, name, book)
    _read_switches(findings)
    check_update_is_read(findings)
    reading.author = (
        next((name for name, words in layout_words.AUTHORS.items() if words.search(page.whole)), None) or None
    )
    return reading


def _read_figures(findings: Findings, amounts: list[Money], ratios: list[Stated], printed: Printed) -> None:
    """The terms as the words give them, weighed against the printed R-factor."""
    reading, trial = findings.reading, Findings(findings.page)
    kind = trial.reading.kind = str(reading.kind)
    if kind in ratio_terms.TERMS:
        ratio_terms.read_ratio(trial, kind, ratios)
    read_amounts(trial, kind, amounts, ratios)
    if r_factor := findings.settle(printed.factors, Message("R-factor"), "published_r"):
        reading.published_r = f"{r_factor:f}"
        trial = Evidence(printed, r_factor, amounts, ratios).weigh(trial)
        reading.closing_price = trial.reading.closing_price
    findings.adopt(trial)
    if reading.proof != Proof.PROVEN:
        _read_price_and_rate(findings, amounts, printed)
    _show_unaccounted(findings, amounts)


def _read_price_and_rate(findings: Findings, amounts: list[Money], printed: Printed) -> None:
    """The other share's price and the exchange rate, where no R-factor shows which figures they are."""
    reading = findings.reading
    term = OTHER_SHARES_PRICE.get(str(reading.kind))
    if term and reading.company and (term == "distributed_price" or reading.terms.get("cash")):
        own = reading.company.split()[0].lower()
        others = [
            each
            for each in printed.closes
            if ratio_words.PROPER_NAME.search(each.name) and own not in each.name.lower()
        ]
        currency = reading.currency or next((each.currency for each in others), "")
        prices = filter(None, (in_currency(each, currency) for each in others))
        if price := findings.settle([Mention(each.values[0], each.span) for each in prices], Message("price"), term):
            reading.terms[term], reading.currency = f"{price:f}", currency or None
    if reading.currency and (rates := printed.rates):
        rate = findings.settle(
            [Mention(each.values[0], each.span) for each in rates], Message("exchange rate"), "fx_rate"
        )
        if rate:
            reading.terms["fx_rate"] = f"{rate:f}"
        if rate and rates[0].currency != reading.currency:
            reason = Message(
                "Check that the exchange rate {rate} counts {currency} for one unit of the share's currency.",
                rate=rate,
                currency=reading.currency,
            )
            findings.doubt("fx_rate", [rate], reason)


def _show_unaccounted(findings: Findings, amounts: list[Money]) -> None:
    """List the amounts that no field has taken. Those that may be terms get a warning too."""
    page, reading = findings.page, findings.reading
    places = {place for spans in reading.places.values() for place in spans}
    used = {each.values for each in amounts if page.origin(each.span) in places}
    doubted = {value for values in reading.candidates.values() for value in values}
    left = [each for each in amounts if each.values not in used and each.name != "former"]
    reading.unaccounted = list(dict.fromkeys(page.written(each.span) for each in left))[:MOST_CANDIDATES]
    for each in left:
        findings.mark("unaccounted", each.span)
    suspect = [each for each in left if each.name != "other" and not doubted & {f"{value:f}" for value in each.values}]
    if suspect and reading.proof != Proof.PROVEN:
        written = some_of(list(dict.fromkeys(page.written(each.span) for each in suspect)))
        findings.warn(Message("The notice also gives {amount}, which was not taken into the terms.", amount=written))


def _read_other_share(findings: Findings, isins: identifiers.Found, ratios: list[Stated]) -> None:
    reading, text = findings.reading, findings.page.text
    terms, beside = reading.terms, [each.span[0] for each in ratios]
    if reading.kind == "share_exchange" and not terms.get("new_isin"):
        terms["new_isin"] = identifiers.other_share(findings, isins, beside, "new_isin")
    elif reading.kind == "spin_off" and _is_by_basket(findings.page) and not reading.published_r:
        count = terms.pop("distributed_per_share")
        listed = identifiers.listed_components(findings)
        isin = None if listed else identifiers.other_share(findings, isins, beside, "components")
        terms.pop("distributed_price", None)
        terms["method"] = "basket"
        terms["components"] = listed or ({isin: count} if isin and isinstance(count, str) else None)
        findings.warn(Message("Check the basket: each distributed share needs its ISIN and its number for one share."))
    elif reading.kind == "spin_off" and not kind_words.RATIO_METHOD.search(text):
        findings.warn(Message("The notice does not say whether the spin-off is adjusted by ratio or by basket."))


def _is_by_basket(page: Page) -> bool:
    named = kind_words.BASKET.finditer(page.text)
    return any(not kind_words.NOT_BY.search(page.before(match.start(), 60)) for match in named)


def _read_new_size(findings: Findings) -> None:
    if findings.reading.kind in KEEP_THEIR_SIZE:
        return
    matches = amount_words.NEW_SIZE.finditer(findings.page.text)
    sizes = [Mention(Decimal(amount_words.NOT_A_DIGIT.sub("", match[1])), match.span(1)) for match in matches]
    if "method" not in findings.reading.terms and (
        size := findings.settle(sizes, Message("new standard contract size"), "new_contract_size")
    ):
        findings.reading.terms["new_contract_size"] = f"{size:f}"


def _read_switches(findings: Findings) -> None:
    """Read the three rules of the procedure. One that a full notice omits is off; a short announcement has all on."""
    page, reading = findings.page, findings.reading
    reading.has_procedure = bool(layout_words.PROCEDURE.search(page.text))
    for name, phrases in layout_words.SWITCHES.items():
        stated = (span for span in page.sentences if all(phrase.search(page.text, *span) for phrase in phrases))
        reading.switches[name] = not reading.has_procedure or any(stated)
