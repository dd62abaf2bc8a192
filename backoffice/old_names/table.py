"""The Python names of release 0.1.0 that have changed, and what serves them today."""

from collections.abc import Iterator
from contextlib import contextmanager

MODULES = {
    "backoffice.garbage": "backoffice.old_names.table",
    "backoffice.audit.chain": "backoffice.audit.verification.chain",
    "backoffice.audit.events": "backoffice.audit.history.display",
    "backoffice.audit.files": "backoffice.text",
    "backoffice.audit.guards": "backoffice.audit.verification.guards",
    "backoffice.audit.head": "backoffice.audit.verification.chain",
    "backoffice.audit.replay": "backoffice.audit.verification.replay",
    "backoffice.audit.screen": "backoffice.audit.history.screen",
    "backoffice.audit.seals": "backoffice.audit.verification.seals",
    "backoffice.audit.search_form": "backoffice.audit.history.search_form",
    "backoffice.audit.searching": "backoffice.audit.history.search",
    "backoffice.audit.still": "backoffice.database.snapshot",
    "backoffice.audit.table": "backoffice.audit.history.export",
    "backoffice.audit.telling": "backoffice.audit.history.display",
    "backoffice.batches": "backoffice.database.batches",
    "backoffice.bulk": "backoffice.database.bulk",
    "backoffice.commands": "backoffice.runtime.commands",
    "backoffice.environment": "backoffice.runtime.environment",
    "backoffice.fields": "backoffice.database.fields",
    "backoffice.health": "backoffice.runtime.health",
    "backoffice.locks": "backoffice.database.locks",
    "backoffice.logs": "backoffice.runtime.logs",
    "backoffice.planner": "backoffice.database.planner",
    "backoffice.records": "backoffice.audit.records",
    "backoffice.roles": "backoffice.signin.roles",
    "backoffice.serving": "backoffice.runtime.serving",
    "backoffice.spreadsheets": "backoffice.tables.spreadsheets",
    "backoffice.tally": "backoffice.tables.load_summary",
    "backoffice.triggers": "backoffice.database.triggers",
    "backoffice.users": "backoffice.signin.users",
    "corpactions.account_effects": "corpactions.adjustment.account_effects",
    "corpactions.applying": "corpactions.adjustment.run",
    "corpactions.approval": "corpactions.workflow.approval",
    "corpactions.booking": "corpactions.adjustment.booking",
    "corpactions.calculation": "corpactions.files.calculator",
    "corpactions.checks": "corpactions.actions.validation",
    "corpactions.correcting": "corpactions.workflow.corrections",
    "corpactions.corrections": "corpactions.adjustment.correction_run",
    "corpactions.dependants": "corpactions.actions.undo_blockers",
    "corpactions.drafting": "corpactions.workflow.drafting",
    "corpactions.figure_columns": "corpactions.files.figure_columns",
    "corpactions.figure_loading": "corpactions.files.figures",
    "corpactions.figures": "corpactions.actions.published_figures",
    "corpactions.file_kinds": "corpactions.files.kinds",
    "corpactions.found_series": "corpactions.adjustment.cum_series",
    "corpactions.models.four_eyes": "backoffice.four_eyes",
    "corpactions.notice_intake": "corpactions.inbox.notices",
    "corpactions.notice_values": "corpactions.workflow.notice_values",
    "corpactions.planning": "corpactions.adjustment.plan",
    "corpactions.reach": "corpactions.actions.scope",
    "corpactions.readiness": "corpactions.adjustment.inputs",
    "corpactions.recomputation": "corpactions.adjustment.recompute",
    "corpactions.reconciling": "corpactions.controls.reconciliation",
    "corpactions.reinstating": "corpactions.runoff.reinstatement",
    "corpactions.remedies": "corpactions.workflow.reversals",
    "corpactions.report": "corpactions.adjustment.report",
    "corpactions.run_off": "corpactions.runoff.retirement",
    "corpactions.stages": "corpactions.actions.status",
    "corpactions.successors": "corpactions.runoff.successors",
    "corpactions.undoing": "corpactions.adjustment.undo",
    "corpactions.uploads": "corpactions.files.uploads",
    "corpactions.verifying": "corpactions.controls.verification",
}

# By their module in 0.1.0. A new name with dots is in another module than the rest.
NAMES = {
    "backoffice.audit.still": {"still_book": "consistent_snapshot"},
    "backoffice.language": {"said": "translate_message"},
    "backoffice.tally": {"Tally": "LoadSummary"},
    "corpactions.booking": {"book": "book_plan"},
    "corpactions.checks": {
        "gaps": "missing_terms",
        "obstacles": "corpactions.old_names.action_obstacles",
        "concerns": "corpactions.actions.warnings.approval_warnings",
        "basis": "corpactions.old_names.basis",
        "duplicates": "corpactions.actions.warnings.likely_duplicates",
    },
    "corpactions.corrections": {
        "rehearsal": "correction_dry_run",
        "wind_back": "corpactions.old_names.wind_back",
        "make_room": "corpactions.adjustment.rewind.supersede_original",
        "in_the_way": "correction_blockers",
        "try_out": "corpactions.old_names.try_out",
    },
    "corpactions.dependants": {
        "dependants": "corpactions.old_names.dependants",
        "held_listings": "withdrawal_blockers",
    },
    "corpactions.drafting": {"Particulars": "ActionDetails"},
    "corpactions.figures": {
        "figures_of": "published_values_of",
        "figures_by_action": "corpactions.old_names.figures_by_action",
    },
    "corpactions.found_series": {"FoundSeries": "CumSeries", "found_series": "cum_series"},
    "corpactions.models.reconciliations": {
        "BreakAcceptance": "corpactions.models.breaks.BreakAcceptance",
        "ResultBreak": "corpactions.models.breaks.ResultBreak",
    },
    "corpactions.notice_intake": {"Outcome": "IntakeResult"},
    "corpactions.notice_values": {"merged": "merge_reading"},
    "corpactions.planning": {"plan": "corpactions.old_names.plan"},
    "corpactions.reach": {
        "shares_involved": "affected_underlyings",
        "baskets_holding": "corpactions.old_names.baskets_holding",
        "check_identifiers": "corpactions.old_names.check_identifiers",
    },
    "corpactions.reconciling": {"Standing": "ReconciliationStatus"},
    "corpactions.reinstating": {
        "obstacles": "corpactions.old_names.reinstatement_obstacles",
        "last_judged": "last_decision_day",
    },
    "corpactions.remedies": {
        "approve": "corpactions.old_names.approve_remedy",
        "reject": "corpactions.old_names.reject_remedy",
        "cancel": "corpactions.old_names.cancel_remedy",
        "obstacles": "corpactions.old_names.remedy_obstacles",
        "propose_reinstatement": "corpactions.runoff.reinstatement.propose_reinstatement",
    },
    "corpactions.rules": {"Figures": "PublishedValues", "Restated": "AdjustedSeries"},
    "corpactions.rules.series": {"Figures": "PublishedValues", "Restated": "AdjustedSeries"},
    "corpactions.run_off": {
        "Outlook": "RetirementStatus",
        "outlooks": "retirement_statuses",
        "wind_down": "suspend_and_retire",
    },
    "corpactions.stages": {"move": "set_action_status"},
    "corpactions.successors": {"take_back": "withdraw_successor"},
    "corpactions.undoing": {"margin_again": "recalculate_variation_margin", "Undoing": "AdjustmentUndo"},
}

# Renamed arguments, by the function's path in 0.1.0.
KEYWORDS = {
    "corpactions.drafting.draft_action": {"particulars": "details"},
    "corpactions.drafting.edit_action": {"particulars": "details"},
    "corpactions.drafting.revise_draft": {"particulars": "details"},
    "corpactions.drafting.write_draft": {"particulars": "details"},
    "corpactions.notice_values.labelled": {"particulars": "details"},
    "corpactions.notice_values.merged": {"held": "present"},
    "corpactions.successors.approve": {"listing": "subject"},
    "corpactions.successors.reject": {"listing": "subject"},
    "corpactions.successors.cancel": {"listing": "subject"},
}

# Renamed attributes, by today's module: the class, the old name and the new one.
ATTRIBUTES = {"backoffice.four_eyes": [("UnderFourEyes", "had_a_hand", "is_maker")]}


@contextmanager
def seldom_collected() -> Iterator[None]:
    """Does nothing, since the garbage collector is now set once, when the program starts."""
    yield
