"""The ex-date and the last cum day, among all the dates of a notice. The calendar settles what the words leave open."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date, timedelta

from backoffice.message import Message
from corpactions.notices.prose.book import Book
from corpactions.notices.prose.figures import Day
from corpactions.notices.prose.findings import Findings, Mention
from corpactions.notices.prose.labels import Pairing, find_labels, outdated
from corpactions.notices.prose.page import Page
from corpactions.notices.prose.vocabulary import amount_words, date_words, kind_words, layout_words, purpose_words

LONGEST_CLOSURE = timedelta(days=5)  # from a last cum day to its ex-date, as over Easter
LABELS = {"ex_date": Message("ex-date"), "last_cum_date": Message("last cum day")}
NO_EX_DATE = Message("The notice gives no clear ex-date.")
ONLY_TAKES_EFFECT = Message(
    "The notice names no ex-date as such, only a day on which something takes effect. Check it."
)


def read_dates(findings: Findings, found: Sequence[Day], book: Book) -> None:
    reading, days = findings.reading, _named(findings.page, found)
    cum_days = [each for each in days if each.name == "last_cum"]
    ex_days = _ex_days(findings, days)
    if ex_days and cum_days:  # each day tells which of the other's readings is meant
        ex_days, cum_days = _in_step(ex_days, cum_days, 1), _in_step(cum_days, ex_days, -1)
    reading.ex_date = _day(findings, "ex_date", ex_days, book)
    reading.last_cum_date = _day(findings, "last_cum_date", cum_days, book)
    ex, cum = reading.ex_date, reading.last_cum_date
    if ex and cum and not timedelta(0) < ex - cum <= LONGEST_CLOSURE:
        reason = Message("The last cum day {cum} is not the exchange day before the ex-date {ex}.", cum=cum, ex=ex)
        findings.doubt("ex_date", [ex], reason)
        findings.doubt("last_cum_date", [cum], reason)
    if ex is None:
        findings.warn(NO_EX_DATE)


def _named(page: Page, days: Sequence[Day]) -> list[Day]:
    spans = [each.span for each in days]
    former = {span for span, how in outdated(page, spans).items() if how == "former"}
    labels, pairing = find_labels(page, date_words.DATES), Pairing(page, former)
    current = [span for span in spans if span not in former]
    # "The ex-date of the dividend that the meeting resolved": the words after a label do not take its date.
    pairing.pair([each for each in labels if not _qualifies(page, each.span[0], each.name)], current)
    gone = {each.values for each in days if each.span in former and not page.says(date_words.PERIOD, each.span[0])}
    named: list[Day] = []
    for day in days:
        names = pairing.names.get(day.span, [""])
        if names == [""] and named and _is_moved_to(page, named[-1], day):
            names = [named[-1].name]
        is_outdated = day.values in gone and not page.is_news(day.span[0])
        # If the ex-date moves by a day, the former one is the new last cum day.
        if not page.is_aside(day.span[0]) and not (is_outdated and names[0] != "last_cum"):
            named += [replace(day, name=name, is_sure=len(names) == 1) for name in names[:1]]
    return named


def _is_moved_to(page: Page, earlier: Day, day: Day) -> bool:
    """Whether the earlier day is moved to this one, as in "planned for 7 May, is postponed to 8 May"."""
    is_one_sentence = page.sentence_at(earlier.span[0]) == page.sentence_at(day.span[0])
    return (
        is_one_sentence
        and page.is_news(day.span[0])
        and bool(purpose_words.ENDS_IN_TO.search(page.before(day.span[0], 12)))
    )


def _qualifies(page: Page, position: int, name: str) -> bool:
    return name in ("other", "takes_effect") and bool(date_words.EX_DATE_OF.search(page.before(position, 60)))


def _ex_days(findings: Findings, days: list[Day]) -> list[Day]:
    """The days with the best claim to be the ex-date."""
    page, kind = findings.page, findings.reading.kind
    by_name = {name: [each for each in days if each.name == name] for name in date_words.DATES}
    own = [each for each in by_name["ex"] if not _is_of_regular_dividend(page, each)]
    if (
        found := own
        or (by_name["booking"] if kind in ("cash_takeover", "termination") else [])
        or by_name["effective_date"]
    ):
        return found
    if by_name["starts"] and kind in ("identifier_change", "split", "consolidation"):
        return by_name["starts"]
    starts = [each for each in days if not each.name and date_words.FROM_DAY.search(page.before(each.span[0], 40))]
    if found := [each for each in starts if page.says(date_words.WITHOUT_ENTITLEMENT, each.span[0])]:
        return found
    if found := by_name["takes_effect"] or (starts if kind == "identifier_change" else []):
        of_contracts = [each for each in found if page.says(date_words.CONTRACTS, each.span[0])]
        # A merger, for one, takes legal effect on another day than the contracts change.
        if not of_contracts and kind in ("share_exchange", "cash_takeover", "spin_off"):
            findings.doubt("ex_date", [value for each in found for value in each.values], ONLY_TAKES_EFFECT)
            return []
        findings.warn(ONLY_TAKES_EFFECT)
        return of_contracts or found
    return []


def _is_of_regular_dividend(page: Page, day: Day) -> bool:
    lead = page.before(day.span[0], 100)
    is_of_action = kind_words.ANY_KIND.search(lead) or page.says(amount_words.SAME_DAY, day.span[0])
    regular, row = amount_words.AMOUNTS["regular_dividend"], page.row_at(day.span[0])
    is_in_its_row = regular.match(row.text) and layout_words.HAS_AMOUNT.search(row.text[:100])
    return bool(regular.search(lead) and (layout_words.VERB.search(lead) or is_in_its_row) and not is_of_action)


def _in_step(days: list[Day], others: list[Day], direction: int) -> list[Day]:
    """The days with only those values that lie next to one of the other days, if any do."""
    known = {value for each in others for value in each.values}
    gaps = [timedelta(days=count * direction) for count in range(1, LONGEST_CLOSURE.days + 1)]
    kept = [
        replace(each, values=tuple(day for day in each.values if any(day - gap in known for gap in gaps)))
        for each in days
    ]
    is_ambiguous = any(len(each.values) > 1 for each in days)
    return kept if is_ambiguous and all(each.values for each in kept) else days


def _day(findings: Findings, field: str, days: list[Day], book: Book) -> date | None:
    label = LABELS[field]
    if not all(each.values for each in days):
        findings.doubt(field, [], Message("The notice's ex-date or last cum day is no day of the calendar."))
        return None
    plain = {each.values[0] for each in days if len(each.values) == 1}
    days = [replace(each, values=_likeliest(each.values, plain, book)) for each in days]
    day = findings.settle([Mention(each.values[0], each.span) for each in days], label, field)
    if day is None:
        return None
    taken = [each for each in days if each.values[0] == day]
    names = {"label": label, "day": day, "written": findings.page.written(taken[0].span)}
    if all(len(each.values) > 1 for each in taken):
        reason = Message("The {label} {written} was read as {day}. Check which number is the month.", **names)
        findings.doubt(field, taken[0].values, reason)
    elif not any(each.has_year for each in taken):
        findings.doubt(field, [day], Message("The {label} {written} has no year, and was read as {day}.", **names))
    elif not any(each.is_sure for each in taken):
        findings.doubt(field, [day], Message("The layout leaves open which figure is the {term}.", term=label))
    elif not book.is_open(day):
        findings.doubt(field, [day], Message("The {label} {day} is no exchange day.", label=label, day=day))
    return day


def _likeliest(values: tuple[date, ...], plain: set[date], book: Book) -> tuple[date, ...]:
    return tuple(each for each in values if each in plain) or tuple(filter(book.is_open, values)) or values
