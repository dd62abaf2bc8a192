"""The adjustment rules: pure functions on frozen values. docs/concepts/rules.md gives their evidence.

The preview, `calculate`, the run and the auditor's recomputation all go through `adjust`.
"""

from corpactions.rules.action import Action
from corpactions.rules.adjustment import Result, adjust
from corpactions.rules.kinds import KINDS, parse_terms
from corpactions.rules.series import AdjustedSeries, Outcome, PublishedValues, Series
from corpactions.rules.terms import Terms

__all__ = [
    "KINDS",
    "Action",
    "AdjustedSeries",
    "Outcome",
    "PublishedValues",
    "Result",
    "Series",
    "Terms",
    "adjust",
    "parse_terms",
]
