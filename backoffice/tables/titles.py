"""What a title says of the rows below it."""

import re
from typing import NamedTuple

from backoffice.tables import vocabulary
from backoffice.tables.headings import claims_of
from backoffice.tables.notation import date_readings

# These are no columns.
TRADES = "trades"  # the rows below are the day's trades
MAY_BE_SHORT = "may be short"  # a title that speaks of shorts, but is not understood

LABEL_REACH = 30
_DATE = re.compile(
    r"(?<![\w./-])(?:[0-9]{1,4}[-./][0-9]{1,2}[-./][0-9]{2,4}|20[0-9]{6}"
    r"|[0-9]{1,2}\.?[ -]?[^\W\d]{3,9}\.?[ -]?[0-9]{2,4}|[^\W\d]{3,9}\.? [0-9]{1,2},? [0-9]{4})(?![\w/-]|\.[0-9])"
)
_TIME = re.compile(r"(?i)[0-9]{1,2}:[0-9]{2}(?::[0-9]{2})?(?: ?(?:Uhr|CES?T|[AP]M))?")


class Title(NamedTuple):
    stated: dict[str, str]  # by column
    is_understood: bool  # whether no word of it is left that could say more


def dates_in(title: str) -> list[re.Match[str]]:
    return [match for match in _DATE.finditer(title.replace("_", " ")) if date_readings(match[0])]


def read_title(title: str, is_at_top: bool = True) -> Title:
    """A label counts wherever it stands. A bare side, right or date counts only if the whole title is understood."""
    accounts = [each for each in vocabulary.ACCOUNT_LABEL.finditer(title) if _is_account(each["any"] or each["code"])]
    rest = title
    for match in accounts:
        rest = _without(rest, *match.span())
    labelled, bare = set[str](), set[str]()
    for match in dates_in(rest):
        lead = max(0, match.start() - LABEL_REACH)
        label = vocabulary.DAY_LABEL.search(rest, lead, match.start())
        if not vocabulary.OTHER_DAY_LABEL.search(rest, lead, match.start()):
            (labelled if label else bare).add(match[0])
        rest = _without(rest, (label or match).start(), match.end())
    is_understood = _is_understood(rest)
    is_bare_day = (is_at_top or is_understood) and not vocabulary.PAGE.search(title)
    found = {
        "account": {each["any"] or each["code"] for each in accounts},
        "date": labelled or (bare if is_bare_day else set()),
        "product": set(vocabulary.PRODUCT_LABEL.findall(title)),
        "type": {name for name, words in vocabulary.TYPE_TITLES.items() if words.fullmatch(title)},
        TRADES: {TRADES} if vocabulary.TRADES_TITLE.match(title) else set(),
    }
    if is_understood:
        found["side"] = {"long" if each["long"] else "short" for each in vocabulary.SIDE_TITLE.finditer(rest)}
        found["call_put"] = {"C" if each["call"] else "P" for each in vocabulary.CALL_PUT_TITLE.finditer(rest)}
    elif len(title) > 1 and title.lower() in vocabulary.SIDES:
        found["side"], is_understood = {vocabulary.SIDES[title.lower()]}, True
    elif vocabulary.MAY_BE_SHORT.search(rest):
        found[MAY_BE_SHORT] = {title}
    return Title({column: values.pop() for column, values in found.items() if len(values) == 1}, is_understood)


def _is_account(code: str) -> bool:
    return not (claims_of(code) or dates_in(code) or vocabulary.ACCOUNT_WORDS.fullmatch(code))


def _without(text: str, start: int, end: int) -> str:
    """Everything else keeps its place."""
    return text[:start] + " " * (end - start) + text[end:]


def _is_understood(rest: str) -> bool:
    known = (vocabulary.PAGE, _TIME, vocabulary.PRODUCT_LABEL, vocabulary.SIDE_TITLE, vocabulary.CALL_PUT_TITLE)
    for words in (*known, vocabulary.TITLE_FILLERS):
        rest = words.sub("", rest)
    return not any(map(str.isalnum, rest))
