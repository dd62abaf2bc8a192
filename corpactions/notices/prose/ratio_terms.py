"""A kind's ratio, from those that the notice states."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from backoffice.message import Message
from backoffice.rounding import R_FACTOR
from backoffice.values import show
from corpactions.notices.prose.findings import Findings, Mention, label_of
from corpactions.notices.prose.labels import outdated
from corpactions.notices.prose.ratios import Ratio, Stated
from corpactions.notices.prose.vocabulary import ratio_words

# By kind: the terms for the shares that are held and for those that they get.
TERMS = {
    **dict.fromkeys(("split", "consolidation", "share_exchange"), ("old_shares", "new_shares")),
    **dict.fromkeys(("bonus_issue", "rights_issue"), ("held", "offered")),
    "spin_off": ("distributed_per_share",),
}


def as_terms(kind: str, ratio: Ratio) -> dict[str, str]:
    if kind == "spin_off":
        return {"distributed_per_share": str(show(R_FACTOR.round(Fraction(ratio.gets) / Fraction(ratio.per))))}
    return dict(zip(TERMS[kind], (f"{ratio.per:f}", f"{ratio.gets:f}"), strict=True))


def in_words(kind: str, ratio: Ratio) -> str:
    new = Message("{count} new share" if ratio.gets == 1 else "{count} new shares", count=ratio.gets)
    if "old_shares" in TERMS[kind]:
        old = Message("{count} old share" if ratio.per == 1 else "{count} old shares", count=ratio.per)
        return Message("{old} becomes {new}" if ratio.per == 1 else "{old} become {new}", old=old, new=new)
    held = Message("{count} share" if ratio.per == 1 else "{count} shares", count=ratio.per)
    return Message("{new} for every {held} held", new=new, held=held)


def read_ratio(findings: Findings, kind: str, stated: Sequence[Stated]) -> Ratio | None:
    findings.reading.terms.update(dict.fromkeys(TERMS[kind]))
    former = outdated(findings.page, [each.span for each in stated])
    gone = {each.ratio for each in stated if former.get(each.span) == "former"}
    current = [each for each in stated if each.ratio not in gone]
    worded, bare = _in_shares(findings, kind, current), [each for each in current if each.is_bare]
    if worded:
        ratio = _from_words(findings, kind, worded, bare)
    elif bare:
        ratio = _from_bare(findings, kind, bare)
    else:
        findings.warn(Message("The notice gives no clear ratio."))
        return None
    if ratio and kind in ("split", "consolidation") and not _fits(kind, ratio):
        reason = Message('"{ratio}" is no {kind}. Enter the ratio.', ratio=in_words(kind, ratio), kind=label_of(kind))
        _doubt(findings, kind, [ratio, ratio.turned()], reason)
        return None
    if ratio:
        findings.reading.terms.update(terms := as_terms(kind, ratio))
        if kind == "spin_off" and Fraction(rounded := terms[TERMS[kind][0]]) * Fraction(ratio.per) != ratio.gets:
            findings.warn(
                Message("The ratio of {ratio} was rounded to {rounded} a share.", ratio=ratio, rounded=rounded)
            )
    return ratio


def _doubt(findings: Findings, kind: str, ratios: Sequence[Ratio], reason: str) -> None:
    for name in TERMS[kind]:
        findings.doubt(name, [as_terms(kind, each)[name] for each in ratios], reason)


def _fits(kind: str, ratio: Ratio) -> bool:
    return ratio.gets > ratio.per if kind == "split" else ratio.gets < ratio.per


def _in_shares(findings: Findings, kind: str, stated: Sequence[Stated]) -> list[Stated]:
    """The ratios in words, as shares for shares. One that goes by way of rights is multiplied out."""
    worded = [each for each in stated if not each.is_bare]
    if direct := [each for each in worded if each.units == ("share", "share")]:
        return direct
    granted = next((each.ratio for each in worded if each.units == ("share", "right")), None)
    bought = [each for each in worded if each.units == ("right", "share")]
    if granted:
        return [
            replace(each, ratio=Ratio(each.ratio.per * granted.per, each.ratio.gets * granted.gets)) for each in bought
        ]
    if bought and not any(each.is_bare for each in stated):
        reason = Message("The ratio counts rights, and was read as if each share had one. Check that it has.")
        _doubt(findings, kind, [bought[0].ratio], reason)
    return bought


def _settle(findings: Findings, kind: str, mentions: list[Mention[Ratio]]) -> Ratio | None:
    first = mentions[0].value
    alike = [Mention(first if each.value.is_like(first) else each.value, each.span) for each in mentions]
    ratio = findings.settle(alike, Message("ratio"), *TERMS[kind])
    if ratio is None:
        for name in TERMS[kind]:  # a term's candidates are its own values, not whole ratios
            values = dict.fromkeys(as_terms(kind, each.value)[name] for each in alike[:10])
            findings.reading.candidates[name] = list(values)
    return ratio


def _from_words(findings: Findings, kind: str, worded: list[Stated], bare: list[Stated]) -> Ratio | None:
    page, mentions = findings.page, []
    for each in worded:
        ratio = each.ratio
        total, added = Ratio(ratio.per, ratio.gets + ratio.per), Ratio(ratio.per, ratio.gets - ratio.per)
        if each.rival:
            text = page.written(each.rival)
            reason = Message('The notice also gives "{text}", which was not taken into the ratio.', text=text)
            _doubt(findings, kind, [ratio], reason)
            return None
        if _may_include_holding(findings, kind, each):
            reason = Message(
                "It is not clear whether the number of new shares includes those already held. Enter the ratio."
            )
            _doubt(findings, kind, [ratio, total if kind == "split" else added], reason)
            return None
        mentions.append(Mention(total if kind == "split" and each.is_on_top else ratio, each.span))
    taken = _settle(findings, kind, mentions)
    if taken is None:
        return None
    # A bare ratio may count the shares that are held, or leave them out.
    counts = (taken.gets, taken.gets + taken.per, taken.gets - taken.per) if kind != "rights_issue" else (taken.gets,)
    forms = [form for gets in counts for form in (Ratio(taken.per, gets), Ratio(gets, taken.per))]
    for each in bare:
        if any(each.ratio.is_like(form) for form in forms):
            findings.mark(TERMS[kind][0], each.span)
        else:
            names = {"ratio": in_words(kind, taken), "other": page.written(each.span)}
            reason = Message('The words say "{ratio}", but the notice also gives {other}.', **names)
            _doubt(findings, kind, [taken, each.ratio, each.ratio.turned()], reason)
            break
    return taken


def _may_include_holding(findings: Findings, kind: str, stated: Stated) -> bool:
    page, position = findings.page, stated.span[0]
    if stated.is_on_top:
        return False
    if kind == "split":
        return page.says(ratio_words.ADDED, position) and not page.says(ratio_words.REPLACED, position)
    return (
        kind == "bonus_issue"
        and stated.ratio.gets > stated.ratio.per
        and page.says(ratio_words.HOLDING_AFTER, position)
    )


def _from_bare(findings: Findings, kind: str, bare: list[Stated]) -> Ratio | None:
    """The likelier direction, which is always spelt out. It stays open unless only one makes sense."""
    directed = [(each, *_direction(findings, kind, each)) for each in bare]
    taken = _settle(findings, kind, [Mention(ratio or each.ratio, each.span) for each, ratio, _ in directed])
    if taken is None:
        return None
    stated, chosen, is_sure = next(each for each in directed if (each[1] or each[0].ratio).is_like(taken))
    written = findings.page.written(stated.span)
    if chosen is None:
        names = {"ratio": written, "one": in_words(kind, taken), "other": in_words(kind, taken.turned())}
        reason = Message('The ratio {ratio} can mean "{one}" or "{other}". Enter the right one.', **names)
    else:
        names = {"ratio": written, "taken": in_words(kind, taken)}
        reason = Message('The ratio {ratio} was read as "{taken}". Check its direction.', **names)
    findings.warn(reason)
    if not is_sure:
        _doubt(findings, kind, [taken, taken.turned()], reason)
    return chosen and taken


def _direction(findings: Findings, kind: str, stated: Stated) -> tuple[Ratio | None, bool]:
    """The direction that custom gives a bare ratio, if any, and whether it can be relied on."""
    page, ratio = findings.page, stated.ratio
    if kind in ("split", "consolidation"):
        return ratio if _fits(kind, ratio) else ratio.turned(), True
    if ratio_words.FOR_RATIO.search(page.written(stated.span)) or ratio.per == ratio.gets:
        return ratio.turned(), True
    if ratio_words.HELD_FIRST.search(page.before(stated.span[0], 70)) or (page.is_german and kind == "rights_issue"):
        return ratio, page.is_german
    if kind == "share_exchange":  # nobody holds a fraction of a share
        whole = [each for each in (ratio, ratio.turned()) if each.per == 1 and each.gets % 1]
        return (whole[0], True) if whole else (None, False)
    if kind == "bonus_issue" and page.is_german and ratio.per > ratio.gets:
        return ratio, False
    if kind == "bonus_issue" and ratio.per < ratio.gets:
        return ratio.turned(), False
    return None, False
