"""Which kind of action a notice is about. The heading counts first, and the figures must bear it out."""

from collections.abc import Sequence

from backoffice.message import Message
from corpactions.notices.prose import amount_terms, ratio_terms
from corpactions.notices.prose.book import Book
from corpactions.notices.prose.figures import Money
from corpactions.notices.prose.findings import Findings, label_of
from corpactions.notices.prose.page import Page
from corpactions.notices.prose.parts import Part
from corpactions.notices.prose.ratios import Stated
from corpactions.notices.prose.vocabulary import kind_words, ratio_words
from corpactions.notices.reading import Span

PAYOUTS = {"special_dividend", "capital_repayment"}
FORMALITIES = {"identifier_change", "whole_share_conversion"}
OFFERS = {"share_exchange", "cash_takeover"}
# Words of other kinds that belong to a kind's own description, and so are no second action.
COMES_WITH = {
    "consolidation": {"split", *PAYOUTS},
    "split": {"bonus_issue", *PAYOUTS},
    "spin_off": {"split", *PAYOUTS},
    "bonus_issue": {"rights_issue"},
    **dict.fromkeys(PAYOUTS, PAYOUTS),
    **dict.fromkeys(OFFERS, OFFERS | {"rights_issue"}),
}


def _named(page: Page, *parts: Part) -> dict[str, Span]:
    """The kinds that these parts name, the usual main one first."""
    found: dict[str, Span] = {}
    for kind, words in kind_words.KINDS.items():
        for match in words.finditer(page.text):
            is_denied = kind_words.DENIED.search(page.before(match.start(), 45)) or kind_words.DENIED_AFTER.match(
                page.text, match.end()
            )
            if page.part_at(match.start()) in parts and not is_denied and not page.is_past(match.start()):
                found[kind] = match.span()
                break
    return found


def is_guidance(page: Page, has_subject: bool) -> bool:
    """Whether the text explains or rehearses actions, and announces none."""
    if kind_words.SIMULATION.search(page.text):
        return True
    is_headed = bool(_named(page, Part.HEADING))
    return bool(kind_words.OTHER_TOPIC.search(page.lines, 0, 600)) and not (has_subject and is_headed)


class KindChooser:
    def __init__(self, findings: Findings, amounts: Sequence[Money], ratios: Sequence[Stated], book: Book) -> None:
        self.findings, self.page, self.ratios = findings, findings.page, ratios
        self.names = {each.name for each in amounts}
        self.is_adjusted = bool(kind_words.ADJUSTED.search(self.page.text))
        self.is_tracked = book.has_tracking_futures or bool(kind_words.TRACKING.search(self.page.text))
        self.headed = _named(self.page, Part.HEADING)
        self.named = _named(self.page, Part.HEADING, Part.PROSE, Part.UPDATE, Part.RESULT)
        if kind_words.WITHOUT_RIGHTS.search(self.page.text) and not ratios:
            self.headed.pop("rights_issue", None)
            self.named.pop("rights_issue", None)
        if kind_words.BUY_BACK.search(self.page.text) and not kind_words.TAKEOVER.search(self.page.text):
            self.headed.pop("cash_takeover", None)
            self.named.pop("cash_takeover", None)

    def choose(self) -> str | None:
        first = self._by_words() or self._by_figures()
        if first is None:
            return None
        kind = self._refined(first)
        if span := self.headed.get(kind) or self.named.get(kind) or self.named.get(first):
            self.findings.mark("kind", span)
        for other, span in self.named.items():
            if other not in {kind, first, *COMES_WITH.get(kind, ()), *FORMALITIES}:
                names = {"word": self.page.written(span), "kind": label_of(kind)}
                reason = Message('The notice also speaks of "{word}". It was read as one {kind}.', **names)
                if self._has_figures(other) and (other in self.headed or not self.headed):
                    self.findings.doubt("kind", [kind, other], reason)
                self.findings.warn(reason)
        if not (self.headed or self.is_adjusted or self._has_figures(kind) or kind in FORMALITIES):
            reason = Message("The text speaks of a {kind}, but gives none of its terms.", kind=label_of(kind))
            self.findings.doubt("kind", [kind], reason)
        return kind

    def _has_figures(self, kind: str) -> bool:
        tiers = amount_terms.TERMS.get(kind, {}).get(amount_terms.MAIN.get(kind, ""), ())
        has_amount = any(self.names.intersection(tier) for tier in tiers)
        return has_amount or (bool(self.ratios) and kind in ratio_terms.TERMS)

    def _by_words(self) -> str | None:
        headed = [kind for kind in self.headed if kind not in FORMALITIES]
        borne_out = [kind for kind in self.named if self._has_figures(kind)]
        if "consolidation" in borne_out and set(headed) <= PAYOUTS:
            return "consolidation"
        if headed:
            return next((kind for kind in headed if kind in borne_out), headed[0])
        if (
            "identifier_change" in self.headed
            and not self.ratios
            and not kind_words.RATIO_METHOD.search(self.page.text)
        ):
            return "identifier_change"  # an offer's price in it is background
        return next(iter([*borne_out, *self.headed, *self.named]), None)

    def _by_figures(self) -> str | None:
        """A vague word such as "distribution" is an action if the contracts are adjusted for it."""
        if self._is_termination():
            return "termination"
        if self.ratios and kind_words.VAGUE_MERGER.search(self.page.text):
            return "share_exchange"
        if "offer_price" in self.names or (self.names and kind_words.VAGUE_TAKEOVER.search(self.page.text)):
            return "cash_takeover"
        if "special_dividend" in self.names:
            return "special_dividend"
        if "regular_dividend" in self.names and self.is_tracked:
            return "regular_dividend"
        word = kind_words.VAGUE_PAYOUT.search(self.page.text)
        if not (word and (self.is_adjusted or self.ratios)):
            return None
        self.findings.mark("kind", word.span())
        if self.ratios:
            return "bonus_issue" if self._are_own_shares() else "spin_off"
        if kind_words.FROM_CAPITAL.search(self.page.text):
            return "capital_repayment"
        if not self.names - {"other", "regular_dividend"}:
            return None
        reason = Message('The notice says "{word}", which was read as a special dividend.', word=word[0])
        self.findings.doubt("kind", ["special_dividend", "capital_repayment"], reason)
        return "special_dividend"

    def _is_termination(self) -> bool:
        text = self.page.text
        return bool(kind_words.SHARE_ENDS.search(text) and kind_words.SETTLED_EARLY.search(text))

    def _are_own_shares(self) -> bool:
        """Whether the shares that holders get are only called new or free, and have no other company's name."""
        company = (self.findings.reading.company or "").lower().split()
        worded = [each.span for each in self.ratios if not each.is_bare]
        text = " ".join(
            self.page.written(span) + ratio_words.OF_COMPANY.findall(self.page.after(span[1], 40))[0]
            for span in worded[:3]
        )
        others = [name for name in ratio_words.PROPER_NAME.findall(text) if name.lower() not in company]
        return bool(ratio_words.NEW_SORT.search(text)) and not others

    def _refined(self, kind: str) -> str:
        text = self.page.text
        if kind in OFFERS:
            return self._offer(kind)
        is_in_shares = any(not each.is_bare for each in self.ratios)
        if kind in PAYOUTS and is_in_shares and (kind_words.PAID_IN_SHARES.search(text) or not self._has_figures(kind)):
            self.findings.warn(Message("The dividend is paid in shares, so it was read as a spin-off."))
            return "spin_off"
        if kind in PAYOUTS and self.named.keys() >= PAYOUTS:
            is_special, is_repaid = "special_dividend" in self.names, "repayment" in self.names
            if is_special != is_repaid and kind not in self.headed:
                return "special_dividend" if is_special else "capital_repayment"
        if kind == "rights_issue" and "bonus_issue" in self.named and not self.names - {"other"}:
            return "bonus_issue"
        if kind == "bonus_issue" and "subscription_price" in self.names:
            return "rights_issue"
        return kind

    def _offer(self, kind: str) -> str:
        """An offer's cash must not pass for the whole price where shares come with it, even at an unread ratio."""
        text = self.page.text
        if self.ratios or kind_words.OFFERS_SHARES.search(text):
            return "share_exchange"
        if self.names & {"offer_price", "offer", "price", "cash", ""} or kind_words.IN_CASH.search(text):
            return "cash_takeover"
        if kind == "cash_takeover":
            reason = Message("The notice does not say whether the offer is paid in cash or in shares.")
            self.findings.doubt("kind", sorted(OFFERS), reason)
        return kind
