"""How many shares for how many. Words give the direction; a bare ratio does not, so it always gets a warning."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from backoffice.message import Message
from backoffice.rounding import R_FACTOR
from backoffice.values import show
from corpactions.notices.figures import AMOUNT, number
from corpactions.notices.reading import Span
from corpactions.notices.scan import MOST_PLACES, Scan, label_of
from corpactions.notices.vocabulary import words

NUMERALS = {
    word: value
    for names in (
        "one two three four five six seven eight nine ten eleven twelve",
        "eine zwei drei vier fünf sechs sieben acht neun zehn elf zwölf",
    )
    for value, word in enumerate(names.split(), start=1)
} | {"einer": 1, "fifteen": 15, "fünfzehn": 15, "twenty": 20, "zwanzig": 20, "fifty": 50, "fünfzig": 50}
_DIGITS = r"[0-9]{1,6}(?:[.,][0-9]{1,8})?"
_COUNT = rf"(?<![\w.,:'’-])(?<!EUR )(?<!CHF )(?<!USD )(?<!GBP )(?:{_DIGITS}|{'|'.join(NUMERALS)})(?: \([0-9]{{1,6}}\))?"
# A word that describes shares: neither a count nor a joint of the sentence.
_WORD = (
    rf"(?!(?:{'|'.join(NUMERALS)}|for|für|per|je|into|and|und|of"
    rf"|hundred|thousand|million|Mio)\b)[^\W\d][\w.&'’-]{{0,30}}"
)
_SHARES = rf"(?:{_WORD} ){{0,5}}?(?:shares?|[\w-]{{0,30}}Aktien?)\b"
_GETS = rf"(?P<gets>{_COUNT}) (?P<sort>{_SHARES})"
_EVERY = r"\b(?:for (?:every|each)|for(?= \d| one)|per|für (?:je|jede|jeweils)|für|je|pro|auf je)"
_PER = rf"(?:(?P<per>{_COUNT}) )?{_SHARES}"
_GAP = r"(?:(?!\. [A-Z][a-z]+ [a-z]|\bprice|preis).){0,90}?"
WORDED = [
    words(rf"{_GETS}{_GAP} {_EVERY} {_PER}"),
    words(rf"{_GETS}{_GAP} for every (?P<per>{_COUNT}) held"),
    words(rf"{_EVERY} {_PER}[^.0-9]{{0,70}}? {_GETS}"),
    words(
        rf"(?:(?P<per>{_COUNT})|\beach|\bevery|\bjede) {_SHARES}[^.0-9]{{0,50}}? (?:into|in|zu|becomes?|gegen) {_GETS}"
    ),
    words(rf"(?P<per>{_COUNT}) {_SHARES}[^.0-9]{{0,20}}? (?:entitles?|berechtig(?:t|en))[^.0-9]{{0,50}}? {_GETS}"),
    words(rf"(?P<gets>{_COUNT}) (?P<sort>new|neue) {_EVERY} (?P<per>{_COUNT}) (?:old|existing|alte)\b"),
]
BARE = words(
    rf"(?P<first>{_COUNT})(?P<sign> ?: ?|[- ]for[- ]| zu |[- ]to[- ])"
    rf"(?P<second>{_DIGITS}|{'|'.join(NUMERALS)})(?![\w:]|[.,]\d)"
)
_CASH = r"(?:\bcash|\bbar|EUR|CHF|USD|GB[PX]|[0-9][.,][0-9]{2})"
SHARES_AND_CASH = words(
    rf"{_CASH}[^.%]{{0,20}} (?:and|plus|und|sowie) {_COUNT} {_SHARES}",
    rf"{_COUNT} {_SHARES}[^.%]{{0,40}} (?:and|plus|und|sowie) [^.%]{{0,20}}{_CASH}",
)
RATIO_WORD = words(r"\bratio\b|verhältnis|split|consolidation|zusammenlegung|bonus|\brights\b|aktien|\bbasis\b")
TIME_OF_DAY = words(r" ?(?:Uhr|CES?T|MES?Z|[ap]\.?m\b)")
HELD_FIRST = words(r"Bezugsverhältnis|subscription ratio")
ON_TOP = words(r"additional|further|bonus|free|zusätzlich|weitere|gratis")
_ADDED = r"\b(?:zusätzlich|additionally|in addition|on top)\b"
ADDED = words(_ADDED)
ADDED_BEFORE = words(rf"{_ADDED} (?:noch )?$")
ADDED_AFTER = words(rf",? {_ADDED} ?(?:\.|$)")
ADDED_TO_HOLDING = words(
    rf"{_ADDED} (?:to|of|zu[rm]?) (?:[^\W\d]{{1,12}} ){{0,3}}(?:shares?|Aktien?|holdings?)\b(?! split)"
)
REPLACED = words(r"\b(?:into|becomes?|in|zu|gegen) $")
HOLDING_AFTER = words(
    r"\b(?:(?:will|then|to) (?:\w{1,10} )?(?:hold|own|have)|before|previously|in total|a total of|into|becomes?"
    r"|halten|hält|besitz(?:t|en)|danach|insgesamt)\b"
)
SHARE_COUNT = words(_GETS)
# The "per share" of a price is not the ratio's.
PRICE_PER_SHARE = re.compile(
    rf"(?i:(?:price of|preis von) )?(?:{AMOUNT.pattern})"
    r"(?i: (?:per|je|pro|for each) (?:new |neuer? )?(?:share|Aktie)\b)"
)
RATIO_REACH = 100  # characters around a ratio in which words can change its meaning

# By kind: the terms for the shares that are held and for those that they get.
TERMS = {
    **dict.fromkeys(("split", "consolidation", "share_exchange"), ("old_shares", "new_shares")),
    **dict.fromkeys(("bonus_issue", "rights_issue"), ("held", "offered")),
    "spin_off": ("distributed_per_share",),
}


@dataclass(frozen=True)
class Ratio:
    per: Decimal
    gets: Decimal

    def __str__(self) -> str:
        return Message("{gets} for {per}", gets=self.gets, per=self.per)

    def turned(self) -> "Ratio":
        return Ratio(self.gets, self.per)

    def in_words(self, kind: str) -> str:
        new = Message("{count} new share" if self.gets == 1 else "{count} new shares", count=self.gets)
        if "old_shares" in TERMS[kind]:
            old = Message("{count} old share" if self.per == 1 else "{count} old shares", count=self.per)
            return Message("{old} becomes {new}" if self.per == 1 else "{old} become {new}", old=old, new=new)
        held = Message("{count} share" if self.per == 1 else "{count} shares", count=self.per)
        return Message("{new} for every {held} held", new=new, held=held)


def _count(scan: Scan, written: str | None) -> Decimal | None:
    word = (written or "1").split()[0].lower()
    value = NUMERALS.get(word) or number(word, scan.german)
    return Decimal(value) or None if value else None


def _worded(scan: Scan, kind: str) -> Iterator[tuple[Ratio, re.Match[str]]]:
    texts = [PRICE_PER_SHARE.sub(lambda price: "~" * len(price[0]), scan.text)]
    if kind != "rights_issue" and texts[0] != scan.text:
        texts.append(scan.text)  # in "2 shares and EUR 5 per share", it is the ratio's too
    for start, end in scan.sentences:
        # The forms overlap, so the first that fits a sentence is the one that counts.
        tries = (list(form.finditer(text, start, end)) for text in texts for form in WORDED)
        for match in next(filter(None, tries), []):
            per, gets = _count(scan, match["per"]), _count(scan, match["gets"])
            if per and gets:
                yield Ratio(per, gets + per if kind == "split" and _is_on_top(scan, match) else gets), match


def worded(scan: Scan, kind: str) -> Iterator[tuple[Ratio, Span]]:
    return ((ratio, match.span()) for ratio, match in _worded(scan, kind))


def _around(scan: Scan, match: re.Match[str]) -> Span:
    start, end = scan.sentence_at(match.start())
    return max(start, match.start() - RATIO_REACH), min(end, match.end() + RATIO_REACH)


def _is_on_top(scan: Scan, match: re.Match[str]) -> bool:
    start, end = _around(scan, match)
    return bool(
        ON_TOP.search(match["sort"])
        or ADDED_BEFORE.search(scan.text, start, match.start("gets"))
        or ADDED_AFTER.match(scan.text, match.end(), end)
        or ADDED_TO_HOLDING.search(scan.text, start, end)
    )


def _check_words(scan: Scan, kind: str, ratio: Ratio, match: re.Match[str]) -> bool:
    """Warns of what the words around a ratio leave open. Returns whether the ratio can be taken."""
    start, end = _around(scan, match)
    if kind == "split":
        is_plain = _is_on_top(scan, match) or REPLACED.search(scan.text, start, match.start("gets"))
        is_open = not is_plain and ADDED.search(scan.text, start, end)
    else:
        may_be_total = kind == "bonus_issue" and ratio.gets > ratio.per and not ON_TOP.search(match["sort"])
        is_open = may_be_total and HOLDING_AFTER.search(scan.text, start, end)
    if is_open:
        scan.warn(
            Message("It is not clear whether the number of new shares includes those already held. Enter the ratio.")
        )
        return False
    used = (ratio.per, ratio.gets, _count(scan, match["gets"]))
    for count in SHARE_COUNT.finditer(scan.text, start, end):
        if _count(scan, count["gets"]) not in used:
            scan.warn(Message('The notice also gives "{text}", which was not taken into the ratio.', text=count[0]))
            return not match.start() <= count.start() < match.end()
    return True


def _bare(scan: Scan) -> Iterator[tuple[Ratio, Span]]:
    """Ratios without words, such as 1:3. They are as written: the first number is `per`."""
    for match in BARE.finditer(scan.text):
        first, second = _count(scan, match["first"]), _count(scan, match["second"])
        is_ratio = "for" in match["sign"] or RATIO_WORD.search(scan.before(match.start(), 50))
        is_ratio = is_ratio or RATIO_WORD.search(scan.text, match.end(), match.end() + 25)
        if first and second and is_ratio and not TIME_OF_DAY.match(scan.text, match.end()):
            yield Ratio(first, second), match.span()


def read_ratio(scan: Scan, kind: str) -> Ratio | None:
    names = TERMS[kind]
    matches, bare = list(_worded(scan, kind)), list(_bare(scan))
    in_words = [(each, match.span()) for each, match in matches]
    is_clear = all(_check_words(scan, kind, *each) for each in matches[:MOST_PLACES])
    ratio = scan.only(in_words or bare, Message("ratio"), *names) if is_clear else None
    if ratio and not in_words:
        ratio = _direct(scan, kind, ratio, next(span for each, span in bare if each == ratio))
    elif ratio and (others := [span for each, span in bare if ratio not in (each, each.turned())]):
        taken, other = ratio.in_words(kind), scan.text[slice(*others[0])]
        scan.warn(Message('The words say "{ratio}", but the notice also gives {other}.', ratio=taken, other=other))
    if ratio and kind in ("split", "consolidation") and not _fits(kind, ratio):
        scan.warn(Message('"{ratio}" is no {kind}. Enter the ratio.', ratio=ratio.in_words(kind), kind=label_of(kind)))
        ratio = None
    if not in_words and not bare:
        scan.warn(Message("The notice gives no clear ratio."))
    scan.reading.terms.update(dict.fromkeys(names))
    if ratio and kind == "spin_off":
        exact = Fraction(ratio.gets) / Fraction(ratio.per)
        rounded = R_FACTOR.round(exact)
        scan.reading.terms[names[0]] = show(rounded)
        if Fraction(rounded) != exact:
            scan.warn(Message("The ratio of {ratio} was rounded to {rounded} a share.", ratio=ratio, rounded=rounded))
    elif ratio:
        scan.reading.terms.update(zip(names, (f"{ratio.per:f}", f"{ratio.gets:f}"), strict=True))
    return ratio


def _fits(kind: str, ratio: Ratio) -> bool:
    return ratio.gets > ratio.per if kind == "split" else ratio.gets < ratio.per


def _direct(scan: Scan, kind: str, ratio: Ratio, span: Span) -> Ratio | None:
    written, chosen = scan.text[slice(*span)], None
    if kind in ("split", "consolidation"):
        chosen = ratio if _fits(kind, ratio) else ratio.turned()
    elif re.search("for", written, re.IGNORECASE) or ratio.per == ratio.gets:
        chosen = ratio.turned()
    elif HELD_FIRST.search(scan.before(span[0], 50)):
        chosen = ratio
    elif kind == "bonus_issue" and ratio.per < ratio.gets:
        chosen = ratio.turned()
    elif kind == "share_exchange" and ratio.per == 1 and ratio.gets % 1:
        chosen = ratio  # nobody holds a fraction of a share
    if chosen:
        taken = chosen.in_words(kind)
        scan.warn(Message('The ratio {ratio} was read as "{taken}". Check its direction.', ratio=written, taken=taken))
    else:
        names = {"ratio": written, "one": ratio.in_words(kind), "other": ratio.turned().in_words(kind)}
        scan.warn(Message('The ratio {ratio} can mean "{one}" or "{other}". Enter the right one.', **names))
    return chosen


def offers_shares(scan: Scan) -> bool:
    """Whether an offer pays in shares, even at an unreadable ratio: its cash must not pass for the whole price."""
    return any(worded(scan, "share_exchange")) or any(_bare(scan)) or bool(SHARES_AND_CASH.search(scan.text))
