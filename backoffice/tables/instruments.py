"""A series that is named in one cell, such as HOT JUN15 64 C, taken apart into the columns of its key."""

import re
from functools import lru_cache

from backoffice.tables.notation import MOST_REMEMBERED, date_readings, month_reading
from backoffice.tables.vocabulary import MONTH_CODES

PIECES = ("product", "expiry", "call_put", "strike", "version", "lepo", "flexible")
LONGEST_NAME = 80

_CODE = r"(?P<product>[A-Z0-9]{1,8})"
_FIGURE = r"[0-9][0-9.,']{0,14}"
# The Options Clearing Corporation's form, which brokers use everywhere. Its strike is in thousandths.
_OCC = re.compile(rf"{_CODE} *(?P<day>[0-9]{{6}})(?P<call_put>[CP])(?P<whole>[0-9]{{5}})(?P<part>[0-9]{{3}})")
_EUREX = re.compile(
    rf"{_CODE} (?:SI|(?P<flexible>FI|FL)) (?P<expiry>[0-9]{{8}}) [CP]S"
    rf"(?: (?:AM|EU) (?P<call_put>[CP]) (?P<strike>{_FIGURE})(?: (?P<version>[0-9]{{1,3}}))?)?"
)
# Bloomberg's ticker has a market after the share, and the month first.
_BLOOMBERG = re.compile(
    rf"{_CODE} [A-Z]{{2}} (?P<month>[0-9]{{1,2}})/(?P<day>[0-9]{{1,2}})/(?P<year>[0-9]{{2}}) "
    rf"(?P<call_put>[CP])(?P<strike>{_FIGURE})(?: EQUITY)?"
)
# Saxo's symbol has the month as a letter.
_SAXO = re.compile(
    rf"{_CODE}/(?P<day>[0-9]{{2}})(?P<letter>[{MONTH_CODES}])(?P<year>[0-9]{{2}})(?P<call_put>[CP])(?P<strike>{_FIGURE}):[A-Z]{{4}}"
)
_LEADING = re.compile(
    rf"(?:(?:(?P<call_put>C|P|CALL|PUT)|FUT|FUTURE) (?=[A-Z][A-Z0-9]+ ))?{_CODE}(?:[ _-]+(?P<rest>.*))?"
)
_MONTH = r"(?!CALL|PUT|FUT|OPT|LEPO|FLEX)[A-ZÄ]{3,9}"
# The longest form comes first. A day before a month's name is joined to it, or it could be the strike.
_EXPIRIES = [
    re.compile(rf"(?<![\w.,/])(?:{form})(?![\w.,/])")
    for form in (
        r"[0-9]{4}-[0-9]{2}-[0-9]{2}|20[0-9]{6}|[0-9]{1,2}([./])[0-9]{1,2}\1(?:[0-9]{4}|[0-9]{2})",
        rf"[0-9]{{1,2}}(-?){_MONTH}\1(?:[0-9]{{4}}|[0-9]{{2}})",
        rf"(?<![CP] )(?<!CALL )(?<!PUT )[0-9]{{1,2}}\.? {_MONTH} (?:20)?[0-9]{{2}}(?= [CP]|\Z| [0-9.,]+ [CP])",
        rf"[{MONTH_CODES}][0-9]{{2}}|{_MONTH}\.?[ -]?(?:20)?[0-9]{{2}}|20[0-9]{{2}}-?[0-9]{{2}}"
        rf"|[0-9]{{2}}/(?:20)?[0-9]{{2}}",
    )
]
_TOKEN = re.compile(
    rf"[ _@-]*(?:(?P<call_put>CALL|PUT|C|P)(?![A-Z])|V(?P<version>[0-9]{{1,3}})\b|(?P<strike>{_FIGURE})"
    r"|(?P<lepo>LEPO)|(?P<flexible>FLEX)|(?:FUTURES?|FUT|OPTION|OPT|F|EUR|CHF|EUREX)\b)"
)


@lru_cache(MOST_REMEMBERED)
def pieces_of(name: str) -> dict[str, str]:
    """Nothing if any of it is not understood. Do not change the result, which is shared."""
    text = " ".join(name.upper().split()) if len(name) <= LONGEST_NAME else ""
    if occ := _OCC.fullmatch(text):
        strike = f"{int(occ['whole'])}.{occ['part']}0"  # with four decimals it cannot pass for thousands
        return {"product": occ["product"], "expiry": f"20{occ['day']}", "call_put": occ["call_put"], "strike": strike}
    if vendors := _BLOOMBERG.fullmatch(text) or _SAXO.fullmatch(text):
        parts = vendors.groupdict()
        month = parts.get("month") or MONTH_CODES.index(parts["letter"]) + 1
        return {key: parts[key] for key in parts.keys() & PIECES} | {
            "expiry": f"20{parts['year']}-{month}-{parts['day']}"
        }
    match = _EUREX.fullmatch(text) or _LEADING.fullmatch(text)
    pieces = {key: value for key, value in match.groupdict().items() if value} if match else {}
    if "rest" in pieces:
        pieces = _with_rest(pieces, pieces.pop("rest"))
    return pieces | dict.fromkeys(pieces.keys() & {"lepo", "flexible"}, "true")


def _with_rest(pieces: dict[str, str], rest: str) -> dict[str, str]:
    found = (match for form in _EXPIRIES for match in form.finditer(rest.replace("_", " ")))
    for expiry in (each for each in found if _is_expiry(each[0])):
        others = _tokens(f"{rest[: expiry.start()]} {rest[expiry.end() :]}".strip(" _-"))
        if others is not None and not others.keys() & pieces.keys():
            whole = {**pieces, **others, "expiry": expiry[0]}
            if ("strike" in whole) == ("call_put" in whole):
                return whole
    return {}


def _is_expiry(text: str) -> bool:
    return bool(date_readings(text) or month_reading(text))


def _tokens(text: str) -> dict[str, str] | None:
    found, position = dict[str, str](), 0
    while position < len(text):
        if not (token := _TOKEN.match(text, position)) or token.lastgroup in found:
            return None
        if token.lastgroup:
            found[token.lastgroup] = token[token.lastgroup]
        position = token.end()
    return found
