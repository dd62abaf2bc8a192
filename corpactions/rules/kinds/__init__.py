"""The registry of kinds. A new kind is one terms class and one entry here."""

from collections.abc import Mapping

from backoffice.errors import Refusal
from backoffice.values import quoted
from corpactions.rules.fields import Stored
from corpactions.rules.kinds.formalities import IdentifierChange, WholeShareConversion
from corpactions.rules.kinds.payouts import BasketSpinOff, CapitalRepayment, RegularDividend, SpecialDividend, SpinOff
from corpactions.rules.kinds.share_counts import BonusIssue, Consolidation, RightsIssue, Split
from corpactions.rules.kinds.takeovers import CashTakeover, ShareExchange, Termination
from corpactions.rules.terms import Terms

_KINDS: list[type[Terms]] = [
    SpecialDividend,
    RegularDividend,
    CapitalRepayment,
    Split,
    Consolidation,
    BonusIssue,
    RightsIssue,
    SpinOff,
    BasketSpinOff,
    ShareExchange,
    CashTakeover,
    Termination,
    IdentifierChange,
    WholeShareConversion,
]
KINDS = {kind.key(): kind for kind in _KINDS}


def parse_terms(kind: str, given: Mapping[str, Stored | None], currency: str) -> Terms:
    """Where a kind has several methods, the term `method` chooses. It defaults to `ratio`."""
    variants = {each.variant or "ratio": each for each in KINDS.values() if each.kind == kind}
    if not variants:
        names = ", ".join(dict.fromkeys(each.kind for each in KINDS.values()))
        raise Refusal("{kind} is not a kind of action. The kinds are {names}.", kind=quoted(kind), names=names)
    method = str(given.get("method") or "ratio")
    if method not in variants:
        raise Refusal("The kind {kind} has no method {method}.", kind=kind, method=quoted(method))
    return variants[method].parse({name: value for name, value in given.items() if name != "method"}, currency)
