"""Every amount in a notice, and what the words around it call it."""

from dataclasses import replace
from decimal import Decimal
from itertools import pairwise

from corpactions.notices.prose.figures import Money, find_amounts
from corpactions.notices.prose.labels import Pairing, find_labels, outdated
from corpactions.notices.prose.page import Page
from corpactions.notices.prose.parts import Part
from corpactions.notices.prose.vocabulary import amount_words

# These say little, so they name only what no other label does.
VAGUE = ("cash", "price", "offer")


def named_amounts(page: Page, text: str) -> list[Money]:
    """The amounts for one share. `text` is the page's with its dates, closing prices and rates covered."""
    found = [each for each in find_amounts(page, text) if each.currency or page.part_at(each.start) != Part.RESULT]
    apart = outdated(page, [each.span for each in found])
    apart |= {each.span: "other" for each in found if _is_background(page, each)}
    labels, pairing = find_labels(page, amount_words.AMOUNTS), Pairing(page, apart)
    # A number without a currency is an amount only if a label says so, and must not take another's label.
    spans = [each.span for each in found if each.span not in apart]
    for chosen in ([each for each in labels if each.name not in VAGUE], labels):
        pairing.pair(chosen, spans)
    named = []
    for money in found:
        names = [apart[money.span]] if money.span in apart else pairing.names.get(money.span, [""])
        named.append(replace(money, name=names[0], is_sure=len(names) == 1))
    kept = [each for each in _related(page, named) if not each.is_sum and (each.currency or each.name)]
    former = {each.values for each in kept if each.name == "former"}
    return [replace(each, name="former") if _is_outdated(page, each, former) else each for each in kept]


def _is_background(page: Page, money: Money) -> bool:
    lead, rest = page.before(money.start, 70), page.after(money.end, 40)
    return bool(
        page.is_aside(money.start)
        or amount_words.BACKGROUND_BEFORE.search(lead)
        or amount_words.BACKGROUND_AFTER.match(rest)
    )


def _is_outdated(page: Page, money: Money, former: set[tuple[Decimal, ...]]) -> bool:
    """Whether it is the original text's value that an update replaces. The other dividend may be as high."""
    return money.values in former and money.name != "regular_dividend" and not page.is_news(money.start)


def _related(page: Page, amounts: list[Money]) -> list[Money]:
    """The amounts, named also by how each follows the one before it."""
    named = list(amounts)
    current = [index for index, each in enumerate(amounts) if each.name not in ("former", "step", "other")]
    for first, second in pairwise(current):
        left, right = named[first], named[second]
        if right.start - left.end > 200:
            continue
        gap = page.text[left.end : right.start]
        is_one_sentence = page.sentence_at(left.start) == page.sentence_at(right.start)
        if amount_words.OF_WHICH.search(gap) and left.name in ("", "dividend", "regular_dividend", *VAGUE):
            named[first] = replace(left, name="total")
        elif not is_one_sentence:
            continue
        elif amount_words.ON_TOP_OF.search(gap) and right.name in ("dividend", "regular_dividend"):
            named[first] = replace(left, name="special_dividend") if left.name in ("", "dividend", "cash") else left
            named[second] = replace(right, name="regular_dividend")
        elif not right.name and (
            amount_words.RIVAL.fullmatch(gap) or amount_words.SHARE_CLASS.match(page.after(right.end, 40))
        ):
            named[second] = replace(right, name=left.name)  # in another currency, or for another class of shares
    return named
